"""An asset's mode signal splits its meters by use. That is done on segments, so no mode is ever averaged."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pilotwatch.grid.days import Days
from pilotwatch.grid.meter import Interpreted, Readings
from pilotwatch.grid.segments import Segments, all_edges
from pilotwatch.grid.steps import to_days
from pilotwatch.site.model import Site
from pilotwatch.site.modes import Modes
from pilotwatch.site.roles import ROLES
from pilotwatch.site.series import Series
from pilotwatch.times import DAY, Floats, Instants, Mask

MEMORY = 7 * DAY  # for how long standby and defrosting count for the use that ran last


class Signal(NamedTuple):
    key: str
    modes: Modes


def serves_all_uses(site: Site, key: str) -> bool:
    """Whether it is a meter of an asset that names no `use`, with no meter beside it that does."""
    series = site.series[key]
    if series.asset not in site.assets or series.scenario or not (series.role and ROLES[series.role].takes_use):
        return False
    beside = (one for one in site.series.values() if (one.asset, one.role) == (series.asset, series.role))
    return not any(one.use for one in beside if not one.scenario)


def signal_of(site: Site, key: str) -> Signal | None:
    """The mode that splits this series."""
    for name, one in site.series.items():
        if one.modes and one.asset == site.series[key].asset and serves_all_uses(site, key):
            return Signal(name, one.modes)
    return None


def own_days(signal: Interpreted, modes: Modes | None, days: range, step: int) -> Days:
    """The signal's own steps. Each has the value that held longest."""
    start, end = days.start * DAY, days.stop * DAY
    edges = _pieces(start, end, step, signal.segments)
    values = signal.segments.at(edges[:-1])[0]
    pieces = pd.DataFrame({"step": (edges[:-1] - start) // step, "value": values, "length": np.diff(edges)})
    held = pieces.groupby(["step", "value"], as_index=False).sum()
    longest = held.sort_values("length", kind="stable").groupby("step")["value"].last()
    prevailing = longest.reindex(range((end - start) // step)).to_numpy(dtype=float).reshape(len(days), -1)

    is_new = (np.diff(values, prepend=np.nan) != 0) | (edges[:-1] % DAY == 0)
    is_unmapped = is_new & ~np.isnan(values) & ~np.isin(values, modes.known if modes else [])
    flagged = signal.flagged | {"unmapped": Readings(edges[:-1], values).where(is_unmapped)}
    found = to_days(replace(signal, flagged=flagged), days, step, False)
    return replace(found, values=np.where(found.quality > 0, prevailing[found.numbers - days.start], np.nan))


def layers(series: Series, meter: Segments, signal: Segments, modes: Modes, days: range, step: int) -> Floats:
    """For each day, its steps with cold counted as positive, and then each use's share of those steps."""
    start, end = days.start * DAY, days.stop * DAY
    edges = _pieces(start - MEMORY, end, step, meter, signal)
    use, is_running = _uses(edges[:-1], signal, modes)
    values, is_estimated = meter.at(edges[:-1])
    kept = (edges[:-1] >= start) & ~np.isnan(values)
    starts, lengths, values = edges[:-1][kept], np.diff(edges)[kept], values[kept]

    # A state is true at each instant. Any other reading says nothing of when in its time the energy flowed.
    is_new = (np.diff(np.searchsorted(meter.starts, starts, side="right"), prepend=-1) > 0) | (starts % DAY == 0)
    reading = np.cumsum(is_new | (series.kind == "state"))
    shares = _shares(reading, lengths, use[kept], is_running[kept], len(modes.uses))
    shares[:, is_estimated[kept] & (shares.max(axis=0, initial=0) < 1)] = np.nan

    parts = np.where(values == 0, 0.0, shares * values)
    if series.role == "thermal_out" and modes.cooling:
        parts[-1] = np.abs(parts[-1])
    whole = np.where(np.isnan(parts[0]), values, parts.sum(axis=0))

    place, count = (starts - start) // step, (end - start) // step
    with np.errstate(all="ignore"):
        weights = lengths / np.bincount(place, lengths, count)[place]
        mean, by_energy, by_time = (
            np.array([np.bincount(place, row * weights, count) for row in table]) for table in ([whole], parts, shares)
        )
        found = np.concatenate([mean, np.where(mean == 0, by_time, by_energy / mean)])
    return found.reshape(len(found), len(days), -1).swapaxes(0, 1).reshape(len(days), -1)


def _pieces(start: int, end: int, step: int, *every: Segments) -> Instants:
    """The edges of stretches in which neither the step nor any of the segments changes."""
    inside = [segments.clipped(start, end) for segments in every]
    return all_edges(np.arange(start, end + 1, step), *(edges for one in inside for edges in (one.starts, one.ends)))


def _uses(starts: Instants, signal: Segments, modes: Modes) -> tuple[NDArray[np.intp], Mask]:
    """For each piece, the place among `modes.uses` of the use that it counts for, or -1; and whether the unit runs."""
    values, day = signal.at(starts)[0], starts // DAY
    own = np.select([np.isin(values, getattr(modes, use)) for use in modes.uses], list(range(len(modes.uses))), -1)

    def last(among: Mask) -> NDArray[np.intp]:
        place = np.maximum.accumulate(np.where(among, np.arange(len(starts)), -1))
        return np.where((place >= 0) & (day - day[place] <= MEMORY // DAY), own[place], 0)

    defrosts, rests = np.isin(values, modes.defrost), np.isin(values, modes.standby)
    is_warm = np.isin(values, modes.heating + modes.dhw)
    return np.select([defrosts, rests], [last(is_warm), last(own >= 0)], own), (own >= 0) | defrosts


def _shares(reading: Instants, lengths: Instants, use: NDArray[np.intp], is_running: Mask, uses: int) -> Floats:
    """Each use's share of each piece's reading: by the time that it ran or, if none did, that it rested."""
    has_run = np.bincount(reading, is_running)[reading] > 0
    counted = np.where(is_running | ~has_run, lengths, 0)
    time = np.array([np.bincount(reading, counted * (use == one))[reading] for one in range(uses)])
    is_unknown = np.bincount(reading, use < 0)[reading] > 0
    return np.asarray(time / np.where(is_unknown, np.nan, time.sum(axis=0)))
