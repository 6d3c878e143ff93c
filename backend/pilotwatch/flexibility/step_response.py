"""The step response of IEA EBC Annex 67: how a load departs from its reference during and after an event."""

import numpy as np

from pilotwatch.flexibility.record import figure
from pilotwatch.flexibility.rows import StepResponse
from pilotwatch.times import Floats, Mask

NO_RESPONSE = StepResponse(tau=None, delta=None, alpha=None, beta=None, a=None, b=None, rebound_ratio=None)
THRESHOLD = 0.1  # of Δ: above it, the load counts as responding

_ROUNDING = 1e-9  # relative; steps that differ by less are equal


def is_responding(response: Floats | float, delta: float) -> Mask:
    return np.asarray(response > (THRESHOLD + _ROUNDING) * delta)


def step_response(response: Floats, event_steps: int, step_hours: float) -> StepResponse | None:
    """`response` is in kW, positive in the direction asked for, from the event's start to the end of recovery.

    None if no step of the event is known.
    """
    during = response[:event_steps]
    if np.isnan(during).all():
        return None
    a = float(np.nansum(np.maximum(response, 0))) * step_hours
    b = float(np.nansum(np.maximum(-response, 0))) * step_hours
    delta = float(np.nanmax(during))
    responding = is_responding(response, delta) & (delta > 0)
    first, largest = int(np.argmax(responding)), int(np.argmax(during >= (1 - _ROUNDING) * delta))
    return StepResponse(
        tau=figure(first * step_hours) if delta > 0 else None,
        delta=figure(delta),
        alpha=figure((largest - first) * step_hours) if delta > 0 else None,
        beta=figure(int(responding.sum()) * step_hours),
        a=figure(a),
        b=figure(b),
        rebound_ratio=figure(b / a) if a > 0 else None,
    )
