"""The worker's to-do list. It lives in the database, so the broker can lose every message."""

import json
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from pilotwatch.store.database import array, driver
from pilotwatch.store.tables import derivations, stale_ranges

_RETRY_AFTER = timedelta(seconds=30)
_QUIET, _LONGEST_WAIT = timedelta(seconds=0.3), timedelta(seconds=5)
_RECORD = """
INSERT INTO stale_ranges (site_id, series_ids, firsts, lasts)
SELECT * FROM json_to_recordset(%s) AS site(id int, series_ids int[], firsts bigint[], lasts bigint[])
"""
_WAITING = "SELECT id, series_ids, firsts, lasts FROM stale_ranges WHERE site_id = %s"


class Change(NamedTuple):
    series_id: int
    first: int
    last: int


Extent = tuple[int, int, int]  # a `Change`, or the same three numbers


class Work(NamedTuple):
    ids: list[int]  # of the rows, to clear when it is done
    changes: list[Change]
    asks_for_results: bool


class Backlog(NamedTuple):
    pending: int
    since: datetime | None


def record(connection: Connection, site_id: int, changes: Sequence[Change] = ()) -> None:
    record_sites(connection, {site_id: changes})


def record_sites(connection: Connection, changes: Mapping[int, Sequence[Extent]]) -> None:
    """A row for each site."""
    columns = {site_id: list(zip(*its, strict=True)) or [()] * 3 for site_id, its in changes.items()}
    rows = [{"id": key, "series_ids": its[0], "firsts": its[1], "lasts": its[2]} for key, its in columns.items()]
    driver(connection).execute(_RECORD, [json.dumps(rows)])


def waiting(connection: Connection, site_id: int) -> Work:
    rows = driver(connection).execute(_WAITING, [site_id]).fetchall()
    changes = [Change(*change) for _, *columns in rows for change in zip(*columns, strict=True)]
    return Work([row[0] for row in rows], changes, any(not row[1] for row in rows))


def clear(connection: Connection, ids: Sequence[int]) -> None:
    driver(connection).execute("DELETE FROM stale_ranges WHERE id = ANY(%s::bigint[])", [array(ids)])


def backlog(connection: Connection, site_id: int | None = None) -> Backlog:
    query = select(func.count(), func.min(stale_ranges.c.created_at))
    if site_id is not None:
        query = query.where(stale_ranges.c.site_id == site_id)
    return Backlog(*connection.execute(query).one())


def due_sites(connection: Connection) -> list[int]:
    """Sites with work, longest waiting first.

    While writes keep coming, they gather for a few seconds. One that just failed rests, so it can't crowd out others.
    """
    resting = select(derivations.c.site_id).where(derivations.c.failed_at > func.now() - _RETRY_AFTER)
    query = select(stale_ranges.c.site_id).where(stale_ranges.c.site_id.not_in(resting))
    oldest, newest = func.min(stale_ranges.c.created_at), func.max(stale_ranges.c.created_at)
    is_ripe = (newest < func.now() - _QUIET) | (oldest < func.now() - _LONGEST_WAIT)
    return list(connection.scalars(query.group_by(stale_ranges.c.site_id).having(is_ripe).order_by(oldest)))
