"""Routes over all the sites that the caller may see."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import Field
from typing_extensions import TypedDict

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import ComparedWindow, Output, Window
from pilotwatch.formats.export import newest_last
from pilotwatch.kpis.periods import By
from pilotwatch.rows import Table, columns
from pilotwatch.services.readers import portfolio

router = APIRouter(prefix="/portfolio", tags=["Portfolio"])


class Every(Output):
    by: By = "total"
    kpi: list[str] = Field([], description="KPI ids, separated by commas. Default: those that apply.")

    @property
    def ids(self) -> list[str]:
        return ",".join(self.kpi).replace(",", " ").split()


class EveryKpi(Every, Window):
    pass


class EveryComparison(Every, ComparedWindow):
    pass


class BenchmarkQuery(Output):
    kpi: str = "final_energy"
    year: int | None = Field(None, ge=1990, le=2099, description="Default: each site's last 12 months.")


class Sites(TypedDict):
    sites: list[portfolio.Health]


@router.get("", summary="Each site's data health and targets; JSON adds its headline KPIs", response_model=Sites)
def health(query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    shown = columns(portfolio.Health, "headlines", "kpis")
    return query.listing("portfolio", "sites", shown, portfolio.portfolio(context, caller))


@router.get("/kpis", summary="The KPIs of all sites in one table", response_model=Table[portfolio.SiteKpi])
def every_kpi(query: Annotated[EveryKpi, Query()], context: AppContext, caller: Caller) -> Response:
    rows = portfolio.every_kpi(context, caller, start=query.start, end=query.end, by=query.by, ids=query.ids)
    return query.listing("portfolio-kpis", "results", columns(portfolio.SiteKpi), rows)


@router.get(
    "/comparison", summary="The comparisons of all sites in one table", response_model=Table[portfolio.SiteComparison]
)
def every_comparison(query: Annotated[EveryComparison, Query()], context: AppContext, caller: Caller) -> Response:
    chosen = query.model_dump(include={"by", "start", "end", "against"})
    rows = portfolio.every_comparison(context, caller, ids=query.ids, **chosen)
    return query.listing("portfolio-comparison", "results", newest_last(columns(portfolio.SiteComparison)), rows)


@router.get(
    "/benchmark", summary="One KPI over a year at each site, per m² too", response_model=Table[portfolio.Benchmark]
)
def benchmark(query: Annotated[BenchmarkQuery, Query()], context: AppContext, caller: Caller) -> Response:
    rows = portfolio.benchmark(context, caller, kpi=query.kpi, year=query.year)
    return query.listing("benchmark", "results", columns(portfolio.Benchmark), rows)
