"""Heat pumps: each unit's COP, and the whole plant's SPF."""

from functools import partial

import numpy as np

from pilotwatch.balance import assets, circuits, sources
from pilotwatch.balance.plant import Plant
from pilotwatch.balance.succession import with_stand_ins
from pilotwatch.grid.flow import Flow, present, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import OptionalTotal, Total, Values, ratio
from pilotwatch.kpis.inputs import find, made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import caution

_LEAST_RENEWABLE_SPF = 1.15 / 0.455  # η, the EU's electricity output per unit of primary energy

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
plant_factor = partial(
    factor,
    assets=["subsystem"],
    site_too=True,
    formula=r"\frac{Q_{useful}}{E_{plant}}",
    sources=["TRI-HP 2.1", "HYBUILD KPI.2"],
    plausible=(0, 40),
    balances=["heat", "cold"],
)
_HEATING = ["HYSTORE TECH 1.1", "TRI-HP 2.9", "TRI-HP 2.11", "HYBUILD KPI.2", "Annex 54 eq. 71"]
_COOLING = ["HYSTORE TECH 1.2", "TRI-HP 2.10", "TRI-HP 2.12", "HYBUILD KPI.2", "Annex 54 eq. 72"]


@made_input
def unit_output(frame: Frame, asset: str, use: str | None) -> Flow:
    """The asset's `thermal_out`, for the same uses as its electricity or fuel."""
    if use is None or "+" in use:
        assets.check_same_uses(frame.site, asset, ("thermal_out", "electricity_in", "fuel_in"))
    flow = find(frame, "thermal_out", asset, use)
    if assets.keys_of(frame.site, "backup", asset):
        if frame.site.assets[asset].backup_heat == "included" and use != "cooling":
            flow = total([flow, *(heater * -1 for heater in present(partial(find, frame, "backup", asset, use)))])
        return flow.noting(caution("backup_outside", "The backup heater is outside this boundary; the SPF counts it."))
    return flow


@made_input
def heat_to_store(frame: Frame, asset: str, _: object) -> Flow:
    """The heat pump's `to_storage` for hot water. A series that names no `use` is taken to be that."""
    return sources.heat_to_store(frame, asset)


def _uses(use: str | None) -> list[str]:
    return use.split("+") if use else list(sources.USEFUL_ROLES)


@made_input
def plant_output(frame: Frame, subsystem: str | None, use: str | None) -> Flow:
    """The useful heat and cold that heat pumps, heaters, chillers and collectors make, and their part of the export."""

    def output(view: Frame) -> Flow:
        return Plant(view, subsystem).output(_uses(use))

    if subsystem:
        return with_stand_ins(frame, assets.keys_of(frame.site, "thermal_out", subsystem), output)
    return circuits.through_time(frame, output)


@made_input
def plant_electricity(frame: Frame, subsystem: str | None, use: str | None) -> Flow:
    """`system_electricity` or a subsystem's own meter, else the assets' `electricity_in`, `auxiliary` and `backup`."""
    keys = assets.keys_of(frame.site, "electricity_in" if subsystem else "system_electricity", subsystem)
    return with_stand_ins(frame, keys, lambda view: Plant(view, subsystem).electricity(_uses(use)))


@made_input
def driving_heat(frame: Frame, subsystem: str | None, _: object) -> Flow:
    """A subsystem's `thermal_in`, else that of the sorption chillers and desiccant units."""
    return Plant(frame, subsystem).driving_heat()


@made_input
def driven_output(frame: Frame, subsystem: str | None, _: object) -> Flow:
    """The `thermal_out` within the same boundary as `driving_heat`."""
    return Plant(frame, subsystem).driven_output()


@with_auxiliaries(id="cop_dhw", name="COP, hot water", use="dhw", sources=["HYSTORE TECH 1.3", "HYBUILD KPI.2"])
@with_auxiliaries(id="cop_cooling", name="COP, cooling", use="cooling", sources=_COOLING)
@with_auxiliaries(id="cop_heating", name="COP, heating", use="heating", sources=_HEATING)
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
def cop_dhw_before_storage(heat_to_store: Total, electricity_in: Total, auxiliary: OptionalTotal) -> Values:
    """Heat put into the hot-water store per unit of electricity, so without the store's losses."""
    return ratio(heat_to_store, of=electricity_in + auxiliary)


@plant_factor(id="spf_cooling", name="SPF, cooling", use="cooling", balances=["cold"])
@plant_factor(id="spf_dhw", name="SPF, hot water", use="dhw", balances=["heat"])
@plant_factor(id="spf_space_heating", name="SPF, space heating", use="heating", balances=["heat"])
@plant_factor(id="spf_heating", name="SPF, heating and hot water", use="heating+dhw", balances=["heat"])
@plant_factor(name="SPF")
def spf(plant_output: Total, plant_electricity: Total) -> Values:
    """Useful energy per unit of all the plant's electricity, backup heater included."""
    return ratio(plant_output, of=plant_electricity)


@plant_factor(
    name="SPF, thermal",
    formula=r"\frac{Q_{useful}}{Q_{driving}}",
    sources=["HYBUILD KPI.2"],
    undefined_when="no driving heat was used",
    balances=[],
)
def spf_thermal(driven_output: Total, driving_heat: Total) -> Values:
    """Useful energy per unit of the heat that drives the plant."""
    return ratio(driven_output, of=driving_heat)


@unit_factor(
    name="Renewable energy from the heat pump",
    unit="kWh",
    use="heating+dhw",
    formula=r"Q_{out} \left(1 - \frac{1}{SPF}\right) \text{ if } SPF > \frac{1.15}{0.455}",
    sources=["TRI-HP 2.13"],
    additive=True,
    undefined_when="heat was delivered without electricity",
    plausible=(0, np.inf),
)
def heat_pump_renewable_energy(
    unit_output: Total, electricity_in: Total, auxiliary: OptionalTotal, over: Over
) -> Values:
    """Ambient heat that counts as renewable under Directive 2018/2001. Each period is judged by its own SPF."""
    performance = ratio(unit_output, of=electricity_in + auxiliary)
    too_low = performance <= _LEAST_RENEWABLE_SPF
    wording = "The SPF of {spf:.2f} is not above {least:.2f}, so nothing counts."
    over.note(caution("below_threshold", wording, least=_LEAST_RENEWABLE_SPF), too_low, spf=performance)
    return np.where(too_low | (unit_output <= 0), 0.0, unit_output * (1 - 1 / performance))
