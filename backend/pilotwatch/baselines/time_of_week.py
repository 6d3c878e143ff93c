"""Models for hourly and finer readings: a level for each hour of the week, plus a bent line in temperature."""

from dataclasses import dataclass

import numpy as np

from pilotwatch.baselines.observations import Places, Weather
from pilotwatch.times import HOUR, Floats, Mask

_HOURS = 7 * 24
_FEWEST_WEEKS = 3
_BENDS = (10, 30, 50, 70, 90)  # percentiles of the baseline's temperatures


@dataclass(frozen=True)
class TimeOfWeek:
    levels: Floats  # for each hour of the week
    busy: Mask  # likewise; busy and quiet hours each have their own line
    bends: Floats  # °C
    slopes: Floats  # for quiet hours and for busy ones

    @property
    def parameters(self) -> int:
        """Those that shape a day's total."""
        return 7 + self.slopes.size

    def steps(self, weather: Weather) -> Floats:
        hour = weather.hour_of_week
        quiet, busy = self.slopes @ _lines(weather.outdoor, self.bends).T
        return np.asarray(np.maximum(self.levels[hour] + np.where(self.busy[hour], busy, quiet), 0))


def weekly_profile(rates: Floats, weather: Weather) -> Floats | None:
    """The mean rate in each hour of the week. None unless each hour was seen a few times."""
    known = np.isfinite(rates)
    hour = weather.hour_of_week[known]
    if np.bincount(hour, minlength=_HOURS).min() * weather.frame.step_hours < _FEWEST_WEEKS - 1:
        return None
    return _means(hour, rates[known])


def daily_shape(profile: Floats) -> Floats:
    """Each hour of the week against the mean of its day."""
    days = np.maximum(profile, 0).reshape(7, 24)
    means = days.mean(axis=1, keepdims=True)
    return np.ravel(np.divide(days, means, out=np.ones_like(days), where=means > 0))


def fit_time_of_week(rates: Floats, weather: Weather) -> TimeOfWeek | None:
    """`rates` is NaN in the steps that weren't measured."""
    known = np.isfinite(rates) & np.isfinite(weather.outdoor)
    _, firsts, of_step = np.unique(weather.frame.times[known] // HOUR, return_index=True, return_inverse=True)
    hour = weather.hour_of_week[known][firsts]
    if np.bincount(hour, minlength=_HOURS).min() < _FEWEST_WEEKS:
        return None
    load, outdoor = _means(of_step, rates[known]), _means(of_step, weather.outdoor[known])
    profile, bends = _means(hour, load), np.unique(np.percentile(outdoor, _BENDS))
    busy = profile > profile.mean()

    # Taking each hour's mean off both sides leaves a small problem in the slopes alone.
    lines = _lines(outdoor, bends)
    usual = np.column_stack([_means(hour, line) for line in lines.T])
    centred, rest = lines - usual[hour], load - profile[hour]
    slopes = np.array([np.linalg.lstsq(centred[part], rest[part])[0] for part in (~busy[hour], busy[hour])])
    return TimeOfWeek(profile - (usual * slopes[busy.astype(np.intp)]).sum(axis=1), busy, bends, slopes)


def _lines(outdoor: Floats, bends: Floats) -> Floats:
    return np.column_stack([outdoor, np.maximum(outdoor[:, None] - bends, 0)])


def _means(groups: Places, values: Floats) -> Floats:
    return np.asarray(np.bincount(groups, values) / np.bincount(groups))
