"""A time zone as the table of its clock changes, for whole arrays of local times."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from pilotwatch import limits
from pilotwatch.formats.arrays import Integers
from pilotwatch.formats.stamps import Stamps
from pilotwatch.site.fields import check_timezone
from pilotwatch.times import DAY, SECOND, Instants, Mask

_LONG_AGO = -(2**62)


@dataclass(frozen=True)
class Zone:
    """Entry 0 of each array stands for the time before the first change."""

    name: str
    changes: Instants
    before: Integers  # the offset up to each change
    after: Integers

    @property
    def low(self) -> Integers:
        """The clock time at which each skipped or repeated range starts."""
        return np.asarray(self.changes + np.minimum(self.before, self.after))

    @property
    def high(self) -> Integers:
        return np.asarray(self.changes + np.maximum(self.before, self.after))

    def locate(self, clock: Integers) -> tuple[Integers, Mask]:
        """The latest change for each clock time, and whether the time lies in its range, both ends included."""
        change = np.searchsorted(self.low, clock, side="right") - 1
        return change, clock <= self.high[change]

    def first_instants(self, clock: Integers) -> Instants:
        """The instants at which the clock first shows these times, or jumps over them."""
        change, _ = self.locate(clock)
        within = clock < self.high[change]
        return np.asarray(clock - np.where(within, self.before[change], self.after[change]))

    def ends_after(self, starts: Instants, ends: Stamps) -> Instants:
        """The instants that end intervals. Of a time that the clock shows twice, it is the first after the start."""
        change, near = self.locate(ends.micros)
        early, late = ends.micros - self.before[change], ends.micros - self.after[change]
        repeated = self.before[change] > self.after[change]
        take_early = near & np.where(repeated, early > starts, ends.micros < self.high[change])
        return np.where(ends.local, np.where(take_early, early, late), ends.micros)


def fixed_zone(name: str, offset: int) -> Zone:
    return Zone(name, np.array([_LONG_AGO]), np.array([offset]), np.array([offset]))


@lru_cache(maxsize=64)
def named_zone(name: str) -> Zone:
    info = ZoneInfo(check_timezone(name))

    def offset(second: int) -> int:
        shift = datetime.fromtimestamp(second, info).utcoffset()
        return int(shift.total_seconds()) * SECOND if shift else 0

    step = 5 * DAY // SECOND  # no zone has changed its clock twice within this
    table = [(_LONG_AGO, offset(0), offset(0))]
    for second in range(step, int(limits.LATEST_TIME.timestamp()), step):
        if offset(second) != (before := table[-1][2]):
            earlier, later = second - step, second
            while later - earlier > 1:
                middle = (earlier + later) // 2
                earlier, later = (middle, later) if offset(middle) == before else (earlier, middle)
            table.append((later * SECOND, before, offset(later)))
    changes, befores, afters = np.array(table, dtype=np.int64).T
    return Zone(name, changes, befores, afters)
