"""The load to expect on a day, from other days without events. No day is ever predicted from itself.

Both models take and give tables with a row for each local day. `quiet` is the load, without the days of events.
"""

import numpy as np
from numpy.typing import NDArray

from pilotwatch.flexibility.record import Calendar, mean_of_known
from pilotwatch.times import Floats

REACH = 60  # days; anything further away belongs to another season

_LIKE_DAYS = {False: 10, True: 4}  # working days, days off
_FEWEST_LIKE_DAYS = 3
_BLOCK = 28  # days that share their fits
_FOLDS = 5  # not 7, or a fold would hold all the Mondays
_FEWEST_FITTED_DAYS = 14


def like_days(calendar: Calendar, quiet: Floats, rows: NDArray[np.intp]) -> Floats:
    """The mean of the latest days of the same type. At the start of a record, the days that follow make up for them."""
    is_whole = np.mean(~np.isnan(quiet), axis=1) >= 0.75
    expected = np.full((len(rows), calendar.per_day), np.nan)
    for place, row in enumerate(rows.tolist()):
        away = calendar.days - calendar.days[row]
        is_like = is_whole & (calendar.is_off == calendar.is_off[row]) & (np.abs(away) <= REACH)
        wanted = _LIKE_DAYS[bool(calendar.is_off[row])]
        chosen = np.flatnonzero(is_like & (away < 0))[-wanted:]
        if len(chosen) < _FEWEST_LIKE_DAYS:
            chosen = np.append(chosen, np.flatnonzero(is_like & (away > 0))[: wanted - len(chosen)])
        if len(chosen) >= _FEWEST_LIKE_DAYS:
            expected[place] = mean_of_known(quiet[chosen], axis=0, at_least=2)
    return expected


def hinges(values: Floats, fitted_on: Floats) -> list[Floats]:
    """A basis for a line that may bend at the quintiles of `fitted_on`."""
    knots = np.unique(np.nanquantile(fitted_on, [0.2, 0.4, 0.6, 0.8]))
    return [values, *(np.maximum(values - knot, 0) for knot in knots)]


def gram(columns: Floats) -> Floats:
    """XᵀX without BLAS, whose threads make it many times slower while the worker keeps the other cores busy."""
    return np.asarray(np.einsum("ij,ik->jk", columns, columns))


def least_squares(columns: Floats) -> Floats:
    """The slopes of the first column on the others."""
    products = gram(columns)
    return np.asarray(np.linalg.lstsq(products[1:, 1:], products[1:, 0], rcond=1e-10)[0])


def block_of(calendar: Calendar, row: int) -> NDArray[np.intp]:
    """The rows that `time_of_week` predicts together with this one."""
    return np.flatnonzero(calendar.days // _BLOCK == calendar.days[row] // _BLOCK)


def time_of_week(calendar: Calendar, quiet: Floats, weather: list[Floats], rows: NDArray[np.intp]) -> Floats:
    """A level for each step of the week, plus a bent line in each weather table, apart for busy and idle steps."""
    days, per_day = calendar.days, calendar.per_day
    near = np.flatnonzero(np.abs(days - np.mean(days[rows])) <= REACH)
    load = quiet[near].ravel()
    slots = (calendar.weekday[near, None] * per_day + np.arange(per_day)).ravel()
    folds = np.repeat(days[near] % _FOLDS, per_day)
    known = ~np.isnan(load) & ~np.isnan([load, *(table[near].ravel() for table in weather)]).any(axis=0)
    expected = np.full(len(load), np.nan)
    if known.sum() >= _FEWEST_FITTED_DAYS * per_day:
        levels = _slot_means(load[known, None], slots[known], per_day)[:, 0]
        is_busy = (levels > np.mean(np.nanquantile(levels, [0.1, 0.9])))[slots]
        bases = [hinge for table in weather for hinge in hinges(table[near].ravel(), table[near].ravel()[known])]
        terms = np.column_stack([load, *(basis * part for basis in bases for part in (is_busy, ~is_busy))])
        for fold in range(_FOLDS):
            fitted, predicted = known & (folds != fold), folds == fold
            means = _slot_means(terms[fitted], slots[fitted], per_day)
            centred = terms - means[slots]
            slopes = least_squares(centred[fitted & ~np.isnan(centred[:, 0])])
            expected[predicted] = means[slots[predicted], 0] + np.sum(centred[predicted, 1:] * slopes, axis=1)
    return expected.reshape(-1, per_day)[np.searchsorted(near, rows)]


def _slot_means(columns: Floats, slots: NDArray[np.int64], per_day: int) -> Floats:
    counts = np.bincount(slots, minlength=7 * per_day)
    sums = np.column_stack([np.bincount(slots, column, 7 * per_day) for column in columns.T])
    return np.asarray(sums / np.where(counts >= 2, counts, np.nan)[:, None])
