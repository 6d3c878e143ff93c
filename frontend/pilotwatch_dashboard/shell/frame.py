"""What surrounds every page: the header, the routing, and the line that says how fresh the results are."""

from types import ModuleType
from typing import Any
from urllib.parse import parse_qsl

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from pilotwatch import times
from pilotwatch.errors import Forbidden, NotFound, NotSignedIn, PilotwatchError
from pilotwatch.services import access, sites
from pilotwatch.services.readers import status
from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages import every_page
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import parts, words
from pilotwatch_dashboard.widgets.parts import Query, Row

_TICK_MS = 2000
_TABS = {page.TAB[1]: page for page in every_page() if hasattr(page, "TAB")}
_PAGES = {page.PATH: page for page in every_page() if hasattr(page, "PATH")}


def layout() -> Any:
    header = html.Header([dcc.Link("Pilotwatch", href="/", className="brand"), html.Div(id="account")])
    theme = {"fontFamily": "system-ui, sans-serif"}
    said = [html.Span(id="problem-text", role="alert"), html.Button("Close", className="button")]
    problem = html.Div(said, id="problem", className="notice warning", hidden=True)
    return dmc.MantineProvider([dcc.Location(id="address"), header, html.Main(id="page"), problem], theme=theme)


def route(path: str | None, search: str | None) -> tuple[list[Component], list[Component]]:
    if path is None:
        raise PreventUpdate
    try:
        return _page(path, dict(parse_qsl((search or "").lstrip("?")))), _account(path)
    except NotSignedIn:
        sign_in = html.A("Sign in", href=parts.address("/sign-in", next=path + (search or "")), className="button")
        return [parts.empty("Sign in to see this page", html.P(sign_in))], _account(path)
    except NotFound:
        back = html.P(dcc.Link("All sites", href="/", className="button"))
        return [parts.empty("This page doesn't exist, or isn't shared with you", back)], _account(path)
    except Forbidden as error:
        back = html.P(dcc.Link("All sites", href="/", className="button"))
        return [parts.empty("This page isn't open to you", words.sentence(str(error)), back)], _account(path)
    except PilotwatchError as error:
        return [parts.notice(words.sentence(str(error)), "warning")], []


def _is_open(page: ModuleType, site: Site | None = None) -> bool:
    needs = getattr(page, "NEEDS", None)
    return needs is None or caller().is_admin or (needs == "edit" and site is not None and caller().may("edit", site))


def _account(path: str) -> list[Component]:
    links: list[Component] = [
        dcc.Link(page.LINK, href=to) for to, page in _PAGES.items() if hasattr(page, "LINK") and _is_open(page)
    ]
    links.append(html.A("API", href="/api/v1/docs"))
    if caller().name is None:
        return [*links, html.A("Sign in", href=parts.address("/sign-in", next=path))]
    name = html.A(caller().name, href="/password", title="Change your password") if caller().user_id else None
    return [
        *links,
        name or html.Span(caller().name),
        html.Form(html.Button("Sign out"), action="/sign-out", method="post"),
    ]


def _page(path: str, query: Query) -> list[Component]:
    if path in _PAGES:
        if not _is_open(_PAGES[path]):
            access.require_admin(caller())
        return list(_PAGES[path].layout(query))
    site_id, slash, below = path.removeprefix("/sites/").rstrip("/").partition("/")
    tab, _, section = below.partition("/")
    page = _TABS.get(slash + tab)
    if not path.startswith("/sites/") or page is None or (section and section not in getattr(page, "SECTIONS", ())):
        raise NotFound
    site = sites.get_site(context(), caller(), site_id, getattr(page, "NEEDS", "view")).file
    state = status.site_status(context(), caller(), site.id)
    links = [
        dcc.Link(other.TAB[2], href=f"/sites/{site.id}{end}", className="current" if other is page else None)
        for end, other in _TABS.items()
        if _is_open(other, site)
    ]
    return [
        dcc.Store(id="site", data=site.id),
        dcc.Store(id="revision", data=state["revision"]),
        dcc.Interval(id="tick", interval=_TICK_MS),
        html.Div([html.H1(site.title), *parts.badges(site)], className="title"),
        html.P(site.description, className="dim roomy" if tab else "dim", hidden=not site.description),
        html.Div(_freshness(site, state), id="freshness"),
        html.Nav(links, className="tabs"),
        *page.layout(site, {**query, "section": section} if section else query),
    ]


def _freshness(site: Site, state: Row) -> list[Component]:
    last = (
        f"Last reading {words.ago(state['last_reading'], site.timezone)}"
        if state["last_reading"]
        else "No readings yet"
    )
    progress = "updating results…" if state["pending"] else "results are up to date"
    said = [last, *[progress] * bool(state["last_reading"]), f"times in {site.timezone}"]
    lines: list[Component] = [html.P(" · ".join(said), className="dim")]
    if state["error"]:
        lines.append(parts.notice(f"Results could not be computed: {state['error']}", "warning"))
    elif state["stale_since"]:
        since = times.to_datetime(site.instant(state["stale_since"]), site.timezone)
        text = (
            f"Results are stale since {words.day(since)}, {since:%H:%M}. Readings are safe; check that the worker runs."
        )
        lines.append(parts.notice(text, "warning"))
    lines += [parts.notice(warning, "warning") for warning in state["warnings"]]
    if state["silent"]:
        lines.append(parts.notice(f"Silent: {_listed(state['silent'])}. Check the meter and its gateway.", "warning"))
    if state["unassigned"]:
        text = f"Stored, and not yet in the site file: {_listed(state['unassigned'])}. "
        lines.append(
            html.P([text, parts.setup_link(site, "gateways", "Assign them")], className="notice", role="status")
        )
    return lines


def _listed(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def tick(_: int, site_id: str, revision: int) -> tuple[list[Component], Any]:
    """The pages redraw only when the revision moves."""
    site = sites.get_site(context(), caller(), site_id).file
    state = status.site_status(context(), caller(), site_id)
    return _freshness(site, state), no_update if state["revision"] == revision else state["revision"]


def register(app: Dash) -> None:
    app.callback(
        [Output("page", "children"), Output("account", "children")],
        Input("address", "pathname"),
        State("address", "search"),
    )(route)
    app.callback(
        [Output("freshness", "children"), Output("revision", "data")],
        Input("tick", "n_intervals"),
        [State("site", "data"), State("revision", "data")],
        prevent_initial_call=True,
    )(tick)
    app.clientside_callback(ClientsideFunction("shell", "name"), Input("page", "children"))
    for page in every_page():
        page.register(app)
