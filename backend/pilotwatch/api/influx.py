"""InfluxDB's write API, which most gateways already speak. Their retries depend on these exact status codes."""

import base64
from typing import Any

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response

from pilotwatch import limits
from pilotwatch.api import errors
from pilotwatch.api.bodies import body_bytes, is_small
from pilotwatch.api.dependencies import AppContext
from pilotwatch.errors import InvalidInput, NotSignedIn, PilotwatchError
from pilotwatch.services import access, sites
from pilotwatch.services.context import Context
from pilotwatch.services.gateways import ingest

router = APIRouter(tags=["Gateways"])

_HEADERS = {"X-Influxdb-Version": "1.8-pilotwatch", "X-Influxdb-Build": "OSS"}
_CODES = {401: "unauthorized", 403: "forbidden", 404: "not found", 413: "request too large", 503: "unavailable"}
_BODY = {"required": True, "content": {"text/plain": {"schema": {"type": "string"}, "example": "pv value=1.2"}}}
_LISTED = 5


def _token(request: Request) -> str | None:
    scheme, _, credentials = request.headers.get("authorization", "").strip().partition(" ")
    credentials = credentials.strip()
    if scheme.lower() == "basic":
        try:
            credentials = base64.b64decode(credentials).decode().partition(":")[2]
        except ValueError:
            raise NotSignedIn("the Basic credentials can't be decoded; the password is the token") from None
    return credentials or request.query_params.get("p")


def _caller(context: Context, token: str | None) -> access.Caller:
    try:
        return access.identify(context, token=token)
    except NotSignedIn:
        if token is None or ":" not in token:
            raise
        return access.identify(context, token=token.partition(":")[2])  # Token user:T


def _refusal(status: int, message: str) -> Response:
    message = message.encode(errors="replace").decode()
    body = {"error": message, "code": _CODES.get(status, "invalid"), "message": message}
    return JSONResponse(body, status, _HEADERS | errors.HEADERS.get(status, {}))


async def _write(request: Request, context: Context, parameter: str, name: str, precision: str) -> Response:
    site = name.partition("/")[0]  # a bucket may be written as database/retention-policy
    try:
        if not site:
            raise InvalidInput(f"name the site's id in the `{parameter}` parameter")
        caller = await run_in_threadpool(_caller, context, _token(request))
        if not is_small(request):
            await run_in_threadpool(sites.get_site, context, caller, site, "post")
        body = await body_bytes(request, limits.BATCH_BYTES)
        receipt = await run_in_threadpool(ingest.ingest_lines, context, caller, site, body, precision or "ns")
    except PilotwatchError as error:
        status = errors.status_of(error)
        return _refusal(400 if status == 422 else status, str(error))
    if not receipt.rejected:
        return Response(status_code=204, headers=_HEADERS)
    faults = [f"line {e.row}{f' ({e.series})' if e.series else ''}: {e.message}" for e in receipt.errors[:_LISTED]]
    return _refusal(400, f"partial write: {'; '.join(faults)}; accepted={receipt.accepted} dropped={receipt.rejected}")


@router.post(
    "/api/v2/write", summary="Line protocol, as InfluxDB 2", status_code=204, openapi_extra={"requestBody": _BODY}
)
async def write_v2(request: Request, context: AppContext, bucket: str = "", precision: str = "") -> Response:
    return await _write(request, context, "bucket", bucket, precision)


@router.post("/write", summary="Line protocol, as InfluxDB 1", status_code=204, openapi_extra={"requestBody": _BODY})
async def write_v1(request: Request, context: AppContext, db: str = "", precision: str = "") -> Response:
    return await _write(request, context, "db", db, precision)


@router.head("/ping", include_in_schema=False)
@router.get("/ping", summary="For gateways that check before they write", status_code=204)
async def ping() -> Response:
    return Response(status_code=204, headers=_HEADERS)


@router.get("/query", include_in_schema=False)
@router.post("/query", summary="An empty result, for gateways that create their database at start")
async def query() -> dict[str, Any]:
    return {"results": [{"statement_id": 0}]}
