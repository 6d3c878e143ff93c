"""Heat pumps: each unit's COP, and the whole plant's SPF."""

from functools import partial

from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import OptionalTotal, Total, Values, ratio

factor = partial(
    definition.kpi,
    group="Heat pumps",
    unit="kWh/kWh",
    better="higher",
    undefined_when="no electricity was used",
    plausible=(0, 15),
)
unit_factor = partial(factor, assets=["heat_pump"])
with_auxiliaries = partial(unit_factor, formula=r"\frac{Q_{out}}{E_{in} + E_{aux}}")
plant_factor = partial(factor, formula=r"\frac{Q_{useful}}{E_{plant}}", sources=["TRI-HP 2.1", "HYBUILD KPI.2"])


@with_auxiliaries(id="cop_dhw", name="COP, hot water", use="dhw", sources=["HYSTORE TECH 1.3"])
@with_auxiliaries(id="cop_cooling", name="COP, cooling", use="cooling", sources=["HYSTORE TECH 1.2", "TRI-HP 2.10"])
@with_auxiliaries(id="cop_heating", name="COP, heating", use="heating", sources=["HYSTORE TECH 1.1", "TRI-HP 2.9"])
@with_auxiliaries(name="COP", sources=["HYSTORE TECH 1", "HYBUILD KPI.2"])
def cop(unit_output: Total, electricity_in: Total, auxiliary: OptionalTotal) -> Values:
    """Heat or cold delivered per unit of electricity, auxiliaries included. Over a season: the SCOP or SEER."""
    return ratio(unit_output, of=electricity_in + auxiliary)


@unit_factor(name="COP without auxiliaries", formula=r"\frac{Q_{out}}{E_{in}}", sources=["HYBUILD KPI.2"])
def cop_unit(unit_output: Total, electricity_in: Total) -> Values:
    """Heat or cold delivered per unit of the heat pump's own electricity."""
    return ratio(unit_output, of=electricity_in)


@unit_factor(
    name="COP, hot water, before the store",
    use="dhw",
    formula=r"\frac{Q_{to\ storage}}{E_{in} + E_{aux}}",
    sources=["HYSTORE TECH 1.4"],
)
def cop_dhw_before_storage(to_storage: Total, electricity_in: Total, auxiliary: OptionalTotal) -> Values:
    """Heat put into the hot-water store per unit of electricity, so without the store's losses."""
    return ratio(to_storage, of=electricity_in + auxiliary)


@plant_factor(id="spf_cooling", name="SPF, cooling", use="cooling")
@plant_factor(id="spf_dhw", name="SPF, hot water", use="dhw")
@plant_factor(id="spf_space_heating", name="SPF, space heating", use="heating")
@plant_factor(id="spf_heating", name="SPF, heating and hot water", use="heating+dhw")
@plant_factor(name="SPF")
def spf(plant_output: Total, plant_electricity: Total) -> Values:
    """Useful energy per unit of all the plant's electricity, backup heater included."""
    return ratio(plant_output, of=plant_electricity)
