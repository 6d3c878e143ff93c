"""One series' readings become segments, by the rules of its kind."""

from dataclasses import dataclass, field, replace

import numpy as np

from pilotwatch import limits
from pilotwatch.grid import counters
from pilotwatch.grid.segments import Segments, within
from pilotwatch.site.fields import Duration
from pilotwatch.site.model import Site
from pilotwatch.site.series import Series
from pilotwatch.times import HOUR, Floats, Instants, Mask, micros

FOREVER = 2**62
LONGEST_BRIDGE = micros(limits.LONGEST_BRIDGE)

REASONS = {
    "spike": "The register leapt up and came back. These readings are left out.",
    "dip": "The register fell and came back, or has not moved since. These readings are left out.",
    "reset": "The register was reset or replaced. What was used since the reading before is unknown.",
    "new_meter": "The register leapt up and stayed there, as a new meter does. The leap is left out.",
    "frozen": "The register stood still and then caught up. The amount is spread over that time, as estimated.",
    "out_of_range": "Outside the series' min and max, and left out.",
    "excluded": "In a range that the site file excludes.",
    "wrong_unit": "Sent in a unit that can't be converted to the series' unit, and left out.",
}


@dataclass(frozen=True)
class Readings:
    """In order of time, in the series' unit. NaN stands for a reading in a unit that doesn't convert."""

    times: Instants
    values: Floats

    def where(self, keep: Mask) -> "Readings":
        return Readings(self.times[keep], self.values[keep])


@dataclass(frozen=True)
class Interpreted:
    """What one meter shows: its segments in the grid's unit, and the readings that were doubted."""

    segments: Segments
    flagged: dict[str, Readings] = field(default_factory=dict)


class Meter:
    def __init__(self, site: Site, series: Series) -> None:
        self.site, self.series = site, series
        self.interval = site.interval_of(series)
        self.exclusions = [site.span(part) for part in series.exclude]
        self.active = (
            site.instant(series.active_from) if series.active_from else -FOREVER,
            site.instant(series.active_until) if series.active_until else FOREVER,
        )

    @property
    def reach(self) -> int:
        """How far from its time a reading with no neighbour can have an effect. A state reaches further."""
        gap = Duration.parse(self.series.max_gap).longest if self.series.max_gap else 0
        return max(2 * self.interval.longest, gap)

    def usable(self, readings: Readings) -> Mask:
        """The readings that a counter's rules get to see. One at the very start of an exclusion still counts."""
        inside = within(readings.times, [(start + 1, end) for start, end in self.exclusions])
        return ~inside & ~np.isnan(readings.values)

    def read(self, readings: Readings, horizon: int) -> Interpreted:
        """`horizon` is how far the site's data runs; the newest state holds until then."""
        flagged = {"wrong_unit": readings.where(np.isnan(readings.values))}
        if self.series.kind == "counter":
            segments, sources = self._counter(readings, flagged)
        else:
            held = self.series.kind in ("sample", "state")
            segments, sources = self._held(readings, horizon) if held else self._spread(readings), readings
            flagged["excluded"] = readings.where(within(segments.starts, self.exclusions))
        segments = replace(segments, values=segments.values * self.series.scale)
        flagged["out_of_range"] = sources.where(self.out_of_range(segments.values))
        return Interpreted(self.finish(segments), flagged)

    def out_of_range(self, values: Floats) -> Mask:
        low = -np.inf if self.series.min is None else self.series.min
        high = np.inf if self.series.max is None else self.series.max
        return (values < low) | (values > high)

    def finish(self, segments: Segments) -> Segments:
        """Apply the plausible range, the exclusions and the active period, and convert to the grid's unit."""
        good = np.isfinite(segments.values) & ~self.out_of_range(segments.values)
        if not self.series.formula:
            good &= ~within(segments.starts, self.exclusions)
        segments = segments.where(good).without(self.exclusions).clipped(*self.active)
        return replace(segments, values=self.site.to_grid_unit(self.series)(segments.values))

    def _gap_ends(self, times: Instants) -> Instants:
        if self.series.max_gap:
            return Duration.parse(self.series.max_gap).after(times, self.site.timezone)
        return self.interval.after(times, self.site.timezone, count=2)

    def _is_coarse(self, starts: Instants, ends: Instants) -> Mask:
        """Energy spread over more than an hour says nothing about its steps. A price or a temperature may."""
        flows = self.series.quantity.accumulates or self.series.is_amount
        return (ends - starts > HOUR) & (self.interval.longest > HOUR and flows)

    def _rates(self, starts: Instants, ends: Instants, amounts: Floats, estimated: Mask) -> Segments:
        """An amount that straddles the start or end of the active period was all used inside it."""
        inner = np.maximum(starts, self.active[0]), np.minimum(ends, self.active[1])
        overlaps = inner[0] < inner[1]
        starts, ends = np.where(overlaps, inner[0], starts), np.where(overlaps, inner[1], ends)
        return Segments(starts, ends, amounts / ((ends - starts) / HOUR), estimated)

    def _counter(self, readings: Readings, flagged: dict[str, Readings]) -> tuple[Segments, Readings]:
        usable = self.usable(readings)
        flagged["excluded"] = readings.where(~usable & ~np.isnan(readings.values))
        readings = readings.where(usable)
        factor = self.site.to_grid_unit(self.series).factor * self.series.scale
        progress = counters.net_progress if self.series.is_signed else counters.progress
        counted = progress(readings.times, readings.values, self.series.rollover, factor)
        for reason, places in counted.flagged.items():
            flagged[reason] = Readings(readings.times[places], readings.values[places])

        starts, ends = counted.times[:-1], counted.times[1:]
        unknown = ends - starts > LONGEST_BRIDGE
        for start, end in self.exclusions:
            unknown |= (starts < end) & (ends > start)
        estimated = (ends > self._gap_ends(starts)) | self._is_coarse(starts, ends)
        segments = self._rates(starts, ends, np.where(unknown, np.nan, counted.amounts), estimated)
        return segments, Readings(ends, readings.values[np.searchsorted(readings.times, ends)])

    def _spread(self, readings: Readings) -> Segments:
        """Each reading covers one interval, or up to its neighbour if that is less than half an interval off."""
        times, forward = readings.times, self.series.stamp == "start"
        nominal = np.abs(self.interval.after(times, self.site.timezone, count=1 if forward else -1) - times)
        spacing = np.diff(times, append=FOREVER) if forward else np.diff(times, prepend=-FOREVER)
        length = np.where(spacing < 1.5 * nominal, spacing, nominal)
        starts, ends = (times, times + length) if forward else (times - length, times)
        if self.series.kind == "interval":
            return self._rates(starts, ends, readings.values, self._is_coarse(starts, ends))
        return Segments(starts, ends, readings.values, self._is_coarse(starts, ends))

    def _held(self, readings: Readings, horizon: int) -> Segments:
        starts = readings.times
        limit = self._gap_ends(starts)
        if self.series.kind == "state" and self.series.max_gap is None and len(starts):
            newest = max(int(limit[-1]), horizon)
            limit = starts + LONGEST_BRIDGE
            limit[-1] = min(limit[-1], newest)
        ends = np.minimum(np.append(starts[1:], FOREVER)[: len(starts)], limit)
        coarse = self._is_coarse(starts, ends) & (self.series.kind == "sample")
        return Segments(starts, ends, readings.values, coarse)
