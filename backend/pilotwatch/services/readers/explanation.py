"""A KPI's figure with its formula, inputs, factors and source."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from pilotwatch.baselines.comparison import bind
from pilotwatch.baselines.pairing import Pair
from pilotwatch.errors import InvalidInput
from pilotwatch.kpis import reference
from pilotwatch.kpis.applicability import applicability
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import Bound, check_asset
from pilotwatch.kpis.explanation import Input, fill, inputs_of
from pilotwatch.kpis.own import select_for
from pilotwatch.kpis.periods import Periods
from pilotwatch.kpis.rows import AnyRow, is_compared, part_of, value_of
from pilotwatch.notes import MissingInput
from pilotwatch.rows import Origin
from pilotwatch.services import sites
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readers.figures import Against, figures
from pilotwatch.services.readers.views import SiteView, viewing
from pilotwatch.site.periods import AnyMethod

_USES_ECONOMICS = ("Investment", "Money")


class Explanation(Origin):
    definition: reference.Definition
    result: AnyRow
    inputs: list[Input]
    factors: dict[str, Any]


def explain(
    context: Context,
    caller: Caller,
    site: str,
    *,
    kpi: str,
    asset: str | None = None,
    start: str | None = None,
    end: str | None = None,
    against: Against = "baseline",
) -> Explanation:
    """Of the figure in the overview. For a KPI with a row for each carrier, `asset` names the carrier."""
    file = sites.get_site(context, caller, site).file
    (chosen,) = select_for(file, [kpi])
    rows = figures(context, caller, file, ids=[chosen.id], start=start, end=end, against=against)
    row = next((row for row in rows if asset in (None, part_of(row))), None)
    applies = chosen.id in file.targets or any(one["applies"] for one in applicability(file, [chosen]))
    if row is None or (row["status"] == "missing_input" and value_of(row) is None and not applies):
        raise InvalidInput(f"this site has no figure for {chosen.id}; its catalogue says what that needs")
    with viewing(context, caller, site) as view:
        if is_compared(row) and (frames := _frames(view, row["method"], start, end)):
            inputs = _compared_inputs(frames, replace(chosen, use=row["carrier"] or chosen.use), row["asset"])
        else:
            span = view.window(start, end) or (0, view.site.step_length)
            frame = view.frame(*span)
            inputs = inputs_of(chosen, frame, row["asset"])
            with suppress(MissingInput):
                bound = Bound.of(chosen, frame, row["asset"])
                fill(inputs, "value", bound, Periods.cut(view.site, *span, "total"), bound.usable)
        economics = view.site.document().get("economics", {}) if chosen.group in _USES_ECONOMICS else {}
        factors = {path: value for one in inputs for path, value in one["factors"].items()}
        for key, value in economics.items():
            if chosen.group != "Money" or key == "maintenance":
                factors[f"economics.{key}"] = value
        return Explanation(
            **view.origin, definition=reference.describe(chosen), result=row, inputs=inputs, factors=factors
        )


def series_behind(context: Context, caller: Caller, site: str, *, kpi: str, asset: str | None = None) -> list[str]:
    """Those that a KPI reads."""
    with viewing(context, caller, site) as view:
        check_asset(view.site, asset)
        inputs = inputs_of(select_for(view.site, [kpi])[0], view.frame(0, view.site.step_length), asset)
    return list(dict.fromkeys(key for one in inputs for key in one["series"]))


def _frames(view: SiteView, method: AnyMethod, start: str | None, end: str | None) -> Pair | None:
    if method == "previous_period" or method == "year_before":
        return two.frames if (two := view.two_periods(method, start, end)) else None
    return view.pair(method, start, end)


def _compared_inputs(frames: Pair, kpi: Kpi, asset: str | None) -> list[Input]:
    future = dict(bind(frames, kpi, asset)).get(asset)
    if not isinstance(future, Bound):
        return inputs_of(kpi, frames.future, asset)
    inputs, site = inputs_of(future.kpi, future.frame, asset), frames.future.site
    period, counted = Periods.cut(site, *frames.future_window, "total"), future.usable
    with suppress(MissingInput):
        baseline = Bound.of(future.kpi, frames.baseline, asset)
        if not frames.shares_timeline:
            own = Periods.cut(site, *frames.baseline_window, "total")
            fill(inputs, "baseline", baseline, own, baseline.usable)
        elif (baseline.usable & counted).any():
            counted = baseline.usable & counted
            fill(inputs, "baseline", baseline, period, counted)
    fill(inputs, "value", future, period, counted)
    return inputs
