"""A CHP unit against separate production, in fuel and in money. E is its electricity, Q its heat and F its fuel."""

from functools import partial

import numpy as np

from pilotwatch.balance.burners import fuels_of, on_basis
from pilotwatch.balance.factors import weighted
from pilotwatch.grid.flow import Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.catalogue.cogeneration_references import electric_reference, thermal_reference
from pilotwatch.kpis.definition import Parameter, Total, Values, percent, ratio
from pilotwatch.kpis.inputs import assumed, find, made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.methods import chp_references
from pilotwatch.notes import caution

kpi = partial(definition.kpi, group="Cogeneration", assets=["chp"], unit="kWh/kWh", better="higher")
spread = partial(kpi, unit="{money}/{money}", undefined_when="its fuel cost nothing")


@made_input
def net_fuel(frame: Frame, asset: str, _: object) -> Flow:
    """The unit's fuel on its lower heating value."""
    return on_basis(frame, asset, "lower")


@made_input
def fuel_cost(frame: Frame, asset: str, _: object) -> Flow:
    """The unit's fuel × its `price`."""
    return weighted(frame, fuels_of(frame, asset), "price")


@made_input
def electricity_value(frame: Frame, asset: str, _: object) -> Flow:
    """The unit's electricity × the grid's `price`."""
    return weighted(frame, {"electricity": find(frame, "electricity_out", asset)}, "price")


@made_input
def reference_electricity(frame: Frame, asset: str, _: object) -> Flow:
    """The unit's electricity × the reference efficiency, which differs between export and use on site."""
    reference = electric_reference(frame.site, asset)
    flow = find(frame, "electricity_out", asset) * reference.on_site
    if reference.exported != reference.on_site:
        flow += find(frame, "exported_electricity", asset) * (reference.exported - reference.on_site)
    return flow.noting(reference.note)


@made_input
def reference_boiler(frame: Frame, asset: str, _: object) -> Flow:
    """`reference_thermal_efficiency`, else the EU's value for the unit's `fuel_class` and the year it was `built`."""
    efficiency, note = thermal_reference(frame.site, asset)
    return frame.constant(efficiency).noting(note)


@made_input
def reference_chiller(frame: Frame, asset: str, _: object) -> Flow:
    """The unit's `reference_eer`, default 3."""
    return assumed(frame, asset, "reference_eer", 3)


@made_input
def driven_chiller(frame: Frame, asset: str, _: object) -> Flow:
    """The unit's `sorption_eer`."""
    return find(frame, "sorption_eer", asset)


def _separate_fuel(electricity: Values, all_electricity: Values, reference_electricity: Values) -> Values:
    """What a reference power plant would burn. `reference_electricity` / `all_electricity` is its efficiency."""
    return np.where(electricity == 0, 0.0, electricity / ratio(reference_electricity, of=all_electricity))


@spread(
    name="Value-weighted primary energy ratio",
    formula=r"\frac{p_{el} E + p_{heat} Q}{p_{fuel} F}",
    sources=["Annex 54 eq. 58–59"],
)
def value_weighted_per(electricity_value: Total, thermal_out: Total, heat_price: Parameter, fuel_cost: Total) -> Values:
    """What the output is worth per unit of money spent on fuel."""
    return ratio(electricity_value + heat_price * thermal_out, of=fuel_cost)


@kpi(
    name="Equivalent efficiency",
    unit="%",
    formula=r"\frac{E + Q\, p_{heat} / p_{el}}{F}",
    sources=["Annex 54 eq. 60"],
    undefined_when="no fuel was burnt, or its electricity was worth nothing",
)
def equivalent_efficiency(
    electricity_out: Total, electricity_value: Total, thermal_out: Total, heat_price: Parameter, burnt_fuel: Total
) -> Values:
    """The efficiency with heat counted as the electricity of the same value."""
    heat_as_electricity = ratio(heat_price * thermal_out, of=ratio(electricity_value, of=electricity_out))
    return percent(electricity_out + heat_as_electricity, of=burnt_fuel)


@kpi(
    name="Electrical incremental heat rate",
    better="lower",
    formula=r"\frac{F - Q / \eta_{th,ref}}{E}",
    sources=["Annex 54 eq. 61–62"],
    undefined_when="it generated nothing",
)
def electrical_incremental_heat_rate(
    net_fuel: Total, thermal_out: Total, reference_boiler: Parameter, electricity_out: Total
) -> Values:
    """Fuel per unit of electricity, beyond what a boiler would need for the heat."""
    return ratio(net_fuel - thermal_out / reference_boiler, of=electricity_out)


@kpi(
    name="Thermal incremental heat rate",
    better="lower",
    formula=r"\frac{F - E / \eta_{el,ref}}{Q}",
    sources=["Annex 54 eq. 64"],
    undefined_when="it delivered no heat",
)
def thermal_incremental_heat_rate(
    net_fuel: Total, electricity_out: Total, reference_electricity: Total, thermal_out: Total
) -> Values:
    """Fuel per unit of heat, beyond what a power plant would need for the electricity."""
    return ratio(net_fuel - _separate_fuel(electricity_out, electricity_out, reference_electricity), of=thermal_out)


@kpi(
    name="Artificial efficiency",
    unit="%",
    formula=r"\frac{E}{F - Q / \eta_{th,ref}}",
    sources=["Annex 54 eq. 63"],
    undefined_when="it burnt no more than a boiler would",
)
def artificial_efficiency(
    electricity_out: Total, net_fuel: Total, thermal_out: Total, reference_boiler: Parameter
) -> Values:
    """Electricity per unit of the fuel beyond what a boiler would need. Above the grid's efficiency, it saves fuel."""
    return percent(electricity_out, of=net_fuel - thermal_out / reference_boiler)


@spread(name="Spark spread", formula=r"\frac{p_{el} E}{p_{fuel} F}", sources=["Annex 54 eq. 108"])
def spark_spread(electricity_value: Total, fuel_cost: Total) -> Values:
    """The value of its electricity over the cost of its fuel. Above 1, running pays even if the heat is wasted."""
    return ratio(electricity_value, of=fuel_cost)


@spread(
    name="Total supply spread, heating",
    formula=r"\frac{p_{el} E + p_{fuel} Q / \eta_{th,ref}}{p_{fuel} F}",
    sources=["Annex 54 eq. 109"],
)
def total_supply_spread_heating(
    electricity_value: Total, fuel_cost: Total, thermal_out: Total, reference_boiler: Parameter, net_fuel: Total
) -> Values:
    """The spark spread if all its heat replaces a boiler that burns the same fuel."""
    return ratio(electricity_value, of=fuel_cost) + ratio(thermal_out / reference_boiler, of=net_fuel)


@spread(
    name="Total supply spread, cooling",
    formula=r"\frac{p_{el} (E + Q\, EER_{sorption} / EER_{ref})}{p_{fuel} F}",
    sources=["Annex 54 eq. 110"],
)
def total_supply_spread_cooling(
    electricity_value: Total,
    fuel_cost: Total,
    thermal_out: Total,
    electricity_out: Total,
    driven_chiller: Parameter,
    reference_chiller: Parameter,
) -> Values:
    """The spark spread if all its heat drives a sorption chiller that replaces an electric one."""
    spared = thermal_out * driven_chiller / reference_chiller
    return ratio(electricity_value, of=fuel_cost) * (1 + ratio(spared, of=electricity_out))


@kpi(
    name="CHP primary energy saving",
    unit="%",
    formula=r"1 - \frac{F_{chp}}{E_{chp} / \eta_{el,ref} + Q / \eta_{th,ref}}",
    sources=["Annex 54 eq. 112–113"],
    departure="Below the efficiency threshold, equation 112 keeps all the fuel while 113 cuts the electricity. "
    "We also leave out the fuel of the electricity that was not cogenerated, at the unit's electric efficiency.",
    undefined_when="the cogenerated output is zero or not known",
)
def chp_primary_energy_saving(
    net_fuel: Total,
    electricity_out: Total,
    thermal_out: Total,
    reference_electricity: Total,
    reference_boiler: Parameter,
    over: Over,
) -> Values:
    """The EU's PES: fuel saved against separate production. Below a total efficiency of 75 % (80 % for combined cycles
    and condensing turbines), only the heat × the power-to-heat ratio counts as cogenerated electricity.
    """
    unit = over.site.assets[str(over.asset)]
    threshold = 80 if unit.prime_mover in ("combined_cycle", "condensing") else 75
    power_to_heat = unit.power_to_heat or chp_references.POWER_TO_HEAT.get(unit.prime_mover or "", np.nan)
    is_below = percent(electricity_out + thermal_out, of=net_fuel) < threshold - 1e-9
    remedy = f"it needs assets.{over.asset}.power_to_heat"
    effect = remedy if np.isnan(power_to_heat) else f"a power-to-heat ratio of {power_to_heat:g} applies"
    wording = "The total efficiency is under {threshold} %, so {effect}."
    over.note(caution("below_threshold", wording, threshold=threshold, effect=effect), is_below)
    cogenerated = np.where(is_below, np.minimum(power_to_heat * thermal_out, electricity_out), electricity_out)
    fuel = net_fuel * np.where(electricity_out > 0, cogenerated / electricity_out, 1)
    separate = _separate_fuel(cogenerated, electricity_out, reference_electricity) + thermal_out / reference_boiler
    return 100 - percent(fuel, of=separate)
