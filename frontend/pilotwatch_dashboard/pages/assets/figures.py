"""Any chart of an asset. A click on a day opens that day."""

from itertools import cycle, groupby
from typing import Any

from pilotwatch.charts.operation.chart import Chart, ChartPoint
from pilotwatch.rows import OpenSpan
from pilotwatch_dashboard.widgets import logbook_marks, parts, time_axis, words
from pilotwatch_dashboard.widgets.figures import DASHES, PALETTE, Figure, axis, figure, hover, plain, scatter
from pilotwatch_dashboard.widgets.period import Period, closer

_SYMBOLS = ("circle", "diamond-open", "square")


def drawn(chart: Chart, period: Period, asset: str) -> Figure:
    site, traces = period.site, []
    styles = zip(cycle(PALETTE), cycle(DASHES[:5]), cycle(_SYMBOLS), strict=False)
    for (name, members), (colour, dash, symbol) in zip(
        groupby(chart["points"], lambda one: one["line"]), styles, strict=False
    ):
        own = list(members)
        x, y = [_place(one) for one in own], [one["value"] for one in own]
        trace = scatter(plain(name), x, y, line={"color": colour, "dash": dash, "width": 1.6, "shape": "hvh"})
        if chart["kind"] == "points":
            trace = scatter(plain(name), x, y, "markers", marker={"color": colour, "symbol": symbol, "opacity": 0.75})
        elif chart["kind"] == "bars":
            trace = {"type": "bar", "name": plain(name), "x": x, "y": y, "marker": {"color": colour}}
        if chart["kind"] != "lines" and own[0]["from"]:
            days = (closer(one["from"] or "", "day") for one in own)
            trace["customdata"] = [parts.address(f"/sites/{site.id}/assets", asset=asset, **day) for day in days]
        traces.append(trace | hover(_said(chart, one) for one in own))
    y_axis = axis(words.unit_label(chart["unit"]) or "COP", rangemode="normal" if chart["unit"] == "°C" else "tozero")
    layout: dict[str, Any] = {"yaxis": y_axis, "showlegend": len(traces) > 1}
    view = f"{asset}/{chart['chart']}"
    if chart["x_name"]:
        return figure(traces, view, xaxis=axis(chart["x_name"]), **layout)
    span: OpenSpan = {"from": chart["points"][0]["from"], "to": chart["points"][-1]["to"]}
    times = time_axis.between(span["from"] or "", span["to"] or "", site.timezone)
    return logbook_marks.marked(figure(traces, view, xaxis=times, **layout), site, span)


def _place(point: ChartPoint) -> float | None:
    if point["x"] is None and point["from"] and point["to"]:
        return (time_axis.place(point["from"]) + time_axis.place(point["to"])) / 2
    return point["x"]


def _said(chart: Chart, point: ChartPoint) -> str:
    lines = [f"<b>{plain(point['line'])}: {words.quantity(point['value'], chart['unit'])}</b>"]
    lines += [f"{chart['x_name']}: {words.number(point['x'])}"] if chart["x_name"] else []
    return "<br>".join(lines + ([words.between(point["from"], point["to"])] if point["from"] and point["to"] else []))
