"""Typing in a meter reading or a bill, and correcting a value."""

from datetime import date, timedelta
from typing import Any

import numpy as np
from dash import ALL, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component

from pilotwatch import times
from pilotwatch.errors import InvalidInput
from pilotwatch.formats.typed import RepeatedTime
from pilotwatch.services.leaders import entries
from pilotwatch.services.leaders.entries import Entry
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, notes, parts, words
from pilotwatch_dashboard.widgets.wiring import Name, acts, callback

_TITLE = "Type in a reading or a bill"
_SET_UP = (
    "For a meter that is read by hand, add a series of the kind register; for bills, one of amounts. "
    "Give either its usual interval, such as 1month."
)


def layout(site: Site, section: str) -> list[Component]:
    keys = entries.typable(site)
    if not keys:
        return [controls.card(_TITLE, _SET_UP, parts.next_step(site, "series", "Add a series"))]
    keys.sort(key=lambda key: -site.interval_of(site.series[key]).longest)  # those read by hand come first
    choice = controls.choice(
        "entry-series", "Series", words.series_names(site, keys), keys[0], searchable=len(keys) > 30
    )
    near = controls.text("entry-near", "Show those around", inputProps={"type": "datetime-local"})
    intro = "A corrected value is kept, with who changed it and when, under Data quality."
    return [
        controls.card(_TITLE, None, controls.grid([choice]), html.Div(id="entry-form"), html.Div(id="entry-message")),
        controls.card("Correct a value", intro, controls.grid([near]), html.Div(id="entry-list")),
    ]


def _value(site: Site, key: str, value: float) -> str:
    """With every digit, as the meter shows it."""
    return f"{value:.12g} {words.unit_label(site.series[key].unit or '')}".strip()


def _when(site: Site, key: str, time: str) -> str:
    if not entries.takes_bills(site, key):
        return words.moment(time, site.timezone)
    return f"{'up to' if site.series[key].stamp == 'end' else 'from'} {words.day(time, site.timezone)}"


def _field(name: str, label: str, value: str | None = None, hint: str | None = None, **input_props: str) -> Component:
    order = ["label", "input", "description"]  # and 16 px, below which a phone zooms in
    props = {"inputProps": input_props, "description": hint, "inputWrapperOrder": order, "size": "md"}
    return controls.text({"entry": name}, label, value, **props)


def _next_bill(site: Site, key: str, last: Entry | None) -> list[str | None]:
    """Its first and last day, if it follows the latest as usual."""
    if last is None:
        return [None, None]
    series, stamp = site.series[key], np.array([site.instant(last["time"])])
    counts = (0, 1) if series.stamp == "end" else (1, 2)
    start, end = (int(site.interval_of(series).after(stamp, site.timezone, count)[0]) for count in counts)
    return [times.iso(edge, site.timezone)[:10] for edge in (start, end - 1)]


def _form(site: Site, key: str, corrected: str | None = None) -> Component:
    found = entries.latest(context(), caller(), site.id, key, corrected)
    series, last = site.series[key], next((one for one in found if corrected in (None, one["time"])), None)
    is_bill, unit = entries.takes_bills(site, key), f" ({words.unit_label(series.unit)})" if series.unit else ""
    label = "Meter reading" if series.kind == "counter" else "Amount" if series.is_amount else "Value"
    # A phone's keypad for numbers may have no minus.
    keypad = "decimal" if series.is_meter and not series.is_signed else "text"
    fields = [_field("value", label + unit, inputMode=keypad)]
    buttons = [controls.button("entry", "save", "Save", corrected or "", primary=True)]
    if corrected:
        buttons.append(controls.button("entry", "close", "Cancel"))
    elif is_bill:
        first_day, last_day = _next_bill(site, key, last)
        fields += [
            _field("first", "First day", first_day, type="date"),
            _field("last", "Last day", last_day, "included", type="date"),
        ]
    else:
        hint = f"the {series.stamp} of its interval" if series.kind in ("interval", "mean") else "empty: now"
        fields.append(_field("time", "Time", hint=hint, type="datetime-local"))
    before: parts.Content = "Nothing is stored yet."
    if last:
        what = "Correcting" if corrected else "Last bill:" if is_bill else "Last reading:"
        before = [f"{what} ", html.Strong(_value(site, key, last["value"])), f", {_when(site, key, last['time'])}"]
    # The key makes React build the fields afresh.
    return html.Div(
        [html.P(before), controls.grid(fields), parts.buttons(*buttons)], className="entry", key=str(times.now())
    )


def _list(site: Site, key: str, near: str | None) -> Component:
    rows = [
        controls.row(
            _value(site, key, one["value"]),
            _when(site, key, one["time"]),
            controls.button("entry", "open", "Correct", one["time"]),
        )
        for one in entries.latest(context(), caller(), site.id, key, near or None)
    ]
    return controls.rows(rows, "This series has no readings yet.")


@callback(
    "entry-form",
    Output("entry-message", "children", allow_duplicate=True),
    on=["entry-series"],
    site="edit",
    prevent_initial_call="initial_duplicate",
)
def choose(site: Site, key: str) -> tuple[Component, None]:
    return _form(site, key), None


@callback("entry-list", on=["entry-series", "entry-near"], site="edit", problems="entry-list")
def look(site: Site, key: str, near: str | None) -> Component:
    return _list(site, key, near)


def _typed(corrected: str) -> dict[str, Any]:
    """The service's arguments."""
    typed = {one["id"]["entry"]: str(one.get("value") or "") for one in ctx.states_list[0]}
    if not typed.get("value", "").strip():
        raise InvalidInput("fill in the value")
    if "last" not in typed:
        return {"value": typed["value"], "time": corrected or typed.get("time") or None, "corrects": bool(corrected)}
    try:
        first, after = date.fromisoformat(typed["first"]), date.fromisoformat(typed["last"]) + timedelta(days=1)
    except (ValueError, OverflowError):
        raise InvalidInput("fill in the bill's first and last day") from None
    return {"value": typed["value"], "start": first.isoformat(), "end": after.isoformat()}


def _ask(text: str, answers: dict[str, dict[str, Any]], about: list[str]) -> Component:
    """Each answer adds to the entry. It holds only while the form is as it was when the question was put."""
    buttons = [controls.button("entry", "answer", label, str(place)) for place, label in enumerate(answers)]
    kept = dcc.Store(id={"entry-asked": 0}, data={"about": about, "answers": list(answers.values())})
    return html.Div([parts.notice(text, "warning"), parts.buttons(*buttons), kept], className="entry")


_STATE: list[Name] = [State({"entry": ALL}, "value"), State({"entry-asked": ALL}, "data"), "entry-series", "entry-near"]
_AGAIN = [Output(name, "children", allow_duplicate=True) for name in ("entry-form", "entry-list")]


@acts("entry", *_AGAIN, state=_STATE, site="edit")
def act(
    site: Site, action: str, on: str, fields: list[str], asked: list[Any], key: str, near: str | None
) -> tuple[object, object, object]:
    if action in ("open", "close"):
        return _form(site, key, on or None), no_update, None
    is_answer, about = action == "answer" and bool(asked), [key, *fields]
    corrected, answer = (asked[0]["about"][-1], asked[0]["answers"][int(on)]) if is_answer else (on, {})
    about.append(corrected)
    entry = _typed(corrected) | (answer if is_answer and asked[0]["about"] == about else {})
    try:
        done = entries.enter(context(), caller(), site.id, series=key, **entry)
    except RepeatedTime as twice:
        labels = ("The first, before the change", "The second, after the change")
        passes = {label: {"time": time} for label, time in zip(labels, twice.passes, strict=True)}
        return (
            no_update,
            no_update,
            _ask("That time came twice, as the clocks were put back. Which was it?", passes, about),
        )
    except entries.Unconfirmed as doubts:
        sure = {"Save it anyway": {"time": entry.get("time"), "confirm": True}}
        return no_update, no_update, _ask(f"{notes.plainly(doubts.questions)} Nothing is saved yet.", sure, about)
    total, first = sum(one["value"] for one in done["readings"]), done["readings"][0]["time"]
    verb = "Corrected to" if done["updated"] else "Saved" if done["stored"] else "Already stored:"
    remarks = notes.plainly(note for note in done["notes"] if note["code"] == "other_period")
    said = parts.notice(f"{verb} {_value(site, key, total)}, {_when(site, key, first)}. {remarks}".strip())
    return _form(site, key), _list(site, key, near), said


WIRES = [choose, look, act]
