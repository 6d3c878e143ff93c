"""The site's power, step by step."""

from collections.abc import Sequence
from itertools import groupby

from pilotwatch.charts.energy_flows import PowerStep
from pilotwatch.site.roles import ROLES
from pilotwatch_dashboard.widgets import time_axis
from pilotwatch_dashboard.widgets.figures import INK, Figure, axis, figure, scatter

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
    return figure(traces, "power", xaxis=times, yaxis=axis("kW", rangemode="tozero"))
