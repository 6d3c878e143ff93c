"""When a device's message was measured: by its own clock if it has one, else when it arrived."""

import re
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from pilotwatch import limits, times
from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.time_text import DateOrder, Stamp, has_clock, numbering_of, parse_clock, parse_time
from pilotwatch.site.fields import check_timezone

# In lower case and without underscores. Of several in one object, the first here counts.
_KEYS = (
    *("time", "timestamp", "@timestamp", "ts", "datetime", "measuredat", "unixtime", "epoch"),
    *("lastseen", "createdat", "receivedat", "date"),
)
_HEADERS = ("meta", "metadata", "header")  # objects that hold the time of what stands beside them
_EARLIEST = times.to_instant(limits.EARLIEST_TIME)
_LONGEST_WAIT = times.micros(limits.UNTIMED_WAIT)
_DRIFT = 20 * times.MINUTE  # a device's clock may be this wrong, and still show which pass of an hour it means


class Arrival(NamedTuple):
    """A message was sent between these instants. They are far apart for one that may have waited at a broker."""

    earliest: int
    at: int

    @property
    def is_prompt(self) -> bool:
        return self.at - self.earliest <= _LONGEST_WAIT


def time_keys(members: dict[str, Any]) -> list[str]:
    found = {key.lower().replace("_", ""): key for key in members}
    return [found[name] for name in _KEYS if name in found]


@dataclass
class Clock:
    timezone: str
    date_order: DateOrder | None = None
    latest: dict[str, int] = field(default_factory=dict)  # by sender, the last time read in an hour that comes twice

    def stamp(self, members: dict[str, Any], *, outermost: bool) -> Stamp | None:
        """None without a time, or from a clock that isn't set. Further in, a `time` may as well be a duration."""
        keys = [key for key in time_keys(members) if members[key] not in (None, "")]
        if not keys:
            header = next((members[key] for key in _HEADERS if isinstance(members.get(key), dict)), None)
            return self.stamp(header, outermost=outermost) if header else None
        value = members[keys[0]]
        text = format(Decimal(repr(value)), "f") if type(value) is float else str(value)
        if keys[-1].lower() == "date" and parse_clock(text):
            text = f"{members[keys[-1]]} {text}"
        is_number = re.fullmatch(r"[0-9.]+", text) is not None
        stamp = parse_time(text, self.date_order, "compact" if numbering_of(text) == "compact" else "unix")
        if stamp is None and outermost and not re.fullmatch(r"[0-9]{1,8}(\.[0-9]*)?", text):
            raise InvalidInput(f"{quoted(keys[0])}: {quoted(text)} is not a time; write it as 2026-01-31T13:00:00Z")
        if stamp is None or stamp.micros < _EARLIEST or not (outermost or is_number or has_clock(text)):
            return None
        if stamp.local and (zone := members.get("timezone") or members.get("tz")) not in (None, self.timezone):
            raise InvalidInput(f"the time has no offset, and the zone {quoted(str(zone))} is not read; send the offset")
        return stamp

    def instant(self, stamp: Stamp, sender: str, arrival: Arrival) -> int:
        if not stamp.local:
            return stamp.micros
        if stamp.micros > times.to_instant(limits.LATEST_TIME):
            raise InvalidInput(f"the time is after {limits.LATEST_TIME.year}; check the sender's clock")
        shown = times.to_datetime(stamp.micros).replace(tzinfo=ZoneInfo(check_timezone(self.timezone)))
        first, second = (stamp.micros - times.micros(shown.replace(fold=n).utcoffset() or timedelta()) for n in (0, 1))
        if first == second:
            return first
        if first > second:
            raise InvalidInput(
                f"{shown:%Y-%m-%d %H:%M} doesn't exist in {self.timezone}, where the clock skips it; "
                "have the device send its offset"
            )
        passed = (arrival.earliest, self.latest.get(sender, 0))
        self.latest[sender] = second if any(first + _DRIFT < one <= second + _DRIFT for one in passed) else first
        return self.latest[sender]


def hours_off(instant: int, arrival: Arrival) -> int:
    """For a message that has just been sent: by how many whole hours its clock is ahead, if that is all it is."""
    hours = round((instant - arrival.at) / times.HOUR)
    is_whole = abs(instant - arrival.at - hours * times.HOUR) < 2 * times.MINUTE
    return hours if arrival.is_prompt and is_whole and abs(hours) <= 14 else 0
