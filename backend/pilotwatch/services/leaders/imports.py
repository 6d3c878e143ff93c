"""Listing a site's imports, and undoing one."""

from typing import Any, Literal

from typing_extensions import TypedDict

from pilotwatch import times
from pilotwatch.errors import Conflict, NotFound
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.gateways.receipts import Received
from pilotwatch.services.leaders.acts import Outcome, acting, counted
from pilotwatch.services.leaders.deleting import drop_unused_steps, snapshots_stay
from pilotwatch.store import imports, layers, sites
from pilotwatch.store.database import Lock, lock


class Import(TypedDict):
    """An `incomplete` one is still running, or broke off. `series` is what it sent to those that still exist."""

    id: int
    filename: str | None
    state: Literal["complete", "incomplete", "undone"]
    created_at: str
    created_by: str
    stored: int
    updated: int
    unchanged: int
    rejected: int
    series: dict[str, Received]
    undone_at: str | None
    undone_by: str | None


class UndoneImport(Outcome):
    """`left` counts the rest of its readings: they were there before, or were sent again or deleted since."""

    import_id: int
    removed: int
    restored: int
    left: int


def _described(row: dict[str, Any], names: dict[str, str]) -> Import:
    return {
        "id": row["id"],
        "filename": row["filename"],
        "state": "undone" if row["undone_at"] else "complete" if row["is_whole"] else "incomplete",
        "created_at": str(times.utc_second(row["created_at"])),
        "created_by": row["created_by"],
        "stored": row["stored"],
        "updated": row["updated"],
        "unchanged": row["unchanged"],
        "rejected": row["rejected"],
        "series": {names[series_id]: sent for series_id, sent in row["series"].items() if series_id in names},
        "undone_at": times.utc_second(row["undone_at"]),
        "undone_by": row["undone_by"],
    }


def list_imports(
    context: Context, caller: Caller, site: str, *, before: int | None = None, limit: int = 100
) -> list[Import]:
    """Newest first. `before` is the id at which an earlier page ended."""
    with context.database.transaction() as connection:
        stored = site_for(connection, caller, site, "edit")
        names = {str(series_id): name for name, series_id in sites.series_ids(connection, stored.id).items()}
        return [_described(row, names) for row in imports.of_site(connection, stored.id, before, limit)]


def undo_import(context: Context, caller: Caller, site: str, import_id: int, *, dry_run: bool = False) -> UndoneImport:
    """Afterwards the readings are as if the import had never been. One that is still running stops."""
    with acting(context, caller, site, dry_run) as act:
        row = imports.by_id(act.connection, act.site.id, import_id) if 0 < import_id < 2**63 else None
        if row is None:
            raise NotFound(f"this site has no import {str(import_id)[:20]}")
        if row["undone_at"]:
            raise Conflict(f"import {import_id} was undone by {row['undone_by']} already")
        lock(act.connection, Lock.SERIES, layers.series_of(act.connection, import_id))
        done = imports.undo(act.connection, act.site.id, import_id, act.by, only_count=dry_run)
        drop_unused_steps(act)
        left = row["stored"] + row["updated"] + row["unchanged"] - done.removed - done.restored
        which = f"import {import_id}" + (f" ({row['filename']})" if row["filename"] else "")
        summary = f"Undo {which}: remove {counted(done.removed, 'reading')}, and bring back {done.restored:,}."
        remarks = [f"Left alone: {counted(left, 'reading')} there before it, or sent again or deleted since."] * bool(
            left
        )
        outcome = act.outcome("undo_import", summary, remarks + snapshots_stay(act))
        return {**outcome, "import_id": import_id, "removed": done.removed, "restored": done.restored, "left": left}
