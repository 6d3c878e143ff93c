"""A site's series, side by side on one timeline."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from pilotwatch import limits
from pilotwatch.grid.doubts import Doubts
from pilotwatch.grid.flow import IS_ESTIMATED, IS_SUSPECT, Flow, combine, total
from pilotwatch.grid.local_days import LocalDays
from pilotwatch.grid.meter import Meter
from pilotwatch.grid.segments import within
from pilotwatch.grid.steps import ESTIMATED, Day
from pilotwatch.site.model import Site
from pilotwatch.times import DAY, HOUR, Floats, Instants, Mask, merge_ranges

Grid = Mapping[str, Sequence[Day]]


@dataclass(frozen=True, eq=False)
class Frame:
    """Steps in order. Years without any data are left out, so one stray old reading costs nothing."""

    site: Site
    times: Instants  # where each step starts
    series: Mapping[str, Flow]
    positive: Mapping[str, Flow]  # the positive parts of signed series
    active: Mapping[str, Mask]
    scenario: Literal["baseline", "future"] | None = None
    priced_by: "Frame | None" = None  # the frame whose prices and factors apply, if not this one
    found: dict[object, Flow] = field(default_factory=dict, init=False)  # flows already worked out

    @property
    def step_hours(self) -> float:
        return self.site.step_length / HOUR

    @cached_property
    def days(self) -> LocalDays:
        return LocalDays.of(self.times, self.site)

    def constant(self, value: float) -> Flow:
        return Flow.of(np.full(len(self.times), value))

    def joined(self, keys: Sequence[str]) -> Flow:
        """Flows are added and levels averaged, over the series that are active."""
        flows = [self.series[key] for key in keys]
        if len(keys) == 1 or self.site.series[keys[0]].quantity.adds:
            return total(flows)
        active = np.array([self.active[key] for key in keys])

        def average(*values: Floats) -> Floats:
            with np.errstate(invalid="ignore"):
                return np.asarray(np.where(active, values, 0).sum(axis=0) / active.sum(axis=0))

        return combine(average, *flows)

    def moved(self, places: NDArray[np.intp], onto: "Frame") -> "Frame":
        """This frame's steps at `places`, on the timeline of another frame and at its prices."""
        return replace(
            self,
            times=onto.times,
            series={key: flow.take(places) for key, flow in self.series.items()},
            positive={key: flow.take(places) for key, flow in self.positive.items()},
            active={key: np.append(active, True)[places] for key, active in self.active.items()},
            priced_by=onto,
        )


@dataclass(frozen=True)
class GriddedSite:
    """A site with some or all of its grid."""

    site: Site
    grid: Grid
    doubts: Mapping[str, Doubts]

    def frame(self, start: int, end: int) -> Frame:
        """From `start` up to `end`, both on step edges."""
        site, step = self.site, self.site.step_length
        days = _timeline(self.grid, start // DAY, (end - 1) // DAY)
        times = (days[:, None] * DAY + np.arange(0, DAY, step)).ravel()
        window = slice(*np.searchsorted(times, [start, end]))
        times = times[window]

        series, positive, active = {}, {}, {}
        for key, declared in site.series.items():
            if not declared.is_gridded:
                continue
            rows = [day for day in self.grid.get(key, ()) if days[0] <= day.number <= days[-1]]
            spread = partial(_spread, days, np.searchsorted(days, [day.number for day in rows]), DAY // step, window)
            active[key] = within(times + step // 2, [Meter(site, declared).active])
            values = spread([day.values for day in rows], np.nan)
            marks = IS_ESTIMATED * (spread([day.quality for day in rows], 0) == ESTIMATED)
            marks |= IS_SUSPECT * _suspect(self.doubts.get(key, Doubts()), rows, times, values, step)
            idle = ~active[key] & np.isnan(values) & (declared.role is not None and declared.is_zero_when_inactive)
            series[key] = Flow(np.where(idle, 0.0, values), marks.astype(np.uint8))
            if declared.is_signed:
                part = spread([day.positive for day in rows], np.nan)
                positive[key] = replace(series[key], values=np.where(idle, 0.0, part))
        return Frame(
            hiding(site, [key for key in series if site.series[key].scenario]), times, series, positive, active
        )


def hiding(site: Site, keys: Collection[str]) -> Site:
    """A view of the site in which these series have no role, and so count in no flow."""
    if not keys:
        return site
    return site.model_copy(update={"series": site.series | {key: site.series[key].without_role() for key in keys}})


def _spread(days: Instants, places: NDArray[np.intp], per_day: int, window: slice, rows: Any, empty: float) -> Any:
    table = np.full((len(days), per_day), empty)
    if rows:
        table[places] = rows
    return table.ravel()[window]


def _suspect(doubts: Doubts, rows: Sequence[Day], times: Instants, values: Floats, step: int) -> Mask:
    """A short spike hardly moves its step's mean, so each day's extreme readings are judged as well."""
    suspect = doubts.outside(values) | within(times, [(start, end) for start, end in doubts.stuck])
    if rows:
        places, extremes = np.array([day.extremes for day in rows]).reshape(-1, 2).T
        starts = np.repeat([day.number * DAY for day in rows], 2) + places.astype(np.int64) * step
        suspect |= np.isin(times, starts[doubts.outside(extremes)])
    return suspect & ~np.isnan(values)


def _timeline(grid: Grid, first: int, last: int) -> Instants:
    used = {day.number for days in grid.values() for day in days if first <= day.number <= last} | {first, last}
    stretches = merge_ranges(((day, day + 1) for day in used), slack=limits.LONGEST_BRIDGE.days)
    return np.concatenate([np.arange(*stretch) for stretch in stretches])


def data_span(site: Site, grid: Grid) -> tuple[int, int] | None:
    """From the first step of the site's meters to the last. Weather and prices count only if that is all it has."""
    with_role = [key for key, series in site.series.items() if series.role]
    meters = [key for key in with_role if not site.series[key].is_forecast]
    for keys in (meters, with_role, list(site.series)):
        edges = []
        for key in keys:
            for days, pick, past in ((grid.get(key, ()), 0, 0), (reversed(grid.get(key, ())), -1, 1)):
                if day := next((day for day in days if day.quality.any()), None):
                    edges.append(day.number * DAY + (int(np.flatnonzero(day.quality)[pick]) + past) * site.step_length)
        if edges:
            return min(edges), max(edges)
    return None
