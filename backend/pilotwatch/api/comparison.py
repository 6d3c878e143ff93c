"""Routes that set the baseline against the future."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.kpis import CURVE_COLUMNS, CurveChoice, Selection, curve_points
from pilotwatch.baselines.comparison import COLUMNS
from pilotwatch.services import comparison as service
from pilotwatch.site.periods import Method

router = APIRouter(tags=["Comparison"])


class ComparisonQuery(Selection):
    method: Method | None = Field(None, description="Try another baseline method without changing the site.")


@router.get("/sites/{site}/comparison", summary="Baseline, future and variation")
def compared(site: str, query: Annotated[ComparisonQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.comparison(
        context, caller, site, by=query.by, ids=query.ids, asset=query.asset, method=query.method
    )
    return query.figures("comparison", answer, COLUMNS, answer["results"])


@router.get("/sites/{site}/comparison/duration-curve", summary="The baseline's and the future's duration curve")
def compared_curves(site: str, query: Annotated[CurveChoice, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.compared_load_duration(
        context, caller, site, role=query.role, asset=query.asset, points=query.points
    )
    curves = [answer | answer[name] | {"scenario": name} for name in ("baseline", "future") if answer[name]]
    rows = (point for curve in curves for point in curve_points(curve))
    return query.figures("duration-curves", answer, ("scenario", *CURVE_COLUMNS, "method"), rows)
