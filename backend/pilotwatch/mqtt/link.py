"""One connection to the broker, from its opening to its loss. Only one thread may use it."""

import logging
import ssl
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client, ConnectFlags, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from pilotwatch import times
from pilotwatch.errors import PilotwatchError
from pilotwatch.formats.message_times import Arrival
from pilotwatch.mqtt.backlog import Backlog
from pilotwatch.settings import Settings

log = logging.getLogger(__name__)

_KEEP_ALIVE_SECONDS = 30
_SESSION_SECONDS = 30 * 24 * 3600
_WINDOW = 65535  # the most there can be: messages arrive on time even while the database is away
_PROBE_SECONDS = 5
_SETTLE_SECONDS = 0.5  # for a broker that has to load a session's queue before it sends it
_NEVER_SUBSCRIBED = "pilotwatch/probe"  # to unsubscribe from it changes nothing, and is always answered


@dataclass(frozen=True, repr=False)
class Broker:
    host: str
    port: int
    user: str | None
    password: str | None
    tls: ssl.SSLContext | None

    @classmethod
    def of(cls, settings: Settings) -> Self:
        assert settings.mqtt_url is not None
        url = urlsplit(settings.mqtt_url.get_secret_value())
        if url.path.strip("/") or url.query or url.fragment:
            raise PilotwatchError("PILOTWATCH_MQTT_URL has no path; percent-encode / ? # % [ ] in the password")
        tls = _tls(settings) if url.scheme == "mqtts" else None
        if not tls and (settings.mqtt_ca_file or settings.mqtt_certificate_file):
            raise PilotwatchError("an MQTT certificate is set, so PILOTWATCH_MQTT_URL must begin with mqtts://")
        user, password = (unquote(text) if text else None for text in (url.username, url.password))
        return cls(url.hostname or "", url.port or (8883 if tls else 1883), user, password, tls)


def _tls(settings: Settings) -> ssl.SSLContext:
    name = "PILOTWATCH_MQTT_CA_FILE"
    try:
        context = ssl.create_default_context(cafile=settings.mqtt_ca_file)
        name = "PILOTWATCH_MQTT_CERTIFICATE_FILE"
        if settings.mqtt_certificate_file:
            context.load_cert_chain(settings.mqtt_certificate_file, password="")
    except OSError as error:
        raise PilotwatchError(f"{name} can't be read as PEM: {error.strerror}") from None
    return context


@dataclass
class Link:
    broker: Broker
    client_id: str
    filters: list[str]
    dropped_filters: list[str]  # of earlier settings
    backlog: Backlog
    on_message: Callable[[MQTTMessage, Arrival], None]
    is_version_5: bool

    is_open: bool = False
    is_resumed: bool = False
    is_subscribed: bool = False
    problem: str | None = None
    wants_older_version: bool = False

    def open(self) -> None:
        self._opened_at, self._next_probe, self._is_accepted = times.now(), 0.0, False
        self._probe_id: int | None = None
        self._can_hold_back = True
        self._client = client = Client(
            CallbackAPIVersion.VERSION2,
            self.client_id,
            clean_session=None if self.is_version_5 else False,
            protocol=MQTTProtocolVersion.MQTTv5 if self.is_version_5 else MQTTProtocolVersion.MQTTv311,
            reconnect_on_failure=False,
            manual_ack=True,
        )
        client.on_connect, client.on_subscribe = self._connected, self._subscribed
        client.on_message, client.on_unsubscribe = self._received, self._unsubscribed
        if self.broker.user or self.broker.password:
            client.username_pw_set(self.broker.user or "", self.broker.password)
        if self.broker.tls:
            client.tls_set_context(self.broker.tls)
        session: dict[str, Any] = {}
        if self.is_version_5:
            session = {"clean_start": False, "properties": Properties(PacketTypes.CONNECT)}  # type: ignore[no-untyped-call]
            session["properties"].SessionExpiryInterval = _SESSION_SECONDS
            session["properties"].ReceiveMaximum = _WINDOW
        try:
            client.connect(self.broker.host, self.broker.port, _KEEP_ALIVE_SECONDS, **session)
            self.is_open = True
        except (OSError, UnicodeError) as error:
            self.problem = f"the broker can't be reached: {getattr(error, 'strerror', None) or error}"

    @property
    def is_live(self) -> bool:
        """Subscribed, and past what the broker kept while we were away."""
        return self.is_open and self.is_subscribed and self.backlog.caught_up >= self._opened_at

    def turn(self, seconds: float) -> None:
        """Wait for one packet, and deal with it."""
        if self._client.loop(seconds) or self._client.socket() is None:
            self.wants_older_version |= self.is_version_5 and not self._is_accepted and not self.problem
            refusal = (
                self.problem or "the broker closed the connection at once; check the port, and whether it wants TLS"
            )
            self.close("the connection to the broker was lost" if self._is_accepted else refusal)
        elif not self._can_hold_back:
            self.backlog.caught_up = times.now()
        elif self.is_subscribed and not self.backlog.is_asking and time.monotonic() >= self._next_probe:
            self._next_probe = time.monotonic() + (_PROBE_SECONDS if self.is_live else _SETTLE_SECONDS)
            self.backlog.asked(times.now())
            self._probe_id = self._client.unsubscribe(_NEVER_SUBSCRIBED)[1]

    def acknowledge(self, message_id: int) -> None:
        if self.is_open:
            self._client.ack(message_id, 1)
            self.backlog.acknowledged()
            if self.is_live and times.now() - self.backlog.caught_up > 2 * _PROBE_SECONDS * times.SECOND:
                self._next_probe = 0

    def close(self, problem: str) -> None:
        if self.is_open and self._client.socket():
            self._client.disconnect()
        self.is_open, self.problem = False, problem

    def _connected(self, client: Client, _: Any, flags: ConnectFlags, reason: ReasonCode, __: Any) -> None:
        if reason.is_failure:
            self.wants_older_version = self.is_version_5 and reason == "Unsupported protocol version"
            self.problem = f"the broker refused the connection: {reason}"
            return
        self._is_accepted, self.is_resumed = True, flags.session_present
        if not self.is_resumed:
            self.backlog.caught_up = times.now()
        elif self.dropped_filters:
            client.unsubscribe(self.dropped_filters)
        options = SubscribeOptions(qos=1, retainHandling=SubscribeOptions.RETAIN_SEND_IF_NEW_SUB)
        if self.is_version_5:
            client.subscribe([(one, options) for one in self.filters])
        else:
            client.subscribe([(one, 1) for one in self.filters])

    def _subscribed(self, _: Client, __: Any, ___: int, reasons: list[ReasonCode], ____: Any) -> None:
        self.is_subscribed, self._next_probe = True, time.monotonic() + _SETTLE_SECONDS
        self._can_hold_back = self.is_resumed or any(reason.value == 1 for reason in reasons)
        for one, reason in zip(self.filters, reasons, strict=False):
            if reason.is_failure:
                self.problem = "the broker refused a subscription; the subscriber's log names it"
                log.warning("the broker refused the subscription to %r: %s", one, reason)

    def _unsubscribed(self, _: Client, __: Any, message_id: int, ___: Any, ____: Any) -> None:
        if message_id == self._probe_id:
            self.backlog.answered()

    def _received(self, _: Client, __: Any, message: MQTTMessage) -> None:
        if message.qos:
            self.backlog.received()
        self.on_message(message, Arrival(self.backlog.caught_up, times.now()))
