"""The baseline against the future."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import cast

from typing_extensions import TypedDict

from pilotwatch.baselines import non_routine, portfolio
from pilotwatch.baselines.comparison import compare
from pilotwatch.baselines.described import Described, described
from pilotwatch.baselines.pairing import NoPeriods, Pair, rehearsal
from pilotwatch.baselines.provable import Provable, provable
from pilotwatch.charts import savings
from pilotwatch.charts import sensitivity as varying
from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.own import select_for
from pilotwatch.kpis.periods import By
from pilotwatch.kpis.rows import ComparisonRow
from pilotwatch.notes import Noted, caution, noted
from pilotwatch.rows import (
    Origin,
    Results,
)
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readers.views import SiteView, viewed, viewing
from pilotwatch.services.sites import list_sites
from pilotwatch.site.fields import suggestion
from pilotwatch.site.periods import Earlier, Method

_NO_FUTURE = caution("no_future", "The future has no readings yet.")


class Models(Origin, Described):
    pass


class Comparison(Models):
    results: list[ComparisonRow]


class Signature(Models):
    points: list[savings.SignaturePoint]


class SiteSensitivity(Origin, varying.Sensitivity):
    pass


class SiteCashFlow(Origin, savings.CashFlow):
    pass


class NonRoutineEvents(Origin, Noted):
    """The note says why nothing could be looked for."""

    results: list[non_routine.NonRoutine]


class AcrossSites(TypedDict):
    sites: list[portfolio.Saved]
    total: portfolio.Saved


@viewed
def comparison(
    view: SiteView,
    *,
    by: By = "total",
    ids: Sequence[str] = (),
    asset: str | None = None,
    method: Method | None = None,
    start: str | None = None,
    end: str | None = None,
    against: Earlier | None = None,
) -> Comparison:
    """Against the baseline, only the part of the period that lies in the future counts."""
    chosen = select_for(view.site, ids)
    if against:
        if method:
            raise InvalidInput("give either `method`, which makes a baseline, or `against`")
        two = view.two_periods(against, start, end)
        return {**_models(view, None), "results": two.compare(by, chosen, asset) if two else []}
    is_stored = not method and view.is_whole_future(start, end)
    rows = view.stored_rows(f"comparison/{by}", [kpi.id for kpi in chosen], asset) if is_stored else None
    if rows is not None and (models := view.stored_rows("models")):
        return cast("Comparison", {**view.origin, **models[0], "results": rows})
    frames = view.pair(method, start, end)
    return {**_models(view, frames), "results": compare(frames, by, chosen, asset) if frames else []}


@viewed
def baseline_warnings(view: SiteView) -> list[str]:
    stored = view.stored_rows("models")
    return list((stored[0] if stored else described(view.site, view.pair()))["warnings"])


def _modelled(view: SiteView) -> tuple[Pair, bool]:
    """The pair under weather_adjusted, and whether it has a future. Before the pilot starts it is a rehearsal."""
    frames = view.pair("weather_adjusted") if view.site.future else None
    return frames or rehearsal(view.site, view.frame), frames is not None


def _models(view: SiteView, frames: Pair | None) -> Models:
    return {**view.origin, **described(view.site, frames)}


@viewed
def weather_models(view: SiteView) -> Models:
    """The models of the method weather_adjusted, whichever method the site uses."""
    return _models(view, _modelled(view)[0])


@viewed
def energy_signature(
    view: SiteView, *, series: str | None = None, start: str | None = None, end: str | None = None
) -> Signature:
    """`start` and `end` choose among the future's points. The baseline's are those that the model was fitted to."""
    frames, has_future = _modelled(view)
    answer = Signature(**_models(view, frames), points=[])
    if frames.adjustment is None:
        return answer
    parts = frames.adjustment.parts
    chosen = [part for part in parts if series in (None, part.model.name, *part.keys)]
    if series and not chosen:
        names = [part.model.name for part in parts]
        raise InvalidInput(f"there is no model of {series[:60]!r}; {suggestion(series[:60], names)}")
    first, last = view.window(start, end) or (0, 0)

    def is_chosen(point: savings.SignaturePoint) -> bool:
        is_inside = view.site.instant(point["from"]) < last and first < view.site.instant(point["to"])
        return is_inside or point["scenario"] == "baseline"

    points = [point for part in chosen for point in savings.signature(frames, part, has_future)]
    return answer | {"points": list(filter(is_chosen, points)) if start or end else points}


@viewed
def provable_saving(view: SiteView, *, ids: Sequence[str] = ()) -> Results[Provable]:
    """From the baseline alone, so it is the same before the pilot and during it."""
    return view.results(provable(rehearsal(view.site, view.frame), select_for(view.site, ids)))


@viewed
def non_routine_events(view: SiteView) -> NonRoutineEvents:
    """Those declared, and those that the weather models find, whichever method the site uses."""
    site = view.site
    if site.baseline and site.baseline.dates is None:
        why = caution("no_baseline_period", "Events are looked for only on a site with a baseline period.")
        return {**view.origin, "results": non_routine.declared(site), **noted([why], site)}
    frames, has_future = _modelled(view)
    rows = non_routine.events(frames, has_future)
    reasons = (*frames.problem, *(frames.adjustment.problems if frames.adjustment else ()))
    return {**view.origin, "results": rows, **noted(reasons, site)}


@viewed
def cumulative_saving(
    view: SiteView,
    *,
    kpi: str,
    by: By = "day",
    asset: str | None = None,
    method: Method | None = None,
    start: str | None = None,
    end: str | None = None,
) -> Results[savings.RunningTotal]:
    (chosen,), frames = select_for(view.site, [kpi]), view.pair(method, start, end)
    return view.results(savings.cumulative(frames, chosen, asset, by) if frames else [])


@viewed
def cash_flow(view: SiteView, *, method: Method | None = None) -> SiteCashFlow:
    frames = view.pair(method)
    if frames is None:
        return {**view.origin, "years": [], "payback": None, **noted([_NO_FUTURE], None)}
    return {**view.origin, **savings.discounted_cash_flow(frames)}


@viewed
def sensitivity(view: SiteView, *, method: Method | None = None) -> SiteSensitivity:
    frames = view.pair(method)
    if frames is None:
        return {**view.origin, "cases": [], **noted([_NO_FUTURE], None)}
    return {**view.origin, **varying.sensitivity(frames)}


def across_sites(
    context: Context,
    caller: Caller,
    *,
    sites: Sequence[str] = (),
    currency: str | None = None,
    budget: float | None = None,
) -> AcrossSites:
    """Over the sites named, or else all that the caller may see."""
    rows = []
    for site in dict.fromkeys(sites or [stored.file.id for stored in list_sites(context, caller)]):
        with viewing(context.settled, caller, site) as view:
            compared = view.stored_rows("comparison/total", portfolio.NEEDED)
            with suppress(NoPeriods):
                if compared is None and (frames := view.pair()):
                    compared = compare(frames, "total", select(portfolio.NEEDED))
            rows.append(portfolio.site_row(view.site, compared or [], cache(view.pair)))
    return {"sites": rows, "total": portfolio.total_row(rows, currency, budget)}
