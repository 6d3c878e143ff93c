"""One meter's weather model: chosen, fitted, judged, and run on the future's weather."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.baselines.drift import DEFAULT, FUEL_DEFAULT, Drift, Source, exposed
from pilotwatch.baselines.fitting import Fit, best_fit
from pilotwatch.baselines.observations import FEWEST_BILLS, FEWEST_DAYS, Observations, Weather, observe
from pilotwatch.baselines.uncertainty import Errors
from pilotwatch.grid.flow import Flow
from pilotwatch.notes import MissingInput, Note, NoteRow, caution, info, noted
from pilotwatch.rows import tidy
from pilotwatch.site.series import Series
from pilotwatch.times import Floats, Instants, Mask


class ModelRow(TypedDict):
    """`cv_rmse` and `bias` are in %, `drift` in % a year, and change points in °C.

    `warnings` are the sentences of its `notes`.
    """

    series: str
    role: str | None
    asset: str | None
    model: str
    day_types: str
    heating_change_point: float | None
    cooling_change_point: float | None
    irradiance: bool
    resolution: str
    observations: int
    parameters: int
    r2: float | None
    cv_rmse: float | None
    bias: float | None
    autocorrelation: float | None
    warnings: list[str]
    notes: list[NoteRow]
    drift: float | None
    drift_source: Source
    drivers: list[str]


_ENOUGH_DAYS = 329  # 90 % of a year
_WORST_CV_RMSE = {"day": 25.0, "bill": 20.0}
_WORST_BIAS = 0.5
_ENOUGH_OF_A_DRIVER = 0.5  # the share of the baseline's days on which it must be known


@dataclass(frozen=True, eq=False)
class Model:
    keys: list[str]
    is_export: bool  # of the negative part of a signed series
    past: Weather
    future: Weather
    observed: Observations
    fit: Fit
    rates: Floats  # for each of the future's steps
    in_service: float = 1.0  # the share of the baseline period in which the meter was active
    changes: tuple[float, ...] = ()  # of its weather-adjusted use between earlier years, as shares
    idle_drivers: tuple[str, ...] = ()  # those of which the baseline can teach nothing

    @property
    def name(self) -> str:
        return " + ".join(self.keys) + " (export)" * self.is_export

    @property
    def meter(self) -> Series:
        return self.past.frame.site.series[self.keys[0]]

    @property
    def resolution(self) -> str:
        return "bill" if self.observed.are_bills else "day"

    @cached_property
    def errors(self) -> Errors:
        sensitivities = self.observed.mean(self.fit.change_point.form.sensitivities(self.past))
        return Errors.of(self.observed, self.fit.fitted, sensitivities, self.fit.parameters)

    @property
    def mean(self) -> float:
        return float(np.average(self.observed.rates, weights=self.observed.lengths))

    @property
    def drivers(self) -> list[str]:
        return self.fit.change_point.form.all_drivers

    @cached_property
    def drift(self) -> Drift:
        baseline = self.past.frame.site.baseline
        if baseline and baseline.drift is not None:
            return Drift(baseline.drift / 100)
        year = 365 * self._days(self.past)[self.observed.days].mean(axis=0, keepdims=True)
        (width,) = self.errors.half_width(year[:, :-1], year[:, -1], np.array([365.0]))
        of_model = width / (365 * self.mean) if self.mean > 0 else 0.0
        default = FUEL_DEFAULT if self.meter.role == "fuel" else DEFAULT
        return Drift.estimated(default, self.observed, self.fit.fitted, of_model, self.changes)

    @cached_property
    def residuals(self) -> Floats:
        """For each of the baseline's days; NaN for those that didn't count."""
        daily = np.full(len(self.past.temperature), np.nan)
        daily[self.observed.days] = np.repeat(self.observed.rates - self.fit.fitted, self.observed.lengths.astype(int))
        return daily

    @cached_property
    def statistics(self) -> dict[str, float | None]:
        """Of daily totals or bills, whatever the readings' interval, so that all models are judged alike."""
        rates, weights, count = self.observed.rates, self.observed.lengths, len(self.observed)
        mean = self.mean
        error, variance = (np.average((rates - around) ** 2, weights=weights) for around in (self.fit.fitted, mean))
        excess = np.average(self.fit.fitted - rates, weights=weights)
        return {
            "r2": float(1 - error / variance) if variance > 1e-18 * mean**2 else None,
            "cv_rmse": float(100 * np.sqrt(error * count / (count - self.fit.parameters)) / mean) if mean > 0 else None,
            "bias": round(float(100 * excess / mean), 9) if mean > 0 else None,
        }

    @cached_property
    def warnings(self) -> list[Note]:
        found, warning = [], partial(caution, series=self.keys)
        if (days := len(self.observed.days)) < _ENOUGH_DAYS:
            wording = "The baseline is too short: {days} days with readings and weather, where a year is needed."
            found.append(warning("short_baseline", wording, days=days))
        if self.in_service < 0.99:
            wording = (
                "The meter was active for only {share:.0f} % of the baseline period, and counts as zero for the rest; "
                "choose a period in which the plant stayed the same."
            )
            found.append(warning("partly_active", wording, share=100 * self.in_service))
        cv_rmse, bias = self.statistics["cv_rmse"] or 0.0, self.statistics["bias"] or 0.0
        if cv_rmse > (limit := _WORST_CV_RMSE[self.resolution]):
            wording = "The model fits badly: its CV(RMSE) is {cv_rmse:.0f} %, and should be {limit:g} % or less."
            found.append(warning("bad_fit", wording, cv_rmse=cv_rmse, limit=limit))
        if abs(bias) > _WORST_BIAS:
            wording = "The model is biased: it misses the baseline's own total by {bias:+.1f} %."
            found.append(warning("biased", wording, bias=bias))
        seen, coming = self.past.temperature[self.observed.days], self.future.temperature
        beyond = np.maximum(seen.min() - coming, coming - seen.max())[np.isfinite(coming)]
        if len(beyond) and (beyond.max() > 0.1 * np.ptp(seen) or (beyond > 0).mean() > 0.05):
            wording = (
                "The future's weather lies outside the baseline's range of {low:.1f} to {high:.1f} °C "
                "on {days} day(s), by up to {most:.1f} K; there the model extrapolates."
            )
            figures = {"low": seen.min(), "high": seen.max(), "days": (beyond > 0).sum(), "most": beyond.max()}
            found.append(warning("other_weather", wording, **figures))
        return [*found, *self._driver_warnings()]

    def _driver_warnings(self) -> Iterator[Note]:
        warning, name = partial(caution, series=self.keys), self.past.frame.site.series_name
        for key in self.idle_drivers:
            wording = "The driver {driver} is not used: in the baseline it never varies, or lacks most days."
            yield warning("idle_driver", wording, driver=name(key))
        for key in self.drivers:
            seen, coming = self.past.drivers[key][self.observed.days], self.future.drivers[key]
            if days := (np.isnan(coming) & np.isfinite(self.future.temperature)).sum():
                wording = "The driver {driver} is missing on {days} day(s) of the future, which have no baseline."
                yield warning("no_driver", wording, driver=name(key), days=days)
            if (days := (np.maximum(seen.min() - coming, coming - seen.max()) > 0.1 * np.ptp(seen)).sum()) > 0:
                wording = "The driver {driver} is well outside the baseline's range on {days} day(s) of the future."
                yield warning("other_driver", wording, driver=name(key), days=days)

    @property
    def kind(self) -> str:
        return "time of week and temperature" if self.fit.time_of_week else self.fit.change_point.form.shape

    @cached_property
    def note(self) -> Note:
        """It travels with the predicted flow into every KPI that uses it."""
        cv_rmse = self.statistics["cv_rmse"]
        fit = "" if cv_rmse is None else f", CV(RMSE) {cv_rmse:.1f} %"
        kind = ", with ".join([self.kind, *map(self.past.frame.site.series_name, self.drivers)])
        wording = "{series}" + " (export)" * self.is_export + " is modelled ({kind}{fit})."
        return info("modelled", wording, series=self.keys, kind=kind, fit=fit)

    def describe(self) -> ModelRow:
        notes = noted(self.warnings, self.past.frame.site)["notes"]
        form = None if self.fit.time_of_week else self.fit.change_point.form
        return {
            "series": self.name,
            "role": self.meter.role,
            "asset": self.meter.asset,
            "model": self.kind,
            "day_types": form.day_types if form else "each hour of the week",
            "heating_change_point": form.heating if form else None,
            "cooling_change_point": form.cooling if form else None,
            "irradiance": bool(form and form.sun),
            "resolution": self.resolution,
            "observations": len(self.observed),
            "parameters": self.fit.parameters,
            "r2": tidy(self.statistics["r2"]),
            "cv_rmse": tidy(self.statistics["cv_rmse"]),
            "bias": tidy(self.statistics["bias"]),
            "autocorrelation": tidy(self.errors.autocorrelation),
            "warnings": [note["text"] for note in notes],
            "notes": notes,
            "drift": tidy(100 * self.drift.yearly),
            "drift_source": self.drift.source,
            "drivers": self.drivers,
        }

    def _days(self, weather: Weather) -> Floats:
        """For each day: its sensitivities, and last the variance of its mean rate."""
        form, rates = self.fit.change_point.form, self.fit.change_point.daily(weather)
        scatter = self.errors.scatter[0] + self.errors.scatter[1] * rates**2
        return np.nan_to_num(np.column_stack([form.sensitivities(weather), scatter]))

    @cached_property
    def _future_days(self) -> Floats:
        """The same, after the load that drifts."""
        drifting = exposed(np.nan_to_num(self.fit.change_point.daily(self.future)), self.mean)
        return np.column_stack([drifting, self._days(self.future)])

    def half_widths(self, counted: Mask, edges: Instants, weights: Floats, cumulative: bool) -> tuple[Floats, Floats]:
        """The model's and the drift's, of the predicted energy in each period's counted steps times its weight."""
        days, baseline = self.future.frame.days, self.past.frame
        within = (self.future.frame.times >= edges[0]) & (self.future.frame.times < edges[-1])
        hours = np.bincount(days.of_step, counted & within, len(days)) * days.step_hours
        period = np.searchsorted(edges[1:-1], days.starts, side="right")
        sums = np.zeros((len(weights), self._future_days.shape[1] + 1))
        np.add.at(sums, period, np.column_stack([self._future_days * hours[:, None], hours / 24]))
        sums[:, :-2] *= weights[:, None]
        sums[:, -2] *= 24 * weights**2
        if cumulative:
            sums = sums.cumsum(axis=0)
        window = int(baseline.times[0]), int(baseline.times[-1]) + baseline.site.step_length
        drift = self.drift.over(window, edges[:1] if cumulative else edges[:-1], edges[1:])
        return self.errors.half_width(sums[:, 1:-2], sums[:, -2], sums[:, -1]), drift * np.abs(sums[:, 0])


def fit_model(keys: list[str], is_export: bool, read: Flow, flow: Flow, past: Weather, future: Weather) -> Model:
    """`read` is what the meters together show in the baseline period, and `flow` the same with what is declared."""
    with_sun = past.has_sun and future.has_sun
    has_weather = np.isfinite(past.temperature) & (np.isfinite(past.sun) | (not with_sun))
    named = {key: daily for key, daily in past.drivers.items() if key not in keys}
    drivers = [key for key, daily in named.items() if _can_teach(daily[has_weather])]
    for key in drivers:
        has_weather &= np.isfinite(named[key])
    observed = observe(read, [past.frame.site.series[key] for key in keys], past.frame, has_weather)
    observed = observed.amended(past.frame, np.where(np.isnan(read.values), 0.0, flow.values - read.values))
    fewest, what = (FEWEST_BILLS, "bills") if observed.are_bills else (FEWEST_DAYS, "days")
    if len(observed) < fewest:
        wording = (
            "The baseline is too short to model {series}: it has {count} {what} with readings and an outdoor "
            "temperature, and needs {fewest}. If the meter didn't exist then, give it `active_from`."
        )
        raise MissingInput(caution("no_model", wording, series=keys, count=len(observed), what=what, fewest=fewest))
    fit, idle = best_fit(flow, observed, past, with_sun, drivers), tuple(key for key in named if key not in drivers)
    return Model(keys, is_export, past, future, observed, fit, fit.steps(future), idle_drivers=idle)


def _can_teach(daily: Floats) -> bool:
    known = daily[np.isfinite(daily)]
    return len(known) > _ENOUGH_OF_A_DRIVER * len(daily) and bool(np.ptp(known) > 1e-9 * np.abs(known).max())
