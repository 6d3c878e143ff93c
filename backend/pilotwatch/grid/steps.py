"""Segments become regular steps, kept one UTC day to a row."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pilotwatch.grid.days import ESTIMATED, MEASURED, Days
from pilotwatch.grid.meter import Interpreted, Readings
from pilotwatch.grid.segments import Segments, all_edges
from pilotwatch.times import DAY


def to_days(meter: Interpreted, days: range, step: int, signed: bool) -> Days:
    start, end = days.start * DAY, days.stop * DAY
    arrays = _integrate(meter.segments.clipped(start, end), start, end, step)
    values, positive, quality, lows, highs = (array.reshape(len(days), -1) for array in arrays)
    extremes = np.column_stack([lows.argmin(axis=1), lows.min(axis=1), highs.argmax(axis=1), highs.max(axis=1)])
    numbers, flags = np.arange(days.start, days.stop), _flags_by_day(meter.flagged)
    every = Days(numbers, values, quality, positive if signed else None, extremes, flags)
    return every.rows(quality.any(axis=1) | np.isin(numbers, list(flags)))


def _integrate(segments: Segments, start: int, end: int, step: int) -> tuple[NDArray[Any], ...]:
    """A step's value is the mean over its covered part, if that is at least half of it.

    Each step is summed from its own pieces. A running total would let one huge value blur all later steps.
    """
    count = (end - start) // step
    edges = all_edges(segments.starts, segments.ends, np.arange(start, end + 1, step))
    values, estimated = segments.at(edges[:-1])
    known = ~np.isnan(values)
    values, estimated = values[known], estimated[known]
    place, length = (edges[:-1][known] - start) // step, np.diff(edges)[known]

    covered = np.bincount(place, length, count)
    present = 2 * covered >= step
    weight = length / covered[place]
    mean = np.where(present, np.bincount(place, values * weight, count), np.nan)
    positive = np.where(present, np.bincount(place, np.maximum(values, 0) * weight, count), np.nan)
    quality = np.where(np.bincount(place, estimated, count) > 0, ESTIMATED, MEASURED) * present
    lows, highs = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(lows, place, values)
    np.maximum.at(highs, place, values)
    return mean, positive, quality.astype(np.uint8), lows, highs


def _flags_by_day(flagged: dict[str, Readings]) -> dict[int, list[dict[str, Any]]]:
    flags: dict[int, list[dict[str, Any]]] = {}
    for reason, readings in sorted(flagged.items()):
        days, firsts, counts = np.unique(readings.times // DAY, return_index=True, return_counts=True)
        for day, first, count in zip(days.tolist(), firsts.tolist(), counts.tolist(), strict=True):
            value = float(readings.values[first])
            flags.setdefault(day, []).append(
                {
                    "reason": reason,
                    "count": count,
                    "first": int(readings.times[first]),
                    "last": int(readings.times[first + count - 1]),
                    "value": None if np.isnan(value) else value,
                }
            )
    return flags
