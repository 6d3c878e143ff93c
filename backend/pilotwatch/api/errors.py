"""Every error is JSON, with its cause in `detail`."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.requests import ClientDisconnect

from pilotwatch import errors

_STATUS: dict[type[Exception], int] = {
    errors.NotSignedIn: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.TooLarge: 413,
    errors.InvalidInput: 422,
    errors.Throttled: 429,
    errors.Unavailable: 503,
}
HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "900"}, 503: {"Retry-After": "5"}}


def status_of(error: Exception) -> int:
    return next((status for kind, status in _STATUS.items() if isinstance(error, kind)), 400)


def _answer(status: int, detail: str) -> JSONResponse:
    printable = detail.encode(errors="replace").decode()
    return JSONResponse({"detail": printable}, status, HEADERS.get(status))


async def _ours(_: Request, error: Exception) -> JSONResponse:
    return _answer(status_of(error), str(error))


async def _invalid(_: Request, error: Exception) -> JSONResponse:
    assert isinstance(error, RequestValidationError)
    problems = []
    for problem in error.errors()[:10]:
        where = ".".join(str(part) for part in problem["loc"][1:])
        message = problem["msg"].removeprefix("Value error, ")
        problems.append(f"{where}: {message}" if where else message)
    return _answer(422, "\n".join(problems))


async def _unexpected(_: Request, __: Exception) -> JSONResponse:
    return _answer(500, "something went wrong on the server; its log has the cause")


def install(app: FastAPI) -> None:
    app.add_exception_handler(errors.PilotwatchError, _ours)
    app.add_exception_handler(ClientDisconnect, _ours)
    app.add_exception_handler(RequestValidationError, _invalid)
    app.add_exception_handler(Exception, _unexpected)
