"""KPIs: stored where the worker keeps them, else computed from the grid."""

from collections.abc import Sequence

from pilotwatch.charts.duration import CURVES
from pilotwatch.kpis.applicability import Applicability, applicability, without_readings
from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.engine import bind_all, evaluate
from pilotwatch.kpis.periods import By, Periods
from pilotwatch.kpis.rows import KpiRow
from pilotwatch.rows import Results
from pilotwatch.services.readers.views import SiteView, viewed


@viewed
def kpis(
    view: SiteView,
    *,
    start: str | None = None,
    end: str | None = None,
    by: By = "total",
    ids: Sequence[str] = (),
    asset: str | None = None,
) -> Results[KpiRow]:
    chosen, window = select(ids), view.window(start, end)
    rows = view.stored_kpis(by, [kpi.id for kpi in chosen], asset) if window == view.span else None
    if rows is None and window:
        periods = Periods.cut(view.site, *window, by)
        rows = evaluate(view.frame(*window), periods, chosen, asset)
    elif not rows and not window:
        rows = without_readings(view.site, chosen, asset)
    return view.results(rows or [])


@viewed
def catalogue(
    view: SiteView, *, ids: Sequence[str] = (), asset: str | None = None, applies: bool | None = None
) -> Results[Applicability]:
    """Whether each KPI applies to the site and its assets, and if not, what would unlock it."""
    return view.results(
        row for row in applicability(view.site, select(ids), asset) if applies in (None, row["applies"])
    )


@viewed
def choices(view: SiteView) -> dict[str, list[tuple[str, str | None]]]:
    """The KPIs and the duration curves that the site's series allow, each with its asset."""
    frame = view.frame(0, view.site.step_length)
    applying = [(kpi.id, asset) for kpi, asset, _ in bind_all(frame, None, None)]
    return {"kpis": applying, "curves": [(name, asset) for name, asset in applying if name in CURVES]}
