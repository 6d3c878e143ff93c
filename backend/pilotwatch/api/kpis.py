"""Routes for the catalogue, KPIs and duration curves."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse, Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output, Window
from pilotwatch.kpis import applicability, engine, reference
from pilotwatch.kpis.catalogue import CATALOGUE, narrowed, select
from pilotwatch.kpis.frameworks import FRAMEWORKS
from pilotwatch.kpis.periods import By
from pilotwatch.services.readers import frameworks
from pilotwatch.services.readers import kpis as service

router = APIRouter(tags=["KPIs"])


CURVE_COLUMNS = ("hours", "value", "unit", "role", "asset", "from", "to", "coverage")


class Choice(Output):
    kpi: list[str] = Field([], description="KPI ids, separated by commas. Default: those that apply.")
    framework: str | None = Field(None, description=f"Only the KPIs of one of: {', '.join(FRAMEWORKS)}")
    code: str | None = Field(None, description="Only the KPIs with this code in their source, such as EN 2.1")

    @property
    def ids(self) -> list[str]:
        names = [name.strip() for given in self.kpi for name in given.split(",") if name.strip()]
        return [kpi.id for kpi in narrowed(select(names), self.framework, self.code)]


class Selection(Choice):
    by: By = "total"
    asset: str | None = None


class CatalogueQuery(Choice):
    asset: str | None = None
    applies: bool | None = Field(None, description="false: only the KPIs that lack an input")


class KpiQuery(Selection, Window):
    pass


class CurveChoice(Output):
    role: str = Field("electricity_demand", description="An energy role, or net_export")
    asset: str | None = None
    points: int = Field(2000, ge=2, le=1_000_000)


class CurveQuery(CurveChoice, Window):
    pass


@router.get("/kpis", summary="The KPI catalogue")
def catalogue(query: Annotated[Choice, Query()]) -> Response:
    rows = [reference.describe(CATALOGUE[name]) for name in query.ids or CATALOGUE]
    return JSONResponse({"kpis": rows}) if query.format == "json" else query.table("kpis", reference.COLUMNS, rows)


@router.get("/sites/{site}/kpis", summary="KPIs, in total or by period")
def kpis(site: str, query: Annotated[KpiQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.kpis(
        context, caller, site, start=query.start, end=query.end, by=query.by, ids=query.ids, asset=query.asset
    )
    return query.figures("kpis", answer, engine.COLUMNS, answer["results"])


@router.get("/sites/{site}/catalogue", summary="Which KPIs apply, and what would unlock the others")
def site_catalogue(
    site: str, query: Annotated[CatalogueQuery, Query()], context: AppContext, caller: Caller
) -> Response:
    answer = service.catalogue(context, caller, site, ids=query.ids, asset=query.asset)
    answer["results"] = [row for row in answer["results"] if query.applies in (None, row["applies"])]
    return query.figures("catalogue", answer, applicability.COLUMNS, answer["results"])


@router.get("/sites/{site}/frameworks/hystore", summary="HYSTORE's tables 5 to 7, row by row")
def hystore_tables(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    answer = frameworks.hystore_tables(context, caller, site)
    return query.figures("hystore", answer, frameworks.COLUMNS, answer["results"])


def curve_points(facts: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for hours, value in zip(facts["hours"], facts["values"], strict=True):
        yield {**facts, "hours": hours, "value": value}


@router.get("/sites/{site}/duration-curve", summary="A load-duration curve")
def duration_curve(site: str, query: Annotated[CurveQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.load_duration(
        context, caller, site, role=query.role, asset=query.asset, start=query.start, end=query.end, points=query.points
    )
    return query.figures("duration-curve", answer, CURVE_COLUMNS, curve_points(answer))
