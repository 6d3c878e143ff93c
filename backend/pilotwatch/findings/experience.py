"""What to expect of a day, from earlier days that were like it and were not themselves found wanting."""

from collections.abc import Callable, Sequence

import numpy as np

from pilotwatch.kpis.daily import Daily
from pilotwatch.notes import MissingInput
from pilotwatch.times import DAY, Floats, Mask

Distance = Callable[[int], Floats]  # from one day to each earlier one; within 1, they are alike
IsBad = Callable[[int, float, float], bool]  # the day, its expected value, and the scatter of the days like it

_FEWEST, _USUAL = 10, 20  # days
_ALIKE_KELVIN, _ALIKE_DAYS, _ALIKE_SHARE = 2.0, 20, 0.3


def by_temperature(temperature: Floats) -> Distance:
    return lambda day: np.abs(temperature[:day] - temperature[day]) / _ALIKE_KELVIN


def by_amount(amounts: Floats) -> Distance:
    return lambda day: np.abs(amounts[:day] - amounts[day]) / (_ALIKE_SHARE * amounts[day] + 1e-9)


def winter(days: Daily) -> Floats:
    """1 at the December solstice, and −1 in June."""
    return np.cos(2 * np.pi * (days.periods.edges[:-1] / DAY + 10) / 365.2425)


def by_season(days: Daily) -> Distance:
    dates = days.periods.edges / DAY
    return lambda day: np.abs((dates[day] - dates[:day] + 182.6) % 365.25 - 182.6) / _ALIKE_DAYS


def by_weather(days: Daily) -> Distance:
    try:
        return by_temperature(days.mean(days.flow("outdoor_temperature")))
    except MissingInput:
        return by_season(days)


def expectation(
    values: Floats,
    distance: Distance,
    is_bad: IsBad,
    drivers: Sequence[Floats] = (),
    *,
    reach: float = 2.5,
    lag: int = 3,
) -> tuple[Floats, Mask]:
    """A straight fit to the `drivers` over those days, of which ten must lie within `reach`.

    The last `lag` days are left out, so that a fault isn't learnt while it sets in.
    """
    table = np.column_stack([np.ones(len(values)), *drivers])
    table /= np.nanmax(np.abs(np.where(np.isfinite(table), table, 0)), axis=0) + 1e-12
    ridge = 1e-10 * np.eye(table.shape[1])  # a driver may have stood still
    is_known = np.isfinite(values + table.sum(axis=1))
    expected, bad = np.full(len(values), np.nan), np.zeros(len(values), dtype=bool)
    for day in np.flatnonzero(is_known).tolist():
        away = np.nan_to_num(distance(day), nan=np.inf)[: max(day - lag, 0)]
        earlier = np.flatnonzero((is_known & ~bad)[: len(away)] & (away <= reach))
        if len(earlier) < _FEWEST:
            continue
        alike = earlier[np.argsort(away[earlier], kind="stable")[: max(_USUAL, int((away[earlier] <= 1).sum()))]]
        known, own = table[alike], values[alike]
        inverse = np.linalg.inv(known.T @ known + ridge)
        fit = inverse @ (known.T @ own)
        scatter = float(np.sqrt(((own - known @ fit) ** 2).sum() / (len(own) - len(fit))))
        leverage = abs(float(table[day] @ inverse @ table[day]))  # how far the day lies from those that were fitted
        expected[day] = table[day] @ fit
        bad[day] = is_bad(day, float(expected[day]), scatter * (1 + leverage) ** 0.5)
    return expected, bad
