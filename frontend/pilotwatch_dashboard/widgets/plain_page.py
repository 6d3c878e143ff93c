"""A page without Dash: a form, a message, or a refusal."""

from typing import Any

import flask
from werkzeug import Response

from pilotwatch.errors import Forbidden, Gone, NotFound, NotSignedIn, PilotwatchError, Throttled, Unavailable
from pilotwatch.services.people.accounts import SHORTEST_PASSWORD
from pilotwatch_dashboard.widgets import words

_STATUS = {NotSignedIn: 401, Forbidden: 403, NotFound: 404, Gone: 410, Throttled: 429, Unavailable: 503}


def plain_page(title: str, error: PilotwatchError | None = None, **shown: Any) -> Response:
    problem = words.sentence(str(error)) if error else None
    shown = {"email": flask.request.form.get("email", ""), "shortest": SHORTEST_PASSWORD} | shown
    page = flask.render_template("form.html", title=title, problem=problem, **shown)
    response = flask.make_response(page, _STATUS.get(type(error), 422) if error else 200)
    response.headers["Cache-Control"] = "no-store"
    return response
