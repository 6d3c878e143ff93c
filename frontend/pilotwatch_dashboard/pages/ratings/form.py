"""The controls of a method's form."""

from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from pilotwatch_dashboard.pages.ratings.entries import Entries, cells
from pilotwatch_dashboard.pages.ratings.schema import Field, below
from pilotwatch_dashboard.widgets import parts
from pilotwatch_dashboard.widgets.controls import choice

ENTRY, ACTION = "rating-entry", "rating-action"

_SPELT = {"lpg": "LPG", "co2": "CO₂"}
_BLOCKS = ("group", "table")


def controls(group: Field, entries: Entries, path: str = "") -> list[Component]:
    """A group's plain fields, and then its groups and tables."""
    parts = [(part, below(path, name)) for name, part in group.parts.items()]
    plain = [_control(part, key, entries.get(key)) for part, key in parts if part.kind not in _BLOCKS]
    blocks = [_block(part, key, entries) for part, key in parts if part.kind in _BLOCKS]
    return [html.Div(plain, className="fields"), *blocks]


def button(label: str, action: str, table: str = "", row: int = 0, **props: Any) -> Component:
    props.setdefault("className", "button")
    return html.Button(label, id={ACTION: action, "table": table, "row": row}, **props)


def _placeholder(field: Field) -> str:
    if field.optional:
        return "optional"
    return "" if field.default is None or field.kind == "choice" else f"{field.default:g}"


def _control(field: Field, path: str, entry: Any) -> Component:
    named = {"id": {ENTRY: path}, "label": field.label, "description": field.hint}
    typed = {"value": entry or "", "placeholder": _placeholder(field), "debounce": True}
    control: Component
    match field.kind:
        case "flag":
            control = dmc.Checkbox(checked=bool(entry), **named)
        case "choice":
            labels = {one: _SPELT.get(one, one.replace("_", " ").capitalize()) for one in field.choices}
            control = choice({ENTRY: path}, field.label, labels, entry, description=field.hint, searchable=False)
        case "values":
            named["description"] = f"{field.hint}. Paste a column or a row, or type values with spaces between them."
            control = dmc.Textarea(autosize=True, maxRows=6, className="values", **named, **typed)
        case _:
            control = dmc.TextInput(**named, **typed)
    return control


def _block(field: Field, path: str, entries: Entries) -> Component:
    title: Component | str = field.title
    if field.optional:
        title = dmc.Checkbox(id={ENTRY: path}, label=field.title, checked=bool(entries.get(path)))
    body = controls(field, entries, path) if field.kind == "group" else _table(field, path, entries)
    hint = parts.dim(field.hint, hidden=not field.hint)
    return html.Fieldset([html.Legend(title), hint, html.Div(body, className="body")])


def _table(table: Field, path: str, entries: Entries) -> list[Component]:
    columns, rows, lines = table.columns, cells(entries, path, table), []
    for number, row in enumerate(rows):
        name = table.labels[number] if number < len(table.labels) else f"{number + 1}"
        line: list[Component] = [html.Th(name, scope="row")]
        for (key, column), text in zip(columns.items(), row, strict=True):
            cell = dmc.TextInput(
                id={ENTRY: f"{path}.{number}.{key}"},
                value=text,
                placeholder=_placeholder(column),
                debounce=True,
                size="xs",
                **{"aria-label": f"{table.title}, {name}, {column.label}"},
            )
            line.append(html.Td(cell, className=column.kind))
        if not table.labels:
            remove = button("✕", "remove", path, number, className="remove", title=f"Remove row {name}")
            line.append(html.Td(remove if len(rows) > 1 else None))
        lines.append(html.Tr(line))
    head = html.Tr([html.Td(), *(html.Th(column.label, scope="col") for column in columns.values())])
    marked: dict[str, Any] = {"data-table": path}
    grid = html.Div(html.Table([html.Thead(head), html.Tbody(lines)], **marked), className="grid")
    return [grid] if table.labels else [grid, button("Add a row", "add", path, disabled=len(rows) >= table.most)]
