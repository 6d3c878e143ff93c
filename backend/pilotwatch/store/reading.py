"""Reading readings back."""

from collections.abc import Collection
from datetime import UTC, datetime
from typing import Any

import numpy as np
from sqlalchemy import Connection, func, select

from pilotwatch.grid.meter import Readings
from pilotwatch.store.database import driver, rows
from pilotwatch.store.tables import corrections, readings
from pilotwatch.times import to_datetime, to_instant

POSTGRES_EPOCH = to_instant(datetime(2000, 1, 1, tzinfo=UTC))

# Packed into one value per unit: a Python object for each row would take five times as long.
_AROUND = """
SELECT unit, string_agg(timestamptz_send(time) || float8send(value), '') FROM (
    (SELECT unit, time, value FROM readings WHERE series_id = %(id)s AND time < %(first)s
        ORDER BY time DESC LIMIT %(extra)s)
    UNION ALL
    (SELECT unit, time, value FROM readings WHERE series_id = %(id)s AND time BETWEEN %(first)s AND %(last)s)
    UNION ALL
    (SELECT unit, time, value FROM readings WHERE series_id = %(id)s AND time > %(last)s
        ORDER BY time LIMIT %(extra)s)
) AS around GROUP BY unit
"""

_PAGE = """
SELECT unit, string_agg(timestamptz_send(time) || float8send(value), '') FROM (
    SELECT unit, time, value FROM readings WHERE series_id = %(id)s AND time >= %(start)s AND time < %(end)s
    ORDER BY time LIMIT %(limit)s
) AS page GROUP BY unit
"""

_EXTENTS = """
SELECT id, oldest.time, newest.time FROM unnest(%s::int[]) AS id,
    LATERAL (SELECT time FROM readings WHERE series_id = id ORDER BY time LIMIT 1) AS oldest,
    LATERAL (SELECT time FROM readings WHERE series_id = id ORDER BY time DESC LIMIT 1) AS newest
"""


def around(connection: Connection, series_id: int, first: int, last: int, extra: int) -> dict[str | None, Readings]:
    """The readings from `first` to `last`, and up to `extra` more on each side, by their stated unit."""
    arguments = {"id": series_id, "first": to_datetime(first), "last": to_datetime(last), "extra": extra}
    return _by_unit(connection, _AROUND, arguments)


def _by_unit(connection: Connection, query: str, arguments: dict[str, Any]) -> dict[str | None, Readings]:
    found = {}
    for unit, packed in driver(connection).execute(query.encode(), arguments, binary=True, prepare=False):
        pairs = np.frombuffer(packed, dtype=[("time", ">i8"), ("value", ">f8")])
        found[unit] = Readings(pairs["time"].astype(np.int64) + POSTGRES_EPOCH, pairs["value"].astype(np.float64))
    return found


def extents(connection: Connection, series_ids: Collection[int]) -> dict[int, tuple[int, int]]:
    """The time of the oldest and the newest reading of each series that has any."""
    found = driver(connection).execute(_EXTENTS, [list(series_ids)])
    return {series_id: (to_instant(oldest), to_instant(newest)) for series_id, oldest, newest in found}


def page(connection: Connection, series_id: int, start: int, end: int, limit: int) -> dict[str | None, Readings]:
    """The window's oldest readings, by their stated unit."""
    # Unaware of a recent import, the planner would sort the whole rest of the series for each page.
    driver(connection).execute("SET LOCAL enable_sort = off")
    arguments = {"id": series_id, "start": to_datetime(start), "end": to_datetime(end), "limit": limit}
    return _by_unit(connection, _PAGE, arguments)


def has_more_than(connection: Connection, most: int, series_ids: Collection[int], start: int, end: int) -> bool:
    """Without reading all that the window holds."""
    inside = (readings.c.time >= to_datetime(start)) & (readings.c.time < to_datetime(end))
    some = select(readings.c.time).where(readings.c.series_id.in_(series_ids), inside).limit(most + 1).subquery()
    return connection.execute(select(func.count()).select_from(some)).scalar_one() > most


def corrections_of(
    connection: Connection, series_id: int, start: int | None, end: int | None, limit: int
) -> tuple[int, list[dict[str, Any]]]:
    """How many of the series' readings in this window were replaced, and the latest replacements."""
    wanted = [corrections.c.series_id == series_id]
    wanted += [] if start is None else [corrections.c.time >= to_datetime(start)]
    wanted += [] if end is None else [corrections.c.time < to_datetime(end)]
    columns = corrections.c["time", "old_value", "old_unit", "new_value", "new_unit", "changed_by", "changed_at"]
    latest = rows(connection, select(*columns).where(*wanted).order_by(corrections.c.id.desc()).limit(limit))
    return connection.execute(select(func.count()).where(*wanted)).scalar_one(), latest
