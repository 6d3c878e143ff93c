"""The step response of one event, with τ, Δ, α, β, A and B drawn on it.

Its axis is hours since the event began, which also keeps a repeated autumn hour apart.
"""

from collections.abc import Sequence
from datetime import datetime
from itertools import groupby
from typing import Any

from pilotwatch.flexibility.step_response import THRESHOLD, is_responding
from pilotwatch_dashboard.widgets import words
from pilotwatch_dashboard.widgets.figures import INK, Figure, axis, figure, scatter, stroke
from pilotwatch_dashboard.widgets.flexibility.charts import band
from pilotwatch_dashboard.widgets.flexibility.text import amount, energy_unit
from pilotwatch_dashboard.widgets.parts import Row

_ASKED, _REBOUND = "rgba(18, 135, 104, 0.55)", "rgba(222, 122, 22, 0.55)"


def step_response(event: Row, steps: Sequence[Row], *, dated: bool = True) -> Figure | None:
    """`event` is one event's row, or an average of several."""
    if len(steps) < 2:
        return None
    step_hours, unit = steps[1]["hours"] - steps[0]["hours"], words.unit_label(steps[0]["unit"])
    steps = [{**step, "clock": _clock(step) if dated and "time" in step else "", "unit": unit} for step in steps]
    window = [step for step in steps if step["hours"] >= 0 and step["response"] is not None]
    before = [step for step in steps if step["hours"] < 0]
    asked = "reduction" if event["direction"] == "down" else "increase"
    reference = "Estimated reference" if event.get("reference") not in (None, "series") else "Reference load"
    traces = [
        *_bands(event, steps, step_hours),
        _load(reference, "reference", steps, step_hours, stroke("Baseline")),
        _load("Flexible load", "load", steps, step_hours, stroke("Future")),
        _bars(f"A: {asked}", [step for step in window if step["response"] >= 0], step_hours, _ASKED),
        _bars("B: rebound", [step for step in window if step["response"] < 0], step_hours, _REBOUND),
        _bars("Before the event", before, step_hours, "rgba(139, 149, 165, 0.45)"),
    ]
    hours = event.get("duration") or _hours(event["from"], event["to"])
    shade = {"type": "rect", "yref": "paper", "x0": 0, "x1": hours, "y0": 0, "y1": 1, "layer": "below"}
    shapes: list[dict[str, Any]] = [shade | {"fillcolor": "#fdf6e0", "line": {"width": 0}}]
    labels = [_label("Event", hours / 2, 0.635, yref="paper", bgcolor="rgba(0,0,0,0)")]
    if event["tau"] is not None:
        _measures(event, window, step_hours, shapes, labels)
    span = [steps[0]["hours"], steps[-1]["hours"] + step_hours]
    axes = {
        "xaxis": axis("Hours since the event began", anchor="y2", zeroline=False, range=span),
        "yaxis": axis(f"Load ({unit})", domain=[0.66, 1], rangemode="tozero"),
        "yaxis2": axis(f"Response: load {asked} ({unit})", domain=[0, 0.61]),
    }
    view = f"event {event.get('from', event['direction'])}"
    return figure(traces, view, shapes=shapes, annotations=labels, barmode="overlay", **axes)


def _hours(start: str, end: str) -> float:
    return (datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds() / 3600


def _clock(step: Row) -> str:
    return datetime.fromisoformat(step["time"]).strftime("%H:%M UTC%z")


def _bands(event: Row, steps: Sequence[Row], step_hours: float) -> list[dict[str, Any]]:
    """Around zero, the response that noise alone would give; for one event, also around its estimated reference."""
    steps = [step for step in steps if step["uncertainty"] is not None and step["reference"] is not None]
    if not steps:
        return []
    hours, widths = [step["hours"] for step in steps], [step["uncertainty"] for step in steps]
    noise = band("Noise (95 %)", hours, step_hours, [-width for width in widths], widths)
    noise |= {"yaxis": "y2", "zorder": -1}
    if "duration" in event:
        return [noise]
    lower, upper = ([step["reference"] + sign * step["uncertainty"] for step in steps] for sign in (-1, 1))
    return [band("Noise (95 %)", hours, step_hours, lower, upper) | {"showlegend": False}, noise]


def _load(name: str, key: str, steps: Sequence[Row], step_hours: float, line: dict[str, Any]) -> dict[str, Any]:
    ends = [(step["hours"] + edge, step[key], step["clock"]) for step in steps for edge in (0, step_hours)]
    x, y, clocks = zip(*ends, strict=True)
    template = f"{name}: %{{y:.4~g}} {steps[0]['unit']}<br>%{{text}}<extra></extra>"
    return scatter(name, x, y, text=clocks, line=line, hovertemplate=template)


def _bars(name: str, steps: Sequence[Row], step_hours: float, colour: str) -> dict[str, Any]:
    return {
        "type": "bar",
        "name": name,
        "yaxis": "y2",
        "x": [step["hours"] for step in steps],
        "y": [step["response"] for step in steps],
        "customdata": [[step["unit"], step["clock"]] for step in steps],
        "offset": 0,
        "width": step_hours,
        "marker": {"color": colour, "line": {"width": 0}},
        "hovertemplate": "%{y:.4~g} %{customdata[0]}<br>%{customdata[1]}<extra></extra>",
    }


def _label(text: str, x: float, y: float, **options: Any) -> dict[str, Any]:
    plain = {"yref": "y2", "showarrow": False, "bgcolor": "rgba(255, 255, 255, 0.85)", "borderpad": 2}
    return plain | {"text": text, "x": x, "y": y} | options


def _line(x0: float, y0: float, x1: float, y1: float, **style: Any) -> dict[str, Any]:
    return {"type": "line", "yref": "y2", "x0": x0, "y0": y0, "x1": x1, "y1": y1, "line": {"color": INK} | style}


def _measures(
    event: Row, window: Sequence[Row], step_hours: float, shapes: list[dict[str, Any]], labels: list[dict[str, Any]]
) -> None:
    """Dimension lines stand in rows above the response, as on a drawing."""
    delta, first = event["delta"], event["tau"]
    peak, power = first + event["alpha"], window[0]["unit"]
    responses = [step["response"] for step in window]
    top, row = max(responses), (max(responses) - min(*responses, 0)) / 7

    def span(start: float, end: float, level: float) -> None:
        shapes.append(_line(start, level, end, level, width=1.5))
        shapes.extend(_line(x, level - row / 5, x, level + row / 5, width=1.5) for x in (start, end))

    def said(symbol: str, key: str, unit: str) -> str:
        return f"<b>{symbol}</b> = {amount(event[key], unit)}"

    def beside(text: str, x: float, y: float, **options: Any) -> None:
        """To the right, or to the left where a narrow screen would leave no room."""
        is_late = x > 0.55 * (window[-1]["hours"] + step_hours)
        labels.append(
            _label(text, x, y, xanchor="right" if is_late else "left", xshift=-5 if is_late else 5, **options)
        )

    span(0, first, top + 2.6 * row)
    beside(said("τ", "tau", "h"), first, top + 2.6 * row)
    span(first, peak, top + 1.7 * row)
    beside(said("α", "alpha", "h"), peak, top + 1.7 * row)
    responding = [step["hours"] for step in window if is_responding(step["response"], delta)]
    for _, run in groupby(enumerate(responding), key=lambda pair: round(pair[1] / step_hours) - pair[0]):
        starts = [hours for _, hours in run]
        span(starts[0], starts[-1] + step_hours, top + 0.8 * row)
    end = responding[-1] + step_hours
    beside(said("β", "beta", "h"), end, top + 0.8 * row)

    middle = peak + step_hours / 2
    shapes.append(_line(middle, 0, middle, delta, width=2))
    shapes.append(_line(0, THRESHOLD * delta, end, THRESHOLD * delta, width=1, dash="dot"))
    beside(said("Δ", "delta", power), middle, 0.85 * delta)

    largest_gain = _centre([step for step in window if step["response"] > 0]) + step_hours / 2
    labels.append(_label(said("A", "a", energy_unit(power)), largest_gain, 0.35 * delta))
    deepest = min(window, key=lambda step: step["response"])
    rebound = said("B", "b", energy_unit(power))
    beside(rebound, deepest["hours"] + step_hours / 2, min(deepest["response"], 0), yanchor="top")


def _centre(steps: Sequence[Row]) -> float:
    return float(sum(step["hours"] * step["response"] for step in steps) / sum(step["response"] for step in steps))
