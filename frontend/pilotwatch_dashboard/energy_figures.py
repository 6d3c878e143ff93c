"""Figures of a site's energy: its flows, its power, the carpet, the COP curve, and one KPI across sites."""

import textwrap
from collections.abc import Sequence
from datetime import datetime
from itertools import groupby
from typing import Any

from pilotwatch.site.roles import ROLES
from pilotwatch_dashboard import time_axis, words
from pilotwatch_dashboard.figures import COLOURS, INK, Figure, axis, figure, plain
from pilotwatch_dashboard.parts import Row

_CARRIERS = {
    "electricity": "rgba(240, 180, 41, 0.5)",
    "heat": "rgba(213, 94, 0, 0.4)",
    "cold": "rgba(86, 180, 233, 0.5)",
    "fuel": "rgba(120, 94, 160, 0.4)",
}
_DEPTHS = {"electricity": 0, "fuel": 1, "heat": 2, "cold": 3}
_REMAINDER = "rgba(139, 149, 165, 0.25)"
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


def _depth(node: str, links: Sequence[Row]) -> float:
    """Electricity runs along the top and losses along the bottom, so that few flows cross."""
    own = [link for link in links if node in (link["source"], link["target"])]
    depths = [_DEPTHS.get(link["carrier"], len(_DEPTHS)) * link["value"] for link in own]
    return float(sum(depths) / (sum(link["value"] for link in own) or 1))


def sankey(links: Sequence[Row], font_size: int = 12) -> Figure:
    names = dict.fromkeys(link[end] for link in links for end in ("source", "target"))
    nodes = sorted(names, key=lambda node: _depth(node, links))
    sizes = [
        max(sum(one["value"] for one in links if one[end] == node) for end in ("source", "target")) for node in nodes
    ]
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "textfont": {"color": INK, "size": font_size, "shadow": "none"},
        "node": {
            "label": [
                f"{plain(node).replace(' and ', ' and<br>')}<br>{words.quantity(size, 'kWh')}"
                for node, size in zip(nodes, sizes, strict=True)
            ],
            "color": "#5b6675",
            "line": {"width": 0},
            "pad": 30,
            "thickness": 10,
            "align": "center",
            "sort": "input",
            "hoverinfo": "none",
        },
        "link": {
            "source": [nodes.index(link["source"]) for link in links],
            "target": [nodes.index(link["target"]) for link in links],
            "value": [link["value"] for link in links],
            "color": [_CARRIERS.get(link["carrier"], _REMAINDER) for link in links],
            "customdata": [
                f"{plain(link['source'])} → {plain(link['target'])}<br>{words.quantity(link['value'], 'kWh')}"
                + (", from the balance" if link["remainder"] else "")
                for link in links
            ],
            "hovertemplate": "%{customdata}<extra></extra>",
        },
    }
    return figure([trace], "flows", margin={"l": 4, "r": 4, "t": 20, "b": 26}, showlegend=False)


def power(steps: Sequence[Row], timezone: str) -> Figure:
    traces = []
    for role, members in groupby(steps, key=lambda step: step["role"]):
        own, (colour, dash) = list(members), _POWER_LINES[role]
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": ROLES[role].label,
                "x": [*(time_axis.place(step["from"]) for step in own), time_axis.place(own[-1]["to"])],
                "y": [step["value"] for step in (*own, own[-1])],
                "text": [time_axis.moment(step["from"]) for step in (*own, own[-1])],
                "line": {"color": colour, "dash": dash, "shape": "hv", "width": 1.6},
                "hovertemplate": f"{ROLES[role].label}: %{{y:,.2f}} kW<br>%{{text}}<extra></extra>",
            }
        )
    times = time_axis.between(steps[0]["from"], steps[-1]["to"], timezone)
    del times["range"]  # one that moves with each new step would undo a zoom
    return figure(traces, "power", xaxis=times, yaxis=axis("kW", rangemode="tozero"))


def carpet(answer: Row, title: str) -> Figure:
    unit = plain(words.unit_label(answer["unit"] or "")).replace("degC", "°C").replace("%{", "% {")
    by_hour = [[day[hour] and float(f"{day[hour]:.4g}") for day in answer["values"]] for hour in range(24)]
    trace = {
        "type": "heatmap",
        "x": answer["dates"],
        "y": [hour + 0.5 for hour in range(24)],
        "z": by_hour,
        "customdata": [[hour] * len(answer["dates"]) for hour in range(24)],
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": unit}, "thickness": 12},
        "hoverongaps": False,
        "hovertemplate": f"%{{x|%a %e %b %Y}}, from %{{customdata}}:00<br>%{{z}} {unit}<extra></extra>",
    }
    hours = axis("Hour of the day", range=[0, 24], tickvals=list(range(0, 25, 3)), showgrid=False, zeroline=False)
    days = axis(type="date", showgrid=False)
    heading = {"text": plain(title), "x": 0, "xref": "paper", "font": {"size": 13}}
    return figure([trace], title, xaxis=days, yaxis=hours, showlegend=False, title=heading)


def cop(answer: Row, title: str) -> Figure:
    days, bins = answer["days"], answer["bins"]
    dots = {
        "type": "scatter",
        "mode": "markers",
        "name": "Each day",
        "x": [day["outdoor_temperature"] for day in days],
        "y": [day["value"] for day in days],
        "text": [
            f"{words.day(datetime.fromisoformat(day['from']))}, coverage {words.coverage(day['coverage'])}"
            for day in days
        ],
        "marker": {"color": COLOURS["Measured"], "opacity": 0.4, "size": 6},
        "hovertemplate": "%{y:.2f} at %{x:.1f} °C<br>%{text}<extra></extra>",
    }
    line = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": "In bins of 2 K, weighted by energy",
        "x": [(one["temperature_from"] + one["temperature_to"]) / 2 for one in bins],
        "y": [one["value"] for one in bins],
        "text": [f"{one['temperature_from']:g} to {one['temperature_to']:g} °C, {one['days']} day(s)" for one in bins],
        "line": {"color": INK, "width": 2},
        "marker": {"symbol": "diamond", "size": 8},
        "hovertemplate": "%{y:.2f}<br>%{text}<extra></extra>",
    }
    outdoor = axis("The day's mean outdoor temperature (°C)", zeroline=False)
    return figure([dots, line], title, xaxis=outdoor, yaxis=axis(title, rangemode="tozero"))


def across_sites(rows: Sequence[Row], title: str, per_area: bool) -> Figure:
    """Each bar carries its own unit and coverage, since sites may differ in currency."""
    key, suffix = ("value_per_m2", " per m²") if per_area else ("value", "")
    names = [row["name"] + (f" · {row['asset']}" if row["asset"] else "") for row in rows]
    labels = [plain(words.quantity(row[key], row["unit"])) + suffix for row in rows]
    weak = [row["status"] == "low_coverage" for row in rows]
    colour = COLOURS["Measured"]
    trace: dict[str, Any] = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(rows))),
        "x": [row[key] for row in rows],
        "text": [
            label + (f", ⚠ coverage {words.coverage(row['coverage'])}" if low else "")
            for label, row, low in zip(labels, rows, weak, strict=True)
        ],
        "textposition": "auto",
        "textangle": 0,
        "hovertext": [
            f"{label}<br>{words.period(row['from'], row['to']) if row['from'] else ''}<br>"
            f"Coverage {words.coverage(row['coverage'])}<br>"
            + "<br>".join(map(plain, textwrap.wrap(row["note"] or "", 60)))
            for label, row in zip(labels, rows, strict=True)
        ],
        "hoverinfo": "text",
        "marker": {"color": ["#cfe3f7" if low else colour for low in weak], "line": {"color": colour, "width": 1}},
    }
    wrapped = ["<br>".join(map(plain, textwrap.wrap(name, 22, max_lines=2, placeholder="…"))) for name in names]
    sites = axis(tickvals=trace["y"], ticktext=wrapped, autorange="reversed", showgrid=False, zeroline=False)
    values = axis(title + suffix, showticklabels=False, showgrid=False)
    margin = {"l": 10, "r": 16, "t": 24, "b": 10}
    return figure([trace], title + suffix, xaxis=values, yaxis=sites, showlegend=False, margin=margin)
