"""Data quality, series by series."""

from collections.abc import Sequence
from datetime import datetime

from pilotwatch import times
from pilotwatch.balance import closure
from pilotwatch.grid import quality
from pilotwatch.kpis.engine import Row
from pilotwatch.kpis.periods import Periods
from pilotwatch.rows import tidy_all
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readers.readings import choose_series
from pilotwatch.services.readers.views import Answer, SiteView, viewing
from pilotwatch.store import alerts, reading, sites

SERIES_COLUMNS = (
    *("series", "role", "unit", "assigned", "first_seen", "last_seen", "silent", "coverage", "estimated"),
    *("gap_count", "flag_count", "correction_count"),
)
DAY_COLUMNS = ("series", "date", "coverage", "estimated")
GAP_COLUMNS = ("series", "from", "to", "hours")
FLAG_COLUMNS = ("series", "reason", "from", "to", "readings", "value", "unit", "why")
CORRECTION_COLUMNS = ("series", "time", "old_value", "old_unit", "new_value", "new_unit", "changed_by", "changed_at")

_LISTED = 1000  # of each series' gaps, flags and corrections: the newest


def data_quality(
    context: Context,
    caller: Caller,
    site: str,
    *,
    series: Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
) -> Answer:
    with viewing(context, caller, site) as view:
        ids = sites.series_ids(view.connection, view.stored.id)
        extents = reading.extents(view.connection, ids.values())
        silent = {alert["series"] for alert in alerts.of_site(view.connection, view.stored.id, only_open=True)}
        shows_names = caller.name is not None
        rows = {
            name: _facts(view, name, extents.get(series_id), name in silent)
            | _corrections(view, series_id, start, end, shows_names)
            for name, series_id in choose_series(view.site, ids, series).items()
            if name in view.site.series or series_id in extents
        }
        answer = view.origin | {"from": None, "to": None, "balance": None, "series": list(rows.values())}
        if window := view.window(start, end):
            answer |= _add_grid(view, window if start else quality.recent(window), rows)
        return answer


def _facts(view: SiteView, name: str, extent: tuple[int, int] | None, silent: bool) -> Row:
    declared = view.site.series.get(name)
    return {
        "series": name,
        "role": declared.role if declared else None,
        "unit": declared.unit if declared else None,
        "assigned": declared is not None,
        "first_seen": times.utc(extent[0]) if extent else None,
        "last_seen": times.utc(extent[1]) if extent else None,
        "silent": silent,
        **dict.fromkeys(("coverage", "estimated", "gap_count", "flag_count")),
        **{name: [] for name in ("days", "gaps", "flags")},
    }


def _corrections(view: SiteView, series_id: int, start: str | None, end: str | None, shows_names: bool) -> Row:
    bounds = [None if moment is None else view.site.instant(moment) for moment in (start, end)]
    count, found = reading.corrections_of(view.connection, series_id, bounds[0], bounds[1], _LISTED)
    rows = [
        {key: times.utc(times.to_instant(cell)) if isinstance(cell, datetime) else cell for key, cell in row.items()}
        | ({} if shows_names else {"changed_by": None})
        for row in found
    ]
    return {"correction_count": count, "corrections": rows}


def _add_grid(view: SiteView, window: tuple[int, int], rows: dict[str, Row]) -> Answer:
    gridded = view.gridded(range(window[0] // times.DAY, window[1] // times.DAY + 1))
    frame, whole = gridded.frame(*window), Periods.cut(view.site, *window, "total")
    edges = Periods.cut(view.site, *window, "day").edges
    dates = times.wall_clock(edges[:-1], view.site.timezone).strftime("%Y-%m-%d")
    for key in rows.keys() & frame.series.keys():
        (covered,), (estimated,) = map(tidy_all, quality.coverage(frame, key, whole.edges))
        by_day = [tidy_all(shares) for shares in quality.coverage(frame, key, edges)]
        gaps, flags = quality.gaps(frame, key, *window), quality.findings(gridded, key, *window)
        rows[key] |= {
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
    return {"from": whole.labels[0], "to": whole.labels[1], "balance": closure.balance(frame, edges)}
