"""The pictures of a saving."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import groupby, zip_longest
from statistics import fmean
from typing import Literal

from pilotwatch.baselines.model import ModelRow
from pilotwatch.baselines.non_routine import NonRoutine
from pilotwatch.charts.savings import CashYear, RunningTotal, SignaturePoint
from pilotwatch_dashboard.widgets import words
from pilotwatch_dashboard.widgets.figures import (
    COLOURS,
    INK,
    Figure,
    Trace,
    amounts,
    area,
    axis,
    dates,
    figure,
    hover,
    plain,
    scatter,
    stroke,
)

_BAND = "rgba(23, 105, 194, 0.16)"
_SCENARIOS = {"baseline": "Baseline", "future": "Future", "successor": "Future: plant electricity"}
_TOTAL = stroke("Future", width=2.5)
_GAIN, _LOSS = "#7cc0aa", "#e0a189"
_EVENTS = {
    "found": "rgba(230, 150, 30, 0.28)",
    "excluded": "rgba(90, 100, 115, 0.2)",
    "adjusted": "rgba(11, 115, 85, 0.18)",
}


def signature(points: Sequence[SignaturePoint], title: str, model: ModelRow) -> Figure:
    unit = words.unit_label(points[0]["unit"])
    traces = []
    for scenario, name in _SCENARIOS.items():
        own = [point for point in points if point["scenario"] == scenario]
        texts = [
            f"<b>{name}: {words.quantity(point['measured'], unit)}</b><br>{words.period(point)}"
            f"<br>{point['temperature']:.1f} °C; the model gives {words.quantity(point['modelled'], unit)}"
            for point in own
        ]
        marker = {"color": COLOURS[name.partition(":")[0]], "size": 10 if len(own) < 40 else 5, "opacity": 0.7}
        marker |= {"symbol": "diamond"} if name == "Baseline" else {}
        x, y = [point["temperature"] for point in own], [point["measured"] for point in own]
        traces.append(scatter(name, x, y, "markers", marker=marker) | hover(texts))
    outdoor = axis("Mean outdoor temperature (°C)", zeroline=False)
    return figure(
        traces + _model_lines(points, model), f"signature/{title}", xaxis=outdoor, yaxis=amounts(f"{title} ({unit})")
    )


def _model_lines(points: Sequence[SignaturePoint], model: ModelRow) -> list[Trace]:
    """Through the model's mean in each kelvin, since an hourly model scatters about its line."""
    kinds = {"Model": list(points)}
    if model["day_types"] != "all days alike":
        kinds = {
            "Model, working days": [point for point in points if not point["day_off"]],
            "Model, days off": [point for point in points if point["day_off"]],
        }
    lines = []
    for place, (name, own) in enumerate(kinds.items()):
        known = [
            (one["temperature"], one["line"])
            for one in own
            if one["temperature"] is not None and one["line"] is not None
        ]
        bins = [list(members) for _, members in groupby(sorted(known), key=lambda pair: round(pair[0]))]
        x, y = ([fmean(pair[side] for pair in members) for members in bins] for side in (0, 1))
        line = {"color": INK, "width": 2, "dash": "dot" if place else "solid"}
        lines.append(scatter(name, x, y, line=line, hoverinfo="skip"))
    return lines


def over_time(points: Sequence[SignaturePoint], events: Sequence[NonRoutine], title: str) -> Figure:
    """Each day or bill is a level line, so that a gap stays one. Events are shaded over their dates."""
    unit = words.unit_label(points[0]["unit"])

    def line(name: str, own: Sequence[SignaturePoint], key: Literal["measured", "modelled"], **style: object) -> Trace:
        x: list[str] = []
        y: list[float | None] = []
        for point, following in zip_longest(own, own[1:]):
            x.append(point["from"])
            y.append(point[key])
            if following is None or following["from"] != point["to"]:
                x += [point["to"], point["to"]]
                y += [point[key], None]
        hovering = f"{name}: %{{y:,.3~f}} {unit}<br>%{{x|%e %b %Y}}<extra></extra>"
        return scatter(name, x, y, line={"shape": "hv", "width": 1.3} | style, hovertemplate=hovering)

    traces = [line("Model", points, "modelled", color="#0b7355", width=0.9)]
    for name in ("Baseline", "Future"):
        if own := [point for point in points if point["scenario"] == name.lower()]:
            traces.append(line(name, own, "measured", color=COLOURS[name]))
    shapes, named = [], set()
    for event in events:
        status, start, end = event["status"], (event["from"] or "")[:19], (event["to"] or points[-1]["to"])[:19]
        shade = {
            "type": "rect",
            "x0": start,
            "x1": max(start, end),
            "y0": 0,
            "y1": 1,
            "yref": "paper",
            "layer": "below",
        }
        look = {"fillcolor": _EVENTS[status], "line": {"width": 0}, "name": status.capitalize()}
        shapes.append(shade | look | {"showlegend": status not in named})
        named.add(status)
    return figure(traces, f"over-time/{title}", xaxis=dates(), yaxis=amounts(f"{title} ({unit})"), shapes=shapes)


def _band(x: Sequence[object], rows: Sequence[RunningTotal | CashYear]) -> list[Trace]:
    known = [(place, row) for place, row in zip(x, rows, strict=True) if row["lower"] is not None]
    if not known:
        return []
    outline = [(place, row["upper"]) for place, row in known] + [(place, row["lower"]) for place, row in known[::-1]]
    places, values = zip(*outline, strict=True)
    return [area("90 % interval", places, values, _BAND)]


def running_total(row: RunningTotal | CashYear) -> str:
    total, lower, upper = row["cumulative"], row["lower"], row["upper"]
    width = None if lower is None or upper is None else (upper - lower) / 2
    said = words.quantity(total, row["unit"], beside=width, within=width)
    return f"{said} {words.margin(width, row['unit'], total)}".strip()


def cumulative(rows: Sequence[RunningTotal], title: str) -> Figure:
    """Each total stands on the last day that it includes."""
    last_days = [datetime.fromisoformat(row["to"]) - timedelta(microseconds=1) for row in rows]
    days, totals = [day.date().isoformat() for day in last_days], [row["cumulative"] for row in rows]
    line = scatter("Saved so far", days, totals, "lines" if len(rows) > 20 else "lines+markers", line=_TOTAL)
    line |= hover(
        f"<b>{plain(running_total(row))}</b><br>to {words.day(day)}" for row, day in zip(rows, days, strict=True)
    )
    divisor, unit = words.scale(rows[0]["unit"], totals)
    traces = [trace | {"y": [one and one / divisor for one in trace["y"]]} for trace in (*_band(days, rows), line)]
    label = f"{title} saved ({unit})"
    return figure(traces, f"cumulative/{title}", xaxis=dates(), yaxis=amounts(label))


def cash_flow(rows: Sequence[CashYear], payback: float | None) -> Figure:
    years, unit = [row["year"] for row in rows], rows[0]["unit"]
    bars = {
        "type": "bar",
        "name": "In the year",
        "x": years,
        "y": [row["discounted"] for row in rows],
        "marker": {"color": [_GAIN if row["discounted"] >= 0 else _LOSS for row in rows]},
        "textposition": "none",
    } | hover(f"Year {row['year']}: {words.quantity(row['discounted'], unit)}" for row in rows)
    line = scatter("Running total", years, [row["cumulative"] for row in rows], "lines+markers", line=_TOTAL)
    line |= hover(f"<b>{running_total(row)}</b><br>after year {row['year']}" for row in rows)
    mark = {"x": payback, "y": 0, "text": f"Paid back after {payback or 0:.1f} years", "ax": 0, "ay": 55}
    return figure(
        [bars, *_band(years, rows), line],
        "cash-flow",
        xaxis=axis("Years from the investment", showgrid=False, zeroline=False),
        yaxis=axis(f"Discounted cash flow ({unit})", tickformat=",~f"),
        annotations=[] if payback is None else [mark | {"bgcolor": "white", "arrowcolor": INK, "arrowwidth": 1}],
    )
