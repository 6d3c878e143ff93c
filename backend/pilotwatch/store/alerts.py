"""Alerts about silent meters, and the notices that are still to be sent."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from sqlalchemy import Connection, delete, func, insert, select, update

from pilotwatch.store.database import rows
from pilotwatch.store.tables import alerts, notices, series
from pilotwatch.times import to_datetime

_RETRY_AFTER = timedelta(minutes=1)
_LISTED = 5000
_GIVE_UP_AFTER = timedelta(days=3)


def of_site(connection: Connection, site_id: int, *, only_open: bool = False) -> list[dict[str, Any]]:
    """Newest first."""
    columns = alerts.c["id", "last_reading", "opened_at", "closed_at"]
    query = select(series.c.name.label("series"), *columns).join(series).where(series.c.site_id == site_id)
    if only_open:
        query = query.where(alerts.c.closed_at.is_(None))
    return rows(connection, query.order_by(alerts.c.id.desc()).limit(_LISTED))


def open_alert(connection: Connection, series_id: int, last_reading: int) -> None:
    connection.execute(insert(alerts).values(series_id=series_id, last_reading=to_datetime(last_reading)))


def close_alert(connection: Connection, alert_id: int) -> None:
    connection.execute(update(alerts).where(alerts.c.id == alert_id).values(closed_at=func.now()))


def queue_notice(connection: Connection, site_id: int, channels: Sequence[str], content: dict[str, Any]) -> None:
    for channel in channels:
        connection.execute(insert(notices).values(site_id=site_id, channel=channel, content=content))


def share_out(connection: Connection, channel: str, among: Sequence[str]) -> None:
    """Each of the channel's notices becomes one in each of these, in the same order."""
    taken = delete(notices).where(notices.c.channel == channel).returning(*notices.c["id", "site_id", "content"])
    for _, site_id, content in sorted(connection.execute(taken), key=lambda row: row.id):
        queue_notice(connection, site_id, among, content)


def waiting_channels(connection: Connection, prefix: str) -> list[str]:
    return list(connection.scalars(select(notices.c.channel).where(notices.c.channel.startswith(prefix)).distinct()))


def hush(connection: Connection, site_id: int) -> None:
    """Close the site's alerts, and drop its unsent notices."""
    of_site = alerts.c.series_id.in_(select(series.c.id).where(series.c.site_id == site_id))
    connection.execute(update(alerts).where(of_site, alerts.c.closed_at.is_(None)).values(closed_at=func.now()))
    connection.execute(delete(notices).where(notices.c.site_id == site_id))


def give_up(connection: Connection) -> list[str]:
    """Removes the notices that have waited too long, and returns their channels."""
    overdue = delete(notices).where(notices.c.created_at < func.now() - _GIVE_UP_AFTER)
    return list(connection.scalars(overdue.returning(notices.c.channel)))


def next_notice(connection: Connection, channel: str) -> tuple[int, dict[str, Any]] | None:
    """The channel's oldest, so that "silent" never arrives after "back". None while it waits for another try."""
    is_due = func.coalesce(notices.c.failed_at < func.now() - _RETRY_AFTER, True)
    query = select(notices.c.id, notices.c.content, is_due).where(notices.c.channel == channel)
    row = connection.execute(query.order_by(notices.c.id).limit(1)).first()
    return (row[0], row[1]) if row and row[2] else None


def notice_sent(connection: Connection, notice_id: int) -> None:
    connection.execute(delete(notices).where(notices.c.id == notice_id))


def notice_failed(connection: Connection, notice_id: int) -> None:
    connection.execute(update(notices).where(notices.c.id == notice_id).values(failed_at=func.now()))


def totals(connection: Connection) -> tuple[int, int]:
    """How many alerts are open, and how many notices wait."""
    silent = connection.execute(select(func.count()).where(alerts.c.closed_at.is_(None))).scalar_one()
    return silent, connection.execute(select(func.count()).select_from(notices)).scalar_one()
