"""The inputs of the investment KPIs."""

from collections.abc import Callable
from functools import partial

import numpy as np

from pilotwatch.balance import assets, burners, electricity, flows, sources, thermal
from pilotwatch.balance.bus import Supply
from pilotwatch.balance.charges import charged_for, charges
from pilotwatch.balance.factors import applied, weighted
from pilotwatch.balance.flows import those_of
from pilotwatch.grid.flow import Flow, per, present, pro_rata, times, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.economics import fixed_costs, investments, present_value, require
from pilotwatch.kpis.inputs import find, made_input
from pilotwatch.notes import Absent, MissingInput, caution, doubt
from pilotwatch.site.carriers import Carrier

_LEAST_USUAL_RATE = 0.2  # % a year; below this, it was more likely meant as a fraction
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
    return _doubting_rates(frame, find(frame, "delivered_cost") - frame.sum(revenues))


@made_input
def carrier_cost(frame: Frame, _asset: str | None, carrier: str) -> Flow:
    """One carrier's part of `net_energy_cost`, with its charges and without revenues, in the same steps."""
    bought = {name: flow for name, flow in flows.delivered(frame).items() if name == carrier}
    return total([weighted(frame, bought, "price"), *_charges_of(frame, carrier), find(frame, "net_energy_cost") * 0.0])


def _charges_of(frame: Frame, *carriers: str) -> list[Flow]:
    return [flow for name, flow in charges(frame).items() if name in carriers]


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
    heat = sources.supplies(measured) or those_of(measured, "system_electricity", "space_heating")
    if heat and those_of(measured, "generation", "battery_discharge"):
        raise MissingInput.setting("economics.thermal_share: the % of the plant's costs that serve heat and cold")
    return 1.0 if heat else 0.0


@_site_input
def fixed_cost_electric(frame: Frame) -> Flow:
    """The part of `fixed_cost` that `economics.thermal_share` leaves."""
    whole = find(frame, "fixed_cost")
    return whole * (1 - _thermal_share(frame)) if whole.values.any() else whole


@_site_input
def fixed_cost_thermal(frame: Frame) -> Flow:
    """`fixed_cost` × `economics.thermal_share`."""
    return find(frame, "fixed_cost") - find(frame, "fixed_cost_electric")


def _fuel_for_electricity(frame: Frame, unit: str) -> dict[str, Flow]:
    """A CHP unit's fuel is shared by its output."""
    power = assets.required(frame, "electricity_out", unit)
    output = power + thermal.made_by(frame, unit)
    return {name: pro_rata(burnt, power, output) for name, burnt in burners.fuels_of(frame, unit).items()}


def _cogeneration_cost(frame: Frame) -> list[Flow]:
    burnt = [_fuel_for_electricity(frame, unit) for unit in assets.of_type(frame.site, ["chp"])]
    shares = [charged_for(frame, name, flow) for fuels in burnt for name, flow in fuels.items()]
    return [*(weighted(frame, fuels, "price") for fuels in burnt), *shares]


def _thermal_charges(frame: Frame, used: dict[str, Flow]) -> list[Flow]:
    """In a month in which a fuel or a network is idle, its charges are still the price of having heat and cold."""
    shares = [charged_for(frame, name, flow, when_idle=1.0) for name, flow in used.items()]
    for plant in those_of(frame, "system_electricity") if _charges_of(frame, "electricity") else ():
        if bought := electricity.mix(frame, _is_bought):
            shares.append(charged_for(frame, "electricity", times(plant, bought)))
    return shares


def _is_bought(frame: Frame, supply: Supply) -> Flow | None:
    return frame.constant(1.0) if supply.is_bought else None


def _paid(frame: Frame, supply: Supply) -> Flow | None:
    """For each kWh of electricity."""
    if supply.kind == "chp":
        return per(weighted(frame, _fuel_for_electricity(frame, str(supply.asset)), "price"), supply.flow)
    return applied(frame, "electricity", "price") if supply.is_bought else None


@_site_input
def electricity_cost(frame: Frame) -> Flow:
    """What was paid for grid import, and for the CHP units' fuel × the electric part of their output."""
    bought = weighted(frame, {"electricity": flows.site_flow(frame, "grid_import")}, "price")
    return total([bought, *_charges_of(frame, "electricity"), *_cogeneration_cost(frame)])


@_site_input
def thermal_energy_cost(frame: Frame) -> Flow:
    """What was paid for district heat and cooling, for the fuel that made heat, and for the plant's electricity.

    Standing and demand charges are shared by each month's use.
    """
    used = {carrier: flow for carrier, flow in flows.delivered(frame).items() if carrier != "electricity"}
    used |= {carrier: used[carrier] - flow for carrier, flow in burners.other_use(frame).items()}
    plant = [
        times(flow, price) for flow in those_of(frame, "system_electricity") if (price := electricity.mix(frame, _paid))
    ]
    if not (used or plant or those_of(frame, "solar_heat")):
        raise Absent.role("fuel, district_heat or system_electricity")
    paid = [weighted(frame, used, "price"), *plant, *_thermal_charges(frame, used)]
    return total([*paid, *(cost * -1 for cost in _cogeneration_cost(frame))])


@_site_input
def heat_and_cold_served(frame: Frame) -> Flow:
    """Useful heat and cold, and what is exported of them."""
    return total([find(frame, "useful_energy"), *those_of(frame, "heat_export", "cooling_export")])


@_site_input
def energy_served(frame: Frame) -> Flow:
    """Useful heat and cold, and the electricity demand apart from the plant that makes them."""
    useful, demand = present(partial(find, frame, "useful_energy")), those_of(frame, "electricity_demand")
    if not (useful or demand):
        raise Absent.role("space_heating, hot_water or space_cooling, or thermal_out")
    plant = those_of(frame, "system_electricity") if useful and demand else []
    return total([*useful, *demand, *(flow * -1 for flow in plant)])
