"""Routes that return results."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse, Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output, Window
from pilotwatch.baselines import comparison
from pilotwatch.flexibility import events
from pilotwatch.kpis import engine, reference
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.periods import By
from pilotwatch.services import figures
from pilotwatch.site.model import Method

router = APIRouter(tags=["Results"])

_CURVE_COLUMNS = ("hours", "value", "unit", "role", "asset", "from", "to", "coverage")


class Selection(Output):
    by: By = "total"
    kpi: list[str] = Field([], description="KPI ids, separated by commas. Default: those that apply.")
    asset: str | None = None

    @property
    def ids(self) -> list[str]:
        return [name.strip() for given in self.kpi for name in given.split(",") if name.strip()]


class KpiQuery(Selection, Window):
    pass


class ComparisonQuery(Selection):
    method: Method | None = Field(None, description="Try another baseline method without changing the site.")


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
    answer = figures.kpis(
        context, caller, site, start=query.start, end=query.end, by=query.by, ids=query.ids, asset=query.asset
    )
    return query.figures("kpis", answer, engine.COLUMNS, answer["results"])


@router.get("/sites/{site}/comparison", summary="Baseline, future and variation")
def compared(site: str, query: Annotated[ComparisonQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = figures.comparison(
        context, caller, site, by=query.by, ids=query.ids, asset=query.asset, method=query.method
    )
    return query.figures("comparison", answer, comparison.COLUMNS, answer["results"])


def _points(facts: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for hours, value in zip(facts["hours"], facts["values"], strict=True):
        yield {**facts, "hours": hours, "value": value}


@router.get("/sites/{site}/duration-curve", summary="A load-duration curve")
def duration_curve(site: str, query: Annotated[CurveQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = figures.load_duration(
        context, caller, site, role=query.role, asset=query.asset, start=query.start, end=query.end, points=query.points
    )
    return query.figures("duration-curve", answer, _CURVE_COLUMNS, _points(answer))


@router.get("/sites/{site}/comparison/duration-curve", summary="The baseline's and the future's duration curve")
def compared_curves(site: str, query: Annotated[CurveChoice, Query()], context: AppContext, caller: Caller) -> Response:
    answer = figures.compared_load_duration(
        context, caller, site, role=query.role, asset=query.asset, points=query.points
    )
    curves = [answer | answer[name] | {"scenario": name} for name in ("baseline", "future") if answer[name]]
    rows = (point for curve in curves for point in _points(curve))
    return query.figures("duration-curves", answer, ("scenario", *_CURVE_COLUMNS, "method"), rows)


@router.get("/sites/{site}/flexibility/events", summary="The step response of each event")
def flexibility_events(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    answer = figures.events(context, caller, site)
    return query.figures("events", answer, events.COLUMNS, answer["events"])


@router.get("/sites/{site}/flexibility/events/{number}", summary="One event, step by step")
def flexibility_event(
    site: str, number: int, query: Annotated[Output, Query()], context: AppContext, caller: Caller
) -> Response:
    answer = figures.event_steps(context, caller, site, number)
    rows = (step | {"unit": answer["unit"]} for step in answer["steps"])
    return query.figures(f"event-{number}", answer, (*events.STEP_COLUMNS, "unit"), rows)
