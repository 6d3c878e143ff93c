"""A register that is declared as amounts, and amounts that are declared as a register."""

from collections.abc import Iterator

import numpy as np

from pilotwatch.grid.contradictions.finding import Contradiction, Evidence
from pilotwatch.grid.days import Days
from pilotwatch.site.series import Series
from pilotwatch.times import DAY, HOUR, Floats, Instants, wall_clock

_FEWEST_DAYS, _FEWEST_RISES = 3, 12
_FALLS = 0.03  # of its changes: a register has its dips and resets


def check(evidence: Evidence) -> Iterator[Contradiction]:
    for key, days in evidence.grid.items():
        series = evidence.site.series[key]
        if series.formula or len(days) < _FEWEST_DAYS:
            continue
        if series.kind == "counter":
            if _swings(days):
                yield Contradiction(key, "amounts_as_register", "kind", "interval")
        elif (series.is_amount or series.quantity.adds) and _only_rises(evidence, key, series):
            # A rate needs another unit as well.
            yield Contradiction(
                key, "register_as_amounts", *(("kind", "counter") if series.is_amount else (None, None))
            )


def _swings(days: Days) -> bool:
    """The grid has flagged its readings so on most days."""
    flagged = sum(any(flag["reason"] == "swings" for flag in flags) for flags in days.flags.values())
    return flagged >= max(_FEWEST_DAYS, len(days.flags) / 2, np.count_nonzero(days.quality.any(axis=1)) / 2)


def _only_rises(evidence: Evidence, key: str, series: Series) -> bool:
    site, steps = evidence.site, evidence.steps(key) * np.sign(series.scale)
    steps = steps[steps > 0]  # a register may read 0 while it is cut off
    if evidence.days(steps) < _FEWEST_DAYS:
        return False
    times, values, interval = steps.index.to_numpy(), steps.to_numpy(), site.interval_of(series)
    is_new = np.abs(np.diff(values, prepend=0)) > 1e-9 * values
    times, values = times[is_new], values[is_new]
    if series.is_amount and not interval.fixed:  # months differ in length
        values = values * (interval.after(times, site.timezone) - times)
    if _mostly_rises(values):
        return True
    if interval.longest > 2 * HOUR:
        return False
    return _rises_each_day(times, values, site.timezone) or _rises_under_jitter(evidence.grid[key], series)


def _mostly_rises(values: Floats) -> bool:
    moves = np.diff(values)
    rises = np.count_nonzero(moves > 0)
    return bool(rises >= _FEWEST_RISES and len(moves) - rises <= _FALLS * len(moves))


def _rises_each_day(times: Instants, values: Floats, timezone: str) -> bool:
    """As a register of today's energy does: it falls once a day, to next to nothing, and never in the afternoon."""
    falls = np.flatnonzero(np.diff(values) < 0) + 1
    if not 2 * _FEWEST_DAYS <= len(falls) <= len(values) / 8:
        return False
    restarts = (values[falls] < values[falls - 1] / 8) & (wall_clock(times[falls], timezone).hour < 12)
    restarts &= np.diff(times[falls], prepend=times[0] - DAY) > 0.75 * DAY
    return bool(restarts.mean() >= 0.9)


def _rises_under_jitter(days: Days, series: Series) -> bool:
    """Uneven stamps make a register's steps uneven. It is then nearly flat each day, and higher on the next."""
    table = np.sort(days.values[(days.quality > 0).all(axis=1)][-60:] * np.sign(series.scale), axis=1)
    low, middle, high = (table[:, table.shape[1] * quarter // 4] for quarter in (1, 2, 3))
    return _mostly_rises(middle) and bool(np.median(high - low) < 0.05 * np.median(middle))
