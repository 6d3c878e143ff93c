"""Plotly figures. Plotly reads tags in labels, so users' text is escaped on its way in."""

import html
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from pilotwatch.charts.duration import Curve
from pilotwatch.kpis.rows import AnyRow, is_compared, is_doubtful, value_of
from pilotwatch.services.readers.portfolio import Benchmark
from pilotwatch_dashboard.widgets import notes, words

Figure = dict[str, Any]
Trace = dict[str, Any]

COLOURS = {"Baseline": "#8b95a5", "Future": "#1769c2", "Measured": "#1769c2"}
_TICKS = {"year": {"tickformat": "%Y", "dtick": "M12"}, "month": {"tickformat": "%b\n%Y"}}
INK = "#1d2733"
_HATCHES, _POINTS = {"low_coverage": "/", "doubtful": "x"}, {"low_coverage": "circle-open", "doubtful": "x"}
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
    return {"color": COLOURS[scenario], "dash": "dash" if scenario == "Baseline" else "solid"} | options


def amounts(title: str) -> dict[str, Any]:
    return axis(title, rangemode="tozero", tickformat=",~f")


def dates(**options: Any) -> dict[str, Any]:
    return axis(type="date", showgrid=False, **options)


def sides(rows: Sequence[AnyRow]) -> dict[str, list[float | None]]:
    """The values of each line, by its name in the legend."""
    values = list(map(value_of, rows))
    baseline = [row["baseline"] for row in rows if is_compared(row)]
    return {"Baseline": baseline, "Future": values} if baseline else {"Measured": values}


def trend(rows: Sequence[AnyRow], title: str, by: str, as_bars: bool) -> Figure:
    """Low coverage is hatched or hollow, what is doubtful is crossed, and a gap stays one."""
    rows = [row for row in rows if row["from"]]  # on a site without readings, a design figure has no period
    lines = sides(rows)
    if all(value is None for values in lines.values() for value in values):
        return blank()
    starts = [_period_start(start, by) for row in rows if (start := row["from"])]
    traces = []
    for name, values in lines.items():
        trace: Trace = {"name": name, "x": starts, "y": values, "showlegend": any(one is not None for one in values)}
        if as_bars:
            pattern = {
                "shape": [_HATCHES.get(_state(row), "") for row in rows],
                "fgcolor": "white",
                "bgcolor": COLOURS[name],
            }
            trace |= {"type": "bar", "marker": {"color": COLOURS[name], "pattern": pattern}}
        else:
            marker = {"symbol": [_POINTS.get(_state(row), "circle") for row in rows], "size": 4 if by == "day" else 8}
            trace |= {"type": "scatter", "mode": "lines+markers", "marker": marker, "line": stroke(name)}
        shown = [f"{name}: {words.quantity(value, row['unit'])}" for row, value in zip(rows, values, strict=True)]
        traces.append(trace | hover(map(described, rows, shown)))
    unit = words.unit_label(rows[0]["unit"])
    ticks: dict[str, Any] = dict(_TICKS.get(by, {}))
    if len(rows) <= 9 and by != "year":
        ticks = {"tickformat": "%e %b\n%Y"} | ticks | {"tickvals": starts}
    label = f"{title} ({unit})" if unit else title
    return figure(traces, f"{title}/{by}/{list(lines)}", xaxis=dates(**ticks), yaxis=amounts(label))


def _state(row: AnyRow) -> str:
    return "doubtful" if is_doubtful(row) else row["status"]


def marks(rows: Sequence[AnyRow], as_bars: bool) -> str:
    """What the marks of a trend mean, as far as it has them."""
    low, crossed = ("Hatched bars", "Cross-hatched bars") if as_bars else ("Hollow points", "Crosses")
    said = {
        "low_coverage": f"{low} have readings for under 90 % of their period.",
        "doubtful": f"{crossed} are doubtful: their notes say why.",
    }
    return " ".join(text for status, text in said.items() if any(_state(row) == status for row in rows))


def _period_start(start: str, by: str) -> str:
    """A first period that the data cuts short still stands at its calendar place."""
    day = datetime.fromisoformat(start).date()
    places = {
        "year": day.replace(month=1, day=1),
        "month": day.replace(day=1),
        "week": day.fromordinal(day.toordinal() - day.weekday()),
    }
    return places.get(by, day).isoformat()


def described(row: AnyRow | Benchmark, value: str) -> str:
    """A figure's hover text."""
    value += f" {words.DOUBTFUL}" * (row["status"] == "doubtful")
    lines = [f"<b>{plain(value)}</b>", words.period(row), f"Coverage {words.coverage(row['coverage'])}"]
    return "<br>".join(lines + [plain(line) for line in textwrap.wrap(notes.plainly(row["notes"]), 60)])


def duration(curves: Mapping[str, Curve], title: str) -> Figure:
    traces = [
        scatter(name, [0, *curve["hours"]], [*curve["values"][:1], *curve["values"]], line=stroke(name, width=2.5))
        | ({"zorder": 1} if name == "Baseline" else {"fill": "tozeroy", "fillcolor": "rgba(23, 105, 194, 0.10)"})
        | {"hovertemplate": f"{name}: at least %{{y:,.3~f}} kW for %{{x:,.1~f}} h<extra></extra>"}
        for name, curve in curves.items()
    ]
    hours, load = axis("Hours at or above this load", tickformat=",~f"), axis(f"{title} (kW)", rangemode="tozero")
    return figure(traces, f"{title}/{list(curves)}", xaxis=hours, yaxis=load, hovermode="x")
