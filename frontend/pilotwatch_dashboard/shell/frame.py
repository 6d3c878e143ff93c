"""What surrounds every page: the header, the routing, and the line that says how fresh the results are."""

from typing import Any
from urllib.parse import parse_qsl

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, dcc, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from pilotwatch.errors import Forbidden, NotFound, NotSignedIn, PilotwatchError
from pilotwatch.services import access, sites
from pilotwatch.services.readers import status
from pilotwatch.services.readers.status import SiteStatus
from pilotwatch.site.model import Site
from pilotwatch_dashboard.shell.listing import PAGES, TABS
from pilotwatch_dashboard.visitor import caller, context, site_file
from pilotwatch_dashboard.widgets import parts, words
from pilotwatch_dashboard.widgets.wiring import Page, Query, Tab, callback, in_browser

_TICK_MS = 2000


def layout() -> Any:
    header = html.Header([dcc.Link("Pilotwatch", href="/", className="brand"), html.Div(id="account")])
    theme = {"fontFamily": "system-ui, sans-serif"}
    said = [html.Span(id="problem-text", role="alert"), html.Button("Close", className="button")]
    problem = html.Div(said, id="problem", className="notice warning", hidden=True)
    return dmc.MantineProvider([dcc.Location(id="address"), header, html.Main(id="page"), problem], theme=theme)


@callback("page", "account", on=["address.pathname"], state=["address.search"])
def route(path: str | None, search: str | None) -> tuple[list[Component], list[Component]]:
    if path is None:
        raise PreventUpdate
    back = html.P(parts.link("All sites", "/"))
    try:
        page = _page(path, dict(parse_qsl((search or "").lstrip("?"))))
    except NotSignedIn:
        sign_in = html.A("Sign in", href=parts.address("/sign-in", next=path + (search or "")), className="button")
        page = [parts.empty("Sign in to see this page", html.P(sign_in))]
    except NotFound:
        page = [parts.empty("This page doesn't exist, or isn't shared with you", back)]
    except Forbidden as error:
        page = [parts.empty("This page isn't open to you", words.sentence(str(error)), back)]
    except PilotwatchError as error:
        return [parts.problem(error)], []
    return page, _account(path)


def _account(path: str) -> list[Component]:
    open_pages = [page for page in PAGES.values() if page.label and (caller().is_admin or not page.admin_only)]
    links = [*(dcc.Link(page.label, href=page.path) for page in open_pages), html.A("API", href="/api/v1/docs")]
    if caller().name is None:
        return [*links, html.A("Sign in", href=parts.address("/sign-in", next=path))]
    name = html.A(caller().name, href="/password", title="Change your password") if caller().user_id else None
    sign_out = html.Form(html.Button("Sign out"), action="/sign-out", method="post")
    return [*links, name or html.Span(caller().name), sign_out]


def _page(path: str, query: Query) -> list[Component]:
    if path in PAGES:
        if PAGES[path].admin_only:
            access.require_admin(caller())
        return PAGES[path].layout(query)
    site_id, slash, below = path.removeprefix("/sites/").rstrip("/").partition("/")
    tab, _, section = below.partition("/")
    page = TABS.get(slash + tab)
    if not path.startswith("/sites/") or page is None or (section and section not in page.sections):
        raise NotFound
    site = site_file(site_id, page.needs)
    state = status.site_status(context(), caller(), site.id)
    links = [
        dcc.Link(other.label, href=f"/sites/{site.id}{other.path}", className="current" if other is page else None)
        for other in TABS.values()
        if caller().may(other.needs, site)
    ]
    return [
        dcc.Store(id="site", data=site.id),
        dcc.Store(id="revision", data=state["revision"]),
        dcc.Store(id="settled", data=state["settled_revision"]),
        dcc.Interval(id="tick", interval=_TICK_MS),
        html.Div([html.H1(site.title), *parts.badges(site)], className="title"),
        html.P(site.description, className="dim roomy" if tab else "dim", hidden=not site.description),
        html.Div(_freshness(site, state), id="freshness"),
        html.Nav(links, className="tabs"),
        *page.layout(site, {**query, "section": section} if section else query),
    ]


def _freshness(site: Site, state: SiteStatus) -> list[Component]:
    last = words.last_reading(state["last_reading"], site.timezone)
    progress = "updating results…" if state["pending"] else "results are up to date"
    if state["unsettled"] and state["settled_at"]:
        progress = f"live; totals and comparisons as of {words.moment(state['settled_at'], site.timezone)}"
    lines = [parts.dim(" · ".join([last, *[progress] * bool(state["last_reading"]), f"times in {site.timezone}"]))]
    if archived := sites.archived_at(context(), caller(), site.id):
        text = f"Archived on {words.moment(archived, site.timezone)}: it is off the list, and raises no alerts. "
        lines.append(html.P([text, parts.setup_link(site, "undo", "Restore it")], className="notice", role="status"))
    lines += parts.credit(site)
    if state["error"]:
        lines.append(parts.notice(f"Results could not be computed: {state['error']}", "warning"))
    elif state["stale_since"]:
        since = words.moment(state["stale_since"], site.timezone)
        lines.append(
            parts.notice(f"Results are stale since {since}. Readings are safe; check that the worker runs.", "warning")
        )
    lines += parts.notices(*state["warnings"], kind="warning")
    if silent := [site.series_name(key) for key in state["silent"]]:
        lines.append(parts.notice(f"Silent: {_listed(silent)}. Check the meter and its gateway.", "warning"))
    if state["unassigned"]:
        text = f"Stored, and not yet in the site file: {_listed(state['unassigned'])}. "
        assign = parts.setup_link(site, "gateways", "Assign them")
        lines.append(html.P([text, assign], className="notice", role="status"))
    return lines


def _listed(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


@callback(
    "freshness",
    "revision.data",
    "settled.data",
    on=["tick.n_intervals"],
    state=["revision.data", "settled.data"],
    site="view",
    prevent_initial_call=True,
)
def tick(site: Site, _: int, revision: int, settled: int) -> tuple[list[Component], Any, Any]:
    """The pages redraw only when the results move."""
    state = status.site_status(context(), caller(), site.id)
    moved = ((state["revision"], revision), (state["settled_revision"], settled))
    new_revision, newly_settled = (no_update if now == known else now for now, known in moved)
    return _freshness(site, state), new_revision, newly_settled


def register(app: Dash) -> None:
    name_the_window = in_browser(ClientsideFunction("shell", "name"), on=["page.children"])
    pages: list[Page | Tab] = [*PAGES.values(), *TABS.values()]
    for wire in (route, tick, name_the_window, *(wire for page in pages for wire in page.wires)):
        wire(app)
