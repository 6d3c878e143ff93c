"""Frozen reports. One can be withdrawn, and never changed."""

from typing import Any

from sqlalchemy import Connection, func, insert, select, update

from pilotwatch.store.tables import snapshots

_KEPT = ("from", "to", "site_version")
_FACTS = (
    *snapshots.c["key", "name", "created_by", "created_at", "withdrawn_at"],
    *(snapshots.c.content[name].label(name) for name in _KEPT),
)


def add(connection: Connection, site_id: int, key: str, name: str, content: object, created_by: str) -> None:
    row = {"site_id": site_id, "key": key, "name": name, "content": content, "created_by": created_by}
    connection.execute(insert(snapshots).values(row))


def of_site(connection: Connection, site_id: int) -> list[dict[str, Any]]:
    query = select(*_FACTS).where(snapshots.c.site_id == site_id).order_by(snapshots.c.id.desc())
    return [dict(row) for row in connection.execute(query).mappings()]


def by_key(connection: Connection, site_id: int, key: str) -> dict[str, Any] | None:
    query = select(*_FACTS, snapshots.c.content).where(snapshots.c.site_id == site_id, snapshots.c.key == key)
    row = connection.execute(query).mappings().first()
    return dict(row) if row else None


def withdraw(connection: Connection, site_id: int, key: str) -> None:
    """Of its content, only the period and the site file's version stay."""
    kept = func.json_build_object(*(part for name in _KEPT for part in (name, snapshots.c.content[name])))
    query = update(snapshots).where(snapshots.c.site_id == site_id, snapshots.c.key == key)
    connection.execute(query.values(content=kept, withdrawn_at=func.now()))
