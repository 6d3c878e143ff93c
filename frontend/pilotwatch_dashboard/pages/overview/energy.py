"""The overview's live power, its energy by source and by use, and its diagram of flows."""

from datetime import UTC, datetime, timedelta
from typing import get_args

from dash import html
from dash.development.base_component import Component

from pilotwatch.charts.energy_flows import PowerStep
from pilotwatch.charts.energy_mix import MixBy, Side
from pilotwatch.rows import Span
from pilotwatch.services.readers import charts
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES
from pilotwatch.times import HOUR
from pilotwatch_dashboard.pages.overview import figures
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import flow_diagram, logbook_marks, panels, parts, words
from pilotwatch_dashboard.widgets.period import Period
from pilotwatch_dashboard.widgets.wiring import draws

_STILL_LIVE = timedelta(hours=2)
_BY_HOUR = 49 * HOUR
_COLUMN = 150  # pixels of the flow diagram, at least


@draws(*panels.outputs("flows"), "flows-card.style")
def flows(site: Site, period: Period) -> panels.Shown:
    answer = charts.flows(period.context, caller(), site.id, **period.window) if period.has_data else None
    if answer is None or (len(answer["links"]) < 3 and not answer["note"]):  # one meter makes no diagram
        return *panels.HIDDEN, {}
    about = f"{words.period(answer)} · coverage {words.coverage(answer['coverage'])}."
    about += " Only steps in which every flow is known count."
    about += " Grey flows are what the balance leaves." * any(link["remainder"] for link in answer["links"])
    said = parts.dim(about), *parts.notices(answer["note"])
    if not answer["links"]:
        return *panels.shown(None, None, *said), {}
    width = _COLUMN * flow_diagram.columns(answer["links"])
    figure = flow_diagram.sankey(answer["links"], width)
    size = {"--width": f"{width}px", "--height": f"{figure['layout'].pop('height')}px"}
    return *panels.shown(figure, period.csv("flows"), *said), size


@draws(*panels.outputs("by-source"), *panels.outputs("by-use"), "mixes.style")
def mixes(site: Site, period: Period) -> panels.Shown:
    by: MixBy = "hour" if period.length <= _BY_HOUR else period.by
    rows = (
        charts.energy(period.context, caller(), site.id, by=by, **period.window)["results"] if period.has_data else []
    )
    shown: panels.Shown = ()
    size = {}
    for side in get_args(Side):
        own = [row for row in rows if row["side"] == side]
        if not own:
            shown += panels.HIDDEN
            continue
        about = f"By {by}. Click a bar to look closer."
        about += " Hatched bars are doubtful, or lack over 10 % of their period." * any(
            row["status"] != "ok" for row in own
        )
        figure = logbook_marks.marked(figures.mix(own, rows, by, period), site, period.span)
        size = {"--height": f"{figure['layout'].pop('height')}px"}
        shown += panels.shown(figure, period.csv("energy", by=by, side=side), parts.dim(about))
    return *shown, size


@draws(*panels.outputs("power"), "power-title", again="revision")
def power(site: Site, _: Period) -> panels.Shown:
    """The last 24 hours, whatever the period."""
    steps = charts.power(context(), caller(), site.id)["steps"]
    latest = {step["role"]: step for step in steps if step["value"] is not None}
    if not latest:
        return *panels.HIDDEN, None
    newest = max(datetime.fromisoformat(step["to"]) for step in latest.values())
    title = (
        f"Live power, to {newest:%H:%M}"
        if datetime.now(UTC) - newest < _STILL_LIVE
        else f"Power up to {words.moment(newest)}"
    )
    readouts = html.Div([_readout(step, newest) for step in latest.values()], className="readouts")
    figure = logbook_marks.marked(
        figures.power(steps, site.timezone), site, Span({"from": steps[0]["from"], "to": steps[-1]["to"]})
    )
    return *panels.shown(figure, parts.csv_address(site.id, "power"), readouts), title


def _readout(step: PowerStep, newest: datetime) -> Component:
    start, end = datetime.fromisoformat(step["from"]), datetime.fromisoformat(step["to"])
    when = html.Small(f"⚠ {start:%H:%M}–{end:%H:%M}", className="low") if newest - end >= _STILL_LIVE else None
    name = html.Span(ROLES[step["role"]].label, className="dim")
    return html.Div([name, html.Strong(words.quantity(step["value"], "kW")), when], title=f"{start:%H:%M}–{end:%H:%M}")
