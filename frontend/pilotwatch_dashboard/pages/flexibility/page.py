"""A site's events with their step responses and savings, its flexibility function, and its flexibility KPIs."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.services.readers import flexibility, kpis
from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages.flexibility import event_form
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import parts
from pilotwatch_dashboard.widgets.flexibility import text as text
from pilotwatch_dashboard.widgets.flexibility.charts import BLANK, POINTS, function_chart, savings_chart
from pilotwatch_dashboard.widgets.flexibility.step_response import step_response
from pilotwatch_dashboard.widgets.parts import Query

TAB = (50, "/flexibility", "Flexibility")

_NO_EVENTS = (
    "An event is a time in which the site was asked to use less, or more. Steps in a price or penalty series are "
    "found by themselves, and a leader of the site can declare others on this page. The load's own meter is enough: "
    "without a reference_load series, the reference is estimated from other days."
)


def layout(site: Site, query: Query) -> list[Component]:
    """Every part is there from the start and is only hidden, so that new readings reset no zoom and no form."""
    chooser = dmc.Select(
        id="event",
        label="Event",
        value=query.get("event"),
        data=[],
        allowDeselect=False,
        maxDropdownHeight=360,
        className="select wide",
    )
    downloads = [
        parts.download("event-csv", "This event as CSV"),
        parts.download("events-csv", "All events as CSV", parts.csv_address(site.id, "flexibility/events")),
    ]
    events = [
        html.Div([chooser, html.Div(downloads, className="buttons")], className="controls"),
        html.Div([html.Div(id="event-message"), parts.graph("event-graph")], className="card tall"),
        html.Div(id="event-table", className="event-list"),
    ]
    has_reference = any(series.role == "reference_load" for series in site.series.values())
    scopes = {"event": "This event"} | ({"all": "All readings"} if has_reference else {})
    elsewhere = html.P(
        ["Results of a simulation need no site: ", dcc.Link("evaluate a worksheet", href="/worksheet"), "."]
    )
    return [
        html.Div(
            parts.empty("No flexibility events yet", _NO_EVENTS, html.Div(id="why-no-events"), elsewhere),
            id="no-events",
            hidden=True,
        ),
        html.Div(events, id="events", hidden=True),
        text.section(
            "Signal, loads and savings",
            [parts.switch("savings-scope", "Over", scopes, query.get("over")), parts.download("savings-csv")],
            html.Div(id="savings-message"),
            html.Div(parts.graph("savings-graph"), id="savings-chart", className="tall"),
            id="savings",
            hidden=True,
        ),
        text.section(
            "Flexibility function",
            [parts.download("function-csv", href=parts.csv_address(site.id, "flexibility/function"))],
            html.Div(id="function-message"),
            html.Div(parts.graph("function-graph"), id="function-chart", hidden=True),
        ),
        html.Div(id="flexibility-kpis"),
        *event_form.layout(site),
        text.key(),
    ]


def event_list(_: int, site_id: str, chosen: str | None) -> tuple[Any, ...]:
    overview = flexibility.events(context(), caller(), site_id)
    choices = text.choices(overview)
    options = [{"value": value, "label": label} for value, label in choices.items()]
    value = no_update if chosen in choices else text.first_choice(overview)
    return text.event_table(overview), options, value, not choices, bool(choices), text.notices(overview["note"])


def _number(chosen: object) -> int | None:
    return int(chosen) if isinstance(chosen, str) and chosen.isdecimal() and len(chosen) < 9 else None


def event_chart(chosen: str | None, _: int, site_id: str) -> tuple[Any, ...]:
    if number := _number(chosen):
        answer = flexibility.event_steps(context(), caller(), site_id, number)
        csv = parts.csv_address(site_id, f"flexibility/events/{number}")
        return step_response(answer["event"], answer["steps"]), csv, text.verdict(answer["event"], answer["estimates"])
    for average in flexibility.averages(context(), caller(), site_id)["averages"]:
        if average["direction"] == chosen:
            csv = parts.csv_address(site_id, "flexibility/average")
            return step_response(average, average["steps"]), csv, text.verdict(average)
    return BLANK, None, []


def savings(chosen: str | None, scope: str, _: int, site_id: str) -> tuple[Any, ...]:
    """An average has no savings of its own, so all readings stand in for it."""
    number = _number(chosen) if scope == "event" else None
    answer = flexibility.savings(context(), caller(), site_id, event=number, points=POINTS)
    if not any(step["reference"] is not None for step in answer["steps"]):
        return BLANK, None, text.notices("There is no reference load to compare with here."), True, scope == "event"
    span = "From just before the event to the end of its recovery." if number else "Over all readings."
    message = [html.P(span, className="dim"), *text.notices(answer["note"]), text.indicators(answer)]
    if answer["savings"] is None:
        message += text.notices("Savings need a price or penalty for the same steps.")
    view = answer["steps"][0]["time"] if number else "all"
    figure = savings_chart(answer, answer["steps"], view, "Hours since the event began" if number else None)
    return figure, parts.csv_address(site_id, "flexibility/savings", event=number), message, figure is BLANK, False


def function(_: int, site_id: str) -> tuple[Any, ...]:
    answer = flexibility.function(context(), caller(), site_id)
    return function_chart(answer), text.function_summary(answer), not answer["hours"], not answer["hours"]


def site_kpis(_: int, site_id: str) -> list[Component]:
    rows = [
        row
        for row in kpis.kpis(context(), caller(), site_id)["results"]
        if CATALOGUE[row["kpi"]].group == "Flexibility"
    ]
    if not rows:
        return []
    csv = parts.csv_address(site_id, "kpis", kpi=",".join(row["kpi"] for row in rows))
    tiles = html.Div(text.kpi_headlines(rows), className="headlines compact")
    return [text.section("KPIs over all readings", [parts.download("flexibility-kpis-csv", href=csv)], tiles)]


def _outputs(*names: str) -> list[Output]:
    return [Output(identifier, prop) for identifier, prop in (name.split(".") for name in names)]


def register(app: Dash) -> None:
    revision, site, event = Input("revision", "data"), State("site", "data"), Input("event", "value")
    app.callback(
        _outputs(
            "event-table.children",
            "event.data",
            "event.value",
            "events.hidden",
            "no-events.hidden",
            "why-no-events.children",
        ),
        revision,
        [site, State("event", "value")],
    )(event_list)
    app.callback(_outputs("event-graph.figure", "event-csv.href", "event-message.children"), [event, revision], site)(
        event_chart
    )
    app.callback(
        _outputs(
            "savings-graph.figure",
            "savings-csv.href",
            "savings-message.children",
            "savings-chart.hidden",
            "savings.hidden",
        ),
        [event, Input("savings-scope", "value"), revision],
        site,
    )(savings)
    app.callback(
        _outputs("function-graph.figure", "function-message.children", "function-chart.hidden", "function-csv.hidden"),
        revision,
        site,
    )(function)
    app.callback(Output("flexibility-kpis", "children"), revision, site)(site_kpis)
    event_form.register(app)
    parts.keep_in_address(app, {"event": "event", "over": "savings-scope"})
