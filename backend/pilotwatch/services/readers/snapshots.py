"""A report frozen under a permanent link. Whoever may view the site may view its snapshots."""

import secrets
from typing import Any, cast

from sqlalchemy import Connection
from typing_extensions import TypedDict

from pilotwatch import times
from pilotwatch.errors import Gone, InvalidInput, NotFound
from pilotwatch.notes import caution
from pilotwatch.rows import Span
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.readers import report
from pilotwatch.services.readers.views import viewing
from pilotwatch.services.worker import refresh
from pilotwatch.site.fields import check_name
from pilotwatch.store import snapshots
from pilotwatch.store.sites import StoredSite


class _Key(TypedDict):
    key: str
    name: str


class Snapshot(_Key, Span):
    created_at: str
    created_by: str | None
    link: str
    site: str
    site_version: int
    withdrawn_at: str | None


class FrozenReport(Snapshot):
    content: report.Report


def _described(row: dict[str, Any], site: str, caller: Caller) -> Snapshot:
    """Visitors of a public site don't learn its people's addresses."""
    own = {
        "site": site,
        "link": f"/sites/{site}/snapshots/{row['key']}",
        "created_at": times.utc_second(row["created_at"]),
        "withdrawn_at": times.utc_second(row["withdrawn_at"]),
    }
    return cast("Snapshot", row | own | ({} if caller.is_admin or site in caller.roles else {"created_by": None}))


def _with_notes(frozen: Any) -> Any:
    """Release 0.1.0 froze sentences only. They stay as they are, and each row's become one note."""
    if isinstance(frozen, list):
        return [_with_notes(part) for part in frozen]
    if isinstance(frozen, dict) and "notes" not in frozen and ("note" in frozen or "cv_rmse" in frozen):
        texts = filter(None, frozen.get("warnings") or [frozen.get("note")])
        return frozen | {"notes": [caution("as_frozen", "{text}", text=text).row(None) for text in texts]}
    return {key: _with_notes(part) for key, part in frozen.items()} if isinstance(frozen, dict) else frozen


def create_snapshot(
    context: Context, caller: Caller, site: str, *, name: str, start: str | None = None, end: str | None = None
) -> Snapshot:
    """Readings that are still waiting for the worker are taken in first."""
    refresh.catch_up(context, caller, site)
    name, key = check_name(name.strip()), secrets.token_hex(8)
    with viewing(context, caller, site) as view:
        site_id, content = view.stored.id, report.content(view, start, end)
    with context.database.transaction() as connection:
        snapshots.add(connection, site_id, key, name, content, str(caller.name))
    return next(one for one in list_snapshots(context, caller, site) if one["key"] == key)


def list_snapshots(context: Context, caller: Caller, site: str) -> list[Snapshot]:
    with context.database.transaction() as connection:
        stored = site_for(connection, caller, site, "view")
        return [_described(row, site, caller) for row in snapshots.of_site(connection, stored.id)]


def standing(connection: Connection, site: StoredSite, key: str) -> dict[str, Any]:
    """The stored row of one that is not withdrawn."""
    row = snapshots.by_key(connection, site.id, key) if key.isascii() and key.isalnum() else None
    if row is None:
        raise NotFound(f"this site has no snapshot {key[:40]!r}")
    if row["withdrawn_at"]:
        day = times.iso(times.to_instant(row["withdrawn_at"]), site.file.timezone)[:10]
        raise Gone(f"the snapshot “{row['name']}” was withdrawn on {day}, and its figures should no longer be cited")
    return row


def get_snapshot(context: Context, caller: Caller, site: str, key: str) -> FrozenReport:
    with context.database.transaction() as connection:
        row = standing(connection, site_for(connection, caller, site, "view"), key)
    if row["content"]["format"] > report.FORMAT:
        raise InvalidInput("this snapshot was made by a later release of Pilotwatch; upgrade to open it")
    content = {key: part if key == "site_file" else _with_notes(part) for key, part in row["content"].items()}
    return {**_described(row, site, caller), "content": cast("report.Report", content)}
