"""Where a site's data begins and ends, and which readings lie far outside it because a clock was not yet set."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pilotwatch.grid.meter import FOREVER, Meter, Readings
from pilotwatch.site.model import Site
from pilotwatch.times import DAY, to_datetime

# (key, first, last, extra) -> the readings from first to last and up to `extra` more on each side,
# by the unit that they were stated in.
Loader = Callable[[str, int, int, int], Mapping[str | None, Readings]]
Extents = Mapping[str, tuple[int, int]]  # the time of each series' oldest and newest reading

# How long a clock may run unset, and how far it must then leap. Most start on 1 January, some on the day of their make.
_FROM_NEW_YEAR = 31 * DAY, 3650 * DAY
_FROM_ANY_DAY = DAY, 3 * 365 * DAY
_LEAST_LEAP = 100  # intervals, so that a yearly bill is no stray


@dataclass(frozen=True)
class Bounds:
    """All that one series' steps take from the site's other series. Forecasts and stray readings don't count."""

    horizon: int = 0  # how far the readings run; the newest state holds until then
    first: int = 0  # where the steps begin and end; a sleeping meter's first and last night are cut there
    last: int = 0
    real_from: Mapping[str, int] = field(default_factory=dict)  # for a series with stray readings, where they end

    @classmethod
    def of(cls, site: Site, extents: Extents, load: Loader) -> "Bounds":
        meters = {key: Meter(site, site.series[key]) for key in extents if site.series[key].is_gridded}
        real_from = _strays(meters, extents, load)
        firsts, horizons, lasts = [], [], []
        for key, meter in meters.items():
            oldest, newest = real_from.get(key, extents[key][0]), extents[key][1]
            if oldest <= newest and not meter.series.is_forecast:
                first, last = meter.covered(oldest, newest)
                firsts.append(first)
                lasts.append(last)
                horizons.append(newest if meter.series.kind in ("sample", "state") else last)
        return cls(max(horizons, default=0), min(firsts, default=0), max(lasts, default=0), real_from)

    def moved(self, old: "Bounds", meter: Meter, key: str, extent: tuple[int, int]) -> Iterator[tuple[int, int]]:
        """The ranges in which a series' steps may differ under these bounds, though it has no new reading."""
        oldest, newest = extent
        if meter.series.kind == "state" and old.horizon != self.horizon:
            yield min(old.horizon or newest, self.horizon or newest), max(old.horizon, self.horizon)
        if old.real_from.get(key) != self.real_from.get(key):
            yield oldest, max(old.real_from.get(key, oldest), self.real_from.get(key, oldest))
        if meter.may_sleep:
            oldest = self.real_from.get(key, oldest)
            if old.first != self.first and oldest - 2 * DAY < max(old.first, self.first):
                yield oldest, oldest
            if old.last != self.last and newest + 2 * DAY > min(old.last, self.last):
                yield newest, newest


def _strays(meters: Mapping[str, Meter], extents: Extents, load: Loader) -> dict[str, int]:
    """A series' oldest readings are stray if they are a short burst, long before it or the site really begins."""
    latest = max((extents[key][1] for key in meters), default=0)
    found, alone = {}, {}
    for key, meter in meters.items():
        start, newest = extents[key]
        while start + DAY <= _vouched_from(meter) and (end := _burst(key, meter, start, latest, load)):
            if end.next_reading is None:
                alone[key] = newest + end.leap
                break
            start = found[key] = end.next_reading
    begins = min((found.get(key, extents[key][0]) for key in meters.keys() - alone.keys()), default=0)
    return found | {key: extents[key][1] + 1 for key, far in alone.items() if begins > far}


class _BurstEnd(NamedTuple):
    next_reading: int | None
    leap: int  # the least time to the first real reading


def _burst(key: str, meter: Meter, start: int, latest: int, load: Loader) -> _BurstEnd | None:
    """If the readings from `start` on soon stop, and stay away for years."""
    for length, least in (_FROM_ANY_DAY, _FROM_NEW_YEAR) if _is_new_year(start) else (_FROM_ANY_DAY,):
        leap, limit = max(least, _LEAST_LEAP * meter.interval.longest), start + length
        if latest - start > leap:
            near = np.concatenate([part.times for part in load(key, limit, limit, 1).values()])
            if near.max() <= limit:
                return _BurstEnd(None, leap)
            if near.max() - near[near <= limit].max() > leap:
                return _BurstEnd(int(near.max()), leap)
    return None


def _vouched_from(meter: Meter) -> int:
    """The earliest time at which the site file expects readings of this series."""
    site = meter.site
    moments = [meter.series.active_from, site.baseline and site.baseline.start, site.future and site.future.start]
    return min((site.instant(moment) for moment in moments if moment), default=FOREVER)


def _is_new_year(instant: int) -> bool:
    """In any time zone."""
    moment = to_datetime(instant + DAY)
    return moment.month == 1 and moment.day <= 2
