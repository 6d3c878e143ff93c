"""Solar meters that send nothing at night. Their silence is zero while it is dark, and a gap while it is light."""

from dataclasses import dataclass, replace

import numpy as np

from pilotwatch.grid.segments import Segments
from pilotwatch.methods import sun
from pilotwatch.site.model import Location, Site
from pilotwatch.times import DAY, HOUR, MINUTE, Floats, Instants, Mask

_SOLAR_ROLES = ("pv_generation", "solar_heat", "irradiance")
_SOLAR_OUTPUTS = (("pv", "electricity_out"), ("solar_thermal", "thermal_out"))
_TWILIGHT = 2 * HOUR  # how much earlier a dull day may end, and later begin
_PRODUCING, _FADED = 0.01, 0.5  # of the usual high
_SHORTEST_DAY, _SHORTEST_ONLY_DAY, _LONGEST_DAY = 3 * HOUR, 6 * HOUR, 22 * HOUR
_SUN_EVERY = 10 * MINUTE


def solar_series(site: Site) -> set[str]:
    """The series that follow the sun, and the meters that their formulas take in."""
    types = {key: asset.type for key, asset in site.assets.items()}
    return {
        source
        for key, series in site.series.items()
        if series.role in _SOLAR_ROLES or (types.get(series.asset or ""), series.role) in _SOLAR_OUTPUTS
        for source in site.inputs_of(key)
        if source == key or (site.series[source].role is None and site.series[source].is_zero_when_inactive)
    }


@dataclass(frozen=True)
class Nights:
    """One after the other. From `early` on, and until `late`, a meter whose output has faded may be asleep."""

    early: Instants
    dusk: Instants
    middle: Instants
    dawn: Instants
    late: Instants
    faded: float

    def _ahead(self, instants: Instants) -> Instants:
        return np.searchsorted(self.dawn, instants, side="right")

    def _behind(self, instants: Instants) -> Instants:
        return np.searchsorted(self.dusk, instants) - 1

    def falls_asleep(self, instants: Instants, values: Floats) -> Mask:
        night = self._ahead(instants)
        return (instants >= self.dusk[night]) | ((instants >= self.early[night]) & (np.abs(values) <= self.faded))

    def _wakes(self, instants: Instants, values: Floats) -> Mask:
        night = self._behind(instants)
        return (instants <= self.dawn[night]) | ((instants <= self.late[night]) & (np.abs(values) <= self.faded))

    def are_dark(self, segments: Segments) -> Mask:
        night = self._ahead(segments.starts)
        return (segments.starts >= self.dusk[night]) & (segments.ends <= self.dawn[night])

    def awake_by(self, known: Segments) -> int | None:
        """When the meter should be sending again, if it fell asleep after its last segment."""
        end = known.ends[-1:]
        return int(self.late[self._ahead(end)[0]]) if self.falls_asleep(end, known.values[-1:])[0] else None

    def bridged(self, gaps: Segments, known: Segments, interval: int) -> tuple[Mask, Segments]:
        """Which of a counter's gaps are one night, and the evening and morning in which their amounts were made."""
        before, after = known.at(gaps.starts - 1)[0], known.at(gaps.ends)[0]
        needed = np.abs(gaps.values) * (gaps.ends - gaps.starts) / 2 / max(self.faded, 1e-12)
        edge = np.maximum(np.minimum(needed, DAY).astype(np.int64), interval)
        is_night = (self._ahead(gaps.starts) == self._behind(gaps.ends)) & (edge <= _TWILIGHT)
        is_night &= self.falls_asleep(gaps.starts, before) & self._wakes(gaps.ends, after)
        is_night &= gaps.ends - gaps.starts > 2 * edge
        starts, ends, edge = gaps.starts[is_night], gaps.ends[is_night], edge[is_night]
        rates = gaps.values[is_night] * (ends - starts) / (2 * edge)
        return is_night, Segments.merged(
            Segments.measured(starts, starts + edge, rates), Segments.measured(ends - edge, ends, rates)
        )

    def asleep(self, known: Segments, first: int, last: int) -> Segments:
        """The zeros between the known segments, from `first` to `last`.

        A day without any reading stays missing from midnight to midnight: its nights alone would bend every share.
        """
        starts, ends = np.append(known.starts[0] - DAY, known.ends), np.append(known.starts, known.ends[-1] + DAY)
        before, after = np.append(np.nan, known.values), np.append(known.values, np.nan)
        is_gap = starts < ends
        starts, ends, before, after = starts[is_gap], ends[is_gap], before[is_gap], after[is_gap]
        ahead, behind = self._ahead(starts), self._behind(ends)
        falls_asleep = self.falls_asleep(starts, before) & (ends > self.dusk[ahead])
        wakes = self._wakes(ends, after) & ((starts < self.dawn[behind]) | (before == 0))
        evenings = np.where(falls_asleep, starts, self.dusk[ahead]), np.minimum(ends, self.middle[ahead])
        mornings = np.maximum(starts, self.middle[behind]), np.where(wakes, ends, self.dawn[behind])
        # Nothing is known of the time before the first reading and after the last, but for their own nights.
        evenings[1][0], mornings[1][-1] = starts[0], starts[-1]
        if wakes[0]:
            mornings[0][0] = self.dusk[behind[0]]
        if falls_asleep[-1]:
            evenings[1][-1] = self.dawn[ahead[-1]]
        parts = (Segments.measured(*part, np.zeros(len(starts))).clipped(first, last) for part in (evenings, mornings))
        return Segments.merged(*parts)


def find(known: Segments, gaps: Segments, location: Location | None, is_declared: bool) -> Nights | None:
    """From the hours in which the meter produces, and from the sun where the two agree. `gaps` are a counter's."""
    if not len(known.starts):
        return None
    positive = known.values[known.values > 0]
    high = float(np.percentile(positive, 95)) if len(positive) else 0.0
    producing = known.values > _PRODUCING * high
    first, last = gaps.starts.min(initial=known.starts[0]), gaps.ends.max(initial=known.ends[-1])
    days = np.arange(first // DAY - 3, last // DAY + 5) * DAY
    learned = _learned(known, producing, high, days, is_declared) if high else None
    if location is None:
        return learned
    by_sun = _by_sun(location, days, _FADED * high)
    if np.count_nonzero(producing & by_sun.are_dark(known)) > 0.05 * np.count_nonzero(producing):
        return learned  # a battery behind the inverter, or a wrong time zone
    if learned is None:
        return by_sun
    shift = np.round((by_sun.middle[0] - learned.middle[0]) / DAY).astype(np.int64) * DAY
    early, late = np.minimum(by_sun.early, learned.early + shift), np.maximum(by_sun.late, learned.late + shift)
    return replace(by_sun, early=early, late=late)


def _learned(known: Segments, producing: Mask, high: float, days: Instants, is_declared: bool) -> Nights | None:
    """The hours in which it hardly ever produces. Its output must fade towards them, or a logger was switched off."""
    lit = known.where(producing)
    centres, weights = (lit.starts + lit.ends) // 2, np.minimum(lit.values, high) * (lit.ends - lit.starts)
    noon = np.angle(np.sum(weights * np.exp(2j * np.pi * (centres % DAY) / DAY))) / (2 * np.pi)
    midnight = round((noon - 0.5) * DAY / MINUTE) * MINUTE

    day, firsts, lasts = _by_day(lit, midnight)
    dawn = int(np.percentile(lit.starts[firsts] - day, 25, method="lower"))
    dusk = int(np.percentile(lit.ends[lasts] - day, 75, method="higher"))
    shortest = _SHORTEST_DAY if len(day) > 1 else _SHORTEST_ONLY_DAY
    if not (shortest <= dusk - dawn <= _LONGEST_DAY and dawn > 0 and dusk < DAY):
        return None
    edges = [np.percentile(known.values[places], 50, method="lower") for places in _by_day(known, midnight)[1:]]
    if max(edges) > _FADED * high and not is_declared:
        return None
    middle = days + midnight
    dusks, dawns = middle - DAY + dusk, middle + dawn
    return Nights(dusks - _TWILIGHT, dusks, middle, dawns, dawns + _TWILIGHT, _FADED * high)


def _by_day(segments: Segments, midnight: int) -> tuple[Instants, Instants, Instants]:
    """The start of each day that has segments, and the places of its first and last."""
    days, firsts = np.unique(((segments.starts + segments.ends) // 2 - midnight) // DAY, return_index=True)
    return days * DAY + midnight, firsts, np.append(firsts[1:], len(segments.starts)) - 1


def _by_sun(location: Location, days: Instants, faded: float) -> Nights:
    middle = days - round(location.longitude * 4) * MINUTE  # mean solar midnight
    offsets = np.arange(0, DAY // 2, _SUN_EVERY)

    def darkness(direction: int) -> Instants:
        instants = middle[:, None] + direction * offsets
        is_dark = sun.position(instants, location.latitude, location.longitude).elevation < sun.SUNRISE
        return np.asarray(np.maximum(is_dark.sum(axis=1) - 1, 0) * _SUN_EVERY)

    dusk, dawn = middle - darkness(-1), middle + darkness(1)
    return Nights(dusk - _TWILIGHT, dusk, middle, dawn, dawn + _TWILIGHT, faded)
