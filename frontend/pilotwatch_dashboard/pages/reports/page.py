"""The printable report, snapshots of it, and downloads."""

from datetime import date, datetime, timedelta
from typing import Any, get_args

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.periods import By
from pilotwatch.services import sites
from pilotwatch.services.readers import snapshots
from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages.reports import report
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import parts, words
from pilotwatch_dashboard.widgets.parts import Query, Row

TAB = (80, "/reports", "Reports")

_FORMATS = {"csv": "CSV", "comma": "CSV with ; and ,", "xlsx": "Excel"}
_HEAD = ("Snapshot", "Period", "Frozen", "Site file")
_CONTROLS = {"first": "report-first", "last": "report-last", "by": "export-by", "format": "export-format"}


def layout(site: Site, query: Query) -> list[Component]:
    days = [
        dmc.DateInput(
            id=f"report-{edge}",
            label=label,
            value=_day(query.get(edge)),
            valueFormat="YYYY-MM-DD",
            placeholder="YYYY-MM-DD",
            clearable=True,
        )
        for edge, label in (("first", "First day"), ("last", "Last day"))
    ]
    opener = html.A("Open the report", id="report-link", className="button primary", target="_blank")
    default = "the future period" if site.baseline and site.future else "all readings"
    freeze = [
        dmc.TextInput(
            id="snapshot-name", label="Name of a new snapshot", placeholder="Deliverable, year 1", className="select"
        ),
        html.Button("Freeze this period", id="snapshot-create", className="button"),
    ]
    choices = [
        parts.switch("export-format", "Format", _FORMATS, query.get("format")),
        parts.switch("export-by", "KPIs by", {by: by.title() for by in get_args(By)}, query.get("by")),
    ]
    cards: dict[str, list[Any]] = {
        "Report": [
            html.P(
                f"Targets, KPIs, charts, method and data quality, to print or save as PDF. With no dates: {default}.",
                className="dim",
            ),
            html.Div([*days, opener], className="controls left"),
        ],
        "Snapshots": [
            html.P(
                "A snapshot freezes the report under a permanent link, so a cited number stays put.", className="dim"
            ),
            html.Div(freeze, className="controls left", hidden=not caller().may("edit", site)),
            html.Div(id="snapshot-message"),
            html.Div(_listed(site.id), id="snapshot-list"),
        ],
        "Downloads": [html.Div(choices, className="controls left"), html.Div(id="export-links", className="downloads")],
    }
    return [html.Section([html.H2(title), *body], className="card") for title, body in cards.items()]


def _day(text: str | None, later: int = 0) -> str | None:
    try:
        return (date.fromisoformat((text or "")[:10]) + timedelta(days=later)).isoformat()
    except (ValueError, OverflowError):
        return None


def links(first: str | None, last: str | None, by: str, form: str, site_id: str) -> tuple[str, list[Component]]:
    """People name the last day, and the API the one after it."""
    site = sites.get_site(context(), caller(), site_id).file
    window = {"from": _day(first), "to": _day(last, later=1)}
    own, by_period = f"sites/{site.id}", {"by": by}
    tables: list[tuple[str, str, dict[str, Any], str]] = [
        ("KPIs", f"{own}/kpis", window | by_period, "Each with its period, unit and coverage."),
        ("Baseline and future", f"{own}/comparison", by_period, "With method and targets, over the whole future."),
        (
            "Gridded series",
            f"{own}/grid",
            window,
            f"Steps of {site.step}, as the KPIs use them, each with its quality.",
        ),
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
    if rows := snapshots.list_snapshots(context(), caller(), site_id):
        return parts.table(_HEAD, [html.Tbody(list(map(_line, rows)))], "Snapshots", stacks=True)
    return html.P("There are none yet. A leader of the site can make one.", className="dim")


def _line(row: Row) -> Component:
    made = [words.day(datetime.fromisoformat(row["created_at"])), html.Small(row["created_by"])]
    cells: list[Any] = [words.period(row["from"], row["to"]), made, f"version {row['site_version']}"]
    return html.Tr([html.Th(html.A(row["name"], href=row["link"]), scope="row"), *parts.cells(_HEAD[1:], cells)])


def create(clicks: int | None, name: str | None, first: str | None, last: str | None, site_id: str) -> tuple[Any, ...]:
    if not clicks:
        raise PreventUpdate
    try:
        snapshots.create_snapshot(
            context(), caller(), site_id, name=name or "", start=_day(first), end=_day(last, later=1)
        )
    except InvalidInput as error:
        return parts.notice(words.sentence(str(error)), "warning"), no_update, no_update
    return parts.notice("Frozen. Its link is the first in the list."), _listed(site_id), ""


def register(app: Dash) -> None:
    app.server.register_blueprint(report.pages)
    app.callback(
        [Output("report-link", "href"), Output("export-links", "children")],
        [Input(control, "value") for control in _CONTROLS.values()],
        State("site", "data"),
    )(links)
    app.callback(
        [Output("snapshot-message", "children"), Output("snapshot-list", "children"), Output("snapshot-name", "value")],
        Input("snapshot-create", "n_clicks"),
        [
            *(State(control, "value") for control in ("snapshot-name", "report-first", "report-last")),
            State("site", "data"),
        ],
        prevent_initial_call=True,
        running=[(Output("snapshot-create", "disabled"), True, False)],
    )(create)
    parts.keep_in_address(app, _CONTROLS)
