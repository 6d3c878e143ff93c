"""One KPI across sites."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from pilotwatch.kpis.rows import LOW_COVERAGE
from pilotwatch.services.readers.portfolio import Benchmark
from pilotwatch.site.model import Site
from pilotwatch_dashboard.widgets import words
from pilotwatch_dashboard.widgets.figures import COLOURS, Figure, axis, described, figure, hover, plain


def amount(row: Benchmark, per_area: bool) -> float | None:
    return row["value_per_m2"] if per_area else row["value"]


def across_sites(rows: Sequence[Benchmark], files: Mapping[str, Site], title: str, per_area: bool) -> Figure:
    """Each bar carries its own unit and coverage, since sites may differ in currency."""
    suffix = " per m²" * per_area
    names = [
        row["name"] + (f" · {files[row['site']].asset_name(row['asset'])}" if row["asset"] else "") for row in rows
    ]
    labels = [words.quantity(amount(row, per_area), row["unit"]) + suffix for row in rows]
    weak = [row["status"] != "ok" for row in rows]
    colour = COLOURS["Measured"]
    trace: dict[str, Any] = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(rows))),
        "x": [amount(row, per_area) for row in rows],
        "text": [
            plain(label)
            + f", {words.DOUBTFUL}" * (row["status"] == "doubtful")
            + f", ⚠ coverage {words.coverage(row['coverage'])}" * (row["coverage"] < LOW_COVERAGE)
            for label, row in zip(labels, rows, strict=True)
        ],
        "textposition": "auto",
        "textangle": 0,
        **hover(map(described, rows, labels)),
        "marker": {"color": ["#cfe3f7" if low else colour for low in weak], "line": {"color": colour, "width": 1}},
    }
    wrapped = ["<br>".join(map(plain, textwrap.wrap(name, 22, max_lines=2, placeholder="…"))) for name in names]
    sites = axis(tickvals=trace["y"], ticktext=wrapped, autorange="reversed", showgrid=False, zeroline=False)
    values = axis(title + suffix, showticklabels=False, showgrid=False)
    margin = {"l": 10, "r": 16, "t": 24, "b": 10}
    return figure([trace], title + suffix, xaxis=values, yaxis=sites, showlegend=False, margin=margin)
