"""Local times become instants. Around a clock change, the order of a series' rows decides."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pilotwatch.formats import arrays
from pilotwatch.formats.arrays import Integers, Units
from pilotwatch.formats.batch import Batch, SeriesReadings
from pilotwatch.formats.stamps import Stamps
from pilotwatch.formats.time_text import Stamp
from pilotwatch.formats.zones import Zone
from pilotwatch.times import Floats, Instants, Mask

_MOST_HELD = 200_000  # bounds the memory for a file that lies wholly within a clock change


@dataclass(frozen=True)
class Draft:
    """Rows of one series in input order. A row without a value is NaN: its time still shows which hour it is."""

    rows: Integers
    starts: Stamps
    values: Floats
    units: Units
    ends: Stamps | None = None  # if given, a reading takes the end of its interval as its time

    def take(self, which: Mask | Integers) -> "Draft":
        ends = self.ends and self.ends.take(which)
        return Draft(self.rows[which], self.starts.take(which), self.values[which], self.units[which], ends)


class _Held(NamedTuple):
    position: int  # among the rows of its series
    row: int
    clock: int
    value: float
    unit: str
    end: Stamp | None


@dataclass
class _Progress:
    count: int = 0
    last: int | None = None
    trend: int = 0  # steps forward in time, less steps back
    held: dict[int, list[_Held]] = field(default_factory=lambda: defaultdict(list))  # by clock change


class Timeline:
    """Takes the parts of an input in order. Rows at a clock change wait until `finish`, when all of them are known."""

    def __init__(self, zone: Zone) -> None:
        self._zone = zone
        self._series: dict[str, _Progress] = defaultdict(_Progress)
        self._held = 0

    def add(self, batch: Batch, series: str, draft: Draft) -> None:
        times, ready = draft.starts.micros, ~np.isnan(draft.values)
        if draft.starts.local.any():
            change, near = self._zone.locate(times)
            near &= draft.starts.local
            self._hold(self._series[series], draft, change, near)
            times = np.where(draft.starts.local, times - self._zone.after[change], times)
            ready &= ~near
        self._emit(batch, series, draft, times, ready)
        if self._held > _MOST_HELD:
            self.finish(batch)

    def finish(self, batch: Batch) -> None:
        for series, progress in self._series.items():
            for change, held in progress.held.items():
                in_time_order = held[::-1] if progress.trend < 0 else held
                repeats = self._zone.before[change] > self._zone.after[change]
                settle = self._settle_repeated if repeats else self._settle_skipped
                self._emit_held(batch, series, settle(batch, series, change, in_time_order))
            progress.held.clear()
        self._held = 0

    def _hold(self, progress: _Progress, draft: Draft, change: Integers, near: Mask) -> None:
        clock, ends = draft.starts.micros, draft.ends
        for place in np.flatnonzero(near).tolist():
            end = None if ends is None else Stamp(int(ends.micros[place]), bool(ends.local[place]))
            row, value = int(draft.rows[place]), float(draft.values[place])
            held = _Held(progress.count + place, row, int(clock[place]), value, draft.units[place], end)
            progress.held[int(change[place])].append(held)
            self._held += 1
        steps = np.diff(clock, prepend=clock[0] if progress.last is None else progress.last)
        progress.trend += int(np.sign(steps).sum())
        progress.count += len(clock)
        progress.last = int(clock[-1])

    def _settle_skipped(self, batch: Batch, series: str, change: int, held: list[_Held]) -> list[tuple[_Held, int]]:
        low, high = int(self._zone.low[change]), int(self._zone.high[change])
        held = [row for row in held if not math.isnan(row.value)]
        existing = high if any(row.clock == high for row in held) else low
        for row in held:
            if row.clock != existing:
                batch.reject(
                    row.row,
                    series,
                    f"{_spelled(row.clock)} doesn't exist in {self._zone.name}, where the clock skips it; "
                    "if the times are in UTC or in standard time all year, set `timezone`",
                )
        return [(row, int(self._zone.changes[change])) for row in held if row.clock == existing]

    def _settle_repeated(self, batch: Batch, series: str, change: int, held: list[_Held]) -> list[tuple[_Held, int]]:
        low, high = int(self._zone.low[change]), int(self._zone.high[change])
        passes: list[tuple[_Held, bool]] = []
        unsettled: list[_Held] = []
        for run in _runs(held):
            # Some portals give each reading twice, in m³ and in kWh.
            by_unit = [[row for row in run if row.unit == unit] for unit in dict.fromkeys(row.unit for row in run)]
            is_doubled = len({tuple(row.clock for row in rows) for rows in by_unit}) == 1 and len(by_unit[0]) > 1
            for rows in by_unit if is_doubled else [run]:
                if (settled := _by_step_back(rows) or _by_pairs(rows, low, high)) is not None:
                    passes += settled
                else:
                    unsettled += [row for row in rows if not math.isnan(row.value)]
        if guessed := [row for row in unsettled if row.clock != high]:
            batch.warn(
                f"{series}: the clock in {self._zone.name} shows {_spelled(guessed[0].clock)} twice, and the order of "
                "the rows doesn't show which is meant; the first was taken. Times with an offset avoid this"
            )
        first_values: dict[int, float] = {}
        for row in unsettled:
            passes.append((row, row.clock == high or first_values.setdefault(row.clock, row.value) != row.value))
        before, after = int(self._zone.before[change]), int(self._zone.after[change])
        return [(row, row.clock - (after if second else before)) for row, second in passes]

    def _emit_held(self, batch: Batch, series: str, placed: list[tuple[_Held, int]]) -> None:
        if not placed:
            return
        held = [row for row, _ in placed]
        draft = Draft(
            rows=np.array([row.row for row in held]),
            starts=Stamps.of([Stamp(instant, False) for _, instant in placed]),
            values=np.array([row.value for row in held]),
            units=np.array([row.unit for row in held], dtype=np.str_),
            ends=Stamps.of([row.end for row in held]) if held[0].end else None,
        )
        self._emit(batch, series, draft, draft.starts.micros, ~np.isnan(draft.values))

    def _emit(self, batch: Batch, series: str, draft: Draft, times: Instants, ready: Mask) -> None:
        if draft.ends is not None:
            starts, times = times, self._zone.ends_after(times, draft.ends)
            backwards = ready & (times < starts)
            batch.reject_rows(draft.rows[backwards], series, lambda _: "the interval ends before it starts")
            ready = ready & ~backwards
        readings = SeriesReadings(series, times, draft.values, draft.rows).take(ready)
        for unit, places in arrays.groups(draft.units[ready]):
            batch.readings.append(replace(readings.take(places), unit=unit or None))


def _spelled(clock: int) -> str:
    return str(np.datetime64(clock, "us").astype("datetime64[m]")).replace("T", " ")


def _runs(held: list[_Held]) -> list[list[_Held]]:
    """Rows that follow one another in their series. Overlapping exports pass the same hour more than once."""
    runs = [[held[0]]]
    for previous, row in pairwise(held):
        if abs(row.position - previous.position) > 1:
            runs.append([])
        runs[-1].append(row)
    return runs


def _by_step_back(run: list[_Held]) -> list[tuple[_Held, bool]] | None:
    """Each row and whether it is of the second pass, if the clock goes back once: 02:30, 02:45, 02:00, 02:15."""
    steps_back = [place for place in range(1, len(run)) if run[place].clock < run[place - 1].clock]
    return [(row, place >= steps_back[0]) for place, row in enumerate(run)] if len(steps_back) == 1 else None


def _by_pairs(run: list[_Held], low: int, high: int) -> list[tuple[_Held, bool]] | None:
    """The same for rows that are sorted by the clock: 02:00, 02:00, 02:15, 02:15."""
    if any(row.clock < previous.clock for previous, row in pairwise(run)):
        return None
    if max(Counter(row.clock for row in run).values()) > 2:
        run = [row for row in run if not math.isnan(row.value)]
    counts = Counter(row.clock for row in run)
    if max(counts.values(), default=0) != 2 or any(count != 2 for clock, count in counts.items() if low < clock < high):
        return None
    # The instant of the change is written as the second 02:00 or as the first 03:00, never as both.
    high_is_paired = counts[high] == 2 and counts[low] < 2
    return [
        (row, (place > 0 and row.clock == run[place - 1].clock) or (row.clock == high and not high_is_paired))
        for place, row in enumerate(run)
    ]
