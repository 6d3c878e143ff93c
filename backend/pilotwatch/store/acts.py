"""The log of what was undone, deleted, renamed, withdrawn or archived."""

from typing import Any

from sqlalchemy import Connection, insert, select

from pilotwatch.store.database import rows
from pilotwatch.store.tables import acts


def add(connection: Connection, site_id: int, action: str, text: str, done_by: str) -> None:
    connection.execute(insert(acts).values(site_id=site_id, action=action, text=text, done_by=done_by))


def of_site(connection: Connection, site_id: int) -> list[dict[str, Any]]:
    """Newest first."""
    query = select(*acts.c["done_at", "done_by", "action", "text"]).where(acts.c.site_id == site_id)
    return rows(connection, query.order_by(acts.c.id.desc()))
