"""A flow as a table of local days by hours of the clock."""

from typing import NamedTuple

import numpy as np

from pilotwatch.grid.flow import Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.times import DAY, HOUR, Floats, wall_clock


class Carpet(NamedTuple):
    dates: list[str]
    values: Floats  # days × 24, NaN where under half of the hour was measured
    coverage: Floats  # the same shape, in %; NaN for an hour that the clock skips or the window leaves out


def carpet(frame: Frame, flow: Flow, start: int, end: int) -> Carpet:
    """The hour that the clock repeats in autumn is the mean of both. Estimated steps are gaps."""
    zone, step = frame.site.timezone, frame.site.step_length
    hours = wall_clock(np.arange(start, end, step), zone).as_unit("us").to_numpy().astype(np.int64) // HOUR
    days = np.arange(hours.min() * HOUR // DAY, hours.max() * HOUR // DAY + 1)
    cells, size = hours - 24 * days[0], 24 * len(days)
    values = flow.measured().values
    known = ~np.isnan(values)
    filled = cells[(frame.times[known] - start) // step]
    count = np.bincount(filled, minlength=size)
    with np.errstate(invalid="ignore"):
        coverage = 100 * count / np.bincount(cells, minlength=size)
        means = np.where(coverage >= 50, np.bincount(filled, values[known], size) / count, np.nan)
    return Carpet(days.astype("datetime64[D]").astype(str).tolist(), means.reshape(-1, 24), coverage.reshape(-1, 24))
