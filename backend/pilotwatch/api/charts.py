"""Routes for the figures behind a site's charts."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.loads import LoadQuery
from pilotwatch.api.queries import Output, Window
from pilotwatch.charts import cop_curve, energy_flows
from pilotwatch.kpis.explanation import Input
from pilotwatch.rows import columns
from pilotwatch.services.readers import charts, explanation, series

router = APIRouter(tags=["Charts"])

_CARPET_COLUMNS = ("series", "role", "asset", "date", "hour", "value", "unit", "coverage")
_POINT_COLUMNS = ("series", "from", "to", "value", "unit", "estimated", "gap_after", "reading", "reading_unit", "level")


class WindowQuery(Output, Window):
    pass


class AssetQuery(Output):
    asset: str | None = None


class CarpetQuery(LoadQuery):
    series: str | None = Field(None, description="One series, in place of `role`")


class CopQuery(AssetQuery, Window):
    kpi: str = Field("cop", description="The id of a COP or an SPF")
    part: Literal["days", "bins"] = Field("days", alias="table", description="For CSV and xlsx")


class SeriesQuery(WindowQuery):
    series: list[str] = Field([], description="Separated by commas. Default: all.")


class PointsQuery(SeriesQuery):
    points: int = Field(3000, ge=10, le=20_000, description="The most for each series")


@router.get(
    "/sites/{site}/flows", summary="Energy flows: the links of a Sankey diagram", response_model=charts.SiteFlows
)
def flows(site: str, query: Annotated[WindowQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = charts.flows(context, caller, site, **query.chosen)
    return query.figures("flows", answer, columns(energy_flows.Link), answer["links"])


@router.get(
    "/sites/{site}/power", summary="The main flows in the last 24 hours that have readings", response_model=charts.Power
)
def power(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    answer = charts.power(context, caller, site)
    return query.figures("power", answer, columns(energy_flows.PowerStep), answer["steps"])


@router.get("/sites/{site}/carpet", summary="Hourly means, local day by hour", response_model=charts.DayByHour)
def carpet(site: str, query: Annotated[CarpetQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = charts.day_by_hour(context, caller, site, **query.chosen)
    rows = (
        {**answer, "date": date, "hour": hour, "value": values[hour], "coverage": coverage[hour]}
        for date, values, coverage in zip(answer["dates"], answer["values"], answer["coverage"], strict=True)
        for hour in range(24)
        if coverage[hour] is not None
    )
    return query.figures("carpet", answer, _CARPET_COLUMNS, rows)


@router.get(
    "/sites/{site}/cop-curve",
    summary="COP against outdoor temperature, by day and in bins",
    response_model=cop_curve.CopCurve,
)
def cop(site: str, query: Annotated[CopQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = charts.cop_by_temperature(context, caller, site, **query.chosen)
    row = cop_curve.CopDay if query.part == "days" else cop_curve.CopBin
    return query.figures(f"cop-{query.part}", answer, columns(row), answer[query.part])


@router.get(
    "/sites/{site}/points",
    summary="Series thinned for a chart, with their extremes and gaps kept",
    response_model=series.Explored,
)
def points(site: str, query: Annotated[PointsQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = series.explore(context, caller, site, **query.chosen)
    rows = ({**one, **point} for one in answer["series"] for point in one["points"])
    return query.figures("points", answer, _POINT_COLUMNS, rows)


@router.get(
    "/sites/{site}/explanation/{kpi}",
    summary="A KPI's figure with its formula, inputs, factors and source",
    response_model=explanation.Explanation,
)
def explain(
    site: str, kpi: str, query: Annotated[AssetQuery, Query()], context: AppContext, caller: Caller
) -> Response:
    answer = explanation.explain(context, caller, site, kpi=kpi, asset=query.asset)
    period = {key: answer["result"].get(key) for key in ("from", "to", "coverage", "method")}
    return query.figures("inputs", answer, (*columns(Input), *period), ({**row, **period} for row in answer["inputs"]))
