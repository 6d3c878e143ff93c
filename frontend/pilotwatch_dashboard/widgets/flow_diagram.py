"""The diagram of a site's energy flows. It is laid out here, since Plotly's own lets labels run into each other.

Each node has a slot that is at least as high as its label, and each label is wrapped to the width of a column.
"""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from pilotwatch.charts.energy_flows import Link
from pilotwatch_dashboard.widgets import words
from pilotwatch_dashboard.widgets.figures import INK, Figure, Trace, figure, plain, scatter

_CARRIERS = {
    "electricity": "rgba(240, 180, 41, 0.5)",
    "fuel": "rgba(120, 94, 160, 0.35)",
    "heat": "rgba(213, 94, 0, 0.35)",
    "cold": "rgba(86, 180, 233, 0.5)",
}
_REMAINDER = "rgba(139, 149, 165, 0.25)"
_FLOW_HEIGHT, _GAP = 260, 10  # pixels: of the fullest column's flows, and between slots
_BAR = 0.05  # of a column's width
_LETTER = 0.68  # of the font's size: wider than most letters are


@dataclass
class _Node:
    name: str
    ins: list[Link] = field(default_factory=list)
    outs: list[Link] = field(default_factory=list)
    column: int = 0
    top: float = 0.0
    label: list[str] = field(default_factory=list)

    @property
    def size(self) -> float:
        return max(sum(link["value"] for link in links) for links in (self.ins, self.outs))

    @property
    def depth(self) -> float:
        """Electricity runs along the top and losses along the bottom, so that few flows cross."""
        order, links = [*_CARRIERS, "other"], self.ins + self.outs
        return sum(order.index(one["carrier"]) * one["value"] for one in links) / sum(one["value"] for one in links)


def _nodes(links: Sequence[Link]) -> dict[str, _Node]:
    """Each stands right of all that feed it, and a source just left of what it feeds."""
    nodes = {name: _Node(name) for link in links for name in (link["source"], link["target"])}
    for link in links:
        nodes[link["source"]].outs.append(link)
        nodes[link["target"]].ins.append(link)

    def push(node: _Node, path: tuple[str, ...]) -> None:
        for link in node.outs:
            if link["target"] not in path and (after := nodes[link["target"]]).column <= node.column:
                after.column = node.column + 1
                push(after, (*path, after.name))

    sources = [node for node in nodes.values() if not node.ins]
    for node in sources:
        push(node, (node.name,))
    for node in sources:
        node.column = min(nodes[link["target"]].column for link in node.outs) - 1
    return nodes


def columns(links: Sequence[Link]) -> int:
    return 1 + max(node.column for node in _nodes(links).values())


def sankey(links: Sequence[Link], width: int, font_size: int = 12) -> Figure:
    """`width` is the least that it will be given. Its height is in its layout."""
    nodes, count = _nodes(links), columns(links)
    stacks = [
        sorted((one for one in nodes.values() if one.column == at), key=lambda one: one.depth) for at in range(count)
    ]
    per_kwh = _FLOW_HEIGHT / max(sum(node.size for node in stack) for stack in stacks)
    letters = max(int((width / count * (1 - _BAR) - 10) / (_LETTER * font_size)), 6)
    largest = max(node.size for node in nodes.values())
    for node in nodes.values():
        name = textwrap.wrap(node.name, letters, max_lines=4, placeholder="…")
        node.label = [*map(plain, name), f"<b>{words.quantity(node.size, 'kWh', beside=largest)}</b>"]

    def slot(node: _Node) -> float:
        return max(node.size * per_kwh, 1.35 * font_size * len(node.label)) + _GAP

    height = max(sum(map(slot, stack)) for stack in stacks)
    for stack in filter(None, stacks):
        y = (height - sum(map(slot, stack))) / 2
        for node in stack:
            node.top, y = y + (slot(node) - node.size * per_kwh) / 2, y + slot(node)

    labels = [
        {"x": node.column + _BAR, "y": node.top + node.size * per_kwh / 2, "text": "<br>".join(node.label)}
        | {"xanchor": "left", "align": "left", "xshift": 2, "borderpad": 0, "showarrow": False}
        | {"font": {"size": font_size, "color": INK}}
        for node in nodes.values()
    ]
    bars = [
        {"type": "rect", "x0": node.column, "x1": node.column + _BAR, "fillcolor": "#5b6675", "line": {"width": 0}}
        | {"y0": node.top, "y1": node.top + max(node.size * per_kwh, 1)}
        for node in nodes.values()
    ]
    bare: dict[str, Any] = {"visible": False, "fixedrange": True}
    return figure(
        [_ribbon(link, nodes, per_kwh) for link in links],
        "flows",
        xaxis=bare | {"range": [0, count]},
        yaxis=bare | {"range": [height, 0]},
        margin={"l": 0, "r": 0, "t": 4, "b": 4},
        height=round(height) + 8,
        annotations=labels,
        shapes=bars,
        showlegend=False,
    )


def _ribbon(link: Link, nodes: dict[str, _Node], per_kwh: float) -> Trace:
    source, target = nodes[link["source"]], nodes[link["target"]]
    leaving = sorted(source.outs, key=lambda one: nodes[one["target"]].top)
    arriving = sorted(target.ins, key=lambda one: nodes[one["source"]].top)
    start, end = (
        node.top + per_kwh * sum(one["value"] for one in order[: order.index(link)])
        for node, order in ((source, leaving), (target, arriving))
    )
    shares, left = [step / 16 for step in range(17)], source.column + _BAR
    x = [round(left + share * (target.column - left), 3) for share in shares]
    upper = [round(start + (end - start) * share**2 * (3 - 2 * share), 1) for share in shares]
    lower = [round(y + max(link["value"] * per_kwh, 1), 1) for y in upper]
    said = f"{plain(link['source'])} → {plain(link['target'])}<br>{words.quantity(link['value'], 'kWh')}"
    return scatter("", x + x[::-1], upper + lower[::-1], text=said + ", from the balance" * link["remainder"]) | {
        "fill": "toself",
        "fillcolor": _CARRIERS.get(link["carrier"], _REMAINDER),
        "line": {"width": 0},
        "hoveron": "fills",
        "hoverinfo": "text",
    }
