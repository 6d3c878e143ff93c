"""One series' readings become segments, by the rules of its kind."""

from dataclasses import dataclass, field, replace

import numpy as np

from pilotwatch import limits
from pilotwatch.grid import counters, error_codes, nights, resolution, restarts
from pilotwatch.grid.segments import Segments, within
from pilotwatch.site.fields import Duration
from pilotwatch.site.model import Site
from pilotwatch.site.series import Series
from pilotwatch.times import DAY, HOUR, MINUTE, Floats, Instants, Mask, micros

FOREVER = 2**62
LONGEST_BRIDGE = micros(limits.LONGEST_BRIDGE)

REASONS = {
    "spike": "The register leapt up and came back. These readings are left out.",
    "error_code": "A number that devices send in place of a value, and left out. Set `min` or `max` if it is real.",
    "stray": "Stamped by a clock that was not yet set, and left out. Set `active_from` if these times are real.",
    "dip": "The register fell and came back, or has not moved since. These readings are left out.",
    "reset": "The register was reset or replaced. What was used since the reading before is unknown.",
    "new_meter": "The register leapt up and stayed there, as a new meter does. The leap is left out.",
    "frozen": "The register stood still and then caught up. The amount is spread over that time, as estimated.",
    "swings": "The readings rise and fall like amounts per interval, and not like a register. Check `kind`.",
    "unmapped": "A value that the series' `modes` doesn't list. Meanwhile, its asset's meters count for no use.",
    "out_of_range": "Outside the series' min and max, and left out.",
    "excluded": "In a range that the site file excludes.",
    "wrong_unit": "Sent in a unit that can't be converted to the series' unit, and left out.",
}


@dataclass(frozen=True)
class Readings:
    """In order of time, in the series' unit. NaN stands for a reading in a unit that doesn't convert."""

    times: Instants
    values: Floats

    def where(self, keep: Mask | counters.Indices | slice) -> "Readings":
        return Readings(self.times[keep], self.values[keep])


@dataclass(frozen=True)
class Interpreted:
    """What one meter shows: its segments in the grid's unit, and the readings that were doubted or show a habit."""

    segments: Segments
    flagged: dict[str, Readings] = field(default_factory=dict)
    awake_by: int | None = None  # if it fell asleep after its last reading


@dataclass(frozen=True)
class _Draft:
    """Segments in the series' own unit, and for each one what the later rules need to know."""

    segments: Segments
    sources: Readings  # the reading that it comes from
    is_gap: Mask  # a counter's amount across missing readings
    is_partial: Mask  # it lacks what a restart took, unless that was at night


class Meter:
    def __init__(self, site: Site, series: Series, is_solar: bool = False) -> None:
        self.site, self.series, self.is_solar = site, series, is_solar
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

    @property
    def may_sleep(self) -> bool:
        sleeps = self.is_solar if self.series.sleeps is None else self.series.sleeps
        return sleeps and self.series.kind != "state" and self.interval.longest <= 2 * HOUR

    @property
    def may_be_coarse(self) -> bool:
        """Amounts for an hour or more are taken as they are, unless the site file says otherwise."""
        if not self.series.is_amount or self.series.resolution is not None:
            return bool(self.series.resolution)
        return self.interval.longest <= HOUR if self.series.kind == "counter" else self.interval.longest < HOUR

    @property
    def has_habits(self) -> bool:
        """Whether it takes days of readings to interpret one."""
        return self.series.kind == "counter" or self.may_sleep or self.may_be_coarse

    def covered(self, oldest: int, newest: int) -> tuple[int, int]:
        """The time that the readings from the oldest to the newest speak for."""
        zone = self.site.timezone
        if self.series.kind == "counter":
            return oldest, newest
        if self.series.kind in ("sample", "state"):
            return oldest, int(self._gap_ends(np.array([newest]))[0])
        if self.series.stamp == "end":
            return int(self.interval.after(np.array([oldest]), zone, count=-1)[0]), newest
        return oldest, int(self.interval.after(np.array([newest]), zone)[0])

    @property
    def block(self) -> int:
        """How much time is interpreted at once; see `windows`."""
        if not self.has_habits:
            return DAY
        return (2 if self.interval.longest < 5 * MINUTE else 16 if self.interval.longest < DAY else 128) * DAY

    def read(self, readings: Readings, horizon: int, span: tuple[int, int]) -> Interpreted:
        """The newest state holds until `horizon`, and nights are filled in only within the site's `span`."""
        is_code = error_codes.find(self.series, readings.values)
        flagged = {"wrong_unit": readings.where(np.isnan(readings.values)), "error_code": readings.where(is_code)}
        if self.series.kind == "counter":
            draft = self._counter(readings.where(~is_code), flagged)
        else:
            values = replace(readings, values=np.where(is_code, np.nan, readings.values))
            segments = self._held(values, horizon) if self.series.kind in ("sample", "state") else self.spread(values)
            draft = _Draft(segments, readings, *np.zeros((2, len(is_code)), dtype=bool))
            flagged["excluded"] = readings.where(within(segments.starts, self.exclusions))
        if self.may_be_coarse:
            draft = self._steadied(draft, flagged)

        segments = replace(draft.segments, values=draft.segments.values * self.series.scale)
        is_outside = self.out_of_range(segments.values)
        flagged["out_of_range"] = draft.sources.where(is_outside & ~draft.is_partial)
        good = np.isfinite(segments.values) & ~is_outside & ~within(segments.starts, self.exclusions)
        if self.series.may_run_back:
            flagged["ran_back"] = draft.sources.where(good & (segments.values < 0) & ~draft.is_partial)

        is_whole = good & ~draft.is_partial
        slept = self._with_nights(replace(draft, segments=segments), good, span, flagged) if self.may_sleep else None
        return slept or Interpreted(self.finish(segments.where(is_whole)), flagged)

    def _with_nights(
        self, draft: _Draft, good: Mask, span: tuple[int, int], flagged: dict[str, Readings]
    ) -> Interpreted | None:
        known, gaps = draft.segments.where(good & ~draft.is_gap), draft.segments.where(good & draft.is_gap)
        dark = nights.find(known, gaps, self.site.location, bool(self.series.sleeps))
        if dark is None:
            return None
        is_night, twilight = dark.bridged(gaps, known, self.interval.longest)
        other_gaps = gaps.where(~is_night & ~draft.is_partial[good & draft.is_gap])
        awake = Segments.merged(self._let_go(known, dark), twilight, other_gaps)
        zeros = dark.asleep(awake, *span)
        _note_sleep(Segments.merged(zeros, twilight), flagged)
        return Interpreted(self.finish(Segments.merged(awake, zeros)), flagged, dark.awake_by(awake))

    def _let_go(self, known: Segments, dark: nights.Nights) -> Segments:
        """A day's last sample holds for one interval, and not on into the night."""
        if self.series.kind != "sample":
            return known
        short = replace(known, ends=np.minimum(known.ends, known.starts + self.interval.longest))
        is_last = np.append(known.starts[1:], FOREVER) > known.ends
        return replace(
            known, ends=np.where(is_last & dark.falls_asleep(short.ends, known.values), short.ends, known.ends)
        )

    def out_of_range(self, values: Floats) -> Mask:
        low = -np.inf if self.series.min is None else self.series.min
        high = np.inf if self.series.max is None else self.series.max
        return (values < low) | (values > high)

    def finish(self, segments: Segments) -> Segments:
        """Apply the exclusions and the active period, and convert to the grid's unit."""
        segments = segments.without(self.exclusions).clipped(*self.active)
        return replace(segments, values=self.site.to_grid_unit(self.series)(segments.values))

    def _gap_ends(self, times: Instants) -> Instants:
        if self.series.max_gap:
            return Duration.parse(self.series.max_gap).after(times, self.site.timezone)
        return self.interval.after(times, self.site.timezone, count=2)

    def _is_too_long(self, starts: Instants, ends: Instants) -> Mask:
        """Energy spread over more than an hour says nothing about its steps. A price or a temperature may."""
        flows = self.series.quantity.accumulates or self.series.is_amount
        return (ends - starts > HOUR) & (self.interval.longest > HOUR and flows)

    def _rates(self, starts: Instants, ends: Instants, amounts: Floats, estimated: Mask) -> Segments:
        """An amount that straddles the start or end of the active period was all used inside it."""
        inner = np.maximum(starts, self.active[0]), np.minimum(ends, self.active[1])
        overlaps = inner[0] < inner[1]
        starts, ends = np.where(overlaps, inner[0], starts), np.where(overlaps, inner[1], ends)
        return Segments(starts, ends, amounts / ((ends - starts) / HOUR), estimated)

    def _counter(self, readings: Readings, flagged: dict[str, Readings]) -> _Draft:
        # A reading at the very start of an exclusion still counts.
        excluded = within(readings.times, [(start + 1, end) for start, end in self.exclusions])
        flagged["excluded"] = readings.where(excluded & ~np.isnan(readings.values))
        readings = readings.where(~excluded & ~np.isnan(readings.values))
        if not (self.series.is_signed or self.series.restarts or self.series.confirmed) and counters.swings(
            readings.values
        ):
            flagged["swings"] = readings
        restarting = self._restarting(readings)
        counted = self._progress(readings, restarting, flagged)

        times, amounts = counted.times, counted.amounts
        starts, ends = times[:-1], times[1:]
        is_lost = ends - starts > LONGEST_BRIDGE
        for start, end in self.exclusions:
            is_lost |= (starts < end) & (ends > start)
        amounts = np.where(is_lost, np.nan, amounts)
        is_gap, guessed, is_partial = ends > self._gap_ends(starts), *np.zeros((2, len(starts)), dtype=bool)
        if restarting and len(starts):
            after = flagged[f"restarts_{restarting.habit}"] = readings.where(restarting.restarts)
            restarted = np.diff(np.searchsorted(after.times, times, side="right")) > 0
            amounts, guessed, is_partial = restarting.complete(times, amounts, restarted, self._is_outage(times))

        # A register that stood still across a gap measured zero.
        is_estimated = (is_gap & (amounts != 0)) | guessed | self._is_too_long(starts, ends)
        sources = readings.where(np.searchsorted(readings.times, ends))
        return _Draft(self._rates(starts, ends, amounts, is_estimated), sources, is_gap | is_partial, is_partial)

    def _is_outage(self, times: Instants) -> Mask:
        """A gap, also by the readings' own spacing, in case the series doesn't state its interval."""
        spacing = np.diff(times)
        return (times[1:] > self._gap_ends(times[:-1])) & (spacing > 2 * float(np.median(spacing)))

    def _restarting(self, readings: Readings) -> restarts.Restarting | None:
        if (
            self.series.is_signed
            or self.series.rollover
            or not restarts.are_possible(readings.values, self.series.restarts)
        ):
            return None
        is_gap = self._is_outage(readings.times)
        return restarts.find(readings.times, readings.values, is_gap, self.series, self.site.timezone)

    def _progress(
        self, readings: Readings, restarting: restarts.Restarting | None, flagged: dict[str, Readings]
    ) -> counters.Progress:
        values, kept = counters.unwrap(readings.values, self.series.rollover), np.arange(len(readings.times))
        if restarting:
            kept = np.flatnonzero(~restarting.lost)
            values = (values + restarting.carried)[kept]
        register = (readings.times[kept], readings.values[kept], values)
        factor = self.site.to_grid_unit(self.series).factor * self.series.scale
        if self.series.is_signed:
            counted = counters.net_progress(*register, factor)
        else:
            runs_back = self.series.runs_back or (self.series.may_run_back and not counters.gets_nowhere(values))
            counted = counters.progress(*register, factor, runs_back)
        places = {reason: kept[found] for reason, found in counted.flagged.items()}
        if restarting:
            places["dip"] = np.union1d(places["dip"], np.flatnonzero(restarting.lost))
        flagged |= {reason: readings.where(found) for reason, found in places.items()}
        return counted

    def _steadied(self, draft: _Draft, flagged: dict[str, Readings]) -> _Draft:
        whole = replace(draft.segments, values=np.where(draft.is_partial, np.nan, draft.segments.values))
        tick = self.series.resolution or resolution.infer(whole, self.site.step_length)
        if tick is None:
            return draft
        is_one_tick = ~(np.abs(whole.values) * (whole.ends - whole.starts) / HOUR > 1.5 * tick)
        # Amounts can be any numbers. Only single ticks between zeros show that a register is behind them.
        if self.series.kind == "interval" and not (self.series.resolution or is_one_tick.all()):
            return draft
        flagged["coarse"] = Readings(whole.starts, np.full(len(whole.starts), tick))
        if self.interval.longest <= HOUR:  # one tick across a gap is as good as this register ever measures
            whole = replace(whole, estimated=whole.estimated & ~(draft.is_gap & is_one_tick))
        rests_at_night = self.is_solar or self.series.role == "grid_export"
        if rests_at_night and not resolution.shows_days(whole, tick):
            whole = replace(whole, estimated=np.ones(len(whole.starts), dtype=bool))
        longest = resolution.LONGEST_SOLAR_TICK if rests_at_night else resolution.LONGEST_TICK
        steady = resolution.steadied(whole, tick, longest, self.block, draft.is_gap)
        origin = np.searchsorted(whole.starts, steady.starts, side="right") - 1
        is_partial = draft.is_partial[origin]
        steady = replace(steady, values=np.where(is_partial, draft.segments.values[origin], steady.values))
        return _Draft(steady, draft.sources.where(origin), draft.is_gap[origin], is_partial)

    def spread(self, readings: Readings) -> Segments:
        """Each reading covers one interval, or up to its neighbour if that is less than half an interval off."""
        times, forward = readings.times, self.series.stamp == "start"
        nominal = np.abs(self.interval.after(times, self.site.timezone, count=1 if forward else -1) - times)
        spacing = np.diff(times, append=FOREVER) if forward else np.diff(times, prepend=-FOREVER)
        length = np.where(spacing < 1.5 * nominal, spacing, nominal)
        starts, ends = (times, times + length) if forward else (times - length, times)
        if self.series.kind == "interval":
            return self._rates(starts, ends, readings.values, self._is_too_long(starts, ends))
        return Segments(starts, ends, readings.values, self._is_too_long(starts, ends))

    def _held(self, readings: Readings, horizon: int) -> Segments:
        starts = readings.times
        limit = self._gap_ends(starts)
        if self.series.kind == "state" and self.series.max_gap is None and len(starts):
            newest = max(int(limit[-1]), horizon)
            limit = starts + LONGEST_BRIDGE
            limit[-1] = min(limit[-1], newest)
        ends = np.minimum(np.append(starts[1:], FOREVER)[: len(starts)], limit)
        coarse = self._is_too_long(starts, ends) & (self.series.kind == "sample")
        return Segments(starts, ends, readings.values, coarse)


def _note_sleep(asleep: Segments, flagged: dict[str, Readings]) -> None:
    """A register that reads 0 while it sleeps, and wakes at its old level, has no fault."""
    flagged["asleep"] = Readings(asleep.starts, asleep.values).where(asleep.values == 0)
    for reason, just_before in (("dip", 0), ("new_meter", 1)):
        if found := flagged.get(reason):
            flagged[reason] = found.where(np.isnan(asleep.at(found.times - just_before)[0]))
