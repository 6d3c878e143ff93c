"""The worksheet's charts of signal, loads and savings, and the flexibility function."""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any, Literal

from pilotwatch.flexibility.rows import BalanceStep, BalanceSummary, Function
from pilotwatch_dashboard.widgets import words
from pilotwatch_dashboard.widgets.figures import Figure, Trace, area, axis, figure, plain, scatter, stroke

POINTS = 3000

_Drawn = Literal["signal", "reference", "load", "reference_weighted", "load_weighted", "savings"]

_REFERENCE, _FLEXIBLE = stroke("Baseline"), stroke("Future")


def band(
    name: str, starts: Sequence[float], width: float, lower: Sequence[float | None], upper: Sequence[float | None]
) -> Trace:
    """A box for each step, so that a gap stays one."""
    x, y = [], []
    for start, low, high in zip(starts, lower, upper, strict=True):
        x += [start, start + width, start + width, start, None]
        y += [low, low, high, high, None]
    return area(name, x, y, "rgba(139, 149, 165, 0.22)") | {"legendgroup": name}


def savings_chart(
    balance: BalanceSummary, steps: Sequence[BalanceStep], view: str, hours_title: str | None
) -> Figure | None:
    """With `hours_title` the axis is in hours. Else it keeps the first step's UTC offset, so no hour comes twice."""
    if all(step["signal"] is None for step in steps):
        return None
    moments = [datetime.fromisoformat(step["time"]) for step in steps]
    if hours_title:
        x: list[Any] = [step["hours"] for step in steps]
        labels, xaxis = [f"Hour {hours:g}" for hours in x], axis(hours_title, anchor="y3", zeroline=False)
    else:
        x = [moment.astimezone(moments[0].tzinfo).replace(tzinfo=None) for moment in moments]
        labels = [f"{moment:%d %b %Y, %H:%M UTC%z}" for moment in moments]
        xaxis = axis(f"Time ({moments[0]:UTC%z})", type="date", anchor="y3")
    # A value holds until the next step, and a running total is reached at the end of its own.
    length = min((later - earlier for earlier, later in pairwise(x)), default=None)
    ends = [start + length for start in x] if length else x

    def line(name: str, key: _Drawn, panel: str, style: dict[str, Any], **options: Any) -> dict[str, Any]:
        values = [step[key] for step in steps]
        if panel == "y3":
            trace = scatter(name, [x[0], *ends], [0, *values], text=["", *labels])
        else:
            trace = scatter(name, [*x, ends[-1]], [*values, values[-1]], text=[*labels, ""])
        trace["line"] = style | {"shape": "linear" if panel == "y3" else "hv", "width": 2 if len(x) < 500 else 1.2}
        trace["hovertemplate"] = f"{name}: %{{y:,.5~g}}<br>%{{text}}<extra></extra>"
        return trace | {"legendgroup": name, "yaxis": panel} | options

    traces = [
        line("Signal", "signal", "y", {"color": "#c77700"}),
        line("Reference load", "reference", "y2", _REFERENCE),
        line("Flexible load", "load", "y2", _FLEXIBLE),
        line("Reference load", "reference_weighted", "y3", _REFERENCE, showlegend=False),
        line("Flexible load", "load_weighted", "y3", _FLEXIBLE, showlegend=False),
        line("Savings", "savings", "y3", {"color": "#0b7355"}),
    ]

    def panel(name: str, unit: str, low: float, high: float) -> dict[str, Any]:
        made = axis(domain=[low, high], rangemode="tozero")
        made["title"]["text"] = f"{name}<br>({plain(words.unit_label(unit))})" if unit else name
        return made

    return figure(
        traces,
        view,
        xaxis=xaxis,
        yaxis=panel("Signal", balance["signal_unit"], 0.8, 1),
        yaxis2=panel("Load", balance["unit"], 0.41, 0.75),
        yaxis3=panel("Weighted, cumulative", balance["weighted_unit"], 0, 0.36),
    )


def function_chart(function: Function) -> Figure | None:
    hours, response = [hours for hours in function["hours"] if hours is not None], function["response"]
    if not hours:
        return None
    step = hours[1] - hours[0]
    bounds = [*zip(function["lower"], function["upper"], strict=True)]
    curve = scatter("Change in load", [*hours, hours[-1] + step], [*response, response[-1]])
    curve |= {"customdata": [*bounds, bounds[-1]], "line": _FLEXIBLE | {"shape": "hv", "width": 2.5}}
    curve["hovertemplate"] = "%{y:.3~g} (%{customdata[0]:.3~g} to %{customdata[1]:.3~g}) after %{x} h<extra></extra>"
    return figure(
        [band("95 % band", hours, step, function["lower"], function["upper"]), curve],
        "function",
        xaxis=axis("Hours since the signal rose", zeroline=False),
        yaxis=axis(f"Change in load ({function['unit']})", rangemode="tozero"),
    )
