"""Routes over all the sites that the caller may see."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse, Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output, Window
from pilotwatch.baselines import comparison
from pilotwatch.kpis import engine
from pilotwatch.kpis.periods import By
from pilotwatch.services.readers import portfolio

router = APIRouter(prefix="/portfolio", tags=["Portfolio"])

_ORIGIN = ("site", "site_version")


class EveryComparison(Output):
    by: By = "total"
    kpi: list[str] = Field([], description="KPI ids, separated by commas. Default: those that apply.")

    @property
    def ids(self) -> list[str]:
        return ",".join(self.kpi).replace(",", " ").split()


class EveryKpi(EveryComparison, Window):
    pass


class BenchmarkQuery(Output):
    kpi: str = "final_energy"
    year: int | None = Field(None, ge=1990, le=2099, description="Default: each site's last 12 months.")


def _answer(query: Output, name: str, columns: Sequence[str], rows: list[engine.Row], key: str = "results") -> Response:
    return JSONResponse({key: rows}) if query.format == "json" else query.table(name, columns, rows)


@router.get("", summary="Each site's data health and targets; JSON adds its headline KPIs")
def health(query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    shown = (*portfolio.HEALTH_COLUMNS, "headlines")
    rows = [{column: row[column] for column in shown} for row in portfolio.portfolio(context, caller)]
    return _answer(query, "portfolio", portfolio.HEALTH_COLUMNS, rows, "sites")


@router.get("/kpis", summary="The KPIs of all sites in one table")
def every_kpi(query: Annotated[EveryKpi, Query()], context: AppContext, caller: Caller) -> Response:
    rows = portfolio.every_kpi(context, caller, start=query.start, end=query.end, by=query.by, ids=query.ids)
    return _answer(query, "portfolio-kpis", (*engine.COLUMNS, *_ORIGIN), rows)


@router.get("/comparison", summary="The comparisons of all sites in one table")
def every_comparison(query: Annotated[EveryComparison, Query()], context: AppContext, caller: Caller) -> Response:
    rows = portfolio.every_comparison(context, caller, by=query.by, ids=query.ids)
    return _answer(query, "portfolio-comparison", (*comparison.COLUMNS, *_ORIGIN), rows)


@router.get("/benchmark", summary="One KPI over a year at each site, per m² too")
def benchmark(query: Annotated[BenchmarkQuery, Query()], context: AppContext, caller: Caller) -> Response:
    rows = portfolio.benchmark(context, caller, kpi=query.kpi, year=query.year)
    return _answer(query, "benchmark", portfolio.BENCHMARK_COLUMNS, rows)
