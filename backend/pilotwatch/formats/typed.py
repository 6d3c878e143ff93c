"""What a person types: a number with either decimal mark, a local time, and the period of a bill."""

import math
from datetime import datetime
from itertools import pairwise

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.number_text import parse_number
from pilotwatch.site.fields import Duration, parse_moment
from pilotwatch.times import DAY, HOUR, Floats, Instants, iso, to_datetime, to_instant


class RepeatedTime(InvalidInput):
    """The clocks were put back, so the local time came twice. `passes` are both, with their offsets."""

    def __init__(self, text: str, passes: list[str]) -> None:
        super().__init__(f"{text} came twice, as the clocks were put back; give it as {' or '.join(passes)}")
        self.passes = passes


def meanings(text: str) -> list[float]:
    """Two for 1,234 and 1.234, the decimal one first."""
    found = [parse_number(text.strip(), "point"), parse_number(text.strip(), "comma")]
    values = {number[0] for number in found if number and number[1] is None and math.isfinite(number[0])}
    if not values:
        raise InvalidInput(f"{quoted(text)} is not a number; write it as 4200, 12.5 or 12,5, without a unit")
    return sorted(values, key=abs)


def local_time(text: str, timezone: str) -> int:
    """A date is its day's start. A time without an offset must have come exactly once."""
    text = text.strip()
    instant = parse_moment(text, timezone)
    if len(text) <= len("2026-01-31") or "24:00" in text or (clock := datetime.fromisoformat(text)).tzinfo:
        return instant
    local = to_datetime(instant, timezone)
    if local.replace(tzinfo=None) != clock:
        raise InvalidInput(f"{text} didn't exist in {timezone}: the clocks were put forward then")
    if (second := to_instant(local.replace(fold=1))) != instant:
        raise RepeatedTime(text, [iso(instant, timezone), iso(second, timezone)])
    return instant


def bill_parts(start: int, end: int, interval: Duration, timezone: str, at_end: bool) -> tuple[Instants, Floats]:
    """The times of a bill's readings, and each one's share of its amount.

    One reading covers less than one and a half intervals. A longer bill is shared out, or the rest would be a gap.
    """
    origin, far, direction = (end, start, -1) if at_end else (start, end, 1)
    edges = [origin]
    while True:
        (following,) = interval.after(np.array([origin]), timezone, direction * len(edges)).tolist()
        if abs(far - edges[-1]) < 1.5 * abs(following - edges[-1]):
            break
        edges.append(following)
    lengths = np.array([abs(later - earlier) for earlier, later in pairwise([*edges, far])])
    return np.array(edges)[::direction], (lengths / (end - start))[::direction]


def takes_bills(kind: str | None, interval: Duration) -> bool:
    return kind == "interval" and interval.longest > DAY + HOUR
