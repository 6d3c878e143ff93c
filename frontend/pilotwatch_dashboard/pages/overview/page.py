"""A site at a glance: its headline KPIs, energy flows and live power, and the table of baseline and future."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from dash import Dash, Input, Output, State, html
from dash.development.base_component import Component

from pilotwatch import times
from pilotwatch.baselines.pairing import NoPeriods, default_method
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.headlines import headlines, key_rows
from pilotwatch.services import sites
from pilotwatch.services.readers import comparison, portfolio, status
from pilotwatch.site.model import Site
from pilotwatch.site.periods import UNDATED
from pilotwatch_dashboard.pages.overview import energy
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import explanation, kpi_table, notes, parts, words
from pilotwatch_dashboard.widgets.parts import Query, Row

TAB = (10, "", "Overview")


def layout(site: Site, query: Query) -> list[Component]:
    """Every part is there from the start and is only hidden, so that new readings reset no zoom."""
    controls = [
        parts.switch("overview-show", "Show", {"key": "Key KPIs", "all": "All KPIs"}, query.get("show")),
        parts.download("overview-csv"),
    ]
    head = parts.heading(html.Span(id="overview-title"), html.Div(controls, className="buttons"))
    folded = [html.Summary(id="cautions-title"), html.Div(id="cautions-list")]
    flows, power = energy.sections(site)
    return [
        html.Div(id="overview"),
        html.Details(folded, id="cautions", className="cautions", hidden=True),
        flows,
        html.Section([head, html.Div(id="overview-table")], id="overview-kpis", className="card", hidden=True),
        power,
        *explanation.dialog(query),
    ]


def _summary(site: Site, rows: Sequence[Row]) -> tuple[str, Any]:
    first = rows[0]
    title = words.period(first["from"], first["to"])
    if "baseline" not in first or site.baseline is None:
        advice: list[Any] = ["The future has no readings yet."]
        if not (site.baseline and site.future):
            advice = ["As measured. ", parts.setup_link(site, "periods", "Set a baseline and a future to compare.")]
        return title, advice
    totals = [row for row in rows if CATALOGUE[row["kpi"]].group == "Totals"]
    if totals and all(row["baseline"] is None for row in totals):
        why = notes.about_baseline(totals[0])
        return title, [
            html.Span(f"⚠ There is no baseline. {why} ", className="caution"),
            parts.setup_link(site, "periods", "See the periods."),
        ]
    method = default_method(site)
    if site.baseline.dates and method not in UNDATED:
        dates = (times.iso(site.instant(date), site.timezone) for date in site.baseline.dates)
        title += f", against {words.period(*dates)}"
    return title, words.METHODS[method]


def _nothing_yet(site: Site) -> Component:
    state = status.site_status(context(), caller(), site.id)
    if state["pending"] and state["last_reading"]:
        return parts.empty("Computing the first results…", "They appear here by themselves.", html.Progress())
    if not caller().may("edit", site):
        return parts.empty("No results yet", "They appear when a leader of the site has added readings.")
    steps = [
        parts.setup_link(site, "import", "Import a file", "button primary"),
        parts.setup_link(site, "gateways", "Connect a gateway", "button"),
    ]
    advice = "KPIs appear when a series that has a role, such as grid import, gets readings."
    return parts.empty("No results yet", advice, html.P(steps, className="buttons"))


def cautions(_: int, site_id: str) -> tuple[Any, ...]:
    """These take a fit of the weather models, which the figures shouldn't wait for."""
    warnings = []
    with suppress(NoPeriods):
        warnings = comparison.comparison(context(), caller(), site_id, with_models=True)["warnings"]
    title = f"⚠ {len(warnings)} caution{'s' * (len(warnings) > 1)} about the baseline"
    return title, [html.P(warning) for warning in warnings], not warnings


def _top(site: Site, rows: list[dict[str, Any]]) -> Component:
    if not rows[0]["from"]:  # only design figures
        return _nothing_yet(site)
    title, about = _summary(site, rows)
    tiles = kpi_table.figures_of(site, headlines(site, rows))
    return html.Div([html.H2(title), tiles, html.P(about, className="dim about")], className="card")


def content(show: str, _: int, site_id: str) -> tuple[Any, ...]:
    site = sites.get_site(context(), caller(), site_id).file
    rows = portfolio.standing(context(), caller(), site)
    if not rows:
        return _nothing_yet(site), None, None, None, True
    compared, is_all = "baseline" in rows[0], show == "all"
    shown = rows if is_all else key_rows(site, rows) or rows
    count = html.P(
        f"{len(shown)} of the {len(rows)} KPIs that apply. A figure opens to how it is made.",
        className="dim",
        hidden=len(shown) == len(rows),
    )
    table = [kpi_table.table(site, shown, grouped=is_all), count]
    csv = parts.csv_address(site.id, "comparison" if compared else "kpis")
    return _top(site, rows), "Baseline and future" if compared else "KPIs", table, csv, False


def register(app: Dash) -> None:
    app.callback(
        [
            *(Output(name, "children") for name in ("overview", "overview-title", "overview-table")),
            Output("overview-csv", "href"),
            Output("overview-kpis", "hidden"),
        ],
        [Input("overview-show", "value"), Input("revision", "data")],
        State("site", "data"),
    )(content)
    app.callback(
        [Output("cautions-title", "children"), Output("cautions-list", "children"), Output("cautions", "hidden")],
        Input("revision", "data"),
        State("site", "data"),
    )(cautions)
    energy.register(app)
    explanation.register(app)
    parts.keep_in_address(app, {"show": "overview-show", "explain": "explained"})
