"""The context and the caller of the request in hand. Every callback is a route of its own, so each one asks."""

import flask

from pilotwatch.services import access, sites
from pilotwatch.services.context import Context
from pilotwatch.site.model import Site


def context() -> Context:
    found: Context = flask.current_app.config["CONTEXT"]
    return found


def caller() -> access.Caller:
    if "caller" not in flask.g:
        scheme, _, token = flask.request.headers.get("Authorization", "").partition(" ")
        session = flask.request.cookies.get(access.SESSION_COOKIE)
        flask.g.caller = access.identify(
            context(), token=token if scheme.lower() == "bearer" else None, session=session
        )
    found: access.Caller = flask.g.caller
    return found


def site_file(site_id: str, action: access.Action = "view") -> Site:
    return sites.get_site(context(), caller(), site_id, action).file


def server_address() -> str:
    """Where the visitor finds this server, for links and snippets."""
    return (context().settings.public_url or flask.request.host_url).rstrip("/")
