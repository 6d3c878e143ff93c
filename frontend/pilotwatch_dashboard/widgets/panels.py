"""A chart with its words and its download. It stays in the page while its figure is replaced, which keeps the zoom."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html, no_update
from dash.development.base_component import Component

from pilotwatch_dashboard.widgets import parts
from pilotwatch_dashboard.widgets.figures import Figure

Shown = tuple[object, ...]

_UNWANTED_BUTTONS = ("select2d", "lasso2d", "sendChartToCloud", "toImage")
_EMPTY = {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}

HIDDEN: Shown = (no_update, True, None, [], True)


def graph(name: str, figure: Figure | None = None, **options: Any) -> Component:
    """`options` go to Plotly."""
    config: Any = {"displaylogo": False, "modeBarButtonsToRemove": _UNWANTED_BUTTONS} | options
    chart = dcc.Graph(id=f"{name}-graph", figure=figure or _EMPTY, config=config, responsive=True, className="graph")
    saves = [html.Button(kind, value=kind.lower(), title=f"Save the chart as {kind}") for kind in ("SVG", "PNG")]
    return html.Div([chart, html.Div(["Save as", *saves], className="save")], id=f"{name}-chart", className="chart")


def panel(
    name: str,
    title: parts.Content,
    *controls: parts.Content,
    csv: str = "Download CSV",
    hidden: bool = False,
    below: Sequence[parts.Content] = (),
    **options: Any,
) -> Component:
    """Without a title, the controls head it and the words follow the chart."""
    download, about, chart = parts.download(f"{name}-csv", csv), html.Div(id=f"{name}-about"), graph(name, **options)
    if title is None:
        content = [parts.bar(*controls, download), chart, about]
    else:
        content = [parts.heading(title, *controls, download), about, chart]
    return html.Section([*content, *below], id=f"{name}-card", className="card panel", hidden=hidden)


def outputs(name: str) -> list[str]:
    """What `shown` and HIDDEN fill."""
    return [f"{name}-{part}" for part in ("graph.figure", "chart.hidden", "csv.href", "about", "card.hidden")]


def shown(figure: Figure | None, csv: str | None, *about: parts.Content) -> Shown:
    """Without a figure, the words stand alone."""
    return figure or no_update, figure is None, csv, list(about), False
