"""The site's power step by step, and its energy in stacked bars."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle, groupby
from typing import get_args

from pilotwatch.charts.energy_flows import PowerStep
from pilotwatch.charts.energy_mix import MixBy, MixRow, Side
from pilotwatch.site.roles import ROLES
from pilotwatch.times import HOUR
from pilotwatch_dashboard.widgets import parts, time_axis, words
from pilotwatch_dashboard.widgets.figures import (
    INK,
    Figure,
    Trace,
    amounts,
    axis,
    by_period,
    calendar,
    figure,
    hover,
    plain,
    scatter,
)
from pilotwatch_dashboard.widgets.period import Period, closer
from pilotwatch_dashboard.widgets.trend import HATCHES, start_of

_POWER_LINES = {
    "electricity_demand": (INK, "solid"),
    "pv_generation": ("#e69f00", "solid"),
    "grid_import": ("#785ea0", "solid"),
    "grid_export": ("#785ea0", "dot"),
    "battery_charge": ("#009e73", "dot"),
    "battery_discharge": ("#009e73", "solid"),
    "system_electricity": (INK, "dot"),
    "space_heating": ("#d55e00", "solid"),
    "hot_water": ("#d55e00", "dot"),
    "district_heat": ("#cc79a7", "solid"),
    "space_cooling": ("#56b4e9", "solid"),
}
_FILLS = {
    **{"Grid import": "#785ea0", "PV generation": "#e69f00", "Grid export": "#785ea0", "District heat": "#cc79a7"},
    **{"Space heating": "#d55e00", "Hot water": "#8c2d04", "Space cooling": "#56b4e9", "Solar heat": "#f0c808"},
    **{"Other electricity use": "#1769c2", "Electricity demand": "#1769c2", "Surroundings": "#a6d3bd"},
    **{"From storage": "#009e73", "Into storage": "#009e73"},
}
_KPIS = {role.label: key for key, role in ROLES.items() if role.scope == "site"}
_OTHER_FILLS = ("#44505f", "#a6761d", "#0f4c5c", "#e7298a", "#66a61e", "#9e9ac8")
_REMAINDERS = ("#c3cad4", "#9aa4b2", "#dde2e8")
_LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 11}}
_HEADROOM = 1.13  # for a logbook entry
_BARS_HEIGHT = 200  # pixels
_MARGIN = {"l": 4, "r": 8, "t": 30, "b": 4}


def power(steps: Sequence[PowerStep], timezone: str) -> Figure:
    traces = []
    for role, members in groupby(steps, key=lambda step: step["role"]):
        own, (colour, dash) = list(members), _POWER_LINES[role]
        x = [*(time_axis.place(step["from"]) for step in own), time_axis.place(own[-1]["to"])]
        y, moments = zip(*((step["value"], time_axis.moment(step["from"])) for step in (*own, own[-1])), strict=True)
        line = {"color": colour, "dash": dash, "shape": "hv", "width": 1.6}
        template = f"{ROLES[role].label}: %{{y:,.2f}} kW<br>%{{text}}<extra></extra>"
        traces.append(scatter(ROLES[role].label, x, y, text=moments, line=line, hovertemplate=template))
    times = time_axis.between(steps[0]["from"], steps[-1]["to"], timezone)
    del times["range"]  # one that moves with each new step would undo a zoom
    return figure(traces, "power", xaxis=times, yaxis=axis("kW", rangemode="tozero"), legend=_LEGEND, margin=_MARGIN)


def mix(rows: Sequence[MixRow], of_both_sides: Sequence[MixRow], by: MixBy, period: Period) -> Figure:
    """The legend has each part's total, in the order of the stack. Both sides get the same axis and height."""
    totals, heights = defaultdict[str, float](float), defaultdict[tuple[str, str], float](float)
    for row in of_both_sides:
        heights[row["side"], row["from"]] += row["value"]
    for row in rows:
        totals[row["name"]] += row["value"]
    divisor, unit = words.scale("kWh", heights.values())
    traces, others, greys = [], cycle(_OTHER_FILLS), cycle(_REMAINDERS)
    remainders = {row["name"] for row in rows if row["remainder"]}
    for name in sorted(totals, key=lambda name: (name in remainders, -totals[name])):
        own = [row for row in rows if row["name"] == name]
        colour = _FILLS.get(name) or next(greys if name in remainders else others)
        pattern = {"shape": [HATCHES.get(row["status"], "") for row in own], "fgcolor": "white", "bgcolor": colour}
        trace = {
            "type": "bar",
            "name": plain(f"{name} {words.quantity(totals[name], 'kWh', beside=max(totals.values()))}"),
        }
        traces.append(
            trace
            | {"y": [row["value"] / divisor for row in own]}
            | {"marker": {"color": colour, "pattern": pattern, "line": {"color": "white", "width": 0.5}}}
            | hover(_said(row, by) for row in own)
            | _placed(own, by, period)
        )
    span = min(rows, key=lambda row: time_axis.place(row["from"]))["from"], rows[-1]["to"]
    x = time_axis.between(*span, period.site.timezone) if by == "hour" else calendar(by, len(heights) // 2)
    y = amounts(unit) | {"range": [0, _HEADROOM * max(heights.values()) / divisor], "fixedrange": True}
    room = 19 * max(len({row["name"] for row in of_both_sides if row["side"] == side}) for side in get_args(Side))
    legend = _LEGEND | {"orientation": "v", "traceorder": "reversed", "y": -50 / _BARS_HEIGHT, "yanchor": "top"}
    legend |= {"font": {"size": 12}}
    margin = {"l": 72, "r": 8, "t": 8, "b": room + 62, "autoexpand": False}
    layout = {"barmode": "stack", "legend": legend, "margin": margin, "dragmode": False}
    return figure(traces, f"mix/{by}", xaxis=x, yaxis=y, height=_BARS_HEIGHT + room + 70, **layout)


def _said(row: MixRow, by: MixBy) -> str:
    when = words.between(row["from"], row["to"]) if by == "hour" else words.period(row)
    amount = plain(f"{row['name']}: {words.quantity(row['value'], 'kWh')}") + ", from the balance" * row["remainder"]
    return f"<b>{amount}</b><br>{when}<br>Coverage {words.coverage(row['coverage'])}"


def _placed(rows: Sequence[MixRow], by: MixBy, period: Period) -> Trace:
    """With where a click leads: to the bar's own period, and from an hour to the day's readings."""
    if by != "hour":
        leads = [parts.address("", **closer(row["from"], by)) for row in rows]
        return {"x": [start_of(row["from"], by) for row in rows], "customdata": leads} | by_period(by)
    kpi = _KPIS.get(rows[0]["name"].partition(":")[0], "electricity_demand")
    leads = [period.link("/series", kpi=kpi, **closer(row["from"], "day")) for row in rows]
    middles = [(time_axis.place(row["from"]) + time_axis.place(row["to"])) / 2 for row in rows]
    return {"x": middles, "width": 0.85 * HOUR / 1000, "customdata": leads}
