"""Targets that the future will miss if it goes on as it has."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pilotwatch.findings.evidence import Evidence
from pilotwatch.kpis.daily import Daily
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import Bound, bind_all, unit_of
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.kpis.periods import Periods
from pilotwatch.kpis.rows import ComparisonRow
from pilotwatch.notes import caution
from pilotwatch.site.economics import Target
from pilotwatch.times import DAY, Floats, Mask

_YEAR = 365  # days
_FIRST_DAY = 28  # of the future, before which there is no trend
_MARGIN = 0.03  # of the target
_LIKE_LAST_YEAR = (
    "The forecast takes the days to come as they were a year ago, scaled by how the future has gone so far."
)
_BY_TIME = "The forecast takes the days to come like those so far: there is no earlier year to show the seasons."
_SO_FAR = "This is the figure of the future so far. The seasons still to come may move it."
_CHANGE = (
    "This is the change against the baseline so far; the chart also has each month's. The seasons to come may move it."
)


def target_off_track(days: Daily, compared: Sequence[ComparisonRow]) -> Iterator[Evidence]:
    """`compared` are the rows of the whole future, and then those of its months."""
    site, edges = days.frame.site, days.periods.edges
    if site.future is None or (site.future.end and site.instant(site.future.end) <= edges[-1]):
        return
    first = int(np.searchsorted(edges, site.instant(site.future.start)))
    if len(days) - first < _FIRST_DAY:
        return
    for key, target in site.targets.items():
        kpi = catalogue_of(site).get(key)
        if kpi is None or kpi.per_year or kpi.comparison_only or kpi.is_design or kpi.grows:
            continue
        for _, asset, bound in bind_all(days.frame, [kpi], None):
            if not isinstance(bound, Bound):
                continue
            rows = [row for row in compared if (row["kpi"], row["asset"]) == (key, asset)]
            if (target.min, target.max) != (None, None):
                values, advice = _forecast(days, bound, first) if kpi.additive else _so_far(days, bound, first)
                values[: first + _FIRST_DAY - 1] = np.nan
                limit, is_bad = _against(values, target.min, target.max)
                yield _evidence(days, kpi, asset, advice, unit_of(kpi, site), values, limit, is_bad)
            elif rows and rows[0]["target_met"] is False:
                yield _of_change(days, kpi, target, rows)


def _against(values: Floats, low: float | None, high: float | None) -> tuple[Floats, Mask]:
    under = values < (-np.inf if low is None else low - _MARGIN * abs(low))
    over = values > (np.inf if high is None else high + _MARGIN * abs(high))
    return np.where(under | (high is None), np.nan if low is None else low, high or 0.0), under | over


def _evidence(
    days: Daily, kpi: Kpi, asset: str | None, advice: str, unit: str, values: Floats, limit: Floats, is_bad: Mask
) -> Evidence:
    wording = "{kpi}" + " of {assets}" * bool(asset) + ": on course to miss the target"
    title = caution("target_off_track", wording, asset=asset, kpi=kpi.name)
    is_current = np.cumsum((~is_bad & ~np.isnan(values))[::-1])[::-1] == 0  # an earlier forecast is of no more use
    return Evidence(
        "target_off_track", asset, title, advice, kpi.name, unit, values, limit, is_bad & is_current, kpi=kpi.id
    )


def _of_change(days: Daily, kpi: Kpi, target: Target, rows: Sequence[ComparisonRow]) -> Evidence:
    """Each month stands on its first day, and the whole future, which comes first in `rows`, on the last."""
    change, starts = np.full(len(days), np.nan), [days.frame.site.instant(row["from"] or "") for row in rows[1:]]
    places = np.minimum(np.searchsorted(days.periods.edges, starts), len(days) - 1)
    change[[*places, -1]] = np.array([row["change_percent"] for row in (*rows[1:], rows[0])], dtype=float)
    low, high = target.min_change_percent, target.max_change_percent
    limit = np.full(len(days), _against(change, low, high)[0][-1])
    is_last = np.arange(len(days)) == len(days) - 1
    return replace(_evidence(days, kpi, rows[0]["asset"], _CHANGE, "%", change, limit, is_last), needed=1)


def _so_far(days: Daily, bound: Bound, first: int) -> tuple[Floats, str]:
    """Worked out at the end of each week of the future, and for each of the last days."""
    edges, values = days.periods.edges, np.full(len(days), np.nan)
    for day in sorted({*range(first + _FIRST_DAY - 1, len(days), 7), *range(len(days) - 3, len(days))}):
        (figure,) = bound.figures(Periods(days.frame.site, edges[[first, day + 1]]), bound.usable)
        values[day:] = figure.value if figure.status == "ok" and figure.value is not None else np.nan
    return values, _SO_FAR


def _forecast(days: Daily, bound: Bound, first: int) -> tuple[Floats, str]:
    """Of the whole future if it has an end, and else of the pilot's present year."""
    site, edges = days.frame.site, days.periods.edges
    assert site.future
    amounts = days.values(bound)
    if site.future.end:
        length = round((site.instant(site.future.end) - edges[first]) / DAY)
    else:
        first, length = first + (len(days) - 1 - first) // _YEAR * _YEAR, _YEAR
    earlier = amounts[max(first - _YEAR, 0) : first]
    has_year = len(earlier) == _YEAR and (earlier > 0).mean() > 0.5 and np.isnan(earlier).mean() < 0.1
    shape = np.resize(np.nan_to_num(earlier, nan=float(np.nanmean(earlier))) if has_year else np.ones(1), length)
    own = amounts[first : first + length]
    seen = np.cumsum(shape[: len(own)] * ~np.isnan(own)) / shape.sum()
    values = np.full(len(days), np.nan)
    values[first : first + len(own)] = np.nancumsum(own) / np.where(seen >= (0.08 if has_year else 0.25), seen, np.nan)
    return values, _LIKE_LAST_YEAR if has_year else _BY_TIME
