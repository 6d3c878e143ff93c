"""What surrounds every page: the header, the tabs and the routing."""

from typing import Any
from urllib.parse import parse_qsl

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from pilotwatch.errors import Forbidden, InvalidInput, NotFound, NotSignedIn, PilotwatchError
from pilotwatch.services import access
from pilotwatch_dashboard.shell import freshness, period_bar
from pilotwatch_dashboard.shell.listing import GROUPS, PAGES, TABS
from pilotwatch_dashboard.visitor import caller, site_file
from pilotwatch_dashboard.widgets import parts, words
from pilotwatch_dashboard.widgets.period import Period, period_of
from pilotwatch_dashboard.widgets.wiring import Page, Query, Tab, callback, in_browser


def layout() -> Any:
    header = html.Header([dcc.Link("Pilotwatch", href="/", className="brand"), html.Div(id="account")])
    theme = {"fontFamily": "system-ui, sans-serif"}
    said = [html.Span(id="problem-text", role="alert"), html.Button("Close", className="button")]
    problem = html.Div(said, id="problem", className="notice warning", hidden=True)
    return dmc.MantineProvider([dcc.Store(id="address"), header, html.Main(id="page"), problem], theme=theme)


@callback("page", "account", on=["address.data"])
def route(address: dict[str, str] | None) -> tuple[list[Component], list[Component]]:
    """assets/clicks.js gives the address at each step through the history. A control's own change of it is none."""
    if not address:
        raise PreventUpdate
    path, search = str(address.get("path")), str(address.get("search") or "")
    back = html.P(parts.link("All sites", "/"))
    try:
        page = _page(path, dict(parse_qsl(search.lstrip("?"))))
    except NotSignedIn:
        sign_in = html.A("Sign in", href=parts.address("/sign-in", next=path + search), className="button")
        page = [parts.empty("Sign in to see this page", html.P(sign_in))]
    except NotFound:
        page = [parts.empty("This page doesn't exist, or isn't shared with you", back)]
    except Forbidden as error:
        page = [parts.empty("This page isn't open to you", words.sentence(str(error)), back)]
    except InvalidInput as error:
        page = [
            parts.empty("This address can't be shown", parts.problem(error), html.P(parts.link("Start over", path)))
        ]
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
    period = period_of(site, query)
    content = page.layout(site, period, {**query, "section": section} if section else query)
    return [
        dcc.Store(id="site", data=site.id),
        dcc.Store(id="period", data=period.query),
        html.Div([html.H1(site.title), *parts.badges(site)], className="title"),
        html.P(site.description, className="dim roomy", hidden=bool(tab) or not site.description),
        *freshness.layout(site, period, page),
        *_tabs(period, page),
        html.Div(period_bar.bar(period, page) if page.has_period else None, id="period-bar"),
        # The key makes React build the page afresh, so that no chart shows the last period under this one's name.
        html.Div(content, key=f"{path}?{period.query}"),
    ]


def _tabs(period: Period, shown: Tab) -> list[Component]:
    def link(label: str, tab: Tab, is_current: bool) -> Component:
        return dcc.Link(label, href=period.link(tab.path), className="current" if is_current else None)

    groups = {name: tabs for name, tabs in GROUPS.items() if caller().may(tabs[0].needs, period.site)}
    name, own = next((name, tabs) for name, tabs in groups.items() if shown in tabs)
    upper = parts.nav([link(label, tabs[0], tabs is own) for label, tabs in groups.items()], "tabs", "Site")
    return [upper, *[parts.nav([link(tab.label, tab, tab is shown) for tab in own], "subtabs", name)] * (len(own) > 1)]


def register(app: Dash) -> None:
    name_the_window = in_browser(ClientsideFunction("shell", "name"), on=["page.children"])
    arrive = in_browser(ClientsideFunction("shell", "address"), "address.data", on=["address.id"])
    pages: list[Page | Tab] = [*PAGES.values(), *TABS.values()]
    for wire in (arrive, route, freshness.tick, name_the_window, *(wire for page in pages for wire in page.wires)):
        wire(app)
