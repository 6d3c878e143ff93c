"""The local days that a timeline touches, and means over them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pilotwatch.site.model import Site
from pilotwatch.times import HOUR, Floats, Instants, from_wall_clock, wall_clock

_ENOUGH = 0.75  # of a day; with less, its mean leans to the hours that happen to be there


@dataclass(frozen=True, eq=False)
class LocalDays:
    dates: NDArray[np.datetime64]
    starts: Instants
    hours: Floats  # the length of each day
    of_step: NDArray[np.intp]  # the day in which each step lies
    hour_of_step: NDArray[np.intp]  # 0 to 23, by the local clock
    step_hours: float

    @classmethod
    def of(cls, times: Instants, site: Site) -> Self:
        clock = wall_clock(times, site.timezone).to_numpy()
        dates, of_step = np.unique(clock.astype("datetime64[D]"), return_inverse=True)
        starts, ends = (
            from_wall_clock(pd.DatetimeIndex(dates + np.timedelta64(shift, "D")), site.timezone) for shift in (0, 1)
        )
        hour = clock.astype("datetime64[h]").astype(np.intp) % 24
        return cls(dates, starts, (ends - starts) / HOUR, of_step, hour, site.step_length / HOUR)

    def __len__(self) -> int:
        return len(self.dates)

    def mean(self, values: NDArray[np.float64 | np.bool_]) -> Floats:
        """NaN for a day of which too little is known."""
        known = ~np.isnan(values)
        steps = np.bincount(self.of_step, known, len(self))
        sums = np.bincount(self.of_step, np.where(known, values, 0.0), len(self))
        return sums / np.where(steps * self.step_hours >= _ENOUGH * self.hours, steps, np.nan)
