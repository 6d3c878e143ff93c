"""Routes for the rating methods."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response
from pydantic_core import to_jsonable_python
from typing_extensions import TypedDict

from pilotwatch import limits
from pilotwatch.api.bodies import body_bytes, described
from pilotwatch.api.dependencies import Caller
from pilotwatch.api.queries import Output
from pilotwatch.formats.json_readings import load_json
from pilotwatch.ratings import methods
from pilotwatch.ratings.method import Description, MethodRow, RatingAnswer
from pilotwatch.ratings.rating import COLUMNS
from pilotwatch.rows import columns
from pilotwatch.services.access import require_known
from pilotwatch.services.readers import ratings as service

router = APIRouter(tags=["Ratings"])

_EXAMPLES = {name: {"summary": name, "value": method.example} for name, method in methods.METHODS.items()}
_BODY = described(
    {"application/json": {"schema": {"type": "object"}, "examples": _EXAMPLES}},
    description="The inputs, as the method's `input_schema` describes them",
)


class Methods(TypedDict):
    ratings: list[Description]


@router.get(
    "/ratings", summary="The rating methods, each with its input schema and a worked example", response_model=Methods
)
def list_ratings(query: Annotated[Output, Query()]) -> Response:
    return query.listing("ratings", "ratings", columns(MethodRow), to_jsonable_python(service.catalogue()))


@router.post(
    "/ratings/{method}", summary="Compute a rating, without a site", response_model=RatingAnswer, openapi_extra=_BODY
)
async def compute_rating(method: str, query: Annotated[Output, Query()], request: Request, caller: Caller) -> Response:
    require_known(caller, "compute a rating")
    found = methods.find(method)
    body = await body_bytes(request, limits.DOCUMENT_BYTES)

    def respond() -> Response:
        rating = service.rate(caller, method, load_json(body))
        if query.format == "json":
            return JSONResponse(to_jsonable_python(found.answer(rating)))
        return query.table(method, COLUMNS, rating.rows())

    return await run_in_threadpool(respond)
