"""The form with which a leader declares an event, or removes one."""

from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from pilotwatch.errors import InvalidInput
from pilotwatch.services.readers import flexibility
from pilotwatch.site.model import Site
from pilotwatch.times import iso
from pilotwatch_dashboard.visitor import caller, context, site_file
from pilotwatch_dashboard.widgets import controls, parts, words
from pilotwatch_dashboard.widgets.wiring import acts

_FIELDS = ("from", "to", "direction", "recovery", "name")
_IDS = [f"declare-{name}" for name in _FIELDS]


def _declared(site: Site) -> dict[str, str]:
    labels = {}
    for event in sorted(site.events, key=site.span):
        start, end = (iso(instant, site.timezone) for instant in site.span(event))
        labels[f"{start}/{end}"] = " · ".join(filter(None, [words.between(start, end), event.direction, event.name]))
    return labels


def layout(site: Site) -> list[Component]:
    if not caller().may("edit", site):
        return []
    moment = {"inputProps": {"type": "datetime-local"}, "w": 225}
    fields = [
        dmc.TextInput(id="declare-from", label="From", **moment),
        dmc.TextInput(id="declare-to", label="To", **moment),
        controls.switch("declare-direction", "Asks for", {"down": "Less load", "up": "More load"}, None),
        dmc.TextInput(id="declare-recovery", label="Recovery", placeholder="optional: 3h", w=115),
        dmc.TextInput(id="declare-name", label="Name", placeholder="optional", w=120),
        controls.button("declare", "add", "Declare", primary=True),
    ]
    declared = controls.choice("declared", "Declared events", _declared(site), None, className="select")
    remove = controls.button("declare", "remove", "Remove")
    advice = f"Times are in {site.timezone}. Each change is saved as a new version of the site file."
    if site.flexibility.detect_events is None:
        advice += " Once an event is declared, steps in the signal are listed only if Set-up says to find them."
    removal = parts.bar(declared, remove, kind="left", id="declared-row", hidden=not site.events)
    form = [parts.dim(advice), parts.bar(*fields, kind="left"), removal, html.Div(id="declare-message")]
    return [parts.card("Declare an event", *form)]


@acts("declare", "declared.data", "declared.value", "declared-row.hidden", state=["declared", *_IDS], site="edit")
def change(site: Site, action: str, _: str, chosen: str | None, *values: str | None) -> tuple[Any, ...]:
    event = {field: str(value or "").strip() for field, value in zip(_FIELDS, values, strict=True)}
    if action == "remove":
        if not chosen:
            raise InvalidInput("choose the event to remove")
        start, _slash, end = str(chosen).partition("/")
        flexibility.remove_event(context(), caller(), site.id, start, end)
        done = "The event was removed."
    else:
        if not (event["from"] and event["to"]):
            raise InvalidInput("give the date and the time of both ends")
        flexibility.declare_event(context(), caller(), site.id, event)
        done = f"The event of {words.day(event['from'])} was declared."
    site = site_file(site.id)
    return controls.options(_declared(site)), None, not site.events, parts.notice(done)
