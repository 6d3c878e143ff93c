"""Duration curves and load figures: as measured, or of the baseline and the future."""

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.baselines.pairing import default_method
from pilotwatch.charts.duration import Curve, Load, LoadFigures, OfRole, load_of
from pilotwatch.rows import Origin, Results
from pilotwatch.services.readers.views import SiteView, viewed
from pilotwatch.site.periods import AnyMethod, Earlier


class _Scenario(TypedDict):
    scenario: str


class LoadRow(_Scenario, OfRole, LoadFigures):
    method: AnyMethod | None


class MeasuredCurve(Origin, OfRole, Curve):
    pass


class ComparedCurves(Origin, OfRole):
    method: AnyMethod | None
    baseline: Curve | None
    future: Curve | None


@viewed
def load_duration(
    view: SiteView,
    *,
    role: str,
    asset: str | None = None,
    start: str | None = None,
    end: str | None = None,
    points: int = 2000,
) -> MeasuredCurve:
    load = _measured(view, role, asset, view.window(start, end) or (0, view.site.step_length))
    return {**view.origin, "role": role, "asset": asset, **load.curve(points)}


@viewed
def load_figures(
    view: SiteView, *, role: str, asset: str | None = None, start: str | None = None, end: str | None = None
) -> Results[LoadRow]:
    window = view.window(start, end)
    return _rows(view, role, asset, None, {"measured": _measured(view, role, asset, window)} if window else {})


@viewed
def compared_load_duration(
    view: SiteView,
    *,
    role: str,
    asset: str | None = None,
    points: int = 2000,
    start: str | None = None,
    end: str | None = None,
    against: Earlier | None = None,
) -> ComparedCurves:
    method, loads = _paired(view, role, asset, start, end, against)
    before, after = [load.curve(points) for load in loads.values()] or (None, None)
    return {**view.origin, "role": role, "asset": asset, "method": method, "baseline": before, "future": after}


@viewed
def compared_load_figures(
    view: SiteView,
    *,
    role: str,
    asset: str | None = None,
    start: str | None = None,
    end: str | None = None,
    against: Earlier | None = None,
) -> Results[LoadRow]:
    return _rows(view, role, asset, *_paired(view, role, asset, start, end, against))


def _rows(
    view: SiteView, role: str, asset: str | None, method: AnyMethod | None, loads: dict[str, Load]
) -> Results[LoadRow]:
    return view.results(
        LoadRow(scenario=name, role=role, asset=asset, **load.figures(), method=method) for name, load in loads.items()
    )


def _measured(view: SiteView, role: str, asset: str | None, window: tuple[int, int]) -> Load:
    frame = view.frame(*window)
    return Load(frame, load_of(frame, role, asset), window)


def _paired(
    view: SiteView, role: str, asset: str | None, start: str | None, end: str | None, against: Earlier | None
) -> tuple[AnyMethod | None, dict[str, Load]]:
    """On one timeline, only the steps that both have count. No weather model gives single steps, so none is fitted."""
    if against:
        frames = two.frames if (two := view.two_periods(against, start, end)) else None
    else:
        frames = view.pair("same_dates" if default_method(view.site) == "weather_adjusted" else None, start, end)
    if frames is None:
        return None, {}
    before, after = load_of(frames.baseline, role, asset), load_of(frames.future, role, asset)
    both = ~np.isnan(before.values + after.values) if frames.shares_timeline else np.array([False])
    baseline_window = frames.future_window if frames.shares_timeline else frames.baseline_window
    return against or frames.method, {
        "baseline": Load(frames.baseline, before, baseline_window, both if both.any() else True),
        "future": Load(frames.future, after, frames.future_window, both if both.any() else True),
    }
