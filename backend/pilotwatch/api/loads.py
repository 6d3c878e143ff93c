"""Routes for duration curves and load figures."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output, Window
from pilotwatch.rows import (
    Results,
    columns,
)
from pilotwatch.services.readers import loads

router = APIRouter(prefix="/sites/{site}", tags=["Loads"])

_CURVE_COLUMNS = ("hours", "value", "unit", "role", "asset", "from", "to", "coverage")
_Figures = Results[loads.LoadRow]


class LoadChoice(Output):
    role: str = Field("electricity_demand", description="An energy role, or net_export")
    asset: str | None = None


class LoadQuery(LoadChoice, Window):
    pass


class CurveChoice(LoadChoice):
    points: int = Field(2000, ge=2, le=1_000_000)


class CurveQuery(CurveChoice, Window):
    pass


def _points(curve: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for hours, value in zip(curve["hours"], curve["values"], strict=True):
        yield {**curve, "hours": hours, "value": value}


@router.get("/duration-curve", summary="A load-duration curve", response_model=loads.MeasuredCurve)
def duration_curve(site: str, query: Annotated[CurveQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = loads.load_duration(context, caller, site, **query.chosen)
    return query.figures("duration-curve", answer, _CURVE_COLUMNS, _points(answer))


@router.get("/comparison/duration-curve", summary="Those of baseline and future", response_model=loads.ComparedCurves)
def compared_curves(site: str, query: Annotated[CurveChoice, Query()], context: AppContext, caller: Caller) -> Response:
    answer = loads.compared_load_duration(context, caller, site, **query.chosen)
    curves = {"baseline": answer["baseline"], "future": answer["future"]}
    rows = (row for name, curve in curves.items() if curve for row in _points({**answer, **curve, "scenario": name}))
    return query.figures("duration-curves", answer, ("scenario", *_CURVE_COLUMNS, "method"), rows)


@router.get("/load-figures", summary="Peak, base load and full-load hours", response_model=_Figures)
def load_figures(site: str, query: Annotated[LoadQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = loads.load_figures(context, caller, site, **query.chosen)
    return query.figures("load-figures", answer, columns(loads.LoadRow), answer["results"])


@router.get("/comparison/load-figures", summary="Those of baseline and future", response_model=_Figures)
def compared_loads(site: str, query: Annotated[LoadChoice, Query()], context: AppContext, caller: Caller) -> Response:
    answer = loads.compared_load_figures(context, caller, site, **query.chosen)
    return query.figures("load-figures", answer, columns(loads.LoadRow), answer["results"])
