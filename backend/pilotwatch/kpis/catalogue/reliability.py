"""Loss of load: against the site's own generation, and against all its supply."""

from functools import partial
from typing import NamedTuple

import numpy as np

from pilotwatch.balance import assets, flows, sources, thermal
from pilotwatch.grid.flow import Flow, present, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import OptionalSteps, Steps, Values, relative_increase
from pilotwatch.kpis.inputs import find, made_input, parameters
from pilotwatch.kpis.periods import Over
from pilotwatch.methods import outages
from pilotwatch.notes import MissingInput, caution

kpi = partial(definition.kpi, group="Electricity and the grid", unit="%", better="lower", variation=relative_increase)
_STORES = "A store's discharge counts as supply."
_OBSERVED = "The share is of the time observed, not of 8,760 h, so that a gap doesn't count as covered."
internal = partial(
    kpi,
    formula=r"\frac{N(P_{demand} > P_{gen} + P_{discharge})}{N}",
    sources=["HYSTORE TECH 6.4–6.6"],
    departure=f"{_STORES} {_OBSERVED}",
)
overall = partial(kpi, formula=r"p\left(P_{demand} > \sum_s P_{available,s}\right)", sources=["HYSTORE TECH 6.1–6.3"])

_ROUNDING = 1e-9  # kW
_HEAT_METER_ERROR = 0.1  # two meters, each allowed up to 5 %


class Source(NamedTuple):
    power: Flow
    outage_rate: float


def _network(frame: Frame, name: str) -> Source:
    capacity, outage_rate = parameters(frame.site, None, f"{name}_capacity", f"{name}_outage_rate")
    return Source(frame.constant(capacity), outage_rate / 100)


def _unit(frame: Frame, asset: str, rating: str) -> Source:
    power, outage_rate = parameters(frame.site, asset, rating, "outage_rate")
    return Source(frame.constant(power) * assets.in_service(frame, asset), outage_rate / 100)


def _electric_sources(frame: Frame) -> list[Source]:
    site, arrays = frame.site, assets.of_type(frame.site, ["pv"])
    found = [Source(flow, 0.0) for flow in flows.those_of(frame, "battery_discharge")]
    found += [_network(frame, "grid"), *(_unit(frame, name, "rated_power") for name in assets.of_type(site, ["chp"]))]
    if not any(site.assets[name].outage_rate for name in arrays):
        return found + [Source(pv, 0.0) for pv in present(partial(flows.site_flow, frame, "pv_generation"))]
    rates = {name: (site.assets[name].outage_rate or 0) / 100 for name in arrays}
    return found + [Source(assets.required(frame, "electricity_out", name), rate) for name, rate in rates.items()]


def _thermal_sources(frame: Frame) -> list[Source]:
    """Units and the network by their capacity; the sun, backup heaters and stores by what they gave."""
    heat = [one for one in (*sources.supplies(frame), *sources.stores(frame)) if one.use != "cooling"]
    units = {one.asset: one.kind for one in heat if one.asset and one.kind in ("heat_pump", "boiler", "chp")}
    found = [_unit(frame, name, "rated_heat" if kind == "chp" else "rated_power") for name, kind in units.items()]
    if flows.has_role(frame, "district_heat"):
        found.append(_network(frame, "district_heat"))
    if not found:
        raise MissingInput.asset("a heat pump, boiler or chp with its rated output and outage_rate, or district_heat")
    given = [one.flow for one in heat if one.kind in ("backup", "thermal_storage")] + flows.those_of(
        frame, "solar_heat"
    )
    return found + [Source(flow, 0.0) for flow in given]


@made_input
def heat_discharge(frame: Frame, *_: object) -> Flow:
    """The discharge of the stores for heat."""
    return thermal.discharged(frame)


@made_input
def spare_power(frame: Frame, *_: object) -> Flow:
    """The grid's capacity, the CHP units' rated power, and the measured PV and discharge, less the demand."""
    return total(source.power for source in _electric_sources(frame)) - flows.site_flow(frame, "electricity_demand")


@made_input
def spare_heat(frame: Frame, *_: object) -> Flow:
    """The capacity of the network and the units, and the measured solar, backup and stored heat, less `heat_demand`."""
    return total(source.power for source in _thermal_sources(frame)) - find(frame, "heat_demand")


def _simulated(spare: Values, sources: list[Source], over: Over) -> Values:
    days, periods = over.frame.days, np.where(over.counted, over.period_of_step, -1)
    powers = [outages.Source(power.values, rate) for power, rate in sources]
    share, error = outages.loss_of_load(spare, powers, days.dates[days.of_step], periods, len(over.steps))
    wording = "By Monte Carlo, with a standard error of {error:.2g} pp. A store counts with what it gave."
    over.note(caution("monte_carlo", wording), error=error)
    return share


@internal(name="Internal loss-of-load probability")
def internal_lolp(electricity_demand: Steps, generation: Steps, battery_discharge: OptionalSteps, over: Over) -> Values:
    """Share of the time in which the demand exceeds the site's own generation and discharge."""
    return over.share(electricity_demand > generation + battery_discharge + _ROUNDING)


@internal(
    name="Internal loss-of-load probability, heat",
    group="Heat",
    departure=f"{_STORES} {_OBSERVED} A shortfall of under 10 % that no district heat fills is the heat meters' error.",
)
def internal_lolp_thermal(
    heat_demand: Steps, heat_generation: Steps, heat_discharge: Steps, district_heat: OptionalSteps, over: Over
) -> Values:
    """Share of the time in which the heat demand exceeds the heat generated and discharged on site."""
    error = np.where(district_heat > 0, 0.0, _HEAT_METER_ERROR * heat_demand)
    return over.share(heat_demand > heat_generation + heat_discharge + error + _ROUNDING)


@internal(
    name="Internal loss-of-load expectation",
    unit="h/year",
    formula=r"\frac{N(P_{demand} > P_{gen} + P_{discharge})\, \Delta t}{years}",
    departure=_STORES,
    per_year=True,
)
def internal_lole(electricity_demand: Steps, generation: Steps, battery_discharge: OptionalSteps, over: Over) -> Values:
    """Hours a year in which the demand exceeds the site's own generation and discharge."""
    return over.count(electricity_demand > generation + battery_discharge + _ROUNDING) * over.step_hours / over.years


@overall(name="Total loss-of-load probability")
def total_lolp(spare_power: Steps, over: Over) -> Values:
    """Share of the time in which the demand exceeds all available supply. A seeded simulation resamples the measured
    days within their season, and takes each source out for a whole day with the chance of its outage rate.
    """
    return _simulated(spare_power, _electric_sources(over.frame), over)


@overall(name="Total loss-of-load probability, heat", group="Heat")
def total_lolp_thermal(spare_heat: Steps, over: Over) -> Values:
    """Share of the time in which the heat demand exceeds all available supply, simulated like `total_lolp`."""
    return _simulated(spare_heat, _thermal_sources(over.frame), over)
