"""Whether results are up to date: for one site, and for the whole installation."""

from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from typing import Literal

from typing_extensions import TypedDict

from pilotwatch import times
from pilotwatch.rows import OpenSpan, Origin
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.readers import mqtt
from pilotwatch.store import alerts, reading, results, sites, stale

STALE_AFTER = timedelta(seconds=30)
_WORKER_SILENT_AFTER = timedelta(minutes=1)


class SiteStatus(Origin, OpenSpan):
    """`unsettled` counts the live writes since `settled_at`, when the whole history was last computed. While there are
    any, `settles_at` says when that is next due."""

    stale_since: str | None
    error: str | None
    revision: int
    computed_at: str | None
    unsettled: int
    settled_revision: int
    settled_at: str | None
    settles_at: str | None
    last_reading: str | None
    silent: list[str]
    warnings: list[str]
    unassigned: list[str]


class Check(TypedDict):
    name: str
    status: Literal["pass", "fail"]
    message: str


class ServerHealth(Check):
    version: str
    stale: bool
    stale_since: str | None
    worker_alive: bool
    worker_seen: str | None
    mqtt: mqtt.State | None


def _stale_since(backlog: stale.Backlog) -> str | None:
    overdue = backlog.since and datetime.now(UTC) - backlog.since > STALE_AFTER
    return times.utc_second(backlog.since) if overdue else None


def site_status(context: Context, caller: Caller, site: str) -> SiteStatus:
    with context.database.transaction(snapshot=True) as connection:
        stored = site_for(connection, caller, site, "view")
        backlog, derivation = stale.backlog(connection, stored.id), results.derivation(connection, stored.id)
        ids = sites.series_ids(connection, stored.id)
        silent = alerts.of_site(connection, stored.id, only_open=True)
        extents = reading.extents(connection, ids.values())
    declared = stored.file.series
    ahead = {ids[key] for key, series in declared.items() if series.is_forecast}
    newest = [last for series_id, (_, last) in extents.items() if series_id not in ahead or extents.keys() <= ahead]
    span = (derivation.summary or {}).get("span")
    return {
        "site": stored.file.id,
        "site_version": stored.version,
        "pending": backlog.pending,
        "stale_since": _stale_since(backlog),
        "error": derivation.error,
        "revision": derivation.revision,
        "computed_at": times.utc_second(derivation.computed_at),
        "unsettled": derivation.unsettled,
        "settled_revision": derivation.settled_revision,
        "settled_at": times.utc_second(derivation.settled_at),
        "settles_at": times.utc_second(derivation.rests_until) if derivation.unsettled else None,
        "from": times.iso(span[0], stored.file.timezone) if span else None,
        "to": times.iso(span[1], stored.file.timezone) if span else None,
        "last_reading": times.utc(max(newest)) if newest else None,
        "silent": sorted(alert["series"] for alert in silent),
        "warnings": (derivation.summary or {}).get("warnings", []),
        "unassigned": [name for name in ids if ids[name] in extents and stored.file.key_for(name) is None],
    }


def health(context: Context) -> ServerHealth:
    """Passes while readings can be stored. Whether they are being computed is told beside that."""
    with context.database.transaction() as connection:
        backlog, seen = stale.backlog(connection), results.last_beat(connection, results.WORKER)
    since = _stale_since(backlog)
    return {
        "name": "pilotwatch",
        "status": "pass",
        "version": version("pilotwatch"),
        "message": f"results are stale since {since}" if since else "ready",
        "stale": since is not None,
        "stale_since": since,
        "worker_alive": seen is not None and datetime.now(UTC) - seen < _WORKER_SILENT_AFTER,
        "worker_seen": times.utc_second(seen),
        "mqtt": mqtt.state(context),
    }
