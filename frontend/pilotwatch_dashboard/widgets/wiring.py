"""What a page is, and how its callbacks are declared.

A property is named as "id.property". An id alone is an output's children, or an input's value.
"""

import json
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from pilotwatch.errors import InvalidInput, PilotwatchError
from pilotwatch.services.access import Action
from pilotwatch.services.readers.figures import is_behind
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context, site_file
from pilotwatch_dashboard.widgets import parts
from pilotwatch_dashboard.widgets.period import KEYS, OLD_KEYS, Period, period_of

Query = Mapping[str, str]
Wire = Callable[[Dash], object]  # adds something to the app
Decorator = Callable[[Callable[..., object]], Wire]
Name = str | Input | Output | State
Again = Literal["revision", "settled", "shown"]

_SOON_MS, _IDLE_MS = 2000, 15_000


@dataclass(frozen=True)
class Page:
    """With a `label`, the header links to it."""

    path: str
    label: str | None
    layout: Callable[[Query], list[Component]]
    wires: Sequence[Wire]
    admin_only: bool = False


@dataclass(frozen=True)
class Tab:
    """A page of a site. It also answers to the paths of its `sections`, and finds which in the query's "section"."""

    path: str
    label: str
    layout: Callable[[Site, Period, Query], list[Component]]
    wires: Sequence[Wire]
    needs: Action = "view"
    sections: Collection[str] = ()
    has_period: bool = True
    compares: bool = False  # it can set the period against another


def _dependencies(outputs: Iterable[Name], on: Iterable[Name], state: Iterable[Name]) -> list[Any]:
    def named(kind: type[Input | Output | State], name: str) -> Name:
        identifier, _, prop = name.partition(".")
        return kind(identifier, prop or ("children" if kind is Output else "value"))

    given = ((Output, outputs), (Input, on), (State, state))
    return [named(kind, name) if isinstance(name, str) else name for kind, names in given for name in names]


def _tell(place: str, error: Exception) -> None:
    if not isinstance(error, PilotwatchError):
        raise error
    set_props(place, {"children": parts.problem(error)})


def callback(
    *outputs: Name,
    on: Iterable[Name],
    state: Iterable[Name] = (),
    site: Action | None = None,
    problems: str | None = None,
    **options: Any,
) -> Decorator:
    """Each is a route of its own, which anyone can call. With `site`, the visitor must be allowed that on the open
    site, which is then the first argument. An error meant for the user is shown in `problems`, or beside the page."""
    wanted = _dependencies(outputs, on, [*state, "site.data"] if site else state)
    on_error = partial(_tell, problems) if problems else None

    def decorate(function: Callable[..., object]) -> Wire:
        def called(*values: Any) -> object:
            return function(site_file(values[-1], site), *values[:-1]) if site else function(*values)

        return lambda app: app.callback(*wanted, on_error=on_error, **options)(called)

    return decorate


def draws(
    *outputs: Name, on: Iterable[Name] = (), state: Iterable[Name] = (), again: Again = "shown", **options: Any
) -> Decorator:
    """From the site, the period and the controls' values. It is drawn `again` with each `revision` of the results, only
    when the site has `settled`, or whichever of the two the period is `shown` by."""
    declare = callback(*outputs, on=[f"{again}.data", *on], state=[*state, "period.data"], site="view", **options)

    def decorate(function: Callable[..., object]) -> Wire:
        def drawn(site: Site, _: object, *values: Any) -> object:
            try:
                return function(site, period_of(site, values[-1] or {}), *values[:-1])
            except InvalidInput:
                if is_behind(context(), caller(), site.id):  # it is drawn again when the results follow
                    raise PreventUpdate from None
                raise

        return declare(drawn)

    return decorate


def drills(panel: str) -> Wire:
    """A click on the chart goes to the address of that point."""
    return in_browser(
        ClientsideFunction("period", "drill"),
        on=[f"{panel}-graph.clickData"],
        state=[f"{panel}-graph.figure"],
        prevent_initial_call=True,
    )


def ticking(name: str) -> list[Component]:
    """assets/ticks.js stops it while the page is out of sight."""
    marked: dict[str, Any] = {"data-tick": name}
    return [dcc.Interval(id=name, interval=_SOON_MS), html.Span(hidden=True, **marked)]


def next_tick(last: int | None, is_busy: bool) -> int:
    return _SOON_MS if is_busy else min(2 * int(last or _SOON_MS), _IDLE_MS)


def acts(group: str, *outputs: Name, state: Iterable[Name], site: Action | None = None) -> Decorator:
    """When a `controls.button` of the group is pressed: in place of an input, the function gets the button's action and
    what it is on. The last output is "`group`-message", which also shows what went wrong."""
    buttons, message = Input({"group": group, "action": ALL, "on": ALL}, "n_clicks"), f"{group}-message"
    declare = callback(
        *outputs, message, on=[buttons], state=state, site=site, problems=message, prevent_initial_call=True
    )

    def pressed(function: Callable[..., object], *given: Any) -> object:
        if len(ctx.triggered) != 1 or not ctx.triggered[0]["value"]:  # Dash also calls back when buttons merely appear
            raise PreventUpdate
        before, (_clicks, *values) = (given[:1], given[1:]) if site else ((), given)
        return function(*before, str(ctx.triggered_id["action"]), str(ctx.triggered_id["on"]), *values)

    return lambda function: declare(partial(pressed, function))


def in_browser(
    script: str | ClientsideFunction, *outputs: Name, on: Iterable[Name], state: Iterable[Name] = (), **options: Any
) -> Wire:
    wanted = _dependencies(outputs, on, state)
    return lambda app: app.clientside_callback(script, *wanted, **options)


def in_address(controls: Mapping[str, str]) -> Wire:
    """Mirror controls in the query string, so that a link shows the same view."""
    script = f"""(...values) => {{
        const ofPeriod = {json.dumps(KEYS + OLD_KEYS)};
        const kept = [...new URLSearchParams(location.search)].filter(([name]) => ofPeriod.includes(name));
        const given = {json.dumps(list(controls))}.map((name, i) => [name, values[i]]);
        const query = new URLSearchParams([...given.filter(([, value]) => String(value ?? "") !== ""), ...kept]);
        history.replaceState(history.state, "", "?" + query);
    }}"""
    return in_browser(script, on=controls.values())
