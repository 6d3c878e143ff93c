"""Routes for the figures behind a site's charts."""

from typing import Annotated, Literal

from fastapi import Query
from fastapi.responses import Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.figures import Export, FigureRouter
from pilotwatch.api.loads import LoadQuery
from pilotwatch.api.queries import Output, SeriesQuery, Window, WindowQuery
from pilotwatch.charts import cop_curve, energy_flows
from pilotwatch.charts.energy_mix import MixBy, MixRow, Side
from pilotwatch.kpis.explanation import Input
from pilotwatch.rows import Results, columns
from pilotwatch.services.readers import charts, explanation, series
from pilotwatch.services.readers.figures import Against

router = FigureRouter(tags=["Charts"])

_CARPET_COLUMNS = ("series", "role", "asset", "date", "hour", "value", "unit", "coverage")
_POINT_COLUMNS = ("series", "from", "to", "value", "unit", "estimated", "gap_after", "reading", "reading_unit", "level")


class AssetQuery(Output):
    asset: str | None = None


class ExplanationQuery(AssetQuery, Window):
    against: Against = Field("baseline", description="Without such a comparison, the figure is the measured one")


class EnergyQuery(WindowQuery):
    by: MixBy = "month"
    side: Side | None = None


class CarpetQuery(LoadQuery):
    series: str | None = Field(None, description="One series, in place of `role`")


class CopQuery(AssetQuery, Window):
    kpi: str = Field("cop", description="The id of a COP or an SPF")
    part: Literal["days", "bins"] = Field("days", alias="table", description="For CSV and xlsx")


class PointsQuery(SeriesQuery):
    points: int = Field(3000, ge=10, le=20_000, description="The most for each series")


@router.figures("/flows", "Energy flows: the links of a Sankey diagram", charts.flows)
def flows(query: WindowQuery, answer: charts.SiteFlows) -> Export:
    return "flows", columns(energy_flows.Link), answer["links"]


@router.figures("/energy", "Energy by source and by use", charts.energy)
def energy(query: EnergyQuery, answer: Results[MixRow]) -> Export:
    return "energy", columns(MixRow), answer["results"]


@router.figures("/power", "The main flows in the last 24 hours that have readings", charts.power)
def power(query: Output, answer: charts.Power) -> Export:
    return "power", columns(energy_flows.PowerStep), answer["steps"]


@router.figures("/carpet", "Hourly means, local day by hour", charts.day_by_hour)
def carpet(query: CarpetQuery, answer: charts.DayByHour) -> Export:
    rows = (
        {**answer, "date": date, "hour": hour, "value": values[hour], "coverage": coverage[hour]}
        for date, values, coverage in zip(answer["dates"], answer["values"], answer["coverage"], strict=True)
        for hour in range(24)
        if coverage[hour] is not None
    )
    return "carpet", _CARPET_COLUMNS, rows


@router.figures("/cop-curve", "COP against outdoor temperature, by day and in bins", charts.cop_by_temperature)
def cop(query: CopQuery, answer: cop_curve.CopCurve) -> Export:
    row = cop_curve.CopDay if query.part == "days" else cop_curve.CopBin
    return f"cop-{query.part}", columns(row), answer[query.part]


@router.figures("/points", "Series thinned for a chart, with their extremes and gaps kept", series.explore)
def points(query: PointsQuery, answer: series.Explored) -> Export:
    rows = ({**one, **point} for one in answer["series"] for point in one["points"])
    return "points", _POINT_COLUMNS, rows


@router.get(
    "/sites/{site}/explanation/{kpi}",
    summary="A KPI's figure with its formula, inputs, factors and source",
    response_model=explanation.Explanation,
)
def explain(
    site: str, kpi: str, query: Annotated[ExplanationQuery, Query()], context: AppContext, caller: Caller
) -> Response:
    answer = explanation.explain(context, caller, site, kpi=kpi, **query.chosen)
    period = {key: answer["result"].get(key) for key in ("from", "to", "coverage", "method")}
    return query.figures("inputs", answer, (*columns(Input), *period), ({**row, **period} for row in answer["inputs"]))
