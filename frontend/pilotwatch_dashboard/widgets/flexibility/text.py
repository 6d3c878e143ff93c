"""Events, their figures and the worksheet's indicators, as text and tables."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.rows import KpiRow
from pilotwatch_dashboard.widgets import notes, parts, words
from pilotwatch_dashboard.widgets.parts import Row

_FIGURES = {
    "tau": ("τ", "time", "from the event's start to the first response above 10 % of Δ"),
    "delta": ("Δ", "power", "the largest response during the event"),
    "alpha": ("α", "time", "from the first response to the largest"),
    "beta": ("β", "time", "the time with a response above 10 % of Δ"),
    "a": ("A", "energy", "the energy moved in the direction asked for"),
    "b": ("B", "energy", "the energy moved against it: the rebound"),
    "rebound_ratio": ("B/A", "ratio", "the rebound ratio"),
    "precharge": ("Ahead", "energy", "pre-charging: the net energy moved against it just before the event"),
}
_REFERENCES = {
    "like_days": "Earlier like days, adjusted to the day",
    "like_days_unadjusted": "Earlier like days, as they were",
    "time_of_week": "Time of week and weather",
}


def energy_unit(power: str) -> str:
    return power.replace("kW", "kWh", 1)


def amount(value: float | None, unit: str) -> str:
    """Hours are exact, and loads per m² are too small for a fixed number of decimals."""
    if value is None or (unit != "h" and not 0 < abs(value) < 0.01):
        return words.quantity(value, unit)
    digits = np.format_float_positional(value, precision=4 if unit == "h" else 3, fractional=False, trim="-")
    return f"{digits}\u00a0{unit}".replace("-", "−").strip()


def title(event: Row, *, dated: bool = True) -> str:
    """Without dates, times are hours from the first row."""
    if "from" not in event:
        return f"Average of {event['events']} {event['direction']} events"
    hours = (f"{datetime.fromisoformat(time).timestamp() / 3600:g}" for time in (event["from"], event["to"]))
    when = words.between(event["from"], event["to"]) if dated else f"Hour {' to '.join(hours)}"
    return " · ".join(filter(None, [when, event["direction"], event["name"], "detected" if event["detected"] else ""]))


def choices(overview: Row, *, dated: bool = True) -> dict[str, str]:
    """An average goes by its direction, and an event by its number."""
    averages = {one["direction"]: title(one) for one in overview["averages"]}
    return averages | {str(event["number"]): title(event, dated=dated) for event in overview["events"]}


def first_choice(overview: Row) -> str | None:
    """The latest event that has figures."""
    events = [event for event in overview["events"] if event["status"] == "ok"] or overview["events"]
    return str(events[-1]["number"]) if events else None


def _amounts(row: Row, unit: str, keys: Sequence[str]) -> list[str]:
    units = {"time": "h", "power": words.unit_label(unit), "energy": energy_unit(words.unit_label(unit)), "ratio": ""}
    return [amount(row[key], units[_FIGURES[key][1]]) for key in keys]


def _mean(row: Row, unit: str) -> str:
    if row["uncertainty"] is None:
        return amount(row["mean_response"], words.unit_label(unit))
    return f"{amount(row['mean_response'], '')} ± {amount(row['uncertainty'], words.unit_label(unit))}"


def event_table(overview: Row, unit: str = "kW", *, dated: bool = True) -> list[Component]:
    head = ["Event", *(symbol for symbol, _, _ in _FIGURES.values()), "Mean", "Coverage"]

    def line(event: Row) -> Component:
        name: list[Any] = [title(event, dated=dated), *([html.Small(event["note"])] if event["note"] else [])]
        coverage = words.coverage(event["coverage"]) if "coverage" in event else ""
        cells = [*_amounts(event, unit, list(_FIGURES)), _mean(event, unit), coverage]
        return parts.line(head, name, *cells, className="noise" if event["significant"] is False else None)

    if not overview["events"]:
        return []
    bodies = [
        html.Tbody([line(one) for one in overview[key]], className=key)
        for key in ("averages", "events")
        if overview[key]
    ]
    return [*parts.notices(overview["note"]), parts.table_of(head, bodies, "All events", stacks=False)]


def verdict(event: Row, estimates: Sequence[Row] = ()) -> list[Component]:
    """What stands above an event's chart: its note, and how each estimate of the reference fared."""
    shown = parts.notices(event["note"], kind="warning" if event["significant"] is False else "info")
    if not estimates:
        return shown
    answers = {True: "clear of the noise", False: "within the noise", None: "error unknown"}
    lines = [
        html.Li(
            f"{_REFERENCES[one['reference']]}{'' if place else ' (used)'}: {_mean(one, 'kW')}, "
            f"{answers[one['significant']]}; tested on {one['backtest_days']} days without events"
        )
        for place, one in enumerate(estimates)
    ]
    lead = html.P("The reference load is estimated. The mean response during the event, by each method:")
    return [*shown, html.Div([lead, html.Ul(lines)], className="dim estimates")]


def _about(row: KpiRow) -> str:
    covered = f"{'⚠ ' * (row['status'] == 'low_coverage')}Coverage {words.coverage(row['coverage'])}"
    return ". ".join(filter(None, [None if row["value"] is None else covered, " ".join(notes.at_first_sight(row))]))


def kpi_headlines(rows: Sequence[KpiRow]) -> list[Component]:
    return [
        parts.tile(CATALOGUE[row["kpi"]].name, words.quantity(row["value"], row["unit"]), _about(row)) for row in rows
    ]


def indicators(balance: Row) -> Component:
    saved = amount(balance["savings"], words.unit_label(balance["weighted_unit"]))
    known = [row for row in balance["results"] if row["status"] != "missing_input"]
    money = [parts.tile("Savings", saved)] if balance["savings"] is not None else []
    return parts.tiles([*money, *kpi_headlines(known)])


def function_summary(function: Row) -> list[Component]:
    if not function["hours"]:
        return parts.notices(function["note"])
    rise = f"1 {function['signal_unit']}" if function["signal_unit"] else "one unit"
    deviation = words.quantity(function["signal_deviation"], function["signal_unit"])
    basis = (
        f"For a lasting rise of {rise}, fitted to {words.period({'from': function['from'], 'to': function['to']})} with coverage "
        f"{words.coverage(function['coverage'])}. Apart from calendar and weather the signal moved by about "
        f"{deviation}: scale Δ, A and B to a step of that order."
    )
    keys = list(_FIGURES)[:6] if function["significant"] else []
    tiles = [
        parts.tile(_FIGURES[key][0], value) for key, value in zip(keys, _amounts(function, "kW", keys), strict=True)
    ]
    return [parts.dim(basis), *parts.notices(function["note"]), parts.tiles(tiles)]


def key() -> Component:
    meanings = {symbol: meaning for symbol, _, meaning in _FIGURES.values()}
    meanings["Mean"] = "the mean response during the event; figures in italics can't be told from noise"
    return parts.card("After IEA EBC Annex 67", parts.terms(meanings))
