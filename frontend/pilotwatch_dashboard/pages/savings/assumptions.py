"""How the net present value and the paybacks move with what was assumed."""

from dash import html
from dash.development.base_component import Component

from pilotwatch.services.readers import comparison
from pilotwatch.site.periods import Method
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import notes, parts, sensitivity


def card(site: str, method: Method | None) -> list[Component]:
    answer = comparison.sensitivity(context().settled, caller(), site, method=method)
    if not (cases := answer["cases"]):
        return []
    doubts = notes.plainly(note for note in answer["notes"] if note["severity"] == "doubt")
    csv = parts.download("sensitivity-csv", href=parts.csv_address(site, "comparison/sensitivity", method=method))
    content = [
        html.P(sensitivity.finding(cases), className="finding"),
        *parts.notices(doubts, kind="warning"),
        parts.table(sensitivity.HEAD, sensitivity.lines(cases), sensitivity.TITLE),
    ]
    return [parts.card(sensitivity.TITLE, *content, beside=[csv])]
