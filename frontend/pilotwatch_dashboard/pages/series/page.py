"""The series themselves, from years down to single readings, and taking a bad range out of them."""

from typing import Any

from dash import ClientsideFunction, html
from dash.development.base_component import Component

from pilotwatch.errors import InvalidInput
from pilotwatch.rows import span_of
from pilotwatch.services.leaders import remarks
from pilotwatch.services.readers import explanation, series
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, figures, logbook_marks, panels, parts, time_axis, words
from pilotwatch_dashboard.widgets.period import Period, period_of
from pilotwatch_dashboard.widgets.wiring import Query, Tab, acts, draws, in_address, in_browser

_MOST_SERIES = 4
_POINTS = 6000  # shared between the series, but at most half to one
_ZOOMS = {"closer": "Zoom in", "wider": "Zoom out"}
_EXCLUDED = {
    "fillcolor": "rgba(90, 100, 115, 0.15)",
    "line": {"width": 0},
    "layer": "below",
    "label": {"text": "Excluded"},
}
_LEVELS = {
    True: "Every reading in this window is drawn; its hover text has the value as it was sent.",
    False: "The highest and lowest values are drawn, so spikes stay. Drag across the chart to zoom in.",
}


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    names = series.series_names(context(), caller(), site.id)
    if not names:
        return [parts.empty("No series yet", "Post or import readings, and they appear here.", parts.next_step(site))]
    chosen = controls.named(query.get("series"), names)
    if not chosen and query.get("kpi"):
        kpi, asset = words.unpack(query["kpi"])
        chosen = explanation.series_behind(context(), caller(), site.id, kpi=kpi, asset=asset)
    label, labels = f"Series, up to {_MOST_SERIES}", words.series_names(site, names)
    bar = [
        controls.several("series-names", label, labels, chosen or names[:1], _MOST_SERIES),
        parts.buttons(*(html.Button(text, id=f"series-{zoom}", className="button") for zoom, text in _ZOOMS.items())),
        parts.download("series-readings", "Readings as CSV"),
    ]
    more = [site.series_name(key) for key in chosen[_MOST_SERIES:]]
    below = [*parts.notices(f"The KPI also rests on {words.listed(more)}." if more else None), _excluding(period)]
    return [
        panels.panel("series", None, *bar, csv="Chart as CSV", below=below, displayModeBar=False, doubleClick=False)
    ]


def _excluding(period: Period) -> Component:
    asks = f"Leave {period.name} out of the series shown? Their readings stay, and count as a gap."
    button = controls.button("exclude", "add", "Exclude this period", asks=asks)
    form = controls.inline("exclude", controls.text("exclude-reason", "Wrong readings? Say why"), button)
    return html.Div(
        form, hidden=period.is_usual or not (period.start and period.end and caller().may("edit", period.site))
    )


@acts("exclude", state=["series-names", "exclude-reason", "period.data"], site="edit")
def exclude(site: Site, _action: str, _on: str, names: list[str], reason: str | None, query: Query) -> Component:
    period = period_of(site, query or {})
    if period.is_usual or not (period.start and period.end):
        raise InvalidInput("choose the period to exclude first")
    remarks.exclude(
        context(), caller(), site.id, series=names or [], start=period.start, end=period.end, reason=reason or ""
    )
    undo = parts.setup_link(site, "exclusions", "Undo it under Excluded ranges")
    return html.P(
        [f"{period.name} is excluded, and the figures follow in a moment. ", undo], className="notice", role="status"
    )


@draws(*panels.outputs("series"), "series-readings.href", on=["series-names"])
def chart(site: Site, period: Period, names: list[str]) -> panels.Shown:
    names = (names or [])[:_MOST_SERIES]
    window: dict[str, Any] = {"start": period.start, "end": period.end, "points": _POINTS // max(len(names), 2)}
    answer = series.explore(context(), caller(), site.id, series=names, **window) if names else None
    if not (answer and answer["series"] and answer["from"] and answer["to"]):
        why = parts.notice("These have no readings in this period." if names else "Choose a series.")
        return *panels.shown(None, None, why), None
    chosen = [*(("series", name) for name in names), ("from", period.start), ("to", period.end)]
    csv = parts.table_address(f"sites/{site.id}/points", [*chosen, ("points", window["points"])])
    about = [parts.dim(_LEVELS[all(one["level"] == "readings" for one in answer["series"])])]
    if not any(one["points"] for one in answer["series"]):
        about = [parts.notice("No reading counts in this period.")]
    figure, (first, last) = _figure(site, answer["series"], answer["from"], answer["to"]), period.instants
    for name in names:
        for gap in site.series[name].exclude if name in site.series else ():
            start, end = site.span(gap)
            if start < last and first < end:
                shade = {"type": "rect", "x0": start / 1000, "x1": end / 1000, "yref": "paper", "y0": 0, "y1": 1}
                figure["layout"].setdefault("shapes", []).append(shade | _EXCLUDED)
                when = words.period(span_of(start, end, site.timezone))
                about.append(parts.dim(f"Excluded from {site.series_name(name)}, {when}: {gap.reason}"))
    readings = parts.table_address(f"sites/{site.id}/readings", chosen)
    return *panels.shown(logbook_marks.marked(figure, site, answer), csv, *about), readings


def _figure(site: Site, drawn: list[series.Points], start: str, end: str) -> figures.Figure:
    """One panel to a unit, on a shared time axis."""
    units = list(dict.fromkeys(one["unit"] for one in drawn))
    names = words.series_names(site, (one["series"] for one in drawn))
    traces = [
        _trace(one, names[one["series"]], place) | {"yaxis": f"y{units.index(one['unit']) + 1}"}
        for place, one in enumerate(drawn)
    ]
    axes = figures.stacked_axes([figures.axis(words.unit_label(unit or ""), fixedrange=True) for unit in units])
    times = time_axis.between(start, end, site.timezone) | {"anchor": f"y{len(units)}"}
    return figures.figure(traces, f"{start}/{end}", xaxis=times, **axes)


def _trace(one: series.Points, name: str, number: int) -> dict[str, Any]:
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
    line = {"color": figures.PALETTE[number], "width": 1.2, "shape": "linear"}
    line |= {"shape": "hv", "dash": figures.DASHES[number], "width": 1.6} if one["level"] == "readings" else {}
    return figures.scatter(figures.plain(name), places, values, line=line) | figures.hover(texts)


zoom = in_browser(
    ClientsideFunction("series", "zoom"),
    on=["series-graph.relayoutData", *(f"series-{name}.n_clicks" for name in _ZOOMS)],
    state=["series-graph.figure"],
    prevent_initial_call=True,
)
PAGE = Tab("/series", "Readings", layout, [chart, zoom, exclude, in_address({"series": "series-names"})])
