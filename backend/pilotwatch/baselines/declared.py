"""What a leader has declared about non-routine events: dates that are left out, and amounts added to the baseline."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pilotwatch import limits
from pilotwatch.grid.flow import Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.periods import on_step
from pilotwatch.notes import Note, caution
from pilotwatch.site.model import Site
from pilotwatch.site.periods import Adjusted, Excluded, Future
from pilotwatch.site.roles import WATER
from pilotwatch.site.series import Series
from pilotwatch.times import HOUR, Floats, Mask, to_instant

Declared = Excluded | Adjusted
Window = tuple[int, int]


def all_declared(site: Site) -> list[Declared]:
    return [*site.baseline.exclude, *site.baseline.adjustments] if site.baseline else []


def meters_of(site: Site, one: Declared) -> list[str]:
    return [one.series] if one.series else [key for key, series in site.series.items() if series.is_meter]


def window_of(site: Site, one: Declared | Future) -> Window:
    """On step edges, and at least one step long."""
    start = on_step(site, site.instant(one.start))
    end = on_step(site, site.instant(one.end)) if one.end else to_instant(limits.LATEST_TIME)
    return start, max(end, start + site.step_length)


def touches(site: Site, one: Declared, window: Window) -> bool:
    start, end = window_of(site, one)
    return start < window[1] and window[0] < end


def unit_of(meter: Series) -> str:
    return "m3" if meter.quantity == WATER else "kWh"


def excluding(frame: Frame) -> Frame:
    """Excluded steps are missing, so like any gap they count on neither side."""
    for one in frame.site.baseline.exclude if frame.site.baseline else ():
        if (steps := _steps(frame, one)).any():
            frame = _adding(frame, meters_of(frame.site, one), np.where(steps, np.nan, 0.0))
    return frame


def adjusting(frame: Frame) -> Frame:
    """Each amount is spread evenly over its dates. A frame gets the part that lies on its timeline."""
    site = frame.site
    for one in site.baseline.adjustments if site.baseline else ():
        if (steps := _steps(frame, one)).any():
            start, end = window_of(site, one)
            hours, keys = 24 if one.per == "day" else (end - start) / HOUR, meters_of(site, one)
            frame = _adding(frame, keys, steps * one.amount / hours)
            active = {**frame.active, **{key: frame.active[key] | steps for key in keys}}
            frame = replace(frame, active=active, is_measured=False)
    return frame


def noting(frame: Frame, site: Site, counted: Sequence[Window], adjusted: Sequence[Window]) -> Frame:
    """A baseline frame whose meters say what was declared for the `counted` windows; amounts reach the `adjusted`."""
    series, positive = dict(frame.series), dict(frame.positive)
    for one in all_declared(site):
        if touched := [window for window in counted if touches(site, one, window)]:
            note = _note(site, one, is_applied=any(window in adjusted for window in touched))
            for flows in (series, positive):
                flows |= {key: flows[key].noting(note) for key in meters_of(site, one) if key in flows}
    return replace(frame, series=series, positive=positive)


def _note(site: Site, one: Declared, is_applied: bool) -> Note:
    dates = f"from {one.start} up to {one.end}" if one.end else f"from {one.start} on"
    said = {"dates": dates, "reason": one.reason.strip().removesuffix(".")}
    if isinstance(one, Excluded):
        wording = ("{series} is" if one.series else "All meters are") + " left out {dates}: {reason}."
        return caution("excluded", wording, one.series, **said)
    (key,) = meters_of(site, one)
    amount = f"{one.amount:+,.10g} {unit_of(site.series[key])}" + " a day" * (one.per == "day")
    if is_applied:
        return caution("adjusted", "{series} is adjusted by {amount} {dates}: {reason}.", key, amount=amount, **said)
    wording = (
        "This method leaves out the adjustment of {series} by {amount} {dates}; use weather_adjusted or same_dates."
    )
    return caution("not_applied", wording, key, amount=amount, **said)


def _steps(frame: Frame, one: Declared) -> Mask:
    start, end = window_of(frame.site, one)
    return (frame.times >= start) & (frame.times < end)


def _adding(frame: Frame, keys: list[str], rates: Floats) -> Frame:
    series, positive = dict(frame.series), dict(frame.positive)
    for flows in (series, positive):
        flows |= {key: flows[key] + Flow.of(rates) for key in keys if key in flows}
    return replace(frame, series=series, positive=positive)
