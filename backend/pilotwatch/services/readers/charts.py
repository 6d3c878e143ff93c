"""The figures behind a site's charts: energy flows, power, the carpet and the COP curve."""

from typing import Any, cast

from pilotwatch.charts import cop_curve, energy_flows
from pilotwatch.charts.carpet import carpet
from pilotwatch.charts.duration import load_of
from pilotwatch.charts.energy_mix import MixBy, MixRow, Side, energy_mix
from pilotwatch.charts.operation import charts_of
from pilotwatch.charts.operation.chart import Chart
from pilotwatch.errors import InvalidInput
from pilotwatch.grid.quality import recent
from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.daily import Daily
from pilotwatch.kpis.engine import check_asset
from pilotwatch.kpis.periods import Periods
from pilotwatch.notes import noted
from pilotwatch.rows import NO_SPAN, Origin, Results, tidy_all
from pilotwatch.services.readers.series import frame_of
from pilotwatch.services.readers.views import SiteView, viewed
from pilotwatch.times import DAY


class SiteFlows(Origin, energy_flows.Flows):
    pass


class Power(Origin):
    steps: list[energy_flows.PowerStep]


class DayByHour(Origin):
    """`values` and `coverage` have a list of 24 hours for each date."""

    series: str | None
    role: str | None
    asset: str | None
    unit: str | None
    dates: list[str]
    values: list[list[float | None]]
    coverage: list[list[float | None]]


def _stored(view: SiteView, name: str, window: tuple[int, int]) -> list[Any] | None:
    """The worker keeps the flows of the plant as it is now."""
    return view.stored_rows(name) if view.span and window == energy_flows.present_plant(view.site, view.span) else None


@viewed
def flows(view: SiteView, *, start: str | None = None, end: str | None = None) -> SiteFlows:
    if (window := view.window(start, end)) is None:
        return {**view.origin, **NO_SPAN, "coverage": None, "links": [], **noted((), None)}
    (found,) = _stored(view, "flows", window) or [energy_flows.energy_flows(view.frame(*window), *window)]
    return cast("SiteFlows", {**view.origin, **found})


@viewed
def energy(
    view: SiteView, *, start: str | None = None, end: str | None = None, by: MixBy = "month", side: Side | None = None
) -> Results[MixRow]:
    if (window := view.window(start, end)) is None:
        return view.results([])
    rows = _stored(view, f"energy/{by}", window) or energy_mix(view.frame(*window), *window, by)
    return view.results(row for row in rows if side in (None, row["side"]))


@viewed
def power(view: SiteView) -> Power:
    """The last 24 hours that have readings."""
    span = view.span
    steps = energy_flows.power(view.frame(max(span[0], span[1] - DAY), span[1])) if span else []
    return {**view.origin, "steps": steps}


@viewed
def day_by_hour(
    view: SiteView,
    *,
    role: str = "electricity_demand",
    asset: str | None = None,
    series: str | None = None,
    start: str | None = None,
    end: str | None = None,
) -> DayByHour:
    """Of one series if it is named, else of an energy role. At most the window's last ten years."""
    answer = DayByHour(**view.origin, series=series, role=None, asset=None, unit=None, dates=[], values=[], coverage=[])
    if not series:
        answer |= {"role": role, "asset": asset}
    if (window := view.window(start, end)) is None:
        return answer
    window = recent(window)
    frame = frame_of(view, [series], *window) if series else view.frame(*window)
    table = carpet(frame, frame.series[series] if series else load_of(frame, role, asset), *window)
    unit = (view.site.in_money(view.site.series[series].grid_unit) or "") if series else "kW"
    values, coverage = (list(map(tidy_all, cells)) for cells in (table.values, table.coverage))
    return answer | {"unit": unit, "dates": table.dates, "values": values, "coverage": coverage}


@viewed
def cop_by_temperature(
    view: SiteView, *, kpi: str = "cop", asset: str | None = None, start: str | None = None, end: str | None = None
) -> cop_curve.CopCurve:
    (chosen,) = select([kpi])
    window = recent(view.window(start, end) or (0, view.site.step_length))
    days = Periods.cut(view.site, *window, "day")
    return cop_curve.cop_curve(view.origin, view.frame(*window), chosen, asset, days)


class Operation(Origin):
    asset: str
    charts: list[Chart]


@viewed
def operation(
    view: SiteView, *, asset: str, chart: str | None = None, start: str | None = None, end: str | None = None
) -> Operation:
    check_asset(view.site, asset)
    window = recent(view.window(start, end) or (0, view.site.step_length))
    found = {one["chart"]: one for one in charts_of(Daily.of(view.frame(*window), *window), asset)}
    if chart is not None and chart not in found:
        raise InvalidInput(f"this asset has no chart {chart[:60]!r}; valid are {', '.join(found)}")
    return {**view.origin, "asset": asset, "charts": [found[chart]] if chart else list(found.values())}
