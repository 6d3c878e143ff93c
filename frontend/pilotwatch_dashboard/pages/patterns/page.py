"""The carpet plot, and COP against outdoor temperature."""

from typing import Any

from dash import Dash, Input, Output, State, html, no_update
from dash.development.base_component import Component

from pilotwatch.charts.cop_curve import FACTORS
from pilotwatch.errors import InvalidInput
from pilotwatch.services import sites
from pilotwatch.services.readers import charts, kpis
from pilotwatch.site.model import Site
from pilotwatch.site.roles import POWER
from pilotwatch_dashboard.pages.patterns import figures
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import parts, words
from pilotwatch_dashboard.widgets.figures import blank
from pilotwatch_dashboard.widgets.parts import Query

TAB = (36, "/patterns", "Patterns")

_NO_COP = "This needs a heat pump's electricity and heat, and the outdoor temperature."


def layout(site: Site, query: Query) -> list[Component]:
    applying = kpis.choices(context(), caller(), site.id)
    shown = {parts.pack(role, asset): words.kpi_name(site, role, asset) for role, asset in applying["curves"]}
    shown |= {
        parts.pack("series", key): series.name or key
        for key, series in site.series.items()
        if series.is_gridded and series.quantity != POWER
    }
    if not shown:
        advice = "A carpet plot needs a series with a role, such as grid import."
        return [parts.empty("No patterns yet", advice, parts.next_step(site))]
    factors = {
        parts.pack(kpi, asset): words.kpi_name(site, kpi, asset) for kpi, asset in applying["kpis"] if kpi in FACTORS
    }
    heating = next((choice for choice in factors if choice.startswith("cop_heating")), None)
    choices = {
        "carpet": parts.select("carpet-choice", "Show", shown, query.get("show", "electricity_demand")),
        "cop": parts.select("cop-choice", "Factor", factors or {"": "None"}, query.get("kpi", heating)),
    }
    titles = {"carpet": "Day by hour", "cop": "COP against outdoor temperature"}
    return [
        html.Section(
            [
                html.H2(title),
                html.Div(id=f"{name}-about"),
                html.Div(
                    [
                        html.Div([choices[name], parts.download(f"{name}-csv")], className="controls"),
                        parts.graph(f"{name}-graph"),
                    ],
                    hidden=name == "cop" and not factors,
                ),
            ],
            className="card",
        )
        for name, title in titles.items()
    ]


def carpet(choice: str, _: int, site_id: str) -> tuple[Any, ...]:
    site, (name, part) = sites.get_site(context(), caller(), site_id).file, parts.unpack(choice)
    wanted: dict[str, Any] = {"series": part} if name == "series" else {"role": name, "asset": part}
    answer = charts.day_by_hour(context(), caller(), site_id, **wanted)
    title = str(part) if name == "series" else words.kpi_name(site, name, part)
    hours = [share for day in answer["coverage"] for share in day if share is not None]
    about = parts.notice("A carpet plot needs readings at least every hour, and there are none for this yet.")
    if any(hours):
        covered = words.coverage(sum(hours) / len(hours))
        about = html.P(f"Hourly means in local time · coverage {covered}. Gaps are white.", className="dim")
    figure = figures.carpet(answer, title) if any(hours) else blank()
    return figure, parts.csv_address(site_id, "carpet", **wanted), about


def cop(choice: str, _: int, site_id: str) -> tuple[Any, ...]:
    site, (kpi, asset) = sites.get_site(context(), caller(), site_id).file, parts.unpack(choice)
    if not choice:
        return no_update, None, html.P(_NO_COP, className="dim")
    try:
        answer = charts.cop_by_temperature(context(), caller(), site_id, kpi=kpi, asset=asset)
    except InvalidInput as error:
        return blank(), None, parts.notice(words.sentence(str(error)))
    about = (
        f"{len(answer['days']):,} days. Left out: {answer['days_left_out']:,} on which it didn't run, or with readings "
        "for under 90 % of the day."
    )
    figure = figures.cop(answer, words.kpi_name(site, kpi, asset))
    return figure, parts.csv_address(site_id, "cop-curve", kpi=kpi, asset=asset), html.P(about, className="dim")


def register(app: Dash) -> None:
    for name, draw in (("carpet", carpet), ("cop", cop)):
        app.callback(
            [Output(f"{name}-graph", "figure"), Output(f"{name}-csv", "href"), Output(f"{name}-about", "children")],
            [Input(f"{name}-choice", "value"), Input("revision", "data")],
            State("site", "data"),
        )(draw)
    parts.keep_in_address(app, {"show": "carpet-choice", "kpi": "cop-choice"})
