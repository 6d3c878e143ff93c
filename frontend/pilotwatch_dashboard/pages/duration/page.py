"""Load-duration curves, alone or over those that the period is set against."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from pilotwatch.services.readers import kpis, loads
from pilotwatch.site.model import Site
from pilotwatch.wording.figures import sides
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, figures, panels, parts, words
from pilotwatch_dashboard.widgets.period import Period
from pilotwatch_dashboard.widgets.wiring import Query, Tab, draws, in_address

_CONTROLS = {"load": "curve-load"}
_NO_CURVE = "A duration curve needs readings at least every hour, and there are none for this in the period."
_MEANINGS = (
    "The base load is met or exceeded 95 % of the time. Full-load hours are the energy above zero divided by the peak."
)


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    curves = kpis.choices(context(), caller(), site.id)["curves"]
    if not curves:
        advice = "A duration curve needs a series with an energy role, such as grid import."
        return [parts.empty("No load to show yet", advice, parts.next_step(site))]
    load = controls.select("curve-load", "Load", words.kpi_names(site, curves), query.get("load", "electricity_demand"))
    return [panels.panel("curve", None, load), html.Div(id="curve-facts")]


def _asked(period: Period) -> tuple[str, dict[str, Any]]:
    """What the routes begin with, and the period as their arguments."""
    if period.against == "none" or not (period.earlier or (period.site.baseline and period.site.future)):
        return "", period.window
    return "comparison/", period.compared | {"against": period.earlier}


@draws(*panels.outputs("curve"), on=_CONTROLS.values())
def chart(site: Site, period: Period, choice: str) -> panels.Shown:
    (role, asset), (compared, window), method = words.unpack(choice), _asked(period), None
    if compared:
        answer = loads.compared_load_duration(period.context, caller(), site.id, role=role, asset=asset, **window)
        method = answer["method"]
        curves = dict(zip(sides(method), (answer["baseline"], answer["future"]), strict=True))
    else:
        curves = {"Measured": loads.load_duration(period.context, caller(), site.id, role=role, asset=asset, **window)}
    drawn = {name: curve for name, curve in curves.items() if curve and curve["values"]}
    csv = period.csv(f"{compared}duration-curve", window, role=role, asset=asset)
    if not drawn:
        return panels.shown(None, csv, parts.notice(_NO_CURVE))
    said = dict.fromkeys([method and words.METHODS[method], *(curve["note"] for curve in drawn.values())])
    figure = figures.duration(drawn, words.kpi_name(site, role, asset))
    return panels.shown(figure, csv, *(parts.dim(text) for text in said if text))


@draws("curve-facts", on=_CONTROLS.values())
def facts(site: Site, period: Period, choice: str) -> list[Component]:
    (role, asset), (compared, window) = words.unpack(choice), _asked(period)
    fetch = loads.compared_load_figures if compared else loads.load_figures
    found = fetch(period.context, caller(), site.id, role=role, asset=asset, **window)["results"]
    rows = [row for row in found if row["hours"]]
    if not rows:
        return []
    head = ["Curve", "Peak", "Base load", "Mean", "Full-load hours", "Hours", "Coverage"]
    csv = parts.download("load-csv", href=period.csv(f"{compared}load-figures", window, role=role, asset=asset))
    table = parts.table(head, [_line(row, rows[-1]) for row in rows], "The curves in figures")
    return [table, parts.bar(html.P(_MEANINGS, className="dim summary"), csv)]


def _line(row: loads.LoadRow, last: loads.LoadRow) -> list[parts.Content]:
    full_load: list[Any] = [words.quantity(row["full_load_hours"], "h")]
    if row["full_load_hours_per_year"] and abs(row["hours"] - 8760) > 24:
        full_load.append(html.Small(words.quantity(row["full_load_hours_per_year"], "h/year")))
    powers = [words.quantity(power, "kW") for power in (row["peak"], row["base_load"], row["mean"])]
    cells = [*powers, full_load, words.quantity(row["hours"], "h"), words.coverage(row["coverage"])]
    is_matched = row is not last and row["from"] == last["from"]
    period = "Matched to the future's steps" if is_matched else words.period(row)
    name = dict(zip(("baseline", "future"), sides(row["method"]), strict=True)).get(row["scenario"], "Measured")
    return [[name, html.Small(period)], *cells]


PAGE = Tab("/duration", "Duration", layout, [chart, facts, in_address(_CONTROLS)], compares=True)
