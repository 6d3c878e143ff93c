"""Routes for flexibility."""

from itertools import repeat
from typing import Annotated, BinaryIO, Literal

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response
from pydantic import Field

from pilotwatch.api.bodies import body_file
from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output, Window
from pilotwatch.errors import InvalidInput
from pilotwatch.flexibility import average, balance, events
from pilotwatch.flexibility.rows import BalanceStep, Curves
from pilotwatch.flexibility.worksheet import SheetAnswer, SheetOptions, Unit
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.rows import columns
from pilotwatch.services.access import require_known
from pilotwatch.services.readers import flexibility as service
from pilotwatch.services.readers.flexibility import Averages, Events, OneEvent, Savings, SiteFunction

router = APIRouter(tags=["Flexibility"])
_of_site = APIRouter(prefix="/sites/{site}/flexibility")

_EXAMPLE = "reference (kW),flexible (kW),cost\n4,4,0.1\n4,1,0.3\n4,6,0.1\n"
_BODY = {
    "required": True,
    "content": {
        "text/csv": {"schema": {"type": "string"}, "example": _EXAMPLE},
        "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
    },
}
_COLUMN = "A column's name, or its number from 1. Default: found by the headers, else by their order."


class EvaluatedSheet(SheetAnswer):
    steps: list[BalanceStep]


class FunctionQuery(Output, Window):
    pass


class SavingsQuery(FunctionQuery):
    event: int | None = Field(None, description="An event's number, in place of `from` and `to`")
    points: int | None = Field(None, ge=100, description="Thin the steps out to about so many, keeping the peaks")


class WorksheetQuery(Output):
    unit: Unit | None = Field(None, description="Of both loads. Default: as the headers say, else kW.")
    step: str | None = Field(None, description="The length of a row or, if rows have times, the step to average to")
    reference: str | None = Field(None, description=_COLUMN)
    flexible: str | None = Field(None, description=_COLUMN)
    cost: str | None = Field(None, description=_COLUMN)
    stamp: Literal["start", "end"] = Field("start", description="Which end of its interval a row's date and time mark")
    timezone: str | None = Field(None, description="Of times without an offset, and of the answer. Default: UTC.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = Field(None, description="Of the file, and of a CSV answer")  # type: ignore[assignment]
    encoding: str | None = None
    sheet: str | None = None

    def options(self) -> SheetOptions:
        reading = ReadOptions(**self.model_dump(include={"timezone", "date_order", "decimal", "encoding", "sheet"}))
        own = self.model_dump(include={"unit", "step", "reference", "flexible", "cost", "stamp"})
        return SheetOptions(**own, reading=reading)


@_of_site.get("/events", summary="The step response of each event", response_model=Events)
def flexibility_events(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.events(context, caller, site)
    return query.figures("events", answer, events.COLUMNS, answer["events"])


@_of_site.get("/events/{number}", summary="One event, step by step", response_model=OneEvent)
def flexibility_event(
    site: str, number: int, query: Annotated[Output, Query()], context: AppContext, caller: Caller
) -> Response:
    answer = service.event_steps(context, caller, site, number)
    return query.figures(f"event-{number}", answer, events.STEP_COLUMNS, answer["steps"])


@_of_site.get("/average", summary="The step response averaged over events, for each direction", response_model=Averages)
def flexibility_average(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.averages(context, caller, site)
    rows = (step for one in answer["averages"] for step in one["steps"])
    return query.figures("average-event", answer, average.STEP_COLUMNS, rows)


@_of_site.get(
    "/function", summary="The load's response to a rise of the signal by one unit", response_model=SiteFunction
)
def flexibility_function(
    site: str, query: Annotated[FunctionQuery, Query()], context: AppContext, caller: Caller
) -> Response:
    answer = service.function(context, caller, site, **query.chosen)
    curves = zip(answer["hours"], answer["response"], answer["lower"], answer["upper"], repeat(answer["unit"]))
    keys = (*columns(Curves), "unit")
    return query.figures("flexibility-function", answer, keys, (dict(zip(keys, row, strict=True)) for row in curves))


@_of_site.get("/savings", summary="Both loads weighted by the signal, and the savings", response_model=Savings)
def flexibility_savings(
    site: str, query: Annotated[SavingsQuery, Query()], context: AppContext, caller: Caller
) -> Response:
    answer = service.savings(context, caller, site, **query.chosen)
    return query.figures("savings", answer, *balance.with_units(answer, answer["steps"]))


router.include_router(_of_site)


@router.post(
    "/flexibility/worksheet",
    summary="Evaluate a table of reference load, flexible load and cost, without a site",
    response_model=EvaluatedSheet,
    openapi_extra={"requestBody": _BODY},
)
async def flexibility_worksheet(
    query: Annotated[WorksheetQuery, Query()], request: Request, caller: Caller
) -> Response:
    require_known(caller, "evaluate a worksheet")
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise InvalidInput("send the file itself as the body, not a form: curl --data-binary @FILE")

    def respond(file: BinaryIO) -> Response:
        sheet = service.worksheet(caller, file, query.options())
        if query.format == "json":
            return JSONResponse({**sheet.answer(), "steps": list(sheet.balance.rows())})
        return query.table("worksheet", *balance.with_units(sheet.facts, sheet.balance.rows()))

    async with body_file(request, service.WORKSHEET_BYTES) as body:
        return await run_in_threadpool(respond, body)
