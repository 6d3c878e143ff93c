"""Change-point models: a base load, plus a slope below one temperature, above another, or both."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from pilotwatch.baselines.observations import Observations, Weather
from pilotwatch.site.roles import TEMPERATURE
from pilotwatch.times import Floats

DayTypes = Literal["all days alike", "working days and days off", "each day of the week"]

_SPACING = 0.5  # K between the change points that are tried
_MILD = 18.0  # °C; where a slope ends if the baseline never shows it ending


@dataclass(frozen=True)
class Form:
    """Which terms a model has."""

    day_types: DayTypes = "all days alike"
    own_slopes: bool = False  # days off have slopes of their own
    sun: bool = False
    drivers: tuple[str, ...] = ()  # each has a slope of its own
    indoor: tuple[str, float] | None = None  # a driver, and its usual °C; the change points move with it
    heating: float | None = None  # the change points, in °C
    cooling: float | None = None

    def levels(self, weather: Weather) -> Floats:
        """The terms without temperature: a row for each day."""
        kinds, count = {
            "all days alike": (np.zeros_like(weather.weekday), 1),
            "working days and days off": (weather.is_day_off.astype(np.intp), 2),
            "each day of the week": (weather.weekday, 7),
        }[self.day_types]
        others = [weather.sun] * self.sun + [weather.drivers[key] for key in self.drivers]
        return np.column_stack([np.eye(count)[kinds], *others])

    def temperature(self, weather: Weather) -> Floats:
        """A room that is 1 K warmer needs as much heat as on a day that is 1 K colder."""
        if self.indoor is None:
            return weather.temperature
        return weather.temperature - (weather.drivers[self.indoor[0]] - self.indoor[1])

    @property
    def all_drivers(self) -> list[str]:
        return [*self.drivers, *(self.indoor[:1] if self.indoor else ())]

    def slopes(self, weather: Weather, degrees: Floats) -> Floats:
        """`degrees` has a column for each change point. With own slopes, each column becomes two."""
        if not self.own_slopes:
            return degrees
        off = weather.is_day_off[:, None]
        return np.stack([degrees * ~off, degrees * off], axis=2).reshape(len(degrees), -1)

    def degrees(self, weather: Weather) -> Floats:
        heating, cooling = ([] if point is None else [point] for point in (self.heating, self.cooling))
        return _degrees(self.temperature(weather), np.array(heating), np.array(cooling))

    def terms(self, weather: Weather) -> Floats:
        return np.hstack([self.levels(weather), self.slopes(weather, self.degrees(weather))])

    def sensitivities(self, weather: Weather) -> Floats:
        """How a day's prediction moves with each fitted figure, the change points included, up to a factor."""
        return np.hstack([self.terms(weather), self.degrees(weather) > 0])

    @property
    def shape(self) -> str:
        sides = [name for name in ("heating", "cooling") if getattr(self, name) is not None]
        return " and ".join(sides) or "constant"


@dataclass(frozen=True)
class ChangePoint:
    form: Form
    coefficients: Floats

    @property
    def parameters(self) -> int:
        return len(self.coefficients) + len({self.form.heating, self.form.cooling} - {None})

    def daily(self, weather: Weather) -> Floats:
        """Each day's mean rate. NaN without its weather."""
        rates = np.maximum(self.form.terms(weather) @ self.coefficients, 0)
        return np.where(np.isnan(weather.temperature), np.nan, rates)

    def typical(self, weather: Weather, past: Weather) -> Floats:
        """The same for an average working day or day off of the baseline: a line in temperature alone."""
        levels, terms = self.form.levels(past), replace(self.form, indoor=None).terms(weather)
        for is_off in (False, True):
            alike = (past.is_day_off == is_off) | (self.form.day_types == "all days alike")
            terms[weather.is_day_off == is_off, : levels.shape[1]] = np.nanmean(levels[alike], axis=0)
        return np.asarray(np.maximum(terms @ self.coefficients, 0))


def score(observed: Observations, fitted: Floats, parameters: int) -> float:
    """The Bayesian information criterion, with a penalty that grows for few observations. Lower is better."""
    count, weights = len(observed), observed.lengths
    if count <= parameters + 1:
        return np.inf
    rounding = 1e-14 * np.average(observed.rates**2, weights=weights) + 1e-300
    error = np.average((observed.rates - fitted) ** 2, weights=weights) + rounding
    return float(count * np.log(error) + parameters * np.log(count) * count / (count - parameters - 1))


def fit_change_point(
    observed: Observations, weather: Weather, with_sun: bool, drivers: Sequence[str] = ()
) -> ChangePoint:
    """Each of the drivers, in turn, is taken up if the model scores better with it."""
    start, best = Form(), _best_of(Form(), observed, weather, with_sun)
    for key in drivers:
        forms = [replace(start, drivers=(*start.drivers, key))]
        if start.indoor is None and weather.frame.site.series[key].quantity == TEMPERATURE:
            forms.append(replace(start, indoor=(key, float(weather.drivers[key][observed.days].mean()))))
        tried = [best, *(_best_of(form, observed, weather, with_sun) for form in forms)]
        best = min(tried, key=partial(_score, observed, weather))
        start = Form(drivers=best.form.drivers, indoor=best.form.indoor)
    factor = to_total(observed.rates, observed.mean(best.daily(weather)), observed.lengths)
    return replace(best, coefficients=factor * best.coefficients)


def _score(observed: Observations, weather: Weather, model: ChangePoint) -> float:
    return score(observed, observed.mean(model.daily(weather)), model.parameters)


def _best_of(start: Form, observed: Observations, weather: Weather, with_sun: bool) -> ChangePoint:
    root = np.sqrt(observed.lengths)
    models = []
    for plain in _plain_forms(start, observed, weather, with_sun):
        for form in (plain, *_best_change_points(plain, observed, weather)):
            terms = observed.mean(form.terms(weather))
            coefficients, *_ = np.linalg.lstsq(terms * root[:, None], observed.rates * root)
            models.append(ChangePoint(form, coefficients.astype(float)))
    return min(models, key=partial(_score, observed, weather))


def to_total(measured: Floats, fitted: Floats, weights: Floats | float = 1.0) -> float:
    """The factor with which a model gives back the measured total.

    A least-squares line does so by itself. But where it dips below zero, as on the days when a chiller is off, the
    prediction is cut off, and that only ever adds to the baseline and to the saving.
    """
    wanted, given = float(np.sum(measured * weights)), float(np.sum(fitted * weights))
    return wanted / given if min(wanted, given) > 0 else 1.0


def _plain_forms(start: Form, observed: Observations, weather: Weather, with_sun: bool) -> Iterator[Form]:
    forms = [start]
    if not observed.are_bills and np.bincount(weather.weekday[observed.days], minlength=7).min() >= 2:
        kinds: tuple[DayTypes, ...] = ("working days and days off", "each day of the week")
        forms += [replace(start, day_types=kind, own_slopes=own) for kind in kinds for own in (False, True)]
    yield from forms
    if with_sun:
        yield from (replace(form, sun=True) for form in forms)


def _degrees(temperature: Floats, heating: Floats, cooling: Floats) -> Floats:
    return np.maximum(np.hstack([heating - temperature[:, None], temperature[:, None] - cooling]), 0)


def _best_change_points(plain: Form, observed: Observations, weather: Weather) -> Iterator[Form]:
    """For each shape, the change points with the least squared error. All are tried at once."""
    temperature = plain.temperature(weather)
    seen = temperature[observed.days]
    margin = 15 if observed.are_bills else max(5, 500 / len(seen))  # % of days; a slope needs days to stand on
    low, high = np.percentile(seen, [margin, 100 - margin])
    inner = np.arange(np.ceil(low / _SPACING), np.floor(high / _SPACING) + 1) * _SPACING
    heating = np.append(inner, max(np.ceil(seen.max()), _MILD))
    cooling = np.append(inner, min(np.floor(seen.min()), _MILD))

    # With the levels projected out of both sides, only the slopes remain to be solved for.
    root = np.sqrt(observed.lengths)[:, None]
    levels = observed.mean(plain.levels(weather)) * root
    slopes = observed.mean(plain.slopes(weather, _degrees(temperature, heating, cooling)))
    both = np.column_stack([slopes, observed.rates]) * root
    both -= levels @ (np.linalg.pinv(levels) @ both)
    products = both.T @ both

    points, width = np.append(heating, cooling), 1 + plain.own_slopes
    below, above = np.arange(len(heating)), len(heating) + np.arange(len(cooling))
    apart = np.argwhere(heating[:, None] < cooling) + np.array([0, len(heating)])
    shapes = [(below[:, None], True), (above[:, None], True), (apart, True)]
    if not observed.are_bills:  # two lines that meet, each at any slope
        shapes.append((np.column_stack([below[:-1], above[:-1]]), False))
    for choices, rises_outward in shapes:
        if len(choices) == 0:
            continue
        columns = (choices[:, :, None] * width + np.arange(width)).reshape(len(choices), -1)
        gram = products[columns[:, :, None], columns[:, None, :]] + 1e-9 * np.eye(columns.shape[1])
        solved = np.linalg.solve(gram, products[columns, -1][..., None])[..., 0]
        explained = (solved * products[columns, -1]).sum(axis=1)
        if rises_outward:
            explained[(solved[:, ::width] <= 0).any(axis=1)] = -np.inf
        if np.isfinite(explained.max()):
            best = {place < len(heating): float(points[place]) for place in choices[explained.argmax()].tolist()}
            yield replace(plain, heating=best.get(True), cooling=best.get(False))
