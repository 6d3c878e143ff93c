"""A finding's evidence."""

from pilotwatch.findings.evidence import Finding
from pilotwatch.wording.findings import expected_name
from pilotwatch_dashboard.widgets import words
from pilotwatch_dashboard.widgets.figures import INK, PALETTE, Figure, Trace, axis, dates, figure, plain, scatter


def evidence(finding: Finding) -> Figure:
    days, unit = finding["evidence"], words.unit_label(finding["unit"])
    said = {"hovertemplate": f"%{{x|%e %b %Y}}: %{{y:,.3~r}} {plain(unit)}<extra></extra>"}

    def points(name: str, counts: bool, **marker: str) -> Trace:
        own = [day for day in days if day["counts"] == counts]
        return scatter(name, [day["day"] for day in own], [day["measured"] for day in own], "markers", marker=marker)

    line = {"color": INK, "dash": "dash", "width": 1.5}
    traces = [
        scatter(expected_name(finding), [day["day"] for day in days], [day["expected"] for day in days], line=line),
        points("Other days", False, color=PALETTE[0]),
        points("Days that count", True, color=PALETTE[1], symbol="x"),
    ]
    y = axis(unit or finding["quantity"], rangemode="tozero")
    return figure([trace | said for trace in traces], finding["id"], xaxis=dates(), yaxis=y)
