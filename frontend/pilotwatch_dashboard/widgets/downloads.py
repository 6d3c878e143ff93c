"""The CSV of exactly those KPI rows that a page shows, which no one route of the API gives."""

from collections.abc import Callable, Sequence

import flask
from dash import Dash
from werkzeug import Response

from pilotwatch.errors import PilotwatchError
from pilotwatch.formats import export
from pilotwatch.kpis.rows import AnyRow, ComparisonRow, KpiRow, is_compared
from pilotwatch.rows import columns
from pilotwatch.services.readers import figures
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, site_file
from pilotwatch_dashboard.widgets.period import Period, period_of
from pilotwatch_dashboard.widgets.plain_page import plain_page
from pilotwatch_dashboard.widgets.wiring import Query, Wire

Rows = Callable[[Period, Query], Sequence[tuple[Site, Sequence[AnyRow]]]]


def address(period: Period, name: str, **query: object) -> str:
    return period.link(f"/{name}.csv", **query)


def route(name: str, rows: Rows) -> Wire:
    def download(site: str) -> Response:
        try:
            period = period_of(site_file(site), flask.request.args)
            table = _table(period, rows(period, flask.request.args))
        except PilotwatchError as error:
            return plain_page("No download", error)
        named = {"Content-Disposition": f'attachment; filename="{period.site.id}-{name}.csv"'}
        return flask.Response(table, mimetype="text/csv", headers=named)

    def add(app: Dash) -> None:
        app.server.add_url_rule(f"/sites/<site>/{name}.csv", f"{name}_csv", download)

    return add


def _table(period: Period, found: Sequence[tuple[Site, Sequence[AnyRow]]]) -> bytes:
    """With the columns of the API's tables."""
    origins = [figures.origin(period.context, caller(), site.id) for site, _ in found]
    rows = [
        {**row, "site": origin["site"], "site_version": origin["site_version"]}
        for origin, (_, its) in zip(origins, found, strict=True)
        for row in its
    ]
    kind = ComparisonRow if any(is_compared(row) for _, its in found for row in its) else KpiRow
    names = export.newest_last((*columns(kind), "site", "site_version"))
    credit = next((origin["credit"] for origin in origins if "credit" in origin), None)
    return b"".join(export.to_csv(*export.with_credit(credit, names, rows)))
