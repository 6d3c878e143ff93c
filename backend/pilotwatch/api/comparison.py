"""Routes that set the baseline against the future."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse, Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.kpis import Selection
from pilotwatch.api.queries import Output
from pilotwatch.baselines import model, portfolio
from pilotwatch.baselines.non_routine import NonRoutine
from pilotwatch.baselines.provable import Provable
from pilotwatch.charts import savings
from pilotwatch.charts.sensitivity import Varied
from pilotwatch.kpis.periods import By
from pilotwatch.kpis.rows import ComparisonRow
from pilotwatch.rows import Results, columns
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


class ProvableQuery(Output):
    kpi: list[str] = Field([], description="Ids of amounts, separated by commas. Default: what the site buys.")


class AcrossSitesQuery(Output):
    site: list[str] = Field([], description="Site ids, separated by commas. Default: all that you may see.")
    budget: Positive | None = Field(None, description="The project's budget. Default: the sum of economics.budget.")
    currency: str | None = Field(None, pattern=r"^[A-Z]{3}$", description="Default: the sites' common one, else EUR.")


@router.get("/sites/{site}/comparison", summary="Baseline, future and variation", response_model=service.Comparison)
def compared(site: str, query: Annotated[ComparisonQuery, Query()], context: AppContext, caller: Caller) -> Response:
    chosen = query.model_dump(include={"by", "asset", "method"})
    answer = service.comparison(context, caller, site, ids=query.ids, with_models=query.format == "json", **chosen)
    return query.figures("comparison", answer, columns(ComparisonRow), answer["results"])


@router.get(
    "/sites/{site}/comparison/models",
    summary="The weather models, their statistics and warnings",
    response_model=service.Models,
)
def models(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.weather_models(context, caller, site)
    return query.figures("models", answer, columns(model.ModelRow), answer["models"])


@router.get(
    "/sites/{site}/comparison/signature",
    summary="The energy signature: use against outdoor temperature",
    response_model=service.Signature,
)
def signature(site: str, query: Annotated[SignatureQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.energy_signature(context, caller, site, series=query.series)
    return query.figures("signature", answer, columns(savings.SignaturePoint), answer["points"])


@router.get(
    "/sites/{site}/comparison/cumulative",
    summary="A saving's running total, with its 90 % band",
    response_model=Results[savings.RunningTotal],
)
def cumulative(site: str, query: Annotated[CumulativeQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.cumulative_saving(context, caller, site, **query.chosen)
    return query.figures("cumulative-saving", answer, columns(savings.RunningTotal), answer["results"])


@router.get(
    "/sites/{site}/comparison/sensitivity",
    summary="Net present value and payback at other prices, investments, lifetimes and discount rates",
    response_model=service.SiteSensitivity,
)
def sensitivity(site: str, query: Annotated[MethodQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.sensitivity(context, caller, site, method=query.method)
    return query.figures("sensitivity", answer, columns(Varied), answer["cases"])


@router.get(
    "/sites/{site}/comparison/cash-flow",
    summary="The discounted cash flow, year by year",
    response_model=service.SiteCashFlow,
)
def cash_flow(site: str, query: Annotated[MethodQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.cash_flow(context, caller, site, method=query.method)
    return query.figures("cash-flow", answer, columns(savings.CashYear), answer["years"])


@router.get(
    "/sites/{site}/comparison/provable",
    summary="The smallest saving that could be proven after 3, 6 and 12 months",
    response_model=Results[Provable],
)
def provable(site: str, query: Annotated[ProvableQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.provable_saving(context, caller, site, ids=_listed(query.kpi))
    return query.figures("provable-saving", answer, columns(Provable), answer["results"])


@router.get(
    "/sites/{site}/comparison/non-routine",
    summary="Shutdowns and shifts of level: found, excluded or adjusted",
    response_model=service.NonRoutineEvents,
)
def non_routine(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.non_routine_events(context, caller, site)
    return query.figures("non-routine-events", answer, columns(NonRoutine), answer["results"])


@router.get("/comparison", summary="Savings and investment across sites", response_model=service.AcrossSites)
def across_sites(query: Annotated[AcrossSitesQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.across_sites(
        context, caller, sites=_listed(query.site), currency=query.currency, budget=query.budget
    )
    if query.format == "json":
        return JSONResponse(answer)
    return query.table("comparison", columns(portfolio.Saved), [*answer["sites"], answer["total"] | {"site": "(all)"}])


def _listed(given: list[str]) -> list[str]:
    return [name.strip() for names in given for name in names.split(",") if name.strip()]
