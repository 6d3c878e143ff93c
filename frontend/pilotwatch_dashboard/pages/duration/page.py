"""Load-duration curves, the baseline's over the future's."""

from typing import Any

from dash import Dash, Input, Output, State, html
from dash.development.base_component import Component

from pilotwatch.services import sites
from pilotwatch.services.readers import kpis, loads
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import figures, parts, words
from pilotwatch_dashboard.widgets.parts import Query, Row

TAB = (30, "/duration", "Duration")

_NO_CURVE = "A duration curve needs readings at least every hour, and there are none for this yet."
_MEANINGS = (
    "The base load is met or exceeded 95 % of the time. Full-load hours are the energy above zero divided by the peak."
)


def layout(site: Site, query: Query) -> list[Component]:
    curves = kpis.choices(context(), caller(), site.id)["curves"]
    if not curves:
        advice = "A duration curve needs a series with an energy role, such as grid import."
        return [parts.empty("No load to show yet", advice, parts.next_step(site))]
    loads = {parts.pack(role, asset): words.kpi_name(site, role, asset) for role, asset in curves}
    controls = [
        parts.select("curve-load", "Load", loads, query.get("load", "electricity_demand")),
        parts.view_switch("curve-view", site, query),
        parts.download("curve-csv"),
    ]
    chart = html.Div([parts.graph("curve-graph"), html.Div(id="curve-notes")], className="card")
    return [html.Div(controls, className="controls"), chart, html.Div(id="curve-facts")]


def chart(choice: str, view: str, _: int, site_id: str) -> tuple[Any, ...]:
    site = sites.get_site(context(), caller(), site_id).file
    role, asset = parts.unpack(choice)
    method = None
    if view == "compared":
        answer = loads.compared_load_duration(context(), caller(), site_id, role=role, asset=asset)
        curves, method = {"Baseline": answer["baseline"], "Future": answer["future"]}, answer["method"]
    else:
        curves = {"Measured": loads.load_duration(context(), caller(), site_id, role=role, asset=asset)}
    curves = {name: curve for name, curve in curves.items() if curve and curve["values"]}
    route = "comparison/duration-curve" if view == "compared" else "duration-curve"

    said = [html.P(words.METHODS[method], className="dim")] if method else []
    said += [html.P(note, className="dim") for note in {curve["note"] for curve in curves.values()} if note]
    figure = figures.duration(curves, words.kpi_name(site, role, asset))
    return (
        figure,
        parts.csv_address(site_id, route, role=role, asset=asset),
        said if curves else parts.notice(_NO_CURVE),
    )


def facts(choice: str, view: str, _: int, site_id: str) -> list[Component]:
    role, asset = parts.unpack(choice)
    fetch, route = (loads.compared_load_figures, "comparison/") if view == "compared" else (loads.load_figures, "")
    rows = [row for row in fetch(context(), caller(), site_id, role=role, asset=asset)["results"] if row["hours"]]
    if not rows:
        return []
    head = ["Curve", "Peak", "Base load", "Mean", "Full-load hours", "Hours", "Coverage"]
    csv = parts.download("load-csv", href=parts.csv_address(site_id, f"{route}load-figures", role=role, asset=asset))
    return [
        parts.table(
            head, [html.Tbody([_line(row, head, rows[-1]) for row in rows])], "The curves in figures", stacks=True
        ),
        html.Div([html.P(_MEANINGS, className="dim summary"), csv], className="controls"),
    ]


def _line(row: Row, head: list[str], last: Row) -> Component:
    full_load: list[Any] = [words.quantity(row["full_load_hours"], "h")]
    if row["full_load_hours_per_year"] and abs(row["hours"] - 8760) > 24:
        full_load.append(html.Small(words.quantity(row["full_load_hours_per_year"], "h/year")))
    loads = [words.quantity(row[name], "kW") for name in ("peak", "base_load", "mean")]
    cells = [*loads, full_load, words.quantity(row["hours"], "h"), words.coverage(row["coverage"])]
    is_matched = row is not last and row["from"] == last["from"]
    period = "Matched to the future's steps" if is_matched else words.period(row["from"], row["to"])
    name = [row["scenario"].title(), html.Small(period)]
    return html.Tr([html.Th(name, scope="row"), *parts.cells(head[1:], cells)])


def register(app: Dash) -> None:
    controls = {"load": "curve-load", "view": "curve-view"}
    inputs = [*(Input(control, "value") for control in controls.values()), Input("revision", "data")]
    drawn = [Output("curve-graph", "figure"), Output("curve-csv", "href"), Output("curve-notes", "children")]
    app.callback(drawn, inputs, State("site", "data"))(chart)
    app.callback(Output("curve-facts", "children"), inputs, State("site", "data"))(facts)
    parts.keep_in_address(app, controls)
