"""A small chart of a column, by which to check what it is: all its values, and its mean day."""

from collections.abc import Sequence
from urllib.parse import quote

from dash import html
from dash.development.base_component import Component

from pilotwatch.formats.proposals.draft import Proposal

_HEIGHT = 36


def sketch(column: Proposal) -> Component:
    # A counter's level says nothing, and would hide its rise.
    start = (column["outline"][0] or 0) if column["kind"] == "counter" else 0
    charts = [_chart([None if value is None else value - start for value in column["outline"]], 170, "Whole file")]
    if any(value is not None for value in column["by_hour"]):
        charts.append(
            _chart([value and value * column["scale"] for value in column["by_hour"]], 120, "Mean day, 0–24 h")
        )
    return html.Div(charts, className="sketch")


def _chart(values: Sequence[float | None], width: int, caption: str) -> Component:
    """Bars from zero, so that a gap shows as one and the sign is plain."""
    known = [0.0, *(value for value in values if value is not None)]
    top, step = max(known), width / len(values)
    per_unit = (_HEIGHT - 2) / ((top - min(known)) or 1)
    zero = 1 + top * per_unit if any(known) else _HEIGHT - 1
    bars = "".join(
        f"M{place * step:.1f} {zero:.1f}v{-value * per_unit:.1f}h{step:.2f}V{zero:.1f}z"
        for place, value in enumerate(values)
        if value is not None
    )
    drawing = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{_HEIGHT}">'
        f'<path d="{bars}" fill="#1769c2"/><path d="M0 {zero:.1f}H{width}" stroke="#aab4c0"/></svg>'
    )
    return html.Figure(
        [html.Img(src=f"data:image/svg+xml,{quote(drawing)}", alt=f"Chart: {caption}"), html.Figcaption(caption)]
    )
