"""Charts of a thermal store or a battery."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pilotwatch.charts.operation.chart import Drawn, Line
from pilotwatch.charts.operation.day import last_steps
from pilotwatch.grid.flow import Flow
from pilotwatch.kpis.daily import Daily
from pilotwatch.kpis.inputs import if_known
from pilotwatch.notes import MissingInput, caution, info
from pilotwatch.rows import Span, span_of
from pilotwatch.times import DAY, Floats

_SHOWN = 14 * DAY
_SWING = 0.1  # of the capacity; a smaller one is no cycle
_LAST_DAYS = info("last_days", "At most the last 14 days of the period.")
_ESTIMATED = caution(
    "estimated_charge",
    "Estimated from what went in and out, with an even loss and its lowest point as empty. "
    "A series with the role state_of_charge would measure it.",
)
_CYCLE = info("cycle", "A cycle runs from one low point to the next, over a swing of at least a tenth of the capacity.")
_CORRECTED = info("corrected", "The change in its state of charge counts as discharged.")
_UNCORRECTED = caution(
    "uncorrected", "Without a state of charge, a cycle that ends fuller than it began looks worse, and the next better."
)


def _flows(days: Daily, asset: str) -> tuple[Floats, Floats, float]:
    """kWh in each step, and the capacity."""
    taken, given = (
        days.flow(role, asset).measured().values * days.frame.step_hours for role in ("charge", "discharge")
    )
    return taken, given, float(days.flow("stored_energy", asset).values[0])


def state_of_charge(days: Daily, asset: str) -> Drawn:
    for flow in if_known(days.frame, "state_of_charge", asset):
        return Drawn("lines", "%", last_steps(days, _SHOWN, {"State of charge": flow}), notes=[_LAST_DAYS])
    taken, given, capacity = _flows(days, asset)
    (net,) = last_steps(days, _SHOWN, {"Estimated state of charge": Flow.of(taken - given)})
    if np.isnan(net.values).any():
        raise MissingInput.role("state_of_charge", asset, instead="14 days of hourly readings without a gap")
    level = np.cumsum(net.values - max(net.values.mean(), 0))
    return Drawn(
        "lines", "%", [replace(net, values=100 * (level - level.min()) / capacity)], notes=[_LAST_DAYS, _ESTIMATED]
    )


def _low_points(level: Floats, swing: float) -> list[int]:
    """Each is followed by a rise of `swing`, and lies as far below the peak before it."""
    lows, turn, is_rising, levels = [], 0, False, level.tolist()
    for place, value in enumerate(levels):
        if (value >= levels[turn]) if is_rising else (value <= levels[turn]):
            turn = place
        elif abs(value - levels[turn]) >= swing:
            lows += [] if is_rising else [turn]
            turn, is_rising = place, not is_rising
    return lows


def _cycles(days: Daily, asset: str) -> tuple[list[Span], Floats, Floats, Floats | None]:
    """What each took and gave, and what it added to the content if that is measured. One with a gap is NaN."""
    (taken, given, capacity), frame = _flows(days, asset), days.frame
    lows = np.array(_low_points(np.nancumsum(np.append(0, taken - given)), _SWING * capacity), dtype=np.intp)
    edges = np.append(frame.times, days.periods.edges[-1])[lows].tolist()
    spans = [span_of(*pair, frame.site.timezone) for pair in pairwise(edges)]
    sums = [np.add.reduceat(one, lows)[:-1] if spans else np.empty(0) for one in (taken, given)]
    gained = [np.diff(one.values[lows]) / 100 * capacity for one in if_known(frame, "state_of_charge", asset)]
    return spans, sums[0], sums[1], gained[0] if gained else None


def cycles(days: Daily, asset: str) -> Drawn:
    spans, taken, given, _ = _cycles(days, asset)
    return Drawn("points", "kWh", [Line("Charged", taken, spans), Line("Discharged", given, spans)], notes=[_CYCLE])


def cycle_efficiency(days: Daily, asset: str) -> Drawn:
    spans, taken, given, gained = _cycles(days, asset)
    line = Line("Efficiency", 100 * (given if gained is None else given + gained) / taken, spans)
    return Drawn("points", "%", [line], notes=[_UNCORRECTED if gained is None else _CORRECTED])


MAKERS: dict[str, Callable[[Daily, str], Drawn]] = {
    one.__name__: one for one in (state_of_charge, cycles, cycle_efficiency)
}
