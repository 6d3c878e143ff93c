"""A sensor's gaps, filled with fetched weather that is brought to the sensor's own level.

Time is cut into fixed blocks. A block's level comes from the nearest days that both series have, within a fixed reach.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from pilotwatch.grid.segments import Segments, all_edges
from pilotwatch.site.series import Fetched
from pilotwatch.times import DAY, Floats, merge_ranges

_BLOCK = 14 * DAY
_REACH = 52  # blocks on each side, so that a sensor which came with the retrofit gives the baseline its level
_ENOUGH_DAYS = 10
_WHOLE_DAY = 0.75 * DAY
_DARK_DAY = 5.0  # W/m², below which a ratio is noise

Source = Callable[[int, int], Segments]
Ranges = list[tuple[int, int]]


@dataclass(frozen=True)
class Filler:
    what: Fetched
    sensor: Source
    weather: Source
    span: tuple[int, int]  # the fetched weather covers nothing outside it
    _found: dict[int, Floats] = field(default_factory=dict)

    def fills(self, own: Segments, start: int, end: int) -> Segments:
        """For the gaps that `own` leaves from `start` up to `end`. Where the level is unknown, a gap stays."""
        weather, own = self.weather(start, end).clipped(start, end), own.clipped(start, end)
        cuts = np.arange(start // _BLOCK + 1, end // _BLOCK + 1) * _BLOCK
        edges = all_edges(own.starts, own.ends, weather.starts, weather.ends, cuts)
        starts = edges[:-1]
        gaps = Segments(starts, edges[1:], weather.at(starts)[0], np.ones(len(starts), dtype=bool))
        gaps = gaps.where(np.isnan(own.at(starts)[0]) & ~np.isnan(gaps.values))
        blocks, places = np.unique(gaps.starts // _BLOCK, return_inverse=True)
        levels = np.array([self._level(block) for block in blocks.tolist()])[places]
        values = gaps.values * levels if self.what == "irradiance" else gaps.values + levels
        values = np.clip(values, 0, 100) if self.what == "humidity" else values
        return replace(gaps, values=values).where(~np.isnan(values))

    def influence(self, of_sensor: Ranges, of_weather: Ranges) -> Ranges:
        """Where the filled sensor may differ, if the two have changed there. Live readings are ahead of the weather."""
        overlapping = [part for part in of_sensor if self._has_weather(*part)]
        return of_sensor + [self._widened(*part) for part in merge_ranges(overlapping + of_weather)]

    def _has_weather(self, start: int, end: int) -> bool:
        return start < self.span[1] and end > self.span[0]

    def _widened(self, start: int, end: int) -> tuple[int, int]:
        first, last = self._last_reached(start // _BLOCK, -1), self._last_reached((end - 1) // _BLOCK, 1)
        return min(start, max(first * _BLOCK, self.span[0])), max(end, min((last + 1) * _BLOCK, self.span[1]))

    def _last_reached(self, block: int, direction: int) -> int:
        """A block doesn't look past enough days."""
        days = 0
        for distance in range(_REACH):
            days += len(self._differences(block + direction * (distance + 1)))
            if days >= _ENOUGH_DAYS:
                return block + direction * distance
        return block + direction * _REACH

    def _level(self, block: int) -> float:
        """The median, so that a sensor's odd days don't count."""
        days = self._differences(block)
        for distance in range(1, _REACH + 1):
            if len(days) >= _ENOUGH_DAYS:
                break
            days = np.concatenate([days, self._differences(block - distance), self._differences(block + distance)])
        return float(np.median(days)) if len(days) else np.nan

    def _differences(self, block: int) -> Floats:
        """For each day that both have, the sensor's mean less the weather's. For irradiance, their ratio."""
        start, end = block * _BLOCK, (block + 1) * _BLOCK
        if not self._has_weather(start, end):
            return np.empty(0)
        if block not in self._found:
            sensor, weather = _daily_means(self.sensor(start, end), self.weather(start, end), start, end)
            is_light = weather > _DARK_DAY
            self._found[block] = sensor[is_light] / weather[is_light] if self.what == "irradiance" else sensor - weather
        return self._found[block]


def _daily_means(one: Segments, other: Segments, start: int, end: int) -> tuple[Floats, Floats]:
    """Over the time that both cover, on the days where that is most of the day."""
    one, other = one.clipped(start, end), other.clipped(start, end)
    edges = all_edges(one.starts, one.ends, other.starts, other.ends, np.arange(start, end + 1, DAY))
    values = np.array([one.at(edges[:-1])[0], other.at(edges[:-1])[0]])
    both = ~np.isnan(values).any(axis=0)
    day, length = (edges[:-1][both] - start) // DAY, np.diff(edges)[both]
    covered = np.bincount(day, length)
    is_whole = covered >= _WHOLE_DAY
    first, second = (np.bincount(day, row[both] * length)[is_whole] / covered[is_whole] for row in values)
    return first, second
