"""Controls, and the lists and cards of forms."""

import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any
from zoneinfo import available_timezones

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from pilotwatch.errors import InvalidInput
from pilotwatch_dashboard.widgets import parts

Identifier = str | dict[str, Any]


def options(labels: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in labels.items()]


def choice(identifier: Identifier, label: str, labels: Mapping[str, str], value: Any, **props: Any) -> Component:
    props = {"searchable": len(labels) > 12, "allowDeselect": False, "maxDropdownHeight": 360} | props
    control: Component = dmc.Select(id=identifier, label=label, data=options(labels), value=value, **props)
    return control


def select(identifier: str, label: str, labels: Mapping[str, str], wanted: str | None, **props: Any) -> Component:
    """A choice that always holds one of its options."""
    value = wanted if wanted in labels else next(iter(labels))
    return choice(identifier, label, labels, value, className="select", **props)


def switch(identifier: str, label: str, labels: Mapping[str, str], wanted: str | None) -> Component:
    value = wanted if wanted in labels else next(iter(labels))
    control = dmc.SegmentedControl(id=identifier, data=options(labels), value=value)
    return html.Fieldset([html.Legend(label), control], className="switch", hidden=len(labels) < 2)


def named(wanted: str | None, known: Collection[str]) -> list[str]:
    """As the address has them: separated by commas, unless the whole is itself a name."""
    return [name for name in ([wanted] if wanted in known else (wanted or "").split(",")) if name and name in known]


def several(
    identifier: str, label: str, labels: Mapping[str, str], chosen: list[str], most: int, **props: Any
) -> Component:
    props |= {"maxValues": most, "searchable": True, "className": "several"}
    control: Component = dmc.MultiSelect(id=identifier, label=label, data=options(labels), value=chosen[:most], **props)
    return control


@cache
def timezones() -> dict[str, str]:
    return {name: name for name in sorted(available_timezones() - {"localtime"})}


def text(identifier: Identifier, label: str, value: str | None = None, **props: Any) -> Component:
    control: Component = dmc.TextInput(id=identifier, label=label, value=value or "", **props)
    return control


def number(label: str, entered: object) -> float:
    """What was typed into a text field."""
    with suppress(ValueError):
        if math.isfinite(value := float(str(entered).replace("−", "-"))):
            return value
    raise InvalidInput(f"{label}: {str(entered)[:40]!r} is not a number; write it as 42000 or 0.25, without a unit")


def button(group: str, action: str, label: str, on: str = "", *, primary: bool = False, asks: str = "") -> Component:
    """One callback serves a group of buttons. With `asks`, the browser puts that question first."""
    question: dict[str, Any] = {"data-asks": asks} if asks else {}
    identifier = {"group": group, "action": action, "on": on}
    return html.Button(label, id=identifier, className="button primary" if primary else "button", **question)


def card(title: str, intro: str | None, *content: Component | None) -> Component:
    return parts.card(title, intro and parts.dim(intro), *content, kind="setup")


def inline(group: str, *controls: Component) -> Component:
    """A form in one line, above the place where its buttons' callback answers."""
    return html.Div([html.Div(list(controls), className="inline"), html.Div(id=f"{group}-message")])


def grid(controls: Sequence[Component]) -> Component:
    return html.Div(list(controls), className="fields")


def row(name: str, detail: Any, *actions: Component | None) -> Component:
    return html.Li([html.Div([html.Strong(name), html.Div(detail, className="dim")]), parts.buttons(*actions)])


def rows(items: Sequence[Component], otherwise: str) -> Component:
    return html.Ul(list(items), className="entries") if items else html.P(otherwise, className="none")


def copyable(content: str, name: str) -> Component:
    copy = html.Button("Copy", className="button", title=f"Copy the {name}")
    return html.Div([html.Pre(content, tabIndex=0), copy], className="copyable")
