"""The baseline that the baseline period's models predict for the future's weather and calendar."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from pilotwatch.balance.succession import any_active
from pilotwatch.baselines.marks import IS_MADE, IS_SPLIT, IS_TIMED, marked
from pilotwatch.baselines.model import Model, fit_model
from pilotwatch.baselines.observations import Weather
from pilotwatch.grid.flow import Flow, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import MissingInput, Note, caution
from pilotwatch.site.model import Site
from pilotwatch.site.series import Series
from pilotwatch.times import Floats

_SUN_OR_STORE_ROLES = ("pv_generation", "grid_export", "solar_heat", "battery_charge", "battery_discharge")
_SUN_OR_STORE_ASSETS = ("pv", "solar_thermal", "battery")
_WHOLE_YEAR = 0.9  # the share of an earlier year that must be known


@dataclass(frozen=True)
class Part:
    """A flow of the baseline frame that a model gives."""

    model: Model
    keys: list[str]  # the first holds the prediction for all
    sign: int  # -1: the negative part of a signed series

    def flow(self, frame: Frame) -> Flow:
        """What its meters show in a frame."""
        return _flow(frame, self.keys, self.sign)

    @property
    def nudge(self) -> float:
        """A change of rate that is small against the meter's own."""
        return 1e-4 * float(np.abs(self.model.observed.rates).mean()) or 1e-9


@dataclass(frozen=True, eq=False)
class Adjustment:
    frame: Frame
    parts: list[Part]
    problems: list[Note]  # why a meter has no model

    @cached_property
    def nudged(self) -> list[Frame]:
        """For each part, the frame with that part a little higher: how a KPI moves says how its error carries over."""
        frames = []
        for part in self.parts:
            series, positive = dict(self.frame.series), dict(self.frame.positive)
            key = part.keys[0]
            series[key] += self.frame.constant(part.sign * part.nudge)
            if key in positive and part.sign > 0:
                positive[key] += self.frame.constant(part.nudge)
            frames.append(replace(self.frame, series=series, positive=positive))
        return frames

    @cached_property
    def correlations(self) -> Floats:
        """Between the parts' residuals: a heat pump's heat and its electricity err together."""
        table = pd.DataFrame({place: part.model.residuals for place, part in enumerate(self.parts)}).corr()
        return np.where(np.eye(len(table), dtype=bool), 1.0, table.fillna(0.0).to_numpy())


def adjust(read: Frame, past: Frame, same_dates: Frame, future: Frame, earlier: Sequence[Frame]) -> Adjustment:
    """Energy and water are modelled. All else stays as on the same dates.

    `read` is the baseline period before what is declared, and `earlier` are the years before it, the latest first.
    """
    weather = Weather.of(past), Weather.of(future)
    for name, one in zip(("baseline", "future"), weather, strict=True):
        if np.isnan(one.temperature).all():
            raise MissingInput(
                caution("no_weather", "Needs outdoor temperatures for whole days of the {name} period.", name=name)
            )
    site, zero = past.site, marked(future.constant(0.0), IS_MADE)
    series = {key: marked(flow, IS_TIMED) for key, flow in same_dates.series.items()}
    positive, active, parts, problems = dict(same_dates.positive), dict(same_dates.active), [], list[Note]()

    years = [Weather.of(frame) for frame in earlier]

    def predicted(keys: list[str], sign: int) -> Flow:
        meters = [key for key in keys if past.active[key].any()]
        timed = IS_TIMED * (sign < 0 or follows_sun_or_store(site, site.series[keys[0]]))
        if not meters:
            return marked(zero, timed)
        if set(meters) <= weather[0].drivers.keys():
            note = caution("is_driver", "{series} is a driver, so it is as in the future.", series=meters)
            return marked(_flow(future, keys, sign), IS_MADE | timed).noting(note)
        if not site.series[meters[0]].is_meter or (timed and not all(one.has_sun for one in weather)):
            note = caution("not_adjusted", "{series} is as on the same dates, not adjusted.", series=meters)
            return marked(_flow(same_dates, keys, sign), IS_TIMED).noting(note)
        try:
            model = fit_model(meters, sign < 0, _flow(read, keys, sign), _flow(past, keys, sign), *weather)
        except MissingInput as reason:
            problems.extend(reason.notes)
            return marked(future.constant(np.nan), IS_MADE).noting(*reason.notes)
        changes = _changes(Part(model, keys, sign), years)
        model = replace(model, in_service=float(any_active(past, keys).mean()), changes=changes)
        parts.append(Part(model, keys, sign))
        credits = weather[0].credits(all(one.has_sun for one in weather), model.drivers)
        notes = (model.note, model.drift.note(meters), *model.warnings, *credits)
        return replace(marked(Flow.of(model.rates), IS_MADE | timed), notes=notes)

    for keys in meter_groups(site):
        first = keys[0]
        active |= dict.fromkeys(keys, np.full(len(future.times), any_active(past, keys).any()))
        series |= dict.fromkeys(keys[1:], future.constant(0.0))
        if site.series[first].is_signed:
            positive |= dict.fromkeys(keys[1:], future.constant(0.0))
            positive[first] = predicted(keys, 1)
            out = predicted(keys, -1) if (_flow(past, keys, -1).values > 1e-9).any() else zero
            series[first] = positive[first] - out
        else:
            series[first] = predicted(keys, 1)
    shares = {key: {use: marked(one, IS_SPLIT) for use, one in its.items()} for key, its in same_dates.shares.items()}
    made = replace(same_dates, series=series, positive=positive, active=active, shares=shares, is_measured=False)
    return Adjustment(made, parts, problems)


def _flow(frame: Frame, keys: list[str], sign: int) -> Flow:
    """The sum of these series. Of signed ones: its positive part, or with the sign -1 the size of its negative part."""
    if keys[0] not in frame.positive:
        return frame.joined(keys)
    imported = total(frame.positive[key] for key in keys)
    return imported if sign > 0 else imported - frame.joined(keys)


def _changes(part: Part, years: Sequence[Weather]) -> tuple[float, ...]:
    """From year to year before the baseline, with the weather taken out, while the meter has whole years."""
    levels = [1.0]
    for year in years:
        measured, modelled = part.flow(year.frame).values, part.model.fit.steps(year)
        known = np.isfinite(measured + modelled) & any_active(year.frame, part.keys)
        if known.mean() < _WHOLE_YEAR or min(measured[known].sum(), modelled[known].sum()) <= 0:
            break
        levels.append(float(measured[known].sum() / modelled[known].sum()))
    return tuple(before / after - 1 for after, before in pairwise(levels))


def meter_groups(site: Site) -> list[list[str]]:
    """Series that are added anyway are modelled as one, so that a meter and its successor make a whole year."""
    groups = defaultdict(list)
    for key, series in site.series.items():
        if series.role and series.quantity.adds:
            groups[series.role, series.asset, series.use, site.carrier_of(series)].append(key)
    return list(groups.values())


def follows_sun_or_store(site: Site, series: Series) -> bool:
    on_asset = series.asset is not None and site.assets[series.asset].type in _SUN_OR_STORE_ASSETS
    return on_asset or series.role in _SUN_OR_STORE_ROLES
