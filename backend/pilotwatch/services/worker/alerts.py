"""Noticing when a meter falls silent, and when it returns."""

import uuid
from collections.abc import Mapping
from typing import Any, Literal, cast

from sqlalchemy import Connection
from typing_extensions import TypedDict

from pilotwatch import times
from pilotwatch.grid.bounds import Bounds
from pilotwatch.grid.builder import GridBuilder
from pilotwatch.rows import columns
from pilotwatch.services import mail
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.worker import notices
from pilotwatch.site.fields import Duration
from pilotwatch.site.model import Site
from pilotwatch.site.series import Series
from pilotwatch.store import alerts, reading, sites, stale, subscriptions
from pilotwatch.store.database import Lock, try_lock
from pilotwatch.store.sites import StoredSite


class Alert(TypedDict):
    series: str
    state: Literal["silent", "closed"]
    last_reading: str
    opened_at: str
    closed_at: str | None


class Alerts(TypedDict):
    site: str
    site_version: int
    alerts: list[Alert]


COLUMNS = columns(Alert)
_MISSED_INTERVALS = 3
_SHORTEST_SILENCE = 2 * times.MINUTE
_HISTORY = 7 * times.DAY  # silent for this much longer than allowed: an old file was imported, not a meter lost


def allowed_silence(site: Site, series: Series, now: int) -> int | None:
    """How old a series' newest reading may be. None if it isn't watched."""
    if series.formula or not series.kind or (series.active_until and site.instant(series.active_until) <= now):
        return None
    if series.open_meteo:  # it lags by days, and its failures are told with the weather
        return None
    if series.silent_after:
        return None if series.silent_after == "never" else Duration.parse(series.silent_after).longest
    gap = Duration.parse(series.max_gap).longest if series.max_gap else 0
    if series.kind == "state":
        return gap or None
    return max(_MISSED_INTERVALS * site.interval_of(series).longest, gap, _SHORTEST_SILENCE)


def watch(context: Context) -> None:
    """An alert and its notices are written in one transaction, under a lock, so each is raised once."""
    with context.database.transaction() as connection:
        if try_lock(connection, Lock.ALERTS, 0):
            for site in sites.every(connection, archived=False):
                _watch_site(context, connection, site)


def _watch_site(context: Context, connection: Connection, site: StoredSite) -> None:
    now, ids = times.now(), sites.series_ids(connection, site.id, site.file.series.keys())
    allowed = {key: allowed_silence(site.file, series, now) for key, series in site.file.series.items()}
    extents = reading.extents(connection, [ids[key] for key, silence in allowed.items() if silence])
    already = {alert["series"]: alert for alert in alerts.of_site(connection, site.id, only_open=True)}
    changes: dict[str, dict[str, int]] = {"silent": {}, "returned": {}}
    for key in allowed.keys() | already.keys():
        silence, extent = allowed.get(key), extents.get(ids.get(key, -1))
        if silence is None or extent is None:
            if key in already:  # no longer watched, which is no news
                alerts.close_alert(connection, already[key]["id"])
            continue
        newest = extent[1]
        if key in already and now - newest <= silence:
            alerts.close_alert(connection, already[key]["id"])
            if newest > times.to_instant(already[key]["last_reading"]):  # and not merely given more time
                changes["returned"][key] = newest
        elif key not in already and silence < now - newest <= silence + _HISTORY:
            awake_by = _awake_by(connection, site.file, key, ids[key], newest)
            if awake_by is not None and now <= awake_by + silence:
                continue
            alerts.open_alert(connection, ids[key], newest)
            changes["silent"][key] = newest
    for event, meters in changes.items():
        if meters:
            stale.record(connection, site.id)  # a new revision, so that open pages redraw
            notice = _notice(site.file, event, meters)
            alerts.queue_notice(connection, site.id, notices.channels(context.settings), notice)
            told = [address.lower() for address in mail.alert_addresses(context.settings)]
            others = [one for one in subscriptions.addresses(connection, site.id, "silent") if one not in told]
            notices.tell_members(context, connection, site.id, others, notice)


def _awake_by(connection: Connection, site: Site, key: str, series_id: int, newest: int) -> int | None:
    """A meter that fell asleep at dusk is silent only once it fails to wake. This needs no stored result."""
    builder = GridBuilder(site, lambda _, *window: reading.around(connection, series_id, *window), Bounds())
    return builder.awake_by(key, newest)


def _notice(site: Site, event: str, meters: Mapping[str, int]) -> dict[str, Any]:
    what = f"{next(iter(meters))} is" if len(meters) == 1 else f"{len(meters)} series are"
    return {
        "id": uuid.uuid4().hex,
        "event": event,
        "site": site.id,
        "text": f"{site.title}: {what} {'silent' if event == 'silent' else 'sending again'}",
        "series": [{"series": key, "last_reading": times.iso(meters[key], site.timezone)} for key in sorted(meters)],
    }


def list_alerts(context: Context, caller: Caller, site: str) -> Alerts:
    with context.database.transaction() as connection:
        stored = site_for(connection, caller, site, "view")
        found = alerts.of_site(connection, stored.id)
    rows = [
        {"series": alert["series"], "state": "closed" if alert["closed_at"] else "silent"}
        | {key: times.utc_second(alert[key]) for key in COLUMNS[2:]}
        for alert in found
    ]
    return {"site": site, "site_version": stored.version, "alerts": cast("list[Alert]", rows)}
