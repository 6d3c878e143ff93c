"""One KPI by day, week, month or year, with its definition."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.headlines import headlines
from pilotwatch.kpis.periods import By
from pilotwatch.kpis.rows import AnyRow, value_of
from pilotwatch.services.readers import comparison, kpis, portfolio, status
from pilotwatch.site.model import Site
from pilotwatch.times import DAY
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, definitions, figures, notes, panels, parts, words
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
    rows = headlines(site, portfolio.standing(context().settled, caller(), site))
    return next((choice for row in rows if (choice := words.pack(row["kpi"], row["asset"])) in options), None)


@draws(*panels.outputs("trend"), on=_CONTROLS.values())
def chart(site: Site, choice: str, period: str, view: str) -> panels.Shown:
    name, asset = words.unpack(choice)
    kpi, by = select([name])[0], _PERIODS.get(period, "month")
    compared = view == "compared"
    fetch = comparison.comparison if compared else kpis.kpis
    rows: Sequence[AnyRow] = fetch(context(), caller(), site.id, by=by, ids=[name], asset=asset)["results"]
    csv = parts.csv_address(site.id, "comparison" if compared else "kpis", by=by, kpi=name, asset=asset)
    figure = figures.trend(rows, words.kpi_name(site, name, asset), by, as_bars=kpi.additive)

    messages = []
    sides = figures.sides(rows)
    known = [row for row, *values in zip(rows, *sides.values(), strict=True) if any(one is not None for one in values)]
    if known and not known[0]["from"]:
        messages.append(parts.notice(f"By design: {words.quantity(value_of(known[0]), known[0]['unit'])}."))
    if not known:
        messages += parts.notices(notes.plainly(rows[0]["notes"]) if rows else "There are no readings for this yet.")
    elif compared and all(value is None for value in sides["Baseline"]):
        messages.append(parts.notice("This KPI has no baseline, so the future stands alone."))
    messages.append(parts.dim(figures.marks(rows, kpi.additive)))
    return panels.shown(figure, csv, *messages, parts.dim(notes.shared(known)))


@callback("trend-definition", on=["trend-kpi"])
def definition(choice: str) -> list[Component]:
    kpi = select([words.unpack(choice)[0]])[0]
    return [html.H2(kpi.name), *definitions.definition(kpi)]


PAGE = Tab("/trends", "Trends", layout, [chart, definition, in_address(_CONTROLS)])
