"""A site at a glance: its headline KPIs, what needs attention, live power, its energy, and the table of KPIs."""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from pilotwatch.kpis.catalogue import TOTALS
from pilotwatch.kpis.headlines import headlines, key_rows, undecided
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.kpis.rows import AnyRow, is_compared
from pilotwatch.rows import span_of
from pilotwatch.services.readers import status
from pilotwatch.services.readers.figures import figures
from pilotwatch.site.model import Site
from pilotwatch.site.periods import UNDATED
from pilotwatch.times import DAY
from pilotwatch_dashboard.pages.overview import attention, energy, explanation, first_steps, sparklines
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, downloads, kpi_table, notes, panels, parts, words
from pilotwatch_dashboard.widgets.period import Period
from pilotwatch_dashboard.widgets.wiring import Query, Tab, draws, drills, in_address

_A_YEAR = 364 * DAY
_CONTENT = ("overview", "attention", "overview-table", "overview-csv.href", "overview-kpis.hidden")


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    """Every part is there from the start and is only hidden, so that new readings reset no zoom. The figures come
    with the page, which saves them a round trip."""
    top, needed, table, csv, is_empty = _content(period, query.get("show", "key"))
    show = controls.switch("overview-show", "Show", {"key": "Key KPIs", "all": "All KPIs"}, query.get("show"))
    head = parts.heading("KPIs", show, parts.download("overview-csv", href=csv))
    power = panels.panel("power", html.Span(id="power-title"), csv="CSV", hidden=True, displayModeBar=False)
    mixes = [
        panels.panel(f"by-{side}", f"Energy by {side}", csv="CSV", hidden=True, displayModeBar=False)
        for side in ("source", "use")
    ]
    return [
        html.Div(top, id="overview"),
        html.Div(id="first-steps"),
        html.Div([power, html.Div(needed, id="attention")], className="beside now"),
        html.Div(mixes, id="mixes", className="beside"),
        panels.panel("flows", "Energy flows", hidden=True, displayModeBar=False),
        html.Section(
            [head, html.Div(table, id="overview-table")], id="overview-kpis", className="card", hidden=is_empty
        ),
        *explanation.dialog(query),
    ]


def _rows(period: Period) -> Sequence[AnyRow]:
    """Less than a year says nothing about an investment or a yearly figure, and decides no target."""
    if period.data and not period.has_data:
        return []
    rows = figures(period.context, caller(), period.site, **period.compared)
    if period.is_usual or period.length >= _A_YEAR:
        return rows
    yearly = {key for key, kpi in catalogue_of(period.site).items() if kpi.appraises or kpi.per_year}
    return [undecided(row) for row in rows if row["kpi"] not in yearly]


def _shown(site: Site, rows: Sequence[AnyRow], show: str | None) -> Sequence[AnyRow]:
    return rows if show == "all" else key_rows(site, rows) or rows


def _summary(period: Period, rows: Sequence[AnyRow]) -> tuple[str, Any]:
    site, first = period.site, rows[0]
    title = words.period(first)
    if not is_compared(first):
        why = " No part of this period lies in the future, so it has no baseline." * (period.against == "baseline")
        return title, f"As measured.{why}"
    method = first["method"]
    totals = [row for row in rows if is_compared(row) and row["kpi"] in TOTALS]
    if totals and all(row["baseline"] is None for row in totals):
        if period.earlier:
            return title, html.Span("⚠ The earlier period has no readings.", className="caution")
        why = f"⚠ There is no baseline. {notes.about_baseline(totals[0])} "
        return title, [html.Span(why, className="caution"), parts.setup_link(site, "periods", "See the periods.")]
    if site.baseline and site.baseline.dates and not period.earlier and method not in UNDATED:
        start, end = map(site.instant, site.baseline.dates)
        title += f", against the baseline of {words.period(span_of(start, end, site.timezone))}"
    return title, words.METHODS[method]


def _nothing(period: Period, state: status.SiteStatus) -> Component | None:
    if period.data:
        return parts.no_readings(period.name)
    if state["pending"] and state["last_reading"]:
        return parts.empty("Computing the first results…", "They appear here by themselves.", html.Progress())
    if caller().may("edit", period.site):
        return None  # the first steps say what to do
    return parts.empty("No results yet", "They appear when a leader of the site has added readings.")


def _top(period: Period, rows: Sequence[AnyRow]) -> Component:
    title, about = _summary(period, rows)
    first = headlines(period.site, rows)
    tiles = kpi_table.figures_of(period.site, period.query, first, small=sparklines.of(period, first))
    return html.Div([html.H2(title), tiles, html.P(about, className="dim about")], className="card")


@draws(*_CONTENT, on=["overview-show"], prevent_initial_call=True)
def content(_: Site, period: Period, show: str) -> tuple[Any, ...]:
    return _content(period, show)


def _content(period: Period, show: str) -> tuple[Any, ...]:
    site = period.site
    rows, state = _rows(period), status.site_status(context(), caller(), site.id)
    has_period = bool(rows and rows[0]["from"])  # else there are only design figures
    top = _top(period, rows) if has_period else _nothing(period, state)
    needed = attention.card(period, state, rows if has_period else [])
    if not rows:
        return top, needed, None, None, True
    shown = _shown(site, rows, show)
    count = f"{len(shown)} of the {len(rows)} KPIs that apply. A figure opens to how it is made."
    table = [
        kpi_table.table(site, period.query, shown, show == "all"),
        parts.dim(count, hidden=len(shown) == len(rows)),
    ]
    return top, needed, table, downloads.address(period, "kpis", show=show), False


_CSV = downloads.route(
    "kpis", lambda period, query: [(period.site, _shown(period.site, _rows(period), query.get("show")))]
)
_KEPT = in_address({"show": "overview-show", "explain": "explained"})
_WIRES = [content, first_steps.card, energy.flows, energy.power, energy.mixes, explanation.content, explanation.forget]
PAGE = Tab("", "Overview", layout, [*_WIRES, drills("by-source"), drills("by-use"), _CSV, _KEPT], compares=True)
