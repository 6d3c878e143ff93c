"""The web application: the API, with the dashboard behind every other path."""

from importlib.metadata import version
from itertools import chain
from typing import Any

from fastapi import FastAPI, Request
from fastapi_offline import FastAPIOffline
from starlette.types import ASGIApp

from pilotwatch.api import (
    charts,
    comparison,
    entries,
    errors,
    exports,
    flexibility,
    influx,
    kpis,
    loads,
    monitoring,
    packages,
    plant,
    portfolio,
    quality,
    ratings,
    readings,
    removals,
    sites,
    weather,
)
from pilotwatch.api.protection import BrowserProtection
from pilotwatch.api.queries import XLSX
from pilotwatch.errors import NotFound
from pilotwatch.services.context import Context

PREFIX = "/api/v1"
_TABLES = {"text/csv": {"schema": {"type": "string"}}, XLSX: {"schema": {"type": "string", "format": "binary"}}}


async def unknown_route(request: Request) -> None:
    raise NotFound(f"there is no route {request.method} {request.url.path[:200]}; {PREFIX}/docs lists them all")


def _with_tables(document: dict[str, Any]) -> dict[str, Any]:
    """Every route that has `format` also answers as CSV and as a workbook."""
    for operation in chain.from_iterable(path.values() for path in document["paths"].values()):
        if any(parameter["name"] == "format" for parameter in operation.get("parameters", ())):
            operation["responses"]["200"]["content"] |= _TABLES
    return document


def create_app(context: Context, dashboard: ASGIApp | None = None) -> FastAPI:
    app = FastAPIOffline(
        title="Pilotwatch",
        version=version("pilotwatch"),
        openapi_url=f"{PREFIX}/openapi.json",
        docs_url=f"{PREFIX}/docs",
        redoc_url=None,
        exception_handlers=dict.fromkeys(errors.HANDLED, errors.answer),
        static_url=f"{PREFIX}/docs-assets",
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.openapi = lambda: _with_tables(FastAPI.openapi(app))  # type: ignore[method-assign]
    app.state.context = context
    app.add_middleware(BrowserProtection, public_url=context.settings.public_url)
    app.include_router(influx.router)  # gateways' routes come first, since each route is tried in turn
    results = (kpis, loads, comparison, flexibility, ratings, quality, exports, packages, charts, plant, portfolio)
    for routes in (readings, entries, sites, weather, removals, *results):
        app.include_router(routes.router, prefix=PREFIX, responses=errors.RESPONSES)
    app.include_router(monitoring.router)
    methods = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"]
    for path in ("/api", "/api/{rest:path}"):
        app.add_api_route(path, unknown_route, methods=methods, include_in_schema=False)
    if dashboard is not None:
        app.mount("/", dashboard)
    return app
