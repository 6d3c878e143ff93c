"""A yearly figure from part of a year: both sides are modelled, and evaluated on a whole year's weather."""

from dataclasses import dataclass, replace

import numpy as np

from pilotwatch.balance.charges import DEMAND
from pilotwatch.balance.succession import any_active
from pilotwatch.baselines.model import Model
from pilotwatch.baselines.pairing import Pair, first_year
from pilotwatch.baselines.sides import Sides, half_widths, sides
from pilotwatch.baselines.weather_adjusted import Adjustment, adjust, follows_sun_or_store, meter_groups
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.engine import Bound, Figure
from pilotwatch.kpis.part_year import CODES, is_part_year
from pilotwatch.kpis.periods import Periods
from pilotwatch.kpis.rows import LOW_COVERAGE, status_of
from pilotwatch.notes import MissingInput, Note, caution

FEWEST_DAYS = 80
LEAST_RANGE = 80.0  # % of the year's days that must be no colder or warmer than the future has been, within _REACH
_REACH = 1.0  # K

_WHOLE_YEAR = (
    "Both sides are modelled for a whole year, the future from {days:.0f} days whose temperatures cover {share:.0f} % "
    "of the year's. Weather and price series that are still to come are those of the baseline period."
)


@dataclass(frozen=True)
class _Year:
    pair: Pair  # over the future's first twelve months, with predictions on both sides
    future: Adjustment  # the future's own models


def yearly_sides(pair: Pair, bound: Bound, asset: str | None, periods: Periods) -> list[Sides]:
    """As `sides`, but a yearly figure of a future that lacks some seasons is modelled, or says why it is not."""
    found = sides(pair, bound, asset, periods)
    is_whole_future = tuple(periods.edges) == pair.future_window
    if not (is_whole_future and is_part_year(found[0].future.notes)):
        return found
    return [for_a_year(pair, bound, asset, found[0])]


def for_a_year(pair: Pair, bound: Bound, asset: str | None, so_far: Sides) -> Sides:
    """`so_far` is the KPI over the whole future. It comes back with a note if no year can be modelled."""
    if so_far.method != "weather_adjusted" or so_far.baseline.value is None or so_far.future.value is None:
        return so_far
    try:
        return _modelled(_year_of(pair), bound, asset, so_far)
    except MissingInput as reason:
        before, after = (replace(one, notes=(*one.notes, *reason.notes)) for one in (so_far.baseline, so_far.future))
        return replace(so_far, baseline=before, future=after)


def _cannot(why: str, series: list[str] | None = None, **figures: object) -> MissingInput:
    return MissingInput(caution("no_whole_year", f"No whole year can be modelled: {why}.", series, (), **figures))


def _year_of(pair: Pair) -> _Year:
    """Worked out once for all KPIs."""
    if _Year not in pair.future.found:
        _check_plant(pair.future)
        year = first_year(pair)
        if year.problem:
            raise _cannot("the weather is not known for one")
        _check_meters(pair.future, year.future)
        future = adjust(pair.future, pair.future, year.future, year.future, ())
        pair.future.found[_Year] = _Year(replace(year, future=future.frame), future)
    found: _Year = pair.future.found[_Year]
    return found


def _check_plant(future: Frame) -> None:
    site = future.site
    timed = (key for key, series in site.series.items() if series.role and follows_sun_or_store(site, series))
    if (
        any(asset.type in ("pv", "solar_thermal", "battery") for asset in site.assets.values())
        or any((future.series[key].values > 0).any() for key in timed)
        or any((future.series[key].values < 0).any() for key in future.positive if site.series[key].role)
    ):
        raise _cannot("with solar energy, export or a battery, one season doesn't show what is bought in another")


def _check_meters(future: Frame, year: Frame) -> None:
    for keys in meter_groups(future.site):
        active = np.append(any_active(future, keys), any_active(year, keys))
        if future.site.series[keys[0]].is_meter and 0.01 < active.mean() < 0.99:
            raise _cannot("{series} is active for only a part of it", keys)


def _modelled(year: _Year, measured: Bound, asset: str | None, so_far: Sides) -> Sides:
    if any(note.code == DEMAND for note in (*so_far.baseline.notes, *so_far.future.notes)):
        raise _cannot("a weather model gives no peaks for the demand charge")
    if any(note.code == "short_baseline" for note in so_far.baseline.notes):
        raise _cannot("the baseline is shorter than one")
    bound = Bound.of(measured.kpi, year.pair.future, asset)
    if unfitted := [key for note in year.future.problems if note in bound.notes for key in note.series]:
        raise _cannot("the future has too few readings of {series}", unfitted)
    models = [part.model for part in year.future.parts if part.model.note in bound.notes]
    days = min((len(model.observed.days) for model in models), default=so_far.future.hours / 24)
    share = min(map(_range_seen, models), default=100.0)
    if days < FEWEST_DAYS:
        raise _cannot("the future has {days:.0f} days, and needs {fewest}", days=days, fewest=FEWEST_DAYS)
    if share < LEAST_RANGE:
        why = "the future's temperatures cover {share:.0f} % of the year's, and must cover {least:g} %"
        raise _cannot(why, share=np.floor(share), least=LEAST_RANGE)

    period = Periods.cut(bound.frame.site, *year.pair.future_window, "total")
    (found,) = sides(year.pair, bound, asset, period)
    if found.method != so_far.method or found.baseline.value is None or found.future.value is None:
        raise _cannot("the models don't give this figure")
    if found.future.coverage < LOW_COVERAGE:
        raise _cannot("weather, prices or revenues are known for only {share:.0f} % of it", share=found.future.coverage)

    # The future's drift is how far the rest of its year may differ from the part seen, so it shrinks with that rest.
    ((both, of_model),) = np.nan_to_num(half_widths(year.future, bound, asset, period, bound.usable, [found.future]))
    unseen = max(1 - so_far.future.hours / found.future.hours, 0.0)
    of_future = np.sqrt(of_model**2 + unseen**2 * max(both**2 - of_model**2, 0.0))
    note = caution("whole_year", _WHOLE_YEAR, days=days, share=np.floor(share))
    as_a_baseline = {one for model in models for one in (*model.warnings, model.drift.note(model.keys))}
    own = [one for one in found.future.notes if one not in as_a_baseline or one.code == "bad_fit"]
    return Sides(
        _standing_for(so_far.baseline, found.baseline.value, [note, *found.baseline.notes]),
        _standing_for(so_far.future, found.future.value, [note, *own, *_of_readings(so_far.future)]),
        found.method,
        float(np.hypot(found.uncertainty or 0.0, of_future)),
        float(np.hypot(found.model_uncertainty or 0.0, of_model)),
    )


def _range_seen(model: Model) -> float:
    """Of bills, the range of their mean temperatures would understate what they hold, so their days count."""
    seen, year = model.past.temperature[model.observed.days], model.future.temperature
    year = year[np.isfinite(year)]
    return float(100 * np.mean((year >= seen.min() - _REACH) & (year <= seen.max() + _REACH)))


def _of_readings(figure: Figure) -> list[Note]:
    """What was said of the measured figure, such as a balance that doesn't close, holds for a model of it too."""
    return [note for note in figure.notes if note.code not in CODES]


def _standing_for(measured: Figure, value: float, notes: list[Note]) -> Figure:
    """The coverage stays that of the readings."""
    status = status_of(measured.coverage, (note.severity for note in notes))
    return replace(measured, value=value, status=status, notes=tuple(dict.fromkeys(notes)))
