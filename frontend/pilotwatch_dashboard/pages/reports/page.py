"""The printable report, snapshots of it, and downloads."""

from datetime import date, timedelta
from typing import Any, get_args

import dash_mantine_components as dmc
from dash import Dash, Output, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from pilotwatch.kpis.periods import By
from pilotwatch.services.readers import snapshots
from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages.reports import package, report
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, parts, words
from pilotwatch_dashboard.widgets.wiring import Query, Tab, callback, in_address

_FORMATS = {"csv": "CSV", "comma": "CSV with ; and ,", "xlsx": "Excel"}
_CONTROLS = {"first": "report-first", "last": "report-last", "by": "export-by", "format": "export-format"}


def layout(site: Site, query: Query) -> list[Component]:
    typed = {"valueFormat": "YYYY-MM-DD", "placeholder": "YYYY-MM-DD", "clearable": True}
    days = [
        dmc.DateInput(id=f"report-{edge}", label=f"{edge.title()} day", value=_day(query.get(edge)), **typed)
        for edge in ("first", "last")
    ]
    opener = html.A("Open the report", id="report-link", className="button primary", target="_blank")
    default = "the future period" if site.baseline and site.future else "all readings"
    report_is = f"Targets, KPIs, charts, method and data quality, for print, PDF or Word. With no dates: {default}."
    name = controls.text(
        "snapshot-name", "Name of a new snapshot", placeholder="Deliverable, year 1", className="select"
    )
    freeze = html.Button("Freeze this period", id="snapshot-create", className="button")
    frozen = [
        parts.dim("A snapshot freezes the report under a permanent link, so a cited number stays put."),
        parts.bar(name, freeze, kind="left", hidden=not caller().may("edit", site)),
        html.Div(id="snapshot-message"),
        html.Div(_listed(site.id), id="snapshot-list"),
        html.P(parts.setup_link(site, "undo", "Withdraw a snapshot")),
    ]
    choices = [
        controls.switch("export-format", "Format", _FORMATS, query.get("format")),
        controls.switch("export-by", "KPIs by", {by: by.title() for by in get_args(By)}, query.get("by")),
    ]
    return [
        parts.card("Report", parts.dim(report_is), parts.bar(*days, opener, kind="left")),
        parts.card("Snapshots", *frozen),
        parts.card("Downloads", parts.bar(*choices, kind="left"), html.Div(id="export-links", className="downloads")),
        package.card(site),
    ]


def _day(text: str | None, later: int = 0) -> str | None:
    try:
        return (date.fromisoformat((text or "")[:10]) + timedelta(days=later)).isoformat()
    except (ValueError, OverflowError):
        return None


@callback("report-link.href", "export-links", on=_CONTROLS.values(), site="view")
def links(site: Site, first: str | None, last: str | None, by: str, form: str) -> tuple[str, list[Component]]:
    """People name the last day, and the API the one after it."""
    window = {"from": _day(first), "to": _day(last, later=1)}
    own, by_period = f"sites/{site.id}", {"by": by}
    tables: list[tuple[str, str, dict[str, Any], str]] = [
        ("KPIs", f"{own}/kpis", window | by_period, "Each with its period, unit and coverage."),
        ("Baseline and future", f"{own}/comparison", by_period, "With method and targets, over the whole future."),
        ("Gridded series", f"{own}/grid", window, f"Steps of {site.step}, as KPIs use them, each with its quality."),
        ("Readings", f"{own}/readings", window, "As they were sent."),
        ("Data quality", f"{own}/quality", window, "Coverage, gaps and flags of each series."),
        ("KPIs of all sites", "portfolio/kpis", window | by_period, "One table, of the sites that you may see."),
        ("Baseline and future of all sites", "portfolio/comparison", by_period, "The same for the comparisons."),
    ]
    shown = [
        html.Div([html.A(label, href=parts.table_address(route, query.items(), form), download=""), html.Small(about)])
        for label, route, query, about in tables
        if route != f"{own}/comparison" or (site.baseline and site.future)
    ]
    return parts.address(f"/sites/{site.id}/report", **window), list(shown)


def _listed(site_id: str) -> Component:
    lines = []
    for row in snapshots.list_snapshots(context(), caller(), site_id):
        withdrawn = row["withdrawn_at"] and html.Small(f"Withdrawn on {words.day(row['withdrawn_at'])}")
        name = [html.A(row["name"], href=row["link"]), withdrawn]
        made = [words.day(row["created_at"]), html.Small(row["created_by"])]
        lines.append((name, words.period(row), made, f"version {row['site_version']}"))
    if not lines:
        return parts.dim("There are none yet. A leader of the site can make one.")
    return parts.table(("Snapshot", "Period", "Frozen", "Site file"), lines, "Snapshots")


@callback(
    "snapshot-message",
    "snapshot-list",
    "snapshot-name.value",
    on=["snapshot-create.n_clicks"],
    state=["snapshot-name", "report-first", "report-last"],
    site="edit",
    problems="snapshot-message",
    prevent_initial_call=True,
    running=[(Output("snapshot-create", "disabled"), True, False)],
)
def create(site: Site, clicks: int | None, name: str | None, first: str | None, last: str | None) -> tuple[Any, ...]:
    if not clicks:
        raise PreventUpdate
    snapshots.create_snapshot(context(), caller(), site.id, name=name or "", start=_day(first), end=_day(last, later=1))
    return parts.notice("Frozen. Its link is the first in the list."), _listed(site.id), ""


def _printable(app: Dash) -> None:
    app.server.register_blueprint(report.pages)


PAGE = Tab("/reports", "Reports", layout, [_printable, links, create, package.link, in_address(_CONTROLS)])
