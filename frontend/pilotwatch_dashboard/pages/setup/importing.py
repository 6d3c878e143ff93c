"""Importing a file. assets/upload.js sends it straight to the API; these callbacks only show the answers.

The file goes up for proposals, then as a dry run with the confirmed series, and then to be stored. The last follows by
itself if the dry run has nothing to report.
"""

from collections import Counter
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from pilotwatch.errors import InvalidInput, PilotwatchError
from pilotwatch.services import sites
from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages.setup import assigning
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, parts, words
from pilotwatch_dashboard.widgets.controls import timezones
from pilotwatch_dashboard.widgets.parts import Row

_OPTIONS: dict[str, tuple[str, dict[str, str] | None]] = {
    "timezone": ("Time zone of the file", timezones()),
    "date_order": ("Order of dates", {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"}),
    "decimal": ("Decimal mark", {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}),
    "first_hour": ("A day's first hour is", {"0": "Hour 0", "1": "Hour 1"}),
    "sheet": ("Sheet", None),
    "encoding": ("Encoding", None),
    "year": ("Year for an EPW file", None),
}
_UNDERSTOOD = {
    "format": "Format",
    "sheet": "Sheet",
    "layout": "Layout",
    "time_columns": "Times in",
    "time_spelling": "First time",
    "date_order": "Order of dates",
    "timezone": "Time zone",
    "decimal": "Decimal mark",
}
_ERRORS_SHOWN = 10


def layout(site: Site, section: str) -> list[Component]:
    zone = [
        html.P("Drop a meter file here, as its portal or logger wrote it"),
        html.Button("Choose a file", id="file-choose", className="button primary"),
        html.P("CSV, TSV, xlsx, xls, ods or EPW", className="dim"),
    ]
    progress = html.Div(
        [html.Div(id="file-doing", role="status"), html.Progress(id="file-bar")], id="file-progress", hidden=True
    )
    return [
        controls.card("Import a file", None, html.Div(zone, id="file-drop"), html.Div(id="file-read")),
        html.Div(id="file-columns"),
        html.Div([html.Div(id="file-problem"), html.Div(id="file-outcome"), progress], className="outcome"),
        *(dcc.Store(id=f"file-{name}") for name in ("answer", "job", "receipt")),
    ]


def _option(name: str, value: str | None) -> Component:
    label, options = _OPTIONS[name]
    if options is None:
        return controls.text({"option": name}, label, value, debounce=True, placeholder="From the file")
    return controls.choice({"option": name}, label, options, value, clearable=True, placeholder="From the file")


def _options(given: Row, asked: str | None) -> list[Component]:
    """The one that is asked for, and those that are set, stand in the open."""
    named = [name for name in _OPTIONS if given.get(name) or name == asked]
    others = controls.grid([_option(name, None) for name in _OPTIONS if name not in named])
    folded = html.Details([html.Summary("Read it differently"), others])
    return [controls.grid([_option(name, given.get(name)) for name in named]), folded]


def _facts(understood: Row) -> Component:
    shown = {label: understood.get(key) for key, label in _UNDERSTOOD.items()}
    facts = {label: ", ".join(fact) if isinstance(fact, list) else fact for label, fact in shown.items() if fact}
    return html.Dl([html.Div([html.Dt(label), html.Dd(fact)]) for label, fact in facts.items()], className="facts")


def show_proposal(answer: Row | None, site_id: str) -> tuple[list[Component], Component | None]:
    site = sites.get_site(context(), caller(), site_id, "edit").file
    if not answer:
        return [], None
    name, body = html.H3(answer["file"]), answer["body"]
    if "columns" not in body:
        refusal = controls.problem(InvalidInput(f"nothing was stored: {body.get('detail')}"))
        return [name, refusal, *_options(answer["options"], body.get("option"))], None
    warnings = body["warnings"] + ([] if body["columns"] else ["no column holds numbers with a readable time"])
    notices = [parts.notice(words.sentence(warning), "warning") for warning in warnings]
    read = [name, _facts(body["understood"]), *notices, *_options(answer["options"], body["option"])]
    if not body["columns"]:
        return read, None
    intro = "These are proposals, from the names and the values. Check each, since it decides the numbers."
    confirm = controls.button("file", "confirm", "Confirm and import", primary=True)
    return read, controls.card("Confirm what each column is", intro, assigning.form(site, body["columns"]), confirm)


def _mapping(site: Site, columns: list[Row], keys: Row) -> list[str]:
    """The `map` options, for the columns that won't find their series by name."""
    sharing = Counter(keys.values())
    pairs = []
    for column in (column for column in columns if column["name"] in keys):
        name, key = column["name"], keys[column["name"]]
        if (site.key_for(name) or column["series"]) != key:
            if sharing[key] > 1:
                raise InvalidInput(f"{name!r} can't share the series {key!r} with another column; give it its own")
            pairs.append(f"{key}={name}")
    return pairs


def confirm(_: Any, __: Any, answer: Row | None, site_id: str) -> tuple[Any, Any, Any]:
    controls.pressed()
    if not answer:
        raise PreventUpdate
    try:
        site, keys = assigning.confirm(site_id, answer["body"], ctx.states_list[0])
        job = {"map": _mapping(site, answer["body"]["columns"], keys), "options": answer["options"]}
    except PilotwatchError as error:
        return no_update, controls.problem(error), no_update
    return job, None, None


def _spans(site: Site, series: Row) -> Component:
    def local(time: str) -> str:
        moment = datetime.fromisoformat(time).astimezone(ZoneInfo(site.timezone))
        return f"{words.day(moment)} {moment:%H:%M}"

    lines = [
        controls.row(key, f"{one['readings']:,} readings, {local(one['first'])} to {local(one['last'])}")
        for key, one in series.items()
    ]
    return controls.rows(lines, "No readings.")


def _findings(receipt: Row) -> list[Component]:
    found = list(receipt.get("warnings", []))
    if receipt.get("updated"):
        verb = "would be" if receipt["dry_run"] else "were"
        found.append(f"{receipt['updated']:,} stored readings {verb} replaced by other values; the old ones are logged")
    notices = [controls.problem(InvalidInput(text)) for text in found]
    if receipt.get("rejected"):
        listed = receipt["errors"][:_ERRORS_SHOWN]
        rows = [f"row {one['row']}{', ' + one['series'] if one['series'] else ''}: {one['message']}" for one in listed]
        notices.append(controls.problem(InvalidInput("\n".join([f"rejected: {receipt['rejected']:,}", *rows]))))
    return notices


def show_receipt(receipt: Row | None, site_id: str) -> Component | None:
    site = sites.get_site(context(), caller(), site_id, "edit").file
    if not receipt:
        return None
    again = html.Button("Back to the columns", id="file-again", className="button")
    mend = controls.link("Mend a series", f"/sites/{site.id}/setup/series")
    if "detail" in receipt:
        refusal = controls.problem(InvalidInput(receipt["detail"]))
        buttons = html.Div([again, mend], className="buttons")
        return controls.card("The file was not imported", None, refusal, *_findings(receipt), buttons)
    counts = f"{receipt['stored']:,} new readings" + (
        f", {receipt['unchanged']:,} already there" * bool(receipt["unchanged"])
    )
    if receipt["dry_run"]:
        title, counts = "Check before importing", f"Nothing is stored yet. The file holds {counts}"
        actions = [html.Button("Import anyway", id="file-store", className="button primary"), again, mend]
    else:
        title = "Imported"
        actions = [
            controls.link("See the results", f"/sites/{site.id}", primary=True),
            controls.link("Add prices and factors", f"/sites/{site.id}/setup/carriers"),
            controls.link("Invite people", f"/sites/{site.id}/setup/people"),
        ]
    spans = _spans(site, receipt["series"])
    return controls.card(title, f"{counts}.", *_findings(receipt), spans, html.Div(actions, className="buttons"))


def register(app: Dash) -> None:
    site = State("site", "data")
    app.callback(
        [Output("file-read", "children"), Output("file-columns", "children")],
        Input("file-answer", "data"),
        site,
        prevent_initial_call=True,
    )(show_proposal)
    app.callback(
        Output("file-job", "data"),
        Output("file-problem", "children"),
        Output("file-columns", "children", allow_duplicate=True),
        controls.buttons_of("file"),
        assigning.ANSWERS,
        State("file-answer", "data"),
        site,
        prevent_initial_call=True,
    )(confirm)
    app.callback(Output("file-outcome", "children"), Input("file-receipt", "data"), site, prevent_initial_call=True)(
        show_receipt
    )
    app.clientside_callback(ClientsideFunction("upload", "run"), Input("file-job", "data"), prevent_initial_call=True)
    app.clientside_callback(
        ClientsideFunction("upload", "reread"), Input({"option": ALL}, "value"), prevent_initial_call=True
    )
