"""Local days, weeks, months and years, and sums over all of them at once."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pilotwatch import limits
from pilotwatch.errors import InvalidInput
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import Note
from pilotwatch.rows import Span
from pilotwatch.site.model import Site
from pilotwatch.times import Floats, Instants, Mask, from_wall_clock, iso, wall_clock

By = Literal["total", "year", "month", "week", "day"]

_FREQUENCIES = {"year": "YS", "month": "MS", "week": "W-MON", "day": "D"}


def on_step(site: Site, instant: int) -> int:
    """The first step edge at or after an instant: a step belongs to the window in which it starts."""
    return -(-instant // site.step_length) * site.step_length


def window_of(site: Site, span: tuple[int, int] | None, start: str | None, end: str | None) -> tuple[int, int] | None:
    """On step edges. An end that isn't given is that of the data's `span`; None if that leaves nothing."""
    first = (span[0] if span else None) if start is None else on_step(site, site.instant(start))
    last = (span[1] if span else None) if end is None else on_step(site, site.instant(end))
    if first is not None and last is not None and first < last:
        return first, last
    if start is not None and end is not None:
        raise InvalidInput(f"`to` must be at least one step ({site.step}) after `from`; it is not included")
    return None


def last_year(site: Site, end: int) -> tuple[int, int]:
    """The twelve months up to `end`."""
    clock = wall_clock(np.array([end]), site.timezone) - pd.DateOffset(years=1)
    return on_step(site, int(from_wall_clock(clock, site.timezone)[0])), end


@dataclass(frozen=True, eq=False)
class Periods:
    site: Site
    edges: Instants
    is_trend: bool = False  # by month, week or day: a yearly figure is then that period's rate

    @classmethod
    def cut(cls, site: Site, start: int, end: int, by: By) -> "Periods":
        """The first and last period are cut short where the window ends. Weeks start on Monday."""
        inner = np.empty(0, dtype=np.int64)
        if by != "total":
            first, last = wall_clock(np.array([start, end]), site.timezone)
            calendar = pd.date_range(first.normalize(), last, freq=_FREQUENCIES[by])
            inner = np.unique(from_wall_clock(calendar, site.timezone))
        if len(inner) > limits.PERIODS:
            raise InvalidInput(f"that is {len(inner):,} {by}s, and the limit is {limits.PERIODS:,}; narrow the window")
        return cls(
            site, np.concatenate([[start], inner[(inner > start) & (inner < end)], [end]]), by not in ("total", "year")
        )

    def __len__(self) -> int:
        return len(self.edges) - 1

    @property
    def steps(self) -> Floats:
        return np.diff(self.edges) / self.site.step_length

    @cached_property
    def years(self) -> Floats:
        """Each period's length in calendar years, so that a leap year is exactly 1."""
        clock = wall_clock(self.edges, self.site.timezone)
        year_on = from_wall_clock(clock[:-1] + pd.DateOffset(years=1), self.site.timezone)
        years: Floats = np.diff(self.edges) / (year_on - self.edges[:-1])
        for place in np.flatnonzero(years > 1).tolist():
            whole = round(years[place])
            if clock[place] + pd.DateOffset(years=whole) == clock[place + 1]:
                years[place] = whole
        return years

    @cached_property
    def spans(self) -> list[Span]:
        labels = [iso(edge, self.site.timezone) for edge in self.edges]
        return [{"from": start, "to": end} for start, end in pairwise(labels)]


class Over:
    """Reduces step values to one figure per period, over the steps that count."""

    def __init__(self, frame: Frame, periods: Periods, counted: Mask, asset: str | None = None) -> None:
        self.frame, self.asset, self.counted = frame, asset, counted
        self.site, self.step_hours = frame.site, frame.step_hours
        self._periods, self._cuts = periods, np.searchsorted(frame.times, periods.edges)
        self._left_out = np.flatnonzero(~counted)
        self.steps = np.diff(self._cuts - np.searchsorted(self._left_out, self._cuts)).astype(np.float64)
        self.notes: dict[int, list[Note]] = {}  # by period

    @property
    def period_of_step(self) -> NDArray[np.intp]:
        return np.searchsorted(self._periods.edges, self.frame.times, side="right") - 1

    def note(self, note: Note, where: Mask | bool = True, **columns: Floats) -> None:
        """Add a note to the figures of some periods, each with its own value of the `columns`."""
        for place in np.flatnonzero(np.broadcast_to(where, len(self._periods))).tolist():
            own = ((name, float(column[place])) for name, column in columns.items())
            self.notes.setdefault(place, []).append(replace(note, figures=(*note.figures, *own)))

    def count(self, condition: Mask) -> Floats:
        """The number of counted steps in which the condition holds."""
        return self.number(condition & self.counted)

    def number(self, steps: Mask) -> Floats:
        """The number of these steps, counted or not."""
        return np.diff(np.searchsorted(np.flatnonzero(steps), self._cuts)).astype(np.float64)

    def weighted_mean(self, values: NDArray[Any], weights: NDArray[Any]) -> Floats:
        weight = self.total(weights)
        return self.total(np.where(weights > 0, values * weights, 0.0)) / np.where(weight > 0, weight, np.nan)

    @property
    def hours(self) -> Floats:
        return self.steps * self.step_hours

    @property
    def years(self) -> Floats:
        """The counted time, in years."""
        return self._periods.years * self.steps / self._periods.steps

    def total(self, rates: Floats) -> Floats:
        """The integral: kW become kWh."""
        return self._reduce(np.add, rates, 0.0) * self.step_hours

    def mean(self, values: NDArray[Any]) -> Floats:
        return self._reduce(np.add, values, 0.0) / np.where(self.steps > 0, self.steps, np.nan)

    def peak(self, values: Floats) -> Floats:
        return self._reduce(np.maximum, values, -np.inf)

    def share(self, condition: Mask) -> Floats:
        """The percentage of the time for which the condition holds."""
        return 100 * self.count(condition) / np.where(self.steps > 0, self.steps, np.nan)

    def _reduce(self, operation: np.ufunc, values: NDArray[Any], neutral: float) -> Floats:
        steps = np.broadcast_to(np.asarray(values, dtype=np.float64), self.counted.shape)
        if len(self._left_out):
            steps = steps.copy()
            steps[self._left_out] = neutral
        reduced, has_steps = np.full(len(self._periods), neutral), np.diff(self._cuts) > 0
        reduced[has_steps] = operation.reduceat(steps[: self._cuts[-1]], self._cuts[:-1][has_steps])
        return reduced
