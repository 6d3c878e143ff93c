"""The portfolio: each site against its targets, its data health, and one KPI across all of them."""

import re
from datetime import datetime
from typing import Any

from dash import ClientsideFunction, dcc, html, no_update
from dash.development.base_component import Component

from pilotwatch.kpis.catalogue import select
from pilotwatch.services import sites
from pilotwatch.services.people import accounts
from pilotwatch.services.readers import portfolio
from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages.portfolio import figures, table
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, kpi_table, panels, parts, words
from pilotwatch_dashboard.widgets.wiring import Page, Query, callback, in_address, in_browser, next_tick, ticking

_LATEST = "latest"
_VIEWS = {"table": "Table", "cards": "Cards", "chart": "One KPI across sites"}
_FEW = 6  # sites, up to which they are shown as cards
_CONTROLS = {"kpi": "benchmark-kpi", "year": "benchmark-year", "per": "benchmark-per"}


def layout(query: Query) -> list[Component]:
    new = parts.link("New site", "/new", primary=True) if caller().is_admin else None
    known = portfolio.known_kpis(context(), caller())
    kpi = query.get("kpi", "") if query.get("kpi") in known else "final_energy"
    year = query["year"] if re.fullmatch("(199|20[0-9])[0-9]", query.get("year", "")) else _LATEST
    choices = [
        controls.select("benchmark-kpi", "KPI", {kpi: known[kpi].name}, kpi, searchable=True),
        controls.select("benchmark-year", "Period", {year: year}, year),
        controls.switch("benchmark-per", "Amounts", {"site": "Whole site", "m2": "Per m²"}, query.get("per")),
    ]
    across = panels.panel("benchmark", "Across sites", *choices, hidden=True, displayModeBar=False)
    tables = {"portfolio/kpis": "All KPIs", "portfolio/comparison": "All comparisons", "portfolio": "Data health"}
    downloads = [
        parts.download(f"{route.replace('/', '-')}-csv", f"{label} as CSV", parts.table_address(route, []))
        for route, label in tables.items()
    ]
    count = len(sites.list_sites(context(), caller()))
    usual = "chart" if "kpi" in query else "table" if count > _FEW else "cards"
    view = controls.switch("portfolio-view", "Show", _VIEWS, query.get("show", usual))
    search = controls.text("portfolio-search", "Search", query.get("search"), placeholder="A site's name", debounce=150)
    return [
        html.Div([html.H1("Sites"), new], className="heading"),
        parts.bar(search, view, hidden=count < 2),
        html.Div(id="portfolio", className="portfolio"),
        html.Div(id="site-table"),  # assets/sites.js fills it
        across,
        html.Div(parts.buttons(*downloads), hidden=count < 2),
        _archived(),
        *(dcc.Store(id=f"portfolio-{name}") for name in ("spans", "rows")),
        *ticking("portfolio-tick"),
    ]


def _archived() -> Component:
    files = [site.file for site in sites.list_sites(context(), caller(), archived=True)]
    links = html.Ul([html.Li(dcc.Link(file.title, href=f"/sites/{file.id}")) for file in files])
    return html.Details([html.Summary(f"Archived sites ({len(files)})"), links], className="archived", hidden=not files)


_LISTED = ("portfolio", "portfolio-rows.data", "portfolio-tick.interval")
_FOR_THE_CHART = ("portfolio-spans.data", "benchmark-kpi.data", "benchmark-year.data")


@callback(
    *_LISTED,
    *_FOR_THE_CHART,
    on=["portfolio-tick.n_intervals", "portfolio-view", "portfolio-search"],
    state=["portfolio-spans.data", "benchmark-kpi", "portfolio-tick.interval"],
)
def listed(_: int, view: str, search: str | None, known_spans: Any, kpi: str, interval: int) -> tuple[Any, ...]:
    """Problems come first. The chart across sites is redrawn only when a site's results reach another day."""
    files = {site.file.id: site.file for site in sites.list_sites(context(), caller())}
    every = [row for row in portfolio.portfolio(context(), caller()) if row["site"] in files]
    wanted = str(search or "").casefold().split()
    found = [row for row in every if all(word in f"{row['name']} {row['site']}".casefold() for word in wanted)]
    found.sort(key=lambda row: (-table.urgency(row), row["name"].casefold()))
    cards = [_card(files[row["site"]], row) for row in found] if view == "cards" else []
    if not found and view != "chart":
        cards = [parts.empty("No site has that name") if every else _no_sites()]
    lines = [table.line(files[row["site"]], row) for row in found] if view == "table" else []
    tick = next_tick(interval, any(row["pending"] and not row["from"] for row in every))
    return cards, lines, tick, *_for_the_chart(every, known_spans, kpi)


def _for_the_chart(rows: list[portfolio.Health], known_spans: Any, kpi: str) -> tuple[Any, ...]:
    loaded = [(row, row["from"], row["to"]) for row in rows if row["from"] and row["to"]]
    spans = [[row["site"], row["site_version"], start[:10], end[:10], len(row["kpis"])] for row, start, end in loaded]
    if spans == known_spans:
        return no_update, no_update, no_update
    applying = {kpi, *(name for row in rows for name in row["kpis"])}
    known = portfolio.known_kpis(context(), caller())
    kpis = controls.options({name: one.name for name, one in known.items() if name in applying})
    years = {year for _row, start, end in loaded for year in range(int(start[:4]), _last_year(end) + 1)}
    periods = [{"value": _LATEST, "label": "Each site's last 12 months"}, *map(str, sorted(years, reverse=True))]
    return spans, kpis, periods


def _last_year(end: str) -> int:
    return datetime.fromisoformat(end).year - (end[5:19] == "01-01T00:00:00")


def _card(site: Site, row: portfolio.Health) -> Component:
    last = html.Span(words.last_reading(row["last_reading"], site.timezone), className="dim")
    head = [html.H2(dcc.Link(site.title, href=f"/sites/{site.id}")), *parts.badges(site), last]
    body = [kpi_table.figures_of(site, {}, row["headlines"])] if row["headlines"] else []
    if row["error"] or (row["stale_since"] and row["from"]):
        body.insert(0, parts.notice("Results are out of date; the site's page says why.", "warning"))
    elif row["pending"] and row["last_reading"] and not row["from"]:
        waiting = f"Computing the first results; {row['pending']:,} batch(es) of readings to go through…"
        body = [html.Div([html.Progress(), html.Span(waiting, className="dim")], role="status")]
    if row["from"]:
        body.append(html.Div(_health(site, row), className="health"))
    return html.Article(
        [html.Div(head, className="title"), *body, *parts.credit(site)], id=f"site-{site.id}", className="card"
    )


def _health(site: Site, row: portfolio.Health) -> list[Component]:
    first = row["headlines"][0] if row["headlines"] else row
    said: list[Component] = [html.Span(words.period(first), className="dim")]
    if row["targets"]:
        unknown = row["targets"] - row["targets_met"] - row["targets_missed"]
        counts = {"met": row["targets_met"], "missed": row["targets_missed"], "not yet known": unknown}
        said.append(html.Span("Targets: " + ", ".join(f"{count} {state}" for state, count in counts.items() if count)))
    lowest = row["lowest_coverage"]
    faults = table.faults(row)
    quality = f"/sites/{site.id}/quality"
    if faults:
        said.append(dcc.Link(f"⚠ Data: {', '.join(faults)}", href=quality, className="low"))
    elif lowest is not None:
        covered = "complete" if lowest >= 100 else f"coverage at least {words.coverage(lowest)}"
        said.append(dcc.Link(f"✓ Data: {covered}", href=quality, className="better"))
    return [*said, html.Span("updating…", className="dim")] if row["pending"] and not row["unsettled"] else said


def _no_sites() -> Component:
    if accounts.needs_setup(context()) and caller().name is None:
        return parts.empty("Welcome", "To create the first administrator, open the link that the server printed.")
    if caller().name is None:
        return parts.empty("Sites are private", html.P(html.A("Sign in", href="/sign-in", className="button")))
    if not caller().is_admin:
        return parts.empty("No site is shared with you yet", "Ask an administrator to add you to one.")
    start = html.P(parts.link("Create the first site", "/new", primary=True))
    return parts.empty("No sites yet", "Start from a template, then drop a meter file on it.", start)


@callback(
    *panels.outputs("benchmark"),
    "benchmark-card.style",
    on=[*_CONTROLS.values(), "portfolio-spans.data", "portfolio-view"],
)
def across(name: str, period: str, per: str, spans: Any, view: str) -> tuple[Any, ...]:
    if not spans or view != "chart":
        return *panels.HIDDEN, no_update
    (kpi,) = select([name], portfolio.known_kpis(context(), caller()))
    year = int(period) if str(period).isdecimal() and not kpi.comparison_only else None
    rows = portfolio.benchmark(context(), caller(), kpi=kpi.id, year=year)
    per_area = per == "m2" and portfolio.grows_with_area(kpi)
    drawn = [row for row in rows if figures.amount(row, per_area) is not None]
    drawn.sort(key=lambda row: (row["unit"], -(figures.amount(row, per_area) or 0)))
    no_value = dict.fromkeys(row["name"] for row in rows if row["value"] is None)
    no_area = dict.fromkeys(row["name"] for row in rows if row["value"] is not None and row not in drawn)
    said = {
        "This KPI covers each site's future period.": kpi.comparison_only,
        "This KPI is not an amount, so it is shown as it is.": per == "m2" and not per_area,
        "The sites differ in unit or currency, and nothing is converted.": len({row["unit"] for row in drawn}) > 1,
        "Pale bars are doubtful, or have readings for under 90 % of the period.": any(
            row["status"] != "ok" for row in drawn
        ),
        f"No value: {', '.join(no_value)}.": no_value,
        f"No floor area is set: {', '.join(no_area)}.": no_area,
    }
    about = [parts.dim(text) for text, applies in said.items() if applies]
    csv = parts.table_address("portfolio/benchmark", [("kpi", kpi.id), ("year", year)])
    files = {site.file.id: site.file for site in sites.list_sites(context(), caller())}
    return *panels.shown(figures.across_sites(drawn, files, kpi.name, per_area), csv, *about), {"--rows": len(drawn)}


_TABLE = in_browser(ClientsideFunction("sites", "table"), on=["portfolio-rows.data"])
_KEPT = in_address(_CONTROLS | {"show": "portfolio-view", "search": "portfolio-search"})
PAGE = Page("/", None, layout, [listed, across, _TABLE, _KEPT])
