"""Whether a target is met, missed, or not yet known."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from pilotwatch.baselines.pairing import Pair
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.periods import Periods
from pilotwatch.kpis.rows import LOW_COVERAGE, ComparisonRow
from pilotwatch.notes import Note, caution, noted
from pilotwatch.site.economics import Target
from pilotwatch.times import from_wall_clock, wall_clock

Span = tuple[float, float]  # the least and the most that a figure may turn out to be

_NOT_OVER = partial(caution, "target_not_over", "The target is for {time}, which is not over yet.")


def judged(
    row: ComparisonRow,
    target: Target,
    kpi: Kpi,
    pair: Pair,
    row_for: Callable[[Periods], ComparisonRow],
    only_grows: bool,
) -> ComparisonRow:
    """The row with its verdict. `row_for` gives the same KPI's row for another period."""
    notes: list[Note] = []
    verdicts = []
    if target.min is not None or target.max is not None:
        verdicts.append(_within(_value(row, kpi, pair, row_for, only_grows, notes), target.min, target.max))
    if target.min_change_percent is not None or target.max_change_percent is not None:
        change = _exactly(row["change_percent"]) if row["coverage"] >= LOW_COVERAGE else None
        verdicts.append(_within(change, target.min_change_percent, target.max_change_percent))
        if kpi.comparison_only:
            notes.append(caution("target_form", "This KPI is itself a change, so its target needs min or max."))
    met = False if False in verdicts else None if None in verdicts else True
    if any(note["severity"] == "doubt" for note in row["notes"]):
        met = None
    if met is not None and _is_close_call(row, target):
        notes.append(caution("close_call", "The target lies within the 90 % interval."))
    said = noted(notes, pair.future.site, row["notes"])
    return {**row, "target": target.model_dump(exclude_none=True), "target_met": met, **said}


def _value(
    row: ComparisonRow,
    kpi: Kpi,
    pair: Pair,
    row_for: Callable[[Periods], ComparisonRow],
    only_grows: bool,
    notes: list[Note],
) -> Span | None:
    """An amount's target is for the whole future if that has an end, and else for a year."""
    if (value := row["future"]) is None:
        return None
    last_year, is_open = _last_year(pair), pair.future.site.future and pair.future.site.future.end is None
    if kpi.additive and is_open and last_year:
        row = row_for(last_year)
        if (value := row["future"]) is None or row["status"] == "doubtful":
            return None
        wording = "The target is for a year, and the last 12 months give {value:,.0f} {unit}."
        notes.append(caution("last_year", wording, value=value, unit=row["unit"]))
    elif kpi.additive and not pair.is_finished:
        notes.append(_NOT_OVER(time="a year" if is_open else "the whole future"))
        return (value, np.inf) if only_grows else None
    elif kpi.per_year and not (pair.is_finished or last_year):
        notes.append(_NOT_OVER(time="a year"))
        return None

    if (coverage := row["coverage"]) < LOW_COVERAGE:
        return (value, np.inf) if kpi.additive and only_grows else None
    if not kpi.additive:
        return value, value
    with_gaps = value * 100 / coverage  # an outage must not be what meets a target, or misses it
    return min(value, with_gaps), max(value, with_gaps)


def _last_year(pair: Pair) -> Periods | None:
    site, (start, end) = pair.future.site, pair.future_window
    year_ago = from_wall_clock(wall_clock(np.array([end]), site.timezone) - pd.DateOffset(years=1), site.timezone)
    return Periods(site, np.append(year_ago, end)) if year_ago[0] >= start else None


def _exactly(value: float | None) -> Span | None:
    return None if value is None else (value, value)


def _within(span: Span | None, least: float | None, most: float | None) -> bool | None:
    if span is None:
        return None
    least, most = -np.inf if least is None else least - 1e-9, np.inf if most is None else most + 1e-9
    if span[1] < least or span[0] > most:
        return False
    return True if least <= span[0] and span[1] <= most else None


def _is_close_call(row: ComparisonRow, target: Target) -> bool:
    """Only what rests on the baseline is uncertain: a change, or a figure that is itself a comparison."""
    if not (width := row["uncertainty"]) or row["future"] is None:
        return False
    if row["baseline"] is None or row["change"] is None:
        return any(abs(row["future"] - bound) <= width for bound in (target.min, target.max) if bound is not None)
    bounds = [bound for bound in (target.min_change_percent, target.max_change_percent) if bound is not None]
    return any(abs(row["change"] - bound / 100 * abs(row["baseline"])) <= width for bound in bounds)
