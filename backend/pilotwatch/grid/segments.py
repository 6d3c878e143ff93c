"""Every kind of reading comes down to segments: stretches of time with one constant rate or level."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from pilotwatch.times import Floats, Instants, Mask


@dataclass(frozen=True)
class Segments:
    """In order, and not overlapping. Time that none covers is a gap."""

    starts: Instants
    ends: Instants
    values: Floats
    estimated: Mask

    @classmethod
    def measured(cls, starts: Instants, ends: Instants, values: Floats) -> Self:
        return cls(starts, ends, values, np.zeros(len(starts), dtype=bool))

    @classmethod
    def merged(cls, *parts: "Segments") -> Self:
        """The parts must not overlap."""
        columns = [np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(cls)]
        order = np.argsort(columns[0], kind="stable")
        return cls(*(column[order] for column in columns))

    def where(self, keep: Mask | slice) -> Self:
        return type(self)(self.starts[keep], self.ends[keep], self.values[keep], self.estimated[keep])

    def clipped(self, start: int, end: int) -> Self:
        cut = replace(self, starts=np.maximum(self.starts, start), ends=np.minimum(self.ends, end))
        return cut.where(cut.starts < cut.ends)

    def rejoined(self, cuts: Instants) -> Self:
        """With the two halves of a segment that was cut at one of these instants as one again."""
        is_half = (self.starts[1:] == self.ends[:-1]) & np.isin(self.starts[1:], cuts)
        is_half &= (self.values[1:] == self.values[:-1]) & (self.estimated[1:] == self.estimated[:-1])
        if not is_half.any():
            return self
        return replace(self.where(np.append(True, ~is_half)), ends=self.ends[np.append(~is_half, True)])

    def at(self, instants: Instants) -> tuple[Floats, Mask]:
        """The value at each instant, NaN in a gap, and whether it is estimated."""
        if len(self.starts) == 0:
            return np.full(len(instants), np.nan), np.zeros(len(instants), dtype=bool)
        place = np.maximum(np.searchsorted(self.starts, instants, side="right") - 1, 0)
        inside = (instants >= self.starts[place]) & (instants < self.ends[place])
        return np.where(inside, self.values[place], np.nan), inside & self.estimated[place]

    def without(self, ranges: Sequence[tuple[int, int]]) -> Self:
        if not ranges:
            return self
        edges = all_edges(self.starts, self.ends, np.array(ranges, dtype=np.int64).ravel())
        pieces = type(self)(edges[:-1], edges[1:], *self.at(edges[:-1]))
        return pieces.where(~np.isnan(pieces.values) & ~within(pieces.starts, ranges))


def all_edges(*instants: Instants) -> Instants:
    """The distinct instants, in order. The inputs are sorted, which a stable sort merges in one pass."""
    edges = np.sort(np.concatenate(instants), kind="stable")
    return edges[np.diff(edges, prepend=edges[:1] - 1) > 0]


def within(instants: Instants, ranges: Sequence[tuple[int, int]]) -> Mask:
    inside = np.zeros(len(instants), dtype=bool)
    for start, end in ranges:
        inside |= (instants >= start) & (instants < end)
    return inside
