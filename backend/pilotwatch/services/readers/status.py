"""Whether results are up to date: for one site, and for the whole installation."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from typing import Literal

from sqlalchemy import Connection
from typing_extensions import TypedDict

from pilotwatch import times
from pilotwatch.rows import OpenSpan, Origin
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.readers import mqtt
from pilotwatch.store import health as site_health
from pilotwatch.store import reading, results, stale
from pilotwatch.store.sites import StoredSite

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


def _stale_since(since: datetime | None) -> str | None:
    return times.utc_second(since) if since and datetime.now(UTC) - since > STALE_AFTER else None


def site_status(context: Context, caller: Caller, site: str) -> SiteStatus:
    with context.database.transaction(snapshot=True) as connection:
        return of_sites(connection, [site_for(connection, caller, site, "view")])[0]


def of_sites(connection: Connection, stored: Sequence[StoredSite]) -> list[SiteStatus]:
    found = site_health.of_sites(connection, [site.id for site in stored])
    extents = reading.extents(connection, [series_id for one in found.values() for series_id in one.series.values()])
    return [_status(site, found[site.id], extents) for site in stored]


def _status(site: StoredSite, state: site_health.Health, extents: Mapping[int, tuple[int, int]]) -> SiteStatus:
    file, span = site.file, state.span
    lasts = {name: extents[series_id][1] for name, series_id in state.series.items() if series_id in extents}
    measured = [last for name, last in lasts.items() if name not in file.series or not file.series[name].is_forecast]
    return {
        "site": file.id,
        "site_version": site.version,
        "pending": state.pending,
        "stale_since": _stale_since(state.pending_since),
        "error": state.error,
        "revision": state.revision,
        "computed_at": times.utc_second(state.computed_at),
        "unsettled": state.unsettled,
        "settled_revision": state.settled_revision,
        "settled_at": times.utc_second(state.settled_at),
        "settles_at": times.utc_second(state.rests_until) if state.unsettled else None,
        "from": times.iso(span[0], file.timezone) if span else None,
        "to": times.iso(span[1], file.timezone) if span else None,
        "last_reading": times.utc(max(measured or lasts.values())) if lasts else None,
        "silent": sorted(state.silent),
        "warnings": state.warnings,
        "unassigned": [name for name in lasts if file.key_for(name) is None],
    }


def health(context: Context) -> ServerHealth:
    """Passes while readings can be stored. Whether they are being computed is told beside that."""
    with context.database.transaction() as connection:
        backlog, seen = stale.backlog(connection), results.last_beat(connection, results.WORKER)
    since = _stale_since(backlog.since)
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
