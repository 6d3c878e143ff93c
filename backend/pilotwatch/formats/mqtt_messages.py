"""MQTT messages: a plain value or nested JSON, named after its topic."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pilotwatch import limits
from pilotwatch.errors import InvalidInput
from pilotwatch.formats.json_readings import load_json
from pilotwatch.formats.message_times import Arrival, Clock
from pilotwatch.formats.nested_json import Messages
from pilotwatch.site.model import Site

# Commands to devices, and what they say about themselves. Left out, unless the site file names one of their series.
_HOUSEKEEPING = re.compile(
    r"(^|/)cmnd/|^zigbee2mqtt[^/]*/bridge/|^(tasmota|esphome)/discover|/(set|get|command)(/|$)|/debug(/log)?$"
    r"|/(config|announce|info|availability|online|LWT|INFO\d|UPTIME|STATUS\d*|RESULT)$"
    r"|/status/(sys|wifi|eth|ble|cloud|mqtt|ws)$|^v3/[^/]+/devices/[^/]+/(down/|join$)"
)


@dataclass(frozen=True, slots=True)
class Message:
    topic: str
    payload: bytes
    arrival: Arrival | None  # None for a retained one, which may be of any age


def read_messages(messages: Sequence[Message], site: Site, clock: Clock) -> Messages:
    """Each message's row is its place, from 0."""
    read = Messages(site, clock)
    aliases = [alias for series in site.series.values() for alias in series.aliases]
    skipped = {
        topic
        for topic in {message.topic for message in messages}
        if _HOUSEKEEPING.search(topic) and not any(f"{alias}.".startswith(f"{topic}.") for alias in aliases)
    }
    for row, message in enumerate(messages):
        if message.topic not in skipped:
            try:
                read.add(row, message.topic, _document(message.payload), message.arrival)
            except InvalidInput as error:
                read.reject(row, str(error))
    return read


def _document(payload: bytes) -> object:
    if len(payload) > limits.MESSAGE_BYTES:
        raise InvalidInput(f"the message is larger than {limits.MESSAGE_BYTES // limits.MIB} MiB")
    payload = payload.removeprefix(b"\xef\xbb\xbf").strip(b" \t\r\n\x00")
    return load_json(payload) if payload.startswith((b"{", b"[", b'"')) else payload.decode(errors="replace")
