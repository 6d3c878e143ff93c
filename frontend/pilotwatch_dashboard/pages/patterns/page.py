"""The carpet plot, and COP against outdoor temperature."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from pilotwatch.charts.cop_curve import FACTORS
from pilotwatch.errors import InvalidInput
from pilotwatch.services.readers import charts, kpis
from pilotwatch.site.model import Site
from pilotwatch.site.roles import POWER
from pilotwatch_dashboard.pages.patterns import figures
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, logbook_marks, panels, parts, words
from pilotwatch_dashboard.widgets.period import Period, closer
from pilotwatch_dashboard.widgets.wiring import Query, Tab, draws, drills, in_address

_NO_CARPET = "A carpet plot needs readings at least every hour, and there are none for this in the period."
_NO_COP = "This needs a heat pump's electricity and heat, and the outdoor temperature."


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    applying = kpis.choices(context(), caller(), site.id)
    shown = words.kpi_names(site, applying["curves"]) | {
        words.pack("series", key): site.series_name(key)
        for key, series in site.series.items()
        if series.is_gridded and series.quantity != POWER
    }
    if not shown:
        advice = "A carpet plot needs a series with a role, such as grid import."
        return [parts.empty("No patterns yet", advice, parts.next_step(site))]
    factors = words.kpi_names(site, [(kpi, asset) for kpi, asset in applying["kpis"] if kpi in FACTORS])
    heating = next((choice for choice in factors if choice.startswith("cop_heating")), None)
    load = controls.select("carpet-choice", "Show", shown, query.get("show", "electricity_demand"))
    factor = controls.select("cop-choice", "Factor", factors or {"": "None"}, query.get("kpi", heating))
    cop = panels.panel("cop", "COP against outdoor temperature", html.Div(factor, hidden=not factors))
    return [panels.panel("carpet", "Day by hour", load), cop]


@draws(*panels.outputs("carpet"), on=["carpet-choice"])
def carpet(site: Site, period: Period, choice: str) -> panels.Shown:
    name, part = words.unpack(choice)
    wanted: dict[str, Any] = {"series": part} if name == "series" else {"role": name, "asset": part}
    answer = charts.day_by_hour(period.context, caller(), site.id, **wanted, **period.window)
    title = site.series_name(str(part)) if name == "series" else words.kpi_name(site, name, part)
    hours = [share for day in answer["coverage"] for share in day if share is not None]
    csv = period.csv("carpet", **wanted)
    if not any(hours):
        return panels.shown(None, csv, parts.notice(_NO_CARPET))
    about = f"Hourly means in local time · coverage {words.coverage(sum(hours) / len(hours))}. Gaps are white."
    about += " Click a day for its readings."
    figure = logbook_marks.marked(figures.carpet(answer, title), site, period.span)
    behind = {"series": part} if name == "series" else {"kpi": choice}
    figure["layout"]["meta"] = {"day": parts.address(f"/sites/{site.id}/series", **behind)}
    return panels.shown(figure, csv, parts.dim(about))


@draws(*panels.outputs("cop"), on=["cop-choice"])
def cop(site: Site, period: Period, choice: str) -> panels.Shown:
    kpi, asset = words.unpack(choice)
    if not choice:
        return panels.shown(None, None, parts.dim(_NO_COP))
    try:
        answer = charts.cop_by_temperature(period.context, caller(), site.id, kpi=kpi, asset=asset, **period.window)
    except InvalidInput as error:
        return panels.shown(None, None, parts.notice(words.sentence(str(error))))
    about = (
        f"{len(answer['days']):,} days. Left out: {answer['days_left_out']:,} on which it didn't run, or with readings "
        "for under 90 % of the day."
    )
    figure = figures.cop(answer, words.kpi_name(site, kpi, asset))
    readings = f"/sites/{site.id}/series"
    figure["data"][0]["customdata"] = [
        parts.address(readings, kpi=choice, **closer(day["from"], "day")) for day in answer["days"]
    ]
    return panels.shown(figure, period.csv("cop-curve", kpi=kpi, asset=asset), parts.dim(about))


PAGE = Tab(
    "/patterns",
    "Patterns",
    layout,
    [carpet, cop, drills("carpet"), drills("cop"), in_address({"show": "carpet-choice", "kpi": "cop-choice"})],
)
