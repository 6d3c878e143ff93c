"""Annex 67's worksheet from an uploaded file. The file stays in the browser, and comes along with each request."""

import base64
import io
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, cast, get_args
from urllib.parse import urlsplit

import dash_mantine_components as dmc
import flask
from dash import Dash, ctx, dcc, html, no_update
from dash.development.base_component import Component

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, PilotwatchError
from pilotwatch.flexibility import average, balance, events
from pilotwatch.flexibility.worksheet import SheetOptions, Unit, Worksheet
from pilotwatch.formats import export
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.services.access import require_known
from pilotwatch.services.readers import flexibility
from pilotwatch_dashboard.visitor import caller
from pilotwatch_dashboard.widgets import controls, figures, panels, parts, words
from pilotwatch_dashboard.widgets.flexibility import text as text
from pilotwatch_dashboard.widgets.flexibility.charts import POINTS, savings_chart
from pilotwatch_dashboard.widgets.flexibility.step_response import Step, step_response
from pilotwatch_dashboard.widgets.wiring import Page, Query, callback

_CHOICES = {
    "unit": (
        "Unit of the loads",
        {"": "As in the headers"} | {unit: words.unit_label(unit) for unit in get_args(Unit)},
    ),
    "stamp": ("A row's time marks", {"start": "Its start", "end": "Its end"}),
    "date_order": ("Dates", {"": "As the file shows", "dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
    "decimal": ("Decimal mark", {"": "As the file shows", "point": "Point", "comma": "Comma"}),
}
_TEXTS = {
    "step": ("Step", "such as 15min"),
    "reference": ("Reference column", "name or number"),
    "flexible": ("Flexible column", "name or number"),
    "cost": ("Cost column", "name or number"),
    "timezone": ("Time zone", "UTC"),
    "sheet": ("Sheet", "name or number"),
}
_OPTIONS = (*_CHOICES, *_TEXTS)
_SENT = ["sheet-file.contents", *(f"sheet-{name}" for name in _OPTIONS)]
_INTRODUCTION = (
    "Upload a table with three columns: the reference load, the load under flexible operation, and the cost or other "
    "penalty. Loads are in W or kW, or per m²; a time column is optional. You get the results of the IEA EBC Annex 67 "
    "flexibility tool. Nothing is stored."
)


def layout(query: Query) -> list[Component]:
    require_known(caller(), "evaluate a worksheet")
    fields = [controls.select(f"sheet-{name}", label, options, None) for name, (label, options) in _CHOICES.items()]
    fields += [
        dmc.TextInput(id=f"sheet-{name}", label=label, placeholder=hint, debounce=True)
        for name, (label, hint) in _TEXTS.items()
    ]
    prompt = html.Button(f"Choose or drop a CSV or xlsx file, up to {flexibility.WORKSHEET_BYTES // limits.MIB} MiB")
    upload = dcc.Upload(prompt, id="sheet-file", className="sheet-drop", max_size=flexibility.WORKSHEET_BYTES)
    chooser = controls.choice("sheet-event", "Event", {}, None, className="select wide")

    def download(name: str, label: str) -> Component:
        return html.Button(label, id=f"sheet-{name}-csv", className="button")

    event = [html.Div(id="sheet-event-message"), panels.graph("sheet-event")]
    choices = [chooser, download("event", "This event as CSV"), download("events", "All events as CSV")]
    response = parts.card("Step response", *event, beside=choices)
    table = html.Div(id="sheet-table", className="event-list")
    balance = [html.Div(id="sheet-indicators"), panels.graph("sheet")]
    results = [
        parts.card("Signal, loads and savings", *balance, beside=[download("steps", "Download CSV")]),
        html.Div([response, table, text.key()], id="sheet-events"),
    ]
    return [
        html.H1("Evaluate a worksheet"),
        parts.dim(_INTRODUCTION),
        html.Div([upload, html.Div(fields, className="sheet-options"), html.Div(id="sheet-message")], className="card"),
        html.Div(results, id="sheet-results", hidden=True),
        dcc.Download(id="sheet-download"),
    ]


def _evaluate(contents: object, values: tuple[Any, ...]) -> Worksheet:
    require_known(caller(), "evaluate a worksheet")
    given: dict[str, Any] = {
        name: str(value or "").strip() or None for name, value in zip(_OPTIONS, values, strict=True)
    }
    for name, (label, options) in _CHOICES.items():
        if (given[name] or "") not in options:
            raise InvalidInput(f"{label}: choose one from the list")
    try:
        data = base64.b64decode(str(contents).partition(",")[2])
    except ValueError:
        raise InvalidInput("the file did not arrive whole; choose it again") from None
    reading = ReadOptions(**{name: given.pop(name) for name in ("timezone", "date_order", "decimal", "sheet")})
    return flexibility.worksheet(caller(), io.BytesIO(data), SheetOptions(**given, reading=reading))


_RESULTS = ("sheet-message", "sheet-results.hidden", "sheet-indicators", "sheet-graph.figure")
_EVENTS = ("sheet-table", "sheet-events.hidden", "sheet-event.data", "sheet-event.value")


@callback(*_RESULTS, *_EVENTS, on=_SENT, state=["sheet-file.filename"], prevent_initial_call=True)
def results(contents: str | None, *rest: Any) -> tuple[Any, ...]:
    values, name = rest[:-1], rest[-1]
    if not contents:
        return [], True, *[no_update] * 6
    try:
        sheet = _evaluate(contents, values)
    except PilotwatchError as error:
        return parts.notice(f"{name}: {str(error).replace('`', '')}.", "warning"), True, *[no_update] * 6
    answer = sheet.answer()
    dated, columns = answer["dated"], answer["columns"]
    read = (
        f"{name}: {len(sheet.balance.times):,} steps of {answer['step']}. The reference is “{columns['reference']}”, "
        f"the flexible load “{columns['flexible']}” and the cost “{columns['cost']}”."
    )
    warnings = [warning.replace("`", "") for warning in answer["warnings"]]
    message = [html.P(read), *parts.notices(*warnings, kind="warning")]
    if not answer["events"]:
        message += parts.notices("The cost has no clear step, so there is no step response.")
    view = f"{name}/{len(contents)}/{values}"
    hours_title = None if dated else "Hours from the first row"
    figure = savings_chart(answer, list(sheet.balance.rows(POINTS)), view, hours_title) or figures.blank()
    choices = controls.options(text.choices(answer, dated=dated))
    table = text.event_table(answer, answer["unit"], dated=dated)
    return message, False, text.indicators(answer), figure, table, not choices, choices, text.first_choice(answer)


def _chosen(sheet: Worksheet, choice: object) -> tuple[text.Event, Sequence[Step], tuple[str, ...]]:
    """An event or an average, its steps, and their columns."""
    for one in sheet.study.averages:
        if one["direction"] == choice:
            return one, one["steps"], average.STEP_COLUMNS
    answer = sheet.study.event_steps(int(str(choice)[:9]) if str(choice).isdecimal() else 0)
    return answer["event"], answer["steps"], events.STEP_COLUMNS


@callback(
    "sheet-event-graph.figure",
    "sheet-event-message",
    on=["sheet-event", "sheet-event.data"],
    state=_SENT,
    prevent_initial_call=True,
)
def event_chart(choice: str | None, _: object, contents: str | None, *values: Any) -> tuple[Any, ...]:
    with suppress(PilotwatchError):  # `results` says what is wrong
        sheet = _evaluate(contents, values)
        event, steps, _columns = _chosen(sheet, choice)
        return step_response(event, steps, dated=sheet.facts["dated"]) or figures.blank(), text.verdict(event)
    return figures.blank(), []


_DOWNLOADS = [f"sheet-{name}-csv.n_clicks" for name in ("steps", "events", "event")]


@callback("sheet-download.data", on=_DOWNLOADS, state=["sheet-event", *_SENT], prevent_initial_call=True)
def download(_: int, __: int, ___: int, choice: str | None, contents: str | None, *values: Any) -> Any:
    sheet, name = _evaluate(contents, values), str(ctx.triggered_id).split("-")[1]
    if name == "steps":
        table = export.to_csv(*balance.with_units(sheet.facts, sheet.balance.rows()))
    elif name == "events":
        table = export.to_csv(events.COLUMNS, sheet.study.overview()["events"])
    else:
        _event, steps, columns = _chosen(sheet, choice)
        table = export.to_csv(columns, steps)
    return parts.csv_file(f"worksheet-{name}", table)


def _make_room() -> None:
    """The dashboard's requests are otherwise small. A file travels as base64, which adds a third."""
    if flask.request.method == "POST" and urlsplit(flask.request.referrer or "").path == PAGE.path:
        with suppress(PilotwatchError):
            require_known(caller(), "evaluate a worksheet")
            flask.request.max_content_length = flexibility.WORKSHEET_BYTES * 4 // 3 + limits.DOCUMENT_BYTES


def _take_large_requests(app: Dash) -> None:
    cast("flask.Flask", app.server).before_request(_make_room)


PAGE = Page("/worksheet", "Worksheet", layout, [_take_large_requests, results, event_chart, download])
