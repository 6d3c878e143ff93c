"""A KPI's figure with its formula, inputs, factors and source."""

from contextlib import suppress

from pilotwatch import times
from pilotwatch.baselines.comparison import bind
from pilotwatch.baselines.pairing import Pair, pair
from pilotwatch.errors import InvalidInput
from pilotwatch.grid.flow import MissingInput
from pilotwatch.kpis import reference
from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import Bound, Row
from pilotwatch.kpis.explanation import amounts, inputs_of
from pilotwatch.kpis.periods import Periods
from pilotwatch.services import sites
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readers import portfolio
from pilotwatch.services.readers.views import Answer, viewing

_USES_ECONOMICS = ("Investment", "Money")


def explain(context: Context, caller: Caller, site: str, *, kpi: str, asset: str | None = None) -> Answer:
    """Of the figure in the overview: the comparison's where the site has one, else the measured one."""
    rows = portfolio.standing(context, caller, sites.get_site(context, caller, site).file)
    (chosen,) = select([kpi])
    row = next((row for row in rows if row["kpi"] == chosen.id and asset in (None, row["asset"])), None)
    if row is None:
        raise InvalidInput(f"this site has no figure for {chosen.id}; its catalogue says what that needs")
    with viewing(context, caller, site) as view:
        span, frames = view.span or (0, view.site.step_length), None
        if "method" in row:
            frames = pair(view.site, view.frame, span[1], times.now(), row["method"])
        if frames:
            inputs = _compared_inputs(frames, chosen, row["asset"])
        else:
            frame = view.frame(*span)
            inputs = inputs_of(chosen, frame, row["asset"])
            with suppress(MissingInput):
                bound = Bound.of(chosen, frame, row["asset"])
                _fill(inputs, "value", amounts(bound, inputs, Periods.cut(view.site, *span, "total"), bound.usable))
        economics = view.site.document().get("economics", {}) if chosen.group in _USES_ECONOMICS else {}
        factors = {path: value for one in inputs for path, value in one["factors"].items()}
        factors |= {
            f"economics.{key}": value
            for key, value in economics.items()
            if chosen.group != "Money" or key == "maintenance"
        }
        return view.origin | {
            "definition": reference.describe(chosen),
            "result": row,
            "inputs": inputs,
            "factors": factors,
        }


def _fill(inputs: list[Row], key: str, values: list[float | None]) -> None:
    for row, value in zip(inputs, values, strict=True):
        row[key] = value


def _compared_inputs(frames: Pair, kpi: Kpi, asset: str | None) -> list[Row]:
    future = dict(bind(frames, kpi, asset)).get(asset)
    if not isinstance(future, Bound):
        return inputs_of(kpi, frames.future, asset)
    inputs, site = inputs_of(future.kpi, future.frame, asset), frames.future.site
    period, counted = Periods.cut(site, *frames.future_window, "total"), future.usable
    with suppress(MissingInput):
        baseline = Bound.of(future.kpi, frames.baseline, asset)
        if not frames.shares_timeline:
            own = Periods.cut(site, *frames.baseline_window, "total")
            _fill(inputs, "baseline", amounts(baseline, inputs, own, baseline.usable))
        elif (baseline.usable & counted).any():
            counted = baseline.usable & counted
            _fill(inputs, "baseline", amounts(baseline, inputs, period, counted))
    _fill(inputs, "value", amounts(future, inputs, period, counted))
    return inputs
