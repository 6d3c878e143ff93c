"""PV arrays, solar collectors, and cooling driven by heat."""

from functools import partial

from pilotwatch.balance import assets, flows, origins, thermal
from pilotwatch.balance.factors import weighted
from pilotwatch.grid.flow import Flow, chosen, present, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import OptionalTotal, Parameter, Total, Values, percent, ratio
from pilotwatch.kpis.inputs import find, made_input, parameters
from pilotwatch.notes import MissingInput, caution

kpi = partial(definition.kpi, group="Cooling and solar", better="higher")
share = partial(
    kpi,
    unit="%",
    plausible=(0, 100),
    sources=["HYBUILD table 4"],
    undefined_when="there was no sunshine on an array in service",
)
factor = partial(kpi, unit="kWh/kWh")
chiller = partial(factor, assets=["sorption_chiller"], plausible=(0, 2), undefined_when="no driving heat was used")
from_sun = partial(chiller, formula=r"\frac{Q_{cooling}}{A H}", undefined_when="there was no sunshine")
desiccant = partial(factor, assets=["desiccant"], undefined_when="the unit used no such energy")

_SITE_SUN = caution("site_irradiance", "The site's irradiance stands for that in the array's plane.")


@made_input
def irradiation(frame: Frame, asset: str, _: object) -> Flow:
    """The asset's `irradiance`, else the site's, in kWh/m². It is 0 while the asset is not in service."""
    own = present(partial(assets.metered, frame, "irradiance", asset))
    sun = own[0] if own else find(frame, "irradiance").noting(_SITE_SUN)
    return chosen(assets.in_service(frame, asset), sun * 0.001, frame.constant(0.0))


@made_input
def desiccant_electricity(frame: Frame, asset: str, _: object) -> Flow:
    """The unit's `auxiliary`, and its chiller's `electricity_in`, else `coil_cooling` / `chiller_cop`."""
    parts = present(*(partial(find, frame, role, asset) for role in ("auxiliary", "electricity_in")))
    if assets.keys_of(frame.site, "coil_cooling", asset) and not assets.keys_of(frame.site, "electricity_in", asset):
        (cop,) = parameters(frame.site, asset, "chiller_cop")
        parts.append(find(frame, "coil_cooling", asset) * (1 / cop))
    if not parts:
        raise MissingInput.role("auxiliary", asset)
    return total(parts)


@made_input
def desiccant_primary_electricity(frame: Frame, asset: str, _: object) -> Flow:
    """`desiccant_electricity` × the grid's `pe_nonrenewable`."""
    return weighted(frame, {"electricity": find(frame, "desiccant_electricity", asset)}, "pe_nonrenewable")


@made_input
def solar_useful(frame: Frame, *_: object) -> Flow:
    """The part of the useful heat and cold that comes from solar heat, at once or through stores and converters."""
    flows.site_flow(frame, "solar_heat")
    return thermal.summed(frame, thermal.EVERY_USE, lambda one: origins.in_demand(one, origins.only(origins.SOLAR)))


@share(
    name="Solar fraction",
    formula=r"\frac{Q_{useful,solar}}{Q_{heating} + Q_{DHW} + Q_{cooling}}",
    departure="Solar heat counts by the useful energy that it becomes. Counted at the collectors, the heat that drives "
    "a chiller would be more than its cold, and the share could pass 100 %.",
    undefined_when="there was no thermal demand",
    balances=["heat", "cold"],
)
def solar_fraction(solar_useful: Total, useful_energy: Total) -> Values:
    """Share of the demand for heat and cold that solar heat meets."""
    return percent(solar_useful, of=useful_energy)


@share(name="Collector efficiency", assets=["solar_thermal"], formula=r"\frac{Q_{solar}}{A H}")
def collector_efficiency(thermal_out: Total, irradiation: Total, area: Parameter) -> Values:
    """Solar heat as a share of the irradiation on the collectors."""
    return percent(thermal_out, of=area * irradiation)


@share(name="Performance ratio", assets=["pv"], formula=r"\frac{E_{PV}}{P_{peak}\, H / (1\ \mathrm{kW/m^2})}")
def performance_ratio(electricity_out: Total, irradiation: Total, rated_power: Parameter) -> Values:
    """PV generation as a share of what the modules would give at standard test conditions."""
    return percent(electricity_out, of=rated_power * irradiation)


@kpi(
    name="Expected PV generation",
    unit="kWh",
    better=None,
    assets=["pv"],
    formula=r"A\, r\, H\, PR",
    sources=["HYBUILD table 4"],
    additive=True,
)
def expected_pv_generation(
    irradiation: Total, area: Parameter, module_efficiency: Parameter, design_performance_ratio: Parameter
) -> Values:
    """What the array should generate from the measured irradiation."""
    return area * module_efficiency / 100 * irradiation * design_performance_ratio / 100


@chiller(
    name="Sorption EER", formula=r"\frac{Q_{cooling}}{Q_{driving}}", sources=["Annex 54 eq. 75", "Annex 54 eq. 79"]
)
def sorption_eer(thermal_out: Total, thermal_in: Total) -> Values:
    """Cold per unit of driving heat."""
    return ratio(thermal_out, of=thermal_in)


@from_sun(id="solar_cop", name="Solar COP", sources=["Annex 54 eq. 80"])
@from_sun(name="Solar cooling ratio", sources=["Annex 54 eq. 77"])
def solar_cooling_ratio(thermal_out: Total, irradiation: Total, area: Parameter) -> Values:
    """Cold per unit of irradiation on the collectors. Annex 54 defines this ratio twice, under two names."""
    return ratio(thermal_out, of=area * irradiation)


@chiller(
    name="Solar heat fraction",
    formula=r"\frac{Q_{solar}}{Q_{driving}}",
    sources=["Annex 54 eq. 78"],
    departure="Annex 54 numbers this equation 79, like the next one.",
    plausible=(0, 1),
)
def solar_heat_fraction(solar_in: Total, thermal_in: Total) -> Values:
    """The solar part of a chiller's driving heat."""
    return ratio(solar_in, of=thermal_in)


@desiccant(name="Desiccant COP", formula=r"\frac{Q_{cooling}}{Q_{reg} + E_{el}}", sources=["Annex 54 eq. 91"])
def desiccant_cop(thermal_out: Total, thermal_in: Total, desiccant_electricity: Total) -> Values:
    """Cooling per unit of regeneration heat and electricity together."""
    return ratio(thermal_out, of=thermal_in + desiccant_electricity)


@desiccant(name="Desiccant COP, thermal", formula=r"\frac{Q_{cooling}}{Q_{reg}}", sources=["Annex 54 eq. 81–83"])
def desiccant_cop_thermal(thermal_out: Total, thermal_in: Total) -> Values:
    """Cooling per unit of regeneration heat."""
    return ratio(thermal_out, of=thermal_in)


@desiccant(
    name="Desiccant COP, electric",
    formula=r"\frac{Q_{cooling}}{E_{aux} + E_{chiller}}",
    sources=["Annex 54 eq. 84", "Annex 54 eq. 87–89"],
)
def desiccant_cop_electric(thermal_out: Total, desiccant_electricity: Total) -> Values:
    """Cooling per unit of the electricity for fans, pumps and the coil's chiller."""
    return ratio(thermal_out, of=desiccant_electricity)


@desiccant(
    name="Desiccant COP, sorptive",
    formula=r"\frac{Q_{cooling} - Q_{coil}}{Q_{reg}}",
    sources=["Annex 54 eq. 85–86", "Annex 54 eq. 90"],
)
def desiccant_cop_sorptive(thermal_out: Total, coil_cooling: OptionalTotal, thermal_in: Total) -> Values:
    """The cooling that the conventional coil did not supply, per unit of regeneration heat."""
    return ratio(thermal_out - coil_cooling, of=thermal_in)


@desiccant(
    name="Desiccant primary energy ratio",
    formula=r"\frac{Q_{cooling}}{f_{heat} Q_{reg} + f_{el} E_{el}}",
    sources=["Annex 54 eq. 92"],
)
def desiccant_per(
    thermal_out: Total, thermal_in: Total, desiccant_primary_electricity: Total, heat_primary_factor: Parameter
) -> Values:
    """Cooling per unit of the primary energy behind its heat and electricity."""
    return ratio(thermal_out, of=heat_primary_factor * thermal_in + desiccant_primary_electricity)
