"""Time is cut into fixed blocks, and each block is interpreted from a fixed window of readings around it.

A rule may look at the whole window and at nothing else. So a block's steps don't depend on the order in which the
readings came or on what is rebuilt with it, and a new reading alters only the blocks whose window holds it.
"""

from dataclasses import dataclass

import numpy as np

from pilotwatch.grid.counters import Indices
from pilotwatch.grid.meter import Meter, Readings
from pilotwatch.times import DAY, Instants

_MARGIN = 4 * DAY
_REGISTER_CHANGES = 24  # more than any rule for counters looks back or ahead
_NEIGHBOURS = 12  # intervals, among which an error code stands out


@dataclass(frozen=True)
class Windows:
    """A window reaches `margin` beyond its block, and at least to the next reading and `changes` changes further."""

    block: int
    margin: int
    changes: int

    @classmethod
    def of(cls, meter: Meter) -> "Windows":
        interval, changes = meter.interval.longest, _REGISTER_CHANGES if meter.series.kind == "counter" else 0
        margin = min(meter.block, _MARGIN) if meter.has_habits else max(DAY, _NEIGHBOURS * interval)
        return cls(meter.block, margin, changes)

    def edges(self, start: int, end: int) -> Instants:
        """Of the blocks from `start` up to `end`."""
        return np.arange(start // self.block, (end - 1) // self.block + 2) * self.block

    def reach(self, readings: Readings, starts: Instants, ends: Instants) -> tuple[Indices, Indices]:
        """The places of the furthest readings that `changes` asks for; -1 or their number where there are too few."""
        values, count = readings.values, len(readings.times)
        is_new = np.ones(count, dtype=bool)
        if self.changes:
            is_new[1:] = (values[1:] != values[:-1]) & ~(np.isnan(values[1:]) & np.isnan(values[:-1]))
        runs = np.append(np.flatnonzero(is_new), count)
        before = np.searchsorted(runs, np.searchsorted(readings.times, starts) - 1, side="right") - self.changes
        after = np.searchsorted(runs, np.searchsorted(readings.times, ends), side="right") - 1 + self.changes
        return runs[np.maximum(before, 0)] - 1, runs[np.minimum(after, len(runs) - 1)]

    def cut(self, readings: Readings, edges: Instants) -> list[tuple[int, int, slice]]:
        """Each block's start, end and window. Blocks with the same window, as in a long gap, come as one."""
        firsts, lasts = self.reach(readings, edges[:-1], edges[1:])
        firsts = np.clip(firsts, 0, np.searchsorted(readings.times, edges[:-1] - self.margin))
        pasts = np.clip(lasts + 1, np.searchsorted(readings.times, edges[1:] + self.margin), len(readings.times))
        new = np.flatnonzero((np.diff(firsts, prepend=-1) != 0) | (np.diff(pasts, prepend=-1) != 0))
        starts, ends = edges[new].tolist(), edges[np.append(new[1:], -1)].tolist()
        return list(zip(starts, ends, map(slice, firsts[new].tolist(), pasts[new].tolist()), strict=True))
