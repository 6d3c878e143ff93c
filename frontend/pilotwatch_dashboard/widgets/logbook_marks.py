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
        whole = {"x0": place(start), "yref": "paper", "y0": 0, "y1": 1}
        shapes.append(
            whole | {"type": "line", "x1": place(start), "line": {"color": _COLOUR, "width": 1.5, "dash": "dot"}}
        )
        if entry.end:
            shapes.append(whole | {"type": "rect", "x1": place(end), "fillcolor": f"{_COLOUR}1a", "line": {"width": 0}})
        short = textwrap.shorten(entry.text, 34, placeholder="…") if len(entries) <= _SPELLED_OUT else ""
        lines = [f"<b>{when(entry, timezone)}</b>", *map(plain, textwrap.wrap(entry.text, 50))]
        labels.append(
            {"x": place(start), "y": 1, "yref": "paper", "yanchor": "top", "yshift": -20 * (number % _SPELLED_OUT)}
            | {"xanchor": "left" if 2 * start < sum(window) else "right", "showarrow": False}
            | {"text": f"✎ {plain(short)}".strip(), "hovertext": "<br>".join(lines)}
            | {"font": {"color": _COLOUR, "size": 12}, "bgcolor": "rgba(255, 255, 255, 0.85)"}
        )
    return figure | {"layout": layout | {"shapes": shapes, "annotations": labels}}
