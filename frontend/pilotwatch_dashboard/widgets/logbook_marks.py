"""Logbook entries on a time chart."""

import textwrap
from collections.abc import Iterable
from typing import Any

from pilotwatch import times
from pilotwatch.rows import OpenSpan, Span
from pilotwatch.site import logbook
from pilotwatch.site.model import Site
from pilotwatch.wording.logbook import when
from pilotwatch_dashboard.widgets.figures import Figure, plain

_COLOUR = "#6b3fa0"
_SPELLED_OUT = 3  # of more, the text is only in the hover


def marked(figure: Figure, site: Site, span: Span | OpenSpan) -> Figure:
    if not (span["from"] and span["to"]):
        return figure
    window = site.instant(span["from"]), site.instant(span["to"])
    return with_entries(figure, logbook.between(site.logbook, site.timezone, *window), site.timezone, window)


def with_entries(figure: Figure, entries: Iterable[logbook.LogEntry], timezone: str, window: tuple[int, int]) -> Figure:
    """The axis has local dates, or else counts milliseconds."""
    layout, entries = figure["layout"], list(entries)
    if not entries or not figure["data"]:
        return figure

    def place(instant: int) -> object:
        return times.iso(instant, timezone)[:19] if layout["xaxis"]["type"] == "date" else instant // 1000

    shapes: list[dict[str, Any]] = list(layout.get("shapes", ()))
    labels: list[dict[str, Any]] = list(layout.get("annotations", ()))
    for number, entry in enumerate(entries):
        start, end = (min(max(edge, window[0]), window[1]) for edge in entry.span(timezone))
        top, font = 1 - 0.09 * (number % _SPELLED_OUT), {"color": _COLOUR, "size": 12}
        whole = {"x0": place(start), "yref": "paper", "y0": 0}
        short = textwrap.shorten(entry.text, 30, placeholder="…") if len(entries) <= _SPELLED_OUT else ""
        # A shape's label, unlike an annotation, doesn't stretch the axis.
        label = {"text": f"   {plain(short)}   ", "textposition": "end", "textangle": 0, "font": font, "padding": 0}
        label |= {"xanchor": "left" if 2 * start < sum(window) else "right", "yanchor": "top"}
        line = {"color": _COLOUR, "width": 1.5, "dash": "dot"}
        shapes.append(whole | {"type": "line", "x1": place(start), "y1": top, "line": line, "label": label})
        if entry.end:
            shade = {"type": "rect", "x1": place(end), "y1": 1, "fillcolor": f"{_COLOUR}1a", "line": {"width": 0}}
            shapes.append(whole | shade)
        lines = [f"<b>{when(entry, timezone)}</b>", *map(plain, textwrap.wrap(entry.text, 50))]
        mark = {"x": place(start), "y": top, "yref": "paper", "yanchor": "top", "showarrow": False, "borderpad": 0}
        labels.append(mark | {"text": "✎", "hovertext": "<br>".join(lines), "font": font, "bgcolor": "white"})
    return figure | {"layout": layout | {"shapes": shapes, "annotations": labels}}
