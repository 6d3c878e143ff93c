"""Importing a file. assets/upload.js sends it straight to the API; these callbacks only show the answers.

The file goes up for proposals, then as a dry run with the confirmed series, and then to be stored. The last follows by
itself if the dry run has nothing to report.
"""

from collections.abc import Mapping
from typing import Any, NotRequired

from dash import ALL, ClientsideFunction, Input, Output, ctx, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate
from pydantic import TypeAdapter
from typing_extensions import TypedDict, TypeIs

from pilotwatch.formats.batch import Understood
from pilotwatch.formats.proposals.accepting import column_map
from pilotwatch.services.gateways.receipts import Receipt, Received
from pilotwatch.services.leaders.proposals import FileProposals
from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages.setup import assigning
from pilotwatch_dashboard.widgets import controls, parts, words
from pilotwatch_dashboard.widgets.controls import timezones
from pilotwatch_dashboard.widgets.wiring import acts, callback, in_browser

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
_RECEIPT = TypeAdapter(Receipt)


class Refusal(TypedDict):
    detail: str
    option: NotRequired[str | None]


class FileAnswer(TypedDict):
    """What assets/upload.js sent, and what the API answered."""

    file: str
    options: dict[str, str]
    body: FileProposals | Refusal


def _is_refused(body: FileProposals | Refusal) -> TypeIs[Refusal]:
    return "columns" not in body


def layout(site: Site, section: str) -> list[Component]:
    zone = [
        html.P("Drop a meter file here, as its portal or logger wrote it"),
        html.Button("Choose a file", id="file-choose", className="button primary"),
        parts.dim("CSV, TSV, xlsx, xls, ods or EPW"),
    ]
    progress = html.Div(
        [html.Div(id="file-doing", role="status"), html.Progress(id="file-bar")], id="file-progress", hidden=True
    )
    return [
        controls.card("Import a file", None, html.Div(zone, id="file-drop"), html.Div(id="file-read")),
        html.Div(id="file-columns"),
        html.Div([html.Div(id="file-message"), html.Div(id="file-outcome"), progress], className="outcome"),
        *(dcc.Store(id=f"file-{name}") for name in ("answer", "job", "receipt")),
    ]


def _option(name: str, value: str | None) -> Component:
    label, options = _OPTIONS[name]
    if options is None:
        return controls.text({"option": name}, label, value, debounce=True, placeholder="From the file")
    return controls.choice({"option": name}, label, options, value, clearable=True, placeholder="From the file")


def _options(given: Mapping[str, str], asked: str | None) -> list[Component]:
    """The one that is asked for, and those that are set, stand in the open."""
    named = [name for name in _OPTIONS if given.get(name) or name == asked]
    others = controls.grid([_option(name, None) for name in _OPTIONS if name not in named])
    folded = html.Details([html.Summary("Read it differently"), others])
    return [controls.grid([_option(name, given.get(name)) for name in named]), folded]


def _facts(understood: Understood) -> Component:
    shown = {label: understood.get(key) for key, label in _UNDERSTOOD.items()}
    facts = {label: ", ".join(fact) if isinstance(fact, list) else str(fact) for label, fact in shown.items() if fact}
    return html.Dl([html.Div([html.Dt(label), html.Dd(fact)]) for label, fact in facts.items()], className="facts")


@callback("file-read", "file-columns", on=["file-answer.data"], site="edit", prevent_initial_call=True)
def show_proposal(site: Site, answer: FileAnswer | None) -> tuple[list[Component], Component | None]:
    if not answer:
        return [], None
    name, body = html.H3(answer["file"]), answer["body"]
    if _is_refused(body):
        refusal = parts.problem(f"nothing was stored: {body.get('detail')}")
        return [name, refusal, *_options(answer["options"], body.get("option"))], None
    warnings = body["warnings"] + ([] if body["columns"] else ["no column holds numbers with a readable time"])
    notices = [parts.notice(words.sentence(warning), "warning") for warning in warnings]
    read = [name, _facts(body["understood"]), *notices, *_options(answer["options"], body["option"])]
    if not body["columns"]:
        return read, None
    intro = "Proposed from the names and values. Check each, since it decides the numbers. A dashed field is a guess."
    confirm = controls.button("file", "confirm", "Confirm and import", primary=True)
    return read, controls.card("Confirm what each column is", intro, assigning.form(site, body["columns"]), confirm)


_COLUMNS = Output("file-columns", "children", allow_duplicate=True)


@acts("file", "file-job.data", _COLUMNS, state=[assigning.ANSWERS, "file-answer.data"], site="edit")
def confirm(
    site: Site, _action: str, _on: str, _answers: object, answer: FileAnswer | None
) -> tuple[object, None, None]:
    if not answer or _is_refused(body := answer["body"]):
        raise PreventUpdate
    site, keys = assigning.confirm(site.id, body, ctx.states_list[0])
    pairs = [f"{key}={name}" for key, name in column_map(site, body["columns"], keys).items()]
    return {"map": pairs, "options": answer["options"]}, None, None


def _spans(site: Site, series: Mapping[str, Received]) -> Component:
    lines = []
    for key, one in series.items():
        first, last = (words.moment(time, site.timezone) for time in (one["first"], one["last"]))
        lines.append(controls.row(site.series_name(key), f"{one['readings']:,} readings, {first} to {last}"))
    return controls.rows(lines, "No readings.")


def _findings(receipt: Receipt) -> list[Component]:
    found = list(receipt.warnings)
    if receipt.updated:
        verb = "would be" if receipt.dry_run else "were"
        found.append(f"{receipt.updated:,} stored readings {verb} replaced by other values; the old ones are logged")
    if receipt.rejected:
        listed = receipt.errors[:_ERRORS_SHOWN]
        rows = [f"row {one.row}{', ' + one.series if one.series else ''}: {one.message}" for one in listed]
        found.append("\n".join([f"rejected: {receipt.rejected:,}", *rows]))
    return list(map(parts.problem, found))


@callback("file-outcome", on=["file-receipt.data"], site="edit", prevent_initial_call=True)
def show_receipt(site: Site, answer: dict[str, Any] | None) -> Component | None:
    if not answer:
        return None
    # A refusal has a `detail`, and may have a receipt's keys. How the file was read is on the page already.
    receipt = _RECEIPT.validate_python(answer | {"understood": {}})
    again = html.Button("Back to the columns", id="file-again", className="button")
    mend = parts.link("Mend a series", f"/sites/{site.id}/setup/series")
    if "detail" in answer:
        refusal, buttons = parts.problem(answer["detail"]), parts.buttons(again, mend)
        return controls.card("The file was not imported", None, refusal, *_findings(receipt), buttons)
    counts = f"{receipt.stored:,} new readings" + (f", {receipt.unchanged:,} already there" * bool(receipt.unchanged))
    if receipt.dry_run:
        title, counts = "Check before importing", f"Nothing is stored yet. The file holds {counts}"
        actions = [html.Button("Import anyway", id="file-store", className="button primary"), again, mend]
    else:
        title = "Imported"
        actions = [
            parts.link("See the results", f"/sites/{site.id}", primary=True),
            parts.link("Add prices and factors", f"/sites/{site.id}/setup/carriers"),
            parts.link("Invite people", f"/sites/{site.id}/setup/people"),
            parts.link("Undo…", f"/sites/{site.id}/setup/undo"),
        ]
    spans = _spans(site, receipt.series)
    return controls.card(title, f"{counts}.", *_findings(receipt), spans, parts.buttons(*actions))


run = in_browser(ClientsideFunction("upload", "run"), on=["file-job.data"], prevent_initial_call=True)
reread = in_browser(
    ClientsideFunction("upload", "reread"), on=[Input({"option": ALL}, "value")], prevent_initial_call=True
)
WIRES = [show_proposal, confirm, show_receipt, run, reread]
