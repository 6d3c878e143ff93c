"""Controls and messages that the set-up pages share."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any
from zoneinfo import available_timezones

import dash_mantine_components as dmc
from dash import ALL, Input, ctx, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from pilotwatch.errors import PilotwatchError
from pilotwatch_dashboard.widgets import words

Identifier = str | dict[str, Any]


def choice(identifier: Identifier, label: str, options: Mapping[str, str], value: Any, **props: Any) -> Component:
    data = [{"value": key, "label": text} for key, text in options.items()]
    props = {"searchable": len(options) > 12, "allowDeselect": False, "maxDropdownHeight": 320} | props
    control: Component = dmc.Select(id=identifier, label=label, data=data, value=value, **props)
    return control


@cache
def timezones() -> dict[str, str]:
    return {name: name for name in sorted(available_timezones() - {"localtime"})}


def text(identifier: Identifier, label: str, value: str | None = None, **props: Any) -> Component:
    control: Component = dmc.TextInput(id=identifier, label=label, value=value or "", **props)
    return control


def button(group: str, action: str, label: str, on: str = "", *, primary: bool = False, asks: str = "") -> Component:
    """One callback serves a group of buttons. With `asks`, the browser puts that question first."""
    question: dict[str, Any] = {"data-asks": asks} if asks else {}
    identifier = {"group": group, "action": action, "on": on}
    return html.Button(label, id=identifier, className="button primary" if primary else "button", **question)


def buttons_of(group: str) -> Input:
    return Input({"group": group, "action": ALL, "on": ALL}, "n_clicks")


def pressed() -> tuple[str, str]:
    """The button's action, and what it is on. Dash also calls back when buttons merely appear."""
    if len(ctx.triggered) != 1 or not ctx.triggered[0]["value"]:
        raise PreventUpdate
    return str(ctx.triggered_id["action"]), str(ctx.triggered_id["on"])


def problem(error: PilotwatchError) -> Component:
    lines = [line if ":" in line.partition(" ")[0] else words.sentence(line) for line in str(error).splitlines()]
    return html.Div([html.P(line) for line in lines], className="notice warning", role="alert")


def card(title: str, intro: str | None, *content: Component | None) -> Component:
    return html.Section([html.H2(title), intro and html.P(intro, className="dim"), *content], className="card setup")


def grid(controls: Sequence[Component]) -> Component:
    return html.Div(list(controls), className="fields")


def row(name: str, detail: Any, *actions: Component | None) -> Component:
    about = html.Div([html.Strong(name), html.Div(detail, className="dim")])
    return html.Li([about, html.Div(list(actions), className="buttons")])


def rows(items: Sequence[Component], otherwise: str) -> Component:
    return html.Ul(list(items), className="entries") if items else html.P(otherwise, className="none")


def copyable(content: str, name: str) -> Component:
    copy = html.Button("Copy", className="button", title=f"Copy the {name}")
    return html.Div([html.Pre(content, tabIndex=0), copy], className="copyable")


def link(label: str, href: str, primary: bool = False) -> Component:
    return dcc.Link(label, href=href, className="button primary" if primary else "button")
