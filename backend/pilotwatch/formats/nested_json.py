"""JSON as devices send it: each number, at any depth, is a reading of the series that its path names."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pilotwatch import limits, times
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats.batch import Batch, ReadOptions, SeriesReadings, quoted
from pilotwatch.formats.message_times import Arrival, Clock, hours_off, time_keys
from pilotwatch.formats.time_text import Stamp
from pilotwatch.site.fields import check_name, check_timezone
from pilotwatch.site.model import Site

_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[+-]?[0-9]+)?")
_WORDS = {"on": 1.0, "true": 1.0, "off": 0.0, "false": 0.0}
_NO_VALUE = {"", "nan", "none", "null", "unknown", "unavailable", "online", "offline"}

# What a device says about itself and its radio. It is left out, with all below it, unless the site file names it.
_HOUSEKEEPING = re.compile(
    r"rssi|snr|lqi|link_?quality|mqttcount|heap|loadavg|sleep|vcc|uptime(sec)?|update_available|f_?cnt|f_?port|seq"
    r"|elapsed|by_minute|.*_ts|id|.*_id|mac|serial(_?number)?|(fw_?|firmware_?|sw_?|hw_?)?version|firmware|endpoint",
    re.IGNORECASE,
)
# The same only as objects: as numbers, `ws` is a wind speed and `cloud` a cover.
_HOUSEKEEPING_OBJECT = re.compile(r"wifi(_sta)?|eth(ernet)?|ble|cloud|mqtt|ws|sys|berry|update|counts", re.IGNORECASE)
_DEVICE_KEYS = ("device", "device_id", "deviceId", "meter", "meter_id", "sensor", "sensor_id")
_ITEM_KEYS = (*_DEVICE_KEYS, "id", "name", "key", "type", "channel", "phase")
_LONGEST_LIST = 16  # more than any meter has phases or channels


class _Place(NamedTuple):
    """Where a value stands, and what the objects around it say of it."""

    name: str
    stamp: Stamp | None = None
    unit: str | None = None
    degrees: str | None = None
    is_wanted: bool = True

    def below(self, key: str, is_wanted: bool = True) -> "_Place":
        name = ".".join(filter(None, (self.name, key)))
        return _Place(name, self.stamp, self.unit, self.degrees, self.is_wanted and is_wanted)


class Messages:
    """Gathers the readings of one site's messages. Each message is a row of the batch."""

    def __init__(self, site: Site, clock: Clock, columns: dict[str, str] | None = None) -> None:
        self._site, self._clock = site, clock
        self._mapped = {name: key for key, name in (columns or {}).items()}
        self._found: dict[tuple[str, str | None], list[tuple[int, int, float]]] = defaultdict(list)
        self._batch = Batch()
        self._left_out: dict[str, None] = {}
        self.untimed: set[int] = set()  # rows that took the time of their arrival
        self.late: set[int] = set()  # rows that would have, had they not waited

    def add(self, row: int, name: str, document: Any, arrival: Arrival | None) -> None:
        """Without an arrival, only what has a time of its own is taken."""
        try:
            name, document = _unwrapped(name, document)
            for place, value in list(self._leaves(_Place(name), document, outermost=True)):
                self._take(row, name, place, value, arrival, is_alone=value is document)
        except InvalidInput as error:
            self.reject(row, str(error))

    def reject(self, row: int, message: str) -> None:
        self._batch.reject(row, None, message)

    def batch(self) -> Batch:
        for (series, unit), found in self._found.items():
            rows, instants, values = map(np.array, zip(*found, strict=True))
            self._batch.readings.append(SeriesReadings(series, instants, values, rows, unit))
        self._batch.ignored_columns = list(self._left_out)
        return self._batch

    def _take(self, row: int, sender: str, place: _Place, value: Any, arrival: Arrival | None, is_alone: bool) -> None:
        key = self._mapped.get(place.name) or self._site.key_for(place.name)
        number = _number(value)
        if number is None and (key or is_alone):
            self._batch.reject(row, key, f"{quoted(value)} is not a number")
        if number is None or math.isnan(number):
            return
        if not key and not place.is_wanted:
            if len(self._left_out) < limits.LISTED_ERRORS:
                self._left_out[place.name[: limits.NAME_LENGTH].encode(errors="replace").decode()] = None
            return
        try:
            series = key or check_name(place.name)
        except InvalidInput as error:
            self.reject(row, str(error))
            return
        if (instant := self._instant(row, sender, place.stamp, arrival)) is not None:
            self._found[series, place.unit].append((row, instant, number))

    def _instant(self, row: int, sender: str, stamp: Stamp | None, arrival: Arrival | None) -> int | None:
        if stamp is None:
            if arrival:
                (self.untimed if arrival.is_prompt else self.late).add(row)
            return arrival.at if arrival and arrival.is_prompt else None
        instant = self._clock.instant(stamp, sender, arrival or Arrival(0, 0))
        if stamp.local and arrival and (hours := hours_off(instant, arrival)):
            side = "ahead of" if hours > 0 else "behind"
            self._batch.warn(
                f"the clock of {quoted(sender or 'the sender')} is {abs(hours)} h {side} "
                f"{self._clock.timezone}, and its readings are stored at the time it shows; have it send its offset"
            )
        return instant

    def _leaves(self, place: _Place, node: Any, *, outermost: bool = False) -> Iterator[tuple[_Place, Any]]:
        if isinstance(node, dict):
            place, node = _labelled(place, node, _DEVICE_KEYS) if outermost else (place, node)
            yield from self._members(place, node, outermost)
        elif isinstance(node, list):
            yield from self._items(place, node, outermost)
        else:
            yield place, node

    def _members(self, place: _Place, members: dict[str, Any], outermost: bool) -> Iterator[tuple[_Place, Any]]:
        if stamp := self._clock.stamp(members, outermost=outermost):
            place = place._replace(stamp=stamp)
        if members.get("TempUnit") in ("C", "F"):
            place = place._replace(degrees=f"°{members['TempUnit']}")
        if isinstance(unit := members.get("unit"), str):
            place = place._replace(unit=unit.strip() or None)
        if isinstance(members.get("series"), str) and "value" in members:
            yield from self._leaves(place._replace(name=members["series"], is_wanted=True), members["value"])
            return
        of_time = time_keys(members) if stamp or outermost else []
        wanted = {key for key in members if key not in of_time and not _is_housekeeping(key, members[key])}
        is_single = isinstance(unit, str) and sum(_number(members[key]) is not None for key in wanted) == 1
        for key, node in members.items():
            if key in of_time:
                continue
            below = place.below("" if key == "value" and place.name else key, key in wanted)
            if place.degrees and key.startswith(("Temperature", "DewPoint")):
                below = below._replace(unit=place.degrees)
            elif not (key == "value" or isinstance(node, dict | list) or (is_single and key in wanted)):
                below = below._replace(unit=None)
            yield from self._leaves(below, node)

    def _items(self, place: _Place, items: list[Any], outermost: bool) -> Iterator[tuple[_Place, Any]]:
        """An item is known by its label, else by its time, and only else by its place, which may change."""
        stamps = {self._clock.stamp(item, outermost=outermost) for item in items if isinstance(item, dict)} - {None}
        is_history = len(stamps) > 1 or len(stamps) == len(items)
        for number, item in enumerate(items, 1):
            numbered = place.below(str(number), len(items) <= _LONGEST_LIST)
            if not isinstance(item, dict):
                yield from self._leaves(numbered, item)
                continue
            labelled, members = _labelled(place, item, _ITEM_KEYS)
            yield from self._members(labelled if is_history or labelled != place else numbered, members, outermost)


def _is_housekeeping(key: str, node: Any) -> bool:
    return bool(_HOUSEKEEPING.fullmatch(key) or (isinstance(node, dict) and _HOUSEKEEPING_OBJECT.fullmatch(key)))


def _labelled(place: _Place, members: dict[str, Any], keys: tuple[str, ...]) -> tuple[_Place, dict[str, Any]]:
    """A number under `meter` or `sensor` is a reading, and under the other keys a label."""
    labels = [
        key
        for key in keys
        if type(label := members.get(key)) in (str, int) and (key not in ("meter", "sensor") or _number(label) is None)
    ]
    if not labels:
        return place, members
    rest = {key: node for key, node in members.items() if key not in labels}
    return place.below(".".join(str(members[key]) for key in labels)), rest


def _number(value: Any) -> float | None:
    """NaN for what stands in for a missing value, and None for any other text."""
    if isinstance(value, str):
        text = value.strip().lower()
        return math.nan if text in _NO_VALUE else float(text) if _NUMBER.fullmatch(text) else _WORDS.get(text)
    if isinstance(value, dict | list):
        return None
    try:
        return math.nan if value is None else float(value)
    except OverflowError:
        return math.inf


def _at(node: Any, *path: str) -> Any:
    for key in path:
        node = node.get(key) if isinstance(node, dict) else None
    return node


def _unwrapped(name: str, document: Any) -> tuple[str, Any]:
    """The device and what it measured, from an envelope that names it. So its series are the same by every way in."""
    if device := _at(document, "end_device_ids", "device_id"):  # The Things Stack
        application = _at(document, "end_device_ids", "application_ids", "application_id")
        name, time = f"{application}/{device}" if application else str(device), document.get("received_at")
        measured = _decoded(_at(document, "uplink_message"), "frm_payload", "decoded_payload")
    elif device := _at(document, "deviceInfo", "devEui"):  # ChirpStack
        name, time, measured = str(device), document.get("time"), _decoded(document, "data", "object")
    elif _at(document, "src") and ("method" in document or "dst" in document):  # Shelly
        is_status = document.get("method") in ("NotifyStatus", "NotifyFullStatus")
        return str(document["src"]), document.get("params") if is_status else None
    else:
        return name, document
    return name, {"time": time, "": measured}


def _decoded(uplink: Any, raw: str, decoded: str) -> Any:
    if _at(uplink, raw) and _at(uplink, decoded) is None:
        raise InvalidInput(f"the uplink has no {quoted(decoded)}; give the device a decoder on the LoRaWAN server")
    return _at(uplink, decoded)


def is_nested(document: Any) -> bool:
    """Whether a posted body is a device's message or a list of them, and not an attempt at a list of readings."""
    if isinstance(document, list):
        return bool(document) and all(
            isinstance(item, dict) and item.keys().isdisjoint({"series", "value", "readings"}) for item in document
        )
    is_reading = isinstance(document, dict) and ("series" in document or document.keys() >= {"time", "value"})
    return isinstance(document, dict) and "readings" not in document and not is_reading


def read_nested(document: Any, site: Site, options: ReadOptions) -> Batch:
    """`options.series` names the device."""
    timezone, now = check_timezone(options.timezone or site.timezone), times.now()
    messages = Messages(site, Clock(timezone, options.date_order), options.columns)
    documents = document if isinstance(document, list) else [document]
    for row, one in enumerate(documents, 1):
        messages.add(row, options.series or "", one, Arrival(now if len(documents) == 1 else 0, now))
    for row in sorted(messages.late):
        messages.reject(row, "the time is missing, and each message of a list needs one")
    batch = messages.batch()
    if len({part.series for part in batch.readings}) > limits.SERIES_PER_SITE:
        raise TooLarge(f"the body names more than {limits.SERIES_PER_SITE} series, the limit for a site")
    if not batch.readings and not batch.rejected and _unwrapped("", documents[0])[0] == "":
        raise InvalidInput('the JSON holds no reading: neither a list under "readings", nor a measured number')
    if messages.untimed:
        batch.warn("the message has no time, or its clock is not set, so it is stored at the time of its arrival")
    batch.understood = {"format": "nested json", "timezone": timezone}
    return batch
