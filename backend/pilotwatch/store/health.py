"""How sites stand with the worker: for any number of them in one query."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection

from pilotwatch.store.database import array, driver

_HEALTH = """
SELECT sites.id, waiting.count, waiting.since, error, coalesce(revision, 0), computed_at, coalesce(unsettled, 0),
    coalesce(settled_revision, 0), settled_at, rests_until, summary -> 'span', coalesce(summary -> 'warnings', '[]'),
    (SELECT coalesce(json_object_agg(name, id ORDER BY id), '{}') FROM series WHERE site_id = sites.id),
    array(
        SELECT name FROM alerts JOIN series ON series.id = series_id WHERE site_id = sites.id AND closed_at IS NULL
    )
FROM sites LEFT JOIN derivations ON site_id = sites.id,
    LATERAL (SELECT count(*), min(created_at) AS since FROM stale_ranges WHERE site_id = sites.id) AS waiting
WHERE sites.id = ANY(%s::int[])
"""


class Health(NamedTuple):
    pending: int
    pending_since: datetime | None
    error: str | None
    revision: int
    computed_at: datetime | None
    unsettled: int
    settled_revision: int
    settled_at: datetime | None
    rests_until: datetime | None
    span: list[int] | None
    warnings: list[str]
    series: dict[str, int]
    silent: list[str]


def of_sites(connection: Connection, site_ids: Iterable[int]) -> dict[int, Health]:
    return {site_id: Health(*rest) for site_id, *rest in driver(connection).execute(_HEALTH, [array(site_ids)])}
