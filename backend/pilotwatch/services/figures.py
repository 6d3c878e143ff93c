"""KPIs, comparisons, duration curves and events: stored where the worker keeps them, else computed from the grid."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pilotwatch import times
from pilotwatch.baselines.comparison import compare
from pilotwatch.baselines.pairing import Pair, pair
from pilotwatch.errors import InvalidInput, NotFound
from pilotwatch.flexibility.events import evaluate_event
from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.duration import CURVES, duration_curve, load_of
from pilotwatch.kpis.engine import Row, bind_all, check_asset, evaluate
from pilotwatch.kpis.periods import By, Periods
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.refresh import ENGINE
from pilotwatch.services.views import SiteView, viewing
from pilotwatch.site.model import Method
from pilotwatch.store import results

Answer = dict[str, Any]

_MOST_PERIODS = 4000


def kpis(
    context: Context,
    caller: Caller,
    site: str,
    *,
    start: str | None = None,
    end: str | None = None,
    by: By = "total",
    ids: Sequence[str] = (),
    asset: str | None = None,
) -> Answer:
    with viewing(context, caller, site) as view:
        chosen, window = select(ids), view.window(start, end)
        rows = _stored(view, f"kpis/{by}", ids, asset) if window == view.span else None
        if rows is None and window:
            periods = _periods(view, window, by)
            rows = evaluate(view.frame(*window), periods, chosen, asset)
        return view.origin | {"results": rows or []}


def comparison(
    context: Context,
    caller: Caller,
    site: str,
    *,
    by: By = "total",
    ids: Sequence[str] = (),
    asset: str | None = None,
    method: Method | None = None,
) -> Answer:
    with viewing(context, caller, site) as view:
        chosen = select(ids)
        rows = None if method else _stored(view, f"comparison/{by}", ids, asset)
        if rows is None and (frames := _pair(view, method)):
            _periods(view, frames.future_window, by)
            rows = compare(frames, by, chosen, asset)
        return view.origin | {"results": rows or []}


def choices(context: Context, caller: Caller, site: str) -> dict[str, list[tuple[str, str | None]]]:
    """The KPIs and the duration curves that the site's series allow, each with its asset."""
    with viewing(context, caller, site) as view:
        frame = view.frame(0, view.site.step_length)
        applying = [(kpi.id, asset) for kpi, asset, _ in bind_all(frame, None, None)]
        return {"kpis": applying, "curves": [(name, asset) for name, asset in applying if name in CURVES]}


def _stored(view: SiteView, name: str, ids: Sequence[str], asset: str | None) -> list[Row] | None:
    """None unless the stored table has all that was asked for."""
    check_asset(view.site, asset)
    rows = results.stored_rows(view.connection, view.stored.id, name) if view.derivation.engine == ENGINE else None
    if rows is None:
        return None
    rows = [row for row in rows if asset in (None, row["asset"])]
    if not ids:
        return rows
    chosen = [[row for row in rows if row["kpi"] == kpi] for kpi in dict.fromkeys(ids)]
    return [row for its_rows in chosen for row in its_rows] if all(chosen) else None


def _periods(view: SiteView, window: tuple[int, int], by: By) -> Periods:
    periods = Periods.cut(view.site, *window, by)
    if len(periods) > _MOST_PERIODS:
        raise InvalidInput(f"that is {len(periods):,} {by}s, and the limit is {_MOST_PERIODS:,}; narrow the window")
    return periods


def _pair(view: SiteView, method: Method | None = None) -> Pair | None:
    return pair(view.site, view.frame, view.span[1] if view.span else 0, times.now(), method)


def load_duration(
    context: Context,
    caller: Caller,
    site: str,
    *,
    role: str,
    asset: str | None = None,
    start: str | None = None,
    end: str | None = None,
    points: int = 2000,
) -> Answer:
    with viewing(context, caller, site) as view:
        first, last = view.window(start, end) or (0, view.site.step_length)
        frame = view.frame(first, last)
        flow = load_of(frame, role, asset)
        curve = duration_curve(frame, flow, ~np.isnan(flow.values), (first, last), points)
        return view.origin | {"role": role, "asset": asset} | curve


def compared_load_duration(
    context: Context, caller: Caller, site: str, *, role: str, asset: str | None = None, points: int = 2000
) -> Answer:
    """The baseline's and the future's curve. On one timeline, both use only the steps that both have."""
    with viewing(context, caller, site) as view:
        answer = view.origin | {"role": role, "asset": asset, "method": None, "baseline": None, "future": None}
        frames = _pair(view)
        if frames is None:
            return answer
        before, after = load_of(frames.baseline, role, asset), load_of(frames.future, role, asset)
        had, has = ~np.isnan(before.values), ~np.isnan(after.values)
        if frames.shares_timeline and (had & has).any():
            had = has = had & has
        baseline_window = frames.future_window if frames.shares_timeline else frames.baseline_window
        return answer | {
            "method": frames.method,
            "baseline": duration_curve(frames.baseline, before, had, baseline_window, points),
            "future": duration_curve(frames.future, after, has, frames.future_window, points),
        }


def events(context: Context, caller: Caller, site: str) -> Answer:
    with viewing(context, caller, site) as view:
        numbers = range(1, len(view.site.events) + 1)
        return view.origin | {"events": [evaluate_event(view.site, number, view.frame).row for number in numbers]}


def event_steps(context: Context, caller: Caller, site: str, number: int) -> Answer:
    with viewing(context, caller, site) as view:
        if not 1 <= number <= len(view.site.events):
            raise NotFound(f"there is no event {number}; this site has {len(view.site.events)}")
        evaluated = evaluate_event(view.site, number, view.frame)
        return view.origin | {"event": evaluated.row, "unit": "kW", "steps": evaluated.steps}
