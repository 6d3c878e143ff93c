"""Stored results, and the record of how and when each site was last derived."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import JSON, Connection, bindparam, delete, func, select, update
from sqlalchemy.dialects.postgresql import insert

from pilotwatch.store.tables import derivations, heartbeats, results

WORKER = "worker"  # whose heartbeat
_ONE = select(derivations).where(derivations.c.site_id == bindparam("site"))
_FOLLOW = update(derivations).where(derivations.c.site_id == bindparam("site"))
_FOLLOW = _FOLLOW.values(
    revision=derivations.c.revision + 1,
    computed_at=func.clock_timestamp(),
    unsettled=derivations.c.unsettled + bindparam("writes"),
)


@dataclass(frozen=True)
class Derivation:
    site_id: int
    site_version: int | None = None
    engine: str | None = None
    revision: int = 0
    summary: dict[str, Any] | None = None
    computed_at: datetime | None = None
    error: str | None = None
    failed_at: datetime | None = None
    settled_revision: int = 0
    settled_at: datetime | None = None
    rests_until: datetime | None = None
    unsettled: int = 0


def derivation(connection: Connection, site_id: int) -> Derivation:
    row = connection.execute(_ONE, {"site": site_id}).mappings().first()
    return Derivation(**row) if row else Derivation(site_id)


def _set(connection: Connection, site_id: int, **values: Any) -> None:
    connection.execute(insert(derivations).values(site_id=site_id).on_conflict_do_nothing())
    connection.execute(update(derivations).where(derivations.c.site_id == site_id).values(**values))


def follow(connection: Connection, site_id: int, summary: dict[str, Any], writes: int) -> None:
    """The grid has moved on by these writes, and the tables stay as they are."""
    connection.execute(_FOLLOW, {"site": site_id, "summary": summary, "writes": writes})


def save(
    connection: Connection,
    site_id: int,
    site_version: int,
    engine: str,
    summary: dict[str, Any],
    tables: Mapping[str, Sequence[Mapping[str, Any]]],
    rest: timedelta,
) -> None:
    connection.execute(delete(results).where(results.c.site_id == site_id))
    for name, rows in tables.items():
        connection.execute(insert(results), {"site_id": site_id, "name": name, "rows": rows})
    _set(
        connection,
        site_id,
        site_version=site_version,
        engine=engine,
        summary=summary,
        revision=derivations.c.revision + 1,
        computed_at=func.clock_timestamp(),
        settled_revision=derivations.c.revision + 1,
        settled_at=func.clock_timestamp(),
        rests_until=func.clock_timestamp() + rest,
        unsettled=0,
        error=None,
        failed_at=None,
    )


def redraw(connection: Connection, site_id: int) -> int:
    """A new revision of the same results, which has open pages drawn again."""
    moved = dict.fromkeys(("revision", "settled_revision"), derivations.c.revision + 1)
    query = update(derivations).where(derivations.c.site_id == site_id).values(moved)
    return int(connection.execute(query.returning(derivations.c.revision)).scalar_one())


def save_failure(connection: Connection, site_id: int, error: str) -> None:
    _set(connection, site_id, error=error, failed_at=func.now())


def stored_rows(connection: Connection, site_id: int, name: str, kpis: Sequence[str]) -> list[dict[str, Any]] | None:
    """Those of some KPIs, or else all."""
    table = (results.c.site_id == site_id) & (results.c.name == name)
    if not kpis:
        return connection.execute(select(results.c.rows).where(table)).scalar_one_or_none()
    rows = select(func.json_array_elements(results.c.rows, type_=JSON).label("row")).where(table).subquery()
    return list(connection.scalars(select(rows.c.row).where(rows.c.row["kpi"].as_string().in_(kpis))))


def of_all_sites(connection: Connection, name: str) -> dict[int, list[Any]]:
    return dict(connection.execute(select(results.c.site_id, results.c.rows).where(results.c.name == name)).all())


def outdated_sites(connection: Connection, engine: str, age: timedelta) -> list[int]:
    outdated = (derivations.c.engine != engine) | (derivations.c.settled_at < func.now() - age)
    return list(connection.scalars(select(derivations.c.site_id).where(outdated)))


def longest_unsettled(connection: Connection) -> tuple[int, datetime] | None:
    """Of the sites that have rested, the one that has waited longest to settle, and since when."""
    waits = (derivations.c.unsettled > 0) & (derivations.c.rests_until <= func.now()) & derivations.c.error.is_(None)
    query = select(derivations.c.site_id, derivations.c.rests_until).where(waits).order_by("rests_until").limit(1)
    return next(((site_id, since) for site_id, since in connection.execute(query)), None)


def beat(connection: Connection, name: str) -> None:
    upsert = insert(heartbeats).values(name=name)
    connection.execute(upsert.on_conflict_do_update(index_elements=["name"], set_={"seen_at": func.now()}))


def last_beat(connection: Connection, name: str) -> datetime | None:
    return connection.execute(select(heartbeats.c.seen_at).where(heartbeats.c.name == name)).scalar_one_or_none()


def failing_sites(connection: Connection) -> int:
    return connection.execute(select(func.count()).where(derivations.c.error.is_not(None))).scalar_one()
