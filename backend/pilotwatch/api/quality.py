"""Routes for data quality and alerts."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output, Window
from pilotwatch.grid.quality import Flag, Gap
from pilotwatch.rows import columns
from pilotwatch.services.readers import quality
from pilotwatch.services.worker import alerts

router = APIRouter(tags=["Data quality"])

_PARTS = {"days": quality.Day, "gaps": Gap, "flags": Flag, "corrections": quality.Correction}


class QualityQuery(Output, Window):
    series: list[str] = Field([], description="Separated by commas. Default: all.")
    part: Literal["series", "days", "gaps", "flags", "corrections"] = Field(
        "series", alias="table", description="For CSV and xlsx"
    )


@router.get(
    "/sites/{site}/quality",
    summary="Coverage, gaps, flags, corrections and the electricity balance",
    response_model=quality.Quality,
)
def data_quality(site: str, query: Annotated[QualityQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = quality.data_quality(context, caller, site, **query.chosen)
    if query.part == "series":
        return query.figures("quality-series", answer, columns(quality.SeriesQuality, *_PARTS), answer["series"])
    rows = ({**part, "series": one["series"]} for one in answer["series"] for part in one[query.part])
    return query.figures(f"quality-{query.part}", answer, ("series", *columns(_PARTS[query.part])), rows)


@router.get(
    "/sites/{site}/alerts", summary="Meters that are or were silent, newest first", response_model=alerts.Alerts
)
def list_alerts(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    answer = alerts.list_alerts(context, caller, site)
    return query.figures("alerts", answer, alerts.COLUMNS, answer["alerts"])
