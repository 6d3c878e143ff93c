"""The exchange with the grid: its peaks, and its direction over time."""

from functools import partial

import numpy as np

from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import (
    OptionalSteps,
    Parameter,
    Peak,
    Steps,
    Total,
    Values,
    percent,
    relative_reduction,
)
from pilotwatch.kpis.periods import Over

kpi = partial(definition.kpi, group="Electricity and the grid")
share = partial(kpi, unit="%", plausible=(0, 100))

_ROUNDING = 1e-9  # kW; far below any meter's resolution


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


@kpi(name="Dimension rate", unit="kW", formula=r"\max_t (P_{export} - P_{import})", sources=["TRI-HP 2.7"])
def dimension_rate(grid_export: Steps, grid_import: Steps, over: Over) -> Values:
    """The highest net export of any step. It is negative if the site always imports."""
    return over.peak(grid_export - grid_import)


@share(name="Demand factor", formula=r"\frac{\max_t P_{demand}}{P_{connected}}", sources=["HYBUILD table 4"])
def demand_factor(electricity_demand: Peak, connected_load: Parameter) -> Values:
    """The peak demand as a share of the connected load."""
    return percent(electricity_demand, of=connected_load)
