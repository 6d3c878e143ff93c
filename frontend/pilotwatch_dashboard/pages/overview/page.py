"""A site at a glance: its headline KPIs, energy flows and live power, and the table of baseline and future."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from dash import html
from dash.development.base_component import Component

from pilotwatch.baselines.pairing import NoPeriods, default_method
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.headlines import headlines, key_rows
from pilotwatch.kpis.rows import AnyRow, is_compared
from pilotwatch.rows import span_of
from pilotwatch.services.readers import comparison, portfolio, status
from pilotwatch.site.model import Site
from pilotwatch.site.periods import UNDATED
from pilotwatch_dashboard.pages.overview import energy, explanation
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, kpi_table, notes, panels, parts, words
from pilotwatch_dashboard.widgets.wiring import Query, Tab, draws, in_address

_CONTENT = ("overview", "overview-title", "overview-table", "overview-csv.href", "overview-kpis.hidden")


def layout(site: Site, query: Query) -> list[Component]:
    """Every part is there from the start and is only hidden, so that new readings reset no zoom."""
    show = controls.switch("overview-show", "Show", {"key": "Key KPIs", "all": "All KPIs"}, query.get("show"))
    head = parts.heading(html.Span(id="overview-title"), show, parts.download("overview-csv"))
    folded = [html.Summary(id="cautions-title"), html.Div(id="cautions-list")]
    return [
        html.Div(id="overview"),
        html.Details(folded, id="cautions", className="cautions", hidden=True),
        panels.panel("flows", "Energy flows", hidden=True, displayModeBar=False),
        html.Section([head, html.Div(id="overview-table")], id="overview-kpis", className="card", hidden=True),
        panels.panel("power", html.Span(id="power-title"), hidden=True),
        *explanation.dialog(query),
    ]


def _summary(site: Site, rows: Sequence[AnyRow]) -> tuple[str, Any]:
    first = rows[0]
    title = words.period(first)
    if not is_compared(first) or site.baseline is None:
        advice: list[Any] = ["The future has no readings yet."]
        if not (site.baseline and site.future):
            advice = ["As measured. ", parts.setup_link(site, "periods", "Set a baseline and a future to compare.")]
        return title, advice
    totals = [row for row in rows if is_compared(row) and CATALOGUE[row["kpi"]].group == "Totals"]
    if totals and all(row["baseline"] is None for row in totals):
        why = notes.about_baseline(totals[0])
        return title, [
            html.Span(f"⚠ There is no baseline. {why} ", className="caution"),
            parts.setup_link(site, "periods", "See the periods."),
        ]
    method = default_method(site)
    if site.baseline.dates and method not in UNDATED:
        start, end = map(site.instant, site.baseline.dates)
        title += f", against {words.period(span_of(start, end, site.timezone))}"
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


@draws("cautions-title", "cautions-list", "cautions.hidden", live=False)
def cautions(site: Site) -> tuple[Any, ...]:
    warnings = []
    with suppress(NoPeriods):
        warnings = comparison.comparison(context().settled, caller(), site.id)["warnings"]
    title = f"⚠ {len(warnings)} caution{'s' * (len(warnings) > 1)} about the baseline"
    return title, [html.P(warning) for warning in warnings], not warnings


def _top(site: Site, rows: Sequence[AnyRow]) -> Component:
    if not rows[0]["from"]:  # only design figures
        return _nothing_yet(site)
    title, about = _summary(site, rows)
    tiles = kpi_table.figures_of(site, headlines(site, rows))
    return html.Div([html.H2(title), tiles, html.P(about, className="dim about")], className="card")


@draws(*_CONTENT, on=["overview-show"], live=False)
def content(site: Site, show: str) -> tuple[Any, ...]:
    rows = portfolio.standing(context().settled, caller(), site)
    if not rows:
        return _nothing_yet(site), None, None, None, True
    compared, is_all = is_compared(rows[0]), show == "all"
    shown = rows if is_all else key_rows(site, rows) or rows
    count = f"{len(shown)} of the {len(rows)} KPIs that apply. A figure opens to how it is made."
    table = [kpi_table.table(site, shown, grouped=is_all), parts.dim(count, hidden=len(shown) == len(rows))]
    csv = parts.csv_address(site.id, "comparison" if compared else "kpis")
    return _top(site, rows), "Baseline and future" if compared else "KPIs", table, csv, False


_KEPT = in_address({"show": "overview-show", "explain": "explained"})
PAGE = Tab(
    "",
    "Overview",
    layout,
    [content, cautions, energy.flows, energy.power, explanation.content, explanation.forget, _KEPT],
)
