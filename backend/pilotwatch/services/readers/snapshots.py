"""A report frozen under a permanent link. Whoever may view the site may view its snapshots."""

import secrets
from typing import Any

from pilotwatch import times
from pilotwatch.errors import InvalidInput, NotFound
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.readers import report
from pilotwatch.services.readers.views import Answer, viewing
from pilotwatch.services.worker import refresh
from pilotwatch.site.fields import check_name
from pilotwatch.store import snapshots

COLUMNS = ("key", "name", "from", "to", "created_at", "created_by", "link", "site", "site_version")


def _described(row: dict[str, Any], site: str, caller: Caller) -> Answer:
    """Visitors of a public site don't learn its people's addresses."""
    return row | {
        "site": site,
        "link": f"/sites/{site}/snapshots/{row['key']}",
        "created_at": times.utc_second(row["created_at"]),
        "created_by": row["created_by"] if caller.is_admin or site in caller.roles else None,
    }


def create_snapshot(
    context: Context, caller: Caller, site: str, *, name: str, start: str | None = None, end: str | None = None
) -> Answer:
    """Readings that are still waiting for the worker are taken in first."""
    refresh.catch_up(context, caller, site)
    name, key = check_name(name.strip()), secrets.token_hex(8)
    with viewing(context, caller, site) as view:
        site_id, content = view.stored.id, report.content(view, start, end)
    with context.database.transaction() as connection:
        snapshots.add(connection, site_id, key, name, content, str(caller.name))
    return {column: value for column, value in get_snapshot(context, caller, site, key).items() if column in COLUMNS}


def list_snapshots(context: Context, caller: Caller, site: str) -> list[Answer]:
    with context.database.transaction() as connection:
        stored = site_for(connection, caller, site, "view")
        return [_described(row, site, caller) for row in snapshots.of_site(connection, stored.id)]


def get_snapshot(context: Context, caller: Caller, site: str, key: str) -> Answer:
    with context.database.transaction() as connection:
        stored = site_for(connection, caller, site, "view")
        row = snapshots.by_key(connection, stored.id, key) if key.isascii() and key.isalnum() else None
    if row is None:
        raise NotFound(f"this site has no snapshot {key[:40]!r}")
    if row["content"]["format"] > report.FORMAT:
        raise InvalidInput("this snapshot was made by a later release of Pilotwatch; upgrade to open it")
    return _described(row, site, caller)
