"""Routes for values that a person types."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends
from fastapi.responses import JSONResponse, Response
from pydantic import Field, StrictFloat, StrictStr
from typing_extensions import TypedDict

from pilotwatch.api.dependencies import AppContext, Caller, may_edit
from pilotwatch.api.errors import Problem
from pilotwatch.notes import NoteRow
from pilotwatch.services.leaders import entries
from pilotwatch.site.fields import Moment, Name, Section

router = APIRouter(tags=["Readings"], dependencies=[Depends(may_edit)])


class _Value(Section):
    series: Name
    value: Annotated[StrictFloat | StrictStr, Field(description="In the series' unit; text may have a decimal comma")]
    confirm: bool = Field(False, description="Store it though it is implausible")


class NewEntry(_Value):
    time: Moment | None = Field(None, description="Local, unless it has an offset. Default: now.")
    start: Moment | None = Field(None, alias="from", description="Of a bill")
    end: Moment | None = Field(None, alias="to", description="Not included")


class NewCorrection(_Value):
    time: Moment = Field(description="Of the stored reading")


class Questions(TypedDict):
    """Nothing was stored."""

    detail: str
    questions: list[NoteRow]


_ANSWERS: dict[str, Any] = {"response_model": entries.Entered, "responses": {409: {"model": Questions | Problem}}}


def _enter(context: AppContext, caller: Caller, site: str, **entry: Any) -> Response:
    try:
        return JSONResponse(entries.enter(context, caller, site, **entry))
    except entries.Unconfirmed as asked:
        return JSONResponse(Questions(detail=str(asked), questions=asked.questions), 409)


@router.post("/sites/{site}/entries", summary="Store one meter reading or bill, if it is plausible", **_ANSWERS)
def post_entry(site: str, entry: NewEntry, context: AppContext, caller: Caller) -> Response:
    return _enter(context, caller, site, **dict(entry))


@router.post("/sites/{site}/corrections", summary="Correct one stored value, if the new one is plausible", **_ANSWERS)
def post_correction(site: str, entry: NewCorrection, context: AppContext, caller: Caller) -> Response:
    return _enter(context, caller, site, **dict(entry), corrects=True)
