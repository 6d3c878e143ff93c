"""From two figures to a row that says what changed."""

from dataclasses import replace
from math import inf, isclose, isfinite
from typing import get_args

from pilotwatch.baselines.carriers import OF_ONE_CARRIER
from pilotwatch.baselines.pairing import Pair
from pilotwatch.baselines.sides import Sides
from pilotwatch.kpis.compared import COMPARED
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import Figure, undefined, unit_of
from pilotwatch.kpis.rows import ComparisonRow, Status
from pilotwatch.notes import Note, caution, info, noted
from pilotwatch.rows import Span, rounded, tidy
from pilotwatch.site.model import Site

_NOT_PROVEN = caution("not_proven", "The 90 % interval includes no change at all.")
_OPEN_END = caution("open_interval", "At one end of the saving's 90 % interval this figure is undefined.")
_SAVING_ALONE = info(
    "saving_alone", "The interval takes prices, investment, lifetime and discount rate as certain; see the sensitivity."
)
_ONE_OF_SEVERAL = info(
    "carrier_changed",
    "The site uses more of one carrier and less of another, so one alone is neither better nor worse.",
)
_NO_INTERVAL = info("no_interval", "This method has no interval: weather or ordinary drift may be behind the change.")


def row_of(pair: Pair, kpi: Kpi, asset: str | None, span: Span, found: Sides) -> ComparisonRow:
    baseline, future, site = found.baseline, found.future, pair.future.site
    unit, notes = unit_of(kpi, site), [*pair.notes, *_by_side(baseline, future)]
    row: ComparisonRow = {
        "kpi": kpi.id,
        "asset": asset,
        **span,
        "baseline": None,
        "future": None,
        "unit": unit,
        "change": None,
        "change_percent": None,
        "variation": None,
        "variation_unit": "%" if kpi.variation.relative else "pp" if unit == "%" else unit,
        "improved": None,
        "method": found.method,
        "uncertainty": None,
        "target": None,
        "target_met": None,
        "coverage": rounded(min(baseline.coverage, future.coverage) if baseline.hours else future.coverage),
        "estimated": rounded(max(baseline.estimated, future.estimated)),
        "status": min(baseline.status, future.status, key=get_args(Status).index),
        **noted((), site),
        "carrier": kpi.use if kpi.by_carrier else None,
        "model_uncertainty": None,
    }
    if kpi.comparison_only:
        _fill_of_both(row, notes, kpi, found, site)
    else:
        _fill_change(row, notes, kpi, found)
    is_one_carrier = kpi.id in OF_ONE_CARRIER or kpi.by_carrier
    if row["improved"] is not None and is_one_carrier and kpi.id not in site.targets and pair.changes_carrier:
        row["improved"] = None
        notes.append(_ONE_OF_SEVERAL)
    is_judged = row["future"] is not None if kpi.comparison_only else row["improved"] is not None
    is_judged |= _ONE_OF_SEVERAL in notes
    if is_judged and found.method in ("same_dates", "period") and not kpi.is_design:
        notes.append(_NO_INTERVAL)
    if any(note.severity == "doubt" for note in notes) and row["future"] is not None:
        row["status"], row["improved"] = min(row["status"], "doubtful", key=get_args(Status).index), None
    return {**row, **noted(notes, site)}


def _by_side(baseline: Figure, future: Figure) -> list[Note]:
    notes = [note for note in future.notes if note in baseline.notes]
    notes += [replace(note, side="baseline") for note in baseline.notes if note not in future.notes]
    return notes + [replace(note, side="future") for note in future.notes if note not in baseline.notes]


def _difference(before: float, after: float) -> float:
    return 0.0 if isclose(before, after, rel_tol=1e-10, abs_tol=1e-10) else after - before


def _fill_change(row: ComparisonRow, notes: list[Note], kpi: Kpi, found: Sides) -> None:
    row["baseline"], row["future"] = before, after = tidy(found.baseline.value), tidy(found.future.value)
    if before is None or after is None:
        return
    change, change_percent = _difference(before, after), None
    if abs(before) > 1e-9:
        change_percent = 100 * change / abs(before)
    else:
        notes.append(info("zero_baseline", "The change in % is undefined, because the baseline is zero."))
    if found.uncertainty and 0 < abs(change) <= found.uncertainty:
        notes.append(_NOT_PROVEN)
    size = change_percent if kpi.variation.relative else change
    row["change"], row["change_percent"] = tidy(change), tidy(change_percent)
    row["variation"] = None if size is None else tidy(kpi.variation.sign * size)
    row["improved"] = None if kpi.better is None else change != 0 and (change > 0) == (kpi.better == "higher")
    row["uncertainty"], row["model_uncertainty"] = _rounded(found.uncertainty), _rounded(found.model_uncertainty)


def _fill_of_both(row: ComparisonRow, notes: list[Note], kpi: Kpi, found: Sides, site: Site) -> None:
    """A figure that is itself a comparison stands in `future`."""
    before, after, compared = found.baseline.value, found.future.value, COMPARED[kpi.id]
    if before is None or after is None:
        return
    after = before + _difference(before, after)
    value = compared.formula(before, after, site.economics)
    if not isfinite(value):
        notes.insert(0, undefined(kpi))
        row["status"] = "undefined"
        return
    row["future"] = tidy(value)
    if compared.break_even is not None:
        row["improved"] = value > compared.break_even
    if width := found.uncertainty:
        row["uncertainty"], row["model_uncertainty"] = (
            _half(interval_of(kpi, found, site, one or 0.0)) for one in (width, found.model_uncertainty)
        )
        if row["uncertainty"] is None:
            notes.append(_OPEN_END)
        elif kpi.appraises:
            notes.append(_SAVING_ALONE)
        if 0 < abs(after - before) <= width:
            notes.append(_NOT_PROVEN)


def interval_of(kpi: Kpi, found: Sides, site: Site, width: float) -> tuple[float, float]:
    """The least and the most of a figure that is itself a comparison, if its baseline is off by up to `width`.

    A payback's interval is lopsided, and has no upper end if the saving's reaches zero.
    """
    before, after = found.baseline.value or 0.0, found.future.value or 0.0
    value, *ends = (COMPARED[kpi.id].formula(before + sign * width, after, site.economics) for sign in (0, -1, 1))
    known = [end for end in ends if isfinite(end)]
    # A figure that divides by the baseline passes through infinity, and comes back on the wrong side.
    if len(known) == 2 and not min(known) - 1e-9 <= value <= max(known) + 1e-9:
        known = known[1:]
    if len(known) == 1:
        return (known[0], inf) if known[0] < value else (-inf, known[0])
    return (min(known), max(known)) if known else (-inf, inf)


def _half(interval: tuple[float, float]) -> float | None:
    width = interval[1] - interval[0]
    return _rounded(width / 2) if isfinite(width) else None


def _rounded(uncertainty: float | None) -> float | None:
    return None if uncertainty is None else float(f"{round(uncertainty, 10):.5g}")  # rounding noise is no interval
