"""One series' part of the grid: its UTC days, one to a row."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pilotwatch.times import DAY, Floats, Instants, Mask

MISSING, MEASURED, ESTIMATED = 0, 1, 2


@dataclass(frozen=True)
class Days:
    """In order. Only the days that have a step or a flag."""

    numbers: Instants  # days since 1970
    values: Floats  # each step's mean rate or level, NaN where missing
    quality: NDArray[np.uint8]
    parts: Floats | None  # of a signed flow, the mean of its positive part; of a split one, see `modes.layers`
    extremes: Floats  # of the readings themselves: the step of the lowest, its value, and the same for the highest
    flags: Mapping[int, list[dict[str, Any]]]  # by day, per reason: how many readings, the first and last, a value

    def __len__(self) -> int:
        return len(self.numbers)

    def starts(self, step: int) -> Instants:
        """Of every step, in the shape of `values`."""
        return self.numbers[:, None] * DAY + np.arange(0, DAY, step)

    def rows(self, which: Mask | slice) -> "Days":
        numbers = self.numbers[which]
        parts = None if self.parts is None else self.parts[which]
        flags = {number: self.flags[number] for number in sorted(self.flags.keys() & set(numbers.tolist()))}
        return Days(numbers, self.values[which], self.quality[which], parts, self.extremes[which], flags)

    def between(self, first: int, last: int) -> "Days":
        """Both days included."""
        return self.rows(slice(*np.searchsorted(self.numbers, [first, last + 1])))


NO_DAYS = Days(np.empty(0, np.int64), np.empty((0, 1)), np.empty((0, 1), np.uint8), None, np.empty((0, 4)), {})

Grid = Mapping[str, Days]


def differing(old: Days, new: Days) -> Instants:
    """The numbers of the days that only one has, or that are not the same in both."""
    both, in_old, in_new = np.intersect1d(old.numbers, new.numbers, assume_unique=True, return_indices=True)
    is_same = np.array([old.flags.get(number) == new.flags.get(number) for number in both.tolist()], dtype=bool)
    for name in ("values", "quality", "parts", "extremes"):
        if len(both) and getattr(new, name) is not None:
            one, other = getattr(old, name)[in_old], getattr(new, name)[in_new]
            is_same &= ((one == other) | (np.isnan(one) & np.isnan(other))).reshape(len(both), -1).all(axis=1)
    return np.setdiff1d(np.union1d(old.numbers, new.numbers), both[is_same], assume_unique=True)


def joined(stretches: Iterable[Days]) -> Days:
    """Stretches that follow each other, as one."""
    parts = [part for part in stretches if len(part)]
    if len(parts) < 2:
        return parts[0] if parts else NO_DAYS
    inner = [part.parts for part in parts if part.parts is not None]
    return Days(
        np.concatenate([part.numbers for part in parts]),
        np.concatenate([part.values for part in parts]),
        np.concatenate([part.quality for part in parts]),
        np.concatenate(inner) if inner else None,
        np.concatenate([part.extremes for part in parts]),
        {number: flags for part in parts for number, flags in part.flags.items()},
    )
