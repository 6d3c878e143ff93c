"""Load-duration curves, the baseline's over the future's."""

from typing import Any

from dash import Dash, Input, Output, State, html
from dash.development.base_component import Component

from pilotwatch.services import comparison, kpis, sites
from pilotwatch.site.model import Site
from pilotwatch_dashboard import figures, parts, words
from pilotwatch_dashboard.parts import Query, Row
from pilotwatch_dashboard.visitor import caller, context

TAB = (30, "/duration", "Duration curves")

_NO_CURVE = "A duration curve needs readings at least every hour, and there are none for this yet."


def layout(site: Site, query: Query) -> list[Component]:
    curves = kpis.choices(context(), caller(), site.id)["curves"]
    if not curves:
        return [parts.empty("No load to show yet", "Give a series an energy role, such as grid_import.")]
    loads = {parts.pack(role, asset): words.kpi_name(site, role, asset) for role, asset in curves}
    controls = [
        parts.select("curve-load", "Load", loads, query.get("load", "electricity_demand")),
        parts.view_switch("curve-view", site, query),
        parts.download("curve-csv"),
    ]
    chart = html.Div(parts.graph("curve-graph"), className="card")
    return [html.Div(controls, className="controls"), chart, html.Div(id="curve-facts")]


def chart(choice: str, view: str, _: int, site_id: str) -> tuple[Any, ...]:
    site = sites.get_site(context(), caller(), site_id).file
    role, asset = parts.unpack(choice)
    method = None
    if view == "compared":
        answer = comparison.compared_load_duration(context(), caller(), site_id, role=role, asset=asset)
        curves, method = {"Baseline": answer["baseline"], "Future": answer["future"]}, answer["method"]
    else:
        curves = {"Measured": kpis.load_duration(context(), caller(), site_id, role=role, asset=asset)}
    curves = {name: curve for name, curve in curves.items() if curve and curve["values"]}
    route = "comparison/duration-curve" if view == "compared" else "duration-curve"

    facts = [parts.notice(_NO_CURVE)]
    if curves:
        body = html.Tbody([_facts(name, curve) for name, curve in curves.items()])
        facts = [
            parts.table(["Curve", "Peak", "Median", "Lowest", "Hours", "Coverage"], [body], "The curves in figures")
        ]
        facts += [html.P(words.METHODS[method], className="dim")] if method else []
    figure = figures.duration(curves, words.kpi_name(site, role, asset))
    return figure, parts.csv_address(site_id, route, role=role, asset=asset), facts


def _facts(name: str, curve: Row) -> Component:
    values = curve["values"]
    loads = [words.quantity(value, "kW") for value in (values[0], curve["median"], values[-1])]
    cells = [*loads, words.quantity(curve["hours"][-1], "h"), words.coverage(curve["coverage"])]
    about = " ".join(filter(None, [f"{words.period(curve['from'], curve['to'])}.", curve["note"]]))
    return html.Tr([html.Th([name, html.Small(about)], scope="row"), *map(html.Td, cells)])


def register(app: Dash) -> None:
    controls = {"load": "curve-load", "view": "curve-view"}
    app.callback(
        [Output("curve-graph", "figure"), Output("curve-csv", "href"), Output("curve-facts", "children")],
        [*(Input(control, "value") for control in controls.values()), Input("revision", "data")],
        State("site", "data"),
    )(chart)
    parts.keep_in_address(app, controls)
