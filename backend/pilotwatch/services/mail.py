"""Sending e-mail, through the server that the administrator's settings name."""

import logging
import smtplib
import ssl
from base64 import b64encode
from contextlib import closing, suppress
from email.message import EmailMessage
from email.utils import formatdate, getaddresses, make_msgid
from urllib.parse import unquote_to_bytes, urlsplit

from pilotwatch.settings import Settings

logger = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 10
_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}


def alert_addresses(settings: Settings) -> list[str]:
    named = getaddresses([(settings.alert_email or "").strip(", ")])
    return list(dict.fromkeys(address for _, address in named if address))


def send_now(settings: Settings, to: str, subject: str, text: str) -> bool | None:
    """Not queued, since the text holds a secret. Whether it went, or None without a mail server."""
    if settings.smtp_url is None:
        return None
    try:
        deliver(settings, to, subject, text, make_msgid(domain="pilotwatch"))
    except (OSError, ValueError) as error:
        logger.warning("A link could not be sent by e-mail: %s", error)
        return False
    return True


def deliver(settings: Settings, to: str, subject: str, text: str, message_id: str) -> None:
    """To one address: smtplib counts a letter as sent when any of several is accepted."""
    message = EmailMessage()
    message["From"] = settings.email_from or next(iter(alert_addresses(settings)), "pilotwatch@localhost")
    message["To"], message["Date"], message["Message-ID"] = to, formatdate(), message_id
    # A header may not break across lines, and a mail program would decode "=?".
    message["Subject"] = " ".join(f"[Pilotwatch] {subject}".split()).replace("=?", "= ?")
    message.set_content(text)

    assert settings.smtp_url
    url = urlsplit(settings.smtp_url.get_secret_value())
    host, port = url.hostname or "", url.port or _PORTS[url.scheme]
    with closing(
        smtplib.SMTP_SSL(host, port, timeout=_TIMEOUT_SECONDS, context=ssl.create_default_context())
        if url.scheme == "smtps"
        else smtplib.SMTP(host, port, timeout=_TIMEOUT_SECONDS)
    ) as server:
        if url.scheme == "smtp+starttls":
            server.starttls(context=ssl.create_default_context())
        if url.username:
            _log_in(server, unquote_to_bytes(url.username), unquote_to_bytes(url.password or ""))
        server.send_message(message)
        with suppress(OSError):  # the letter has been accepted, however the server takes its leave
            server.quit()


def _log_in(server: smtplib.SMTP, user: bytes, password: bytes) -> None:
    """smtplib sends only ASCII, though the mechanisms take UTF-8."""
    if (user + password).isascii():
        server.login(user.decode(), password.decode())
        return
    server.ehlo_or_helo_if_needed()
    has_plain = "PLAIN" in server.esmtp_features.get("auth", "").upper().split()
    code, reply = server.docmd("AUTH", "PLAIN" if has_plain else "LOGIN")
    for answer in [b"\0".join([b"", user, password])] if has_plain else [user, password]:
        if code == 334:
            code, reply = server.docmd(b64encode(answer).decode())
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, reply)
