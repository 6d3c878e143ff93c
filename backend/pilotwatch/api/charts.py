"""Routes for the figures behind a site's charts."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output, Window
from pilotwatch.charts import cop_curve, energy_flows
from pilotwatch.kpis.explanation import INPUT_COLUMNS
from pilotwatch.services.readers import charts, explanation, series

router = APIRouter(tags=["Charts"])


class WindowQuery(Output, Window):
    pass


class AssetQuery(Output):
    asset: str | None = None


class LoadChoice(AssetQuery):
    role: str = Field("electricity_demand", description="An energy role, or net_export")


class LoadQuery(LoadChoice, Window):
    pass


class CarpetQuery(LoadQuery):
    series: str | None = Field(None, description="One series, in place of `role`")


class CopQuery(AssetQuery, Window):
    kpi: str = Field("cop", description="The id of a COP or an SPF")
    part: Literal["days", "bins"] = Field("days", alias="table", description="For CSV and xlsx")


class SeriesQuery(WindowQuery):
    series: list[str] = Field([], description="Separated by commas. Default: all.")


class PointsQuery(SeriesQuery):
    points: int = Field(3000, ge=10, le=20_000, description="The most for each series")


@router.get("/sites/{site}/flows", summary="Energy flows: the links of a Sankey diagram")
def flows(site: str, query: Annotated[WindowQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = charts.flows(context, caller, site, start=query.start, end=query.end)
    return query.figures("flows", answer, energy_flows.LINK_COLUMNS, answer["links"])


@router.get("/sites/{site}/power", summary="The main flows in the last 24 hours that have readings")
def power(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    answer = charts.power(context, caller, site)
    return query.figures("power", answer, energy_flows.POWER_COLUMNS, answer["steps"])


@router.get("/sites/{site}/load-figures", summary="Peak, base load and full-load hours")
def loads(site: str, query: Annotated[LoadQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = charts.loads(context, caller, site, role=query.role, asset=query.asset, start=query.start, end=query.end)
    return query.figures("load-figures", answer, charts.LOAD_COLUMNS, answer["results"])


@router.get("/sites/{site}/comparison/load-figures", summary="The same, for the baseline and the future")
def compared_loads(site: str, query: Annotated[LoadChoice, Query()], context: AppContext, caller: Caller) -> Response:
    answer = charts.compared_loads(context, caller, site, role=query.role, asset=query.asset)
    return query.figures("load-figures", answer, charts.LOAD_COLUMNS, answer["results"])


@router.get("/sites/{site}/carpet", summary="Hourly means, local day by hour")
def carpet(site: str, query: Annotated[CarpetQuery, Query()], context: AppContext, caller: Caller) -> Response:
    chosen = query.model_dump(include={"role", "asset", "series", "start", "end"})
    answer = charts.day_by_hour(context, caller, site, **chosen)
    rows = (
        answer | {"date": date, "hour": hour, "value": values[hour], "coverage": coverage[hour]}
        for date, values, coverage in zip(answer["dates"], answer["values"], answer["coverage"], strict=True)
        for hour in range(24)
        if coverage[hour] is not None
    )
    return query.figures("carpet", answer, charts.CARPET_COLUMNS, rows)


@router.get("/sites/{site}/cop-curve", summary="COP against outdoor temperature, by day and in bins")
def cop(site: str, query: Annotated[CopQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = charts.cop_by_temperature(
        context, caller, site, **query.model_dump(include={"kpi", "asset", "start", "end"})
    )
    columns = cop_curve.DAY_COLUMNS if query.part == "days" else cop_curve.BIN_COLUMNS
    return query.figures(f"cop-{query.part}", answer, columns, answer[query.part])


@router.get("/sites/{site}/points", summary="Series thinned for a chart, with their extremes and gaps kept")
def points(site: str, query: Annotated[PointsQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = series.explore(context, caller, site, **query.model_dump(include={"series", "start", "end", "points"}))
    rows = (one | point for one in answer["series"] for point in one["points"])
    return query.figures("points", answer, series.POINT_COLUMNS, rows)


@router.get("/sites/{site}/explanation/{kpi}", summary="A KPI's figure with its formula, inputs, factors and source")
def explain(
    site: str, kpi: str, query: Annotated[AssetQuery, Query()], context: AppContext, caller: Caller
) -> Response:
    answer = explanation.explain(context, caller, site, kpi=kpi, asset=query.asset)
    period = {key: answer["result"].get(key) for key in ("from", "to", "coverage", "method")}
    return query.figures("inputs", answer, (*INPUT_COLUMNS, *period), (row | period for row in answer["inputs"]))
