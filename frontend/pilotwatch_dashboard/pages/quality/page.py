"""Data quality: a coverage calendar, and what was found in each series."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from dash import Dash, Input, Output, State, html
from dash.development.base_component import Component

from pilotwatch.services import sites
from pilotwatch.services.readers import quality
from pilotwatch.services.worker import alerts
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES
from pilotwatch.times import to_datetime
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import figures, parts, words
from pilotwatch_dashboard.widgets.parts import Query, Row

TAB = (60, "/quality", "Data quality")

_SHOWN = 50
_KEY = {"orientation": "h", "thickness": 8, "lenmode": "pixels", "len": 200, "x": 1, "xanchor": "right", "y": 1}
_SCALE = [[0, "#b3411a"], [0.5, "#f0b429"], [0.9, "#f6e7b0"], [0.9, "#cfe3f7"], [1, "#a9cdf2"]]


def layout(site: Site, query: Query) -> list[Component]:
    links = [
        parts.download(
            f"quality-{table}-csv", f"{table.title()} as CSV", parts.csv_address(site.id, "quality", table=table)
        )
        for table in ("series", "days", "gaps", "flags", "corrections")
    ]
    calendar = html.Div(
        [html.H2("Coverage by day"), html.P("White: not in service.", className="dim"), parts.graph("quality-graph")],
        id="quality-card",
        className="card",
    )
    return [
        calendar,
        html.Div(id="quality-series"),
        html.Div(id="quality-findings"),
        html.Div(links, className="buttons"),
    ]


def content(_: int, site_id: str) -> tuple[Any, ...]:
    site = sites.get_site(context(), caller(), site_id).file
    answer = quality.data_quality(context(), caller(), site_id)
    series, drawn = answer["series"], [one for one in answer["series"] if one["days"]]
    if not series:
        empty = parts.empty("No series yet", "Post or import readings, and they appear here.", parts.next_step(site))
        return [empty], {}, {}, True, []
    head = ["Series", "Last reading", "Coverage", "Estimated", "Gaps", "Flags", "Corrections"]
    lines = [_line(site, one, head) for one in series]
    top = [*_balance(answer["balance"]), parts.table(head, [html.Tbody(lines)], "Series", stacks=True)]
    found = [*_flags(series), *_alerts(site, alerts.list_alerts(context(), caller(), site_id)["alerts"])]
    return top, _calendar(drawn), {"--rows": len(drawn)}, not drawn, found


def _balance(balance: Row | None) -> list[Component]:
    if balance is None or not balance["closes"]:  # the line under the site's name tells of one that doesn't close
        return []
    off = len(balance["days_off"])
    days = f"{off} day{'s' * (off > 1)}"
    if not balance["metered"]:
        said = "Demand or export comes from the electricity balance, so the meters can't be checked against each other."
        return [html.P(said + f" They contradict each other on {days}." * bool(off), className="dim")]
    said = f"✓ The electricity balance closes to {balance['mismatch_percent']:.1f} %"
    return [html.P(said + f", though not on {days}" * bool(off) + ".", className="better")]


def _line(site: Site, one: Row, head: list[str]) -> Component:
    role = ROLES[one["role"]].label if one["role"] else "No role" if one["assigned"] else "Not in the site file"
    last = words.ago(one["last_seen"], site.timezone).removeprefix("on ") if one["last_seen"] else words.NONE
    covered = words.NONE if one["coverage"] is None else words.coverage(one["coverage"])
    cells: list[Any] = [
        html.Span(f"⚠ silent, {last}", className="low") if one["silent"] else last,
        html.Span(f"⚠ {covered}", className="low") if one["coverage"] is not None and one["coverage"] < 90 else covered,
        words.quantity(one["estimated"], "%"),
        *(
            words.NONE if one[key] is None else f"{one[key]:,}"
            for key in ("gap_count", "flag_count", "correction_count")
        ),
    ]
    title = site.series[one["series"]].name if one["series"] in site.series else None
    name = [one["series"], " ", html.Span(title or role, className="dim")]
    return html.Tr([html.Th(name, scope="row"), *parts.cells(head[1:], cells)])


def _calendar(series: Sequence[Row]) -> figures.Figure:
    trace = {
        "type": "heatmap",
        "x": [day["date"] for day in series[0]["days"]] if series else [],
        "y": [figures.plain(one["series"]) for one in series],
        "z": [[None if day["coverage"] is None else int(day["coverage"]) for day in one["days"]] for one in series],
        "zmin": 0,
        "zmax": 100,
        "ygap": 3,
        "colorscale": _SCALE,
        "colorbar": {"tickvals": [0, 50, 90], "ticktext": ["0 %", "50 %", "90 %"], **_KEY},
        "hoverongaps": False,
        "hovertemplate": "%{y}<br>%{x|%e %b %Y}: %{z} %<extra></extra>",
    }
    rows = figures.axis(type="category", autorange="reversed", showgrid=False)
    return figures.figure(
        [trace], "quality", xaxis=figures.axis(type="date", showgrid=False), yaxis=rows, showlegend=False
    )


def _moment(moment: datetime) -> str:
    return f"{words.day(moment)}, {moment:%H:%M}"


def _flags(series: Sequence[Row]) -> list[Component]:
    flags = [(datetime.fromisoformat(flag["from"]), one["series"], flag) for one in series for flag in one["flags"]]
    rows = []
    for start, name, flag in sorted(flags, key=lambda entry: entry[0], reverse=True)[:_SHOWN]:
        what: list[Any] = [f"{name}: {flag['reason'].replace('_', ' ')}", html.Small(flag["why"])]
        value = words.quantity(flag["value"], flag["unit"] or "")
        cells = [_moment(start), _moment(datetime.fromisoformat(flag["to"])), value]
        rows.append(html.Tr([html.Th(what, scope="row"), *map(html.Td, cells)]))
    title = f"Flags, the newest {_SHOWN}" if len(flags) > _SHOWN else "Flags"
    return [parts.table([title, "From", "To", "Value"], [html.Tbody(rows)], title)] if rows else []


def _alerts(site: Site, found: Sequence[Row]) -> list[Component]:
    def local(time: str | None) -> str:
        return _moment(to_datetime(site.instant(time), site.timezone)) if time else "still silent"

    rows = [
        html.Tr(
            [html.Th(one["series"], scope="row"), *(html.Td(local(one[key])) for key in ("last_reading", "closed_at"))]
        )
        for one in found[:_SHOWN]
    ]
    return [parts.table(["Alerts", "Silent since", "Ended"], [html.Tbody(rows)], "Alerts")] if rows else []


def register(app: Dash) -> None:
    outputs = [
        Output("quality-series", "children"),
        Output("quality-graph", "figure"),
        Output("quality-card", "style"),
        Output("quality-card", "hidden"),
        Output("quality-findings", "children"),
    ]
    app.callback(outputs, Input("revision", "data"), State("site", "data"))(content)
