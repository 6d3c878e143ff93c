"""The route for each series' totals."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output, Window
from pilotwatch.charts.series_totals import SeriesTotal
from pilotwatch.kpis.periods import By
from pilotwatch.rows import Results, columns
from pilotwatch.services.readers import totals as service

router = APIRouter(tags=["Readings"])


class TotalsQuery(Output, Window):
    series: list[str] = Field([], description="Separated by commas. Default: all.")
    by: By = "total"


@router.get(
    "/sites/{site}/totals",
    summary="Each series by period: the total of a flow, the mean of a level",
    response_model=Results[SeriesTotal],
)
def totals(site: str, query: Annotated[TotalsQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.totals(context, caller, site, **query.chosen)
    return query.figures("totals", answer, columns(SeriesTotal), answer["results"])
