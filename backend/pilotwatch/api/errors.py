"""Every error is JSON, with its cause in `detail`."""

import errno
from typing import Any, NotRequired

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic_core import ErrorDetails
from starlette.requests import ClientDisconnect
from typing_extensions import TypedDict

from pilotwatch import errors


class Problem(TypedDict):
    """The cause and, where there is one, the remedy."""

    detail: str
    option: NotRequired[str]  # of a file, the one that would settle it


RESPONSES: dict[int | str, dict[str, Any]] = {"4XX": {"model": Problem}, "5XX": {"model": Problem}}
_STATUS: dict[type[Exception], int] = {
    errors.NotSignedIn: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.Gone: 410,
    errors.TooLarge: 413,
    errors.InvalidInput: 422,
    errors.Throttled: 429,
    errors.Unavailable: 503,
}
# Starlette logs and raises again what only `Exception` catches.
HANDLED = (errors.PilotwatchError, ClientDisconnect, RequestValidationError, Exception)
HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "900"}, 503: {"Retry-After": "5"}}


def status_of(error: Exception) -> int:
    return next((status for kind, status in _STATUS.items() if isinstance(error, kind)), 400)


async def answer(_: Request, error: Exception) -> JSONResponse:
    status, detail = 500, "something went wrong on the server; its log has the cause"
    if isinstance(error, RequestValidationError):
        status, detail = 422, "\n".join(map(_sentence, error.errors()[:10]))
    elif isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        status, detail = 503, "the server's disk is full; try again when its operator has made room"
    elif isinstance(error, errors.PilotwatchError | ClientDisconnect):
        status, detail = status_of(error), str(error)
    problem = Problem(detail=detail.encode(errors="replace").decode())
    if isinstance(error, errors.InvalidInput) and error.option:
        problem["option"] = error.option
    return JSONResponse(problem, status, HEADERS.get(status))


def _sentence(problem: ErrorDetails) -> str:
    where, message = ".".join(map(str, problem["loc"][1:])), problem["msg"].removeprefix("Value error, ")
    return f"{where}: {message}" if where else message
