"""Sending alerts by e-mail and webhook. They go where the administrator's settings say, and to members who asked."""

import html
import logging
import smtplib
import uuid
import zlib
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import httpx
from sqlalchemy import Connection

from pilotwatch.services import mail
from pilotwatch.services.context import Context
from pilotwatch.settings import FEWEST_CONNECTIONS, Settings
from pilotwatch.site.model import Site
from pilotwatch.store import alerts, subscriptions
from pilotwatch.store.database import Lock, try_lock

logger = logging.getLogger(__name__)

Notice = Mapping[str, Any]

_TIMEOUT_SECONDS = 10
_MOST_MOVES = 3
_ANSWERED = (302, 303)  # "done, and the result is over there", as Google Apps Script answers
_MOVED = (301, 307, 308)
_NOT_FINAL = (530, 552)  # "sign in first", and "too many recipients"
_CHOSEN = "You chose this e-mail on the site's page Plant → Findings, and can end it there."


class _Refused(Exception):
    """The webhook's answer, without its address, which may hold a secret."""


def channels(settings: Settings) -> list[str]:
    return [name for name, where in (("email", settings.alert_email), ("webhook", settings.alert_webhook)) if where]


def letter(site: Site, event: str, title: str, lines: Sequence[str], page: str) -> dict[str, Any]:
    text = f"{site.title}{' (simulated)' * site.simulated}: {title}"
    return {"id": uuid.uuid4().hex, "event": event, "site": site.id, "text": text, "lines": lines, "page": page}


def tell_members(
    context: Context, connection: Connection, site_id: int, addresses: Iterable[str], notice: dict[str, Any]
) -> None:
    if context.settings.smtp_url:
        alerts.queue_notice(connection, site_id, [subscriptions.CHANNEL + one for one in addresses], notice)


def send_due(context: Context) -> None:
    """The webhook and each address have a queue and a thread of their own, so one that fails holds up no other."""
    addresses = [f"email {address}" for address in mail.alert_addresses(context.settings)]
    with context.database.transaction() as connection:
        for channel in alerts.give_up(connection):
            logger.error("An alert could not be sent by %s for three days, and was given up", channel)
        if addresses:
            alerts.share_out(connection, "email", addresses)
        if context.settings.smtp_url:
            addresses += alerts.waiting_channels(connection, subscriptions.CHANNEL)
    queues = ["webhook", *addresses] if context.settings.alert_webhook else addresses
    with ThreadPoolExecutor(FEWEST_CONNECTIONS) as threads:
        list(threads.map(partial(_send_all, context), queues))


def _send_all(context: Context, channel: str) -> None:
    """A notice is removed when it has been sent. One that fails is tried again."""
    while True:
        with context.database.transaction() as connection:
            is_ours = try_lock(connection, Lock.NOTICES, zlib.crc32(channel.encode()) >> 1)
            due = alerts.next_notice(connection, channel) if is_ours else None
            if due is None:
                return
            try:
                if channel == "webhook":
                    _webhook(context.settings, due[1])
                else:
                    _email(context.settings, channel, due[1])
            except Exception as error:
                logger.warning("An alert could not be sent by %s, and will be tried again: %s", channel, error)
                alerts.notice_failed(connection, due[0])
                return
            alerts.notice_sent(connection, due[0])


def _link(settings: Settings, notice: Notice) -> str | None:
    return (
        settings.public_url
        and f"{settings.public_url.rstrip('/')}/sites/{notice['site']}{notice.get('page', '/quality')}"
    )


def _webhook(settings: Settings, notice: Notice) -> None:
    assert settings.alert_webhook
    # Chat services show `text` as markup.
    body = {**notice, "text": html.escape(notice["text"], quote=False), "url": _link(settings, notice)}
    url = httpx.URL(settings.alert_webhook.get_secret_value())
    for _ in range(1 + _MOST_MOVES):
        with httpx.stream("POST", url, json=body, timeout=_TIMEOUT_SECONDS) as answer:  # the status is all that counts
            if answer.is_success or answer.status_code in _ANSWERED:
                return
        if answer.status_code not in _MOVED:
            raise _Refused(f"it answered {answer.status_code}")
        moved = url.join(answer.headers.get("location", ""))
        if moved.host != url.host or moved.scheme not in (url.scheme, "https"):
            break
        url = moved.copy_with(userinfo=url.userinfo)
    raise _Refused(f"it has moved ({answer.status_code}); set PILOTWATCH_ALERT_WEBHOOK to its new address")


def _email(settings: Settings, channel: str, notice: Notice) -> None:
    address, why = channel.partition(" ")[2], ["", _CHOSEN] * channel.startswith(subscriptions.CHANNEL)
    lines = notice.get("lines") or [f"{one['series']}: last reading {one['last_reading']}" for one in notice["series"]]
    text = "\n".join([f"{notice['text']}.", "", *lines, "", _link(settings, notice) or "", *why])
    try:
        mail.deliver(settings, address, notice["text"], text, f"<{notice['id']}@pilotwatch>")
    except smtplib.SMTPRecipientsRefused as error:
        if any(code < 500 or code in _NOT_FINAL for code, _ in error.recipients.values()):
            raise
        logger.error("The mail server refuses this address for good, so an alert was not sent: %s", error)
