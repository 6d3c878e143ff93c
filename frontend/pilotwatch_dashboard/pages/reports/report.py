"""The report's page, live or from a snapshot: its outline, and the charts that go into it."""

import json
from collections.abc import Callable
from itertools import groupby
from typing import Any

import flask
from pydantic import TypeAdapter, ValidationError
from werkzeug import Response

from pilotwatch import limits
from pilotwatch.errors import Gone, InvalidInput, NotSignedIn, PilotwatchError
from pilotwatch.formats.outline import CHART_WIDTH, DOCX, ON_ITS_OWN_LINE, Chart, Outline
from pilotwatch.services.readers import outline, report, snapshots
from pilotwatch.site.fields import parse_moment
from pilotwatch_dashboard.visitor import caller, context, server_address, site_file
from pilotwatch_dashboard.widgets import figures, flow_diagram, logbook_marks, parts, trend, words
from pilotwatch_dashboard.widgets.plain_page import plain_page

pages = flask.Blueprint("report", __name__)

_MOST_BYTES, _MOST_PARTS = 16 * limits.MIB, 100_000  # of an outline that is sent back


@pages.get("/sites/<site>/report")
def live(site: str) -> str:
    window = {name: flask.request.args.get(name) or None for name in ("from", "to")}
    content = report.report(context(), caller(), site, start=window["from"], end=window["to"])
    return render(content, None, lambda table: parts.csv_address(site, "report", table=table, **window))


@pages.get("/sites/<site>/snapshots/<key>")
def frozen(site: str, key: str) -> str:
    snapshot = snapshots.get_snapshot(context(), caller(), site, key)
    return render(snapshot["content"], snapshot, lambda table: parts.csv_address(site, f"snapshots/{key}", table=table))


@pages.post("/sites/<site>/report")
def as_word(site: str) -> Response:
    """The page sends back its own outline, with the charts as pictures. Figures made anew could differ from those."""
    from pilotwatch.formats.word import to_docx

    site_file(site)
    flask.request.max_content_length = _MOST_BYTES
    body = flask.request.get_data()
    try:
        if body.count(b"{") + body.count(b",") > _MOST_PARTS:
            raise InvalidInput("the report is too long; take it from the API, without its charts")
        return flask.Response(to_docx(TypeAdapter(Outline).validate_json(body)), mimetype=DOCX)
    except (ValidationError, InvalidInput) as error:
        cause = error if isinstance(error, InvalidInput) else "this is not a report's outline; load the page again"
        return flask.Response(str(cause), 422, mimetype="text/plain")


@pages.errorhandler(PilotwatchError)
def refused(error: PilotwatchError) -> Response:
    if isinstance(error, NotSignedIn):
        return flask.redirect(parts.address("/sign-in", next=flask.request.full_path.rstrip("?")))
    return plain_page("Withdrawn" if isinstance(error, Gone) else "No report", error)


def render(content: report.Report, snapshot: snapshots.Snapshot | None, csv: Callable[[str], str]) -> str:
    query, drawn = flask.request.args, _charts(content)
    is_full, charts = query.get("kpis") == "all", [Chart(caption, height) for caption, _, height in drawn]
    window = {edge: query.get(edge) for edge in ("from", "to")}
    other = parts.address(flask.request.path, **window, kpis=None if is_full else "all")
    links = {"Key KPIs only" if is_full else "With all KPIs": other, "KPIs as CSV": csv("kpis")}
    return flask.render_template(
        "report.html",
        site=content["site"],
        outline=outline.outline(content, snapshot, server_address(), is_full=is_full, charts=charts),
        figures=[
            json.dumps(figure | {"layout": figure["layout"] | {"width": CHART_WIDTH, "height": height}})
            for _, figure, height in drawn
        ],
        links=links | ({"Comparison as CSV": csv("comparison")} if content["comparison"] else {}),
        file_name=outline.file_name(content, snapshot),
        on_its_own_line=ON_ITS_OWN_LINE,
    )


def _charts(content: report.Report) -> list[tuple[str, dict[str, Any], int]]:
    """Each with its caption and height."""
    charts = []
    flows, curve, zone = content["flows"], content["curve"], content["site_file"]["timezone"]
    window = parse_moment(content["from"], zone), parse_moment(content["to"], zone)
    if len(flows["links"]) >= 3:
        about = f"Energy flows, over the {words.coverage(flows['coverage'])} of the period in which all are known."
        diagram = flow_diagram.sankey(flows["links"], CHART_WIDTH, font_size=10)
        charts.append((f"{about} {flows['note'] or ''}", diagram, diagram["layout"]["height"]))
    for _, members in groupby(content["monthly"], key=lambda row: (row["kpi"], row["asset"])):
        rows = list(members)
        name = outline.kpi_name(content, rows[0])
        as_bars = content["definitions"][rows[0]["kpi"]].get("additive", False)
        target = content["site_file"].get("targets", {}).get(rows[0]["kpi"], {})
        strips = [
            trend.Strip(name, {name: rows}, as_bars, {key: one for key, one in target.items() if one is not None})
        ]
        figure = logbook_marks.with_entries(trend.trend(strips, "month"), outline.logged(content), zone, window)
        charts.append((f"{name} by month. {trend.marks(strips)}".strip(), figure, 250))
    if curve:
        load = curve["figures"]
        about = (
            f"Duration curve: peak {words.quantity(load['peak'], 'kW')}, base load "
            f"{words.quantity(load['base_load'], 'kW')}, {words.quantity(load['full_load_hours'], 'h')} at full load, "
            f"coverage {words.coverage(load['coverage'])}."
        )
        charts.append((about, figures.duration({"Measured": curve}, curve["name"]), 280))
    return charts
