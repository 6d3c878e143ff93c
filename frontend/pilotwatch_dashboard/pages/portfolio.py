"""The list of sites."""

from dash import Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from pilotwatch.services import accounts, sites, status
from pilotwatch.site.model import Site
from pilotwatch_dashboard import parts, words
from pilotwatch_dashboard.pages import overview
from pilotwatch_dashboard.visitor import caller, context

PATH = "/"


def layout(query: parts.Query) -> list[Component]:
    return [
        html.H1("Sites"),
        html.Div(id="portfolio", className="portfolio"),
        dcc.Interval(id="portfolio-tick", interval=5000),
    ]


def cards(_: int) -> list[Component]:
    return [_card(site.file) for site in sites.list_sites(context(), caller())] or [_no_sites()]


def _card(site: Site) -> Component:
    state = status.site_status(context(), caller(), site.id)
    last = f"Last reading {words.ago(state['last_reading'])}" if state["last_reading"] else "No readings yet"
    head = [
        html.H2(dcc.Link(site.title, href=f"/sites/{site.id}")),
        *parts.badges(site),
        html.Span(last, className="dim"),
    ]
    trouble = [parts.notice("Results are out of date.", "warning")] if state["stale_since"] or state["error"] else []
    figures = overview.headlines(site, overview.rows_of(site))
    return html.Article([html.Div(head, className="title"), *trouble, figures], className="card")


def _no_sites() -> Component:
    if accounts.needs_setup(context()) and caller().name is None:
        return parts.empty("Welcome", "To create the first administrator, open the link that the server printed.")
    if caller().name is None:
        return parts.empty("Sites are private", html.P(html.A("Sign in", href="/sign-in", className="button")))
    if not caller().is_admin:
        return parts.empty("No site is shared with you yet", "Ask an administrator to add you to one.")
    commands = "pilotwatch site apply site.yaml\npilotwatch import SITE readings.csv"
    return parts.empty("No sites yet", "Describe one in a site file, then import its readings:", html.Pre(commands))


def register(app: Dash) -> None:
    app.callback(Output("portfolio", "children"), Input("portfolio-tick", "n_intervals"))(cards)
