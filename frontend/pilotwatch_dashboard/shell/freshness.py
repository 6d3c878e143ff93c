"""The line that says how fresh a site's results are, and the tick by which its pages follow them."""

from typing import Any

from dash import dcc, html, no_update
from dash.development.base_component import Component

from pilotwatch.services import sites
from pilotwatch.services.readers import status
from pilotwatch.services.readers.status import SiteStatus
from pilotwatch.site.model import Site
from pilotwatch_dashboard.shell import period_bar
from pilotwatch_dashboard.shell.listing import TABS
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import alarms, parts, words
from pilotwatch_dashboard.widgets.period import Period, period_of
from pilotwatch_dashboard.widgets.wiring import Query, Tab, callback, next_tick, ticking

_STORES = ("revision", "settled", "shown")


def _seen(state: SiteStatus, period: Period, tab: str) -> dict[str, Any]:
    revision, settled = state["revision"], state["settled_revision"]
    shown = [revision if period.is_live else settled, period.name, state["silent"], state["unassigned"]]
    bar = [period.name, period.against, state["from"], (state["to"] or "")[:7]]
    return {"revision": revision, "settled": settled, "shown": shown, "tab": tab, "bar": bar}


def layout(site: Site, period: Period, tab: Tab) -> list[Component]:
    state = status.site_status(context(), caller(), site.id)
    seen = _seen(state, period, tab.path)
    return [
        *(dcc.Store(id=name, data=seen[name]) for name in _STORES),
        dcc.Store(id="seen", data=seen),
        *ticking("tick"),
        html.Div(_lines(site, period, state, tab.path), id="freshness"),
    ]


def _lines(site: Site, period: Period, state: SiteStatus, tab: str) -> list[Component]:
    last = words.last_reading(state["last_reading"], site.timezone)
    progress = "updating results…" if state["pending"] else "results are up to date"
    if state["unsettled"] and state["settled_at"]:
        progress = "live" if period.is_live else f"figures as of {words.moment(state['settled_at'], site.timezone)}"
    lines = [parts.dim(" · ".join([last, *[progress] * bool(state["last_reading"]), f"times in {site.timezone}"]))]
    if archived := sites.archived_at(context(), caller(), site.id):
        text = f"Archived on {words.moment(archived, site.timezone)}: it is off the list, and raises no alerts. "
        lines.append(html.P([text, parts.setup_link(site, "undo", "Restore it")], className="notice", role="status"))
    lines += parts.credit(site)
    if state["error"]:
        lines.append(parts.notice(f"Results could not be computed: {state['error']}", "warning"))
    elif state["stale_since"]:
        since = words.moment(state["stale_since"], site.timezone)
        text = f"Results are stale since {since}. Readings are safe; check that the worker runs."
        lines.append(parts.notice(text, "warning"))
    if tab:  # the overview has them in its own list
        lines += [html.P(said, className="notice warning", role="status") for said in alarms.of_data(period, state)]
    return lines


@callback(
    *("freshness", "period-bar", "seen.data", "tick.interval", *(f"{name}.data" for name in _STORES)),
    on=["tick.n_intervals"],
    state=["seen.data", "period.data", "tick.interval"],
    site="view",
    prevent_initial_call=True,
)
def tick(site: Site, _: int, known: dict[str, Any], query: Query, interval: int) -> tuple[Any, ...]:
    """The pages redraw only when what they show has moved."""
    state, period = status.site_status(context(), caller(), site.id), period_of(site, query or {})
    tab = TABS.get(known.get("tab", ""), TABS[""])
    seen = _seen(state, period, tab.path)
    bar = period_bar.bar(period, tab) if seen["bar"] != known.get("bar") and tab.has_period else no_update
    moved = [no_update if seen[name] == known.get(name) else seen[name] for name in _STORES]
    is_busy = bool(state["pending"] and not state["unsettled"]) or seen["settled"] != known.get("settled")
    return _lines(site, period, state, tab.path), bar, seen, next_tick(interval, is_busy), *moved
