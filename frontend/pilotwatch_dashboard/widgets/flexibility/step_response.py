"""The step response of one event, with τ, Δ, α, β, A and B drawn on it.

Its axis is hours since the event began, which also keeps a repeated autumn hour apart.
"""

from collections.abc import Sequence
from datetime import datetime
from itertools import groupby
from statistics import fmean
from typing import Any

from pilotwatch.flexibility.rows import AverageStep, EventStep
from pilotwatch.flexibility.step_response import THRESHOLD, is_responding
from pilotwatch_dashboard.widgets import words
from pilotwatch_dashboard.widgets.figures import INK, Figure, Trace, axis, figure, scatter, stroke
from pilotwatch_dashboard.widgets.flexibility.charts import band
from pilotwatch_dashboard.widgets.flexibility.text import Event, by_symbol, is_average

Step = EventStep | AverageStep
Responses = dict[float, float]  # by the hour at which a step begins

_ASKED, _REBOUND = "rgba(18, 135, 104, 0.55)", "rgba(222, 122, 22, 0.55)"


def step_response(event: Event, steps: Sequence[Step], *, dated: bool = True) -> Figure | None:
    """`event` is one event's row, or an average of several."""
    if len(steps) < 2:
        return None
    step_hours, unit = steps[1]["hours"] - steps[0]["hours"], words.unit_label(steps[0]["unit"])
    clocks = {step["hours"]: _clock(step) if dated else "" for step in steps}
    known = {step["hours"]: step["response"] for step in steps if step["response"] is not None}
    window = {hours: response for hours, response in known.items() if hours >= 0}
    asked = "reduction" if event["direction"] == "down" else "increase"
    reference = (
        "Reference load" if is_average(event) or event["reference"] in (None, "series") else "Estimated reference"
    )

    def load(name: str, values: list[float | None], scenario: str) -> Trace:
        ends = [
            (at + edge, value, clocks[at]) for at, value in zip(clocks, values, strict=True) for edge in (0, step_hours)
        ]
        x, y, texts = zip(*ends, strict=True)
        template = f"{name}: %{{y:.4~g}} {unit}<br>%{{text}}<extra></extra>"
        return scatter(name, x, y, text=texts, line=stroke(scenario), hovertemplate=template)

    def bars(name: str, hours: list[float], colour: str) -> Trace:
        return {
            "type": "bar",
            "name": name,
            "yaxis": "y2",
            "x": hours,
            "y": [known[at] for at in hours],
            "customdata": [clocks[at] for at in hours],
            "offset": 0,
            "width": step_hours,
            "marker": {"color": colour, "line": {"width": 0}},
            "hovertemplate": f"%{{y:.4~g}} {unit}<br>%{{customdata}}<extra></extra>",
        }

    traces = [
        *_bands(event, steps, step_hours),
        load(reference, [step["reference"] for step in steps], "Baseline"),
        load("Flexible load", [step["load"] for step in steps], "Future"),
        bars(f"A: {asked}", [at for at in window if window[at] >= 0], _ASKED),
        bars("B: rebound", [at for at in window if window[at] < 0], _REBOUND),
        bars("Before the event", [at for at in known if at < 0], "rgba(139, 149, 165, 0.45)"),
    ]
    hours = (event["duration"] or 0) if is_average(event) else _hours(event["from"], event["to"])
    shade = {"type": "rect", "yref": "paper", "x0": 0, "x1": hours, "y0": 0, "y1": 1, "layer": "below"}
    shapes: list[dict[str, Any]] = [shade | {"fillcolor": "#fdf6e0", "line": {"width": 0}}]
    labels = [_label("Event", hours / 2, 0.635, yref="paper", bgcolor="rgba(0,0,0,0)")]
    _measures(event, unit, window, step_hours, shapes, labels)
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


def _clock(step: Step) -> str:
    """An average's steps have none."""
    time = step.get("time")
    return f"{datetime.fromisoformat(time):%H:%M UTC%z}" if isinstance(time, str) else ""


def _bands(event: Event, steps: Sequence[Step], step_hours: float) -> list[dict[str, Any]]:
    """Around zero, the response that noise alone would give; for one event, also around its estimated reference."""
    known = [
        (step["hours"], step["reference"], step["uncertainty"])
        for step in steps
        if step["uncertainty"] is not None and step["reference"] is not None
    ]
    if not known:
        return []
    hours, _, widths = zip(*known, strict=True)
    noise = band("Noise (95 %)", hours, step_hours, [-width for width in widths], widths)
    noise |= {"yaxis": "y2", "zorder": -1}
    if is_average(event):
        return [noise]
    lower, upper = ([reference + sign * width for _, reference, width in known] for sign in (-1, 1))
    return [band("Noise (95 %)", hours, step_hours, lower, upper) | {"showlegend": False}, noise]


def _label(text: str, x: float, y: float, **options: Any) -> dict[str, Any]:
    plain = {"yref": "y2", "showarrow": False, "bgcolor": "rgba(255, 255, 255, 0.85)", "borderpad": 2}
    return plain | {"text": text, "x": x, "y": y} | options


def _line(x0: float, y0: float, x1: float, y1: float, **style: Any) -> dict[str, Any]:
    return {"type": "line", "yref": "y2", "x0": x0, "y0": y0, "x1": x1, "y1": y1, "line": {"color": INK} | style}


def _measures(
    event: Event,
    unit: str,
    window: Responses,
    step_hours: float,
    shapes: list[dict[str, Any]],
    labels: list[dict[str, Any]],
) -> None:
    """Dimension lines stand in rows above the response, as on a drawing."""
    delta, first, rise = event["delta"], event["tau"], event["alpha"]
    if delta is None or first is None or rise is None:
        return
    said = {symbol: f"<b>{symbol}</b> = {value}" for symbol, value in by_symbol(event, unit).items()}
    peak, responses = first + rise, window.values()
    top, row = max(responses), (max(responses) - min(*responses, 0)) / 7

    def span(start: float, end: float, level: float) -> None:
        shapes.append(_line(start, level, end, level, width=1.5))
        shapes.extend(_line(x, level - row / 5, x, level + row / 5, width=1.5) for x in (start, end))

    def beside(text: str, x: float, y: float, **options: Any) -> None:
        """To the right, or to the left where a narrow screen would leave no room."""
        is_late = x > 0.55 * (max(window) + step_hours)
        labels.append(
            _label(text, x, y, xanchor="right" if is_late else "left", xshift=-5 if is_late else 5, **options)
        )

    span(0, first, top + 2.6 * row)
    beside(said["τ"], first, top + 2.6 * row)
    span(first, peak, top + 1.7 * row)
    beside(said["α"], peak, top + 1.7 * row)
    responding = [hours for hours, response in window.items() if is_responding(response, delta)]
    for _, run in groupby(enumerate(responding), key=lambda pair: round(pair[1] / step_hours) - pair[0]):
        starts = [hours for _, hours in run]
        span(starts[0], starts[-1] + step_hours, top + 0.8 * row)
    end = responding[-1] + step_hours
    beside(said["β"], end, top + 0.8 * row)

    middle = peak + step_hours / 2
    shapes.append(_line(middle, 0, middle, delta, width=2))
    shapes.append(_line(0, THRESHOLD * delta, end, THRESHOLD * delta, width=1, dash="dot"))
    beside(said["Δ"], middle, 0.85 * delta)

    gains = {hours: response for hours, response in window.items() if response > 0}
    labels.append(_label(said["A"], fmean(list(gains), list(gains.values())) + step_hours / 2, 0.35 * delta))
    deepest = min(window, key=lambda hours: window[hours])
    beside(said["B"], deepest + step_hours / 2, min(window[deepest], 0), yanchor="top")
