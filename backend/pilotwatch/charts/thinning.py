"""A series over any window in a few thousand points. Nothing is averaged away: the extremes stay, and so do gaps."""

from dataclasses import dataclass

import numpy as np

from pilotwatch.grid.days import ESTIMATED, Days
from pilotwatch.grid.meter import Readings
from pilotwatch.grid.segments import Segments
from pilotwatch.times import Mask


@dataclass(frozen=True)
class Thinned:
    segments: Segments
    gap_after: Mask
    is_whole: bool  # nothing was left out


def overlapping(segments: Segments, start: int, end: int) -> Segments:
    return segments.where((segments.ends > start) & (segments.starts < end))


def from_readings(readings: Readings) -> Segments:
    """For a series with no `kind`: each reading stands until the next, or for twice the usual spacing."""
    times, spacing = readings.times, np.diff(readings.times)
    usual = int(np.median(spacing)) if len(spacing) else 1
    ends = np.minimum(np.append(times[1:], times[-1:] + usual), times + 2 * usual)
    return Segments(times, ends, readings.values, np.zeros(len(times), dtype=bool))


def from_days(days: Days, step: int) -> Segments:
    """The steps, with each day's lowest and highest reading in place of their steps' means."""
    if not len(days):
        return Segments(days.numbers, days.numbers, np.empty(0), np.empty(0, dtype=bool))
    values, estimated, starts = days.values, days.quality == ESTIMATED, days.starts(step)
    # Each step is two halves, since both extremes may lie in one step.
    halves = np.repeat(values[:, :, None], 2, axis=2)
    extremes = days.extremes.reshape(-1, 2, 2)
    for half in (0, 1):
        rows = np.flatnonzero(np.isfinite(extremes[:, half, 1]))
        places = extremes[rows, half, 0].astype(int)
        halves[rows, places, half] = extremes[rows, half, 1]
    twice = np.repeat(starts.ravel(), 2)
    found = Segments(twice, twice + step, halves.ravel(), np.repeat(estimated.ravel(), 2))
    is_repeat = np.zeros(halves.shape, dtype=bool)
    is_repeat[:, :, 1] = halves[:, :, 0] == halves[:, :, 1]
    return found.where(~np.isnan(found.values) & ~is_repeat.ravel())


def thin(segments: Segments, points: int) -> Thinned:
    """At most `points`: the lowest and highest of each slice of time, and both edges of each gap wider than one."""
    count = len(segments.starts)
    if count == 0:
        return Thinned(segments, np.zeros(0, dtype=bool), True)
    gaps = np.append(segments.starts[1:] - segments.ends[:-1], 0)
    if count <= points:
        return Thinned(segments, gaps > 0, True)
    width = (segments.ends[-1] - segments.starts[0]) // (points // 2 - 1) + 1
    while True:
        slices = (segments.starts - segments.starts[0]) // width
        order = np.lexsort((segments.values, slices))
        firsts = np.flatnonzero(np.diff(slices, prepend=-1))
        wide = np.flatnonzero(gaps >= width)
        keep = np.zeros(count, dtype=bool)
        keep[np.concatenate([order[firsts], order[firsts - 1], wide, wide + 1, [0, count - 1]])] = True
        if keep.sum() <= points:
            return Thinned(segments.where(keep), (gaps >= width)[keep], False)
        width += width // 2 + 1
