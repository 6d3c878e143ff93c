"""Routes for a monitor. Neither needs a token, and neither names a site."""

from fastapi import APIRouter
from fastapi.responses import JSONResponse, PlainTextResponse, Response

from pilotwatch.api import errors
from pilotwatch.api.dependencies import AppContext
from pilotwatch.errors import Unavailable
from pilotwatch.services.operators import operations
from pilotwatch.services.readers import status

router = APIRouter(tags=["Operations"])


@router.get("/health", summary="Whether readings can be stored, and whether results are stale")
def health(context: AppContext) -> Response:
    try:
        return JSONResponse(status.health(context))
    except Unavailable as error:
        return JSONResponse({"name": "pilotwatch", "status": "fail", "message": str(error)}, 503, errors.HEADERS[503])


@router.get("/metrics", summary="Gauges in Prometheus' text format", response_class=PlainTextResponse)
def metrics(context: AppContext) -> Response:
    try:
        gauges = operations.gauges(context)
    except Unavailable:
        gauges = {}
    gauges["database_up"] = ("Whether the database answers.", int(bool(gauges)))
    lines = [
        f"# HELP pilotwatch_{name} {meaning}\n# TYPE pilotwatch_{name} gauge\npilotwatch_{name} {value}\n"
        for name, (meaning, value) in gauges.items()
    ]
    return PlainTextResponse("".join(lines), media_type="text/plain; version=0.0.4")
