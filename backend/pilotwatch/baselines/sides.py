"""One KPI's figures on both sides of a pair, over the steps that make them comparable."""

from dataclasses import dataclass, replace

import numpy as np

from pilotwatch.balance.circuits import NO_METERED_SOURCE
from pilotwatch.baselines.marks import IS_MADE, IS_SPLIT, IS_TIMED
from pilotwatch.baselines.pairing import Pair
from pilotwatch.baselines.weather_adjusted import Adjustment, meter_groups
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import Bound, Figure, missing
from pilotwatch.kpis.periods import Periods
from pilotwatch.notes import MissingInput, Note, caution, info
from pilotwatch.site.periods import AnyMethod
from pilotwatch.times import DAY, Floats, Instants, Mask

_SAME_SEASON = 0.75  # the least overlap between two periods' shares of the calendar months
_SAME_LENGTH = 0.005  # a leap day is less

_OF_THE_REAL_PLANT = ("Heat pumps", "Operation", "Storage", "Cogeneration")
_OF_ITS_UNITS = ("internal_lolp_thermal", "total_lolp_thermal", "lorp_", "irre_")

_FALLS_BACK = caution("falls_back", "No weather model gives this KPI, so it is compared on the same dates.")
_NOT_SIMULATED = caution("not_simulated", "No simulated series enters this KPI, so it is as measured.")
_REAL_PLANT = caution("real_plant_only", "This KPI is about the real plant, and says nothing of the reference system.")
_TOO_COARSE = caution("only_estimated", "Needs readings at least every hour, and there they are days or bills.")
_OTHER_SEASONS = caution(
    "other_seasons", "It covers other seasons than the future, so the change may be the weather's."
)
_OTHER_LENGTH = caution("other_length", "It grows with the period and can't be scaled, so both must be of one length.")
_NO_COMMON_STEP = {
    "same_dates": "No readings on the same dates and times. A meter that didn't exist then needs `active_from`.",
    "weather_adjusted": "No prediction for the steps that the future has.",
    "simulated": "No simulated values for the steps that the future has.",
    "reference": "No readings of the demand for the steps that the future has.",
}


@dataclass(frozen=True)
class Sides:
    """In one period."""

    baseline: Figure
    future: Figure
    method: AnyMethod
    uncertainty: float | None = None  # half the width of the change's 90 % interval
    model_uncertainty: float | None = None  # the same without drift


def without_baseline(pair: Pair, reason: MissingInput, periods: Periods, futures: list[Figure]) -> list[Sides]:
    return [Sides(*both, pair.method) for both in zip(missing(reason, periods), futures, strict=True)]


def sides(pair: Pair, future: Bound, asset: str | None, periods: Periods, cumulative: bool = False) -> list[Sides]:
    """With `cumulative`, each uncertainty is that of the running total."""
    kpi, alone = future.kpi, future.figures(periods, future.usable)

    def fall_back() -> list[Sides]:
        return _noting(sides(pair.stepwise, future, asset, periods), _FALLS_BACK)

    if pair.unadjusted and kpi.stepwise:
        return fall_back()
    try:
        if pair.problem:
            raise MissingInput(*pair.problem)
        _check_method(pair, kpi)
        baseline = Bound.of(kpi, pair.baseline, asset)
    except MissingInput as reason:
        return without_baseline(pair, reason, periods, alone)
    if not pair.shares_timeline:
        figures = _as_it_is(pair, baseline, future, periods, alone)
        return [Sides(*both, pair.method) for both in zip(figures, alone, strict=True)]

    is_made, is_timed = baseline.marked(IS_MADE).any(), baseline.marked(IS_TIMED).any()
    if pair.adjustment and is_timed and not (is_made and (kpi.additive or kpi.per_year)):
        return fall_back()
    is_unmodelled = pair.adjustment and any([key] not in meter_groups(pair.future.site) for key in kpi.series)
    if is_unmodelled or baseline.marked(IS_SPLIT).any():
        return fall_back()
    both = baseline.usable & future.usable
    baselines = baseline.figures(periods, both)
    widths = np.full((len(periods), 2), np.nan)
    if pair.adjustment:
        widths = half_widths(pair.adjustment, baseline, asset, periods, both, baselines, cumulative)

    found = []
    for before, after, own, width in zip(baselines, future.figures(periods, both), alone, widths.tolist(), strict=True):
        if before.value is None and not before.hours:
            # With no step in common there is nothing to compare, and the future's own figure is still worth showing.
            why = _why_no_baseline(pair, baseline) if own.hours else own.notes
            found.append(Sides(replace(before, notes=why), own, pair.method))
        else:
            found.append(Sides(before, after, pair.method, *(width if np.isfinite(width).all() else ())))
    return _noting(found, _NOT_SIMULATED) if pair.method == "simulated" and not is_made else found


def _check_method(pair: Pair, kpi: Kpi) -> None:
    parts = (kpi, *kpi.parts)
    if pair.method == "reference" and any(
        p.group in _OF_THE_REAL_PLANT or p.id.startswith(_OF_ITS_UNITS) for p in parts
    ):
        raise MissingInput(_REAL_PLANT)
    meters = [key for key in kpi.series if pair.future.site.series[key].is_meter]
    if pair.method in ("reference", "simulated") and meters:
        wording = "The formula names {series}, and this baseline knows only roles. Name the role instead."
        raise MissingInput(caution("names_series", wording, series=meters))


def _noting(found: list[Sides], note: Note) -> list[Sides]:
    return [replace(one, baseline=replace(one.baseline, notes=(note, *one.baseline.notes))) for one in found]


def _why_no_baseline(pair: Pair, baseline: Bound) -> tuple[Note, ...]:
    if pair.adjustment and (problems := [note for note in baseline.notes if note in pair.adjustment.problems]):
        return tuple(problems)
    if not baseline.usable.any() and baseline.known.any():
        return (_TOO_COARSE,)
    no_step = caution("no_common_step", _NO_COMMON_STEP[pair.method])
    is_explained = any(note == NO_METERED_SOURCE or note.code == "needs_series" for note in baseline.notes)
    return baseline.notes if is_explained else (no_step, *baseline.notes)


def half_widths(
    adjustment: Adjustment,
    baseline: Bound,
    asset: str | None,
    periods: Periods,
    counted: Mask,
    figures: list[Figure],
    cumulative: bool = False,
) -> Floats:
    """For each period: with drift, and without. NaN where not known.

    Each model's error in kWh is carried into the KPI by how much the KPI moves per kWh.
    """
    values, hours = _values(figures), np.array([figure.hours for figure in figures])
    used = [place for place, part in enumerate(adjustment.parts) if part.model.note in baseline.notes]
    if not used:
        return np.full((len(periods), 2), np.nan)
    widths = []
    for place in used:
        part = adjustment.parts[place]
        try:
            nudged = _values(Bound.of(baseline.kpi, adjustment.nudged[place], asset).figures(periods, counted))
        except MissingInput:
            return np.full((len(periods), 2), np.nan)
        per_kwh = np.divide(nudged - values, part.nudge * hours, out=np.zeros(len(periods)), where=hours > 0)
        direction = np.sign(np.cumsum(per_kwh * hours) if cumulative else per_kwh)
        widths.append(direction * np.array(part.model.half_widths(counted, periods.edges, per_kwh, cumulative)))
    variances = np.einsum("ikp,ij,jkp->kp", widths, adjustment.correlations[np.ix_(used, used)], widths)
    of_model, of_drift = np.maximum(variances, 0)
    return np.asarray(np.sqrt(np.column_stack([of_model + of_drift, of_model])))


def _values(figures: list[Figure]) -> Floats:
    return np.array([figure.value for figure in figures], dtype=float)


def _as_it_is(pair: Pair, baseline: Bound, future: Bound, periods: Periods, futures: list[Figure]) -> list[Figure]:
    """The whole baseline period stands against each future period."""
    (whole,) = baseline.figures(Periods.cut(periods.site, *pair.baseline_window, "total"), baseline.usable)
    if whole.value is None:
        return [whole] * len(periods)
    months = _month_shares(pair.baseline.times[baseline.usable])
    times = pair.future.times[future.usable]
    cuts = np.searchsorted(times, periods.edges)
    figures = []
    for place, figure in enumerate(futures):
        value: float | None = whole.value
        notes = [info("as_it_is", "The period is taken as it is, with no weather adjustment.")]
        if future.kpi.additive and figure.hours:
            value = whole.value * figure.hours / whole.hours
            wording = "Its amount is scaled from {hours:,.0f} h to the future's {to:,.0f} h."
            notes.append(info("scaled", wording, hours=whole.hours, to=figure.hours))
        elif future.kpi.additive:
            value, notes = None, [caution("no_time", "The future has no time to scale the amount to.")]
        elif future.kpi.grows and abs(figure.hours / whole.hours - 1) > _SAME_LENGTH:
            value, notes = None, [_OTHER_LENGTH]
        overlap = np.minimum(months, _month_shares(times[cuts[place] : cuts[place + 1]])).sum()
        if figure.hours and overlap < _SAME_SEASON:
            notes.append(_OTHER_SEASONS)
        figures.append(replace(whole, value=value, notes=(*whole.notes, *notes)))
    return figures


def _month_shares(times: Instants) -> Floats:
    months = (times // DAY).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12
    return np.bincount(months, minlength=12) / max(len(times), 1)
