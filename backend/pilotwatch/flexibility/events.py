"""One event, evaluated against its reference load."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from pilotwatch.flexibility.record import Record, applying, figure, mean_of_known
from pilotwatch.flexibility.reference import FEWEST_TRIALS, Estimate, Estimator, margin
from pilotwatch.flexibility.rows import EventRow, EventStep, Verdict
from pilotwatch.flexibility.step_response import step_response
from pilotwatch.flexibility.windows import Window
from pilotwatch.kpis.rows import LOW_COVERAGE
from pilotwatch.notes import Note, caution, info, noted
from pilotwatch.rows import columns, rounded
from pilotwatch.times import DAY, HOUR, Floats, Instants, Mask, iso

COLUMNS, STEP_COLUMNS = columns(EventRow), columns(EventStep)

_CURVES = ("reference", "load", "response", "uncertainty", "signal")
_LONGEST_WINDOW = 62  # days
_ROUNDING = 1e-9  # of the load: a smaller difference from the reference is none
_NO_REFERENCE = caution(
    "no_reference",
    "The reference load can't be estimated: that takes at least 3 days of this type (working day or day off) within "
    "60 days, with readings and without events. A series with the role reference_load would do too.",
)
_UNMATCHED = caution("no_common_step", "No step of the event has both the load and its reference.")
_UNMETERED = caution("no_readings", "The load was not measured in any step of the event.")
_UNUSUAL_WEATHER = caution(
    "extrapolated", "No quiet day near it was as warm or as cold, so the band may be too narrow."
)
_GAPS = caution("gaps", "Steps without readings are not counted, so τ may be too long and Δ, β, A and B too small.")
_NO_RETURN = info("no_recovery", "The signal did not return, so there is no recovery window.")
_IN_WORDS = {"like_days": "earlier like days", "time_of_week": "time of week and weather"}


@dataclass(frozen=True)
class Evaluated:
    """The arrays run from the event's lead to the end of its recovery, and are empty if nothing can be shown."""

    window: Window
    row: EventRow
    times: Instants = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    columns: dict[str, Floats] = field(default_factory=lambda: dict.fromkeys(_CURVES, np.empty(0)))
    estimates: list[Verdict] = field(default_factory=list)


def evaluate_event(
    record: Record, window: Window, number: int, others: list[Window], estimator: Callable[[], Estimator] | None
) -> Evaluated:
    """Without an estimator, only the reference series serves."""
    row = _heading(record, window, number)
    if obstacle := _obstacle(record, window):
        return Evaluated(window, {**row, **noted(obstacle, record.site)})
    times = np.arange(window.lead, window.recovered, record.site.step_length)
    load, reference, signal = (record.at(values, times) for values in (record.load, record.reference, record.signal))
    counted = times >= window.start
    during = counted & (times < window.end)
    is_metered = not np.isnan(load[during]).all()
    estimating = estimator() if estimator and is_metered and np.isnan(reference[during]).all() else None
    estimates = estimating.estimates(window) if estimating else []
    reference = estimates[0].values if estimates else reference

    response = window.sign * (reference - load)
    response[np.abs(response) <= _ROUNDING * np.abs(load)] = 0.0
    band = margin(estimates[0].errors) if estimates else np.full(len(times), np.nan)
    curves = dict(zip(_CURVES, (reference, load, response, band, signal), strict=True))
    if window.step is None:
        row["signal_step"] = figure(mean_of_known(signal[during]) - signal[~counted][-1])
    found = step_response(response[counted], int(during.sum()), record.step_hours)
    if found is None:
        reason = _NO_REFERENCE if estimating else _UNMATCHED if is_metered else _UNMETERED
        return Evaluated(window, {**row, **noted([reason], record.site)}, times, curves)

    coverage = 100 * float(np.mean(~np.isnan(response[counted])))
    ahead = mean_of_known(response[~counted], at_least=0.9 * np.sum(~counted)) * (window.start - window.lead) / HOUR
    row = {
        **row,
        **found,
        "coverage": rounded(coverage),
        "status": "ok" if coverage >= LOW_COVERAGE else "low_coverage",
        "precharge": figure(np.maximum(-ahead, 0)),
        "mean_response": figure(mean_of_known(response[during])),
        "reference": "series",
    }
    verdicts = [_verdict(one, window.sign * (one.values - load)[during]) for one in estimates]
    row = {**row, **verdicts[0]} if verdicts else row
    is_crowded = any(other is not window and other.overlaps(window.start, window.recovered) for other in others)
    follows = any(other.end <= window.start < other.recovered for other in others)
    moved = info("moved_to_step", "Its times were moved up to the next {step} step.", step=record.site.step)
    notes = (_doubts(record, window, row, estimates[0], counted) if estimates else {}) | {
        _UNUSUAL_WEATHER: estimating and estimating.beyond_experience(window),
        caution("no_response", "The load did not move in the direction asked for."): found["tau"] is None,
        _GAPS: coverage < 100,
        caution("suspect", "Includes a step with a suspicious value."): 1 in record.at(record.suspect, times[counted]),
        caution("crowded", "Another event falls in this window."): is_crowded,
        caution("in_recovery", "It begins while the load recovers from an earlier event."): follows,
        moved: window.stated != (window.start, window.end),
        _NO_RETURN: window.step and not window.step.returns,
    }
    return Evaluated(window, {**row, **noted(applying(notes), record.site)}, times, curves, verdicts)


def _heading(record: Record, window: Window, number: int) -> EventRow:
    zone = record.site.timezone
    return {
        **cast("EventRow", dict.fromkeys(COLUMNS)),
        "number": number,
        "name": window.name,
        "from": iso(window.stated[0], zone),
        "to": iso(window.stated[1], zone),
        "recovery_to": iso(window.recovered, zone),
        "direction": window.direction,
        "coverage": 0.0,
        "status": "missing_input",
        "detected": window.step is not None,
        "signal_step": figure(window.step.size) if window.step else None,
    }


def _obstacle(record: Record, window: Window) -> Sequence[Note]:
    if window.start == window.end:
        return [caution("too_short", "The event is shorter than the site's step of {step}.", step=record.site.step)]
    if window.recovered - window.start > _LONGEST_WINDOW * DAY:
        return [caution("too_long", f"The event and its recovery last over {_LONGEST_WINDOW} days; check its dates.")]
    return record.lacking.get("load", ())


def _verdict(estimate: Estimate, response: Floats) -> Verdict:
    mean = float(mean_of_known(response))
    is_tested = not np.isnan(estimate.uncertainty)
    return {
        "reference": estimate.method,
        "mean_response": figure(mean),
        "uncertainty": figure(estimate.uncertainty),
        "significant": abs(mean) > estimate.uncertainty + _ROUNDING if is_tested else None,
        "backtest_days": len(estimate.errors),
    }


def _doubts(record: Record, window: Window, row: EventRow, estimate: Estimate, counted: Mask) -> dict[Note, object]:
    """What an estimated reference leaves open."""
    wanted, mean = record.site.flexibility.reference, row["mean_response"] or 0
    wording = "The data don't allow a reference from {method} here."
    other = {caution("other_reference", wording, method=_IN_WORDS[wanted]): wanted != estimate.method} if wanted else {}
    if row["significant"] is None:
        wording = f"Fewer than {FEWEST_TRIALS} quiet days could test the estimated reference, so its error is unknown."
        return {caution("untested_reference", wording): True, **other}
    by_chance = np.mean(np.nansum(np.maximum(window.sign * estimate.errors[:, counted], 0), axis=1)) * record.step_hours
    wording = "On a quiet day, the estimate's error alone gives an A of {a:.3g} kWh."
    return {
        within_noise(mean, row["uncertainty"], "kW"): not row["significant"],
        caution("opposite_response", "On the whole the load moved the other way."): row["significant"] and mean < 0,
        caution("a_by_chance", wording, a=by_chance): by_chance > 0.1 * (row["a"] or 0),
        **other,
    }


def within_noise(mean: float, uncertainty: float | None, unit: str) -> Note:
    wording = "The mean response of {mean:.3g} ± {uncertainty:.3g} {unit} can't be told from noise."
    return caution("within_noise", wording, mean=mean, uncertainty=uncertainty, unit=unit)
