"""What engineers read from a duration curve, worked out from every step and not from the curve's points."""

import numpy as np

from pilotwatch.kpis.engine import LOW_COVERAGE, Row
from pilotwatch.rows import tidy
from pilotwatch.times import Floats

FIGURES = ("peak", "base_load", "mean", "hours", "full_load_hours", "full_load_hours_per_year")

_BASE_SHARE = 0.95
_YEAR_HOURS = 8760


def load_figures(values: Floats, step_hours: float) -> Row:
    """The base load is met or exceeded 95 % of the time. Full-load hours are the energy above zero over the peak."""
    if not len(values):
        return dict.fromkeys(FIGURES) | {"hours": 0.0}
    falling, hours = np.sort(values)[::-1], len(values) * step_hours
    peak = float(falling[0])
    full_load = float(np.maximum(values, 0).sum()) * step_hours / peak if peak > 0 else None
    spans_a_year = hours >= _YEAR_HOURS * LOW_COVERAGE / 100
    return {
        "peak": tidy(peak),
        "base_load": tidy(float(falling[int(np.ceil(_BASE_SHARE * len(values))) - 1])),
        "mean": tidy(float(values.mean())),
        "hours": tidy(hours),
        "full_load_hours": tidy(full_load),
        "full_load_hours_per_year": tidy(full_load * _YEAR_HOURS / hours) if full_load and spans_a_year else None,
    }
