"""The web application: the API, with the dashboard behind every other path."""

from importlib.metadata import version

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse, Response
from fastapi_offline import FastAPIOffline
from starlette.types import ASGIApp

from pilotwatch.api import comparison, errors, exports, flexibility, influx, kpis, proposals, quality, readings, sites
from pilotwatch.api.dependencies import AppContext
from pilotwatch.api.protection import BrowserProtection
from pilotwatch.errors import NotFound, Unavailable
from pilotwatch.services import status
from pilotwatch.services.context import Context

PREFIX = "/api/v1"


def health(context: AppContext) -> Response:
    try:
        return JSONResponse(status.health(context))
    except Unavailable as error:
        return JSONResponse({"name": "pilotwatch", "status": "fail", "message": str(error)}, 503, errors.HEADERS[503])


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
        quality.router,
        exports.router,
    ):
        app.include_router(router, prefix=PREFIX)
    app.include_router(influx.router)
    app.add_api_route("/health", health, tags=["Operations"], summary="Whether readings can be stored")
    methods = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"]
    for path in ("/api", "/api/{rest:path}"):
        app.add_api_route(path, unknown_route, methods=methods, include_in_schema=False)
    if dashboard is not None:
        app.mount("/", dashboard)
    return app
