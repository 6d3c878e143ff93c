"""Routes that take readings, and return them or their totals."""

from dataclasses import asdict, dataclass
from typing import Annotated, Literal

from fastapi import Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response
from pydantic import Field

from pilotwatch import limits
from pilotwatch.api.bodies import FILE, body_file, described, is_small
from pilotwatch.api.dependencies import AppContext, Caller, Sender
from pilotwatch.api.errors import Problem
from pilotwatch.api.figures import Export, FigureRouter
from pilotwatch.api.queries import SeriesQuery, Strict
from pilotwatch.charts.series_totals import SeriesTotal
from pilotwatch.errors import InvalidInput
from pilotwatch.formats import readings_export
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.json_readings import json_body
from pilotwatch.kpis.periods import By
from pilotwatch.rows import Results, columns
from pilotwatch.services import access
from pilotwatch.services.gateways import files, ingest
from pilotwatch.services.gateways.receipts import Receipt
from pilotwatch.services.readers import readings, series
from pilotwatch.site.fields import Name

router = FigureRouter(tags=["Readings"])

_EXAMPLE = {"readings": [{"series": "pv", "time": "2026-01-05T10:00:00Z", "value": 1.2}]}
_CONTENT = {
    "application/json": {"schema": {"type": "object"}, "example": _EXAMPLE},
    "text/csv": {"schema": {"type": "string"}, "example": "time,pv\n2026-01-05 11:00,1.2\n"},
}


class IngestQuery(Strict):
    series: str | None = Field(None, description="The series of the first column of measured values")
    map: list[str] = Field([], description="KEY=COLUMN; repeatable")
    timezone: str | None = Field(None, description="Of times without an offset. Default: the site's.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    first_hour: int | None = Field(None, ge=0, le=1)
    year: int | None = Field(None, description="The year in which to place a typical-year EPW file")
    filename: Name | None = Field(None, description="For the record of imports. With it, JSON is recorded too.")
    dry_run: bool = Field(False, description="Store nothing, and show what was understood")

    def options(self) -> ReadOptions:
        return ReadOptions(
            columns=files.column_map(self.map), **self.model_dump(exclude={"map", "filename", "dry_run"})
        )


class ReadingsQuery(SeriesQuery):
    limit: int = Field(50_000, ge=1, le=200_000, description="Readings in one page of JSON")
    cursor: str | None = Field(None, description="The `next` of the page before")


class TotalsQuery(SeriesQuery):
    by: By = "total"


@dataclass(kw_only=True)
class Refusal(Receipt):
    """None of the readings could be used."""

    detail: str


@router.post(
    "/sites/{site}/readings",
    summary="Store JSON readings or a table",
    response_model=Receipt,
    responses={422: {"model": Refusal | Problem}},
    openapi_extra=described(_CONTENT | FILE),
)
async def post_readings(
    site: str, query: Annotated[IngestQuery, Query()], request: Request, context: AppContext, caller: Sender
) -> Response:
    if not is_small(request):
        await ingest.check_access(context, caller, site)
    content_type = request.headers.get("content-type", "")
    if content_type.startswith("multipart/"):
        raise InvalidInput("send the file itself as the body, not a form: curl --data-binary @FILE")
    options = query.options()
    dry_run = query.dry_run or request.query_params.get("dry_run") == ""

    async with body_file(request, limits.BATCH_BYTES if "json" in content_type else limits.TABLE_BYTES) as file:
        is_post = not (dry_run or query.filename or caller.user_id)  # other JSON is an import, as every table is
        if is_post and (body := json_body(file)):
            receipt = await ingest.ingest_async(context, caller, site, ingest.as_json(body, options))
        else:
            caller = await run_in_threadpool(access.confirmed, context, caller)
            receipt = await run_in_threadpool(
                files.ingest_file, context, caller, site, file, options, dry_run=dry_run, filename=query.filename
            )
    answer = vars(receipt) | {"errors": list(map(asdict, receipt.errors))}
    if receipt.refusal:
        return JSONResponse({"detail": receipt.refusal} | answer, 422)
    return JSONResponse(answer)


@router.get(
    "/sites/{site}/readings",
    summary="Readings as stored; JSON is paged, a table is whole",
    response_model=readings.ReadingsPage,
)
def get_readings(site: str, query: Annotated[ReadingsQuery, Query()], context: AppContext, caller: Caller) -> Response:
    chosen = query.model_dump(include={"series", "start", "end"})
    credit = readings.credit(context, caller, site, query.series)
    if query.format == "json":
        page = readings.readings_page(context, caller, site, **chosen, cursor=query.cursor, limit=query.limit)
        return JSONResponse(page | {"credit": credit} if credit else page)
    found = readings.all_readings(context, caller, site, **chosen)
    return query.download(f"{site}-readings", readings_export.to_table(found, query.format, query.decimal, credit))


@router.figures("/totals", "Each series by period: the total of a flow, the mean of a level", series.totals)
def totals(query: TotalsQuery, answer: Results[SeriesTotal]) -> Export:
    return "totals", columns(SeriesTotal), answer["results"]
