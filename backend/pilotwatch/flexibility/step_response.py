"""The step response of IEA EBC Annex 67: how a load departs from its reference during and after an event."""

from dataclasses import asdict, dataclass

import numpy as np

from pilotwatch.flexibility.record import figure
from pilotwatch.times import Floats, Mask

FIGURES = ("tau", "delta", "alpha", "beta", "a", "b")
THRESHOLD = 0.1  # of Δ: above it, the load counts as responding

_ROUNDING = 1e-9  # relative; steps that differ by less are equal


@dataclass(frozen=True)
class StepResponse:
    tau: float | None  # h from the event's start to the first responding step
    delta: float  # kW, the largest response during the event
    alpha: float | None  # h from the first responding step to the step of Δ
    beta: float  # h spent responding
    a: float  # kWh in the direction asked for
    b: float  # kWh against it: the rebound

    def row(self) -> dict[str, float | None]:
        found = asdict(self) | {"rebound_ratio": self.b / self.a if self.a > 0 else None}
        return {name: figure(value) for name, value in found.items()}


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
    if delta <= 0:
        return StepResponse(None, delta, None, 0.0, a, b)
    responding = is_responding(response, delta)
    first, largest = int(np.argmax(responding)), int(np.argmax(during >= (1 - _ROUNDING) * delta))
    return StepResponse(
        tau=first * step_hours,
        delta=delta,
        alpha=(largest - first) * step_hours,
        beta=int(responding.sum()) * step_hours,
        a=a,
        b=b,
    )
