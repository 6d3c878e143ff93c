"""From two figures to a row that says what changed."""

from math import isclose, isfinite

from pilotwatch.baselines.sides import Sides
from pilotwatch.grid.flow import MissingInput
from pilotwatch.kpis.compared import COMPARED
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import Figure, Row, unit_of
from pilotwatch.rows import tidy
from pilotwatch.site.model import Site

_WORST_FIRST = ("missing_input", "undefined", "low_coverage", "ok")
_NOT_PROVEN = "The 90 % interval includes no change at all."
_SEASONAL = "Less than a year seldom stands for a whole one, so take this as provisional."


def row_of(kpi: Kpi, found: Sides, site: Site) -> Row:
    baseline, future = found.baseline, found.future
    unit = unit_of(kpi, site)
    row: Row = dict.fromkeys(("baseline", "future", "change", "change_percent", "variation", "improved", "uncertainty"))
    row |= {
        "unit": unit,
        "variation_unit": "%" if kpi.variation.relative else "pp" if unit == "%" else unit,
        "method": found.method,
        "coverage": tidy(min(baseline.coverage, future.coverage) if baseline.hours else future.coverage),
        "estimated": tidy(max(baseline.estimated, future.estimated)),
        "status": min(baseline.status, future.status, key=_WORST_FIRST.index),
    }
    notes = _notes(baseline, future)
    if kpi.comparison_only:
        row |= _of_both(kpi, found, site, notes)
    else:
        row |= _change(kpi, found, notes)
    return row | {"note": " ".join(notes) or None}


def _notes(baseline: Figure, future: Figure) -> list[str]:
    shared = [note for note in future.notes if note in baseline.notes]
    notes = list(shared)
    for label, figure in (("Baseline", baseline), ("Future", future)):
        if own := [note for note in figure.notes if note not in shared]:
            notes.append(f"{label}: {' '.join(own)}")
    return notes


def _difference(before: float, after: float) -> float:
    return 0.0 if isclose(before, after, rel_tol=1e-10, abs_tol=1e-10) else after - before


def _change(kpi: Kpi, found: Sides, notes: list[str]) -> Row:
    before, after = tidy(found.baseline.value), tidy(found.future.value)
    if before is None or after is None:
        return {"baseline": before, "future": after}
    change, change_percent = _difference(before, after), None
    if abs(before) > 1e-9:
        change_percent = 100 * change / abs(before)
    else:
        notes.append("The change in % is undefined, because the baseline is zero.")
    if found.uncertainty and 0 < abs(change) <= found.uncertainty:
        notes.append(_NOT_PROVEN)
    size = change_percent if kpi.variation.relative else change
    return {
        "baseline": before,
        "future": after,
        "change": tidy(change),
        "change_percent": tidy(change_percent),
        "variation": None if size is None else tidy(kpi.variation.sign * size),
        "improved": None if kpi.better is None else change != 0 and (change > 0) == (kpi.better == "higher"),
        "uncertainty": _rounded(found.uncertainty),
    }


def _of_both(kpi: Kpi, found: Sides, site: Site, notes: list[str]) -> Row:
    """A figure that is itself a comparison stands in `future`."""
    before, after, compared = found.baseline.value, found.future.value, COMPARED[kpi.id]
    if before is None or after is None:
        return {}
    after = before + _difference(before, after)
    value = compared.formula(before, after, site.economics)
    if kpi.per_year and found.future.hours < 0.9 * 8760:
        notes.append(_SEASONAL)
    if not isfinite(value):
        notes.insert(0, f"Undefined, because {kpi.undefined_when}.")
        return {"status": "undefined"}
    row: Row = {"future": tidy(value)}
    if compared.break_even is not None:
        row["improved"] = value > compared.break_even
    if width := found.uncertainty:
        low, high = (compared.formula(before + sign * width, after, site.economics) for sign in (-1, 1))
        if isfinite(high - low):
            row["uncertainty"] = _rounded(abs(high - low) / 2)
        else:
            notes.append("At one end of the saving's 90 % interval this figure is undefined.")
        if 0 < abs(after - before) <= width:
            notes.append(_NOT_PROVEN)
    return row


def _rounded(uncertainty: float | None) -> float | None:
    return None if uncertainty is None else float(f"{uncertainty:.5g}")


def lacking(kpi: Kpi, site: Site) -> MissingInput | None:
    """What a comparison-only KPI needs from the site file, beyond its series."""
    try:
        if kpi.comparison_only:
            COMPARED[kpi.id].formula(1.0, 0.0, site.economics)
    except MissingInput as reason:
        return reason
    return None
