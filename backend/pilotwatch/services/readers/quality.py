"""Data quality, series by series."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, cast

from typing_extensions import TypedDict

from pilotwatch import times
from pilotwatch.balance import closure
from pilotwatch.grid import quality
from pilotwatch.grid.contradictions import Contradiction
from pilotwatch.grid.doubts import Doubts
from pilotwatch.kpis.periods import Periods
from pilotwatch.rows import NO_SPAN, OfSeries, OpenSpan, Origin, tidy_all
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readers.readings import choose_series
from pilotwatch.services.readers.views import SiteView, viewing
from pilotwatch.site import units
from pilotwatch.store import alerts, reading, sites

_LISTED = 1000  # of each series' gaps, flags and corrections: the newest


class Day(TypedDict):
    date: str
    coverage: float | None
    estimated: float | None


class Correction(TypedDict):
    time: str
    old_value: float
    old_unit: str | None
    new_value: float
    new_unit: str | None
    changed_by: str | None
    changed_at: str


class ContradictionRow(TypedDict):
    """Where one change would probably mend it, `key` is that key of the series, and `value` its new value."""

    code: str
    why: str
    key: str | None
    value: str | float | None


class SeriesQuality(OfSeries):
    role: str | None
    unit: str | None
    assigned: bool
    first_seen: str | None
    last_seen: str | None
    silent: bool
    coverage: float | None
    estimated: float | None
    gap_count: int | None
    flag_count: int | None
    correction_count: int
    days: list[Day]
    gaps: list[quality.Gap]
    flags: list[quality.Flag]
    corrections: list[Correction]
    habits: list[quality.HabitRow]
    contradictions: list[ContradictionRow]


class Quality(Origin, OpenSpan):
    """`balances` has each carrier's, and `balance` is that of electricity."""

    balance: closure.Closure | None
    balances: list[closure.Closure]
    series: list[SeriesQuality]


def data_quality(
    context: Context,
    caller: Caller,
    site: str,
    *,
    series: Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
) -> Quality:
    with viewing(context, caller, site) as view:
        ids = sites.series_ids(view.connection, view.stored.id)
        extents = reading.extents(view.connection, ids.values())
        silent = {alert["series"] for alert in alerts.of_site(view.connection, view.stored.id, only_open=True)}
        first, last = (None if moment is None else view.site.instant(moment) for moment in (start, end))
        rows, doubts = {}, view.doubts
        for name, series_id in choose_series(view.site, ids, series).items():
            if name in view.site.series or series_id in extents:
                count, found = reading.corrections_of(view.connection, series_id, first, last, _LISTED)
                rows[name] = _facts(view, name, extents.get(series_id), name in silent, doubts.get(name, Doubts()))
                rows[name] |= {"correction_count": count, "corrections": [_correction(row, caller) for row in found]}
        answer: Quality = {**view.origin, **NO_SPAN, "balance": None, "balances": [], "series": list(rows.values())}
        if window := view.window(start, end):
            return _add_grid(view, window if start else quality.recent(window), answer)
        return answer


def _facts(view: SiteView, name: str, extent: tuple[int, int] | None, silent: bool, doubts: Doubts) -> SeriesQuality:
    declared = view.site.series.get(name)
    return {
        "series": name,
        "role": declared.role if declared else None,
        "unit": declared.unit if declared else None,
        "assigned": declared is not None,
        "first_seen": times.utc(extent[0]) if extent else None,
        "last_seen": times.utc(extent[1]) if extent else None,
        "silent": silent,
        "coverage": None,
        "estimated": None,
        "gap_count": None,
        "flag_count": None,
        "correction_count": 0,
        "days": [],
        "gaps": [],
        "flags": [],
        "corrections": [],
        "habits": quality.habit_rows(view.site, name, doubts) if declared else [],
        "contradictions": [_contradiction(view, one) for one in doubts.contradictions if one.series == name],
    }


def _contradiction(view: SiteView, found: Contradiction) -> ContradictionRow:
    key, value, series = found.key, found.value, view.site.series[found.series]
    if key == "unit":
        (series_id,) = sites.series_ids(view.connection, view.stored.id, [found.series]).values()
        now = times.now()
        if any(reading.around(view.connection, series_id, now, now, 1)):
            # Readings that state their unit would be converted to the new one, and come out the same.
            key, value = "scale", series.scale * units.conversion(str(value), str(series.unit)).factor
    return {"code": found.code, "why": found.note().text(view.site), "key": key, "value": value}


def _correction(row: Mapping[str, Any], caller: Caller) -> Correction:
    """Visitors of a public site don't learn its people's addresses."""
    cells = {key: times.utc(times.to_instant(one)) if isinstance(one, datetime) else one for key, one in row.items()}
    return cast("Correction", cells if caller.name else cells | {"changed_by": None})


def _add_grid(view: SiteView, window: tuple[int, int], answer: Quality) -> Quality:
    gridded = view.gridded(range(window[0] // times.DAY, window[1] // times.DAY + 1))
    frame, whole = gridded.frame(*window), Periods.cut(view.site, *window, "total")
    edges = Periods.cut(view.site, *window, "day").edges
    dates = times.wall_clock(edges[:-1], view.site.timezone).strftime("%Y-%m-%d")
    for row in answer["series"]:
        if (key := row["series"]) not in frame.series:
            continue
        (covered,), (estimated,) = map(tidy_all, quality.coverage(frame, key, whole.edges))
        by_day = [tidy_all(shares) for shares in quality.coverage(frame, key, edges)]
        gaps, flags = quality.gaps(frame, key, *window), quality.findings(gridded, key, *window)
        row |= {
            "coverage": covered,
            "estimated": estimated,
            "gap_count": len(gaps),
            "flag_count": len(flags),
            "days": [
                {"date": dates[day], "coverage": by_day[0][day], "estimated": by_day[1][day]}
                for day in range(len(dates))
            ],
            "gaps": gaps[-_LISTED:],
            "flags": flags[-_LISTED:],
        }
    balances = closure.balances(frame, edges)
    electric = next((one for one in balances if one["carrier"] == "electricity"), None)
    return {**answer, **whole.spans[0], "balance": electric, "balances": balances}
