"""The diagram of a site's energy flows."""

from collections.abc import Sequence

from pilotwatch.charts.energy_flows import Link
from pilotwatch_dashboard.widgets import words
from pilotwatch_dashboard.widgets.figures import INK, Figure, figure, plain

_CARRIERS = {
    "electricity": "rgba(240, 180, 41, 0.5)",
    "heat": "rgba(213, 94, 0, 0.4)",
    "cold": "rgba(86, 180, 233, 0.5)",
    "fuel": "rgba(120, 94, 160, 0.4)",
}
_DEPTHS = {"electricity": 0, "fuel": 1, "heat": 2, "cold": 3}
_REMAINDER = "rgba(139, 149, 165, 0.25)"


def _depth(node: str, links: Sequence[Link]) -> float:
    """Electricity runs along the top and losses along the bottom, so that few flows cross."""
    own = [link for link in links if node in (link["source"], link["target"])]
    depths = [_DEPTHS.get(link["carrier"], len(_DEPTHS)) * link["value"] for link in own]
    return float(sum(depths) / (sum(link["value"] for link in own) or 1))


def sankey(links: Sequence[Link], font_size: int = 12) -> Figure:
    names = dict.fromkeys(node for link in links for node in (link["source"], link["target"]))
    nodes = sorted(names, key=lambda node: _depth(node, links))
    inflows = [sum(link["value"] for link in links if link["target"] == node) for node in nodes]
    outflows = [sum(link["value"] for link in links if link["source"] == node) for node in nodes]
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "textfont": {"color": INK, "size": font_size, "shadow": "none"},
        "node": {
            "label": [
                f"{plain(node).replace(' and ', ' and<br>')}<br>{words.quantity(size, 'kWh')}"
                for node, size in zip(nodes, map(max, inflows, outflows), strict=True)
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
