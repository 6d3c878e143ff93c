"""The series explorer: from years down to single readings."""

from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, html
from dash.development.base_component import Component

from pilotwatch.services.readers import series
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, figures, panels, parts, time_axis, words
from pilotwatch_dashboard.widgets.wiring import Query, Tab, draws, in_address, in_browser

_CONTROLS = {"series": "series-names", "from": "series-from", "to": "series-to"}
_MOST_SERIES = 4
_POINTS = 6000  # shared between the series, but at most half to one
_COLOURS = ("#1769c2", "#d55e00", "#009e73", "#785ea0")
_MOVES = {"earlier": "← Earlier", "closer": "Zoom in", "wider": "Zoom out", "later": "Later →", "whole": "All"}
_LEVELS = {
    True: "Every reading in this window is drawn; its hover text has the value as it was sent.",
    False: "The highest and lowest values are drawn, so spikes stay. Drag across the chart to zoom in.",
}


def layout(site: Site, query: Query) -> list[Component]:
    names = series.series_names(context(), caller(), site.id)
    if not names:
        return [parts.empty("No series yet", "Post or import readings, and they appear here.", parts.next_step(site))]
    wanted = query.get("series", "")
    chosen = [name for name in ([wanted] if wanted in names else wanted.split(",")) if name in names]
    choice = dmc.MultiSelect(
        id="series-names",
        label=f"Series, up to {_MOST_SERIES}",
        data=controls.options(words.series_names(site, names)),
        value=chosen[:_MOST_SERIES] or names[:1],
        maxValues=_MOST_SERIES,
        searchable=True,
    )
    moves = parts.buttons(
        *(html.Button(label, id=f"series-{move}", className="button") for move, label in _MOVES.items())
    )
    bar = [choice, moves, parts.download("series-readings", "Readings as CSV")]
    return [
        *(html.Data(id=f"series-{edge}", value=query.get(edge, ""), hidden=True) for edge in ("from", "to")),
        panels.panel("series", None, *bar, csv="Chart as CSV", displayModeBar=False, doubleClick="autosize"),
    ]


@draws(*panels.outputs("series"), "series-readings.href", on=_CONTROLS.values())
def chart(site: Site, names: list[str], start: str, end: str) -> panels.Shown:
    names = (names or [])[:_MOST_SERIES]
    window: dict[str, Any] = {"start": start or None, "end": end or None, "points": _POINTS // max(len(names), 2)}
    answer = series.explore(context(), caller(), site.id, series=names, **window) if names else None
    if not (answer and answer["series"] and answer["from"] and answer["to"]):
        why = parts.notice("These have no readings yet." if names else "Choose a series.")
        return *panels.shown(None, None, why), None
    chosen = [*(("series", name) for name in names), ("from", start), ("to", end)]
    csv, readings = (parts.table_address(f"sites/{site.id}/{route}", chosen) for route in ("points", "readings"))
    about = parts.dim(_LEVELS[all(one["level"] == "readings" for one in answer["series"])])
    if not any(one["points"] for one in answer["series"]):
        about = parts.notice("There are no readings in this window. Choose All to see those there are.")
    return *panels.shown(_figure(site, answer["series"], answer["from"], answer["to"]), csv, about), readings


def _figure(site: Site, drawn: list[series.Points], start: str, end: str) -> figures.Figure:
    """One panel to a unit, on a shared time axis."""
    units = list(dict.fromkeys(one["unit"] for one in drawn))
    names = words.series_names(site, (one["series"] for one in drawn))
    traces = [
        _trace(one, names[one["series"]], colour) | {"yaxis": f"y{units.index(one['unit']) + 1}"}
        for one, colour in zip(drawn, _COLOURS, strict=False)
    ]
    height = 1 / len(units)
    axes = {}
    for place, unit in enumerate(units):
        domain = [max(1 - (place + 1) * height, 0), 1 - place * height - 0.05 * bool(place)]
        axes[f"yaxis{place + 1 if place else ''}"] = figures.axis(
            words.unit_label(unit or ""), fixedrange=True, domain=domain
        )
    times = time_axis.between(start, end, site.timezone) | {"anchor": f"y{len(units)}"}
    return figures.figure(traces, f"{start}/{end}", xaxis=times, **axes)


def _trace(one: series.Points, name: str, colour: str) -> dict[str, Any]:
    drawn: list[tuple[int, float | None, str]] = []
    for place, point in enumerate(one["points"], 1):
        text = f"{words.quantity(point['value'], one['unit'] or '')} from {time_axis.moment(point['from'])}"
        text = figures.plain(text + ", estimated" * point["estimated"])
        if point["reading"] is not None:
            text += "<br>" + figures.plain(f"Sent as {point['reading']:.12g} {point['reading_unit'] or ''}")
        drawn.append((time_axis.place(point["from"]), point["value"], text))
        if point["gap_after"] or place == len(one["points"]):
            end = time_axis.place(point["to"])
            drawn += [(end, point["value"], text), (end, None, "")]
    places, values, texts = zip(*drawn, strict=True) if drawn else ((), (), ())
    line = {"color": colour, "width": 1.2, "shape": "hv" if one["level"] == "readings" else "linear"}
    return figures.scatter(figures.plain(name), places, values, line=line) | figures.hover(texts)


move = in_browser(
    ClientsideFunction("series", "move"),
    "series-from.value",
    "series-to.value",
    on=["series-graph.relayoutData", *(f"series-{name}.n_clicks" for name in _MOVES)],
    state=["series-graph.figure"],
    prevent_initial_call=True,
)
PAGE = Tab("/series", "Series", layout, [chart, move, in_address(_CONTROLS)])
