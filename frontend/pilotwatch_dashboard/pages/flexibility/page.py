"""A site's events with their step responses and savings, its flexibility function, and its flexibility KPIs."""

from typing import Any

from dash import dcc, html, no_update
from dash.development.base_component import Component

from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.services.readers import flexibility, kpis
from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages.flexibility import event_form
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, logbook_marks, panels, parts
from pilotwatch_dashboard.widgets.flexibility import text as text
from pilotwatch_dashboard.widgets.flexibility.charts import POINTS, function_chart, savings_chart
from pilotwatch_dashboard.widgets.flexibility.step_response import step_response
from pilotwatch_dashboard.widgets.period import Period
from pilotwatch_dashboard.widgets.wiring import Query, Tab, draws, in_address

_NO_EVENTS = (
    "An event is a time in which the site was asked to use less, or more. Steps in a price or penalty series are "
    "found by themselves, and a leader of the site can declare others on this page. The load's own meter is enough: "
    "without a series for the reference load, it is estimated from other days."
)


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    """Every part is there from the start and is only hidden, so that new readings reset no zoom and no form."""
    chooser = controls.choice("event", "Event", {}, query.get("event"), className="select wide")
    every = parts.download("events-csv", "All events as CSV", period.csv("flexibility/events", _within(period)))
    has_reference = any(series.role == "reference_load" for series in site.series.values())
    scopes = {"event": "This event"} | ({"all": "The whole period"} if has_reference else {})
    scope = controls.switch("savings-scope", "Over", scopes, query.get("over"))
    worksheet = dcc.Link("evaluate a worksheet", href="/worksheet")
    elsewhere = html.P(["Results of a simulation need no site: ", worksheet, "."])
    none = parts.empty("No flexibility events in this period", _NO_EVENTS, html.Div(id="why-no-events"), elsewhere)
    return [
        html.Div(none, id="no-events", hidden=True),
        panels.panel("event", "Step response", chooser, every, csv="This event as CSV", hidden=True),
        html.Div(id="event-table", className="event-list"),
        panels.panel("savings", "Signal, loads and savings", scope, hidden=True),
        panels.panel("function", "Flexibility function"),
        html.Div(id="flexibility-kpis"),
        *event_form.layout(site),
        text.key(),
    ]


def _within(period: Period) -> dict[str, Any]:
    """Without a window, the study itself leaves out the time before the future, and says so."""
    return {} if period.preset == "all" else period.window


@draws("event-table", "event.data", "event.value", "no-events.hidden", "why-no-events", state=["event"])
def event_list(site: Site, period: Period, chosen: str | None) -> tuple[Any, ...]:
    overview = flexibility.events(context(), caller(), site.id, **_within(period))
    choices = text.choices(overview)
    value = no_update if chosen in choices else text.first_choice(overview)
    return text.event_table(overview), controls.options(choices), value, bool(choices), parts.notices(overview["note"])


def _number(chosen: object) -> int | None:
    return int(chosen) if isinstance(chosen, str) and chosen.isdecimal() and len(chosen) < 9 else None


@draws(*panels.outputs("event"), on=["event"])
def event_chart(site: Site, period: Period, chosen: str | None) -> panels.Shown:
    if number := _number(chosen):
        answer = flexibility.event_steps(context(), caller(), site.id, number)
        csv = parts.csv_address(site.id, f"flexibility/events/{number}")
        verdict = text.verdict(answer["event"], answer["estimates"])
        return panels.shown(step_response(answer["event"], answer["steps"]), csv, *verdict)
    for average in flexibility.averages(context(), caller(), site.id, **_within(period))["averages"]:
        if average["direction"] == chosen:
            csv = period.csv("flexibility/average", _within(period))
            return panels.shown(step_response(average, average["steps"]), csv, *text.verdict(average))
    return panels.HIDDEN


@draws(*panels.outputs("savings"), on=["event", "savings-scope"])
def savings(site: Site, period: Period, chosen: str | None, scope: str) -> panels.Shown:
    """An average has no savings of its own, so the whole period stands in for it."""
    number = _number(chosen) if scope == "event" else None
    window = {} if number else period.window
    answer = flexibility.savings(context(), caller(), site.id, event=number, points=POINTS, **window)
    if not any(step["reference"] is not None for step in answer["steps"]):
        why = parts.notice("There is no reference load to compare with here.")
        return panels.HIDDEN if scope == "event" else panels.shown(None, None, why)
    span = "From just before the event to the end of its recovery." if number else "Over the whole period."
    message = [parts.dim(span), *parts.notices(answer["note"]), text.indicators(answer)]
    if answer["savings"] is None:
        message += parts.notices("Savings need a price or penalty for the same steps.")
    view = answer["steps"][0]["time"] if number else "all"
    figure = savings_chart(answer, answer["steps"], view, "Hours since the event began" if number else None)
    figure = logbook_marks.marked(figure, site, period.span) if figure and not number else figure
    return panels.shown(figure, period.csv("flexibility/savings", window, event=number), *message)


@draws(*panels.outputs("function"))
def function(site: Site, period: Period) -> panels.Shown:
    answer = flexibility.function(context(), caller(), site.id, **_within(period))
    csv = period.csv("flexibility/function", _within(period)) if answer["hours"] else None
    return panels.shown(function_chart(answer), csv, *text.function_summary(answer))


@draws("flexibility-kpis")
def site_kpis(site: Site, period: Period) -> Component | None:
    applying = kpis.choices(context(), caller(), site.id)["kpis"]
    ids = [kpi for kpi, _ in applying if kpi in CATALOGUE and CATALOGUE[kpi].group == "Flexibility"]
    if not (rows := kpis.kpis(period.context, caller(), site.id, ids=ids, **period.window)["results"] if ids else []):
        return None
    csv = period.csv("kpis", kpi=",".join(row["kpi"] for row in rows))
    download = parts.download("flexibility-kpis-csv", href=csv)
    return parts.card("KPIs of this period", parts.tiles(text.kpi_headlines(rows)), beside=[download])


_KEPT = in_address({"event": "event", "over": "savings-scope"})
PAGE = Tab(
    "/flexibility",
    "Flexibility",
    layout,
    [event_list, event_chart, savings, function, site_kpis, event_form.change, _KEPT],
)
