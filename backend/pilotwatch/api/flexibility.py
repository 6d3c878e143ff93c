"""Routes for flexibility."""

from itertools import repeat
from typing import Annotated, BinaryIO, Literal

from fastapi import Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response
from pydantic import Field

from pilotwatch.api.bodies import FILE, body_file, described
from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.figures import Export, FigureRouter
from pilotwatch.api.queries import Output, WindowQuery
from pilotwatch.errors import InvalidInput
from pilotwatch.flexibility import average, balance, events
from pilotwatch.flexibility.rows import BalanceStep, Curves
from pilotwatch.flexibility.worksheet import SheetAnswer, SheetOptions, Unit
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.rows import columns
from pilotwatch.services.access import require_known
from pilotwatch.services.readers import flexibility as service
from pilotwatch.services.readers.flexibility import Averages, Events, OneEvent, Savings, SiteFunction

router = FigureRouter(tags=["Flexibility"])

_EXAMPLE = "reference (kW),flexible (kW),cost\n4,4,0.1\n4,1,0.3\n4,6,0.1\n"
_BODY = described({"text/csv": {"schema": {"type": "string"}, "example": _EXAMPLE}, **FILE})
_COLUMN = "A column's name, or its number from 1. Default: found by the headers, else by their order."


class EvaluatedSheet(SheetAnswer):
    steps: list[BalanceStep]


class SavingsQuery(WindowQuery):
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


@router.figures("/flexibility/events", "The step response of each event", service.events)
def flexibility_events(query: WindowQuery, answer: Events) -> Export:
    return "events", events.COLUMNS, answer["events"]


@router.get("/sites/{site}/flexibility/events/{number}", summary="One event, step by step", response_model=OneEvent)
def flexibility_event(
    site: str, number: int, query: Annotated[Output, Query()], context: AppContext, caller: Caller
) -> Response:
    answer = service.event_steps(context, caller, site, number)
    return query.figures(f"event-{number}", answer, events.STEP_COLUMNS, answer["steps"])


@router.figures("/flexibility/average", "The step response averaged over events, for each direction", service.averages)
def flexibility_average(query: WindowQuery, answer: Averages) -> Export:
    rows = (step for one in answer["averages"] for step in one["steps"])
    return "average-event", average.STEP_COLUMNS, rows


@router.figures("/flexibility/function", "The load's response to a rise of the signal by one unit", service.function)
def flexibility_function(query: WindowQuery, answer: SiteFunction) -> Export:
    curves = zip(answer["hours"], answer["response"], answer["lower"], answer["upper"], repeat(answer["unit"]))
    keys = (*columns(Curves), "unit")
    return "flexibility-function", keys, (dict(zip(keys, row, strict=True)) for row in curves)


@router.figures("/flexibility/savings", "Both loads weighted by the signal, and the savings", service.savings)
def flexibility_savings(query: SavingsQuery, answer: Savings) -> Export:
    return "savings", *balance.with_units(answer, answer["steps"])


@router.post(
    "/flexibility/worksheet",
    summary="Evaluate a table of reference load, flexible load and cost, without a site",
    response_model=EvaluatedSheet,
    openapi_extra=_BODY,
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
        output = Output(format=query.format, decimal=query.decimal or "point")
        return output.table("worksheet", *balance.with_units(sheet.facts, sheet.balance.rows()))

    async with body_file(request, service.WORKSHEET_BYTES) as body:
        return await run_in_threadpool(respond, body)
