"""Models for hourly and finer readings: a level for each hour of the week, plus a bent line in temperature."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pilotwatch.baselines.change_point import to_total
from pilotwatch.baselines.observations import Places, Weather
from pilotwatch.times import HOUR, Floats, Mask

_HOURS = 7 * 24
_FEWEST_WEEKS = 3
_SPACINGS = (6.0, 2.0)  # K between a line's bends; each gives a candidate
_OUTERMOST = (3, 97)  # percentiles of the temperatures; a slope needs hours to stand on


@dataclass(frozen=True)
class Line:
    """Load against temperature, in some hours of the week."""

    hours: Mask
    bends: Floats  # °C
    slopes: Floats


@dataclass(frozen=True)
class TimeOfWeek:
    levels: Floats  # for each hour of the week
    lines: list[Line]  # for busy hours and for quiet ones

    @property
    def parameters(self) -> int:
        """Those that shape a day's total."""
        return 7 + sum(len(line.slopes) for line in self.lines)

    def steps(self, weather: Weather) -> Floats:
        hour = weather.hour_of_week
        rates = self.levels[hour]
        for line in self.lines:
            its = line.hours[hour]
            rates[its] += _terms(weather.outdoor[its], line.bends) @ line.slopes
        return np.maximum(rates, 0)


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


def fit_time_of_week(rates: Floats, weather: Weather) -> Iterator[TimeOfWeek]:
    """The candidates. `rates` is NaN in the steps that weren't measured."""
    known = np.isfinite(rates) & np.isfinite(weather.outdoor)
    _, firsts, of_step = np.unique(weather.frame.times[known] // HOUR, return_index=True, return_inverse=True)
    hour = weather.hour_of_week[known][firsts]
    if np.bincount(hour, minlength=_HOURS).min() < _FEWEST_WEEKS:
        return
    load, outdoor = _means(of_step, rates[known]), _means(of_step, weather.outdoor[known])
    profile = _means(hour, load)
    busy = profile > profile.mean()
    for spacing in _SPACINGS:
        levels, lines = profile.copy(), []
        for hours in filter(np.any, (busy, ~busy)):
            its = hours[hour]
            low, high = np.percentile(outdoor[its], _OUTERMOST)
            bends = np.arange(np.floor(low / spacing) + 1, np.ceil(high / spacing)) * spacing
            # Taking each hour's mean off both sides leaves a small problem in the slopes alone.
            terms, place = _terms(outdoor[its], bends), (np.cumsum(hours) - 1)[hour[its]]
            usual = np.column_stack([_means(place, term) for term in terms.T])
            centred, rest = terms - usual[place], (load - profile[hour])[its]
            slopes = np.linalg.pinv(centred.T @ centred + 1e-9 * np.eye(len(bends) + 1)) @ (centred.T @ rest)
            levels[hours] -= usual @ slopes
            lines.append(Line(hours, bends, slopes))
        factor = to_total(rates[known], TimeOfWeek(levels, lines).steps(weather)[known])
        yield TimeOfWeek(factor * levels, [replace(line, slopes=factor * line.slopes) for line in lines])


def _terms(outdoor: Floats, bends: Floats) -> Floats:
    return np.column_stack([outdoor, np.maximum(outdoor[:, None] - bends, 0)])


def _means(groups: Places, values: Floats) -> Floats:
    return np.asarray(np.bincount(groups, values) / np.bincount(groups))
