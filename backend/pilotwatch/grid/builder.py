"""Works out which days of the grid a change touches, and builds them from the readings around them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.grid import counters
from pilotwatch.grid.days import Days
from pilotwatch.grid.meter import Interpreted, Meter, Readings
from pilotwatch.grid.segments import Segments, all_edges, within
from pilotwatch.grid.steps import to_days
from pilotwatch.site import units
from pilotwatch.site.formula import parse_formula
from pilotwatch.site.model import Site
from pilotwatch.times import DAY, merge_ranges

# (key, first, last, extra) -> the readings from first to last and up to `extra` more on each side,
# by the unit that they were stated in.
Loader = Callable[[str, int, int, int], Mapping[str | None, Readings]]
Ranges = Mapping[str, Iterable[tuple[int, int]]]

_READINGS_AT_ONCE = 500_000
_MOST_DAYS_AT_ONCE = 400


def horizon(site: Site, newest: Mapping[str, int]) -> int:
    """How far the site's measured data runs, from each series' newest reading."""
    ends = [0]
    for key, time in newest.items():
        series = site.series.get(key)
        if series is None or series.is_forecast or not series.is_gridded:
            continue
        if series.kind in ("interval", "mean") and series.stamp == "start":
            time = int(site.interval_of(series).after(np.array([time]), site.timezone)[0])
        ends.append(time)
    return max(ends)


def series_to_rebuild(old: Site | None, new: Site) -> set[str]:
    """The series whose steps a new version of the site file may change."""
    if old is None or (old.timezone, old.step) != (new.timezone, new.step):
        return set(new.series)

    def recipe(site: Site, key: str) -> object:
        series = site.series.get(key)
        return series and (
            series.model_dump(exclude={"name", "aliases", "asset", "use", "silent_after"}),
            site.to_grid_unit(series),
        )

    changed = {key for key in new.series if recipe(old, key) != recipe(new, key)}
    uses = {key: set(parse_formula(series.formula).inputs) for key, series in new.series.items() if series.formula}
    while more := {key for key, inputs in uses.items() if inputs & changed} - changed:
        changed |= more
    return changed


@dataclass(frozen=True)
class GridBuilder:
    site: Site
    load: Loader
    horizon: int

    def touched_days(self, changed: Ranges) -> dict[str, list[range]]:
        """The days of each series, virtual meters included, that new readings in these ranges can alter."""
        metered = {key for key, series in self.site.series.items() if series.kind and not series.formula}
        reached = {
            key: [self._context(key, *part)[1] for part in merge_ranges(changed[key], slack=DAY)]
            for key in metered & changed.keys()
        }
        touched = {}
        for key in self.site.series:
            parts = [part for source in self.site.inputs_of(key) for part in reached.get(source, [])]
            if days := merge_ranges((start // DAY, end // DAY + 1) for start, end in parts):
                touched[key] = [range(*part) for part in days]
        return touched

    def days(self, key: str, days: range) -> Iterator[Days]:
        """A stretch at a time, so that memory stays flat."""
        shortest = min(self._meter(source).interval.longest for source in self.site.inputs_of(key))
        at_once = int(np.clip(_READINGS_AT_ONCE * shortest // DAY, 1, _MOST_DAYS_AT_ONCE))
        for first in range(0, len(days), at_once):
            part = days[first : first + at_once]
            meter = self._interpret(key, part.start * DAY, part.stop * DAY, {})
            yield to_days(meter, part, self.site.step_length, self.site.series[key].is_signed)

    def segments(self, key: str, start: int, end: int) -> Segments:
        """The readings as the grid takes them in, before they are averaged into steps."""
        return self._interpret(key, start, end, {}).segments

    def _meter(self, key: str) -> Meter:
        return Meter(self.site, self.site.series[key])

    def _interpret(self, key: str, start: int, end: int, done: dict[str, Interpreted]) -> Interpreted:
        if key not in done:
            if formula := self.site.series[key].formula:
                done[key] = self._virtual(key, formula, start, end, done)
            else:
                done[key] = self._meter(key).read(self._context(key, start, end)[0], self.horizon)
        return done[key]

    def _virtual(self, key: str, text: str, start: int, end: int, done: dict[str, Interpreted]) -> Interpreted:
        """The formula runs on the inputs' own segments: the mean of a product is not the product of means."""
        formula, meter = parse_formula(text), self._meter(key)
        parts = {name: self._interpret(name, start, end, done).segments.clipped(start, end) for name in formula.inputs}
        actives = {name: self._meter(name).active for name in parts}
        bounds = np.clip(np.array(list(actives.values())).ravel(), start, end)
        edges = all_edges(bounds, *(instants for part in parts.values() for instants in (part.starts, part.ends)))
        starts = edges[:-1]

        inputs = {}
        estimated, any_known = np.zeros(len(starts), dtype=bool), np.zeros(len(starts), dtype=bool)
        for name, part in parts.items():
            values, its_estimated = part.at(starts)
            estimated, any_known = estimated | its_estimated, any_known | ~np.isnan(values)
            if self.site.series[name].is_zero_when_inactive:
                values = np.where(within(starts, [actives[name]]), values, 0.0)
            inputs[name] = (values, self.site.series[name].grid_unit)
        result = formula.evaluate(inputs, meter.series.rate_unit or meter.series.grid_unit) * meter.series.scale
        segments = Segments(starts, edges[1:], result, estimated).where(any_known)
        flagged = Readings(segments.starts, segments.values).where(meter.out_of_range(segments.values))
        return Interpreted(meter.finish(segments), {"out_of_range": flagged})

    def _context(self, key: str, first: int, last: int) -> tuple[Readings, tuple[int, int]]:
        """Enough readings to get `first` to `last` right, and the range that a change there can alter."""
        meter = self._meter(key)
        is_counter = meter.series.kind == "counter"
        extra = 4 * counters.MARGIN if is_counter else 1
        while True:
            readings = self._readings(key, first, last, extra)
            before, after = readings.where(readings.times < first), readings.where(readings.times > last)
            if not is_counter:
                break
            start, end = _anchor(meter, before, backward=True), _anchor(meter, after, backward=False)
            if (start is not None or len(before.times) < extra) and (end is not None or len(after.times) < extra):
                start = min([first, *before.times[:1].tolist()]) if start is None else start
                return readings, (start, max([last, *after.times[-1:].tolist()]) if end is None else end)
            extra *= 8
        start = int(before.times[-1]) if len(before.times) else first - meter.reach
        end = int(after.times[0]) if len(after.times) else last + meter.reach
        if meter.series.kind == "state" and not len(after.times):
            end = max(end, self.horizon)
        return readings, (start, end)

    def _readings(self, key: str, first: int, last: int, extra: int) -> Readings:
        unit = self.site.series[key].unit
        parts = [_in_unit(part, stated, unit) for stated, part in self.load(key, first, last, extra).items()]
        times = np.concatenate([np.empty(0, dtype=np.int64), *(part.times for part in parts)])
        values = np.concatenate([np.empty(0), *(part.values for part in parts)])
        order = np.argsort(times, kind="stable")
        return Readings(times[order], values[order])


def _anchor(meter: Meter, readings: Readings, backward: bool) -> int | None:
    readings = readings.where(meter.usable(readings))
    times, register = (readings.times[::-1], -readings.values[::-1]) if backward else (readings.times, readings.values)
    place = counters.anchor(register)
    return None if place is None else int(times[place])


def _in_unit(readings: Readings, stated: str | None, unit: str | None) -> Readings:
    if stated is None or unit is None:
        return readings
    try:
        return replace(readings, values=units.conversion(stated, unit)(readings.values))
    except InvalidInput:
        return replace(readings, values=np.full(len(readings.times), np.nan))
