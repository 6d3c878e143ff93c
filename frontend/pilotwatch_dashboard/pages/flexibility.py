"""The step response of each declared event."""

from datetime import datetime
from typing import Any

from dash import Dash, Input, Output, State, html
from dash.development.base_component import Component

from pilotwatch.services import flexibility, sites
from pilotwatch.site.model import Site
from pilotwatch.times import HOUR
from pilotwatch_dashboard import parts, words
from pilotwatch_dashboard.parts import Query, Row
from pilotwatch_dashboard.step_response import step_response
from pilotwatch_dashboard.visitor import caller, context

TAB = (50, "/flexibility", "Flexibility")

_FIGURES = {
    "tau": ("τ", "h", "from the event's start to the first response above 10 % of Δ"),
    "delta": ("Δ", "kW", "the largest response during the event"),
    "alpha": ("α", "h", "from the first response to the largest"),
    "beta": ("β", "h", "the time with a response above 10 % of Δ"),
    "a": ("A", "kWh", "the energy moved in the direction asked for"),
    "b": ("B", "kWh", "the energy moved against it: the rebound"),
}
_EXAMPLE = "events:\n  - {from: 2026-08-26T13:00, to: 2026-08-26T18:00, direction: down}"


def _title(event: Row) -> str:
    start, end = datetime.fromisoformat(event["from"]), datetime.fromisoformat(event["to"])
    until = f"{end:%H:%M}" if end.date() == start.date() else f"{words.day(end)}, {end:%H:%M}"
    return " · ".join(
        filter(None, [f"{words.day(start)}, {start:%H:%M} to {until}", event["direction"], event["name"]])
    )


def layout(site: Site, query: Query) -> list[Component]:
    events = flexibility.events(context(), caller(), site.id)["events"]
    if not events:
        advice = "Declare an event in the site file, and give one series the role reference_load:"
        return [parts.empty("No flexibility events yet", advice, html.Pre(_EXAMPLE))]
    downloads = [
        parts.download("event-csv", "This event as CSV"),
        parts.download("events-csv", "All events as CSV", parts.csv_address(site.id, "flexibility/events")),
    ]
    controls = [
        parts.select("event", "Event", {str(event["number"]): _title(event) for event in events}, query.get("event")),
        html.Div(downloads, className="buttons"),
    ]
    key = [part for symbol, _, meaning in _FIGURES.values() for part in (html.Dt(symbol), html.Dd(meaning))]
    return [
        html.Div(controls, className="controls"),
        html.Div([html.Div(id="event-message"), parts.graph("event-graph")], className="card tall"),
        html.Div(id="event-table"),
        html.Div([html.H2("After IEA EBC Annex 67"), html.Dl(key)], className="card"),
    ]


def chart(number: str, _: int, site_id: str) -> tuple[Any, ...]:
    site = sites.get_site(context(), caller(), site_id).file
    answer = flexibility.event_steps(context(), caller(), site_id, int(number) if str(number).isdecimal() else 0)
    event = answer["event"]
    figure = step_response(event, answer["steps"], site.step_length / HOUR)
    csv = parts.csv_address(site_id, f"flexibility/events/{event['number']}")
    return figure, csv, [parts.notice(event["note"])] if event["note"] else []


def table(_: int, site_id: str) -> Component:
    rows = []
    for event in flexibility.events(context(), caller(), site_id)["events"]:
        name: list[Any] = [_title(event), *([html.Small(event["note"])] if event["note"] else [])]
        cells = [words.quantity(event[key], unit) for key, (_, unit, _) in _FIGURES.items()]
        rows.append(html.Tr([html.Th(name, scope="row"), *map(html.Td, [*cells, words.coverage(event["coverage"])])]))
    head = ["Event", *(symbol for symbol, _, _ in _FIGURES.values()), "Coverage"]
    return parts.table(head, [html.Tbody(rows)], "All events")


def register(app: Dash) -> None:
    app.callback(
        [Output("event-graph", "figure"), Output("event-csv", "href"), Output("event-message", "children")],
        [Input("event", "value"), Input("revision", "data")],
        State("site", "data"),
    )(chart)
    app.callback(Output("event-table", "children"), Input("revision", "data"), State("site", "data"))(table)
    parts.keep_in_address(app, {"event": "event"})
