"""Routes for data quality and alerts."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output, Window
from pilotwatch.services.readers import quality
from pilotwatch.services.worker import alerts

router = APIRouter(tags=["Data quality"])

_TABLES = {
    "series": quality.SERIES_COLUMNS,
    "days": quality.DAY_COLUMNS,
    "gaps": quality.GAP_COLUMNS,
    "flags": quality.FLAG_COLUMNS,
    "corrections": quality.CORRECTION_COLUMNS,
}


class QualityQuery(Output, Window):
    series: list[str] = Field([], description="Separated by commas. Default: all.")
    part: Literal["series", "days", "gaps", "flags", "corrections"] = Field(
        "series", alias="table", description="For CSV and xlsx"
    )


@router.get("/sites/{site}/quality", summary="Coverage, gaps, flags, corrections and the electricity balance")
def data_quality(site: str, query: Annotated[QualityQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = quality.data_quality(context, caller, site, series=query.series, start=query.start, end=query.end)
    rows = answer["series"]
    if query.part != "series":
        rows = (part | {"series": one["series"]} for one in answer["series"] for part in one[query.part])
    return query.figures(f"quality-{query.part}", answer, _TABLES[query.part], rows)


@router.get(
    "/sites/{site}/alerts", summary="Meters that are or were silent, newest first", response_model=alerts.Alerts
)
def list_alerts(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    answer = alerts.list_alerts(context, caller, site)
    return query.figures("alerts", answer, alerts.COLUMNS, answer["alerts"])
