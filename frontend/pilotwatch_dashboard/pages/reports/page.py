"""The printable report, snapshots of it, and downloads."""

from typing import Any, get_args

from dash import Dash, Output, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from pilotwatch.kpis.periods import By
from pilotwatch.services.readers import snapshots
from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages.reports import package, report
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, parts, words
from pilotwatch_dashboard.widgets.period import Period, period_of
from pilotwatch_dashboard.widgets.wiring import Query, Tab, callback, draws, in_address

_FORMATS = {"csv": "CSV", "comma": "CSV with ; and ,", "xlsx": "Excel"}
_CONTROLS = {"by": "export-by", "format": "export-format"}


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    address = parts.address(f"/sites/{site.id}/report", **{"from": period.window["start"], "to": period.window["end"]})
    opener = html.A("Open the report", id="report-link", href=address, className="button primary", target="_blank")
    report_is = "Targets, KPIs, charts, logbook, method and data quality of this period, for print, PDF or Word."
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
        parts.card("Report", parts.dim(report_is), parts.bar(opener, kind="left")),
        parts.card("Snapshots", *frozen),
        parts.card("Downloads", parts.bar(*choices, kind="left"), html.Div(id="export-links", className="downloads")),
        package.card(site),
    ]


@draws("export-links", on=_CONTROLS.values())
def links(site: Site, period: Period, by: str, form: str) -> list[Component]:
    window = {"from": period.window["start"], "to": period.window["end"]}
    compared = {"from": period.compared["start"], "to": period.compared["end"], "against": period.earlier, "by": by}
    own, by_period = f"sites/{site.id}", {"by": by}
    title = "Against the earlier period" if period.earlier else "Baseline and future"
    tables: list[tuple[str, str, dict[str, Any], str]] = [
        ("KPIs", f"{own}/kpis", window | by_period, "Each with its period, unit and coverage."),
        (title, f"{own}/comparison", compared, "With method and targets."),
        ("Gridded series", f"{own}/grid", window, f"Steps of {site.step}, as KPIs use them, each with its quality."),
        ("Readings", f"{own}/readings", window, "As they were sent."),
        ("Data quality", f"{own}/quality", window, "Coverage, gaps and flags of each series."),
        ("KPIs of all sites", "portfolio/kpis", window | by_period, "One table, of the sites that you may see."),
        (f"{title}, of all sites", "portfolio/comparison", compared, "The same for the comparisons."),
    ]
    shown = [
        html.Div([html.A(label, href=parts.table_address(route, query.items(), form), download=""), html.Small(about)])
        for label, route, query, about in tables
        if route != f"{own}/comparison" or period.earlier or (site.baseline and site.future)
    ]
    return list(shown)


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
    state=["snapshot-name", "period.data"],
    site="edit",
    problems="snapshot-message",
    prevent_initial_call=True,
    running=[(Output("snapshot-create", "disabled"), True, False)],
)
def create(site: Site, clicks: int | None, name: str | None, query: Query) -> tuple[Any, ...]:
    if not clicks:
        raise PreventUpdate
    snapshots.create_snapshot(context(), caller(), site.id, name=name or "", **period_of(site, query or {}).window)
    return parts.notice("Frozen. Its link is the first in the list."), _listed(site.id), ""


def _printable(app: Dash) -> None:
    app.server.register_blueprint(report.pages)


PAGE = Tab(
    "/reports", "Reports", layout, [_printable, links, create, package.link, in_address(_CONTROLS)], compares=True
)
