"""Each site's last inspection, and the findings that people have been told of or have acknowledged."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection, delete, func, select
from sqlalchemy.dialects.postgresql import insert

from pilotwatch.store.tables import derivations, inspections, known_findings, sites


def next_due(connection: Connection, engine: str) -> int | None:
    """A site that has settled since it was inspected, and has rested."""
    is_due = inspections.c.revision.is_distinct_from(derivations.c.settled_revision)
    is_due &= func.coalesce(inspections.c.rests_until <= func.now(), True) & (derivations.c.engine == engine)
    joined = derivations.join(sites).outerjoin(inspections, inspections.c.site_id == sites.c.id)
    query = select(sites.c.id).select_from(joined).where(is_due, sites.c.archived_at.is_(None))
    return connection.execute(query.order_by(inspections.c.rests_until.nulls_first()).limit(1)).scalar_one_or_none()


def save(
    connection: Connection, site_id: int, revision: int | None, content: Mapping[str, Any] | None, rest: timedelta
) -> None:
    values = {"revision": revision, "content": content, "rests_until": func.clock_timestamp() + rest}
    upsert = insert(inspections).values(site_id=site_id, **values)
    connection.execute(upsert.on_conflict_do_update(index_elements=["site_id"], set_=values))


def forget(connection: Connection, site_id: int) -> None:
    connection.execute(delete(inspections).where(inspections.c.site_id == site_id))


def last(connection: Connection, site_id: int) -> tuple[int | None, Any]:
    """The revision of the results that it was made at, and what it found."""
    row = connection.execute(
        select(*inspections.c["revision", "content"]).where(inspections.c.site_id == site_id)
    ).first()
    return (row.revision, row.content) if row else (None, None)


def make_known(connection: Connection, site_id: int, ids: Iterable[str]) -> set[str]:
    """Returns those that were not known before."""
    new = insert(known_findings).on_conflict_do_nothing().returning(known_findings.c.finding)
    return {one for one in ids if connection.scalar(new.values(site_id=site_id, finding=one))}


def acknowledge(connection: Connection, site_id: int, finding: str, by: str | None) -> None:
    """None takes it back."""
    values = {"acknowledged_by": by, "acknowledged_at": func.now() if by else None}
    upsert = insert(known_findings).values(site_id=site_id, finding=finding, **values)
    connection.execute(upsert.on_conflict_do_update(index_elements=["site_id", "finding"], set_=values))


def acknowledged(connection: Connection, site_id: int) -> dict[str, datetime]:
    query = select(*known_findings.c["finding", "acknowledged_at"]).where(known_findings.c.site_id == site_id)
    return dict(connection.execute(query.where(known_findings.c.acknowledged_at.is_not(None))).all())
