"""Runs the same KPI on both frames of a pair, and says what changed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pilotwatch.baselines.pairing import Pair
from pilotwatch.grid.flow import MissingInput
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import LOW_COVERAGE, Bound, Figure, Row, bind_all, missing, tidy, unit_of
from pilotwatch.kpis.periods import By, Periods
from pilotwatch.site.economics import Target
from pilotwatch.times import DAY, Floats, Instants

COLUMNS = (
    *("kpi", "asset", "from", "to", "baseline", "future", "unit", "change", "change_percent"),
    *("variation", "variation_unit", "improved", "method", "uncertainty", "target", "target_met"),
    *("coverage", "estimated", "status", "note"),
)

_WORST_FIRST = ("missing_input", "undefined", "low_coverage", "ok")
_SAME_SEASON = 0.75  # the least overlap between two periods' shares of the calendar months


def compare(pair: Pair, by: By, kpis: Sequence[Kpi] | None = None, asset: str | None = None) -> list[Row]:
    site = pair.future.site
    periods = Periods.cut(site, *pair.future_window, by)
    rows = []
    for kpi, scope, bound in bind_all(pair.future, kpis, asset):
        if isinstance(bound, MissingInput):
            baselines = futures = missing(bound, periods)
        else:
            baselines, futures = _figures(pair, bound, scope, periods)
        for place, (baseline, future) in enumerate(zip(baselines, futures, strict=True)):
            head = {"kpi": kpi.id, "asset": scope, "from": periods.labels[place], "to": periods.labels[place + 1]}
            target = site.targets.get(kpi.id) if by == "total" else None
            row = head | _compared(kpi, baseline, future, unit_of(kpi, site), target) | {"method": pair.method}
            rows.append({column: row[column] for column in COLUMNS})
    return rows


def _figures(pair: Pair, future: Bound, asset: str | None, periods: Periods) -> tuple[list[Figure], list[Figure]]:
    alone = future.figures(periods, future.usable)
    try:
        baseline = Bound.of(future.kpi, pair.baseline, asset)
    except MissingInput as reason:
        return missing(reason, periods), alone
    if not pair.shares_timeline:
        return _as_it_is(pair, baseline, future, periods, alone), alone
    both = baseline.usable & future.usable
    # With no step in common there is nothing to compare, and the future's own figure is still worth showing.
    futures = [
        common if common.hours else own for common, own in zip(future.figures(periods, both), alone, strict=True)
    ]
    baselines = [
        figure if figure.hours else replace(figure, notes=("No readings on the same dates and times.",))
        for figure in baseline.figures(periods, both)
    ]
    return baselines, futures


def _as_it_is(pair: Pair, baseline: Bound, future: Bound, periods: Periods, futures: list[Figure]) -> list[Figure]:
    """The whole baseline period stands against each future period."""
    (whole,) = baseline.figures(Periods.cut(periods.site, *pair.baseline_window, "total"), baseline.usable)
    if whole.value is None:
        return [whole] * len(periods)
    months = _month_shares(pair.baseline.times[baseline.usable])
    times = pair.future.times[future.usable]
    cuts = np.searchsorted(times, periods.edges)
    figures = []
    for place, figure in enumerate(futures):
        value, notes = whole.value, ["The period is taken as it is, with no weather adjustment."]
        if future.kpi.additive and figure.hours:
            value *= figure.hours / whole.hours
            notes.append(f"Its amount is scaled from {whole.hours:,.0f} h to the future's {figure.hours:,.0f} h.")
        overlap = np.minimum(months, _month_shares(times[cuts[place] : cuts[place + 1]])).sum()
        if figure.hours and overlap < _SAME_SEASON:
            notes.append("It covers other seasons than the future, so the change may be the weather's.")
        figures.append(replace(whole, value=value, notes=(*whole.notes, *notes)))
    return figures


def _month_shares(times: Instants) -> Floats:
    months = (times // DAY).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12
    return np.bincount(months, minlength=12) / max(len(times), 1)


def _compared(kpi: Kpi, baseline: Figure, future: Figure, unit: str, target: Target | None) -> Row:
    before, after = tidy(baseline.value), tidy(future.value)
    change = change_percent = variation = improved = None
    notes = [note for note in future.notes if note in baseline.notes]
    for label, figure in (("Baseline", baseline), ("Future", future)):
        if own := [note for note in figure.notes if note not in notes]:
            notes.append(f"{label}: {' '.join(own)}")
    if before is not None and after is not None:
        change = 0.0 if np.isclose(before, after, rtol=1e-10, atol=1e-10) else after - before
        if abs(before) > 1e-9:
            change_percent = 100 * change / abs(before)
        else:
            notes.append("The change in % is undefined, because the baseline is zero.")
        size = change_percent if kpi.variation.relative else change
        variation = None if size is None else kpi.variation.sign * size
        improved = None if kpi.better is None else change != 0 and (change > 0) == (kpi.better == "higher")
    coverage = min(baseline.coverage, future.coverage) if baseline.hours else future.coverage
    return {
        "baseline": before,
        "future": after,
        "unit": unit,
        "change": tidy(change),
        "change_percent": tidy(change_percent),
        "variation": tidy(variation),
        "variation_unit": "%" if kpi.variation.relative else "pp" if unit == "%" else unit,
        "improved": improved,
        "uncertainty": None,
        "target": target.model_dump(exclude_none=True) if target else None,
        "target_met": _met(target, after, change_percent) if target and coverage >= LOW_COVERAGE else None,
        "coverage": tidy(coverage),
        "estimated": tidy(max(baseline.estimated, future.estimated)),
        "status": min(baseline.status, future.status, key=_WORST_FIRST.index),
        "note": " ".join(notes) or None,
    }


def _met(target: Target, value: float | None, change_percent: float | None) -> bool | None:
    """None while a figure that the target needs is not known."""
    bounds = (
        (value, target.min, 1),
        (value, target.max, -1),
        (change_percent, target.min_change_percent, 1),
        (change_percent, target.max_change_percent, -1),
    )
    verdicts = [
        None if figure is None else sign * (figure - bound) >= -1e-9
        for figure, bound, sign in bounds
        if bound is not None
    ]
    return False if False in verdicts else None if None in verdicts else True
