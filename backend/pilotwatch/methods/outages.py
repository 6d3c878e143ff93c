"""The loss-of-load probability by Monte Carlo: days are resampled within their season, and sources fail at random."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pilotwatch.times import Floats

_SEED = 2024
_DRAWN_DAYS = 100_000  # over all periods
_FEWEST_RUNS = 50
_VALUES_AT_ONCE = 2_000_000


class Source(NamedTuple):
    power: Floats  # kW that it can give in each step
    outage_rate: float  # the chance that it is out for a day, 0 to 1


def loss_of_load(
    spare: Floats, sources: Sequence[Source], dates: NDArray[np.datetime64], periods: NDArray[np.intp], count: int
) -> tuple[Floats, Floats]:
    """For each of `count` periods, the share of steps with more demand than supply, and its standard error, in %.

    `spare` is supply less demand while every source works. Each step has its date, and its period or else -1.
    A run redraws each day from its period and season.
    """
    share, error = np.full((2, count), np.nan)
    counted = (periods >= 0) & (periods < count)
    if not counted.any():
        return share, error
    days, firsts, day, lengths = np.unique(dates[counted], return_index=True, return_inverse=True, return_counts=True)
    period = periods[counted][firsts]
    season = (days.astype("datetime64[M]").astype(np.intp) + 1) % 12 // 3

    def by_day(values: Floats, padding: float) -> Floats:
        table = np.full((len(firsts), lengths.max()), padding)
        table[day, np.arange(len(day)) - firsts[day]] = values[counted]
        return table

    random = np.random.default_rng(_SEED)
    runs = max(_DRAWN_DAYS // len(firsts), _FEWEST_RUNS)
    group = period * 4 + season
    in_order = np.argsort(group, kind="stable")
    low, high = np.searchsorted(group[in_order], [group, group + 1])
    drawn = in_order[random.integers(low, high, (runs, len(firsts)))].ravel()

    margin = by_day(spare, np.inf)
    lost = (margin < -1e-9).sum(axis=1)[drawn]
    if failing := [source for source in sources if source.outage_rate > 0]:
        is_out = np.array([random.random(len(drawn)) < source.outage_rate for source in failing])
        powers = [by_day(source.power, 0.0) for source in failing]
        struck = np.flatnonzero(is_out.any(axis=0))
        for part in np.array_split(struck, len(struck) * margin.shape[1] // _VALUES_AT_ONCE + 1):
            left = margin[drawn[part]]
            for power, out in zip(powers, is_out[:, part], strict=True):
                left[out] -= power[drawn[part][out]]
            lost[part] = (left < -1e-9).sum(axis=1)

    filled, starts = np.unique(period, return_index=True)
    lost_steps, steps = (np.add.reduceat(one.reshape(runs, -1), starts, axis=1) for one in (lost, lengths[drawn]))
    share[filled] = 100 * lost_steps.sum(axis=0) / steps.sum(axis=0)
    error[filled] = 100 * (lost_steps / steps).std(axis=0, ddof=1) / np.sqrt(runs)
    return share, error
