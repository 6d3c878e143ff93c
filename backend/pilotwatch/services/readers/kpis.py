"""KPIs: stored where the worker keeps them, else computed from the grid."""

from collections.abc import Sequence

from pilotwatch.charts.duration import CURVES
from pilotwatch.kpis.applicability import Applicability, applicability, without_readings
from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.engine import bind_all, evaluate
from pilotwatch.kpis.periods import By, Periods
from pilotwatch.kpis.rows import KpiRow
from pilotwatch.rows import (
    Results,
)
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readers.views import viewing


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
) -> Results[KpiRow]:
    with viewing(context, caller, site) as view:
        chosen, window = select(ids), view.window(start, end)
        rows = view.stored_kpis(by, [kpi.id for kpi in chosen], asset) if window == view.span else None
        if rows is None and window:
            periods = Periods.cut(view.site, *window, by)
            rows = evaluate(view.frame(*window), periods, chosen, asset)
        elif not rows and not window:
            rows = without_readings(view.site, chosen, asset)
        return view.results(rows or [])


def catalogue(
    context: Context, caller: Caller, site: str, *, ids: Sequence[str] = (), asset: str | None = None
) -> Results[Applicability]:
    """Whether each KPI applies to the site and its assets, and if not, what would unlock it."""
    with viewing(context, caller, site) as view:
        return view.results(applicability(view.site, select(ids), asset))


def choices(context: Context, caller: Caller, site: str) -> dict[str, list[tuple[str, str | None]]]:
    """The KPIs and the duration curves that the site's series allow, each with its asset."""
    with viewing(context, caller, site) as view:
        frame = view.frame(0, view.site.step_length)
        applying = [(kpi.id, asset) for kpi, asset, _ in bind_all(frame, None, None)]
        return {"kpis": applying, "curves": [(name, asset) for name, asset in applying if name in CURVES]}
