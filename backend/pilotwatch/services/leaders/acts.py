"""What undoing, deleting, renaming, withdrawing and archiving share: the locks, the dry run, and the log."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, cast

from sqlalchemy import Connection
from typing_extensions import TypedDict

from pilotwatch import times
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.store import acts, findings, sites
from pilotwatch.store.database import Lock, lock
from pilotwatch.store.sites import StoredSite

Kind = Literal[
    "undo_import",
    "delete_readings",
    "delete_series",
    "rename_series",
    "withdraw_snapshot",
    "archive_site",
    "restore_site",
]


class Outcome(TypedDict):
    """`summary` says what was done or, in a dry run, would be. `remarks` say what follows from it."""

    dry_run: bool
    summary: str
    remarks: list[str]


class LoggedAct(TypedDict):
    done_at: str
    done_by: str
    action: Kind
    text: str


@dataclass(frozen=True)
class Act:
    connection: Connection
    site: StoredSite
    by: str
    dry_run: bool

    def lock(self, space: Lock, ids: Iterable[int]) -> None:
        """A dry run holds up no gateway."""
        if not self.dry_run:
            lock(self.connection, space, ids)

    def outcome(self, kind: Kind | None, summary: str, remarks: Sequence[str] = ()) -> Outcome:
        """With a kind, it is logged."""
        if kind:
            acts.add(self.connection, self.site.id, kind, summary, self.by)
        return {"dry_run": self.dry_run, "summary": summary, "remarks": list(remarks)}


@contextmanager
def acting(context: Context, caller: Caller, site: str, dry_run: bool) -> Iterator[Act]:
    """A leader's act commits whole, or not at all. Meanwhile the alerts stand still, and the site's worker, file
    and imports.

    A dry run is rolled back, so it need only leave out what takes long.
    """
    with context.database.transaction() as connection:
        stored = site_for(connection, caller, site, "edit")
        if not dry_run:
            lock(connection, Lock.REFRESH, [stored.id])
            lock(connection, Lock.ALERTS)
            findings.forget(connection, stored.id)  # their evidence may hold what is to go
        sites.hold(connection, stored)
        yield Act(connection, site_for(connection, caller, site, "edit"), str(caller.name), dry_run)
        if dry_run:
            connection.rollback()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1 and not noun.endswith('s'))}"


def log(context: Context, caller: Caller, site: str) -> list[LoggedAct]:
    with context.database.transaction() as connection:
        found = acts.of_site(connection, site_for(connection, caller, site, "edit").id)
    return [cast("LoggedAct", row | {"done_at": times.utc_second(row["done_at"])}) for row in found]
