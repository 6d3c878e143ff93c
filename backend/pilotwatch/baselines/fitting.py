"""Chooses a meter's model among the candidates, and remembers the choice."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pilotwatch.baselines.change_point import ChangePoint, fit_change_point, score
from pilotwatch.baselines.observations import Observations, Weather
from pilotwatch.baselines.time_of_week import TimeOfWeek, daily_shape, fit_time_of_week, weekly_profile
from pilotwatch.grid.flow import Flow
from pilotwatch.times import Floats


@dataclass(frozen=True)
class Fit:
    change_point: ChangePoint
    fitted: Floats  # for each observation
    shape: Floats | None = None  # how a day's total is spread over the hours of the week
    time_of_week: TimeOfWeek | None = None  # in the change-point model's place, where that scores better

    @property
    def parameters(self) -> int:
        return (self.time_of_week or self.change_point).parameters

    def steps(self, weather: Weather) -> Floats:
        if self.time_of_week:
            return self.time_of_week.steps(weather)
        rates = self.change_point.daily(weather)[weather.frame.days.of_step]
        return rates if self.shape is None else rates * self.shape[weather.hour_of_week]


def best_fit(flow: Flow, observed: Observations, past: Weather, with_sun: bool, drivers: list[str]) -> Fit:
    """New readings of the future leave the baseline period as it is, so its fit is kept by all that goes into it."""
    kinds = [past.frame.site.series[key].quantity for key in drivers]
    digest = hashlib.sha256(repr((with_sun, observed.are_bills, drivers, kinds)).encode())
    steps = (flow.values, flow.marks, past.outdoor, past.frame.times, past.hour_of_week)
    for array in (*steps, past.sun, *(past.drivers[key] for key in drivers), observed.days, observed.firsts):
        digest.update(np.ascontiguousarray(array).data)
    kept = _kept(digest.digest())
    if not kept:
        candidates = _candidates(flow, observed, past, fit_change_point(observed, past, with_sun, drivers))
        kept.append(min(candidates, key=lambda fit: _score(observed, fit)))
    return kept[0]


@lru_cache(maxsize=2048)
def _kept(_digest: bytes) -> list[Fit]:
    return []


def _score(observed: Observations, fit: Fit) -> float:
    return float(np.nan_to_num(score(observed, fit.fitted, fit.parameters), nan=np.inf, posinf=np.inf))


def _candidates(flow: Flow, observed: Observations, past: Weather, change_point: ChangePoint) -> list[Fit]:
    fitted, measured = observed.mean(change_point.daily(past)), flow.measured().values
    if observed.are_bills or (profile := weekly_profile(measured, past)) is None:
        return [Fit(change_point, fitted)]
    fits = [Fit(change_point, fitted, daily_shape(profile))]
    if change_point.form.all_drivers:  # which a time-of-week model would not follow
        return fits
    for hourly in fit_time_of_week(measured, past):
        daily = past.frame.days.mean(np.where(np.isnan(flow.values), np.nan, hourly.steps(past)))
        fits.append(Fit(change_point, observed.mean(daily), time_of_week=hourly))
    return fits
