"""The flexibility function: how the load answers a lasting rise of the signal by one unit, from ordinary operation."""

import numpy as np

from pilotwatch.flexibility import regression
from pilotwatch.flexibility.controls import control_columns
from pilotwatch.flexibility.record import Calendar, Record, applying, figure, mean_of_known
from pilotwatch.flexibility.rows import Coverage, Curves, Function, StepResponse
from pilotwatch.flexibility.step_response import NO_RESPONSE, step_response
from pilotwatch.kpis.rows import LOW_COVERAGE
from pilotwatch.notes import caution, doubt, noted
from pilotwatch.rows import NO_SPAN, rounded, tidy_all
from pilotwatch.site.fields import Duration
from pilotwatch.times import DAY, HOUR, MINUTE, Floats, iso

LONGEST_FIT = 731 * DAY

_FEWEST_DAYS = 14
_FEWEST_UNUSUAL_DAYS = 8
_LEAST_VARIATION = 0.01  # of the signal's size
_LEAST_OWN_SHARE = 0.05  # of its standard deviation
_MOSTLY = 0.8
_MEMORY = 2 * DAY  # of the errors

_CLOCK = "the signal only repeats the clock, as a fixed tariff does, so its effect can't be told from daily habits"
_EXPLAINED = "calendar and weather explain nearly all of the signal, so its effect can't be told from theirs"
_TOO_SMOOTH = "the readings are too broken, or the signal changes too smoothly, to tell one delay from another"

_NO_STEPS = caution("no_common_step", "No step has both the load and the signal.")
_RISES = doubt("rises_with_signal", "The load rises with the signal, which points to a cause that both share.")
_LASTS = caution("beyond_horizon", "The response lasts beyond the horizon, so β, A and B cover only a part of it.")
_NO_WEATHER = caution("no_weather", "Without an outdoor temperature, an effect of the weather may pass for a response.")
_UNCERTAIN = "The hours that can be told from noise give an A of only {a:.3g}; the rest of it is uncertain."
_GAPS = "Only {coverage:.0f} % of the period has readings for all inputs."


class _Unidentified(Exception):
    def __init__(self, code: str, reason: str) -> None:
        self.note = caution(code, "The flexibility function can't be identified: {reason}.", reason=reason)


def flexibility_function(record: Record, window: tuple[int, int] | None) -> Function:
    """Fitted to the last two years of the window. A load that falls gives a negative response and a positive Δ."""
    unit = record.signal_unit
    lacking = record.lacking.get("load") or record.lacking.get("signal")
    answer: Function = {
        **Curves(hours=[], response=[], lower=[], upper=[]),
        **NO_SPAN,
        **NO_RESPONSE,
        **Coverage(coverage=0.0, status="missing_input"),
        **noted(lacking or [_NO_STEPS], record.site),
        "unit": f"kW per {unit or 'unit of the signal'}",
        "signal_unit": unit,
        "signal_deviation": None,
        "significant": None,
    }
    if window and not lacking:
        record = record.between(max(window[0], window[1] - LONGEST_FIT), window[1])
        if len(both := record.times[~np.isnan(record.load + record.signal)]):
            try:
                return _fitted(record.between(int(both[0]), int(both[-1]) + 1), answer)
            except _Unidentified as reason:
                return {**answer, "status": "undefined", **noted([reason.note], record.site)}
    return answer


def _fitted(record: Record, blank: Function) -> Function:
    site = record.site
    horizon = Duration.parse(site.flexibility.function_horizon).fixed
    step = HOUR if horizon > 6 * HOUR else max(site.step_length, 15 * MINUTE)
    first = record.times[0] - (record.times[0] - site.instant("2025-01-01")) % step  # on the local clock's hour
    times = np.arange(first, record.times[-1] + 1, step)
    fine = times[:, None] + np.arange(0, step, site.step_length)

    def coarse(values: Floats) -> Floats:
        return mean_of_known(record.at(values, fine), at_least=0.75 * fine.shape[1])

    load, signal = coarse(record.load), coarse(record.signal)
    temperature, sun = (coarse(one) if record.has(one) else None for one in (record.temperature, record.sun))
    terms = _step_terms(signal, max(-(-horizon // step), 2))
    needed = [load, terms.sum(axis=1), *(one for one in (temperature, sun) if one is not None)]
    usable = ~np.isnan(np.sum(needed, axis=0))
    days = usable.sum() * step / DAY
    calendar = Calendar(site, times, step)
    unusual = _check_signal(calendar, np.where(np.isnan(load), np.nan, signal), days)

    controls = control_columns(calendar, times, temperature, sun)
    own = float(regression.without(controls[np.flatnonzero(usable)], signal[usable, None]).std())
    if own <= _LEAST_OWN_SHARE * signal[usable].std():
        raise _Unidentified("signal_explained", _EXPLAINED)
    fit = regression.fit(load, terms, controls, usable, _MEMORY // step, clusters=min(unusual, int(days / 2)))
    if fit is None:
        raise _Unidentified("signal_smooth", _TOO_SMOOTH)

    # A load that calendar and weather explain exactly leaves only rounding, in the response and in its band.
    response, margins = fit.coefficients, np.maximum(fit.margins, 1e-6 * np.abs(load[usable]).mean() / own)
    is_clear = np.abs(response) > margins
    coverage = 100 * usable.sum() / (len(usable) - terms.shape[1] + 1)
    found = _characteristics(-response, margins, step / HOUR)
    clear_a = np.maximum(-response[is_clear], 0).sum() * step / HOUR
    notes = {
        caution("within_noise", "No response to the signal can be told from noise."): not is_clear.any(),
        _RISES: is_clear.any() and found["tau"] is None,
        caution("a_uncertain", _UNCERTAIN, a=clear_a): clear_a < _MOSTLY * (found["a"] or 0),
        _LASTS: is_clear[-1],
        _NO_WEATHER: temperature is None,
        caution("low_coverage", _GAPS, coverage=coverage): coverage < LOW_COVERAGE,
    }
    return {
        **blank,
        **found,
        "hours": tidy_all(np.arange(len(response)) * step / HOUR),
        "response": tidy_all(response),
        "lower": tidy_all(response - margins),
        "upper": tidy_all(response + margins),
        "from": iso(record.times[0], site.timezone),
        "to": iso(record.times[-1] + site.step_length, site.timezone),
        "significant": bool(is_clear.any()),
        "signal_deviation": figure(own),
        "coverage": rounded(coverage),
        "status": "ok" if coverage >= LOW_COVERAGE else "low_coverage",
        **noted(applying(notes), site),
    }


def _step_terms(signal: Floats, lags: int) -> Floats:
    """Σ hₖ·C(t − k), rewritten in the signal's past changes so that the coefficients are the step response itself."""
    padded = np.append(np.full(lags - 1, np.nan), signal)
    past = np.lib.stride_tricks.sliding_window_view(padded, lags)[:, ::-1]
    return np.column_stack([past[:, :-1] - past[:, 1:], past[:, -1]])


def _check_signal(calendar: Calendar, signal: Floats, days: float) -> int:
    """The number of days on which the signal differs from both the week before and the week after."""
    if days < _FEWEST_DAYS:
        raise _Unidentified("too_few_days", f"it takes at least {_FEWEST_DAYS} days with readings for all inputs")
    slight = _LEAST_VARIATION * np.nanmean(np.abs(signal))
    if np.nanstd(signal) <= slight:
        raise _Unidentified("signal_flat", "the signal hardly varies")
    table = calendar.table(signal)
    table[calendar.holiday] = np.nan
    cells = calendar.days[:, None] * calendar.per_day + np.arange(calendar.per_day)
    before, after = (np.abs(table - calendar.read(table, cells + shift * calendar.per_day)) for shift in (-7, 7))
    unusual = int(np.sum(np.any(np.fmin(before, after) > slight, axis=1)))
    if unusual < _FEWEST_UNUSUAL_DAYS:
        seldom = f"; it departs from its weekly pattern on {unusual} days, and {_FEWEST_UNUSUAL_DAYS} are needed"
        raise _Unidentified("fixed_tariff", _CLOCK + (seldom if unusual else ""))
    return unusual


def _characteristics(reduction: Floats, margins: Floats, step_hours: float) -> StepResponse:
    """Read up to where the curve, after its last clear step, is within about a standard error of zero.

    What follows would only add noise to A and B.
    """
    is_clear = np.abs(reduction) > margins
    if not is_clear.any():
        return NO_RESPONSE
    last = int(np.flatnonzero(is_clear)[-1])
    faded = np.flatnonzero(reduction[last:] * np.sign(reduction[last]) <= margins[last:] / 3)
    end = last + int(faded[0]) if len(faded) else len(reduction)
    found = step_response(reduction[:end], end, step_hours) or NO_RESPONSE
    return found if np.any(reduction[is_clear] > 0) else {**found, "tau": None, "alpha": None}
