"""One meter's weather model: chosen, fitted, judged, and run on the future's weather."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.baselines.fitting import Fit, best_fit
from pilotwatch.baselines.observations import FEWEST_BILLS, FEWEST_DAYS, Observations, Weather, observe
from pilotwatch.baselines.uncertainty import Errors
from pilotwatch.grid.flow import Flow
from pilotwatch.notes import MissingInput, Note, NoteRow, caution, info, noted
from pilotwatch.rows import tidy
from pilotwatch.site.series import Series
from pilotwatch.times import Floats, Instants, Mask


class ModelRow(TypedDict):
    """`cv_rmse` and `bias` are in %, and change points in °C. `warnings` are the sentences of its `notes`."""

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


_ENOUGH_DAYS = 329  # 90 % of a year
_WORST_CV_RMSE = {"day": 25.0, "bill": 20.0}
_WORST_BIAS = 0.5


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
        mean = np.average(rates, weights=weights)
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
        return found

    @property
    def kind(self) -> str:
        return "time of week and temperature" if self.fit.time_of_week else self.fit.change_point.form.shape

    @cached_property
    def note(self) -> Note:
        """It travels with the predicted flow into every KPI that uses it."""
        cv_rmse = self.statistics["cv_rmse"]
        fit = "" if cv_rmse is None else f", CV(RMSE) {cv_rmse:.1f} %"
        wording = "{series}" + " (export)" * self.is_export + " is modelled ({kind}{fit})."
        return info("modelled", wording, series=self.keys, kind=self.kind, fit=fit)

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
        }

    @cached_property
    def _future_days(self) -> Floats:
        """For each of the future's days: its sensitivities, and last the variance of its mean rate."""
        form, rates = self.fit.change_point.form, self.fit.change_point.daily(self.future)
        scatter = self.errors.scatter[0] + self.errors.scatter[1] * rates**2
        return np.nan_to_num(np.column_stack([form.sensitivities(self.future), scatter]))

    def half_width(self, counted: Mask, edges: Instants, weights: Floats, cumulative: bool) -> Floats:
        """Of the predicted energy in each period's counted steps, times that period's weight."""
        days = self.future.frame.days
        hours = np.bincount(days.of_step, counted, len(days)) * days.step_hours
        period = np.maximum(np.searchsorted(edges, days.starts, side="right") - 1, 0)
        sums = np.zeros((len(weights), self._future_days.shape[1] + 1))
        np.add.at(sums, period, np.column_stack([self._future_days * hours[:, None], hours / 24]))
        sums[:, :-2] *= weights[:, None]
        sums[:, -2] *= 24 * weights**2
        if cumulative:
            sums = sums.cumsum(axis=0)
        return self.errors.half_width(sums[:, :-2], sums[:, -2], sums[:, -1])


def fit_model(keys: list[str], is_export: bool, flow: Flow, past: Weather, future: Weather) -> Model:
    """`flow` is what the meters together show in the baseline period."""
    with_sun = past.has_sun and future.has_sun
    has_weather = np.isfinite(past.temperature) & (np.isfinite(past.sun) | (not with_sun))
    observed = observe(flow, [past.frame.site.series[key] for key in keys], past.frame, has_weather)
    fewest, what = (FEWEST_BILLS, "bills") if observed.are_bills else (FEWEST_DAYS, "days")
    if len(observed) < fewest:
        wording = (
            "The baseline is too short to model {series}: it has {count} {what} with readings and an outdoor "
            "temperature, and needs {fewest}. If the meter didn't exist then, give it `active_from`."
        )
        raise MissingInput(caution("no_model", wording, series=keys, count=len(observed), what=what, fewest=fewest))
    fit = best_fit(flow, observed, past, with_sun)
    return Model(keys, is_export, past, future, observed, fit, fit.steps(future))
