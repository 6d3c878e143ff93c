"""Use over time with its non-routine events, and the form with which a leader excludes one or adjusts for it."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any, cast

from dash import dcc, html, no_update
from dash.development.base_component import Component

from pilotwatch import times
from pilotwatch.baselines.non_routine import NonRoutine
from pilotwatch.errors import InvalidInput
from pilotwatch.rows import Span
from pilotwatch.services.leaders import non_routine as leader
from pilotwatch.services.readers import comparison
from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages.savings import figures
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, logbook_marks, non_routine, panels, parts, words
from pilotwatch_dashboard.widgets.period import Period
from pilotwatch_dashboard.widgets.wiring import acts, draws

_FIELDS = ("listed", "meter", "first", "last", "amount", "per", "reason")
_VALUES = [f"routine-{name}.value" for name in _FIELDS]
_LISTS: dict[str, leader.Listed] = {"excluded": "exclude", "adjusted": "adjustments"}
_DAY = timedelta(days=1)
_ABOUT = "An event that is found changes no figure until a leader of the site excludes it or adjusts for it."


def layout(site: Site) -> list[Component]:
    meter = controls.select("routine-series", "Meter", {"": ""}, None)
    listed = [html.Div(id="routine-list"), dcc.Store(id="routine-rows"), _form(site)]
    return [panels.panel("routine", "Non-routine events", meter, below=listed)]


def _form(site: Site) -> Component | None:
    if not caller().may("edit", site):
        return None
    meters = words.series_names(site, [key for key, series in site.series.items() if series.is_meter])
    day: dict[str, Any] = {"inputProps": {"type": "date"}, "w": 160}
    fields = [
        controls.switch("routine-listed", "What to do", {"exclude": "Exclude", "adjustments": "Adjust"}, None),
        controls.choice("routine-meter", "Meter", meters, None, placeholder="All meters", clearable=True),
        controls.text("routine-first", "First day", **day),
        controls.text("routine-last", "Last day", **day),
    ]
    amount = [
        controls.text("routine-amount", "Add to the baseline (kWh, or m³ of water)", placeholder="only to adjust"),
        controls.switch("routine-per", "The amount is", {"total": "In all", "day": "A day"}, None),
        controls.text("routine-reason", "Reason", w=300),
        controls.button("routine", "declare", "Declare", primary=True),
    ]
    advice = (
        "Excluded days count on neither side. An amount is spread evenly over its days, and may be negative. Without "
        "a last day it holds from then on. Each change is a new version of the site file, and the report lists it."
    )
    bars = [parts.bar(*fields, kind="left"), parts.bar(*amount, kind="left")]
    return html.Div([html.H3("Declare an event"), parts.dim(advice), *bars, html.Div(id="routine-message")])


@draws(
    *panels.outputs("routine"),
    *("routine-series.data", "routine-series.value", "routine-series.disabled", "routine-list", "routine-rows.data"),
    on=["routine-series"],
    again="settled",
)
def chart(site: Site, period: Period, series: str | None) -> panels.Shown:
    answer = comparison.non_routine_events(context().settled, caller(), site.id)
    is_dated = site.baseline is not None and site.baseline.dates is not None
    points = comparison.energy_signature(context().settled, caller(), site.id)["points"] if is_dated else []
    found = Counter(row["model"] for row in answer["results"] if row["status"] == "found")
    names = {point["series"]: site.series_name(point["series"]) for point in points}
    series = series if series in names else max(names, key=lambda name: bool(found[name]), default=None)
    rows = [row for row in answer["results"] if row["status"] != "found" or row["model"] == series]

    figure = None
    if series:
        own = [point for point in points if point["series"] == series and point["scenario"] != "successor"]
        figure = figures.over_time(
            own, [row for row in rows if row["model"] == series or not row["series"]], names[series]
        )
        whole: Span = {"from": own[0]["from"], "to": own[-1]["to"]}
        figure = logbook_marks.marked(figure, site, whole if period.is_usual else period.span)
        if not period.is_usual:  # the usual view has the baseline too, since its events count
            figure["layout"]["xaxis"]["range"] = [period.span["from"][:19], period.span["to"][:19]]
    about = [parts.dim(_ABOUT), *parts.notices(answer["note"] and answer["note"].replace("`", ""))]
    shown = panels.shown(figure, parts.csv_address(site.id, "comparison/non-routine"), *about)
    labels = {name: f"{label} ({found[name]} found)" if found[name] else label for name, label in names.items()}
    return *shown, controls.options(labels), series, not names, _list(site, rows, answer["site_version"]), rows


def _list(site: Site, rows: Sequence[NonRoutine], version: int) -> Component:
    items, may_edit, before = [], caller().may("edit", site), Counter[str]()
    for place, row in enumerate(rows):
        if (status := row["status"]) == "found":
            buttons = [
                controls.button("routine", _LISTS[one], label, str(place))
                for one, label in (("excluded", "Exclude"), ("adjusted", "Adjust"))
            ]
        else:
            entry = f"{_LISTS[status]}/{before[status]}/{version}"
            buttons = [controls.button("routine", "withdraw", "Withdraw", entry, asks="Withdraw this declaration?")]
            before[status] += 1
        meter = site.series_name(row["series"]) if row["series"] else "All meters"
        detail = " ".join(filter(None, [non_routine.size(row), row["reason"] and f"Reason: {row['reason']}"]))
        name = f"{non_routine.title(row)} · {meter} · {non_routine.dates(row)}"
        items.append(controls.row(name, detail, *(buttons if may_edit else ())))
    return controls.rows(items, "No event is found or declared.")


@acts("routine", *_VALUES, state=["routine-rows.data", *_VALUES], site="edit")
def act(site: Site, action: str, on: str, rows: list[NonRoutine], *values: str | None) -> tuple[object, ...]:
    if action in _LISTS.values():
        advice = "Check the days" + " and the amount" * (action == "adjustments") + ", give the reason, and declare it."
        return action, *_proposed(site, rows[int(on)], action == "adjustments"), "", parts.notice(advice)
    if action == "withdraw":
        listed, place, version = on.split("/")
        leader.withdraw(context(), caller(), site.id, cast(leader.Listed, listed), int(place), int(version))
        return *[no_update] * len(_FIELDS), parts.notice("It was withdrawn. The figures follow in a moment.")
    entered = {name: (value or "").strip() for name, value in zip(_FIELDS, values, strict=True)}
    is_adjustment = entered["listed"] == "adjustments"
    leader.declare(
        context(), caller(), site.id, "adjustments" if is_adjustment else "exclude", _entry(entered, is_adjustment)
    )
    return (
        no_update,
        no_update,
        "",
        "",
        "",
        no_update,
        "",
        parts.notice("It was declared. The figures follow in a moment."),
    )


def _proposed(site: Site, row: NonRoutine, is_adjustment: bool) -> tuple[str | None, str, str, str, str]:
    """The meter, the first and the last day, the amount and what it is per, that would take this event out."""
    first, end = (date.fromisoformat((edge or "")[:10]) for edge in (row["from"], row["to"]))
    total, daily = row["amount"] or 0.0, row["per_day"] or 0.0
    if not is_adjustment:
        return row["series"], str(first), str(end - _DAY), "", "total"
    if row["lasting"] and row["side"] == "future":
        return row["series"], str(first), "", f"{daily:.10g}", "day"
    if row["lasting"] and site.baseline and site.baseline.start:  # the days before it are brought to the new level
        start = times.to_datetime(site.instant(site.baseline.start), site.timezone).date()
        return row["series"], str(start), str(first - _DAY), f"{daily:.10g}", "day"
    return row["series"], str(first), str(end - _DAY), f"{total if row['side'] == 'future' else -total:.10g}", "total"


def _entry(entered: dict[str, str], is_adjustment: bool) -> dict[str, Any]:
    try:
        first = date.fromisoformat(entered["first"])
        end = date.fromisoformat(entered["last"]) + _DAY if entered["last"] else None
    except (ValueError, OverflowError):
        raise InvalidInput("give the first day, and the last unless it lasts") from None
    if end and end <= first:
        raise InvalidInput("the last day can't be before the first")
    if not entered["reason"]:
        raise InvalidInput("give the reason: the report lists it")
    entry: dict[str, Any] = {"from": str(first), "to": end and str(end), "series": entered["meter"] or None}
    if is_adjustment:
        if end is None and entered["per"] != "day":
            raise InvalidInput("give the last day, or the amount for a day")
        entry |= {"amount": controls.number("Add to the baseline", entered["amount"]), "per": entered["per"]}
    elif entered["amount"]:
        raise InvalidInput("an exclusion takes no amount; choose Adjust, or clear the amount")
    return entry | {"reason": entered["reason"]}
