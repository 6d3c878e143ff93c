"""The inputs of the investment KPIs."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pilotwatch.balance import flows
from pilotwatch.balance.factors import weighted
from pilotwatch.balance.served import served, those_of
from pilotwatch.grid.flow import Flow, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.economics import fixed_costs, investments, present_value, require
from pilotwatch.kpis.inputs import find, made_input
from pilotwatch.notes import Absent, MissingInput, caution, doubt
from pilotwatch.site.carriers import Carrier

_LEAST_USUAL_RATE = 0.2  # % a year; below this, it was more likely meant as a fraction
_THERMAL = ("system_electricity", "fuel", "district_heat", "district_cooling", "solar_heat", "space_heating")
_NO_EXPORT = caution("no_revenue", "The export is not known, so feed-in revenue is left out.")
_BEFORE_FUTURE = caution("before_future", "Time before the future carries the baseline's costs.")


def _site_input(function: Callable[[Frame], Flow]) -> Callable[[Frame], Flow]:
    """Register an input that is the same for every asset and use."""

    def make(frame: Frame, _asset: str | None, _use: str | None) -> Flow:
        return function(frame)

    make.__name__, make.__doc__ = function.__name__, function.__doc__
    made_input(make)
    return function


@_site_input
def net_energy_cost(frame: Frame) -> Flow:
    """The cost of delivered energy, less the revenue from exported electricity, heat and cold, and demand response."""
    revenues = those_of(frame, "dr_revenue")
    try:
        exports = those_of(frame, "grid_export")
    except MissingInput:
        exports = [frame.constant(0.0).noting(_NO_EXPORT)]
    for export in exports:
        revenues.append(find(frame, "export_revenue") if (export.values > 0).any() else export)  # zero at any tariff
    for carrier, role in (("district_heat", "heat_export"), ("district_cooling", "cooling_export")):
        if frame.site.carriers.get(carrier, Carrier()).export_price is not None:
            revenues += [weighted(frame, {carrier: sold}, "export_price") for sold in those_of(frame, role)]
        elif flows.has_role(frame, role):
            wording = "{role} earns nothing without carriers.{carrier}.export_price."
            revenues.append(frame.constant(0.0).noting(caution("no_revenue", wording, role=role, carrier=carrier)))
    return _doubting_rates(frame, find(frame, "delivered_cost") - total([frame.constant(0.0), *revenues]))


def _doubting_rates(frame: Frame, flow: Flow) -> Flow:
    for key in ("discount_rate", "price_escalation"):
        if 0 < (rate := getattr(frame.site.economics, key) or 0) < _LEAST_USUAL_RATE:
            wording = "Check economics.{key}: it is in %, so this is {rate:g} % and not {meant:g} %."
            flow = flow.noting(doubt("unit_slip", wording, key=key, rate=rate, meant=100 * rate))
    return flow


@_site_input
def invested(frame: Frame) -> Flow:
    """`economics.investment`, discounted; in a comparison's baseline, `economics.baseline_investment`."""
    economics = frame.site.economics
    outlays = investments(economics, frame.scenario or "future")
    return frame.constant(present_value(economics, outlays))


@_site_input
def fixed_cost(frame: Frame) -> Flow:
    """All lifetime costs but energy, less the residual value, discounted; the baseline's until the future begins."""
    site, economics = frame.site, frame.site.economics
    require(economics, "investment", "lifetime", "discount_rate")
    before = present_value(economics, fixed_costs(economics, "baseline"))
    after = present_value(economics, fixed_costs(economics, "future"))
    if frame.scenario or site.future is None:
        return _doubting_rates(frame, frame.constant(before if frame.scenario == "baseline" else after))
    is_future = frame.times >= site.instant(site.future.start)
    flow = _doubting_rates(frame, Flow.of(np.where(is_future, after, before)))
    return flow if is_future.all() else flow.noting(_BEFORE_FUTURE)


def _thermal_share(frame: Frame) -> float:
    if frame.site.economics.thermal_share is not None:
        return frame.site.economics.thermal_share / 100
    measured = frame.priced_by or frame
    thermal, electric = those_of(measured, *_THERMAL), those_of(measured, "generation", "battery_discharge")
    if thermal and electric:
        raise MissingInput.setting("economics.thermal_share: the % of the plant's costs that serve heat and cold")
    return 1.0 if thermal else 0.0


@_site_input
def fixed_cost_electric(frame: Frame) -> Flow:
    """The part of `fixed_cost` that `economics.thermal_share` leaves."""
    whole = find(frame, "fixed_cost")
    return replace(whole, values=whole.values * (1 - _thermal_share(frame)))


@_site_input
def fixed_cost_thermal(frame: Frame) -> Flow:
    """`fixed_cost` × `economics.thermal_share`."""
    return find(frame, "fixed_cost") - find(frame, "fixed_cost_electric")


@_site_input
def import_cost(frame: Frame) -> Flow:
    """Grid import × its price."""
    return weighted(frame, {"electricity": flows.site_flow(frame, "grid_import")}, "price")


@_site_input
def thermal_energy_cost(frame: Frame) -> Flow:
    """Fuels, district heat and district cooling at their prices, and the plant's electricity at the import price."""
    used = {carrier: flow for carrier, flow in flows.delivered(frame).items() if carrier != "electricity"}
    if plant := those_of(frame, "system_electricity"):
        used["electricity"] = plant[0]
    if not used:
        raise Absent.role("fuel, district_heat or system_electricity")
    return weighted(frame, used, "price")


def _served(frame: Frame, with_electricity: bool) -> Flow:
    given = served(frame)
    for carrier, flow in given.uncounted.items():
        if (flow.values > 0).any():
            raise MissingInput.setting(f"the useful energy made from {carrier}: space_heating, or thermal_out")
    parts = [flow for flow in (given.heat, given.cold) if flow]
    if with_electricity and given.electricity:
        parts += [given.electricity, *([given.plant_electricity] if given.plant_electricity and not parts else [])]
    if not parts:
        raise Absent.role("space_heating, hot_water or space_cooling, or thermal_out")
    return total(parts)


@_site_input
def heat_and_cold_served(frame: Frame) -> Flow:
    """Useful heat and cold, from the site's meters or else from its assets' `thermal_out`."""
    return _served(frame, with_electricity=False)


@_site_input
def energy_served(frame: Frame) -> Flow:
    """Useful heat and cold, and the electricity demand apart from the plant that makes them."""
    return _served(frame, with_electricity=True)
