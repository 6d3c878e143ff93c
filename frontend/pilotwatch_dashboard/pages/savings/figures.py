"""The three pictures of a saving."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from pilotwatch_dashboard.widgets import words
from pilotwatch_dashboard.widgets.figures import COLOURS, INK, Figure, axis, figure, plain
from pilotwatch_dashboard.widgets.parts import Row

Trace = dict[str, Any]

_BAND = "rgba(23, 105, 194, 0.16)"
_SCENARIOS = {"baseline": "Baseline", "future": "Future", "successor": "Future: plant electricity"}
_GAIN, _LOSS = "#7cc0aa", "#e0a189"


def signature(points: Sequence[Row], title: str, model: Row) -> Figure:
    unit = points[0]["unit"].replace("m3", "m³")
    traces = []
    for scenario, name in _SCENARIOS.items():
        own = [point for point in points if point["scenario"] == scenario]
        hover = [
            f"<b>{name}: {words.quantity(point['measured'], unit)}</b><br>{words.period(point['from'], point['to'])}"
            f"<br>{point['temperature']:.1f} °C; the model gives {words.quantity(point['modelled'], unit)}"
            for point in own
        ]
        marker = {"color": COLOURS[name.partition(":")[0]], "size": 10 if len(own) < 40 else 5, "opacity": 0.7}
        marker |= {"symbol": "diamond"} if name == "Baseline" else {}
        traces.append(_xy(name, own, "measured") | {"mode": "markers", "marker": marker, "hovertext": hover})
    return figure(
        [*traces, *_model_lines(points, model)],
        f"signature/{title}",
        xaxis=axis("Mean outdoor temperature (°C)", zeroline=False),
        yaxis=axis(f"{title} ({unit})", rangemode="tozero", tickformat=",~f"),
    )


def _xy(name: str, points: Sequence[Row], key: str) -> Trace:
    x, y = [point["temperature"] for point in points], [point[key] for point in points]
    return {"type": "scatter", "name": name, "x": x, "y": y, "hoverinfo": "text"}


def _model_lines(points: Sequence[Row], model: Row) -> list[Trace]:
    """Through the model's mean in each kelvin, since an hourly model scatters about its line."""
    kinds = {"Model": list(points)}
    if model["day_types"] != "all days alike":
        kinds = {
            "Model, working days": [point for point in points if not point["day_off"]],
            "Model, days off": [point for point in points if point["day_off"]],
        }
    lines = []
    for place, (name, own) in enumerate(kinds.items()):
        bins: dict[int, list[Row]] = {}
        for point in sorted(own, key=lambda point: point["temperature"]):
            bins.setdefault(round(point["temperature"]), []).append(point)
        means = [
            {key: sum(point[key] for point in members) / len(members) for key in ("temperature", "line")}
            for members in bins.values()
        ]
        line = {"color": INK, "width": 2, "dash": "dot" if place else "solid"}
        lines.append(_xy(name, means, "line") | {"mode": "lines", "line": line, "hoverinfo": "skip"})
    return lines


def _band(x: Sequence[Any], rows: Sequence[Row]) -> list[Trace]:
    known = [(place, row) for place, row in zip(x, rows, strict=True) if row["lower"] is not None]
    if not known:
        return []
    outline = [(place, row["upper"]) for place, row in known] + [(place, row["lower"]) for place, row in known[::-1]]
    places, values = zip(*outline, strict=True)
    style = {"mode": "lines", "fill": "toself", "fillcolor": _BAND, "line": {"width": 0}, "hoverinfo": "skip"}
    return [{"type": "scatter", "name": "90 % interval", "x": places, "y": values, **style}]


def running_total(row: Row) -> str:
    text = words.quantity(row["cumulative"], row["unit"])
    return text if row["lower"] is None else f"{text} {words.margin((row['upper'] - row['lower']) / 2, row['unit'])}"


def cumulative(rows: Sequence[Row], title: str) -> Figure:
    """Each total stands on the last day that it includes."""
    last_days = [datetime.fromisoformat(row["to"]) - timedelta(microseconds=1) for row in rows]
    dates = [day.date().isoformat() for day in last_days]
    line = {
        "type": "scatter",
        "mode": "lines" if len(rows) > 20 else "lines+markers",
        "name": "Saved so far",
        "x": dates,
        "y": [row["cumulative"] for row in rows],
        "line": {"color": COLOURS["Future"], "width": 2.5},
        "hovertext": [
            f"<b>{plain(running_total(row))}</b><br>to {words.day(day)}"
            for row, day in zip(rows, last_days, strict=True)
        ],
        "hoverinfo": "text",
    }
    label = f"{title} saved ({words.unit_label(rows[0]['unit'])})"
    return figure(
        [*_band(dates, rows), line],
        f"cumulative/{title}",
        xaxis=axis(type="date", showgrid=False),
        yaxis=axis(label, rangemode="tozero", tickformat=",~f"),
    )


def cash_flow(rows: Sequence[Row], payback: float | None) -> Figure:
    years, unit = [row["year"] for row in rows], rows[0]["unit"]
    bars = {
        "type": "bar",
        "name": "In the year",
        "x": years,
        "y": [row["discounted"] for row in rows],
        "marker": {"color": [_GAIN if row["discounted"] >= 0 else _LOSS for row in rows]},
        "hovertext": [f"Year {row['year']}: {words.quantity(row['discounted'], unit)}" for row in rows],
        "hoverinfo": "text",
        "textposition": "none",
    }
    line = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": "Running total",
        "x": years,
        "y": [row["cumulative"] for row in rows],
        "line": {"color": COLOURS["Future"], "width": 2.5},
        "hovertext": [f"<b>{running_total(row)}</b><br>after year {row['year']}" for row in rows],
        "hoverinfo": "text",
    }
    mark = {"x": payback, "y": 0, "text": f"Paid back after {payback or 0:.1f} years", "ax": 0, "ay": 55}
    return figure(
        [bars, *_band(years, rows), line],
        "cash-flow",
        xaxis=axis("Years from the investment", showgrid=False, zeroline=False),
        yaxis=axis(f"Discounted cash flow ({unit})", tickformat=",~f"),
        annotations=[] if payback is None else [mark | {"bgcolor": "white", "arrowcolor": INK, "arrowwidth": 1}],
    )
