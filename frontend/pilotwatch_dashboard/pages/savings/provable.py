"""What saving the site could prove, from its baseline alone."""

from itertools import groupby

from dash import html
from dash.development.base_component import Component

from pilotwatch.baselines.provable import MONTHS, Provable
from pilotwatch.services.readers import comparison
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import notes, parts, words
from pilotwatch_dashboard.widgets.period import Period
from pilotwatch_dashboard.widgets.wiring import draws

_ABOUT = (
    "From the baseline alone, weather-adjusted, and with the baseline's weather again. A measured saving must exceed "
    "this to stand out from the model's error and from ordinary drift. One of just this size is proven half the time. "
    "Waiting helps little, since drift does not average out; heating shows best in its own season."
)


@draws("savings-provable", again="settled")
def card(site: Site, _: Period) -> list[Component]:
    if site.baseline is None or site.baseline.dates is None:
        return []
    rows = comparison.provable_saving(context().settled, caller(), site.id)["results"]
    lines = [
        [words.kpi_name(site, *about), *map(_cell, its)]
        for about, its in groupby(rows, key=lambda row: (row["kpi"], row["asset"]))
    ]
    if any(row["smallest"] is not None for row in rows):
        head = ["Saving of", *(f"After {months} months" for months in MONTHS)]
        shown = [parts.dim(_ABOUT), parts.table(head, lines, "The smallest saving that can be proven")]
    else:
        shown = [parts.dim("This needs an energy meter and the outdoor temperature in the baseline period.")]
    reasons = dict.fromkeys(said for row in rows if row["smallest"] is None for said in notes.serious(row["notes"]))
    csv = parts.download("provable-csv", href=parts.csv_address(site.id, "comparison/provable"))
    title = "The smallest saving that can be proven"
    return [parts.card(title, *shown, *parts.notices(*list(reasons)[:2]), beside=[csv])]


def _cell(row: Provable) -> parts.Content:
    if row["smallest"] is None or row["smallest_percent"] is None:
        return words.NONE
    likely = f"Four times in five from {words.quantity(row['likely_percent'], '%')}"
    amount = words.quantity(float(f"{row['smallest']:.3g}"), row["unit"])
    return [html.Strong(words.quantity(row["smallest_percent"], "%")), html.Small(amount), html.Small(likely)]
