"""One KPI by day, week, month or year, with its definition."""

from typing import Any

from dash import Dash, Input, Output, State, html
from dash.development.base_component import Component

from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.headlines import headlines
from pilotwatch.kpis.periods import By
from pilotwatch.services import sites
from pilotwatch.services.readers import comparison, kpis, portfolio, status
from pilotwatch.site.model import Site
from pilotwatch.times import DAY
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import definitions, figures, notes, parts, words
from pilotwatch_dashboard.widgets.parts import Query, Row

TAB = (20, "/trends", "Trends")

_PERIODS: dict[str, By] = {"day": "day", "week": "week", "month": "month", "year": "year"}


def layout(site: Site, query: Query) -> list[Component]:
    applying = kpis.choices(context(), caller(), site.id)["kpis"]
    if not applying:
        return [parts.empty("No KPI applies yet", "KPIs need a series that has a role.", parts.next_step(site))]
    options = {parts.pack(kpi, asset): words.kpi_name(site, kpi, asset) for kpi, asset in applying}
    state = status.site_status(context(), caller(), site.id)
    is_short = state["from"] and site.instant(state["to"]) - site.instant(state["from"]) < 70 * DAY
    controls = [
        parts.select("trend-kpi", "KPI", options, query.get("kpi") or _first(site, options)),
        parts.switch(
            "trend-by", "By", {by: by.title() for by in _PERIODS}, query.get("by", "day" if is_short else "month")
        ),
        parts.view_switch("trend-view", site, query),
        parts.download("trend-csv"),
    ]
    chart = html.Div([parts.graph("trend-graph"), html.Div(id="trend-message")], className="card")
    return [html.Div(controls, className="controls"), chart, html.Div(id="trend-definition", className="card")]


def _first(site: Site, options: dict[str, str]) -> str | None:
    rows = headlines(site, portfolio.standing(context(), caller(), site))
    return next((choice for row in rows if (choice := parts.pack(row["kpi"], row["asset"])) in options), None)


def chart(choice: str, period: str, view: str, _: int, site_id: str) -> tuple[Any, ...]:
    site = sites.get_site(context(), caller(), site_id).file
    name, asset = parts.unpack(choice)
    kpi, by = select([name])[0], _PERIODS.get(period, "month")
    compared = view == "compared"
    fetch = comparison.comparison if compared else kpis.kpis
    rows = fetch(context(), caller(), site_id, by=by, ids=[name], asset=asset)["results"]
    lines = {"Baseline": "baseline", "Future": "future"} if compared else {"Measured": "value"}
    csv = parts.csv_address(site_id, "comparison" if compared else "kpis", by=by, kpi=name, asset=asset)
    dated = [row for row in rows if row["from"]]  # on a site without readings, a design figure has no period
    figure = figures.trend(dated, lines, words.kpi_name(site, name, asset), by, as_bars=kpi.additive)

    messages = []
    if rows and not dated and rows[0]["value"] is not None:
        messages.append(parts.notice(f"By design: {words.quantity(rows[0]['value'], rows[0]['unit'])}."))
    if not any(row[key] is not None for row in rows for key in lines.values()):
        messages.append(parts.notice(rows[0]["note"] if rows else "There are no readings for this yet."))
    elif compared and all(row["baseline"] is None for row in rows):
        messages.append(parts.notice("This KPI has no baseline, so the future stands alone."))
    if any(row["status"] == "low_coverage" for row in rows):
        mark = "Hatched bars" if kpi.additive else "Hollow points"
        messages.append(html.P(f"{mark} have readings for under 90 % of their period.", className="dim"))
    if shared := _shared_notes([row for row in rows if any(row[key] is not None for key in lines.values())]):
        messages.append(html.P(shared, className="dim"))
    return figure, csv, messages


def _shared_notes(rows: list[Row]) -> str:
    """What holds for every period, such as a boundary or a default factor."""
    said = [notes.sentences(row["note"]) for row in rows]
    return " ".join(note for note in said[0] if all(note in others for others in said)) if said else ""


def definition(choice: str) -> list[Component]:
    kpi = select([parts.unpack(choice)[0]])[0]
    return [html.H2(kpi.name), *definitions.explanation(kpi)]


def register(app: Dash) -> None:
    controls = {"kpi": "trend-kpi", "by": "trend-by", "view": "trend-view"}
    app.callback(
        [Output("trend-graph", "figure"), Output("trend-csv", "href"), Output("trend-message", "children")],
        [*(Input(control, "value") for control in controls.values()), Input("revision", "data")],
        State("site", "data"),
    )(chart)
    app.callback(Output("trend-definition", "children"), Input("trend-kpi", "value"))(definition)
    parts.keep_in_address(app, controls)
