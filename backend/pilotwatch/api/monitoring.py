"""Routes for a monitor. Neither needs a token, and neither names a site."""

from fastapi import APIRouter
from fastapi.responses import JSONResponse, PlainTextResponse, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, Gauge, generate_latest

from pilotwatch.api import errors
from pilotwatch.api.dependencies import AppContext
from pilotwatch.errors import Unavailable
from pilotwatch.services.operators import operations
from pilotwatch.services.readers import mqtt, status

router = APIRouter(tags=["Operations"])


@router.get(
    "/health",
    summary="Whether readings can be stored, and whether results are stale",
    response_model=status.ServerHealth,
    responses={503: {"model": status.Check}},
)
def health(context: AppContext) -> Response:
    try:
        return JSONResponse(status.health(context))
    except Unavailable as error:
        return JSONResponse(
            status.Check(name="pilotwatch", status="fail", message=str(error)), 503, errors.HEADERS[503]
        )


@router.get("/metrics", summary="Gauges in Prometheus' text format", response_class=PlainTextResponse)
def metrics(context: AppContext) -> Response:
    try:
        gauges = operations.gauges(context) | mqtt.gauges(context)
    except Unavailable:
        gauges = {}
    gauges["database_up"] = ("Whether the database answers.", bool(gauges))
    registry = CollectorRegistry()
    for name, (meaning, value) in gauges.items():
        Gauge(name, meaning, namespace="pilotwatch", registry=registry).set(value)
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)
