"""Routes for the catalogue, KPIs and duration curves."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse, Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output, Window
from pilotwatch.kpis import engine, reference
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.periods import By
from pilotwatch.services import kpis as service

router = APIRouter(tags=["KPIs"])


CURVE_COLUMNS = ("hours", "value", "unit", "role", "asset", "from", "to", "coverage")


class Selection(Output):
    by: By = "total"
    kpi: list[str] = Field([], description="KPI ids, separated by commas. Default: those that apply.")
    asset: str | None = None

    @property
    def ids(self) -> list[str]:
        return [name.strip() for given in self.kpi for name in given.split(",") if name.strip()]


class KpiQuery(Selection, Window):
    pass


class CurveChoice(Output):
    role: str = Field("electricity_demand", description="An energy role, or net_export")
    asset: str | None = None
    points: int = Field(2000, ge=2, le=1_000_000)


class CurveQuery(CurveChoice, Window):
    pass


@router.get("/kpis", summary="The KPI catalogue")
def catalogue(query: Annotated[Output, Query()]) -> Response:
    rows = [reference.describe(kpi) for kpi in CATALOGUE.values()]
    return JSONResponse({"kpis": rows}) if query.format == "json" else query.table("kpis", reference.COLUMNS, rows)


@router.get("/sites/{site}/kpis", summary="KPIs, in total or by period")
def kpis(site: str, query: Annotated[KpiQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.kpis(
        context, caller, site, start=query.start, end=query.end, by=query.by, ids=query.ids, asset=query.asset
    )
    return query.figures("kpis", answer, engine.COLUMNS, answer["results"])


def curve_points(facts: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for hours, value in zip(facts["hours"], facts["values"], strict=True):
        yield {**facts, "hours": hours, "value": value}


@router.get("/sites/{site}/duration-curve", summary="A load-duration curve")
def duration_curve(site: str, query: Annotated[CurveQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.load_duration(
        context, caller, site, role=query.role, asset=query.asset, start=query.start, end=query.end, points=query.points
    )
    return query.figures("duration-curve", answer, CURVE_COLUMNS, curve_points(answer))
