"""Plotly figures. Plotly reads tags in labels, so users' text is escaped on its way in."""

import html
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pilotwatch.charts.duration import Curve
from pilotwatch.kpis.rows import AnyRow
from pilotwatch.services.readers.portfolio import Benchmark
from pilotwatch_dashboard.widgets import notes, words

Figure = dict[str, Any]
Trace = dict[str, Any]

_BEFORE = ("Baseline", "Period before", "Year before")
COLOURS = dict.fromkeys(_BEFORE, "#8b95a5") | dict.fromkeys(("Future", "Measured", "This period"), "#1769c2")
PALETTE = ("#1769c2", "#d55e00", "#009e73", "#785ea0", "#b8860b", "#cc79a7")  # told apart also by the colour-blind
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
INK = "#1d2733"
_DAY_MS = 86_400_000
_AXIS = {"gridcolor": "#e9edf2", "zerolinecolor": "#b8c0cc", "automargin": True, "ticklabelstandoff": 4}


def plain(text: str) -> str:
    return html.escape(text, quote=False)


def axis(title: str = "", **options: Any) -> dict[str, Any]:
    return _AXIS | {"title": {"text": plain(title), "standoff": 10, "font": {"size": 13}}} | options


def figure(traces: Sequence[Mapping[str, Any]], view: str, **layout: Any) -> Figure:
    """The zoom is kept for as long as `view` stays the same."""
    common = {
        "uirevision": view,
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "margin": {"l": 10, "r": 16, "t": 44, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hoverlabel": {"bgcolor": "white", "align": "left", "font": {"color": INK}},
        "showlegend": True,
    }
    return {"data": list(traces), "layout": common | layout}


def blank() -> Figure:
    """In place of axes that Plotly would make up."""
    text = {"text": "Nothing to draw", "showarrow": False, "font": {"color": "#5b6675"}}
    return figure([], "blank", xaxis={"visible": False}, yaxis={"visible": False}, annotations=[text])


def scatter(name: str, x: Sequence[object], y: Sequence[object], mode: str = "lines", **options: Any) -> Trace:
    return {"type": "scatter", "mode": mode, "name": name, "x": x, "y": y} | options


def area(name: str, x: Sequence[object], y: Sequence[object], colour: str) -> Trace:
    return scatter(name, x, y, fill="toself", fillcolor=colour, line={"width": 0}, hoverinfo="skip")


def hover(texts: Iterable[str]) -> Trace:
    return {"hovertext": list(texts), "hoverinfo": "text"}


def stroke(scenario: str, **options: Any) -> dict[str, Any]:
    return {"color": COLOURS[scenario], "dash": "dash" if scenario in _BEFORE else "solid"} | options


def amounts(title: str) -> dict[str, Any]:
    return axis(title, rangemode="tozero", tickformat=",~f")


def dates(**options: Any) -> dict[str, Any]:
    return axis(type="date", showgrid=False, **options)


def by_period(by: str) -> Trace:
    """Makes a bar or a point stand over the period that starts at its x."""
    length = {"year": "M12", "month": "M1", "week": 7 * _DAY_MS, "day": _DAY_MS}[by]
    return {"xperiod": length, "xperiodalignment": "middle", "xperiod0": "2001-01-01"}  # a Monday


def calendar(by: str, count: int) -> dict[str, Any]:
    """The axis for `by_period`."""
    ticks: dict[str, Any] = {"year": {"tickformat": "%Y", "dtick": "M12"}, "month": {"tickformat": "%b\n%Y"}}
    few: dict[str, Any] = {"month": {"dtick": "M1"}, "day": {"dtick": _DAY_MS}} if count <= 8 else {}
    return dates(ticklabelmode="period", tickangle=0, **ticks.get(by, {"tickformat": "%e %b\n%Y"}), **few.get(by, {}))


def stacked_axes(titles: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """One above the other, as y, y2 and so on."""
    height = 1 / len(titles)
    return {
        f"yaxis{place + 1 if place else ''}": one
        | {"domain": [max(1 - (place + 1) * height, 0), 1 - place * height - 0.06 * bool(place)]}
        for place, one in enumerate(titles)
    }


def described(row: AnyRow | Benchmark, value: str) -> str:
    """A figure's hover text."""
    value += f" {words.DOUBTFUL}" * (row["status"] == "doubtful")
    lines = [f"<b>{plain(value)}</b>", words.period(row), f"Coverage {words.coverage(row['coverage'])}"]
    return "<br>".join(lines + [plain(line) for line in textwrap.wrap(notes.plainly(row["notes"]), 60)])


def duration(curves: Mapping[str, Curve], title: str) -> Figure:
    traces = [
        scatter(name, [0, *curve["hours"]], [*curve["values"][:1], *curve["values"]], line=stroke(name, width=2.5))
        | ({"zorder": 1} if name in _BEFORE else {"fill": "tozeroy", "fillcolor": "rgba(23, 105, 194, 0.10)"})
        | {"hovertemplate": f"{name}: at least %{{y:,.3~f}} kW for %{{x:,.1~f}} h<extra></extra>"}
        for name, curve in curves.items()
    ]
    hours, load = axis("Hours at or above this load", tickformat=",~f"), axis(f"{title} (kW)", rangemode="tozero")
    return figure(traces, f"{title}/{list(curves)}", xaxis=hours, yaxis=load, hovermode="x")
