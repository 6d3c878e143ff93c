"""A quantity over a frame's steps, with what is known about its quality."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import reduce
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pilotwatch.notes import Absent, Note
from pilotwatch.times import Floats, Mask

IS_ESTIMATED, IS_SUSPECT = 1, 2
IS_OUTLIER = 8  # suspect for being far outside its series' range, and not for being stuck
HIDES_PEAK = 4  # of a cost: its month's peak was not measured


@dataclass(frozen=True)
class Flow:
    values: Floats  # kW for energy; NaN where missing
    marks: NDArray[np.uint8]
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, values: Floats) -> Self:
        return cls(values, np.zeros(len(values), dtype=np.uint8))

    def noting(self, *notes: Note) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def take(self, places: NDArray[np.intp]) -> Self:
        """The steps at `places`; -1 is a missing step."""
        values, marks = np.append(self.values, np.nan), np.append(self.marks, np.uint8(0))
        return replace(self, values=values[places], marks=marks[places])

    def __add__(self, other: "Flow") -> "Flow":
        return combine(np.add, self, other)

    def __sub__(self, other: "Flow") -> "Flow":
        return combine(np.subtract, self, other)

    def __mul__(self, other: "Flow | Floats | Mask | float") -> "Flow":
        if isinstance(other, Flow):
            return combine(np.multiply, self, other)
        return replace(self, values=self.values * other)

    def measured(self) -> Self:
        """Without the estimated steps, which say nothing about any one moment."""
        return replace(self, values=np.where(self.marks & IS_ESTIMATED, np.nan, self.values))

    def positive(self) -> Self:
        return replace(self, values=np.maximum(self.values, 0)) if (self.values < 0).any() else self

    def negative(self) -> Self:
        """The size of the negative part."""
        return replace(self, values=np.maximum(-self.values, 0))


def combine(formula: Callable[..., Floats], *flows: Flow) -> Flow:
    """Apply a formula step by step. The result inherits every mark and note."""
    marks = reduce(np.bitwise_or, (flow.marks for flow in flows))
    notes = tuple(dict.fromkeys(note for flow in flows for note in flow.notes))
    return Flow(formula(*(flow.values for flow in flows)), marks, notes)


def total(flows: Iterable[Flow]) -> Flow:
    """Missing where any part is."""
    first, *others = flows
    return combine(_sum, first, *others) if others else first


def _sum(first: Floats, second: Floats, *others: Floats) -> Floats:
    values = first + second
    for more in others:
        values += more
    return values


def present(*lookups: Callable[[], Flow]) -> list[Flow]:
    """The flows that the site has. One that it has and doesn't meter is still a missing input."""
    flows = []
    for lookup in lookups:
        try:
            flows.append(lookup())
        except Absent:
            continue
    return flows


def chosen(condition: Mask, first: Flow, second: Flow) -> Flow:
    """The first where the condition holds, else the second, each with its own marks."""
    values, marks = np.where(condition, first.values, second.values), np.where(condition, first.marks, second.marks)
    return Flow(values, marks, tuple(dict.fromkeys(first.notes + second.notes)))


def times(energy: Flow, per_kwh: Flow) -> Flow:
    """Where there is no energy, what it would have held needn't be known."""
    return combine(lambda used, each: np.where(used == 0, 0.0, used * each), energy, per_kwh)


def per(amount: Flow, whole: Flow) -> Flow:
    """The amount for each unit of the whole; 0 in a step where that is not above zero."""
    with np.errstate(all="ignore"):
        return combine(lambda amounts, wholes: np.where(wholes <= 0, 0.0, amounts / wholes), amount, whole)


def pro_rata(amount: Flow, part: Flow, whole: Flow, when_idle: float = 0.0) -> Flow:
    """The part's share of an amount, step by step. `when_idle` is its share in a step where the whole is zero."""

    def share(amounts: Floats, parts: Floats, wholes: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return amounts * np.where(wholes <= 0, when_idle, np.clip(parts / wholes, 0, 1))

    return combine(share, amount, part, whole)
