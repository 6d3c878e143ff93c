"""Values that no limit rules out and that still look wrong. They are kept, and every figure that uses them says so."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pilotwatch.grid import contradictions, reversible
from pilotwatch.grid.contradictions import Contradiction
from pilotwatch.grid.days import MEASURED, Days, Grid
from pilotwatch.grid.habits import Habit, summed_up
from pilotwatch.site.model import Site
from pilotwatch.site.roles import CHARGE, HUMIDITY, TEMPERATURE
from pilotwatch.site.series import Series
from pilotwatch.times import DAY, Floats, Mask

_FEWEST_STEPS = 8
_ENOUGH_DAYS = 20
_OVER_DAILY_HIGHS, _OVER_STEPS = 5, 20  # times the 90th percentile
_NEGATIVE_SHARE = 0.05  # of that percentile: an inverter's standby is no fault
_LEAST_TEMPERATURE_MARGIN = 15.0  # K
_STUCK_READINGS = 12
# Days at zero that are no longer snow on the panels or a sunny week on the battery. Other flows may rest for a season.
_DAYS_AT_ZERO = {"electricity_demand": 1, "household_electricity": 1, "grid_import": 14, "pv_generation": 14}


class Doubts(NamedTuple):
    low: float | None = None  # a value below this is suspicious
    high: float | None = None
    stuck: Sequence[Sequence[int]] = ()  # from, to
    habits: Sequence[Habit] = ()  # for a virtual meter, those of its inputs
    stray: Sequence[dict[str, Any]] = ()  # the flags of readings that lie outside every window of the site
    cooling: Sequence[Sequence[int]] = ()  # from, to: when its asset's signed heat meter shows cooling
    contradictions: Sequence[Contradiction] = ()  # for a virtual meter, those of its inputs too

    @classmethod
    def stored(cls, fields: Sequence[Any]) -> "Doubts":
        """From its JSON."""
        doubts = cls(*fields)
        found = [Contradiction(*one) for one in doubts.contradictions]
        return doubts._replace(habits=[Habit(*habit) for habit in doubts.habits], contradictions=found)

    def outside(self, values: Floats) -> Mask:
        low, high = -np.inf if self.low is None else self.low, np.inf if self.high is None else self.high
        return np.asarray((values < low) | (values > high))


def find_doubts(site: Site, grid: Grid) -> dict[str, Doubts]:
    found, habits = {}, {key: summed_up(key, days) for key, days in grid.items()}
    cooling = reversible.find(site, grid)
    contradicted = contradictions.find(site, grid, cooling)
    for key, days in grid.items():
        found[key] = Doubts(
            cooling=cooling.get(key, []),
            contradictions=[one for one in contradicted if one.series in (key, *site.inputs_of(key))],
            habits=[habit for source in site.inputs_of(key) for habit in habits.get(source, [])],
            stray=[flag for flags in days.flags.values() for flag in flags if flag["reason"] == "stray"],
        )
        has_steps = np.asarray(days.quality.any(axis=1))
        if not has_steps.any() or site.series[key].role == "mode":
            continue
        days = days if has_steps.all() else days.rows(has_steps)
        series, values, measured = site.series[key], days.values.ravel(), days.quality.ravel() == MEASURED
        low, high = _usual_range(series, days, values[measured if measured.any() else ~np.isnan(values)])
        if key in cooling and high is not None:
            low = -high
        may_rest = series.quantity == CHARGE
        stuck = [] if may_rest else _stuck(site, series, days, values, measured)
        if any(habit.reason == "coarse" for habit in found[key].habits):  # whose ticks are spread evenly on purpose
            stuck = [span for span in stuck if _value_at(days, span[0], site.step_length) == 0]
        low, high = low if series.min is None else None, high if series.max is None else None
        found[key] = found[key]._replace(low=low, high=high, stuck=stuck)
    return found


def _usual_range(series: Series, days: Days, values: Floats) -> tuple[float | None, float | None]:
    if series.quantity in (HUMIDITY, CHARGE):
        return 0.0, 100.0
    if len(values) < _FEWEST_STEPS or not values.any():
        return None, None
    if series.quantity == TEMPERATURE or (series.role is None and not series.is_zero_when_inactive):
        cold, warm = np.percentile(values, [5, 95], method="nearest").tolist()
        margin = max(warm - cold, _LEAST_TEMPERATURE_MARGIN)
        return cold - margin, warm + margin
    daily = np.abs(days.extremes[:, [1, 3]]).max(axis=1)
    is_flow = series.quantity.accumulates
    if np.count_nonzero(daily) >= _ENOUGH_DAYS:
        sizes, factor = daily, _OVER_DAILY_HIGHS if is_flow else _OVER_STEPS
    else:
        sizes, factor = np.abs(values), _OVER_STEPS
    usual = float(np.percentile(sizes[sizes > 0], 90, method="lower"))
    # Heat that only ever flows back has the wrong sign.
    runs_back = series.runs_back or (series.may_run_back and values.max() > _NEGATIVE_SHARE * usual)
    return -usual * (_NEGATIVE_SHARE if is_flow and not (series.is_signed or runs_back) else factor), usual * factor


def _stuck(site: Site, series: Series, days: Days, values: Floats, measured: Mask) -> list[Sequence[int]]:
    """One value for a day or more, in a series that otherwise moves. Signals may rest."""
    if series.kind == "state" or series.formula or (series.is_forecast and series.quantity != TEMPERATURE):
        return []
    step, per_day = site.step_length, days.values.shape[1]
    same = (np.abs(np.diff(values)) <= 1e-9 * np.abs(values[:-1])) & measured[1:] & measured[:-1]
    same[per_day - 1 :: per_day] &= np.diff(days.numbers) == 1
    starts, ends = np.flatnonzero(np.diff(same, prepend=False, append=False)).reshape(-1, 2).T
    lengths = (ends + 1 - starts) * step
    shortest = max(DAY, _STUCK_READINGS * site.interval_of(series).longest)
    shortest_zero = _DAYS_AT_ZERO.get(series.role or "", 1 if series.quantity == TEMPERATURE else np.inf) * DAY
    stuck = (lengths >= shortest) & ((values[starts] != 0) | (lengths >= shortest_zero))
    if (measured[1:] & measured[:-1] & ~same).sum() < _STUCK_READINGS:
        return []
    firsts = days.numbers[starts[stuck] // per_day] * DAY + starts[stuck] % per_day * step
    return list(zip(firsts.tolist(), (firsts + lengths[stuck]).tolist(), strict=True))


def _value_at(days: Days, instant: int, step: int) -> float:
    return float(days.values[np.searchsorted(days.numbers, instant // DAY), instant % DAY // step])
