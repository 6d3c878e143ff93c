"""How far each series can be trusted: coverage, gaps, and flagged and suspicious readings."""

from collections.abc import Iterator
from typing import Any, Literal, get_args

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.grid.days import NO_DAYS, Days
from pilotwatch.grid.doubts import Doubts
from pilotwatch.grid.flow import IS_ESTIMATED
from pilotwatch.grid.frame import Frame, GriddedSite
from pilotwatch.grid.habits import HABITS, Key
from pilotwatch.grid.meter import REASONS
from pilotwatch.rows import NO_SPAN, OpenSpan, Span, span_of
from pilotwatch.site.model import Site
from pilotwatch.times import DAY, HOUR, Floats, Instants, Mask

Finding = dict[str, Any]

_SUSPICIOUS = "Far outside this series' usual values, and still counted. Set `min` or `max` to settle it."
_STUCK = "The value did not change, though it usually does, and is still counted. `exclude` the range if it is wrong."


class Gap(Span):
    hours: float


class _Reason(TypedDict):
    reason: str


class Flag(_Reason, Span):
    readings: int | None
    value: float | None
    unit: str | None
    why: str


class _Setting(TypedDict):
    key: Key
    value: float | str | bool
    source: Literal["inferred", "site file"]


class HabitRow(_Setting, OpenSpan):
    """`key` is the series key that overrules it. `days` counts the days from `from` to `to` on which it showed."""

    days: int
    why: str


def habit_rows(site: Site, key: str, doubts: Doubts) -> list[HabitRow]:
    """Over the series' whole history: what its readings show, and what the site file says though they don't."""
    series, rows = site.series[key], list[HabitRow]()
    for habit in doubts.habits:
        if habit.series == key:
            name, value, why = HABITS[habit.reason]
            setting = _Setting(
                key=name,
                value=habit.value or value or 0,
                source="inferred" if getattr(series, name) is None else "site file",
            )
            rows.append({**setting, **span_of(habit.first, habit.last, site.timezone), "days": habit.days, "why": why})
    for name in get_args(Key):
        if (value := getattr(series, name)) is not None and all(row["key"] != name for row in rows):
            why = "Set in the site file, so it is not inferred."
            rows.append({"key": name, "value": value, "source": "site file", **NO_SPAN, "days": 0, "why": why})
    return rows


def recent(window: tuple[int, int]) -> tuple[int, int]:
    """Quality is told day by day, so by default for at most ten years."""
    return max(window[0], window[1] - 3650 * DAY), window[1]


def _steps_between(frame: Frame, edges: Instants, marked: Mask) -> Instants:
    """How many of the marked steps lie between each two edges."""
    return np.diff(np.searchsorted(frame.times[marked], edges))


def coverage(frame: Frame, key: str, edges: Instants) -> tuple[Floats, Floats]:
    """Per period, the percentages of its active steps that are present and that are estimated. NaN while inactive."""
    flow, active = frame.series[key], frame.active[key]
    expected = np.diff(edges) // frame.site.step_length - _steps_between(frame, edges, ~active)
    present = active & ~np.isnan(flow.values)
    share = 100 / np.where(expected > 0, expected, np.nan)
    estimated = present & (flow.marks & IS_ESTIMATED > 0)
    return _steps_between(frame, edges, present) * share, _steps_between(frame, edges, estimated) * share


def gaps(frame: Frame, key: str, start: int, end: int) -> list[Gap]:
    step, zone = frame.site.step_length, frame.site.timezone
    known = frame.times[~np.isnan(frame.series[key].values) | ~frame.active[key]]
    starts, ends = np.concatenate([[start], known + step]), np.concatenate([known, [end]])
    return [
        {**span_of(first, last, zone), "hours": (last - first) / HOUR}
        for first, last in zip(starts[starts < ends].tolist(), ends[starts < ends].tolist(), strict=True)
    ]


def findings(gridded: GriddedSite, key: str, start: int, end: int) -> list[Flag]:
    """Readings that were left out, and those that were kept in doubt, in order of time.

    Stray readings belong to no window, so they are listed in each.
    """
    site, days, doubts = gridded.site, gridded.grid.get(key, NO_DAYS), gridded.doubts.get(key, Doubts())
    faults = [flag for flags in days.flags.values() for flag in flags if flag["reason"] not in (*HABITS, "stray")]
    found = [flag | {"why": REASONS[flag["reason"]]} for flag in (*faults, *doubts.stray)]
    found += _suspicious(days, doubts, site.step_length)
    found += [
        {"reason": "stuck", "first": first, "last": last, "count": None, "value": None, "why": _STUCK}
        for first, last in doubts.stuck
    ]
    series = site.series[key]
    return [
        {
            "reason": one["reason"],
            **span_of(one["first"], one["last"], site.timezone),
            "readings": one["count"],
            "value": one["value"],
            "unit": series.grid_unit if one["reason"] == "suspicious" else series.unit,
            "why": one["why"],
        }
        for one in _joined(sorted(found, key=lambda one: one["first"]))
        if (one["first"] <= end and one["last"] >= start) or one["reason"] == "stray"
    ]


def _suspicious(days: Days, doubts: Doubts, step: int) -> Iterator[Finding]:
    places, values = days.extremes[:, ::2], days.extremes[:, 1::2]
    odd = doubts.outside(values) & np.isfinite(values)
    for row in np.flatnonzero(odd.any(axis=1)):
        steps = np.union1d(np.flatnonzero(doubts.outside(days.values[row])), places[row, odd[row]])
        first, last = (int(days.numbers[row]) * DAY + int(place) * step for place in (steps[0], steps[-1] + 1))
        value = float(max(values[row, odd[row]], key=abs))
        yield {"reason": "suspicious", "first": first, "last": last, "count": None, "value": value, "why": _SUSPICIOUS}


def _joined(found: list[Finding]) -> list[Finding]:
    """A fault that runs over several days is one finding."""
    joined: list[Finding] = []
    latest: dict[str, Finding] = {}
    for one in found:
        before = latest.get(one["reason"])
        if before and one["first"] - before["last"] <= HOUR and one["count"] is not None:
            before["last"], before["count"] = one["last"], before["count"] + one["count"]
        else:
            joined.append(one)
            latest[one["reason"]] = one
    return joined
