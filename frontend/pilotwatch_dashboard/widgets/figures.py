"""Plotly figures. Plotly reads tags in labels, so users' text is escaped on its way in."""

import html
import textwrap
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from pilotwatch_dashboard.widgets import words
from pilotwatch_dashboard.widgets.parts import Row

Figure = dict[str, Any]

COLOURS = {"Baseline": "#8b95a5", "Future": "#1769c2", "Measured": "#1769c2"}
_TICKS = {"year": {"tickformat": "%Y", "dtick": "M12"}, "month": {"tickformat": "%b\n%Y"}}
INK = "#1d2733"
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


def trend(rows: Sequence[Row], lines: Mapping[str, str], title: str, by: str, as_bars: bool) -> Figure:
    """`lines` maps each legend name to its key in the rows. Low coverage is hatched or hollow, and a gap stays one."""
    if all(row[key] is None for row in rows for key in lines.values()):
        return blank()
    starts = [_period_start(row["from"], by) for row in rows]
    weak = [row["status"] == "low_coverage" for row in rows]
    traces = []
    for name, key in lines.items():
        trace: dict[str, Any] = {
            "name": name,
            "x": starts,
            "y": [row[key] for row in rows],
            "hovertext": [_hover(row, name, key) for row in rows],
            "hoverinfo": "text",
            "showlegend": any(row[key] is not None for row in rows),
        }
        if as_bars:
            pattern = {"shape": ["/" if low else "" for low in weak], "fgcolor": "white", "bgcolor": COLOURS[name]}
            trace |= {"type": "bar", "marker": {"color": COLOURS[name], "pattern": pattern}}
        else:
            marker = {"symbol": ["circle-open" if low else "circle" for low in weak], "size": 4 if by == "day" else 8}
            line = {"color": COLOURS[name], "dash": "dash" if name == "Baseline" else "solid"}
            trace |= {"type": "scatter", "mode": "lines+markers", "marker": marker, "line": line}
        traces.append(trace)
    unit = words.unit_label(rows[0]["unit"]) if rows else ""
    ticks: dict[str, Any] = dict(_TICKS.get(by, {}))
    if len(rows) <= 9 and by != "year":
        ticks = {"tickformat": "%e %b\n%Y"} | ticks | {"tickvals": starts}
    return figure(
        traces,
        f"{title}/{by}/{list(lines)}",
        xaxis=axis(type="date", showgrid=False, **ticks),
        yaxis=axis(f"{title} ({unit})" if unit else title, rangemode="tozero", tickformat=",~f"),
    )


def _period_start(start: str, by: str) -> str:
    """A first period that the data cuts short still stands at its calendar place."""
    day = datetime.fromisoformat(start).date()
    places = {
        "year": day.replace(month=1, day=1),
        "month": day.replace(day=1),
        "week": day.fromordinal(day.toordinal() - day.weekday()),
    }
    return places.get(by, day).isoformat()


def _hover(row: Row, name: str, key: str) -> str:
    lines = [
        f"<b>{name}: {plain(words.quantity(row[key], row['unit']))}</b>",
        words.period(row["from"], row["to"]),
        f"Coverage {words.coverage(row['coverage'])}",
    ]
    return "<br>".join(lines + [plain(line) for line in textwrap.wrap(row["note"] or "", 60)])


def duration(curves: Mapping[str, Row], title: str) -> Figure:
    if not curves:
        return blank()
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": [0, *curve["hours"]],
            "y": [*curve["values"][:1], *curve["values"]],
            "line": {"color": COLOURS[name], "dash": "dash" if name == "Baseline" else "solid", "width": 2.5},
            "fill": "none" if name == "Baseline" else "tozeroy",
            "fillcolor": "rgba(23, 105, 194, 0.10)",
            "zorder": int(name == "Baseline"),
            "hovertemplate": f"{name}: at least %{{y:,.3~f}} kW for %{{x:,.1~f}} h<extra></extra>",
        }
        for name, curve in curves.items()
    ]
    return figure(
        traces,
        f"{title}/{list(curves)}",
        xaxis=axis("Hours at or above this load", tickformat=",~f"),
        yaxis=axis(f"{title} (kW)", rangemode="tozero"),
        hovermode="x",
    )
