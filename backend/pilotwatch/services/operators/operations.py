"""Backing up and restoring, for the operator at the command line; and the figures that a monitor scrapes."""

import os
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from pilotwatch.errors import Conflict, InvalidInput
from pilotwatch.services.context import Context
from pilotwatch.store import alerts, backup, results, stale


def _contents(manifest: backup.Manifest) -> str:
    return ", ".join(f"{name}: {manifest['tables'][name]['rows']:,}" for name in ("sites", "readings", "users"))


def back_up(context: Context, target: Path) -> str:
    """The file appears only when it is whole, and only its owner can read it: it holds password hashes."""
    if target.exists():
        raise Conflict(f"{target} exists, and a backup never replaces a file; choose another name")
    try:
        with tempfile.NamedTemporaryFile(dir=target.parent, prefix=f"{target.name}.", delete=False) as file:
            try:
                with context.database.transaction(snapshot=True) as connection:
                    manifest = backup.dump(connection, file)  # type: ignore[arg-type]
                file.flush()
                os.fsync(file.fileno())
                Path(file.name).rename(target)
            finally:
                Path(file.name).unlink(missing_ok=True)
    except OSError as error:
        raise InvalidInput(f"{target} can't be written: {error.strerror}") from None
    return _contents(manifest)


def restore(context: Context, source: Path) -> str:
    with source.open("rb") as file, context.database.transaction() as connection:
        return _contents(backup.restore(connection, file))


def gauges(context: Context) -> dict[str, tuple[str, float]]:
    """Name -> meaning and value. They are totals, so they tell nothing about any one site."""
    with context.database.transaction() as connection:
        backlog, seen = stale.backlog(connection), results.last_beat(connection, results.WORKER)
        failing, (silent, unsent) = results.failing_sites(connection), alerts.totals(connection)
        unsettled = results.longest_unsettled(connection)
    overdue = (datetime.now(UTC) - unsettled[1]).total_seconds() if unsettled else 0
    waited = (datetime.now(UTC) - backlog.since).total_seconds() if backlog.since else 0
    seen_at = seen.timestamp() if seen else 0
    return {
        "pending_writes": ("Writes that are not in the results yet.", backlog.pending),
        "pending_age_seconds": ("How long the oldest of them has waited.", max(waited, 0)),
        "settling_overdue_seconds": ("How long a site has been due to settle.", max(overdue, 0)),
        "worker_seen_timestamp_seconds": ("When a worker last took a message from beat.", seen_at),
        "failing_sites": ("Sites whose last computation failed.", failing),
        "silent_series": ("Series that should be sending and are not.", silent),
        "unsent_notices": ("Alert messages that wait to be sent.", unsent),
    }
