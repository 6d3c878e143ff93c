"""The series explorer: from years down to single readings."""

from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, Input, Output, State, html
from dash.development.base_component import Component

from pilotwatch.services import sites
from pilotwatch.services.readers import series
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import figures, parts, time_axis, words
from pilotwatch_dashboard.widgets.parts import Query, Row

TAB = (35, "/series", "Series")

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
        data=[{"value": name, "label": _label(site, name)} for name in names],
        value=chosen[:_MOST_SERIES] or names[:1],
        maxValues=_MOST_SERIES,
        searchable=True,
        className="summary",
    )
    downloads = [parts.download("series-csv", "Chart as CSV"), parts.download("series-readings", "Readings as CSV")]
    moves = [html.Button(label, id=f"series-{move}", className="button") for move, label in _MOVES.items()]
    chart = parts.graph("series-graph", displayModeBar=False, doubleClick="autosize")
    return [
        *(html.Data(id=f"series-{edge}", value=query.get(edge, ""), hidden=True) for edge in ("from", "to")),
        html.Div([choice, html.Div(downloads, className="buttons")], className="controls"),
        html.Div([html.Div(moves, className="buttons"), chart, html.Div(id="series-about")], className="card"),
    ]


def _label(site: Site, name: str) -> str:
    title = site.series[name].name if name in site.series else None
    return f"{title} ({name})" if title else name


def chart(names: list[str], start: str, end: str, _: int, site_id: str) -> tuple[Any, ...]:
    site, names = sites.get_site(context(), caller(), site_id).file, (names or [])[:_MOST_SERIES]
    window: dict[str, Any] = {"start": start or None, "end": end or None, "points": _POINTS // max(len(names), 2)}
    answer = series.explore(context(), caller(), site_id, series=names, **window) if names else {"series": []}
    if not answer["series"]:
        return figures.blank(), None, None, parts.notice("These have no readings yet." if names else "Choose a series.")
    chosen = [*(("series", name) for name in names), ("from", start), ("to", end)]
    csv, readings = (parts.table_address(f"sites/{site_id}/{route}", chosen) for route in ("points", "readings"))
    about = html.P(_LEVELS[all(one["level"] == "readings" for one in answer["series"])], className="dim")
    if not any(one["points"] for one in answer["series"]):
        about = html.P("There are no readings in this window. Choose All to see those there are.", className="notice")
    return _figure(site, answer), csv, readings, about


def _figure(site: Site, answer: Row) -> figures.Figure:
    """One panel to a unit, on a shared time axis."""
    units = list(dict.fromkeys(one["unit"] for one in answer["series"]))
    traces = [
        _trace(one, _label(site, one["series"]), colour) | {"yaxis": f"y{units.index(one['unit']) + 1}"}
        for one, colour in zip(answer["series"], _COLOURS, strict=False)
    ]
    height = 1 / len(units)
    panels = {
        f"yaxis{place + 1 if place else ''}": figures.axis(
            _unit(unit),
            fixedrange=True,
            domain=[max(1 - (place + 1) * height, 0), 1 - place * height - 0.05 * bool(place)],
        )
        for place, unit in enumerate(units)
    }
    times = time_axis.between(answer["from"], answer["to"], site.timezone) | {"anchor": f"y{len(units)}"}
    return figures.figure(traces, f"{answer['from']}/{answer['to']}", xaxis=times, **panels)


def _unit(unit: str | None) -> str:
    return (unit or "").replace("degC", "°C")


def _trace(one: Row, name: str, colour: str) -> dict[str, Any]:
    drawn: list[tuple[int, float | None, str]] = []
    for place, point in enumerate(one["points"], 1):
        text = f"{words.quantity(point['value'], _unit(one['unit']))} from {time_axis.moment(point['from'])}"
        text = figures.plain(text + ", estimated" * point["estimated"])
        if point["reading"] is not None:
            text += figures.plain(f"\nSent as {point['reading']:.12g} {point['reading_unit'] or ''}").replace(
                "\n", "<br>"
            )
        drawn.append((time_axis.place(point["from"]), point["value"], text))
        if point["gap_after"] or place == len(one["points"]):
            end = time_axis.place(point["to"])
            drawn += [(end, point["value"], text), (end, None, "")]
    places, values, texts = zip(*drawn, strict=True) if drawn else ((), (), ())
    line = {"color": colour, "width": 1.2, "shape": "hv" if one["level"] == "readings" else "linear"}
    hover = {"hovertext": texts, "hoverinfo": "text"}
    return {
        "type": "scatter",
        "mode": "lines",
        "name": figures.plain(name),
        "x": places,
        "y": values,
        "line": line,
    } | hover


def register(app: Dash) -> None:
    controls = {"series": "series-names", "from": "series-from", "to": "series-to"}
    links = [Output("series-csv", "href"), Output("series-readings", "href")]
    app.callback(
        [Output("series-graph", "figure"), *links, Output("series-about", "children")],
        [*(Input(control, "value") for control in controls.values()), Input("revision", "data")],
        State("site", "data"),
    )(chart)
    app.clientside_callback(
        ClientsideFunction("series", "move"),
        [Output("series-from", "value"), Output("series-to", "value")],
        [Input("series-graph", "relayoutData"), *(Input(f"series-{move}", "n_clicks") for move in _MOVES)],
        State("series-graph", "figure"),
        prevent_initial_call=True,
    )
    parts.keep_in_address(app, controls)
