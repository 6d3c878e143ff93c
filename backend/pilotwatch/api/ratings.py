"""Routes for the rating methods."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response

from pilotwatch import limits
from pilotwatch.api.bodies import body_bytes
from pilotwatch.api.dependencies import Caller
from pilotwatch.api.queries import Output
from pilotwatch.formats.json_readings import load_json
from pilotwatch.ratings import methods
from pilotwatch.ratings.method import COLUMNS as METHOD_COLUMNS
from pilotwatch.ratings.rating import COLUMNS as RATING_COLUMNS
from pilotwatch.services.readers import ratings as service

router = APIRouter(tags=["Ratings"])

_EXAMPLES = {name: {"summary": name, "value": method.example} for name, method in methods.METHODS.items()}
_BODY = {
    "required": True,
    "description": "The inputs, as the method's `input_schema` describes them",
    "content": {"application/json": {"schema": {"type": "object"}, "examples": _EXAMPLES}},
}


@router.get("/ratings", summary="The rating methods, each with its input schema and a worked example")
def list_ratings(query: Annotated[Output, Query()]) -> Response:
    rows = service.catalogue()
    return JSONResponse({"ratings": rows}) if query.format == "json" else query.table("ratings", METHOD_COLUMNS, rows)


@router.post("/ratings/{method}", summary="Compute a rating, without a site", openapi_extra={"requestBody": _BODY})
async def compute_rating(method: str, query: Annotated[Output, Query()], request: Request, caller: Caller) -> Response:
    service.check_may_rate(caller)
    found = methods.find(method)
    body = await body_bytes(request, limits.DOCUMENT_BYTES)

    def respond() -> Response:
        rating = service.rate(caller, method, load_json(body))
        if query.format == "json":
            return JSONResponse(found.answer(rating))
        return query.table(method, RATING_COLUMNS, rating.rows())

    return await run_in_threadpool(respond)
