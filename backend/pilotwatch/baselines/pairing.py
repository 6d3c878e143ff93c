"""Each method gives a baseline frame to set beside the future's."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pilotwatch.baselines.carriers import changes_carrier
from pilotwatch.baselines.declared import Window as Window
from pilotwatch.baselines.declared import adjusting, excluding, noting
from pilotwatch.baselines.drift import EARLIER_YEARS
from pilotwatch.baselines.peaks import billed_alike
from pilotwatch.baselines.reference import on_reference_grid, reference_frame
from pilotwatch.baselines.simulated import simulated_frame
from pilotwatch.baselines.weather_adjusted import Adjustment, adjust
from pilotwatch.errors import InvalidInput
from pilotwatch.grid.flow import chosen
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.periods import on_step
from pilotwatch.notes import MissingInput, Note, caution
from pilotwatch.site.fields import Duration
from pilotwatch.site.model import Site
from pilotwatch.site.periods import UNDATED, Method, Reference
from pilotwatch.times import DAY, HOUR, Instants

FrameLoader = Callable[[int, int], Frame]

_NO_PERIODS = "a comparison needs `baseline` and `future` periods, with their dates, in the site file"
_OVERLAP = caution("overlap", "The baseline and future periods overlap, so some readings stand on both sides.")


class NoPeriods(InvalidInput):
    """The site has nothing to compare."""


@dataclass(frozen=True)
class Pair:
    method: Method
    baseline: Frame
    future: Frame
    baseline_window: Window
    future_window: Window
    is_finished: bool = True  # the future has an end, and it has passed
    adjustment: Adjustment | None = None  # under weather_adjusted, the models behind `baseline`
    unadjusted: Frame | None = None  # and the same dates, for what those can't give
    problem: tuple[Note, ...] = ()  # why the method gives no baseline; `baseline` is then empty
    notes: tuple[Note, ...] = ()
    load: FrameLoader | None = None  # for more of the same site
    is_part: bool = False  # of the future

    @cached_property
    def changes_carrier(self) -> bool:
        return changes_carrier(self.baseline, self.future, self.shares_timeline)

    @property
    def shares_timeline(self) -> bool:
        return self.method != "period"

    @property
    def stepwise(self) -> "Pair":
        """The pair for figures that depend on single steps, which no weather model gives."""
        if self.unadjusted is None:
            return self
        return replace(
            self, method="same_dates", baseline=self.unadjusted, adjustment=None, unadjusted=None, problem=()
        )


def default_method(site: Site) -> Method:
    if site.baseline and site.baseline.method:
        return site.baseline.method
    start, end = map(site.instant, site.baseline.dates) if site.baseline and site.baseline.dates else (0, 0)
    return "same_dates" if end - start >= 365 * DAY - HOUR else "period"  # the clocks may have changed in between


def future_window(site: Site, data_end: int, now: int) -> Window:
    """A future that is still running ends with its data. It is empty while it has none."""
    if site.future is None:
        raise NoPeriods(_NO_PERIODS)
    end = site.instant(site.future.end) if site.future.end else None
    last = end if end and end <= now else min(data_end, end or data_end)
    return on_step(site, site.instant(site.future.start)), on_step(site, last)


def pair(
    site: Site, load: FrameLoader, data_end: int, now: int, method: Method | None = None, within: Window | None = None
) -> Pair | None:
    """Over the future, or the part of it that lies `within` a window. None while that has no data."""
    method = method or default_method(site)
    dates = site.baseline.dates if site.baseline else None
    if site.future is None or (dates is None and method not in UNDATED):
        raise NoPeriods(_NO_PERIODS)
    whole = future_window(site, data_end, now)
    after = (max(whole[0], within[0]), min(whole[1], within[1])) if within else whole
    is_finished = after != whole or (site.future.end is not None and site.instant(site.future.end) <= now)
    before = (on_step(site, site.instant(dates[0])), on_step(site, site.instant(dates[1]))) if dates else after
    if after[0] >= after[1] or before[0] >= before[1]:
        return None
    future = excluding(replace(load(*after), scenario="future"))
    overlaps = method not in UNDATED and before[0] < after[1] and after[0] < before[1]
    notes = (_OVERLAP,) * overlaps
    frames = Pair(method, future, future, before, after, is_finished, notes=notes, load=load, is_part=after != whole)
    return _with_peaks(_with_baseline(site, frames, load))


def rehearsal(site: Site, load: FrameLoader) -> Pair:
    """The pilot's first year under weather_adjusted, were its weather, prices and readings the baseline's again."""
    if site.baseline is None or (dates := site.baseline.dates) is None:
        raise NoPeriods("this needs a `baseline` period, with its dates, in the site file")
    before = on_step(site, site.instant(dates[0])), on_step(site, site.instant(dates[1]))
    before = before[0], max(before[1], before[0] + site.step_length)
    start = on_step(site, site.instant(site.future.start)) if site.future else before[1]
    after = start, months_on(site, start, 12)
    read = load(*before)
    timeline = replace(read, times=np.arange(*after, site.step_length))
    future = replace(_on_same_dates(read, before, timeline), scenario="future", priced_by=None)
    frames = Pair("weather_adjusted", future, future, before, after)
    return _with_peaks(_with_baseline(site, frames, lambda *window: read if window == before else load(*window)))


def first_year(frames: Pair) -> Pair:
    """The same pair over the future's first twelve months, with the baseline's weather and prices where none is known.

    Its future's meters are still as read, and so mostly missing.
    """
    if (load := frames.load) is None:
        raise NoPeriods("a rehearsal has no future of its own")
    site, before, start = frames.future.site, frames.baseline_window, frames.future_window[0]
    after = start, months_on(site, start, 12)
    read, year = load(*before), replace(load(*after), scenario="future", before=None)
    again = _on_same_dates(read, before, year).series
    levels = {
        key: chosen(np.isnan(flow.values), again[key], flow)
        for key, flow in year.series.items()
        if not (site.series[key].role and site.series[key].quantity.adds)
    }
    year = replace(year, series={**year.series, **levels})
    whole = Pair(frames.method, year, year, before, after)
    return _with_baseline(site, whole, lambda *window: read if window == before else load(*window))


def _with_peaks(frames: Pair) -> Pair:
    if frames.problem or not frames.shares_timeline:
        return frames
    baseline, future = billed_alike(frames.baseline, frames.future, frames.unadjusted)
    adjustment = frames.adjustment and replace(frames.adjustment, frame=baseline)
    unadjusted = frames.unadjusted and replace(frames.unadjusted, peaks=baseline.peaks)
    return replace(frames, baseline=baseline, future=future, adjustment=adjustment, unadjusted=unadjusted)


def _with_baseline(site: Site, frames: Pair, load: FrameLoader) -> Pair:
    method, future, before, after = frames.method, frames.future, frames.baseline_window, frames.future_window
    both = [before, after]
    try:
        if method == "reference":
            reference = site.baseline.reference if site.baseline else Reference()
            future = on_reference_grid(noting(future, site, [after], []), reference)
            return replace(frames, baseline=reference_frame(future, reference), future=future, baseline_window=after)
        read = replace(load(*before), scenario="baseline")
        if method == "simulated":
            future = noting(future, site, [after], [])
            baseline = simulated_frame(site, future, _on_same_dates(read, before, future))
            return replace(frames, baseline=baseline, future=future, baseline_window=after)
        past = adjusting(excluding(read))
        if method == "period":
            return replace(frames, baseline=noting(past, site, both, [before]))
        moved = _on_same_dates(past, before, future)
        on_same_dates = noting(adjusting(moved), site, both, both)
        if method == "same_dates":
            return replace(frames, baseline=on_same_dates)
        frames = replace(frames, unadjusted=on_same_dates)
        adjustment = adjust(read, past, moved, future, list(_earlier_years(site, load, before[0])))
        baseline = noting(adjusting(adjustment.frame), site, both, both)
        return replace(frames, baseline=baseline, adjustment=replace(adjustment, frame=baseline))
    except MissingInput as reason:
        empty = replace(future, scenario="baseline").moved(np.full(len(future.times), -1), onto=future)
        return replace(frames, baseline=empty, problem=reason.notes)


def _earlier_years(site: Site, load: FrameLoader, end: int) -> Iterator[Frame]:
    """Those before the baseline, the latest first, for as long as they have readings. They show how the site drifts."""
    if site.baseline and site.baseline.drift is not None:
        return
    meters = [key for key, series in site.series.items() if series.is_meter]
    for back in range(EARLIER_YEARS):
        year = load(months_on(site, end, -12 * (back + 1)), months_on(site, end, -12 * back))
        if not any((np.isfinite(year.series[key].values) & year.active[key]).any() for key in meters):
            return
        yield adjusting(excluding(year))


def months_on(site: Site, instant: int, months: int) -> int:
    return on_step(site, int(Duration(months=1).after(np.array([instant]), site.timezone, months)[0]))


def _on_same_dates(past: Frame, window: Window, future: Frame) -> Frame:
    wanted = same_dates(future.times, window)
    places = np.minimum(np.searchsorted(past.times, wanted), len(past.times) - 1)
    return past.moved(np.where(past.times[places] == wanted, places, -1), onto=future)


def same_dates(times: Instants, window: Window) -> Instants:
    """For each step, the latest in `window` with the same UTC date and time, or -1.

    28 February stands in for the 29th.
    """
    days, day_of = np.unique(times // DAY, return_inverse=True)
    dates = pd.DatetimeIndex(days.astype("datetime64[D]"))
    first_year, last_year = pd.DatetimeIndex(np.array(window, dtype="datetime64[us]")).year
    found = np.full(len(times), -1, dtype=np.int64)
    for year in range(max(first_year, last_year - 2), last_year + 1):
        months = np.datetime64(f"{year}-01") + (dates.month.to_numpy() - 1).astype("timedelta64[M]")
        last_days = (months + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
        same = np.minimum(
            months.astype("datetime64[D]") + (dates.day.to_numpy() - 1).astype("timedelta64[D]"), last_days
        )
        candidates = same.astype(np.int64)[day_of] * DAY + times % DAY
        found = np.where((candidates >= window[0]) & (candidates < window[1]), candidates, found)
    return found
