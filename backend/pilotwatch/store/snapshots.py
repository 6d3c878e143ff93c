"""Frozen reports. Nothing here changes or deletes one."""

from typing import Any

from sqlalchemy import Connection, insert, select

from pilotwatch.store.tables import snapshots

_FACTS = (
    *snapshots.c["key", "name", "created_by", "created_at"],
    *(snapshots.c.content[name].label(name) for name in ("from", "to", "site_version")),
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
