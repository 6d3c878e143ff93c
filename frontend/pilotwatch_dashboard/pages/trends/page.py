"""One KPI by day, week, month or year, with its definition."""

from dash import html
from dash.development.base_component import Component

from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.headlines import headlines
from pilotwatch.kpis.periods import By
from pilotwatch.services.readers import comparison, kpis, portfolio, status
from pilotwatch.site.model import Site
from pilotwatch.times import DAY
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, definitions, figures, notes, panels, parts, words
from pilotwatch_dashboard.widgets.parts import Row
from pilotwatch_dashboard.widgets.wiring import Query, Tab, callback, draws, in_address

_CONTROLS = {"kpi": "trend-kpi", "by": "trend-by", "view": "trend-view"}
_PERIODS: dict[str, By] = {"day": "day", "week": "week", "month": "month", "year": "year"}


def layout(site: Site, query: Query) -> list[Component]:
    applying = kpis.choices(context(), caller(), site.id)["kpis"]
    if not applying:
        return [parts.empty("No KPI applies yet", "KPIs need a series that has a role.", parts.next_step(site))]
    options = words.kpi_names(site, applying)
    state = status.site_status(context(), caller(), site.id)
    is_short = state["from"] and state["to"] and site.instant(state["to"]) - site.instant(state["from"]) < 70 * DAY
    periods, usual = {by: by.title() for by in _PERIODS}, "day" if is_short else "month"
    choices = [
        controls.select("trend-kpi", "KPI", options, query.get("kpi") or _first(site, options)),
        controls.switch("trend-by", "By", periods, query.get("by", usual)),
        controls.view_switch("trend-view", site, query.get("view")),
    ]
    return [panels.panel("trend", None, *choices), html.Div(id="trend-definition", className="card")]


def _first(site: Site, options: dict[str, str]) -> str | None:
    rows = headlines(site, portfolio.standing(context(), caller(), site))
    return next((choice for row in rows if (choice := words.pack(row["kpi"], row["asset"])) in options), None)


@draws(*panels.outputs("trend"), on=_CONTROLS.values())
def chart(site: Site, choice: str, period: str, view: str) -> panels.Shown:
    name, asset = words.unpack(choice)
    kpi, by = select([name])[0], _PERIODS.get(period, "month")
    compared = view == "compared"
    fetch = comparison.comparison if compared else kpis.kpis
    rows = fetch(context(), caller(), site.id, by=by, ids=[name], asset=asset)["results"]
    lines = {"Baseline": "baseline", "Future": "future"} if compared else {"Measured": "value"}
    csv = parts.csv_address(site.id, "comparison" if compared else "kpis", by=by, kpi=name, asset=asset)
    dated = [row for row in rows if row["from"]]  # on a site without readings, a design figure has no period
    figure = figures.trend(dated, lines, words.kpi_name(site, name, asset), by, as_bars=kpi.additive)

    messages = []
    if rows and not dated and rows[0]["value"] is not None:
        messages.append(parts.notice(f"By design: {words.quantity(rows[0]['value'], rows[0]['unit'])}."))
    if not any(row[key] is not None for row in rows for key in lines.values()):
        messages.append(parts.notice(rows[0]["note"] if rows else "There are no readings for this yet."))
    elif compared and all(row["baseline"] is None for row in rows):
        messages.append(parts.notice("This KPI has no baseline, so the future stands alone."))
    if any(row["status"] == "low_coverage" for row in rows):
        mark = "Hatched bars" if kpi.additive else "Hollow points"
        messages.append(parts.dim(f"{mark} have readings for under 90 % of their period."))
    if shared := _shared_notes([row for row in rows if any(row[key] is not None for key in lines.values())]):
        messages.append(parts.dim(shared))
    return panels.shown(figure, csv, *messages)


def _shared_notes(rows: list[Row]) -> str:
    """What holds for every period, such as a boundary or a default factor."""
    said = [notes.sentences(row["note"]) for row in rows]
    return " ".join(note for note in said[0] if all(note in others for others in said)) if said else ""


@callback("trend-definition", on=["trend-kpi"])
def definition(choice: str) -> list[Component]:
    kpi = select([words.unpack(choice)[0]])[0]
    return [html.H2(kpi.name), *definitions.definition(kpi)]


PAGE = Tab("/trends", "Trends", layout, [chart, definition, in_address(_CONTROLS)])
