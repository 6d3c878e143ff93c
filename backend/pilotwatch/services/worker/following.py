"""Following live readings at a cost that doesn't grow with the site's history."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection

from pilotwatch.grid import reversible
from pilotwatch.grid.days import joined
from pilotwatch.grid.doubts import Doubts
from pilotwatch.grid.frame import data_span
from pilotwatch.services.worker.gridding import Update
from pilotwatch.site.model import Site
from pilotwatch.store import grid
from pilotwatch.times import DAY

_SHORTEST_HISTORY = 28 * DAY  # until then, each reading may change what is usual for its series
_LIVE = 2 * DAY  # from the end of the data. Further off, a reading is a correction or an import


def followed(
    connection: Connection, site: Site, ids: Mapping[str, int], summary: dict[str, Any], update: Update
) -> dict[str, Any] | None:
    """The summary with these readings in it. None if they are not live ones, and the site must settle at once."""
    if update.first_day is None:
        return summary
    if summary["span"] is None or not _is_live(site, summary["span"], update):
        return None
    start, end = summary["span"]
    first = grid.load(connection, ids, range(start // DAY, start // DAY + 1))
    last = grid.load(connection, ids, range((end - 1) // DAY, grid.EVERY_DAY.stop))
    span = data_span(site, {key: joined([first[key], last[key]]) for key in ids})
    if span is None or span[0] != start or span[1] < end:
        return None
    changed = min(update.first_day * DAY, end - 1)  # the period that was last has grown
    return summary | {
        "span": span,
        "doubts": _with_cooling(connection, site, ids, summary["doubts"]),
        "settled_span": summary.get("settled_span", summary["span"]),
        "changed_from": min(summary.get("changed_from", changed), changed),
    }


def _is_live(site: Site, span: tuple[int, int], update: Update) -> bool:
    """A series' first readings are not: nothing is known yet of what is usual for it."""
    return span[1] - span[0] >= _SHORTEST_HISTORY and all(
        first >= span[1] - _LIVE
        and (last <= span[1] + _LIVE or site.series[key].is_forecast)
        and update.extents.get(key, (first,))[0] < first
        for key, ranges in update.changed.items()
        for first, last in ranges
    )


def _with_cooling(
    connection: Connection, site: Site, ids: Mapping[str, int], stored: Mapping[str, Any]
) -> dict[str, Doubts]:
    """When a reversible unit cools is the one doubt that changes values, so it can't wait."""
    doubts = {key: Doubts.stored(fields) for key, fields in stored.items()}
    heat = {key: ids[key] for key, one in doubts.items() if one.cooling and site.series[key].role == "thermal_out"}
    cooling = reversible.find(site, grid.load(connection, heat)) if heat else {}
    return {key: one._replace(cooling=cooling.get(key, [])) for key, one in doubts.items()}
