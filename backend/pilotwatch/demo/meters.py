"""From a model's flows to the readings that its meters send, faults included."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from pilotwatch.demo.equipment import Flows
from pilotwatch.demo.world import World
from pilotwatch.grid.meter import Meter
from pilotwatch.site.model import Site
from pilotwatch.site.series import Series
from pilotwatch.times import DAY, HOUR, Floats

DECIMALS = 4

_FIRST_REGISTER = 1000.0


@dataclass(frozen=True)
class Fault:
    kind: Literal["gap", "reset", "stuck"]
    series: str | None  # None: all of them
    day: float  # after the start of the future; negative in the baseline year
    hours: float = 0


def read_meters(world: World, flows: Flows, faults: Iterable[Fault]) -> pd.DataFrame:
    """A row for each step's start, by its instant, and a column for each series. NaN is no reading."""
    site, times = world.site, world.times
    columns = {key: _readings(world, series, flows[key]) for key, series in site.series.items() if not series.formula}
    for fault in faults:
        start = times[world.is_new][0] + int(fault.day * DAY)
        first, last = np.searchsorted(times, [start, start + int(fault.hours * HOUR)])
        for key in [fault.series] if fault.series else columns:
            if fault.kind == "reset":
                columns[key][first:] -= columns[key][first]
            elif fault.kind == "stuck":
                columns[key][first:last] = columns[key][first]
            elif site.series[key].kind != "state":  # a lost change would falsify all that follows
                columns[key][first:last] = np.nan
    return pd.DataFrame(columns, index=times).round(DECIMALS)


def _readings(world: World, series: Series, flow: Floats) -> Floats:
    site, times = world.site, world.times
    values = flow / site.to_grid_unit(series).factor
    steps = site.interval_of(series).fixed // site.step_length
    is_due = np.arange(len(times)) % steps == 0
    first, last = Meter(site, series).active
    if series.kind == "counter":
        values = _FIRST_REGISTER + np.append(0, np.cumsum(values[:-1])) * world.step_hours
    elif series.kind == "state":
        is_due = (np.diff(values, prepend=np.nan) != 0) | (times == first)
    elif series.kind in ("mean", "interval"):
        amount = steps * world.step_hours if series.kind == "interval" else 1
        values = np.repeat(values.reshape(-1, steps).mean(axis=1), steps) * amount
        if series.stamp == "end":
            values, first = np.append(np.full(steps, np.nan), values[:-steps]), first + 1
    return np.where(is_due & (times >= first) & (times <= last), values, np.nan)


def registers_at(site: Site, table: pd.DataFrame, instant: int) -> dict[str, float]:
    """What the counters that are in service show between two steps."""
    near = table.loc[instant - DAY : instant + DAY]
    found = {}
    for key, column in near.items():
        known = column.dropna()
        if site.series[str(key)].kind == "counter" and len(known) and known.index[0] <= instant <= known.index[-1]:
            found[str(key)] = round(float(np.interp(instant, known.index, known)), DECIMALS)
    return found
