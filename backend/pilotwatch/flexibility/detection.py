"""Steps in the penalty signal. A rise asks for less load, and lasts until the signal is back at its former level."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pilotwatch.flexibility.record import Record
from pilotwatch.times import DAY, HOUR, Floats

_LONGEST = 2 * DAY  # a signal that stays away for longer has a new level
_LASTING = DAY  # for how long such a change is followed
_MEMORY = 7 * DAY
_FEW_LEVELS = 5
_LIKE_DAYS = {False: 15, True: 7}  # working days; Saturdays or Sundays
_FEWEST_WORKING_DAYS = 10
_AS_USUAL = 0.7  # under a fixed tariff, at least this share of the working days is like that


@dataclass(frozen=True)
class SignalStep:
    start: int
    end: int
    size: float  # positive for a rise
    returns: bool


def smallest_step(record: Record) -> float:
    """A tenth of the signal's usual size.

    Unless it only switches among a few levels, also three times the upper quartile of its hourly changes.
    """
    if stated := record.site.flexibility.min_signal_step:
        return stated
    signal, hour = record.signal, max(HOUR // record.site.step_length, 1)
    changes = np.abs(signal[hour:] - signal[:-hour])
    is_calm = np.isnan(changes).all() or _has_few_levels(signal[~np.isnan(signal)])
    ordinary = 0.0 if is_calm else float(np.nanquantile(changes, 0.75, method="lower"))
    size = np.abs(signal)
    return max(3 * ordinary, 0.1 * float(np.nanmedian(size)), 1e-6 * float(np.nanmax(size)), 1e-12)


def _has_few_levels(values: Floats) -> bool:
    counts = np.sort(np.unique(values.astype(np.float32), return_counts=True)[1])[-_FEW_LEVELS:]
    return bool(counts[counts > 1].sum() >= 0.9 * len(values))


def beyond_the_tariff(record: Record) -> Record | None:
    """The record with a fixed tariff taken out of its signal. None if the signal has none, or a reference is given.

    Steps that come every day leave no quiet day to estimate a reference from, and would hide the events on top of them.
    """
    if "reference" not in record.lacking or np.isnan(record.signal).all():
        return None
    calendar = record.calendar
    table = calendar.table(record.signal)
    usual, kinds = np.full_like(table, np.nan), np.where(calendar.is_off, calendar.weekday, 0)
    for kind in np.unique(kinds):
        usual[kinds == kind] = _usual_days(table[kinds == kind], _LIKE_DAYS[bool(kind)])
    slack = 1e-6 * np.nanmax(np.abs(table))
    working = ~calendar.is_off & ~np.isnan(table + usual).all(axis=1)
    has_steps = (np.abs(np.diff(usual[working], axis=1)) > slack).any(axis=1)
    is_as_usual = ~(np.abs(table - usual)[working] > slack).any(axis=1)
    if working.sum() < _FEWEST_WORKING_DAYS or has_steps.mean() < 0.5 or is_as_usual.mean() < _AS_USUAL:
        return None
    unusual = record.signal - calendar.read(usual, calendar.cells(record.times))
    return replace(record, signal=unusual + np.nanmedian(np.abs(record.signal)))


def _usual_days(alike: Floats, count: int) -> Floats:
    """The median of the days before or of those after, whichever fits better: a tariff may change in between."""
    before = pd.DataFrame(alike).shift().rolling(count, min_periods=1).median().to_numpy()
    after = pd.DataFrame(alike[::-1]).shift().rolling(count, min_periods=2).median().to_numpy()[::-1]
    before, after = np.where(np.isnan(before), after, before), np.where(np.isnan(after), before, after)
    matches_before, matches_after = (np.isclose(side, alike).sum(axis=1, keepdims=True) for side in (before, after))
    return np.where(matches_after > matches_before, after, before)


def find_steps(record: Record) -> list[SignalStep]:
    """In order of time, and never overlapping."""
    signal, times, step = record.signal, record.times, record.site.step_length
    if np.isnan(signal).all():
        return []
    smallest = smallest_step(record) * (1 - 1e-9)
    jumps = np.flatnonzero((np.abs(np.diff(signal)) >= smallest) & (np.diff(times) == step)) + 1
    low, high = _usual_range(signal, step)
    found: list[SignalStep] = []
    former, free_from = np.nan, 0
    for place in jumps.tolist():
        before, after = signal[place - 1], signal[place]
        sign = np.sign(after - before)
        if place < free_from:
            continue
        if found and times[place] - found[-1].end <= _MEMORY and sign != np.sign(found[-1].size):
            # On the way back from the last event, only what overshoots the former level is a new step.
            if not found[-1].returns and sign * (after - former) < -smallest:
                former = before
            before = max(before, former) if sign > 0 else min(before, former)
            if sign * (after - before) < smallest:
                continue
        if low[place] <= after <= high[place] and not low[place] <= before <= high[place]:
            continue  # back to normal, from an excursion whose start wasn't seen
        length, returns = _length(signal[place : place + _LONGEST // step + 1], before, step)
        size = float(np.nanmean(signal[place : place + length]) - before)
        found.append(SignalStep(int(times[place]), int(times[place]) + length * step, size, returns))
        former, free_from = before, place + length
    return found


def _usual_range(signal: Floats, step: int) -> tuple[Floats, Floats]:
    """The quartiles of the surrounding week; NaN where the record is too short to say what is usual."""
    hour = max(HOUR // step, 1)
    per_day = max(DAY // (hour * step), 1)
    week = pd.Series(signal[::hour]).rolling(7 * per_day, min_periods=3 * per_day, center=True)
    low, high = (np.repeat(week.quantile(share).to_numpy(dtype=np.float64), hour) for share in (0.25, 0.75))
    slack = 1e-9 * np.maximum(np.abs(low), np.abs(high))
    return low - slack, high + slack


def _length(ahead: Floats, before: float, step: int) -> tuple[int, bool]:
    """The steps until the signal has come at least half of the way back, and whether it does."""
    for part in (ahead[:100], ahead):  # a signal with many steps is soon back
        if len(back := np.flatnonzero((part - before) / (ahead[0] - before) <= 0.5)):
            return int(back[0]), True
    return int(np.flatnonzero(~np.isnan(ahead[: max(_LASTING // step, 1)]))[-1]) + 1, False
