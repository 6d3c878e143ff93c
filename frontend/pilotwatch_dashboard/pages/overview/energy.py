"""The overview's live power and its diagram of energy flows."""

from datetime import UTC, datetime, timedelta

from dash import html
from dash.development.base_component import Component

from pilotwatch.charts.energy_flows import PowerStep
from pilotwatch.services.readers import charts
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES
from pilotwatch_dashboard.pages.overview import figures
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import flow_diagram, panels, parts, words
from pilotwatch_dashboard.widgets.wiring import draws

_STILL_LIVE = timedelta(hours=2)


@draws(*panels.outputs("flows"), live=False)
def flows(site: Site) -> panels.Shown:
    answer = charts.present_flows(context().settled, caller(), site.id)
    if answer is None or (len(answer["links"]) < 3 and not answer["note"]):  # one meter makes no diagram
        return panels.HIDDEN
    about = f"{words.period(answer)} · coverage {words.coverage(answer['coverage'])}."
    about += " Only steps in which every flow is known count."
    about += " Grey flows are what the balance leaves." * any(link["remainder"] for link in answer["links"])
    csv = parts.csv_address(site.id, "flows", **{"from": answer["from"], "to": answer["to"]})
    return panels.shown(flow_diagram.sankey(answer["links"]), csv, parts.dim(about), *parts.notices(answer["note"]))


@draws(*panels.outputs("power"), "power-title")
def power(site: Site) -> panels.Shown:
    steps = charts.power(context(), caller(), site.id)["steps"]
    latest = {step["role"]: step for step in steps if step["value"] is not None}
    if not latest:
        return *panels.HIDDEN, None
    newest = max(datetime.fromisoformat(step["to"]) for step in latest.values())
    title = "Live power" if datetime.now(UTC) - newest < _STILL_LIVE else f"Power up to {words.moment(newest)}"
    readouts = html.Div([_readout(step, newest) for step in latest.values()], className="readouts")
    return *panels.shown(figures.power(steps, site.timezone), parts.csv_address(site.id, "power"), readouts), title


def _readout(step: PowerStep, newest: datetime) -> Component:
    start, end = datetime.fromisoformat(step["from"]), datetime.fromisoformat(step["to"])
    is_old = newest - end >= _STILL_LIVE
    when = html.Small(f"{'⚠ ' * is_old}{start:%H:%M}–{end:%H:%M}", className="low" if is_old else "dim")
    name = html.Span(ROLES[step["role"]].label, className="dim")
    return html.Div([name, html.Strong(words.quantity(step["value"], "kW")), when])
