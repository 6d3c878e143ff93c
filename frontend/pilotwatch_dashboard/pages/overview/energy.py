"""The overview's live power and its diagram of energy flows."""

from datetime import UTC, datetime, timedelta
from typing import Any

from dash import Dash, Input, Output, State, html, no_update
from dash.development.base_component import Component

from pilotwatch.services import sites
from pilotwatch.services.readers import charts, status
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES
from pilotwatch_dashboard.pages.overview import figures
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import flow_diagram, parts, words
from pilotwatch_dashboard.widgets.parts import Row

_STILL_LIVE = timedelta(hours=2)


def sections(site: Site) -> list[Component]:
    flows = [
        parts.heading("Energy flows", parts.download("flows-csv")),
        html.Div(id="flows-about"),
        html.Div(parts.graph("flows-graph", displayModeBar=False), className="wide", tabIndex=0),
    ]
    power = [
        html.Div(
            [html.H2(id="power-title"), parts.download("power-csv", href=parts.csv_address(site.id, "power"))],
            className="heading",
        ),
        html.Div(id="power-now", className="readouts"),
        parts.graph("power-graph"),
    ]
    return [
        html.Section(flows, id="flows", className="card", hidden=True),
        html.Section(power, id="power", className="card", hidden=True),
    ]


def flows(_: int, site_id: str) -> tuple[Any, ...]:
    """Of the future, once it has readings: a diagram across the retrofit would mix two plants."""
    site, data_end = (
        sites.get_site(context(), caller(), site_id).file,
        status.site_status(context(), caller(), site_id)["to"],
    )
    start = end = None
    if site.future and data_end and site.instant(site.future.start) < site.instant(data_end):
        start = site.future.start
        end = site.future.end if site.future.end and site.instant(site.future.end) < site.instant(data_end) else None
    answer = charts.flows(context(), caller(), site_id, start=start, end=end)
    if len(answer["links"]) < 3 and not answer["note"]:  # one meter makes no diagram
        return no_update, None, [], True
    about = f"{words.period(answer['from'], answer['to'])} · coverage {words.coverage(answer['coverage'])}."
    about += " Only steps in which every flow is known count."
    about += " Grey flows are what the balance leaves." * any(link["remainder"] for link in answer["links"])
    said = [html.P(about, className="dim"), *([parts.notice(answer["note"])] if answer["note"] else [])]
    csv = parts.csv_address(site_id, "flows", **{"from": start, "to": end})
    return flow_diagram.sankey(answer["links"]), csv, said, False


def power(_: int, site_id: str) -> tuple[Any, ...]:
    site = sites.get_site(context(), caller(), site_id).file
    steps = charts.power(context(), caller(), site_id)["steps"]
    latest = {step["role"]: step for step in steps if step["value"] is not None}
    if not latest:
        return no_update, None, [], True
    newest = max(datetime.fromisoformat(step["to"]) for step in latest.values())
    title = (
        "Live power" if datetime.now(UTC) - newest < _STILL_LIVE else f"Power up to {words.day(newest)}, {newest:%H:%M}"
    )
    return (
        figures.power(steps, site.timezone),
        title,
        [_readout(step, newest) for step in latest.values()],
        False,
    )


def _readout(step: Row, newest: datetime) -> Component:
    start, end = (datetime.fromisoformat(step[edge]) for edge in ("from", "to"))
    is_old = newest - end >= _STILL_LIVE
    when = html.Small(f"{'⚠ ' * is_old}{start:%H:%M}–{end:%H:%M}", className="low" if is_old else "dim")
    name = html.Span(ROLES[step["role"]].label, className="dim")
    return html.Div([name, html.Strong(words.quantity(step["value"], "kW")), when])


def register(app: Dash) -> None:
    for draw, shown in (
        (flows, [Output("flows-csv", "href"), Output("flows-about", "children")]),
        (power, [Output("power-title", "children"), Output("power-now", "children")]),
    ):
        outputs = [Output(f"{draw.__name__}-graph", "figure"), *shown, Output(draw.__name__, "hidden")]
        app.callback(outputs, Input("revision", "data"), State("site", "data"))(draw)
