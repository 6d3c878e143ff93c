"""Signing in and out, passwords, and one-time links. Plain forms, so password managers work."""

import re
from collections.abc import Callable
from typing import Any

import flask
from werkzeug import Response

from pilotwatch.errors import InvalidInput, NotSignedIn, PilotwatchError
from pilotwatch.services import access
from pilotwatch.services.people import accounts, links
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets.plain_page import plain_page

pages = flask.Blueprint("accounts", __name__)


def _sent(name: str) -> str:
    return flask.request.form.get(name, "")


def _form(title: str, submit: Callable[[], Response], **shown: Any) -> Response:
    if flask.request.method != "POST":
        return plain_page(title, **shown)
    try:
        return submit()
    except PilotwatchError as error:
        return plain_page(title, error, **shown)


@pages.errorhandler(PilotwatchError)
def _dead_end(error: PilotwatchError) -> Response:
    return plain_page("This didn't work", error)


def _signed_in(session: str, response: Response | None = None) -> Response:
    wanted = flask.request.args.get("next", "")
    response = response or flask.redirect(wanted if re.fullmatch(r"/[a-z][!-~]*", wanted) else "/", 303)
    secure = flask.request.is_secure or (context().settings.public_url or "").startswith("https:")
    lasts = accounts.SESSION_LASTS
    response.set_cookie(access.SESSION_COOKIE, session, max_age=lasts, httponly=True, samesite="Lax", secure=secure)
    return response


@pages.route("/sign-in", methods=["GET", "POST"])
def sign_in() -> Response:
    def submit() -> Response:
        return _signed_in(accounts.sign_in(context(), email=_sent("email"), password=_sent("password")))

    return _form("Sign in", submit, asks=("email", "password", "forgot"), button="Sign in")


@pages.route("/setup", methods=["GET", "POST"])
def setup() -> Response:
    def submit() -> Response:
        key = flask.request.args.get("key", "")
        session = accounts.create_first_admin(context(), key=key, email=_sent("email"), password=_sent("password"))
        return _signed_in(session)

    if not accounts.needs_setup(context()):
        raise NotSignedIn("there is already an administrator, who can invite you")
    return _form("Create the first administrator", submit, asks=("email", "new"), button="Create and sign in")


@pages.route("/welcome", methods=["GET", "POST"])
def welcome() -> Response:
    def submit() -> Response:
        return _signed_in(links.redeem(context(), key=key, password=_sent("password")))

    key = flask.request.args.get("key", "")
    offer = links.offer(context(), key)
    if offer.role is None:
        return _form("Choose a new password", submit, asks=("who", "new"), email=offer.email, button="Save and sign in")
    text = f"You are invited to be a {offer.role} of {offer.site}." if offer.site else "You are invited to administer."
    asks = ("who", "password", "forgot") if offer.has_account else ("who", "new")
    return _form("Welcome to Pilotwatch", submit, text=text, asks=asks, email=offer.email, button="Accept and sign in")


@pages.route("/forgot", methods=["GET", "POST"])
def forgot() -> Response:
    def submit() -> Response:
        links.mail_reset(context(), email=_sent("email"))
        return plain_page("Check your e-mail", text="If that address has an account, a link is on its way to it.")

    if not links.can_mail_resets(context()):
        return plain_page("Forgotten password", text="Ask your site's leader or an administrator for a reset link.")
    return _form("Forgotten password", submit, asks=("email",), button="Send me a link")


@pages.route("/password", methods=["GET", "POST"])
def password() -> Response:
    def submit() -> Response:
        if _sent("password") != _sent("again"):
            raise InvalidInput("the new password and its repetition differ")
        session = accounts.change_password(context(), caller(), current=_sent("current"), password=_sent("password"))
        return _signed_in(session, plain_page("Password changed", text="You are signed out everywhere else."))

    if caller().user_id is None:
        return flask.redirect("/sign-in?next=/password", 303)
    asks = ("who", "current", "new", "again")
    return _form("Change your password", submit, asks=asks, email=caller().name, button="Change password")


@pages.post("/sign-out")
def sign_out() -> Response:
    accounts.sign_out(context(), flask.request.cookies.get(access.SESSION_COOKIE, ""))
    response = flask.redirect("/", 303)
    response.delete_cookie(access.SESSION_COOKIE)
    return response
