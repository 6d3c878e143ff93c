"""Annex 67's worksheet from an uploaded file. The file stays in the browser, and comes along with each request."""

import base64
import io
from contextlib import suppress
from typing import Any, cast, get_args
from urllib.parse import urlsplit

import dash_mantine_components as dmc
import flask
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update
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
from pilotwatch_dashboard.widgets import parts
from pilotwatch_dashboard.widgets.flexibility import text as text
from pilotwatch_dashboard.widgets.flexibility.charts import BLANK, POINTS, savings_chart
from pilotwatch_dashboard.widgets.flexibility.step_response import step_response

PATH, LINK = "/worksheet", "Worksheet"

_CHOICES = {
    "unit": ("Unit of the loads", {"": "As in the headers"} | {unit: text.load_unit(unit) for unit in get_args(Unit)}),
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
_INTRODUCTION = (
    "Upload a table with three columns: the reference load, the load under flexible operation, and the cost or other "
    "penalty. Loads are in W or kW, or per m²; a time column is optional. You get the results of the IEA EBC Annex 67 "
    "flexibility tool. Nothing is stored."
)


def layout(query: parts.Query) -> list[Component]:
    require_known(caller(), "evaluate a worksheet")
    fields = [parts.select(f"sheet-{name}", label, options, None) for name, (label, options) in _CHOICES.items()]
    fields += [
        dmc.TextInput(id=f"sheet-{name}", label=label, placeholder=hint, debounce=True)
        for name, (label, hint) in _TEXTS.items()
    ]
    prompt = html.Button(f"Choose or drop a CSV or xlsx file, up to {flexibility.WORKSHEET_BYTES // limits.MIB} MiB")
    upload = dcc.Upload(prompt, id="sheet-file", className="sheet-drop", max_size=flexibility.WORKSHEET_BYTES)
    chooser = dmc.Select(
        id="sheet-event", data=[], allowDeselect=False, className="select wide", **{"aria-label": "Event"}
    )

    def download(name: str, label: str) -> Component:
        return html.Button(label, id=f"sheet-{name}-csv", className="button")

    step_responses = [
        text.section(
            "Step response",
            [chooser, download("event", "This event as CSV"), download("events", "All events as CSV")],
            html.Div(id="sheet-event-message"),
            parts.graph("sheet-event-graph"),
            className="card tall",
        ),
        html.Div(id="sheet-table", className="event-list"),
        text.key(),
    ]
    results = [
        text.section(
            "Signal, loads and savings",
            [download("steps", "Download CSV")],
            html.Div(id="sheet-indicators"),
            parts.graph("sheet-graph"),
            className="card tall",
        ),
        html.Div(step_responses, id="sheet-events"),
    ]
    return [
        html.H1("Evaluate a worksheet"),
        html.P(_INTRODUCTION, className="dim"),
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
    message = [html.P(read), *text.notices(*warnings, kind="warning")]
    if not answer["events"]:
        message += text.notices("The cost has no clear step, so there is no step response.")
    view = f"{name}/{len(contents)}/{values}"
    figure = savings_chart(
        answer, list(sheet.balance.rows(POINTS)), view, None if dated else "Hours from the first row"
    )
    choices = [{"value": value, "label": label} for value, label in text.choices(answer, dated=dated).items()]
    table = text.event_table(answer, answer["unit"], dated=dated)
    return message, False, text.indicators(answer), figure, table, not choices, choices, text.first_choice(answer)


def _chosen(sheet: Worksheet, choice: object) -> tuple[parts.Row, list[Any], tuple[str, ...]]:
    """An event or an average, its steps, and their columns."""
    for one in sheet.study.averages:
        if one["direction"] == choice:
            return one, one["steps"], average.STEP_COLUMNS
    answer = sheet.study.event_steps(int(str(choice)[:9]) if str(choice).isdecimal() else 0)
    return answer["event"], answer["steps"], events.STEP_COLUMNS


def event_chart(choice: str | None, _: object, contents: str | None, *values: Any) -> tuple[Any, ...]:
    with suppress(PilotwatchError):  # `results` says what is wrong
        sheet = _evaluate(contents, values)
        event, steps, _columns = _chosen(sheet, choice)
        return step_response(event, steps, dated=sheet.facts["dated"]), text.verdict(event)
    return BLANK, []


def download(_: int, __: int, ___: int, choice: str | None, contents: str | None, *values: Any) -> Any:
    sheet, name = _evaluate(contents, values), str(ctx.triggered_id).split("-")[1]
    if name == "steps":
        table = export.to_csv(*balance.with_units(sheet.facts, sheet.balance.rows()))
    elif name == "events":
        table = export.to_csv(events.COLUMNS, sheet.study.overview()["events"])
    else:
        _event, steps, columns = _chosen(sheet, choice)
        table = export.to_csv(columns, steps)
    return {"content": b"".join(table).decode(), "filename": f"worksheet-{name}.csv", "type": "text/csv"}


def _make_room() -> None:
    """The dashboard's requests are otherwise small. A file travels as base64, which adds a third."""
    if flask.request.method == "POST" and urlsplit(flask.request.referrer or "").path == PATH:
        with suppress(PilotwatchError):
            require_known(caller(), "evaluate a worksheet")
            flask.request.max_content_length = flexibility.WORKSHEET_BYTES * 4 // 3 + limits.DOCUMENT_BYTES


def register(app: Dash) -> None:
    cast("flask.Flask", app.server).before_request(_make_room)
    sent = [("sheet-file", "contents"), *((f"sheet-{name}", "value") for name in _OPTIONS)]
    app.callback(
        [
            Output("sheet-message", "children"),
            Output("sheet-results", "hidden"),
            Output("sheet-indicators", "children"),
            Output("sheet-graph", "figure"),
            Output("sheet-table", "children"),
            Output("sheet-events", "hidden"),
            Output("sheet-event", "data"),
            Output("sheet-event", "value"),
        ],
        [Input(*source) for source in sent],
        State("sheet-file", "filename"),
        prevent_initial_call=True,
    )(results)
    app.callback(
        [Output("sheet-event-graph", "figure"), Output("sheet-event-message", "children")],
        [Input("sheet-event", "value"), Input("sheet-event", "data")],
        [State(*source) for source in sent],
        prevent_initial_call=True,
    )(event_chart)
    app.callback(
        Output("sheet-download", "data"),
        [Input(f"sheet-{name}-csv", "n_clicks") for name in ("steps", "events", "event")],
        [State("sheet-event", "value"), *(State(*source) for source in sent)],
        prevent_initial_call=True,
    )(download)
