"""The worker's to-do list. It lives in the database, so the broker can lose every message."""

import json
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import ARRAY, BigInteger, Connection, any_, delete, func, literal, select

from pilotwatch.store.database import driver
from pilotwatch.store.tables import derivations, stale_ranges

_RETRY_AFTER = timedelta(seconds=30)
_QUIET, _LONGEST_WAIT = timedelta(seconds=0.3), timedelta(seconds=5)
_RECORD = """
INSERT INTO stale_ranges (site_id, series_ids, firsts, lasts)
SELECT * FROM json_to_recordset(%s) AS site(id int, series_ids int[], firsts bigint[], lasts bigint[])
"""


class Change(NamedTuple):
    series_id: int
    first: int
    last: int


class Backlog(NamedTuple):
    pending: int
    since: datetime | None


def record(connection: Connection, site_id: int, changes: Sequence[Change] = ()) -> None:
    record_sites(connection, {site_id: changes})


def record_sites(connection: Connection, changes: Mapping[int, Sequence[Change]]) -> None:
    """A row for each site."""
    columns = {site_id: list(zip(*its, strict=True)) or [()] * 3 for site_id, its in changes.items()}
    rows = [{"id": key, "series_ids": its[0], "firsts": its[1], "lasts": its[2]} for key, its in columns.items()]
    driver(connection).execute(_RECORD, [json.dumps(rows)])


def waiting(connection: Connection, site_id: int) -> tuple[list[int], list[Change]]:
    """The rows' ids, to clear when the work is done, and the changes in them."""
    query = select(*stale_ranges.c["id", "series_ids", "firsts", "lasts"]).where(stale_ranges.c.site_id == site_id)
    rows = connection.execute(query).all()
    changes = [Change(*change) for row in rows for change in zip(row.series_ids, row.firsts, row.lasts, strict=True)]
    return [row.id for row in rows], changes


def clear(connection: Connection, ids: Sequence[int]) -> None:
    connection.execute(delete(stale_ranges).where(stale_ranges.c.id == any_(literal(list(ids), ARRAY(BigInteger)))))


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
