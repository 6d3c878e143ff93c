"""One asset: its KPIs, its day in detail, and the charts that its engineers use."""

from dash import dcc, html
from dash.development.base_component import Component

from pilotwatch.charts.operation.chart import Chart
from pilotwatch.kpis.rows import value_of
from pilotwatch.services.readers import charts, kpis
from pilotwatch.services.readers.figures import figures
from pilotwatch.services.watch import findings
from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages.assets.figures import drawn
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, kpi_table, notes, panels, parts, words
from pilotwatch_dashboard.widgets.period import Period
from pilotwatch_dashboard.widgets.wiring import Query, Tab, draws, drills, in_address

_SLOTS = [f"asset-{place}" for place in range(7)]
_FIRST = (
    *("cop", "carnot_share", "weighted_supply_temperature", "backup_share", "storage_efficiency", "standing_loss"),
    *("battery_cycles", "performance_ratio", "collector_efficiency", "total_efficiency", "running_hours"),
    *("starts_per_day", "run_length", "standby_energy", "discharge", "electricity_out", "thermal_out"),
)
_OF_OPERATION = ("weighted_supply_temperature", "standby_energy", "standing_loss")  # no chart says what these lack


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    if not site.assets:
        advice = "Name the heat pumps, stores and PV, and give each its series. Each then has a page here."
        return [parts.empty("No assets yet", advice, parts.next_step(site, "assets", "Add an asset"))]
    metered = [one.asset for one in site.series.values() if one.asset and not one.active_until]
    names = {key: site.asset_name(key) for key in site.assets}
    choice = controls.select("asset-choice", "Asset", names, query.get("asset") or next(iter(metered), None))
    shown = [panels.panel(slot, html.Span(id=f"{slot}-title"), csv="CSV", hidden=True) for slot in _SLOTS]
    return [
        parts.bar(choice, kind="left"),
        html.Div(id="asset-top"),
        html.Div(shown, className="pairs"),
        html.Div(id="asset-kpis"),
    ]


@draws("asset-top", "asset-kpis", on=["asset-choice"])
def standing(site: Site, period: Period, asset: str) -> tuple[list[Component], list[Component]]:
    rows = figures(period.context, caller(), site, asset=asset, **period.window, against="none")
    if not (rows := [row for row in rows if row["asset"] == asset and value_of(row) is not None]):
        return [parts.no_readings(period.name or "this period")], []
    first = sorted((row for row in rows if row["kpi"] in _FIRST), key=lambda row: _FIRST.index(row["kpi"]))[:4]
    found = [one for one in findings.unattended(context(), caller(), site.id) if one["asset"] == asset]
    alarms = [
        html.P(dcc.Link(f"⚠ {one['title']}", href=period.link("/findings")), className="notice warning")
        for one in found
    ]
    query = period.query | {"against": "none"}
    top = parts.card(site.asset_name(asset), kpi_table.figures_of(site, query, first or rows[:4]))
    return [*alarms, top], [kpi_table.table(site, query, rows, grouped=True), *_lacking(site, asset)]


def _lacking(site: Site, asset: str) -> list[Component]:
    known = kpis.catalogue(context(), caller(), site.id, asset=asset, applies=False)["results"]
    rows = [controls.row(row["name"], notes.plainly(row["notes"])) for row in known if row["kpi"] in _OF_OPERATION]
    return [parts.card("What more readings would give", controls.rows(rows, ""))] * bool(rows)


@draws(*(name for slot in _SLOTS for name in (*panels.outputs(slot), f"{slot}-title")), on=["asset-choice"])
def operation(site: Site, period: Period, asset: str) -> list[object]:
    found = charts.operation(period.context, caller(), site.id, asset=asset, **period.window)["charts"]
    shown = [chart for chart in found if chart["points"] or not chart["chart"].startswith("day_")] * period.has_data
    filled = [_panel(period, asset, chart) for chart in sorted(shown, key=lambda chart: not chart["points"])]
    return [part for panel in [*filled, *[(*panels.HIDDEN, None)] * len(_SLOTS)][: len(_SLOTS)] for part in panel]


def _panel(period: Period, asset: str, chart: Chart) -> tuple[object, ...]:
    about = parts.dim(notes.plainly(chart["notes"]))
    if not chart["points"]:
        return *panels.shown(None, None, about), chart["title"]
    title, last = chart["title"], chart["points"][-1]["from"]
    if chart["chart"] == "day_power" and last:
        title = f"The day up to {words.moment(chart['points'][-1]['to'] or last)}"
    csv = period.csv("operation", asset=asset, chart=chart["chart"])
    return *panels.shown(drawn(chart, period, asset), csv, about), title


_WIRES = [standing, operation, *map(drills, _SLOTS), in_address({"asset": "asset-choice"})]
PAGE = Tab("/assets", "Assets", layout, _WIRES)
