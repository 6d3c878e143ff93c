"""Each method gives a baseline frame to set beside the future's."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pilotwatch.errors import InvalidInput
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.periods import on_step
from pilotwatch.site.model import Site
from pilotwatch.site.periods import Method
from pilotwatch.times import DAY, HOUR, Instants

FrameLoader = Callable[[int, int], Frame]
Window = tuple[int, int]


class NoPeriods(InvalidInput):
    """The site has nothing to compare."""


@dataclass(frozen=True)
class Pair:
    method: Method
    baseline: Frame
    future: Frame
    baseline_window: Window
    future_window: Window

    @property
    def shares_timeline(self) -> bool:
        return self.method != "period"


def pair(site: Site, load: FrameLoader, data_end: int, now: int, method: Method | None = None) -> Pair | None:
    """None while the future has no data yet. A future that is still running ends with its data."""
    if site.baseline is None or site.baseline.dates is None or site.future is None:
        raise NoPeriods("a comparison needs `baseline` and `future` periods in the site file")
    before = (on_step(site, site.instant(site.baseline.dates[0])), on_step(site, site.instant(site.baseline.dates[1])))
    end = site.instant(site.future.end) if site.future.end else None
    after = (
        on_step(site, site.instant(site.future.start)),
        on_step(site, end if end and end <= now else min(data_end, end or data_end)),
    )
    if after[0] >= after[1] or before[0] >= before[1]:
        return None
    is_a_year = before[1] - before[0] >= 365 * DAY - HOUR  # the clocks may have changed in between
    method = method or site.baseline.method or ("same_dates" if is_a_year else "period")
    if method not in ("same_dates", "period"):
        return None
    baseline, future = replace(load(*before), scenario="baseline"), replace(load(*after), scenario="future")
    if method == "same_dates":
        wanted = same_dates(future.times, before)
        places = np.minimum(np.searchsorted(baseline.times, wanted), len(baseline.times) - 1)
        baseline = baseline.moved(np.where(baseline.times[places] == wanted, places, -1), onto=future)
    return Pair(method, baseline, future, before, after)


def same_dates(times: Instants, window: Window) -> Instants:
    """For each step, the latest in `window` with the same UTC date and time, or -1.

    28 February stands in for the 29th.
    """
    days, day_of = np.unique(times // DAY, return_inverse=True)
    dates = pd.DatetimeIndex(days.astype("datetime64[D]"))
    first_year, last_year = pd.DatetimeIndex(np.array(window, dtype="datetime64[us]")).year
    found = np.full(len(times), -1, dtype=np.int64)
    for year in range(max(first_year, last_year - 2), last_year + 1):
        months = np.datetime64(f"{year}-01") + (dates.month.to_numpy() - 1)
        last_days = (months + 1).astype("datetime64[D]") - 1
        same = np.minimum(months.astype("datetime64[D]") + (dates.day.to_numpy() - 1), last_days)
        candidates = same.astype(np.int64)[day_of] * DAY + times % DAY
        found = np.where((candidates >= window[0]) & (candidates < window[1]), candidates, found)
    return found
