"""A site's series, side by side on one timeline."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, wraps
from typing import Any, Literal, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from pilotwatch import limits
from pilotwatch.grid import credits, habits, uses
from pilotwatch.grid.days import ESTIMATED, NO_DAYS, Days, Grid
from pilotwatch.grid.doubts import Doubts
from pilotwatch.grid.flow import IS_ESTIMATED, IS_OUTLIER, IS_SUSPECT, Flow, combine, total
from pilotwatch.grid.local_days import LocalDays
from pilotwatch.grid.meter import Meter
from pilotwatch.notes import MissingInput
from pilotwatch.site.assets import STORES
from pilotwatch.site.model import Site
from pilotwatch.times import DAY, HOUR, Floats, Instants, Mask

Found = TypeVar("Found")

STORE_MEMORY = 14 * DAY

_KEPT = ("battery_discharge", "space_heating", "space_cooling", "hot_water")  # pipes and unmetered tanks hold heat too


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
    before: "Frame | None" = None  # the weeks before, on a site whose stores may still hold energy from them
    is_measured: bool = True  # and not made by a model, whose flows needn't balance
    elsewhere: Mapping[str, Flow] = field(default_factory=dict)  # by carrier, what a reference needs for equal exports
    shares: Mapping[str, uses.Shares] = field(default_factory=dict)  # of the series that are split by use
    peaks: Mapping[str, Flow] = field(default_factory=dict)  # by carrier, the kW billed, where a comparison sets them
    found: dict[object, Any] = field(default_factory=dict, init=False)  # what is already worked out

    @property
    def step_hours(self) -> float:
        return self.site.step_length / HOUR

    @cached_property
    def days(self) -> LocalDays:
        return LocalDays.of(self.times, self.site)

    def constant(self, value: float) -> Flow:
        steps = len(self.times)
        return Flow(np.broadcast_to(np.float64(value), steps), np.broadcast_to(np.uint8(0), steps))

    def sum(self, flows: Iterable[Flow]) -> Flow:
        """Zero if there are none."""
        parts = list(flows)
        return total(parts) if parts else self.constant(0.0)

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
            shares={key: {use: one.take(places) for use, one in its.items()} for key, its in self.shares.items()},
            priced_by=onto,
            before=None,
        )


def once(work: Callable[[Frame], Found]) -> Callable[[Frame], Found]:
    """Work it out once for each frame."""

    @wraps(work)
    def kept(frame: Frame) -> Found:
        if work not in frame.found:
            frame.found[work] = work(frame)
        return cast("Found", frame.found[work])

    return kept


def earlier(frame: Frame, work: Callable[[Frame], Found]) -> Found | None:
    """The same for the weeks before the frame, if they give it."""
    try:
        return work(frame.before) if frame.before else None
    except MissingInput:
        return None


@dataclass(frozen=True)
class GriddedSite:
    """A site with some or all of its grid."""

    site: Site
    grid: Grid
    doubts: Mapping[str, Doubts]

    def frame(self, start: int, end: int) -> Frame:
        """From `start` up to `end`, both on step edges."""
        first = start - lead_in(self.site)
        has_past = first < start and any(
            len(days.between(first // DAY, (start - 1) // DAY)) for days in self.grid.values()
        )
        return replace(self._frame(start, end), before=self._frame(first, start) if has_past else None)

    def _frame(self, start: int, end: int) -> Frame:
        site, step = self.site, self.site.step_length
        days = _timeline(self.grid, start // DAY, (end - 1) // DAY)
        times = (days[:, None] * DAY + np.arange(0, DAY, step)).ravel()
        window = slice(*np.searchsorted(times, [start, end]))
        times = times[window]

        series, positive, active, shares = {}, {}, {}, {}
        for key, declared in site.series.items():
            if not declared.is_gridded:
                continue
            rows = self.grid.get(key, NO_DAYS).between(days[0], days[-1])
            spread = partial(_spread, (len(days), DAY // step), np.searchsorted(days, rows.numbers), window)
            active[key] = np.zeros(len(times), dtype=bool)
            active[key][slice(*np.searchsorted(times, np.array(Meter(site, declared).active) - step // 2))] = True
            values = spread(rows.values, np.nan)
            doubts = self.doubts.get(key, Doubts())
            marks = _suspect(doubts, rows, times, values, step)
            marks |= spread(rows.quality == ESTIMATED, False) * np.uint8(IS_ESTIMATED)
            idle = ~active[key] & np.isnan(values) & (declared.role is not None and declared.is_zero_when_inactive)
            notes = (*(one.note() for one in doubts.contradictions), *habits.notes(site, doubts.habits, start, end))
            notes += credits.notes_of(site, key)
            series[key] = Flow(np.where(idle, 0.0, values) if idle.any() else values, marks, notes)
            if declared.is_signed:
                positive[key] = replace(series[key], values=np.where(idle, 0.0, spread(rows.parts, np.nan)))
            if split := uses.split(site, key, series[key], rows, partial(spread, empty=np.nan), times, doubts.cooling):
                series[key], shares[key] = split
        measured = hiding(site, [key for key in series if site.series[key].scenario])
        return Frame(measured, times, series, positive, active, shares=shares)


def lead_in(site: Site) -> int:
    """How far back a window's figures reach: a battery may charge a tank, and that one without a meter."""
    has_store = any(asset.type in STORES for asset in site.assets.values())
    keeps_energy = has_store or any(one.role in _KEPT for one in site.series.values())
    return 3 * STORE_MEMORY if keeps_energy else 0


def hiding(site: Site, keys: Collection[str]) -> Site:
    """A view of the site in which these series have no role, and so count in no flow."""
    if not keys:
        return site
    return site.model_copy(update={"series": site.series | {key: site.series[key].without_role() for key in keys}})


def _spread(shape: tuple[int, int], places: NDArray[np.intp], window: slice, rows: Any, empty: float) -> Any:
    """The rows at their places among all days, as one line of steps. It is read-only, as it may be the grid's own."""
    table = rows
    if len(places) < shape[0]:
        table = np.full(shape, empty)
        if len(places):
            table[places] = rows
    steps = table.ravel()[window]
    steps.flags.writeable = False
    return steps


def _suspect(doubts: Doubts, rows: Days, times: Instants, values: Floats, step: int) -> NDArray[np.uint8]:
    """The marks. A short spike hardly moves its step's mean, so each day's extreme readings are judged as well."""
    places, extremes = rows.extremes.reshape(-1, 2).T
    spikes = (np.repeat(rows.numbers * DAY, 2) + places.astype(np.int64) * step)[doubts.outside(extremes)]
    is_outlier = doubts.outside(values) | np.isin(times, spikes)
    marks = is_outlier * np.uint8(IS_SUSPECT | IS_OUTLIER)
    for span in doubts.stuck:
        marks[slice(*np.searchsorted(times, span))] |= np.uint8(IS_SUSPECT)
    marks[np.isnan(values)] = 0
    return marks


def _timeline(grid: Grid, first: int, last: int) -> Instants:
    used = np.unique(np.concatenate([[first, last], *(days.numbers for days in grid.values())]))
    used = used[(used >= first) & (used <= last)]
    stretches = np.split(used, np.flatnonzero(np.diff(used) - 1 > limits.LONGEST_BRIDGE.days) + 1)
    return np.concatenate([np.arange(stretch[0], stretch[-1] + 1) for stretch in stretches])


def data_span(site: Site, grid: Grid) -> tuple[int, int] | None:
    """From the first step of the site's meters to the last. Weather and prices count only if that is all it has."""
    with_role = [key for key, series in site.series.items() if series.role]
    meters = [key for key in with_role if not site.series[key].is_forecast]
    for keys in (meters, with_role, list(site.series)):
        edges = []
        for days in (grid.get(key, NO_DAYS) for key in keys):
            if len(rows := np.flatnonzero(days.quality.any(axis=1))):
                ends = days.rows(np.isin(np.arange(len(days)), rows[[0, -1]]))
                present = ends.starts(site.step_length)[ends.quality > 0]
                edges += [int(present[0]), int(present[-1]) + site.step_length]
        if edges:
            return min(edges), max(edges)
    return None
