"""Events, their figures and the worksheet's indicators, as text and tables."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from dash import html
from dash.development.base_component import Component
from typing_extensions import TypeIs

from pilotwatch.flexibility.rows import (
    AverageRow,
    BalanceSummary,
    EventRow,
    Figures,
    Function,
    MeanResponse,
    Overview,
    Verdict,
)
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.rows import KpiRow
from pilotwatch_dashboard.widgets import notes, parts, words

Event = EventRow | AverageRow

_MEANINGS = {
    "τ": "from the event's start to the first response above 10 % of Δ",
    "Δ": "the largest response during the event",
    "α": "from the first response to the largest",
    "β": "the time with a response above 10 % of Δ",
    "A": "the energy moved in the direction asked for",
    "B": "the energy moved against it: the rebound",
    "B/A": "the rebound ratio",
    "Ahead": "pre-charging: the net energy moved against it just before the event",
    "Mean": "the mean response during the event; figures in italics can't be told from noise",
}
_REFERENCES: dict[str | None, str] = {
    "like_days": "Earlier like days, adjusted to the day",
    "like_days_unadjusted": "Earlier like days, as they were",
    "time_of_week": "Time of week and weather",
}


def is_average(event: Event) -> TypeIs[AverageRow]:
    return "events" in event


def _energy_unit(power: str) -> str:
    return words.unit_label(power).replace("kW", "kWh", 1)


def amount(value: float | None, unit: str) -> str:
    """Hours are exact, and loads per m² are too small for a fixed number of decimals."""
    if value is None or (unit != "h" and not 0 < abs(value) < 0.01):
        return words.quantity(value, unit)
    digits = np.format_float_positional(value, precision=4 if unit == "h" else 3, fractional=False, trim="-")
    return f"{digits}\u00a0{unit}".replace("-", "−").strip()


def title(event: Event, *, dated: bool = True) -> str:
    """Without dates, times are hours from the first row."""
    if is_average(event):
        return f"Average of {event['events']} {event['direction']} events"
    hours = (f"{datetime.fromisoformat(time).timestamp() / 3600:g}" for time in (event["from"], event["to"]))
    when = words.between(event["from"], event["to"]) if dated else f"Hour {' to '.join(hours)}"
    return " · ".join(filter(None, [when, event["direction"], event["name"], "detected" if event["detected"] else ""]))


def choices(overview: Overview, *, dated: bool = True) -> dict[str, str]:
    """An average goes by its direction, and an event by its number."""
    averages: dict[str, str] = {one["direction"]: title(one) for one in overview["averages"]}
    return averages | {str(event["number"]): title(event, dated=dated) for event in overview["events"]}


def first_choice(overview: Overview) -> str | None:
    """The latest event that has figures."""
    events = [event for event in overview["events"] if event["status"] == "ok"] or overview["events"]
    return str(events[-1]["number"]) if events else None


def by_symbol(row: Figures, unit: str) -> dict[str, str]:
    """Annex 67's six figures, for a load in `unit`."""
    power, energy = words.unit_label(unit), _energy_unit(unit)
    return {
        "τ": amount(row["tau"], "h"),
        "Δ": amount(row["delta"], power),
        "α": amount(row["alpha"], "h"),
        "β": amount(row["beta"], "h"),
        "A": amount(row["a"], energy),
        "B": amount(row["b"], energy),
    }


def _mean(row: MeanResponse, unit: str) -> str:
    if row["uncertainty"] is None:
        return amount(row["mean_response"], words.unit_label(unit))
    return f"{amount(row['mean_response'], '')} ± {amount(row['uncertainty'], words.unit_label(unit))}"


def event_table(overview: Overview, unit: str = "kW", *, dated: bool = True) -> list[Component]:
    head = ["Event", *_MEANINGS, "Coverage"]

    def line(event: Event) -> Component:
        name = [title(event, dated=dated), *map(html.Small, notes.serious(event["notes"]))]
        shifted = [amount(event["rebound_ratio"], ""), amount(event["precharge"], _energy_unit(unit))]
        coverage = "" if is_average(event) else words.coverage(event["coverage"])
        cells = [*by_symbol(event, unit).values(), *shifted, _mean(event, unit), coverage]
        return parts.line(head, name, *cells, className="noise" if event["significant"] is False else None)

    if not overview["events"]:
        return []
    groups: dict[str, Sequence[Event]] = {"averages": overview["averages"], "events": overview["events"]}
    bodies = [html.Tbody(list(map(line, rows)), className=kind) for kind, rows in groups.items() if rows]
    return [*parts.notices(overview["note"]), parts.table_of(head, bodies, "All events", stacks=False)]


def verdict(event: Event, estimates: Sequence[Verdict] = ()) -> list[Component]:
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


def indicators(balance: BalanceSummary) -> Component:
    saved = amount(balance["savings"], words.unit_label(balance["weighted_unit"]))
    known = [row for row in balance["results"] if row["status"] != "missing_input"]
    money = [parts.tile("Savings", saved)] if balance["savings"] is not None else []
    return parts.tiles([*money, *kpi_headlines(known)])


def function_summary(function: Function) -> list[Component]:
    if not function["hours"]:
        return parts.notices(function["note"])
    rise = f"1 {function['signal_unit']}" if function["signal_unit"] else "one unit"
    deviation = words.quantity(function["signal_deviation"], function["signal_unit"])
    basis = (
        f"For a lasting rise of {rise}, fitted to {words.period(function)} with coverage "
        f"{words.coverage(function['coverage'])}. Apart from calendar and weather the signal moved by about "
        f"{deviation}: scale Δ, A and B to a step of that order."
    )
    tiles = [
        parts.tile(symbol, value) for symbol, value in by_symbol(function, "kW").items() if function["significant"]
    ]
    return [parts.dim(basis), *parts.notices(function["note"]), parts.tiles(tiles)]


def key() -> Component:
    return parts.card("After IEA EBC Annex 67", parts.terms(_MEANINGS))
