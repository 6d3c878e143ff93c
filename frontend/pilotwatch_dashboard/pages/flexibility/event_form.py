"""The form with which a leader declares an event, or removes one."""

from datetime import datetime
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, html, no_update
from dash.development.base_component import Component

from pilotwatch.errors import Conflict, InvalidInput, NotFound
from pilotwatch.services import sites
from pilotwatch.services.readers import flexibility
from pilotwatch.site.model import Site
from pilotwatch.times import iso
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import parts, words
from pilotwatch_dashboard.widgets.flexibility.text import title

_FIELDS = ("from", "to", "direction", "recovery", "name")


def _declared(site: Site) -> list[dict[str, str]]:
    options = []
    for event in sorted(site.events, key=site.span):
        start, end = (iso(instant, site.timezone) for instant in site.span(event))
        row = {"from": start, "to": end, "direction": event.direction, "name": event.name, "detected": False}
        options.append({"value": f"{start}/{end}", "label": title(row)})
    return list({option["value"]: option for option in options}.values())


def layout(site: Site) -> list[Component]:
    if not caller().may("edit", site):
        return []
    moment = {"inputProps": {"type": "datetime-local"}, "w": 225}
    fields = [
        dmc.TextInput(id="declare-from", label="From", **moment),
        dmc.TextInput(id="declare-to", label="To", **moment),
        parts.switch("declare-direction", "Asks for", {"down": "Less load", "up": "More load"}, None),
        dmc.TextInput(id="declare-recovery", label="Recovery", placeholder="optional: 3h", w=115),
        dmc.TextInput(id="declare-name", label="Name", placeholder="optional", w=120),
        html.Button("Declare", id="declare", className="button primary"),
    ]
    removal = [
        dmc.Select(id="declared", label="Declared events", data=_declared(site), className="select"),
        html.Button("Remove", id="undeclare", className="button"),
    ]
    advice = f"Times are in {site.timezone}. Each change is saved as a new version of the site file."
    if site.flexibility.detect_events is None:
        advice += " While any event is declared, steps in the signal are not listed, unless detect_events is set."
    content = [
        html.H2("Declare an event"),
        html.P(advice, className="dim"),
        html.Div(fields, className="controls declaring"),
        html.Div(removal, id="declared-row", className="controls declaring", hidden=not site.events),
        html.Div(id="declare-message"),
    ]
    return [html.Section(content, className="card")]


def change(_: int, __: int, site_id: str, chosen: str | None, *values: str | None) -> tuple[Any, ...]:
    event = {field: str(value or "").strip() for field, value in zip(_FIELDS, values, strict=True)}
    try:
        if ctx.triggered_id == "undeclare":
            if not chosen:
                raise InvalidInput("choose the event to remove")
            start, _slash, end = str(chosen).partition("/")
            flexibility.remove_event(context(), caller(), site_id, start, end)
            done = "The event was removed."
        else:
            if not (event["from"] and event["to"]):
                raise InvalidInput("give the date and the time of both ends")
            flexibility.declare_event(context(), caller(), site_id, event)
            done = f"The event of {words.day(datetime.fromisoformat(event['from']))} was declared."
    except (InvalidInput, Conflict, NotFound) as error:
        return parts.notice(words.sentence(str(error)), "warning"), no_update, no_update, no_update
    site = sites.get_site(context(), caller(), site_id, "edit").file
    return parts.notice(done), _declared(site), None, not site.events


def register(app: Dash) -> None:
    app.callback(
        [
            Output("declare-message", "children"),
            Output("declared", "data"),
            Output("declared", "value"),
            Output("declared-row", "hidden"),
        ],
        [Input("declare", "n_clicks"), Input("undeclare", "n_clicks")],
        [State("site", "data"), State("declared", "value"), *(State(f"declare-{name}", "value") for name in _FIELDS)],
        prevent_initial_call=True,
    )(change)
