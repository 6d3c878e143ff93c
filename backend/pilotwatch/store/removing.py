"""Deleting readings, series and sites. `readings` has no foreign key, so each of these needs the series' locks.

Locks are taken in this order: REFRESH, ALERTS, the site's row, NEW_SERIES, SERIES.
"""

from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, delete, func, select, update

from pilotwatch.store import layers, stale
from pilotwatch.store.database import array, driver
from pilotwatch.store.reading import extents
from pilotwatch.store.tables import corrections, derivations, entities, grid_days, readings, results, series, sites
from pilotwatch.times import DAY, Instants, to_datetime, to_instant

_AT = """
DELETE FROM {} WHERE series_id = %s AND time BETWEEN %s AND %s
    AND time IN (SELECT to_timestamp(0) + instant * interval '1 us' FROM unnest(%s::bigint[]) AS instant)
"""


class Found(NamedTuple):
    readings: int
    extent: stale.Change


def readings_at(connection: Connection, series_id: int, times: Instants) -> None:
    """At these rising times, with their corrections."""
    arguments = [series_id, to_datetime(times[0]), to_datetime(times[-1]), array(times.tolist())]
    for table in ("readings", "corrections"):
        driver(connection).execute(_AT.format(table).encode(), arguments, prepare=False)


def found_in(connection: Connection, series_ids: Collection[int], start: int, end: int) -> list[Found]:
    """Of each series that has readings in the window."""
    query = select(readings.c.series_id, func.count(), func.min(readings.c.time), func.max(readings.c.time))
    query = query.where(readings.c.time >= to_datetime(start), readings.c.time < to_datetime(end))
    found = connection.execute(query.where(readings.c.series_id.in_(series_ids)).group_by(readings.c.series_id))
    return [Found(count, stale.Change(its, to_instant(first), to_instant(last))) for its, count, first, last in found]


def readings_in(connection: Connection, series_ids: Collection[int], start: int, end: int) -> None:
    """With every earlier value of theirs: in the corrections, and in what an undo would bring back."""
    for table in (readings, corrections):
        inside = (table.c.time >= to_datetime(start)) & (table.c.time < to_datetime(end))
        connection.execute(delete(table).where(table.c.series_id.in_(series_ids), inside))
    layers.forget_window(connection, series_ids, start, end)


def record(connection: Connection, site_id: int, removed: Sequence[stale.Change]) -> None:
    """Of a series that has no reading left, the whole grid is stale: a state's steps run on far past its last."""
    ids = {change.series_id for change in removed}
    query = select(grid_days.c.series_id, func.min(grid_days.c.day), func.max(grid_days.c.day))
    query = query.where(grid_days.c.series_id.in_(ids - extents(connection, ids).keys())).group_by("series_id")
    emptied = [
        stale.Change(series_id, *((day - date(1970, 1, 1)).days * DAY for day in days))
        for series_id, *days in connection.execute(query)
    ]
    if removed:
        stale.record(connection, site_id, [*removed, *emptied])
    stale.record(connection, site_id)  # all results are made anew, as they aren't for a live reading


def whole_series(connection: Connection, site_id: int, ids: dict[str, int]) -> None:
    connection.execute(delete(readings).where(readings.c.series_id.in_(ids.values())))
    connection.execute(delete(series).where(series.c.id.in_(ids.values())))
    connection.execute(delete(entities).where(entities.c.site_id == site_id, entities.c.name.in_(ids)))


def whole_site(connection: Connection, site_id: int, ids: dict[str, int]) -> None:
    """All else cascades."""
    whole_series(connection, site_id, ids)
    connection.execute(delete(sites).where(sites.c.id == site_id))


def steps(connection: Connection, site_id: int, *, but: Collection[str] = ()) -> None:
    """The grid of the site's series, other than those named."""
    ids = select(series.c.id).where(series.c.site_id == site_id, series.c.name.not_in(but))
    connection.execute(delete(grid_days).where(grid_days.c.series_id.in_(ids)))


def all_derived(connection: Connection, site_id: int) -> None:
    """The worker starts the site afresh. What it made goes by the keys that the series had then."""
    steps(connection, site_id)
    connection.execute(delete(results).where(results.c.site_id == site_id))
    unknown = dict.fromkeys(("site_version", "engine", "summary", "computed_at", "error", "failed_at"))
    query = update(derivations).where(derivations.c.site_id == site_id)
    connection.execute(query.values(revision=derivations.c.revision + 1, unsettled=0, **unknown))
    stale.record(connection, site_id)
