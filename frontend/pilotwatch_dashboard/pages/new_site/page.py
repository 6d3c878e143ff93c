"""Creating a site from a template or a data package."""

import re
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from pilotwatch import limits
from pilotwatch.errors import InvalidInput
from pilotwatch.formats.time_text import plain
from pilotwatch.services import access, sites
from pilotwatch_dashboard.visitor import caller, context, site_file
from pilotwatch_dashboard.widgets import controls, parts, words
from pilotwatch_dashboard.widgets.controls import timezones
from pilotwatch_dashboard.widgets.wiring import Page, Query, acts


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
_NOT_COPIED = ("description", "public", "events", "logbook")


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
        parts.dim("Next, you drop a meter file. Everything here can be changed later."),
    ]
    cards = [html.Div(content, className="card new-site") for content in (form, _unpacking())]
    return [*cards, dcc.Location(id="new-address", refresh="callback-nav")]


def _unpacking() -> list[Component]:
    """assets/package.js does the rest."""
    limit: dict[str, Any] = {"data-mib": limits.PACKAGE_BYTES // limits.MIB}
    return [
        html.H2("Or import a data package"),
        controls.text("unpack-site", "Id of the new site", placeholder="As in the package"),
        html.Button("Choose the zip", id="unpack-choose", className="button", **limit),
        html.P(id="unpack-message", role="status", hidden=True),
        html.A("Open the site", id="unpack-open", className="button primary", hidden=True),
    ]


def _template(choice: str) -> dict[str, Any]:
    if not choice.startswith("copy:"):
        return dict(_TEMPLATES.get(choice, _TEMPLATES["building"])[1])
    document = site_file(choice.removeprefix("copy:")).document()
    for series in document.get("series", {}).values():
        series.pop("exclude", None)
    return {key: value for key, value in document.items() if key not in _NOT_COPIED}


@acts("new", "new-address.href", state=["new-name", "new-timezone", "new-currency", "new-template"])
def create(
    _: str, __: str, name: str | None, timezone: str | None, currency: str | None, template: str
) -> tuple[str, None]:
    access.require_admin(caller())
    name, currency = (name or "").strip(), (currency or "").strip().upper()
    if not name or not timezone:
        raise InvalidInput("give the site a name and a time zone")
    if not re.fullmatch("[A-Z]{3}", currency):
        raise InvalidInput("write the currency as three letters, such as EUR or CHF")
    base = re.sub(r"[^a-z0-9]+", "-", plain(name).lower()).strip("-")[:50] or "site"
    taken = {site.file.id for site in sites.list_sites(context(), caller(), archived=None)}
    site_id = words.free_name(base, "-", taken)
    document = _template(template) | {"id": site_id, "name": name, "timezone": timezone, "currency": currency}
    sites.save_site(context(), caller(), site_id, document, replaces_version=0)
    return f"/sites/{site_id}/setup", None


PAGE = Page("/new", None, layout, [create], admin_only=True)
