"""Routes that set the baseline against the future."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse, Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.kpis import CURVE_COLUMNS, CurveChoice, Selection, curve_points
from pilotwatch.api.queries import Output
from pilotwatch.baselines import model, portfolio
from pilotwatch.baselines.comparison import COLUMNS
from pilotwatch.charts import savings as charts
from pilotwatch.kpis.periods import By
from pilotwatch.services.readers import comparison as service
from pilotwatch.site.fields import Positive
from pilotwatch.site.periods import Method

router = APIRouter(tags=["Comparison"])


class MethodQuery(Output):
    method: Method | None = Field(None, description="Try another baseline method without changing the site.")


class ComparisonQuery(Selection, MethodQuery):
    pass


class CumulativeQuery(MethodQuery):
    kpi: str = Field("final_energy", description="The id of an amount, such as fuel, co2 or energy_cost")
    by: By = "day"
    asset: str | None = None


class SignatureQuery(Output):
    series: str | None = Field(None, description="Default: every series that has a model.")


class AcrossSitesQuery(Output):
    site: list[str] = Field([], description="Site ids, separated by commas. Default: all that you may see.")
    budget: Positive | None = Field(None, description="The project's budget. Default: the sum of economics.budget.")
    currency: str | None = Field(None, pattern=r"^[A-Z]{3}$", description="Default: the sites' common one, else EUR.")


@router.get("/sites/{site}/comparison", summary="Baseline, future and variation")
def compared(site: str, query: Annotated[ComparisonQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.comparison(
        context,
        caller,
        site,
        by=query.by,
        ids=query.ids,
        asset=query.asset,
        method=query.method,
        with_models=query.format == "json",
    )
    return query.figures("comparison", answer, COLUMNS, answer["results"])


@router.get("/sites/{site}/comparison/models", summary="The weather models, their statistics and warnings")
def models(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.weather_models(context, caller, site)
    return query.figures("models", answer, model.COLUMNS, answer["models"])


@router.get("/sites/{site}/comparison/signature", summary="The energy signature: use against outdoor temperature")
def signature(site: str, query: Annotated[SignatureQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.energy_signature(context, caller, site, series=query.series)
    return query.figures("signature", answer, charts.SIGNATURE_COLUMNS, answer["points"])


@router.get("/sites/{site}/comparison/cumulative", summary="A saving's running total, with its 90 % band")
def cumulative(site: str, query: Annotated[CumulativeQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.cumulative_saving(
        context, caller, site, kpi=query.kpi, by=query.by, asset=query.asset, method=query.method
    )
    return query.figures("cumulative-saving", answer, charts.CUMULATIVE_COLUMNS, answer["results"])


@router.get("/sites/{site}/comparison/cash-flow", summary="The discounted cash flow, year by year")
def cash_flow(site: str, query: Annotated[MethodQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.cash_flow(context, caller, site, method=query.method)
    return query.figures("cash-flow", answer, charts.CASH_FLOW_COLUMNS, answer["years"])


@router.get("/comparison", summary="Savings and investment across sites")
def across_sites(query: Annotated[AcrossSitesQuery, Query()], context: AppContext, caller: Caller) -> Response:
    sites = [name.strip() for given in query.site for name in given.split(",") if name.strip()]
    answer = service.across_sites(context, caller, sites=sites, currency=query.currency, budget=query.budget)
    if query.format == "json":
        return JSONResponse(answer)
    return query.table("comparison", portfolio.COLUMNS, [*answer["sites"], answer["total"] | {"site": "(all)"}])


@router.get("/sites/{site}/comparison/duration-curve", summary="The baseline's and the future's duration curve")
def compared_curves(site: str, query: Annotated[CurveChoice, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.compared_load_duration(
        context, caller, site, role=query.role, asset=query.asset, points=query.points
    )
    curves = [answer | answer[name] | {"scenario": name} for name in ("baseline", "future") if answer[name]]
    rows = (point for curve in curves for point in curve_points(curve))
    return query.figures("duration-curves", answer, ("scenario", *CURVE_COLUMNS, "method"), rows)
