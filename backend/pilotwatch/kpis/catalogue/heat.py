"""Heat: where it comes from, how much the building needs, and how well boilers make it."""

from functools import partial

import numpy as np

from pilotwatch.balance import assets, flows, heat
from pilotwatch.balance.burners import fuels_of, on_basis
from pilotwatch.balance.factors import weighted
from pilotwatch.grid.flow import Flow, present, pro_rata, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import OptionalTotal, Parameter, Peak, Total, Values, percent, relative_increase
from pilotwatch.kpis.inputs import find, made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import Absent, MissingInput, caution
from pilotwatch.site.carriers import Carrier

kpi = partial(definition.kpi, group="Heat")
share = partial(kpi, unit="%", better="higher", plausible=(0, 100), undefined_when="there was no heat demand")
own_share = partial(share, variation=relative_increase)
intensity = partial(kpi, unit="kWh/m²", better="lower", additive=True, sources=["HYBUILD table 4"])
boiler = partial(
    kpi,
    unit="%",
    better="higher",
    assets=["boiler"],
    formula=r"\frac{Q_{out}}{E_{fuel}}",
    sources=["HYBUILD table 4"],
    undefined_when="no fuel was burnt",
    plausible=(0, 111),
)


@made_input
def heat_generation(frame: Frame, *_: object) -> Flow:
    """Solar heat, and the heat of heat pumps, boilers and CHP units."""
    return heat.generated(frame)


@made_input
def heat_demand(frame: Frame, *_: object) -> Flow:
    """Space heating, hot water and the heat that drives chillers. Without meters for them, what the sources supply."""
    return heat.used(frame) + heat.driving(frame)


@made_input
def useful_energy(frame: Frame, subsystem: str | None, _: object) -> Flow:
    """Space heating, hot water and cooling together; for a subsystem, its output."""
    return find(frame, "plant_output", subsystem) if subsystem else heat.useful(frame)


@made_input
def heat_import(frame: Frame, *_: object) -> Flow:
    """`district_heat`, or 0 on a site with a heat source of its own and no such series."""
    has_own = heat.heating_assets(frame, flows.HEAT_SOURCES) or flows.has_role(frame, "fuel", "solar_heat")
    return flows.optional(frame, "district_heat") if has_own else flows.site_flow(frame, "district_heat")


@made_input
def solar_heat_used(frame: Frame, *_: object) -> Flow:
    """Solar heat less its part of `heat_export`, which it shares with the other sources pro rata in each step."""
    solar = flows.site_flow(frame, "solar_heat")
    if not flows.has_role(frame, "heat_export"):
        return solar
    return solar - pro_rata(flows.site_flow(frame, "heat_export"), solar, heat.generated(frame))


@made_input
def renewable_heat_bought(frame: Frame, *_: object) -> Flow:
    """District heat, and heat from fuels, each × its carrier's `renewable_share`."""
    site, parts = frame.site, []
    for district in present(partial(flows.site_flow, frame, "district_heat")):
        parts.append(weighted(frame, {"district_heat": district}, "renewable_share"))
    for name in assets.of_type(site, ("boiler", "chp")):
        burnt = fuels_of(frame, name) if assets.keys_of(site, "fuel_in", name) else flows.fuels(frame)
        green = {key: flow for key, flow in burnt.items() if site.carriers.get(key, Carrier()).renewable_share}
        if green:
            renewable = weighted(frame, green, "renewable_share") * 0.01
            parts.append(pro_rata(assets.required(frame, "thermal_out", name), renewable, total(burnt.values())) * 100)
    if not parts and not present(partial(flows.site_flow, frame, "solar_heat")):
        raise MissingInput.role("solar_heat or district_heat, or a fuel with a renewable_share")
    bought = total([frame.constant(0.0), *parts]) * 0.01
    if heat.heating_assets(frame, ["heat_pump"]):
        return bought.noting(caution("no_ambient_heat", "The heat pumps' ambient heat is not counted."))
    return bought


@made_input
def burnt_fuel(frame: Frame, asset: str, use: str | None) -> Flow:
    """The asset's `fuel_in`, on its carrier's `heating_value_basis`."""
    if use is None:
        return on_basis(frame, asset, None)
    try:
        return find(frame, "fuel_in", asset, use).noting(on_basis(frame, asset, None).notes[-1])
    except Absent as reason:
        raise MissingInput(*reason.notes) from None


@own_share(
    name="Self-consumption, heat",
    formula=r"\frac{Q_{gen} - Q_{export}}{Q_{gen}}",
    sources=["HYSTORE EN 2"],
    undefined_when="no heat was generated",
)
def self_consumption_thermal(heat_generation: Total, heat_export: OptionalTotal) -> Values:
    """Share of the heat generated on site that is used or stored there."""
    return percent(heat_generation - heat_export, of=heat_generation)


@own_share(
    name="Self-sufficiency, heat",
    formula=r"\frac{\max(Q_{demand} - Q_{district}, 0)}{Q_{demand}}",
    sources=["HYSTORE EN 3"],
    departure="Floored at 0, since pipe and storage losses can make the heat bought exceed the demand.",
)
def self_sufficiency_thermal(heat_demand: Total, heat_import: Total, over: Over) -> Values:
    """Share of the heat demand that district heating did not have to supply."""
    over.note(caution("bought_more", "More heat was bought than used."), heat_import > 1.001 * heat_demand)
    return percent(np.maximum(heat_demand - heat_import, 0), of=heat_demand)


@own_share(
    name="Renewable self-consumption, heat",
    formula=r"\frac{Q_{solar,used}}{Q_{solar}}",
    sources=["HYBUILD KPI.3"],
    undefined_when="the collectors gave no heat",
)
def renewable_self_consumption_thermal(solar_heat_used: Total, solar_heat: Total) -> Values:
    """Share of the solar heat that is used or stored on site."""
    return percent(solar_heat_used, of=solar_heat)


@own_share(
    name="Renewable self-sufficiency, heat", formula=r"\frac{Q_{solar,used}}{Q_{demand}}", sources=["HYBUILD KPI.3"]
)
def renewable_self_sufficiency_thermal(solar_heat_used: Total, heat_demand: Total) -> Values:
    """Solar heat used or stored on site, as a share of the heat demand."""
    return percent(solar_heat_used, of=heat_demand)


@share(
    name="Renewable share, heat",
    formula=r"\frac{Q_{solar,used} + \sum_c s_c Q_c}{Q_{demand}}",
    sources=["HYBUILD KPI.3"],
)
def renewable_share_thermal(solar_heat_used: OptionalTotal, renewable_heat_bought: Total, heat_demand: Total) -> Values:
    """Solar heat and the renewable part of district heat and fuels, as a share of the heat demand."""
    return percent(solar_heat_used + renewable_heat_bought, of=heat_demand)


@share(
    name="Demand factor, heat",
    better=None,
    formula=r"\frac{\max_t \dot Q_{demand}}{\dot Q_{connected}}",
    sources=["HYBUILD table 4"],
)
def demand_factor_thermal(heat_demand: Peak, connected_load_thermal: Parameter) -> Values:
    """The peak heat demand as a share of the connected load."""
    return percent(heat_demand, of=connected_load_thermal)


@intensity(name="Heating intensity", formula=r"\frac{Q_{heating}}{A}")
def heating_intensity(space_heating: Total, floor_area: Parameter) -> Values:
    """Space heating per m² of floor area, in the period."""
    return space_heating / floor_area


@intensity(name="Cooling intensity", formula=r"\frac{Q_{cooling}}{A}")
def cooling_intensity(space_cooling: Total, floor_area: Parameter) -> Values:
    """Space cooling per m² of floor area, in the period."""
    return space_cooling / floor_area


@boiler(id="boiler_efficiency_dhw", name="Boiler efficiency, hot water", use="dhw")
@boiler(id="boiler_efficiency_heating", name="Boiler efficiency, heating", use="heating")
@boiler(name="Boiler efficiency")
def boiler_efficiency(unit_output: Total, burnt_fuel: Total) -> Values:
    """Heat per unit of fuel. The note says on which heating value."""
    return percent(unit_output, of=burnt_fuel)
