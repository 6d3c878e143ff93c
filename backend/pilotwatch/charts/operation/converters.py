"""Charts of heat pumps, CHP units, PV and collectors."""

from collections.abc import Callable
from functools import partial

import numpy as np

from pilotwatch.charts.operation.chart import Drawn, Line
from pilotwatch.grid.flow import combine
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.catalogue.running import is_start
from pilotwatch.kpis.daily import Daily
from pilotwatch.kpis.inputs import if_known
from pilotwatch.notes import info

_HEATING = "heating+dhw"
_LONGEST_RUN, _RUN_BIN = 240, 15  # minutes
_LOAD_BIN = 10  # % of the rated power
_FEWEST_STEPS = 3
_BY_DAY = info("by_day", "Each point is a day with readings for at least 90 % of it.")
_LIFT = info("lift", "The lift is the flow's temperature less the source's, weighted by heat. Standby doesn't count.")
_RUNS = info("whole_runs", "Of runs whose start and end were seen. The last bar has all of 4 h or more.")
_LOAD = info(
    "load_bins", "The steps are pooled by tenths of the rated power. One with a start or a stop counts as part load."
)


def _by_day(name: str, days: Daily, asset: str) -> Drawn:
    return Drawn("bars", CATALOGUE[name].unit, [Line(CATALOGUE[name].name, days.kpi(name, asset), days.periods.spans)])


def cop_by_lift(days: Daily, asset: str) -> Drawn:
    heat, source = days.flow("heat_alone", asset, _HEATING), days.flow("heat_source_temperature", asset)
    lift = days.mean(days.flow("flow_temperature", asset) - source, heat)
    output, used = days.totals(heat, days.flow("electricity_in", asset, _HEATING) * (heat.values != 0))
    line = Line("COP without auxiliaries", output / used, days.periods.spans, lift)
    return Drawn("points", "kWh/kWh", [line], "Lift (K)", [_BY_DAY, _LIFT, *source.notes])


def run_lengths(days: Daily, asset: str) -> Drawn:
    running = days.flow("running", asset)
    values = running.measured().values
    starts, breaks = np.flatnonzero(is_start(values)), np.append(np.flatnonzero(values != 1), len(values))
    ends = breaks[np.searchsorted(breaks, starts)]
    minutes = (ends - starts)[np.append(values, np.nan)[ends] == 0] * days.frame.step_hours * 60
    lows = np.arange(0.0, _LONGEST_RUN + 1, _RUN_BIN)
    counts = np.histogram(minutes, [*lows, np.inf])[0] * (1.0 if len(minutes) else np.nan)
    return Drawn("bars", "runs", [Line("Runs", counts, x=lows + _RUN_BIN / 2)], "Length (min)", [_RUNS, *running.notes])


def sun_yield(days: Daily, asset: str) -> Drawn:
    role = "electricity_out" if days.frame.site.assets[asset].type == "pv" else "thermal_out"
    sunshine = days.flow("irradiation", asset)
    made, sun = days.totals(days.flow(role, asset), sunshine)
    line = Line("Yield", np.where(sun > 0, made, np.nan), days.periods.spans, sun)
    return Drawn("points", "kWh", [line], "Irradiation (kWh/m²)", [_BY_DAY, *sunshine.notes])


def efficiency_by_load(days: Daily, asset: str) -> Drawn:
    power, fuel = days.flow("electricity_out", asset), days.flow("fuel_in", asset)
    outputs = {"Electric": power}
    for heat in if_known(days.frame, "thermal_out", asset):
        outputs["Total"] = power + heat
    load, lines = 100 * power.values / days.flow("rated_power", asset).values, []
    for name, output in outputs.items():
        runs = (combine(np.add, output, fuel).measured().values > 0) & (load >= _LOAD_BIN / 2) & (load < 200)
        pooled = partial(np.bincount, np.round(load[runs] / _LOAD_BIN).astype(int))
        efficiency = np.where(
            pooled() >= _FEWEST_STEPS, 100 * pooled(output.values[runs]) / pooled(fuel.values[runs]), np.nan
        )
        lines.append(Line(name, efficiency, x=pooled(load[runs]) / pooled()))
    return Drawn("points", "%", lines, "Load (% of the rated power)", [_LOAD])


MAKERS: dict[str, Callable[[Daily, str], Drawn]] = {
    **{one.__name__: one for one in (cop_by_lift, run_lengths, sun_yield, efficiency_by_load)},
    "carnot": partial(_by_day, "carnot_share"),
    "backup": partial(_by_day, "backup_share"),
    "starts": partial(_by_day, "starts_per_day"),
    "hours": partial(_by_day, "running_hours"),
}
