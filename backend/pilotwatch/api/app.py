"""The web application: the API, with the dashboard behind every other path."""

from importlib.metadata import version

from fastapi import FastAPI, Request
from fastapi_offline import FastAPIOffline
from starlette.types import ASGIApp

from pilotwatch.api import (
    charts,
    comparison,
    errors,
    exports,
    flexibility,
    influx,
    kpis,
    monitoring,
    portfolio,
    proposals,
    quality,
    ratings,
    readings,
    sites,
    totals,
)
from pilotwatch.api.protection import BrowserProtection
from pilotwatch.errors import NotFound
from pilotwatch.services.context import Context

PREFIX = "/api/v1"


async def unknown_route(request: Request) -> None:
    raise NotFound(f"there is no route {request.method} {request.url.path[:200]}; {PREFIX}/docs lists them all")


def create_app(context: Context, dashboard: ASGIApp | None = None) -> FastAPI:
    app = FastAPIOffline(
        title="Pilotwatch",
        version=version("pilotwatch"),
        openapi_url=f"{PREFIX}/openapi.json",
        docs_url=f"{PREFIX}/docs",
        redoc_url=None,
        static_url=f"{PREFIX}/docs-assets",
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.context = context
    errors.install(app)
    app.add_middleware(BrowserProtection, public_url=context.settings.public_url)
    for router in (
        readings.router,
        sites.router,
        proposals.router,
        kpis.router,
        comparison.router,
        flexibility.router,
        ratings.router,
        quality.router,
        totals.router,
        exports.router,
        charts.router,
        portfolio.router,
    ):
        app.include_router(router, prefix=PREFIX)
    app.include_router(influx.router)
    app.include_router(monitoring.router)
    methods = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"]
    for path in ("/api", "/api/{rest:path}"):
        app.add_api_route(path, unknown_route, methods=methods, include_in_schema=False)
    if dashboard is not None:
        app.mount("/", dashboard)
    return app
