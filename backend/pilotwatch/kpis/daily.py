"""A site day by day, for the charts and checks of its plant."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pilotwatch.grid.flow import IS_SUSPECT, Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.engine import Bound
from pilotwatch.kpis.inputs import find
from pilotwatch.kpis.periods import Over, Periods
from pilotwatch.kpis.rows import LOW_COVERAGE
from pilotwatch.notes import MissingInput
from pilotwatch.times import HOUR, Floats, Mask


@dataclass(frozen=True)
class Daily:
    """A day is NaN unless nearly all of it is known, and nothing in it is suspect."""

    frame: Frame
    periods: Periods

    @classmethod
    def of(cls, frame: Frame, start: int, end: int) -> "Daily":
        return cls(frame, Periods.cut(frame.site, start, end, "day"))

    def __len__(self) -> int:
        return len(self.periods)

    @cached_property
    def is_whole(self) -> Mask:
        return np.asarray(np.diff(self.periods.edges) >= 23 * HOUR)

    @cached_property
    def hours(self) -> Floats:
        return np.diff(self.periods.edges) / HOUR

    def flow(self, name: str, asset: str | None = None, use: str | None = None) -> Flow:
        """One whose set-up is in doubt says nothing of the plant."""
        flow = find(self.frame, name, asset, use)
        if doubts := [note for note in flow.notes if note.severity == "doubt"]:
            raise MissingInput(*doubts)
        return flow

    def over(self, *flows: Flow) -> tuple[Over, Floats]:
        """Over the steps that all have, and 1 or NaN for each day."""
        counted = np.all([~np.isnan(flow.values) & (flow.marks & IS_SUSPECT == 0) for flow in flows], axis=0)
        over = Over(self.frame, self.periods, counted)
        return over, np.where(self.is_whole & (100 * over.steps >= LOW_COVERAGE * self.periods.steps), 1.0, np.nan)

    def totals(self, *flows: Flow) -> list[Floats]:
        over, known = self.over(*flows)
        return [over.mean(flow.values) * self.hours * known for flow in flows]

    def mean(self, flow: Flow, weight: Flow | None = None) -> Floats:
        over, known = self.over(flow, weight or flow)
        return known * (over.weighted_mean(flow.values, weight.positive().values) if weight else over.mean(flow.values))

    def kpi(self, name: str, asset: str | None = None) -> Floats:
        return self.values(Bound.of(CATALOGUE[name], self.frame, asset))

    def values(self, bound: Bound) -> Floats:
        figures = bound.figures(self.periods, bound.usable)
        values = np.array([figure.value if figure.status == "ok" else None for figure in figures], dtype=float)
        return np.where(self.is_whole, values, np.nan)
