"""Instants are int64 microseconds since 1970 in UTC. This module converts them to and from local time."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Instants = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def micros(length: timedelta) -> int:
    return length // timedelta(microseconds=1)


def to_instant(moment: datetime) -> int:
    return micros(moment - _EPOCH)


def to_datetime(instant: int, timezone: str = "UTC") -> datetime:
    return (_EPOCH + timedelta(microseconds=int(instant))).astimezone(ZoneInfo(timezone))


def now() -> int:
    return to_instant(datetime.now(UTC))


def iso(instant: int, timezone: str = "UTC") -> str:
    """ISO 8601 with the offset, which tells the two autumn hours apart."""
    return to_datetime(instant, timezone).isoformat()


def utc(instant: int) -> str:
    return iso(instant).replace("+00:00", "Z")


def utc_second(moment: datetime | None) -> str | None:
    return utc(to_instant(moment.replace(microsecond=0))) if moment else None


def spelled(length: int, longest_unit: int = DAY) -> str:
    """A length of time as a site file writes it."""
    for unit, name in ((DAY, "d"), (HOUR, "h"), (MINUTE, "min")):
        if length and length % unit == 0 and unit <= longest_unit:
            return f"{length // unit}{name}"
    return f"{length / SECOND:.12g}s"


def wall_clock(instants: Instants, timezone: str) -> "pd.DatetimeIndex":
    """What the local clock showed at each instant."""
    import pandas as pd  # slow to import

    return pd.DatetimeIndex(instants.astype("datetime64[us]"), tz=UTC).tz_convert(timezone).tz_localize(None)


def from_wall_clock(clock: "pd.DatetimeIndex", timezone: str) -> Instants:
    """Instants of calendar edges: a repeated time is its first pass, a skipped one the end of the jump."""
    first_pass = np.ones(len(clock), dtype=bool)
    local = clock.tz_localize(timezone, ambiguous=first_pass, nonexistent="shift_forward")
    return local.tz_convert(None).as_unit("us").to_numpy().astype(np.int64)


def merge_ranges(ranges: Iterable[tuple[int, int]], slack: int = 0) -> list[tuple[int, int]]:
    """Sort ranges, and join those that overlap or lie within `slack` of each other."""
    merged: list[tuple[int, int]] = []
    for start, end in sorted(ranges):
        if merged and start <= merged[-1][1] + slack:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((start, end))
    return merged
