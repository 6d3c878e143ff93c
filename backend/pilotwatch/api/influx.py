"""InfluxDB's write API, which most gateways already speak. Their retries depend on these exact status codes."""

import base64

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse, Response
from typing_extensions import TypedDict

from pilotwatch import limits
from pilotwatch.api import errors
from pilotwatch.api.bodies import body_bytes, is_small
from pilotwatch.api.dependencies import AppContext, gateway
from pilotwatch.errors import InvalidInput, NotSignedIn, PilotwatchError
from pilotwatch.services import access
from pilotwatch.services.context import Context
from pilotwatch.services.gateways import ingest

_HEADERS = {"X-Influxdb-Version": "1.8-pilotwatch", "X-Influxdb-Build": "OSS"}
_CODES = {401: "unauthorized", 403: "forbidden", 404: "not found", 413: "request too large", 503: "unavailable"}
_LINES = {"text/plain": {"schema": {"type": "string"}, "example": "pv value=1.2"}}
_BODY = {"requestBody": {"required": True, "content": _LINES}}
_LISTED = 5


class InfluxError(TypedDict):
    """InfluxDB 1's clients read `error`, and those of 2 `code` and `message`."""

    error: str
    code: str
    message: str


class Statement(TypedDict):
    statement_id: int


class Statements(TypedDict):
    results: list[Statement]


router = APIRouter(
    tags=["Gateways"], responses={key: {"model": InfluxError | errors.Problem} for key in errors.RESPONSES}
)


def _token(request: Request, context: Context) -> str | None:
    scheme, _, credentials = request.headers.get("authorization", "").strip().partition(" ")
    credentials = credentials.strip()
    if scheme.lower() == "basic":
        try:
            credentials = base64.b64decode(credentials).decode().partition(":")[2]
        except ValueError:
            raise NotSignedIn("the Basic credentials can't be decoded; the password is the token") from None
    token = credentials or request.query_params.get("p")
    if token and ":" in token and not access.administrator(context, token):
        return token.partition(":")[2]  # Token user:T
    return token


def _refusal(status: int, message: str) -> Response:
    message = message.encode(errors="replace").decode()
    body = InfluxError(error=message, code=_CODES.get(status, "invalid"), message=message)
    return JSONResponse(body, status, _HEADERS | errors.HEADERS.get(status, {}))


@router.post("/api/v2/write", summary="Line protocol, as InfluxDB 2", status_code=204, openapi_extra=_BODY)
@router.post("/write", summary="Line protocol, as InfluxDB 1", status_code=204, openapi_extra=_BODY)
async def write(request: Request, context: AppContext, bucket: str = "", db: str = "", precision: str = "") -> Response:
    parameter, name = ("bucket", bucket) if request.url.path.endswith("/v2/write") else ("db", db)
    site = name.partition("/")[0]  # a bucket may be written as database/retention-policy
    try:
        if not site:
            raise InvalidInput(f"name the site's id in the `{parameter}` parameter")
        async with gateway(context, _token(request, context)) as caller:
            if not is_small(request):
                await ingest.check_access(context, caller, site)
            body = ingest.as_lines(await body_bytes(request, limits.BATCH_BYTES), precision or "ns")
            receipt = await ingest.ingest_async(context, caller, site, body)
    except PilotwatchError as error:
        status = errors.status_of(error)
        return _refusal(400 if status == 422 else status, str(error))
    if not receipt.rejected:
        return Response(status_code=204, headers=_HEADERS)
    faults = [f"line {e.row}{f' ({e.series})' if e.series else ''}: {e.message}" for e in receipt.errors[:_LISTED]]
    return _refusal(400, f"partial write: {'; '.join(faults)}; accepted={receipt.accepted} dropped={receipt.rejected}")


@router.head("/ping", include_in_schema=False)
@router.get("/ping", summary="For gateways that check before they write", status_code=204)
async def ping() -> Response:
    return Response(status_code=204, headers=_HEADERS)


@router.get("/query", include_in_schema=False)
@router.post("/query", summary="An empty result, for gateways that create their database at start")
async def query() -> Statements:
    return {"results": [{"statement_id": 0}]}
