"""Works out which days of the grid a change touches, and builds them from the readings around them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pilotwatch import limits
from pilotwatch.errors import InvalidInput
from pilotwatch.grid import error_codes, modes, nights
from pilotwatch.grid.bounds import Bounds, Extents, Loader
from pilotwatch.grid.days import Days
from pilotwatch.grid.filling import Filler, Source
from pilotwatch.grid.meter import Interpreted, Meter, Readings
from pilotwatch.grid.segments import Segments, all_edges, within
from pilotwatch.grid.steps import to_days
from pilotwatch.grid.windows import Windows
from pilotwatch.site import units
from pilotwatch.site.formula import parse_formula
from pilotwatch.site.model import Site
from pilotwatch.times import DAY, merge_ranges, to_instant

Ranges = Mapping[str, Iterable[tuple[int, int]]]

_READINGS_AT_ONCE = 500_000
_MOST_DAYS_AT_ONCE = 384
_RECENT = 7 * DAY


def series_to_rebuild(old: Site | None, new: Site) -> set[str]:
    """The series whose steps a new version of the site file may change."""
    if old is None or (old.timezone, old.step, old.location) != (new.timezone, new.step, new.location):
        return set(new.series)

    def recipe(site: Site, key: str) -> object:
        series = site.series.get(key)
        return series and (
            series.model_dump(exclude={"name", "aliases", "asset", "use", "silent_after"}),
            modes.signal_of(site, key),
            site.to_grid_unit(series),
            site.filler_of(key),
        )

    changed = {key for key in new.series if recipe(old, key) != recipe(new, key)}
    changed |= (nights.solar_series(old) ^ nights.solar_series(new)) & new.series.keys()
    uses = {key: set(parse_formula(series.formula).inputs) for key, series in new.series.items() if series.formula}
    uses |= {key: {*uses.get(key, ()), mode.key} for key in new.series if (mode := modes.signal_of(new, key))}
    uses |= {key: {filler} for key in new.series if (filler := new.filler_of(key))}
    while more := {key for key, inputs in uses.items() if inputs & changed} - changed:
        changed |= more
    return changed


@dataclass(frozen=True)
class GridBuilder:
    site: Site
    load: Loader
    bounds: Bounds

    def moved_since(self, old: Bounds, extents: Extents) -> dict[str, list[tuple[int, int]]]:
        """The ranges to count as changed because the site's bounds did."""
        return {key: list(self.bounds.moved(old, self._meter(key), key, extents[key])) for key in extents}

    def touched_days(self, changed: Ranges) -> dict[str, list[range]]:
        """The days of each series, virtual meters included, that new readings in these ranges can alter."""
        metered = {key for key, series in self.site.series.items() if series.kind and not series.formula}
        reached = {
            key: [self._influence(key, *part) for part in merge_ranges(changed[key], slack=DAY)]
            for key in metered & changed.keys()
        }
        for key in metered:
            if (source := self.site.filler_of(key)) and (key in reached or source in reached):
                reached[key] = self._filler(key, source).influence(reached.get(key, []), reached.get(source, []))
        touched = {}
        for key in self.site.series:
            parts = [part for source in self.site.inputs_of(key) for part in reached.get(source, [])]
            if mode := modes.signal_of(self.site, key):
                switched = [part for source in self.site.inputs_of(mode.key) for part in reached.get(source, [])]
                parts += [(start, end + modes.MEMORY + DAY) for start, end in switched]
            if days := merge_ranges((start // DAY, end // DAY) for start, end in parts):
                touched[key] = [range(*part) for part in days]
        return touched

    def days(self, key: str, days: range) -> Iterator[Days]:
        return (self.stretch(key, part) for part in self.stretches(key, days))

    def stretches(self, key: str, days: range) -> list[range]:
        """Short enough to build at once, so that memory stays flat."""
        shortest = min(self._meter(source).interval.longest for source in self.site.inputs_of(key))
        at_once = int(np.clip(_READINGS_AT_ONCE * shortest // DAY, 1, _MOST_DAYS_AT_ONCE))
        return [days[first : first + at_once] for first in range(0, len(days), at_once)]

    def stretch(self, key: str, days: range) -> Days:
        return self._in_steps(key, self._interpret(key, days.start * DAY, days.stop * DAY, {}), days)

    def _in_steps(self, key: str, meter: Interpreted, days: range) -> Days:
        series, step = self.site.series[key], self.site.step_length
        if series.role == "mode":
            return modes.own_days(meter, series.modes, days, step)
        found = to_days(meter, days, step, series.is_signed)
        if len(found) and (mode := modes.signal_of(self.site, key)):
            signal = self.segments(mode.key, days.start * DAY - modes.MEMORY, days.stop * DAY)
            layers = modes.layers(series, meter.segments, signal, mode.modes, days, step)
            return replace(found, parts=layers[found.numbers - days.start])
        return found

    def segments(self, key: str, start: int, end: int) -> Segments:
        """The readings as the grid takes them in, before they are averaged into steps."""
        return self._interpret(key, start, end, {}).segments

    def awake_by(self, key: str, newest: int) -> int | None:
        """When a meter should be sending again, if it fell asleep after its newest reading."""
        meter = self._meter(key)
        if not meter.may_sleep:
            return None
        return self._read(meter, self._around(key, newest - _RECENT, newest + 1, 0)[0]).awake_by

    @cached_property
    def _solar(self) -> set[str]:
        return nights.solar_series(self.site)

    def _meter(self, key: str) -> Meter:
        return Meter(self.site, self.site.series[key], key in self._solar)

    def _read(self, meter: Meter, readings: Readings) -> Interpreted:
        return meter.read(readings, self.bounds.horizon, (self.bounds.first, self.bounds.last))

    def _interpret(self, key: str, start: int, end: int, done: dict[str, Interpreted]) -> Interpreted:
        if key not in done:
            if formula := self.site.series[key].formula:
                done[key] = self._virtual(key, formula, start, end, done)
            elif source := self.site.filler_of(key):
                done[key] = self._filled(key, source, start, end)
            else:
                done[key] = self._metered(key, start, end)
        return done[key]

    def _filled(self, key: str, source: str, start: int, end: int) -> Interpreted:
        own = self._metered(key, start, end)
        fills = self._filler(key, source).fills(own.segments, start, end).clipped(*self._meter(key).active)
        return replace(own, segments=Segments.merged(own.segments, fills))

    def _filler(self, key: str, source: str) -> Filler:
        def segments_of(name: str) -> Source:
            return lambda start, end: self._metered(name, start, end).segments

        what, reach = self.site.series[source].open_meteo, self._meter(source).reach
        assert what
        edges = _joined([self._readings(source, edge, edge, 1) for edge in (0, to_instant(limits.LATEST_TIME))]).times
        span = (int(edges[0] - reach) // DAY * DAY, int(edges[-1] + reach + DAY) // DAY * DAY) if len(edges) else (0, 0)
        return Filler(what, segments_of(key), segments_of(source), span)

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
        is_outside = meter.out_of_range(segments.values)
        flagged = {"out_of_range": Readings(segments.starts, segments.values).where(is_outside)}
        return Interpreted(meter.finish(segments.where(np.isfinite(segments.values) & ~is_outside)), flagged)

    def _metered(self, key: str, start: int, end: int) -> Interpreted:
        meter = self._meter(key)
        windows = Windows.of(meter)
        edges = windows.edges(start, end)
        readings, strays = self._around(key, int(edges[0]), int(edges[-1]), windows.margin)
        if meter.has_habits or error_codes.candidates(meter.series, readings.values).any():
            blocks = windows.cut(readings, edges)
            found = _in_a_row([(first, last, self._read(meter, readings.where(part))) for first, last, part in blocks])
        else:  # every window would say the same
            found = self._read(meter, readings)
        return replace(found, flagged=found.flagged | {"stray": strays})

    def _influence(self, key: str, first: int, last: int) -> tuple[int, int]:
        """The blocks whose windows may hold a reading from `first` to `last`, as far as they can have steps."""
        meter = self._meter(key)
        windows = Windows.of(meter)
        beyond = max(meter.reach, windows.margin if meter.may_sleep else 0)  # the oldest and the newest reading

        readings = self._around(key, first, first + 1, 0)[0]
        (before,), _ = windows.reach(readings, np.array([first]), np.array([first + 1]))
        start = readings.times[before] if before >= 0 else readings.times.min(initial=first) - beyond

        readings = readings if last == first else self._around(key, last, last + 1, 0)[0]
        _, (after,) = windows.reach(readings, np.array([last]), np.array([last + 1]))
        if after < len(readings.times):
            end = readings.times[after]
        else:
            held = self.bounds.horizon if meter.series.kind == "state" else 0
            end = max(readings.times.max(initial=last) + beyond, held)
        edges = windows.edges(min(first - windows.margin, start), max(last + windows.margin, end) + 1)
        return int(edges[0]), int(edges[-1])

    def _around(self, key: str, start: int, end: int, margin: int) -> tuple[Readings, Readings]:
        """Enough readings for the window of the time from `start` up to `end`, and apart from them the stray ones."""
        windows = Windows.of(self._meter(key))
        first, last, extra = start - margin, end + margin - 1, 4 * windows.changes + 1
        while True:
            loaded = self._readings(key, first, last, extra)
            strays = int(np.searchsorted(loaded.times, self.bounds.real_from.get(key, 0)))
            readings = loaded.where(slice(strays, None))
            (before,), (after,) = windows.reach(readings, np.array([start]), np.array([end]))
            lacks_before = before < 0 and not strays and np.count_nonzero(loaded.times < first) >= extra
            lacks_after = after >= len(readings.times) and np.count_nonzero(loaded.times > last) >= extra
            if not (lacks_before or lacks_after):
                return readings, loaded.where(slice(strays))
            extra *= 8

    def _readings(self, key: str, first: int, last: int, extra: int) -> Readings:
        return in_series_unit(self.load(key, first, last, extra), self.site.series[key].unit)


def in_series_unit(by_unit: Mapping[str | None, Readings], unit: str | None) -> Readings:
    return _joined([_in_unit(part, stated, unit) for stated, part in by_unit.items()])


def _in_a_row(blocks: list[tuple[int, int, Interpreted]]) -> Interpreted:
    """Each block's own part of what its window shows."""
    segments = Segments.merged(*(found.segments.clipped(start, end) for start, end, found in blocks))
    flagged: dict[str, list[Readings]] = {}
    for start, end, found in blocks:
        for reason, readings in found.flagged.items():
            if len(readings.times):
                part = readings.where((readings.times >= start) & (readings.times < end))
                flagged.setdefault(reason, []).append(part)
    cuts = np.array([start for start, _, _ in blocks])
    return Interpreted(segments.rejoined(cuts), {reason: _joined(parts) for reason, parts in flagged.items()})


def _joined(parts: list[Readings]) -> Readings:
    times = np.concatenate([np.empty(0, dtype=np.int64), *(part.times for part in parts)])
    values = np.concatenate([np.empty(0), *(part.values for part in parts)])
    order = np.argsort(times, kind="stable")
    return Readings(times[order], values[order])


def _in_unit(readings: Readings, stated: str | None, unit: str | None) -> Readings:
    if stated is None or unit is None:
        return readings
    try:
        return replace(readings, values=units.conversion(stated, unit)(readings.values))
    except InvalidInput:
        return replace(readings, values=np.full(len(readings.times), np.nan))
