"""Heat: where it comes from, how much the building needs, and how well boilers make it."""

from functools import partial

import numpy as np

from pilotwatch.balance import circuits, flows, origins, thermal
from pilotwatch.balance.burners import on_basis
from pilotwatch.balance.circuits import WARM
from pilotwatch.grid.flow import Flow, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.catalogue.electricity import CAPPED, capped
from pilotwatch.kpis.definition import Parameter, Peak, Total, Values, percent, relative_increase
from pilotwatch.kpis.inputs import find, made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import Absent, MissingInput, caution

kpi = partial(definition.kpi, group="Heat")
share = partial(
    kpi, unit="%", better="higher", plausible=(0, 100), undefined_when="there was no heat demand", balances=["heat"]
)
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
    """Solar heat, and that of heat pumps, heaters, boilers and CHP units, less what heat pumps take from a source."""
    return thermal.generated(frame)


@made_input
def own_heat_exported(frame: Frame, *_: object) -> Flow:
    """`heat_export`, without district heat that is passed on."""
    return flows.optional(frame, "heat_export") - thermal.exported(frame, origins.FROM_NETWORKS)


@made_input
def heat_demand(frame: Frame, *_: object) -> Flow:
    """Space heating, hot water and the heat that drives chillers. Without meters for them, what the sources supply."""
    return thermal.heat_demand(frame)


@made_input
def useful_energy(frame: Frame, subsystem: str | None, _: object) -> Flow:
    """Space heating, hot water and cooling together; for a subsystem, its output."""
    return find(frame, "plant_output", subsystem) if subsystem else circuits.useful(frame, thermal.EVERY_USE)


@made_input
def thermal_import(frame: Frame, *_: object) -> Flow:
    """The district heat and cooling that go to the useful energy, at once or through stores and converters."""
    return thermal.bought_for_demand(frame)


@made_input
def solar_heat_used(frame: Frame, *_: object) -> Flow:
    """Solar heat less its part of `heat_export`, which it shares with the other sources pro rata in each step."""
    return flows.site_flow(frame, "solar_heat") - thermal.exported(frame, origins.only(origins.SOLAR))


@made_input
def renewable_heat(frame: Frame, *_: object) -> Flow:
    """The part of `heat_demand` that comes from the sun, the surroundings, and each carrier's `renewable_share`."""

    def of(circuit: circuits.Circuit) -> Flow:
        driving = (origins.in_drive(circuit, chiller, origins.RENEWABLE) for chiller in circuit.drives)
        return total([origins.in_demand(circuit, origins.RENEWABLE), *filter(None, driving)])

    return thermal.summed(frame, WARM, of)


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
    departure="District heat that is passed on is no export of the site's own. It is floored at 0, since a store may "
    "export heat from before the period.",
    undefined_when="no heat was generated",
)
def self_consumption_thermal(heat_generation: Total, own_heat_exported: Total) -> Values:
    """Share of the heat generated on site that is used or stored there."""
    return percent(np.maximum(heat_generation - own_heat_exported, 0), of=heat_generation)


@own_share(
    name="Self-sufficiency, heat and cold",
    formula=r"\frac{\max(Q_{useful} - Q_{district}, 0)}{Q_{useful}}",
    sources=["HYSTORE EN 3"],
    departure="Bought heat is followed through stores and converters. The share is floored at 0, since pipe and "
    "storage losses can make what is bought exceed the demand.",
    balances=["heat", "cold"],
)
def self_sufficiency_thermal(useful_energy: Total, thermal_import: Total, over: Over) -> Values:
    """Share of the useful heat and cold that district networks did not have to supply."""
    over.note(caution("bought_more", "More was bought than used."), thermal_import > 1.001 * useful_energy)
    return percent(np.maximum(useful_energy - thermal_import, 0), of=useful_energy)


@own_share(
    name="Renewable self-consumption, heat",
    formula=r"\frac{Q_{solar,used}}{Q_{solar}}",
    sources=["HYBUILD KPI.3"],
    undefined_when="the collectors gave no heat",
)
def renewable_self_consumption_thermal(solar_heat_used: Total, solar_heat: Total) -> Values:
    """Share of the solar heat that is used or stored on site."""
    return percent(np.maximum(solar_heat_used, 0), of=solar_heat)


@own_share(
    name="Renewable self-sufficiency, heat",
    formula=r"\frac{Q_{solar,used}}{Q_{demand}}",
    sources=["HYBUILD KPI.3"],
    departure=CAPPED,
)
def renewable_self_sufficiency_thermal(solar_heat_used: Total, heat_demand: Total, over: Over) -> Values:
    """Solar heat used or stored on site, as a share of the heat demand."""
    return capped(percent(np.maximum(solar_heat_used, 0), of=heat_demand), over)


@share(
    name="Renewable share, heat",
    formula=r"\frac{Q_{solar} + Q_{ambient} + Q_{PV} + \sum_c s_c Q_c}{Q_{demand}}",
    sources=["HYBUILD KPI.3"],
    departure="Each source counts by its part of the heat that reaches the demand, so losses are shared pro rata; "
    "counted as supplied, the share could pass 100 %. A heat pump's ambient heat is renewable.",
)
def renewable_share_thermal(renewable_heat: Total, heat_demand: Total) -> Values:
    """Share of the heat demand that comes from the sun, the surroundings, and renewable fuels, heat and electricity."""
    return percent(renewable_heat, of=heat_demand)


@share(
    name="Demand factor, heat",
    better=None,
    balances=[],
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
