"""The Dash app. It runs on Flask, in threads, so that a slow page never holds up the API's event loop."""

import gzip
from functools import lru_cache
from typing import Any, cast

import flask
from a2wsgi import WSGIMiddleware
from dash import Dash, _dash_renderer, ctx, set_props
from starlette.types import ASGIApp

from pilotwatch import limits
from pilotwatch.errors import PilotwatchError
from pilotwatch.services.context import Context
from pilotwatch_dashboard.shell import frame, sign_in
from pilotwatch_dashboard.widgets import parts, words

_POLICY = (
    "default-src 'self'; script-src 'self' {hashes}; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "font-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/icon.svg">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def _show(error: Exception) -> None:
    """An error meant for the user appears beside the page, which stays as it is. The next tick clears its own."""
    if not isinstance(error, PilotwatchError):
        raise error
    text = words.sentence(str(error))
    if ctx.triggered_id == "tick":
        set_props("freshness", {"children": parts.notice(text, "warning")})
    else:
        set_props("problem-text", {"children": text})
        set_props("problem", {"hidden": False})


@lru_cache(maxsize=32)
def _packed(script: bytes) -> bytes:
    """7 MB become 2."""
    return gzip.compress(script, 3)


def create_dash(context: Context) -> Dash:
    _dash_renderer._set_react_version("19.2.4")  # dash-mantine-components needs it
    server = flask.Flask(__name__, static_folder=None)
    server.config.update(CONTEXT=context, MAX_CONTENT_LENGTH=limits.DOCUMENT_BYTES)
    server.register_blueprint(sign_in.pages)
    app = Dash(
        __name__,
        server=cast("Any", server),
        title="Pilotwatch",
        update_title="",
        index_string=_PAGE,
        suppress_callback_exceptions=True,
        on_error=_show,
        enable_mcp=False,
        add_log_handler=False,
    )
    app.layout = frame.layout()
    frame.register(app)
    policy = _POLICY.format(hashes=" ".join(app.csp_hashes()))

    @server.after_request
    def restrict(response: flask.Response) -> flask.Response:
        response.headers["Content-Security-Policy"] = policy
        is_script = flask.request.path.startswith("/_dash-component-suites/") and response.status_code == 200
        if is_script and flask.request.accept_encodings["gzip"]:
            response.set_data(_packed(response.get_data()))
            response.headers.update({"Content-Encoding": "gzip", "Vary": "Accept-Encoding"})
        return response

    return app


def create_dashboard(context: Context) -> ASGIApp:
    return cast("ASGIApp", WSGIMiddleware(create_dash(context).server, workers=8))
