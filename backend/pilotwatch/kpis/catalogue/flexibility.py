"""Flexibility: the load L against the reference load R, under the penalty signal C."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pilotwatch.balance import flows
from pilotwatch.balance.factors import factor
from pilotwatch.balance.succession import any_active
from pilotwatch.grid.flow import Flow, present
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import Steps, Values, percent, ratio
from pilotwatch.kpis.inputs import made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import MissingInput
from pilotwatch.site.model import Site
from pilotwatch.times import Floats, Mask

kpi = partial(definition.kpi, group="Flexibility", unit="%", better="higher")


@made_input
def load(frame: Frame, *_: object) -> Flow:
    """`flexible_load`, else `grid_import`."""
    found = present(partial(flows.site_flow, frame, "flexible_load")) or present(
        partial(flows.site_flow, frame, "grid_import")
    )
    if not found:
        raise MissingInput.role("flexible_load or grid_import")
    return found[0]


def _while_active(frame: Frame, role: str) -> Flow:
    """A meter is zero outside its active period, but a reference or a request is then simply not given."""
    flow = flows.site_flow(frame, role)
    keys = [key for key, series in frame.site.series.items() if series.role == role]
    return replace(flow, values=np.where(any_active(frame, keys), flow.values, np.nan))


@made_input
def reference(frame: Frame, *_: object) -> Flow:
    """`reference_load`, while that series is active."""
    return _while_active(frame, "reference_load")


@made_input
def request(frame: Frame, *_: object) -> Flow:
    """`requested_load`, while that series is active."""
    return _while_active(frame, "requested_load")


@made_input
def signal(frame: Frame, *_: object) -> Flow:
    """`penalty`, else the import price."""
    if found := present(partial(flows.site_flow, frame, "penalty")):
        return found[0]
    try:
        return factor(frame, "electricity", "price")
    except MissingInput:
        raise MissingInput.role("penalty or import_price") from None


def signal_unit(site: Site) -> str:
    """Empty for a penalty without a unit."""
    units = [series.grid_unit or "" for series in site.series.values() if series.role == "penalty"]
    return units[0] if units else f"{site.money}/kWh"


def steps_by_period(over: Over) -> list[NDArray[np.intp]]:
    """The places of each period's counted steps."""
    places = np.flatnonzero(over.counted)
    cuts = np.searchsorted(over.period_of_step[places], np.arange(len(over.steps) + 1))
    return np.split(places, cuts)[1:-1]


@kpi(
    name="Efficiency of flexible operation",
    formula=r"\frac{\sum_t C_t (R_t - L_t)}{\sum_t C_t R_t}",
    sources=["Annex 67 E_flex"],
    undefined_when="the reference load incurs no penalty",
)
def flexible_efficiency(load: Steps, reference: Steps, signal: Steps, over: Over) -> Values:
    """Share of the reference load's cost, or other penalty, that flexible operation avoided."""
    return percent(over.total(signal * (reference - load)), of=over.total(signal * reference))


@kpi(
    name="Shifted load",
    formula=r"\frac{\sum_t \max(R_t - L_t, 0)}{\sum_t R_t}",
    sources=["Annex 67 S_flex"],
    undefined_when="the reference load is zero",
)
def shifted_load(load: Steps, reference: Steps, over: Over) -> Values:
    """Share of the reference load that was moved away from its step."""
    return percent(over.total(np.maximum(reference - load, 0)), of=over.total(reference))


@kpi(
    name="Flexibility factor",
    unit="",
    formula=r"\frac{E_{low} - E_{high}}{E_{low} + E_{high}}",
    sources=["TRI-HP 2.8"],
    departure="The report doesn't say which prices are low or high. Here low is at or under the period's first "
    "quartile and high at or over its third, unless `flexibility.low_signal` and `high_signal` are given.",
    undefined_when="the signal is constant, or nothing is used while it is low or high",
)
def flexibility_factor(load: Steps, signal: Steps, over: Over) -> Values:
    """From −1, when energy is used only at a high price or penalty, to 1, when it is used only at a low one."""
    settings = over.site.flexibility
    is_low, is_high = np.zeros((2, len(load)), dtype=bool)
    for steps in steps_by_period(over):
        if len(steps):
            is_low[steps], is_high[steps] = _low_and_high(signal[steps], settings.low_signal, settings.high_signal)
    low, high = over.total(load * is_low), over.total(load * is_high)
    return ratio(low - high, of=low + high)


def _low_and_high(signal: Floats, low: float | None, high: float | None) -> tuple[Mask, Mask]:
    slack = 1e-9 * np.abs(signal).max()  # averaging onto the grid leaves one price in several roundings
    if low is None or high is None:
        low, high = np.quantile(signal, [0.25, 0.75]).tolist()
    if high - low > slack:
        return signal <= low + slack, signal >= high - slack
    is_under, is_over = signal < low - slack, signal > high + slack
    if is_over.any():
        return ~is_over, is_over
    return is_under, ~is_under & is_under.any()


@kpi(
    name="Contribution level",
    unit="",
    better=None,
    formula=r"K = \frac{\sum_t L_t}{\sum_t D_t}",
    sources=["HYBUILD KPI.6", "HYBUILD eq. 20"],
    undefined_when="no load was requested",
)
def contribution_level(load: Steps, request: Steps, over: Over) -> Values:
    """The energy used, as a multiple of the energy requested."""
    return ratio(over.total(load), of=over.total(request))


@kpi(
    name="Demand-response power tracking",
    unit="",
    formula=r"1 - \frac{\sum_t |L_t - K D_t|}{\sum_t L_t}",
    sources=["HYBUILD KPI.6", "HYBUILD eq. 20"],
    departure="The report says that it runs from 0 to 1. Its formula reaches down to −1, and is not cut off here.",
    undefined_when="no load was requested, or none was used",
)
def dr_power_tracking(load: Steps, request: Steps, over: Over) -> Values:
    """How closely the load follows the shape of the request, once that is scaled by the contribution level."""
    scaled = np.zeros(len(load))
    for steps, level in zip(steps_by_period(over), contribution_level(load, request, over), strict=True):
        scaled[steps] = level * request[steps]
    return 1 - ratio(over.total(np.abs(load - scaled)), of=over.total(load))


@kpi(
    name="Flexibility capacity index",
    formula=r"\frac{1}{n} \sum_{t: R_t > 0} \frac{|R_t - L_t|}{R_t}",
    sources=["HYBUILD KPI.6", "HYBUILD eq. 21"],
    departure="The report prints the reference load of one step outside the sum. Here each step is divided by its own.",
    undefined_when="the reference load is never above zero",
)
def flexibility_capacity_index(load: Steps, reference: Steps, over: Over) -> Values:
    """How far the load departs from its reference in the average step. Steps with a small reference weigh heavily."""
    departure = ratio(np.abs(reference - load), of=reference)
    return percent(over.mean(np.nan_to_num(departure)), of=over.mean(~np.isnan(departure)))
