"""One event, evaluated against its reference load."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from pilotwatch.flexibility.record import Record, Row, figure, mean_of_known, said
from pilotwatch.flexibility.reference import FEWEST_TRIALS, Estimate, Estimator, margin
from pilotwatch.flexibility.step_response import FIGURES, step_response
from pilotwatch.flexibility.windows import Window
from pilotwatch.kpis.engine import LOW_COVERAGE
from pilotwatch.rows import tidy_all
from pilotwatch.times import DAY, HOUR, Floats, Instants, Mask, iso

COLUMNS = (
    *("number", "name", "from", "to", "recovery_to", "direction", *FIGURES, "coverage", "status", "note"),
    *("rebound_ratio", "precharge", "mean_response", "uncertainty", "significant", "reference", "backtest_days"),
    *("detected", "signal_step"),
)
STEP_COLUMNS = ("time", "hours", "reference", "load", "response", "unit", "uncertainty", "signal")

_LONGEST_WINDOW = 62  # days
_ROUNDING = 1e-9  # of the load: a smaller difference from the reference is none
_NO_REFERENCE = (
    "The reference load can't be estimated: that takes at least 3 days of this type (working day or day off) within "
    "60 days, with readings and without events. A series with the role reference_load would do too."
)


@dataclass(frozen=True)
class Evaluated:
    """The arrays run from the event's lead to the end of its recovery, and are empty if nothing can be shown."""

    window: Window
    row: Row
    times: Instants = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    columns: dict[str, Floats] = field(default_factory=dict)
    estimates: list[Row] = field(default_factory=list)  # what each way to estimate the reference gives

    def steps(self, timezone: str, unit: str = "kW") -> list[Row]:
        cells = {name: tidy_all(values) for name, values in self.columns.items()}
        cells["hours"] = tidy_all((self.times - self.window.start) / HOUR)
        return [
            dict.fromkeys(STEP_COLUMNS)
            | {"time": iso(time, timezone), "unit": unit}
            | {name: values[place] for name, values in cells.items()}
            for place, time in enumerate(self.times.tolist())
        ]


def evaluate_event(
    record: Record, window: Window, number: int, others: list[Window], estimator: Callable[[], Estimator] | None
) -> Evaluated:
    """Without an estimator, only the reference series serves."""
    row = _heading(record, window, number)
    if obstacle := _obstacle(record, window):
        return Evaluated(window, row | {"note": obstacle})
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
    columns = {"reference": reference, "load": load, "response": response, "uncertainty": band, "signal": signal}
    if window.step is None:
        row["signal_step"] = figure(mean_of_known(signal[during]) - signal[~counted][-1])
    found = step_response(response[counted], int(during.sum()), record.step_hours)
    if found is None:
        unmatched = _NO_REFERENCE if estimating else "No step of the event has both the load and its reference."
        note = unmatched if is_metered else "The load was not measured in any step of the event."
        return Evaluated(window, row | {"note": note}, times, columns)

    coverage = 100 * float(np.mean(~np.isnan(response[counted])))
    ahead = mean_of_known(response[~counted], at_least=0.9 * np.sum(~counted)) * (window.start - window.lead) / HOUR
    row |= found.row() | {
        "coverage": figure(coverage),
        "status": "ok" if coverage >= LOW_COVERAGE else "low_coverage",
        "precharge": figure(np.maximum(-ahead, 0)),
        "mean_response": figure(mean_of_known(response[during])),
        "reference": "series",
    }
    verdicts = [_verdict(one, window.sign * (one.values - load)[during]) for one in estimates]
    row |= verdicts[0] if verdicts else {}
    is_crowded = any(other is not window and other.overlaps(window.start, window.recovered) for other in others)
    follows = any(other.end <= window.start < other.recovered for other in others)
    notes = [
        *(_doubts(record, window, row, estimates[0], counted) if estimates else []),
        (
            "No quiet day near it was as warm or as cold, so the band may be too narrow.",
            estimating and estimating.beyond_experience(window),
        ),
        ("The load did not move in the direction asked for.", found.tau is None),
        ("Steps without readings are not counted, so τ may be too long and Δ, β, A and B too small.", coverage < 100),
        ("Includes a step with a suspicious value.", np.any(record.at(record.suspect, times[counted]) == 1)),
        ("Another event falls in this window.", is_crowded),
        ("It begins while the load recovers from an earlier event.", follows),
        (f"Its times were moved up to the next {record.site.step} step.", window.stated != (window.start, window.end)),
        ("The signal did not return, so there is no recovery window.", window.step and not window.step.returns),
    ]
    return Evaluated(window, row | {"note": said(notes)}, times, columns, verdicts)


def _heading(record: Record, window: Window, number: int) -> Row:
    zone = record.site.timezone
    return dict.fromkeys(COLUMNS) | {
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


def _obstacle(record: Record, window: Window) -> str | None:
    if window.start == window.end:
        return f"The event is shorter than the site's step of {record.site.step}."
    if window.recovered - window.start > _LONGEST_WINDOW * DAY:
        return f"The event and its recovery last over {_LONGEST_WINDOW} days; check its dates."
    return record.lacking.get("load")


def _verdict(estimate: Estimate, response: Floats) -> Row:
    mean = float(mean_of_known(response))
    is_tested = not np.isnan(estimate.uncertainty)
    return {
        "reference": estimate.method,
        "mean_response": figure(mean),
        "uncertainty": figure(estimate.uncertainty),
        "significant": abs(mean) > estimate.uncertainty + _ROUNDING if is_tested else None,
        "backtest_days": len(estimate.errors),
    }


def _doubts(record: Record, window: Window, row: Row, estimate: Estimate, counted: Mask) -> list[tuple[str, object]]:
    """What an estimated reference leaves open."""
    wanted = record.site.flexibility.reference
    notes: list[tuple[str, object]] = [
        (f"The data don't allow the reference {wanted} here.", wanted not in (None, estimate.method))
    ]
    if row["significant"] is None:
        untested = f"Fewer than {FEWEST_TRIALS} quiet days could test the estimated reference, so its error is unknown."
        return [(untested, True), *notes]
    mean = f"{row['mean_response']:.3g} ± {row['uncertainty']:.3g} kW"
    by_chance = np.mean(np.nansum(np.maximum(window.sign * estimate.errors[:, counted], 0), axis=1)) * record.step_hours
    return [
        (f"The mean response of {mean} can't be told from noise.", not row["significant"]),
        ("On the whole the load moved the other way.", row["significant"] and row["mean_response"] < 0),
        (f"On a quiet day, the estimate's error alone gives an A of {by_chance:.3g} kWh.", by_chance > 0.1 * row["a"]),
        *notes,
    ]
