"""Signing in and out, and creating the first administrator. Plain forms, so password managers work."""

import re
from collections.abc import Callable

import flask
from werkzeug import Response

from pilotwatch.errors import NotSignedIn, PilotwatchError, Throttled, Unavailable
from pilotwatch.services import access, accounts
from pilotwatch_dashboard import words
from pilotwatch_dashboard.visitor import context

pages = flask.Blueprint("accounts", __name__)

_STATUS = {NotSignedIn: 401, Throttled: 429, Unavailable: 503}


def _form(setup: bool, start_session: Callable[[str, str], str]) -> Response:
    email, password = flask.request.form.get("email", ""), flask.request.form.get("password", "")
    problem, status = None, 200
    if flask.request.method == "POST":
        try:
            return _signed_in(start_session(email, password))
        except PilotwatchError as error:
            problem, status = words.sentence(str(error)), _STATUS.get(type(error), 422)
    shortest = accounts.SHORTEST_PASSWORD
    page = flask.render_template("sign_in.html", setup=setup, email=email, problem=problem, shortest=shortest)
    return flask.make_response(page, status)


def _signed_in(session: str) -> Response:
    wanted = flask.request.args.get("next", "")
    response = flask.redirect(wanted if re.fullmatch(r"/sites/[!-~]*", wanted) else "/", 303)
    secure = flask.request.is_secure or (context().settings.public_url or "").startswith("https:")
    lasts = accounts.SESSION_LASTS
    response.set_cookie(access.SESSION_COOKIE, session, max_age=lasts, httponly=True, samesite="Lax", secure=secure)
    return response


@pages.route("/sign-in", methods=["GET", "POST"])
def sign_in() -> Response:
    return _form(False, lambda email, password: accounts.sign_in(context(), email=email, password=password))


@pages.route("/setup", methods=["GET", "POST"])
def setup() -> Response:
    key = flask.request.args.get("key", "")
    return _form(
        True, lambda email, password: accounts.create_first_admin(context(), key=key, email=email, password=password)
    )


@pages.post("/sign-out")
def sign_out() -> Response:
    accounts.sign_out(context(), flask.request.cookies.get(access.SESSION_COOKIE, ""))
    response = flask.redirect("/", 303)
    response.delete_cookie(access.SESSION_COOKIE)
    return response
