"""Sending e-mail and webhooks. Only the administrator's settings say which servers they go through."""

import html
import logging
import smtplib
import ssl
from collections.abc import Callable, Mapping
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from typing import Any
from urllib.parse import unquote, urlsplit

import httpx

from pilotwatch.services.context import Context
from pilotwatch.settings import Settings
from pilotwatch.store import alerts
from pilotwatch.store.database import Lock, try_lock

logger = logging.getLogger(__name__)

Notice = Mapping[str, Any]

_TIMEOUT_SECONDS = 10
_SMTP_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}


def channels(settings: Settings) -> list[str]:
    return [name for name, where in (("email", settings.alert_email), ("webhook", settings.alert_webhook)) if where]


def send_due(context: Context) -> None:
    """A notice is removed when it has been sent. One that fails is tried again, and holds up only its own channel."""
    for channel in channels(context.settings):
        while _send_next(context, channel):
            pass


def _send_next(context: Context, channel: str) -> bool:
    with context.database.transaction() as connection:
        due = try_lock(connection, Lock.NOTICES, list(_SENDERS).index(channel)) and alerts.next_notice(
            connection, channel
        )
        if not due:
            return False
        try:
            _SENDERS[channel](context.settings, due[1])
        except (OSError, httpx.HTTPError) as error:
            # An HTTP error's text holds the address, which may hold a secret.
            cause = error.response.status_code if isinstance(error, httpx.HTTPStatusError) else error
            logger.warning("An alert could not be sent by %s, and will be tried again: %s", channel, cause)
            alerts.notice_failed(connection, due[0])
            return False
        alerts.notice_sent(connection, due[0])
        return True


def _link(settings: Settings, notice: Notice) -> str | None:
    return settings.public_url and f"{settings.public_url.rstrip('/')}/sites/{notice['site']}/quality"


def _webhook(settings: Settings, notice: Notice) -> None:
    assert settings.alert_webhook
    body = {**notice, "url": _link(settings, notice)}
    # Chat services show `text` as markup.
    body["text"] = html.escape(notice["text"], quote=False)
    httpx.post(settings.alert_webhook.get_secret_value(), json=body, timeout=_TIMEOUT_SECONDS).raise_for_status()


def _email(settings: Settings, notice: Notice) -> None:
    assert settings.alert_email
    lines = [f"{one['series']}: last reading {one['last_reading']}" for one in notice["series"]]
    text = "\n".join([f"{notice['text']}.", "", *lines, "", _link(settings, notice) or ""])
    _deliver(settings, settings.alert_email, notice["text"], text, f"<{notice['id']}@pilotwatch>")


def send_mail(settings: Settings, to: str, subject: str, text: str) -> bool | None:
    """At once, and not queued: the text holds a secret. Whether it went, or None without a mail server."""
    if settings.smtp_url is None:
        return None
    try:
        _deliver(settings, to, subject, text, make_msgid(domain="pilotwatch"))
    except (OSError, ValueError) as error:
        logger.warning("A link could not be sent by e-mail: %s", error)
        return False
    return True


def _deliver(settings: Settings, to: str, subject: str, text: str, message_id: str) -> None:
    message = EmailMessage()
    message["From"] = settings.email_from or (settings.alert_email or "pilotwatch@localhost").split(",")[0]
    message["To"], message["Date"], message["Message-ID"] = to, formatdate(), message_id
    # A header may not break across lines, and a mail program would decode "=?".
    message["Subject"] = " ".join(f"[Pilotwatch] {subject}".split()).replace("=?", "= ?")
    message.set_content(text)

    assert settings.smtp_url
    url = urlsplit(settings.smtp_url.get_secret_value())
    host, port = url.hostname or "", url.port or _SMTP_PORTS[url.scheme]
    with (
        smtplib.SMTP_SSL(host, port, timeout=_TIMEOUT_SECONDS, context=ssl.create_default_context())
        if url.scheme == "smtps"
        else smtplib.SMTP(host, port, timeout=_TIMEOUT_SECONDS)
    ) as server:
        if url.scheme == "smtp+starttls":
            server.starttls(context=ssl.create_default_context())
        if url.username:
            server.login(unquote(url.username), unquote(url.password or ""))
        server.send_message(message)


_SENDERS: dict[str, Callable[[Settings, Notice], None]] = {"email": _email, "webhook": _webhook}
