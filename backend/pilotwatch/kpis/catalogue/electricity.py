"""Electricity and the grid."""

from functools import partial

import numpy as np

from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import (
    OptionalSteps,
    Peak,
    Steps,
    Total,
    Values,
    percent,
    relative_increase,
    relative_reduction,
)
from pilotwatch.kpis.periods import Over

kpi = partial(definition.kpi, group="Electricity and the grid")
share = partial(kpi, unit="%", plausible=(0, 100))

_ROUNDING = 1e-9  # kW; far below any meter's resolution


@share(
    name="Self-consumption",
    better="higher",
    formula=r"\frac{E_{gen} - E_{export}}{E_{gen}}",
    variation=relative_increase,
    sources=["HYSTORE EN 2"],
    undefined_when="nothing was generated",
)
def self_consumption(generation: Total, grid_export: Total) -> Values:
    """Share of the electricity generated on site that is used or stored there."""
    return percent(generation - grid_export, of=generation)


@share(
    name="Self-sufficiency",
    better="higher",
    formula=r"\frac{E_{demand} - E_{import}}{E_{demand}}",
    variation=relative_increase,
    sources=["HYSTORE EN 3"],
    departure="HYSTORE divides the variation by the baseline self-consumption; we use the baseline self-sufficiency.",
    undefined_when="there was no demand",
)
def self_sufficiency(electricity_demand: Total, grid_import: Total) -> Values:
    """Share of the electricity demand that the grid did not have to supply."""
    return percent(electricity_demand - grid_import, of=electricity_demand)


@kpi(
    name="Peak import",
    unit="kW",
    better="lower",
    formula=r"\max_t P_{import}",
    variation=relative_reduction,
    sources=["HYSTORE EN 4.3", "TRI-HP 2.7"],
)
def peak_import(grid_import: Peak) -> Values:
    """The highest mean import of any step. Its variation is the peak-load reduction."""
    return grid_import


@kpi(
    name="Peak export",
    unit="kW",
    better="lower",
    formula=r"\max_t P_{export}",
    variation=relative_reduction,
    sources=["TRI-HP 2.7"],
)
def peak_export(grid_export: Peak) -> Values:
    """The highest mean export of any step."""
    return grid_export


@kpi(
    name="Peak import per step",
    unit="kWh",
    better="lower",
    formula=r"\max_t E_{import}",
    sources=["HYSTORE TECH 5.1"],
)
def peak_import_energy(grid_import: Peak, over: Over) -> Values:
    """The most energy imported in one step."""
    return grid_import * over.step_hours


@kpi(
    name="Peak export per step",
    unit="kWh",
    better="lower",
    formula=r"\max_t E_{export}",
    sources=["HYSTORE TECH 5.1"],
)
def peak_export_energy(grid_export: Peak, over: Over) -> Values:
    """The most energy exported in one step."""
    return grid_export * over.step_hours


@share(
    name="Load cover factor",
    better="higher",
    formula=r"\frac{\sum_t \max(0, \min(P_{PV} - P_{battery}, P_{demand}))}{\sum_t P_{demand}}",
    sources=["TRI-HP 2.5"],
    departure="Each step is floored at 0: a battery charged from the grid doesn't take away cover.",
    undefined_when="there was no demand",
)
def load_cover_factor(
    pv_generation: Steps,
    electricity_demand: Steps,
    battery_charge: OptionalSteps,
    battery_discharge: OptionalSteps,
    over: Over,
) -> Values:
    """Share of the demand met, in the same step, by PV and the battery."""
    battery = battery_charge - battery_discharge
    covered = np.maximum(np.minimum(pv_generation - battery, electricity_demand), 0)
    return percent(over.total(covered), of=over.total(electricity_demand))


@share(
    name="Supply cover factor",
    better="higher",
    formula=r"\frac{\sum_t \max(0, \min(P_{PV}, P_{demand} + P_{battery}))}{\sum_t P_{PV}}",
    sources=["TRI-HP 2.6"],
    departure="Each step is floored at 0: a battery discharged to the grid doesn't take away cover.",
    undefined_when="the PV generated nothing",
)
def supply_cover_factor(
    pv_generation: Steps,
    electricity_demand: Steps,
    battery_charge: OptionalSteps,
    battery_discharge: OptionalSteps,
    over: Over,
) -> Values:
    """Share of the PV generation taken, in the same step, by the demand and the battery."""
    battery = battery_charge - battery_discharge
    covered = np.maximum(np.minimum(pv_generation, electricity_demand + battery), 0)
    return percent(over.total(covered), of=over.total(pv_generation))


@kpi(name="Net export", unit="kWh", formula=r"E_{export} - E_{import}", sources=["TRI-HP 2.7"], additive=True)
def net_export(grid_export: Total, grid_import: Total) -> Values:
    """What the site fed to the grid, less what it took."""
    return grid_export - grid_import


@share(name="Time importing", formula=r"\frac{N(P_{import} - P_{export} > d)}{N}", sources=["TRI-HP 2.7"])
def time_importing(grid_import: Steps, grid_export: OptionalSteps, over: Over) -> Values:
    """Share of the steps with a net import beyond the dead band d, `parameters.dead_band`."""
    return over.share(grid_import - grid_export > over.site.parameters.dead_band + _ROUNDING)


@share(name="Time exporting", formula=r"\frac{N(P_{export} - P_{import} > d)}{N}", sources=["TRI-HP 2.7"])
def time_exporting(grid_import: Steps, grid_export: OptionalSteps, over: Over) -> Values:
    """Share of the steps with a net export beyond the dead band d, `parameters.dead_band`."""
    return over.share(grid_export - grid_import > over.site.parameters.dead_band + _ROUNDING)


@share(name="Time balanced", formula=r"\frac{N(|P_{export} - P_{import}| \le d)}{N}", sources=["TRI-HP 2.7"])
def time_balanced(grid_import: Steps, grid_export: OptionalSteps, over: Over) -> Values:
    """Share of the steps with a net exchange inside the dead band d, `parameters.dead_band`."""
    return over.share(np.abs(grid_export - grid_import) <= over.site.parameters.dead_band + _ROUNDING)
