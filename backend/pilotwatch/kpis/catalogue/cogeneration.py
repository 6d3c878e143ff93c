"""A CHP unit's efficiencies, and what becomes of its output. E is its electricity, Q its heat and F its fuel."""

from functools import partial

import numpy as np

from pilotwatch.balance import assets, circuits, electricity, flows, thermal
from pilotwatch.balance.burners import fuels_of
from pilotwatch.balance.factors import weighted
from pilotwatch.grid.flow import Flow, present, pro_rata, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import OptionalTotal, Total, Values, percent, ratio
from pilotwatch.kpis.inputs import find, made_input
from pilotwatch.notes import Absent

kpi = partial(definition.kpi, group="Cogeneration", assets=["chp"], unit="kWh/kWh")
efficiency = partial(kpi, unit="%", better="higher", plausible=(0, 111), undefined_when="no fuel was burnt")
fraction = partial(kpi, plausible=(0, 1), undefined_when="the unit delivered nothing")

_GRID_PRIMARY_FACTOR = 2.71  # the Tokyo method's own constants
_ELECTRICITY_AS_HEAT = 2.17


@made_input
def exported_electricity(frame: Frame, asset: str, _: object) -> Flow:
    """The unit's part of the grid export, pro rata with all generation in each step."""
    own = assets.required(frame, "electricity_out", asset)
    later = electricity.from_battery(frame, lambda supply: supply.asset == asset, exported=True)
    return pro_rata(electricity.exported_at_once(frame), own, flows.site_flow(frame, "generation")) + later


@made_input
def exported_heat(frame: Frame, asset: str, _: object) -> Flow:
    """The unit's part of `heat_export`, pro rata with all heat generated in each step."""
    flows.site_flow(frame, "heat_export")
    return thermal.exported(frame, lambda then, supply: then.constant(1.0) if supply.asset == asset else None)


@made_input
def primary_fuel(frame: Frame, asset: str, _: object) -> Flow:
    """The unit's fuel × its `pe_nonrenewable`."""
    return weighted(frame, fuels_of(frame, asset), "pe_nonrenewable")


@made_input
def cold_generation(frame: Frame, *_: object) -> Flow:
    """The cooling of all heat pumps, sorption chillers and desiccant units."""
    return thermal.generated(frame, circuits.COLD)


def _of_every_unit(frame: Frame, name: str) -> Flow:
    units = assets.of_type(frame.site, ["chp"])
    if not units:
        raise Absent.asset("an asset of type chp, with its series")
    return total(find(frame, name, unit) for unit in units)


@made_input
def cogenerated_heat(frame: Frame, *_: object) -> Flow:
    """The `thermal_out` of all CHP units."""
    return _of_every_unit(frame, "thermal_out")


@made_input
def cogenerated_electricity(frame: Frame, *_: object) -> Flow:
    """The `electricity_out` of all CHP units."""
    return _of_every_unit(frame, "electricity_out")


@made_input
def cogeneration_fuel(frame: Frame, *_: object) -> Flow:
    """The fuel of all CHP units."""
    return _of_every_unit(frame, "burnt_fuel")


@made_input
def net_production(frame: Frame, *_: object) -> Flow:
    """Heat and cold generated on site, less the heat that drives chillers."""
    driving = thermal.summed(frame, circuits.WARM, lambda one: one.frame.sum(one.drives.values()))
    return total([thermal.generated(frame) - driving, *present(partial(find, frame, "cold_generation"))])


@efficiency(
    name="Electric efficiency",
    formula=r"\frac{E}{F}",
    sources=["Annex 54 eq. 1", "Annex 54 eq. 53"],
    departure="Equation 53 prints delivered electricity as the denominator; it is the fuel.",
    plausible=(0, 70),
)
def electric_efficiency(electricity_out: Total, burnt_fuel: Total) -> Values:
    """Electricity per unit of fuel."""
    return percent(electricity_out, of=burnt_fuel)


@efficiency(name="Thermal efficiency", formula=r"\frac{Q}{F}", sources=["Annex 54 eq. 2", "Annex 54 eq. 54"])
def thermal_efficiency(thermal_out: Total, burnt_fuel: Total) -> Values:
    """Useful heat per unit of fuel."""
    return percent(thermal_out, of=burnt_fuel)


@efficiency(name="Total efficiency", formula=r"\frac{E + Q}{F}", sources=["Annex 54 eq. 55"])
def total_efficiency(electricity_out: Total, thermal_out: Total, burnt_fuel: Total) -> Values:
    """Electricity and useful heat per unit of fuel."""
    return percent(electricity_out + thermal_out, of=burnt_fuel)


@kpi(
    name="Heat rate",
    better="lower",
    formula=r"\frac{F}{E}",
    sources=["Annex 54 eq. 3"],
    undefined_when="it generated nothing",
)
def heat_rate(burnt_fuel: Total, electricity_out: Total) -> Values:
    """Fuel per unit of electricity."""
    return ratio(burnt_fuel, of=electricity_out)


@kpi(
    name="Cogeneration ratio",
    formula=r"\frac{Q}{E}",
    sources=["Annex 54 eq. 56"],
    undefined_when="it generated nothing",
)
def cogeneration_ratio(thermal_out: Total, electricity_out: Total) -> Values:
    """Heat per unit of electricity."""
    return ratio(thermal_out, of=electricity_out)


@fraction(
    id="allocation_factor_electric",
    name="Allocation factor, electricity",
    formula=r"\frac{E}{E + Q}",
    sources=["Annex 54 eq. 68"],
)
@fraction(name="Electric index", formula=r"\frac{E}{E + Q}", sources=["Annex 54 eq. 57"])
def electric_index(electricity_out: Total, thermal_out: Total) -> Values:
    """The electric part of the output, and so the part of the fuel that is allocated to it."""
    return ratio(electricity_out, of=electricity_out + thermal_out)


@fraction(
    name="Allocation factor, heat",
    formula=r"\frac{Q}{E + Q}",
    sources=["Annex 54 eq. 69"],
    departure="Equation 69 repeats the electric efficiency on top; with the thermal one, the two factors add up to 1.",
)
def allocation_factor_thermal(electricity_out: Total, thermal_out: Total) -> Values:
    """The part of the fuel that is allocated to the heat."""
    return ratio(thermal_out, of=electricity_out + thermal_out)


@fraction(name="Surplus factor, electricity", formula=r"\frac{E_{export}}{E}", sources=["Annex 54 eq. 65"])
def surplus_factor_electric(exported_electricity: Total, electricity_out: Total) -> Values:
    """The part of the unit's electricity that leaves the site."""
    return ratio(exported_electricity, of=electricity_out)


@fraction(name="Surplus factor, heat", formula=r"\frac{Q_{export}}{Q}", sources=["Annex 54 eq. 66"])
def surplus_factor_thermal(exported_heat: OptionalTotal, thermal_out: Total) -> Values:
    """The part of the unit's heat that leaves the site."""
    return ratio(exported_heat, of=thermal_out)


@fraction(
    name="Surplus factor, cooling",
    assets=(),
    formula=r"\frac{Q_{cooling,export}}{Q_{cooling}}",
    sources=["Annex 54 eq. 67"],
    undefined_when="no cold was generated",
)
def surplus_factor_cooling(cooling_export: Total, cold_generation: Total) -> Values:
    """The part of the site's cold that leaves it."""
    return ratio(cooling_export, of=cold_generation)


@kpi(
    name="Effective primary energy",
    unit="kWh",
    better="lower",
    formula=r"F f_{nren} \left(1 - \frac{E_{export} + Q_{export}}{E + Q}\right)",
    sources=["Annex 54 eq. 70"],
    additive=True,
)
def effective_primary_energy(
    primary_fuel: Total,
    exported_electricity: Total,
    exported_heat: OptionalTotal,
    electricity_out: Total,
    thermal_out: Total,
) -> Values:
    """The unit's primary energy less the part allocated to its exports, by each period's own factors."""
    exported = ratio(exported_electricity + exported_heat, of=electricity_out + thermal_out)
    return primary_fuel * (1 - np.nan_to_num(exported))


@kpi(
    name="District plant efficiency",
    assets=(),
    better="higher",
    formula=r"\frac{Q_{net}}{F_{boilers} + 2.71\, E_{plant} + F \frac{Q}{Q + 2.17\, E}}",
    sources=["Annex 54 eq. 130–131"],
    undefined_when="the plant used no energy",
)
def district_efficiency(
    net_production: Total,
    fuel: Total,
    system_electricity: OptionalTotal,
    cogeneration_fuel: Total,
    cogenerated_heat: Total,
    cogenerated_electricity: Total,
) -> Values:
    """Tokyo's index for a district plant: heat and cold per unit of primary energy, with the CHP's fuel allocated."""
    for_heat = np.nan_to_num(
        ratio(cogenerated_heat, of=cogenerated_heat + _ELECTRICITY_AS_HEAT * cogenerated_electricity)
    )
    boilers = fuel - cogeneration_fuel
    return ratio(net_production, of=boilers + _GRID_PRIMARY_FACTOR * system_electricity + for_heat * cogeneration_fuel)
