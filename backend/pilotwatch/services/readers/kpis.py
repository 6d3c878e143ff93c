"""KPIs: stored where the worker keeps them, else computed from the grid."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby

import numpy as np

from pilotwatch.charts.duration import CURVES
from pilotwatch.kpis.applicability import Applicability, applicability, without_readings
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import bind_all, evaluate
from pilotwatch.kpis.own import select_for
from pilotwatch.kpis.periods import By, Periods, last_year
from pilotwatch.kpis.rows import KpiRow
from pilotwatch.kpis.unlocking import NextMeters, next_meters
from pilotwatch.rows import Results
from pilotwatch.services.readers.views import SiteView, viewed
from pilotwatch.site.model import Site
from pilotwatch.times import DAY

_LEAD = 7 * DAY  # a period's first steps may depend on those before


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
    chosen, window = select_for(view.site, ids), view.window(start, end)
    rows = _of_whole_span(view, by, chosen, asset) if window == view.span else None
    if rows is None and window:
        periods = Periods.cut(view.site, *window, by)
        rows = evaluate(view.frame(*window), periods, chosen, asset)
    elif not rows and not window:
        rows = without_readings(view.site, chosen, asset)
    return view.results(rows or [])


def _of_whole_span(view: SiteView, by: By, chosen: Sequence[Kpi], asset: str | None) -> list[KpiRow] | None:
    """The stored rows, with only those periods computed anew that live readings have changed."""
    changed = view.changed_from
    rows = view.settled_rows(f"kpis/{by}", [kpi.id for kpi in chosen], asset)
    if rows is None or changed is None or view.span is None:
        return rows
    periods = Periods.cut(view.site, *view.span, by)
    closed = int(np.searchsorted(periods.edges[1:], changed, side="right"))
    if not closed:
        return None
    start = int(periods.edges[closed])
    still_open = replace(periods, edges=np.append(start - _LEAD, periods.edges[closed:]))
    fresh = evaluate(view.frame(start - _LEAD, view.span[1]), still_open, chosen, asset)
    old, new = _by_subject(rows), _by_subject(fresh)
    return [row for key in old for row in old[key][:closed] + new[key][1:]] if old.keys() == new.keys() else None


def _by_subject(rows: Sequence[KpiRow]) -> dict[tuple[str, str | None], list[KpiRow]]:
    return {key: list(its) for key, its in groupby(rows, lambda row: (row["kpi"], row["asset"]))}


@viewed
def of_last_year(view: SiteView, kpi: Kpi) -> Results[KpiRow]:
    """Over the twelve months up to the end of the data."""
    rows = view.stored_rows("kpis/last_year", [kpi.id])
    if rows is None and view.span:
        window = last_year(view.site, view.span[1])
        rows = evaluate(view.frame(*window), Periods.cut(view.site, *window, "total"), [kpi])
    return view.results(rows or [])


@viewed
def catalogue(
    view: SiteView, *, ids: Sequence[str] = (), asset: str | None = None, applies: bool | None = None
) -> Results[Applicability]:
    """Whether each KPI applies to the site and its assets, and if not, what would unlock it."""
    return view.results(
        row for row in applicability(view.site, select_for(view.site, ids), asset) if applies in (None, row["applies"])
    )


@viewed
def choices(view: SiteView) -> dict[str, list[tuple[str, str | None]]]:
    """The KPIs and the duration curves that the site's series allow, each with its asset."""
    frame = view.frame(0, view.site.step_length)
    applying = [(kpi.id, asset) for kpi, asset, _ in bind_all(frame, None, None)]
    return {"kpis": applying, "curves": [(name, asset) for name, asset in applying if name in CURVES]}


@viewed
def unlocking(view: SiteView) -> Results[NextMeters]:
    """Which further meter would give the most KPIs."""
    return view.results(_next_meters(view.site.model_dump_json(exclude_unset=True)))


@lru_cache(maxsize=64)
def _next_meters(site_file: str) -> list[NextMeters]:
    return next_meters(Site.model_validate_json(site_file))
