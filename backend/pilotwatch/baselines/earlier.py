"""A period against the one before it, or the same a year earlier. Both are as measured, and neither is judged."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from pilotwatch.baselines.pairing import FrameLoader, Pair, Window
from pilotwatch.baselines.rows import row_of
from pilotwatch.baselines.sides import Sides
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import Bound, Figure, bind_all, missing
from pilotwatch.kpis.headlines import meets
from pilotwatch.kpis.periods import By, Periods, on_step
from pilotwatch.kpis.rows import ComparisonRow
from pilotwatch.notes import MissingInput, NoteRow, caution, info, noted
from pilotwatch.rows import Span
from pilotwatch.site.fields import Duration
from pilotwatch.site.model import Site
from pilotwatch.site.periods import Earlier
from pilotwatch.times import Instants, wall_clock

_SAME_TIME = 0.005  # a clock change in a month is less
_NO_SUCH_DAYS = Figure(None, "missing_input", notes=(caution("no_such_days", "That period has no such days."),))
_UNEQUAL = "It counts {before:,.0f} h against {after:,.0f} h, which moves an amount."


def length_of(site: Site, window: Window) -> Duration:
    """In calendar months or days, if it is whole ones."""
    first, last = wall_clock(np.array(window), site.timezone)
    if first != first.normalize() or last != last.normalize():
        return Duration(fixed=window[1] - window[0])
    if first.day == last.day == 1:
        return Duration(months=12 * (last.year - first.year) + last.month - first.month)
    return Duration(days=(last - first).days)


@dataclass(frozen=True)
class TwoPeriods:
    against: Earlier
    shift: Duration
    frames: Pair

    @classmethod
    def of(cls, site: Site, load: FrameLoader, asked: Window, end: int, against: Earlier) -> Self:
        """If the period isn't over, it has an earlier `end` than was asked for, and the other is cut alike."""
        shift = Duration(months=12) if against == "year_before" else length_of(site, asked)
        first, last = _back(site, shift, np.array([asked[0], end])).tolist()
        before, after = (first, max(last, first + site.step_length)), (asked[0], end)
        return cls(against, shift, Pair("period", load(*before), load(*after), before, after))

    def compare(self, by: By, kpis: Sequence[Kpi] | None = None, asset: str | None = None) -> list[ComparisonRow]:
        site, rows = self.frames.future.site, list[ComparisonRow]()
        periods = Periods.cut(site, *self.frames.future_window, by)
        edges = self._earlier_edges(periods, by)
        for kpi, scope, bound in bind_all(self.frames.future, kpis, asset):
            if not kpis and (kpi.appraises or kpi.is_design):
                continue
            now = bound.figures(periods, bound.usable) if isinstance(bound, Bound) else missing(bound, periods)
            then = self._earlier(kpi, scope, replace(periods, edges=np.unique(edges)), edges)
            for span, before, after in zip(periods.spans, then, now, strict=True):
                sides = Sides(_of_equal_time(kpi, before, after), after, self.against)
                row = row_of(self.frames, replace(kpi, better=None, comparison_only=False), scope, span, sides)
                if by == "total" and (target := site.targets.get(kpi.id)):
                    row["target"] = target.model_dump(exclude_none=True)
                    row["target_met"] = meets(target, kpi, after.value, after.status)
                rows.append({**row, **noted((), site, (_without_side(note, before) for note in row["notes"]))})
        return rows

    def _earlier_edges(self, periods: Periods, by: By) -> Instants:
        """Months differ in length, so days and weeks are counted from the start."""
        site, shift, (first, last) = periods.site, self.shift, self.frames.baseline_window
        if shift.months and by in ("day", "week"):
            then, now = wall_clock(np.array([first, periods.edges[0]]), site.timezone)
            shift = Duration(days=(now.normalize() - then.normalize()).days)
        return np.array([first, last]) if by == "total" else np.clip(_back(site, shift, periods.edges), first, last)

    def _earlier(self, kpi: Kpi, asset: str | None, periods: Periods, edges: Instants) -> list[Figure]:
        try:
            bound = Bound.of(kpi, self.frames.baseline, asset)
            figures = bound.figures(periods, bound.usable) if len(periods) else []
        except MissingInput as reason:
            figures = missing(reason, periods)
        dated = iter(zip(figures, periods.spans, strict=True))
        return [_dated(*next(dated)) if start < end else _NO_SUCH_DAYS for start, end in pairwise(edges)]


def _back(site: Site, shift: Duration, instants: Instants) -> Instants:
    return np.array([on_step(site, instant) for instant in shift.after(instants, site.timezone, -1).tolist()])


def _dated(figure: Figure, span: Span) -> Figure:
    start, end = (edge[:16].removesuffix("T00:00").replace("T", " ") for edge in (span["from"], span["to"]))
    dates = info("earlier_period", "From {start} up to {end}.", start=start, end=end)
    return replace(figure, notes=(dates, *figure.notes))


def _of_equal_time(kpi: Kpi, before: Figure, after: Figure) -> Figure:
    if not (kpi.is_amount and before.hours and after.hours) or abs(after.hours / before.hours - 1) < _SAME_TIME:
        return before
    note = caution("unequal_time", _UNEQUAL, before=before.hours, after=after.hours)
    return replace(before, notes=(*before.notes, note))


def _without_side(note: NoteRow, before: Figure) -> NoteRow:
    """Neither is a baseline. What a missing earlier figure lacks doesn't limit the present one."""
    if note["side"] != "baseline":
        return note | {"side": None}
    severity = "info" if before.value is None else note["severity"]
    return note | {"side": None, "severity": severity, "text": f"Earlier period: {note['text']}"}
