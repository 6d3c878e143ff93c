"""Creating a site from a template."""

import re
from typing import Any

from dash import Dash, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from pilotwatch.errors import InvalidInput, PilotwatchError
from pilotwatch.formats.time_text import plain
from pilotwatch.services import access, sites
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls
from pilotwatch_dashboard.widgets.controls import timezones
from pilotwatch_dashboard.widgets.parts import Query

PATH = "/new"
NEEDS = "admin"


def _with(*types: str) -> dict[str, Any]:
    names = {kind: "CHP" if kind == "chp" else kind.replace("_", " ").capitalize() for kind in types}
    return {"assets": {kind: {"type": kind, "name": name} for kind, name in names.items()}}


# No series, since one that never gets readings would leave a gap in every sum. No prices or factors: they are local.
_TEMPLATES = {
    "building": ("Building, with or without PV", {}),
    "heat_pump": ("Heat pump", _with("heat_pump")),
    "thermal_storage": ("Heat pump and thermal store", _with("heat_pump", "thermal_storage")),
    "battery": ("PV and battery", _with("battery")),
    "chp": ("Cogeneration and boiler", _with("chp", "boiler")),
    "flexibility": ("Flexibility test, in 5-minute steps", {"step": "5min"}),
}
_NOT_COPIED = ("description", "public", "events")


def layout(query: Query) -> list[Component]:
    templates = {key: label for key, (label, _) in _TEMPLATES.items()}
    templates |= {f"copy:{one.file.id}": f"Like {one.file.title}" for one in sites.list_sites(context(), caller())}
    form = [
        html.H1("New site"),
        controls.text("new-name", "Name"),
        controls.choice("new-timezone", "Time zone", timezones(), None, placeholder="Type a city, such as Zurich"),
        controls.text("new-currency", "Currency", "EUR"),
        controls.choice("new-template", "Template", templates, "building"),
        html.Div(id="new-message"),
        controls.button("new", "create", "Create site", primary=True),
        html.P("Next, you drop a meter file. Everything here can be changed later.", className="dim"),
    ]
    return [html.Div(form, className="card new-site"), dcc.Location(id="new-address", refresh="callback-nav")]


def _template(choice: str) -> dict[str, Any]:
    if not choice.startswith("copy:"):
        return dict(_TEMPLATES.get(choice, _TEMPLATES["building"])[1])
    document = sites.get_site(context(), caller(), choice.removeprefix("copy:")).file.document()
    for series in document.get("series", {}).values():
        series.pop("exclude", None)
    return {key: value for key, value in document.items() if key not in _NOT_COPIED}


def _free_id(name: str) -> str:
    base = re.sub(r"[^a-z0-9]+", "-", plain(name).lower()).strip("-")[:50] or "site"
    taken = {site.file.id for site in sites.list_sites(context(), caller())}
    return next(key for n in range(1, len(taken) + 2) if (key := base if n == 1 else f"{base}-{n}") not in taken)


def create(_: Any, name: str | None, timezone: str | None, currency: str | None, template: str) -> tuple[Any, Any]:
    controls.pressed()
    name, currency = (name or "").strip(), (currency or "").strip().upper()
    try:
        access.require_admin(caller())
        if not name or not timezone:
            raise InvalidInput("give the site a name and a time zone")
        if not re.fullmatch("[A-Z]{3}", currency):
            raise InvalidInput("write the currency as three letters, such as EUR or CHF")
        site_id = _free_id(name)
        document = _template(template) | {"id": site_id, "name": name, "timezone": timezone, "currency": currency}
        sites.save_site(context(), caller(), site_id, document, replaces_version=0)
    except PilotwatchError as error:
        return no_update, controls.problem(error)
    return f"/sites/{site_id}/setup", None


def register(app: Dash) -> None:
    app.callback(
        [Output("new-address", "href"), Output("new-message", "children")],
        controls.buttons_of("new"),
        [State(f"new-{name}", "value") for name in ("name", "timezone", "currency", "template")],
        prevent_initial_call=True,
    )(create)
