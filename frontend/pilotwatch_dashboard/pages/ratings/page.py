"""The rating methods, each with a form made from its input schema. The inputs stay in the browser."""

from typing import Any

from dash import ALL, Input, State, ctx, dcc, html
from dash.development.base_component import Component

from pilotwatch.errors import InvalidInput
from pilotwatch.formats import export
from pilotwatch.ratings.method import Description
from pilotwatch.ratings.rating import COLUMNS, Rating
from pilotwatch.services.access import require_known
from pilotwatch.services.readers import ratings
from pilotwatch_dashboard.pages.ratings import entries, form, results, schema
from pilotwatch_dashboard.pages.ratings.entries import Entries
from pilotwatch_dashboard.visitor import caller
from pilotwatch_dashboard.widgets import controls, parts, words
from pilotwatch_dashboard.widgets.wiring import Page, Query, callback, in_address

_ENTERED = [({form.ENTRY: ALL}, "value"), ({form.ENTRY: ALL}, "checked")]
_STATES = [State(*source) for source in _ENTERED]
_BUTTONS = Input({form.ACTION: ALL, "table": ALL, "row": ALL}, "n_clicks")
_FIRST = "en-14825"
_INTRODUCTION = (
    "Rate a heat pump or CHP unit from test-bench or design figures. Results follow published summaries of the "
    "methods, and are not a certification. Nothing is stored."
)
_ADVICE = "Results follow when you leave a field. You can paste a block from a spreadsheet into any table."
_ORIGINS = {"report": "The example is the report's.", "illustrative": "The example is illustrative."}


def layout(query: Query) -> list[Component]:
    require_known(caller(), "compute a rating")
    names = {method["id"]: method["name"] for method in ratings.catalogue()}
    chooser = controls.select("rating-method", "Method", names, query.get("method", _FIRST))
    buttons = [form.button("Fill in the example", "example"), form.button("Clear", "clear")]
    csv = html.Button("Download CSV", id="rating-csv", className="button", disabled=True)
    bar = html.Div(
        [html.Div(id="rating-pasting"), html.Div(id="rating-summary", role="status"), csv], className="rating-bar"
    )
    return [
        html.H1("Ratings"),
        parts.dim(_INTRODUCTION),
        html.Div([chooser, html.Div(id="rating-about")], className="card"),
        parts.card("Inputs", parts.dim(_ADVICE), html.Div(id="rating-form"), bar, beside=buttons),
        html.Div(id="rating-results"),
        dcc.Store(id="rating-shown"),
        dcc.Store(id="rating-paste"),
        dcc.Download(id="rating-download"),
    ]


def _method(name: object) -> tuple[Description, schema.Field]:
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


def _about(method: Description) -> list[Component]:
    departures = [html.Summary("How the printed text is read"), html.Ul([html.Li(d) for d in method["departures"]])]
    example = f"{_ORIGINS[method['example_origin']]} {method['example_note']}"
    return [
        html.P(method["summary"]),
        parts.dim(f"Source: {method['source']}. {example}"),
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


_FORM = ("rating-about", "rating-form", "rating-shown.data", "rating-pasting")


@callback(*_FORM, on=["rating-method", _BUTTONS, "rating-paste.data"], state=_STATES, problems="rating-pasting")
def show_form(name: str, _: object, paste: object, *__: object) -> tuple[Any, ...]:
    method, root = _method(name)
    action = paste if ctx.triggered_id == "rating-paste" else ctx.triggered_id
    if not isinstance(action, dict) or action.get(form.ACTION) == "example":
        entered = entries.from_inputs(root, method["example"])
    elif action.get(form.ACTION) == "clear":
        entered = entries.from_inputs(root, None)
    else:
        entered = _edited(root, action)
    return _about(method), form.controls(root, entered), name, []


def _rate(name: str) -> Rating:
    _, root = _method(name)
    try:
        return ratings.rate(caller(), name, entries.to_inputs(root, _entered()))
    except InvalidInput as error:
        raise InvalidInput("\n".join(schema.in_words(root, line) for line in str(error).splitlines())) from None


@callback(
    "rating-summary",
    "rating-results",
    "rating-csv.disabled",
    on=["rating-shown.data", *(Input(*source) for source in _ENTERED)],
)
def show_results(name: str, *_: object) -> tuple[Any, ...]:
    try:
        rating = _rate(name)
    except InvalidInput as error:
        first, *others = str(error).splitlines()
        more = " Other fields need attention too." if others else ""
        return parts.notice(words.sentence(first) + more, "warning"), [], True
    return results.summary(rating), results.details(rating), False


@callback(
    "rating-download.data", on=["rating-csv.n_clicks"], state=["rating-shown.data", *_STATES], prevent_initial_call=True
)
def download(_: int, name: str, *__: object) -> dict[str, str]:
    return parts.csv_file(name, export.to_csv(COLUMNS, _rate(name).rows()))


PAGE = Page("/ratings", "Ratings", layout, [show_form, show_results, download, in_address({"method": "rating-method"})])
