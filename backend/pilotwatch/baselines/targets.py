"""Whether a target is met, missed, or not yet known."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from pilotwatch.baselines.pairing import Pair
from pilotwatch.baselines.rows import interval_of
from pilotwatch.baselines.sides import Sides
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.periods import Periods
from pilotwatch.kpis.rows import LOW_COVERAGE, ComparisonRow
from pilotwatch.notes import Note, caution, noted
from pilotwatch.site.economics import Target
from pilotwatch.times import from_wall_clock, wall_clock

Span = tuple[float, float]  # the least and the most that a figure may turn out to be

_NOT_OVER = partial(caution, "target_not_over", "The target is for {time}, which is not over yet.")
_PART_OF_FUTURE = caution("part_of_future", "The target is for more than this period.")
_CLOSE_CALL = partial(
    caution, "close_call", "The target lies within the 90 % interval, so it is undecided; the best estimate {does} it."
)


def judged(
    found: Sides,
    row: ComparisonRow,
    target: Target,
    kpi: Kpi,
    pair: Pair,
    again: Callable[[Periods], tuple[Sides, ComparisonRow]],
    only_grows: bool,
) -> ComparisonRow:
    """The row with its verdict. `again` gives the same KPI's sides and row for another period."""
    notes: list[Note] = []
    estimates, verdicts = [], []  # going by the best estimate, and by its whole interval
    if target.min is not None or target.max is not None:
        if last_year := _year_to_judge(kpi, pair):
            found, judged_row = again(last_year)
        else:
            judged_row = row
        span = _value(judged_row, kpi, pair, last_year is not None, only_grows, notes)
        estimates.append(_within(span, target.min, target.max))
        verdicts.append(_within(_widened(span, judged_row, found, kpi, pair), target.min, target.max))
    if target.min_change_percent is not None or target.max_change_percent is not None:
        bounds = target.min_change_percent, target.max_change_percent
        estimates.append(_within(_change(row, 0.0), *bounds))
        verdicts.append(_within(_change(row, row["uncertainty"] or 0.0), *bounds))
        if kpi.comparison_only:
            notes.append(caution("target_form", "This KPI is itself a change, so its target needs min or max."))
    estimate, met = (False if False in some else None if None in some else True for some in (estimates, verdicts))
    if any(note["severity"] == "doubt" for note in row["notes"]):
        met = None
    elif (target.min, target.max) != (None, None) and _is_too_short(kpi, pair):
        met, notes = None, [_PART_OF_FUTURE]
    elif met is None and estimate is not None:
        notes.append(_CLOSE_CALL(does="meets" if estimate else "misses"))
    said = noted(notes, pair.future.site, row["notes"])
    return {**row, "target": target.model_dump(exclude_none=True), "target_met": met, **said}


def _is_too_short(kpi: Kpi, pair: Pair) -> bool:
    """A part of the future can stand for an amount's or a yearly figure's target only if it is a year."""
    if not pair.is_part:
        return False
    is_a_year = abs(Periods.cut(pair.future.site, *pair.future_window, "total").years[0] - 1) < 1e-9
    return (kpi.is_amount and not (_is_open(pair) and is_a_year)) or (kpi.per_year and not is_a_year)


def _year_to_judge(kpi: Kpi, pair: Pair) -> Periods | None:
    """An amount's target is for the whole future if that has an end, and else for a year."""
    return _last_year(pair) if kpi.is_amount and _is_open(pair) else None


def _is_open(pair: Pair) -> bool:
    return pair.future.site.future is not None and pair.future.site.future.end is None


def _value(
    row: ComparisonRow, kpi: Kpi, pair: Pair, is_last_year: bool, only_grows: bool, notes: list[Note]
) -> Span | None:
    if (value := row["future"]) is None:
        return None
    if is_last_year:
        if row["status"] == "doubtful":
            return None
        wording = "The target is for a year, and the last 12 months give {value:,.0f} {unit}."
        notes.append(caution("last_year", wording, value=value, unit=row["unit"]))
    elif kpi.is_amount and not pair.is_finished:
        notes.append(_NOT_OVER(time="a year" if _is_open(pair) else "the whole future"))
        return (value, np.inf) if only_grows else None
    elif kpi.per_year and not (pair.is_finished or _last_year(pair)):
        notes.append(_NOT_OVER(time="a year"))
        return None

    if (coverage := row["coverage"]) < LOW_COVERAGE:
        return (value, np.inf) if kpi.additive and only_grows else None
    if not kpi.is_amount:
        return value, value
    with_gaps = value * 100 / coverage  # an outage must not be what meets a target, or misses it
    return min(value, with_gaps), max(value, with_gaps)


def _last_year(pair: Pair) -> Periods | None:
    site, (start, end) = pair.future.site, pair.future_window
    year_ago = from_wall_clock(wall_clock(np.array([end]), site.timezone) - pd.DateOffset(years=1), site.timezone)
    return Periods(site, np.append(year_ago, end)) if year_ago[0] >= start else None


def _widened(span: Span | None, row: ComparisonRow, found: Sides, kpi: Kpi, pair: Pair) -> Span | None:
    """Only what rests on the baseline is uncertain: a change, or a figure that is itself a comparison.

    So is a modelled year of the future, by no more than its change.
    """
    if span and not kpi.comparison_only and any(note["code"] == "whole_year" for note in row["notes"]):
        return span[0] - (found.uncertainty or 0.0), span[1] + (found.uncertainty or 0.0)
    if span is None or row["future"] is None or not (kpi.comparison_only and found.uncertainty):
        return span
    low, high = interval_of(kpi, found, pair.future.site, found.uncertainty)
    return span[0] + low - row["future"], span[1] + high - row["future"]


def _change(row: ComparisonRow, width: float) -> Span | None:
    """In %, if the baseline is off by up to `width`. The future is measured, so a deep cut is the surer for it."""
    before, after = row["baseline"], row["future"]
    if before is None or after is None or row["change_percent"] is None or row["coverage"] < LOW_COVERAGE:
        return None
    ends = [100 * (after - end) / abs(end) for end in (before - width, before + width) if end * before > 0]
    if len(ends) == 1 and after:  # the baseline may be as good as zero
        ends.append(np.copysign(np.inf, after))
    return min(ends), max(ends)


def _within(span: Span | None, least: float | None, most: float | None) -> bool | None:
    if span is None:
        return None
    least, most = -np.inf if least is None else least - 1e-9, np.inf if most is None else most + 1e-9
    if span[1] < least or span[0] > most:
        return False
    return True if least <= span[0] and span[1] <= most else None
