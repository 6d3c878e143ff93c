"""The baseline against the future."""

from collections.abc import Sequence

import numpy as np

from pilotwatch import times
from pilotwatch.baselines.comparison import compare
from pilotwatch.baselines.pairing import Pair, pair
from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.duration import duration_curve, load_of
from pilotwatch.kpis.periods import By
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.views import Answer, SiteView, viewing
from pilotwatch.site.periods import Method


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
        rows = None if method else view.stored_rows(f"comparison/{by}", ids, asset)
        if rows is None and (frames := _pair(view, method)):
            rows = compare(frames, by, chosen, asset)
        return view.origin | {"results": rows or []}


def _pair(view: SiteView, method: Method | None = None) -> Pair | None:
    return pair(view.site, view.frame, view.span[1] if view.span else 0, times.now(), method)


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
