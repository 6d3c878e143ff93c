"""Registers that start again from zero: each day, each month, or at any time, such as with each run."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pilotwatch.grid.counters import Indices
from pilotwatch.site.series import Restarts, Series
from pilotwatch.times import DAY, HOUR, MINUTE, Floats, Instants, Mask, from_wall_clock, wall_clock

_LATE = HOUR + MINUTE  # a device's clock may not follow summer time
_MOST_FALLS, _MOST_PERIODS = 0.75, 0.6  # shares that must fit a schedule
_PLAUSIBLE, _LEAP = 3, 20  # times the usual rate
_NONE = np.empty(0, dtype=np.int64)


@dataclass(frozen=True)
class Restarting:
    """A register with the habit, mended so that it counts on."""

    habit: Restarts
    due: Instants  # when the schedule has it restart
    at_midnight: bool  # by the site's clock; then the very moment is known
    lost: Mask  # zeros off the schedule, which are a lost connection
    restarts: Indices  # the first reading after each
    carried: Floats  # for each reading, what the register had counted before its restarts
    below_zero: Instants  # readings after which a restart would look like a rise

    def complete(self, times: Instants, amounts: Floats, restarted: Mask, is_gap: Mask) -> tuple[Floats, Mask, Mask]:
        """What was used between the last reading and a restart is on no reading.

        Returns the amounts with that part, which of them are estimated, and which are unknown.
        """
        starts, ends = times[:-1], times[1:]
        rates = np.pad(np.where(restarted | is_gap, np.nan, amounts / (ends - starts)), 1, constant_values=np.nan)
        before, after = rates[:-2], rates[2:]
        was_running, runs_on = restarted & (before > 0), restarted & (before > 0) & (after != 0)
        if self.habit == "any_time":
            hidden = is_gap & (restarted | (amounts != 0))
            may_have = np.isin(starts, self.below_zero) & (amounts > 0)
            return amounts, was_running | may_have, hidden | (runs_on & (amounts == 0))
        due = np.append(self.due, ends[-1:] + 1)[np.searchsorted(self.due, starts)]
        is_midnight = (due <= ends) & self.at_midnight
        unread = np.where(is_midnight, due - starts, np.where(runs_on & (amounts == 0), ends - starts, 0))
        rate = np.nan_to_num(np.where(np.isnan(before + after), np.fmax(before, after), (before + after) / 2))
        added = np.where(restarted & ~is_gap, unread * np.maximum(rate, 0), 0.0)
        return amounts + added, added > 0, restarted & is_gap


def are_possible(register: Floats, declared: Restarts | None) -> bool:
    return len(register) > 1 and (bool((np.diff(register) < 0).any()) if declared is None else declared != "never")


def find(times: Instants, register: Floats, is_gap: Mask, series: Series, zone: str) -> Restarting | None:
    """`is_gap` is for the time between each two readings."""
    falls = _Falls(times, register, series.may_run_back)
    habit, hour = _habit(falls, series.restarts, zone)
    if habit is None:
        return None
    due = _NONE if habit == "any_time" else _due(times, habit, hour, zone)
    at = falls.to_start if habit == "any_time" else falls.to_start & _holds(times, due, _LATE)
    lost = np.zeros(len(times), dtype=bool)
    if habit != "any_time":
        after = np.flatnonzero(at) + 1
        again = after[1:][np.diff(times[after]) <= 2 * _LATE]  # a schedule restarts it only once
        at[again[register[again] == 0] - 1] = False
        lost = (register == 0) & np.append(False, (falls.change < 0) & ~at)[falls.run_start]
        # A gap across a restart need not show a fall.
        kept = np.flatnonzero(~lost)
        skips = is_gap[kept[:-1]] | (np.diff(kept) > 1)
        is_hidden = skips & _holds(times[kept], due, 0) & (np.diff(register[kept]) != 0)
        at[kept[1:][is_hidden] - 1] = True
        at &= ~lost[1:]
    restarts = np.flatnonzero(at) + 1
    previous = np.maximum.accumulate(np.where(lost, 0, np.arange(len(times))))[restarts - 1]
    carried = np.cumsum(np.bincount(restarts, register[previous], len(times)), dtype=np.float64)
    return Restarting(habit, due, hour == 0, lost, restarts, carried, times[register < 0])


class _Falls:
    """What each change of the register, from one reading to the next, looks like."""

    def __init__(self, times: Instants, register: Floats, may_run_back: bool) -> None:
        self.times, self.before = times, register[:-1]
        self.change, lengths, after = np.diff(register), np.diff(times), register[1:]
        self.spacing = float(np.median(lengths))
        moves = np.flatnonzero(self.change != 0)
        self.run_start = np.maximum.accumulate(np.append(0, (self.change != 0) * np.arange(1, len(times))))
        rates = self.change[moves] / lengths[moves]
        steady = rates[(rates > 0) & (np.append(1, rates[:-1]) > 0)]  # not the leap back from a fall
        self.usual = float(np.percentile(steady, 90, method="lower")) if len(steady) else 0.0

        arrival, following = np.zeros(len(lengths)), np.full(len(lengths), np.nan)
        arrival[moves[1:]], following[moves[:-1]] = rates[:-1], after[moves[1:]]
        from_spike = (arrival > _LEAP * self.usual) & (self.usual > 0)
        comes_back = (following >= 0.9 * self.before) & (following - after > 2 * self.usual * self.spacing)
        is_fresh = np.abs(after) <= _PLAUSIBLE * self.usual * lengths
        if may_run_back:  # a defrost soon after a restart also ends near zero
            is_fresh &= (after == 0) | (-self.change > _PLAUSIBLE * self.usual * np.minimum(lengths, HOUR / 2))
        self.to_start: Mask = (self.before > 0) & (after < 0.9 * self.before) & is_fresh & ~from_spike & ~comes_back
        self.clear: Mask = self.to_start & (after <= 0.5 * self.before) & ~np.isnan(following)

    def are_few(self, explained: Mask | None = None) -> bool:
        """Amounts that were declared as a counter fall as often as they rise."""
        falls = self.change < 0 if explained is None else (self.change < 0) & ~explained
        return bool(2 * falls.sum() <= (self.change > 0).sum())

    def fit(self, due: Instants, period: int, fewest: int) -> bool:
        on_time = self.clear & _holds(self.times, due, _LATE)
        if on_time.sum() == 1:  # which may be any reset, unless it is on the dot and ends half a day of counting
            on_time &= _holds(self.times, due, 0) & (self.times[1:] - self.times[0] >= DAY // 2)
        passed = np.searchsorted(self.times, due[(due > self.times[0] + _LATE) & (due < self.times[-1] - _LATE)])
        passed = np.unique(passed[self.before[passed - 1] > 0])
        has_counted_a_period = self.usual == 0 or np.all(self.before[on_time] <= _PLAUSIBLE * self.usual * period)
        if 4 * self.spacing > period or not (has_counted_a_period and self.are_few(on_time)):
            return False
        return bool(on_time.sum() >= max(fewest, _MOST_FALLS * self.clear.sum(), _MOST_PERIODS * len(passed)))


def _habit(falls: _Falls, declared: Restarts | None, zone: str) -> tuple[Restarts | None, int]:
    """And for a daily one, its hour of the day."""
    if declared in ("monthly", "any_time") or not falls.clear.any():
        return declared, 0
    times = falls.times
    if falls.fit(_due(times, "daily", 0, zone), DAY, fewest=1):
        return "daily", 0
    if not declared and falls.fit(_due(times, "monthly", 0, zone), 31 * DAY, fewest=1):
        return "monthly", 0
    hour = int(np.bincount(wall_clock(times[1:][falls.clear], zone).hour).argmax())
    if falls.fit(_due(times, "daily", hour, zone), DAY, fewest=3):
        return "daily", hour
    return declared or ("any_time" if falls.clear.sum() >= 2 and falls.are_few() else None), 0


def _due(times: Instants, habit: Restarts, hour: int, zone: str) -> Instants:
    unit = "datetime64[D]" if habit == "daily" else "datetime64[M]"
    first, last = wall_clock(times[[0, -1]], zone).to_numpy().astype(unit).astype(np.int64)
    days = np.arange(first, last + 2).astype(unit).astype("datetime64[s]")
    return from_wall_clock(pd.DatetimeIndex(days + np.timedelta64(hour, "h")), zone)


def _holds(times: Instants, due: Instants, slack: int) -> Mask:
    """Whether a restart is due between each two readings."""
    return np.searchsorted(due, times[1:] + slack, side="right") > np.searchsorted(due, times[:-1] - slack)
