"""The rating methods, each with a form made from its input schema. The inputs stay in the browser."""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component

from pilotwatch.errors import InvalidInput
from pilotwatch.formats import export
from pilotwatch.ratings.rating import COLUMNS, Rating
from pilotwatch.services.access import require_known
from pilotwatch.services.readers import ratings
from pilotwatch_dashboard.pages.ratings import entries, form, results, schema
from pilotwatch_dashboard.pages.ratings.entries import Entries
from pilotwatch_dashboard.visitor import caller
from pilotwatch_dashboard.widgets import parts, words

PATH, LINK = "/ratings", "Ratings"

_FIRST = "en-14825"
_INTRODUCTION = (
    "Rate a heat pump or CHP unit from test-bench or design figures. Results follow published summaries of the "
    "methods, and are not a certification. Nothing is stored."
)
_ADVICE = "Results follow when you leave a field. You can paste a block from a spreadsheet into any table."
_ORIGINS = {"report": "The example is the report's.", "illustrative": "The example is illustrative."}


def layout(query: parts.Query) -> list[Component]:
    require_known(caller(), "compute a rating")
    names = {method["id"]: method["name"] for method in ratings.catalogue()}
    chooser = parts.select("rating-method", "Method", names, query.get("method", _FIRST))
    buttons = html.Div(
        [form.button("Fill in the example", "example"), form.button("Clear", "clear")], className="buttons"
    )
    inputs = [
        parts.heading("Inputs", buttons),
        html.P(_ADVICE, className="dim"),
        html.Div(id="rating-form"),
        html.Div(
            [
                html.Div(id="rating-pasting"),
                html.Div(id="rating-summary", role="status"),
                html.Button("Download CSV", id="rating-csv", className="button", disabled=True),
            ],
            className="rating-bar",
        ),
    ]
    return [
        html.H1("Ratings"),
        html.P(_INTRODUCTION, className="dim"),
        html.Div([chooser, html.Div(id="rating-about")], className="card"),
        html.Div(inputs, className="card"),
        html.Div(id="rating-results"),
        dcc.Store(id="rating-shown"),
        dcc.Store(id="rating-paste"),
        dcc.Download(id="rating-download"),
    ]


def _method(name: object) -> tuple[parts.Row, schema.Field]:
    require_known(caller(), "compute a rating")
    for method in ratings.catalogue():
        if method["id"] == name:
            return method, schema.read(method["input_schema"])
    raise InvalidInput("choose a method from the list")


def _entered() -> Entries:
    """A checkbox has `checked`, and every other control a `value`."""
    sent = [one for given in (*ctx.inputs_list, *ctx.states_list) if isinstance(given, list) for one in given]
    found: Entries = {}
    for one in sent:
        if form.ENTRY in one["id"] and found.get(one["id"][form.ENTRY]) is None:
            found[one["id"][form.ENTRY]] = one.get("value")
    return found


def _about(method: parts.Row) -> list[Component]:
    departures = [html.Summary("How the printed text is read"), html.Ul([html.Li(d) for d in method["departures"]])]
    example = f"{_ORIGINS[method['example_origin']]} {method['example_note']}"
    return [
        html.P(method["summary"]),
        html.P(f"Source: {method['source']}. {example}", className="dim"),
        html.Details(departures, hidden=not method["departures"]),
    ]


def _edited(root: schema.Field, action: dict[str, Any]) -> Entries:
    """After a row was added or removed, or a block pasted."""
    entered, path = _entered(), str(action.get("table"))
    if (table := schema.tables(root).get(path)) is None:
        raise InvalidInput("this table is no longer on the page")
    rows, row, column = entries.cells(entered, path, table), action.get("row"), action.get("column", 0)
    if not (isinstance(row, int) and isinstance(column, int) and min(row, column) >= 0):
        raise InvalidInput("choose a cell of the table")
    if "text" in action:
        rows = entries.pasted(rows, table, str(action["text"]), row, column)
    elif action.get(form.ACTION) == "add":
        rows.append([""] * len(table.columns))
    else:
        del rows[row : row + 1]
    return entries.with_cells(entered, path, table, rows[: table.most])


def show_form(name: str, _: object, paste: object, *__: object) -> tuple[Any, ...]:
    method, root = _method(name)
    action = paste if ctx.triggered_id == "rating-paste" else ctx.triggered_id
    if not isinstance(action, dict) or action.get(form.ACTION) == "example":
        entered = entries.from_inputs(root, method["example"])
    elif action.get(form.ACTION) == "clear":
        entered = entries.from_inputs(root, None)
    else:
        try:
            entered = _edited(root, action)
        except InvalidInput as error:
            return no_update, no_update, no_update, parts.notice(words.sentence(str(error)), "warning")
    return _about(method), form.controls(root, entered), name, []


def _rate(name: str) -> Rating:
    _, root = _method(name)
    try:
        return ratings.rate(caller(), name, entries.to_inputs(root, _entered()))
    except InvalidInput as error:
        raise InvalidInput("\n".join(schema.in_words(root, line) for line in str(error).splitlines())) from None


def show_results(name: str, *_: object) -> tuple[Any, ...]:
    try:
        rating = _rate(name)
    except InvalidInput as error:
        first, *others = str(error).splitlines()
        more = " Other fields need attention too." if others else ""
        return parts.notice(words.sentence(first) + more, "warning"), [], True
    return results.summary(rating), results.details(rating), False


def download(_: int, name: str, *__: object) -> dict[str, str]:
    table = export.to_csv(COLUMNS, _rate(name).rows())
    return {"content": b"".join(table).decode(), "filename": f"{name}.csv", "type": "text/csv"}


def register(app: Dash) -> None:
    entered = [({form.ENTRY: ALL}, "value"), ({form.ENTRY: ALL}, "checked")]
    parts.keep_in_address(app, {"method": "rating-method"})
    app.callback(
        [
            Output("rating-about", "children"),
            Output("rating-form", "children"),
            Output("rating-shown", "data"),
            Output("rating-pasting", "children"),
        ],
        [
            Input("rating-method", "value"),
            Input({form.ACTION: ALL, "table": ALL, "row": ALL}, "n_clicks"),
            Input("rating-paste", "data"),
        ],
        [State(*source) for source in entered],
    )(show_form)
    app.callback(
        [Output("rating-summary", "children"), Output("rating-results", "children"), Output("rating-csv", "disabled")],
        [Input("rating-shown", "data"), *(Input(*source) for source in entered)],
    )(show_results)
    app.callback(
        Output("rating-download", "data"),
        Input("rating-csv", "n_clicks"),
        [State("rating-shown", "data"), *(State(*source) for source in entered)],
        prevent_initial_call=True,
    )(download)
