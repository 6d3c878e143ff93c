"""The baseline against the future."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pilotwatch import times
from pilotwatch.baselines import portfolio
from pilotwatch.baselines.comparison import compare
from pilotwatch.baselines.pairing import NoPeriods, Pair, Window, pair
from pilotwatch.charts import savings as charts
from pilotwatch.charts.duration import duration_curve, load_of
from pilotwatch.errors import InvalidInput
from pilotwatch.grid.flow import Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.periods import By
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readers.views import Answer, SiteView, viewing
from pilotwatch.services.sites import list_sites
from pilotwatch.site.fields import suggestion
from pilotwatch.site.periods import Method
from pilotwatch.times import Mask


class Load(NamedTuple):
    frame: Frame
    flow: Flow
    counted: Mask
    window: Window


def comparison(
    context: Context,
    caller: Caller,
    site: str,
    *,
    by: By = "total",
    ids: Sequence[str] = (),
    asset: str | None = None,
    method: Method | None = None,
    with_models: bool = False,
) -> Answer:
    """Stored rows come without their `models` and `warnings`, which take a fit, unless those are asked for."""
    with viewing(context, caller, site) as view:
        chosen = select(ids)
        rows = None if method else view.stored_rows(f"comparison/{by}", ids, asset)
        is_modelled = view.site.baseline is not None and view.site.baseline.method == "weather_adjusted"
        frames = _pair(view, method) if rows is None or (is_modelled and with_models) else None
        if rows is None and frames:
            rows = compare(frames, by, chosen, asset)
        return view.origin | {"results": rows or []} | _statistics(frames)


def _pair(view: SiteView, method: Method | None = None) -> Pair | None:
    return pair(view.site, view.frame, view.span[1] if view.span else 0, times.now(), method)


def _statistics(frames: Pair | None) -> Answer:
    if frames is None:
        return {"models": [], "warnings": []}
    adjustment = frames.adjustment
    models = [part.model for part in adjustment.parts] if adjustment else []
    warnings = [*frames.notes, *filter(None, [frames.problem]), *(adjustment.problems if adjustment else [])]
    for warning in dict.fromkeys(warning for model in models for warning in model.warnings):
        warnings.append(f"{', '.join(model.name for model in models if warning in model.warnings)}: {warning}")
    return {"models": [model.describe() for model in models], "warnings": warnings}


def weather_models(context: Context, caller: Caller, site: str) -> Answer:
    """The models of the method weather_adjusted, whichever method the site uses."""
    with viewing(context, caller, site) as view:
        return view.origin | _statistics(_pair(view, "weather_adjusted"))


def energy_signature(context: Context, caller: Caller, site: str, *, series: str | None = None) -> Answer:
    with viewing(context, caller, site) as view:
        frames = _pair(view, "weather_adjusted")
        answer = view.origin | _statistics(frames) | {"points": []}
        if frames is None or frames.adjustment is None:
            return answer
        parts = frames.adjustment.parts
        chosen = [part for part in parts if series in (None, part.model.name, *part.keys)]
        if series and not chosen:
            names = [part.model.name for part in parts]
            raise InvalidInput(f"there is no model of {series[:60]!r}; {suggestion(series[:60], names)}")
        return answer | {"points": [point for part in chosen for point in charts.signature(frames, part)]}


def cumulative_saving(
    context: Context,
    caller: Caller,
    site: str,
    *,
    kpi: str,
    by: By = "day",
    asset: str | None = None,
    method: Method | None = None,
) -> Answer:
    with viewing(context, caller, site) as view:
        (chosen,), frames = select([kpi]), _pair(view, method)
        return view.origin | {"results": charts.cumulative(frames, chosen, asset, by) if frames else []}


def cash_flow(context: Context, caller: Caller, site: str, *, method: Method | None = None) -> Answer:
    with viewing(context, caller, site) as view:
        frames = _pair(view, method)
        if frames is None:
            return view.origin | charts.no_cash_flow("The future has no readings yet.")
        return view.origin | charts.discounted_cash_flow(frames)


def across_sites(
    context: Context,
    caller: Caller,
    *,
    sites: Sequence[str] = (),
    currency: str | None = None,
    budget: float | None = None,
) -> Answer:
    """Over the sites named, or else all that the caller may see."""
    rows = []
    for site in dict.fromkeys(sites or [stored.file.id for stored in list_sites(context, caller)]):
        with viewing(context, caller, site) as view:
            compared = view.stored_rows("comparison/total", portfolio.NEEDED, None)
            with suppress(NoPeriods):
                if compared is None and (frames := _pair(view)):
                    compared = compare(frames, "total", select(portfolio.NEEDED))
            rows.append(portfolio.site_row(view.site, compared or []))
    return {"sites": rows, "total": portfolio.total_row(rows, currency, budget)}


def compared_load_duration(
    context: Context, caller: Caller, site: str, *, role: str, asset: str | None = None, points: int = 2000
) -> Answer:
    with viewing(context, caller, site) as view:
        method, loads = paired_loads(view, role, asset)
        answer = view.origin | {"role": role, "asset": asset, "method": method, "baseline": None, "future": None}
        return answer | {scenario: duration_curve(*load, points) for scenario, load in loads.items()}


def paired_loads(view: SiteView, role: str, asset: str | None) -> tuple[Method | None, dict[str, Load]]:
    """The method, and the baseline's and the future's load. On one timeline, only the steps that both have count.

    No weather model gives single steps, so none is fitted.
    """
    is_modelled = view.site.baseline is not None and view.site.baseline.method == "weather_adjusted"
    frames = _pair(view, "same_dates" if is_modelled else None)
    if frames is None:
        return None, {}
    before, after = load_of(frames.baseline, role, asset), load_of(frames.future, role, asset)
    had, has = ~np.isnan(before.values), ~np.isnan(after.values)
    if frames.shares_timeline and (had & has).any():
        had = has = had & has
    baseline_window = frames.future_window if frames.shares_timeline else frames.baseline_window
    return frames.method, {
        "baseline": Load(frames.baseline, before, had, baseline_window),
        "future": Load(frames.future, after, has, frames.future_window),
    }
