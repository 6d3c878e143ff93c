"""Routes that set the baseline against the future."""

from typing import Annotated, Any

from fastapi import Query
from fastapi.responses import JSONResponse, Response
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.figures import Export, FigureRouter
from pilotwatch.api.kpis import Selection
from pilotwatch.api.queries import ComparedWindow, Output, Window, WindowQuery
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

router = FigureRouter(tags=["Comparison"])


class MethodQuery(Output):
    method: Method | None = Field(None, description="Try another baseline method without changing the site.")


class ComparisonQuery(Selection, MethodQuery, ComparedWindow):
    pass


class CumulativeQuery(MethodQuery, Window):
    kpi: str = Field("final_energy", description="The id of an amount, such as fuel, co2 or energy_cost")
    by: By = "day"
    asset: str | None = None


class SignatureQuery(WindowQuery):
    series: str | None = Field(None, description="Default: every series that has a model.")


class ProvableQuery(Output):
    kpi: list[str] = Field([], description="Ids of amounts, separated by commas. Default: what the site buys.")

    @property
    def chosen(self) -> dict[str, Any]:
        return {"ids": _listed(self.kpi)}


class AcrossSitesQuery(Output):
    site: list[str] = Field([], description="Site ids, separated by commas. Default: all that you may see.")
    budget: Positive | None = Field(None, description="The project's budget. Default: the sum of economics.budget.")
    currency: str | None = Field(None, pattern=r"^[A-Z]{3}$", description="Default: the sites' common one, else EUR.")


@router.get("/sites/{site}/comparison", summary="Baseline, future and variation", response_model=service.Comparison)
def compared(site: str, query: Annotated[ComparisonQuery, Query()], context: AppContext, caller: Caller) -> Response:
    chosen = query.model_dump(include={"by", "asset", "method", "start", "end", "against"})
    answer = service.comparison(context, caller, site, ids=query.ids, **chosen)
    return query.figures("comparison", answer, columns(ComparisonRow), answer["results"])


@router.figures("/comparison/models", "The weather models, their statistics and warnings", service.weather_models)
def models(query: Output, answer: service.Models) -> Export:
    return "models", columns(model.ModelRow), answer["models"]


@router.figures(
    "/comparison/signature", "The energy signature: use against outdoor temperature", service.energy_signature
)
def signature(query: SignatureQuery, answer: service.Signature) -> Export:
    return "signature", columns(savings.SignaturePoint), answer["points"]


@router.figures("/comparison/cumulative", "A saving's running total, with its 90 % band", service.cumulative_saving)
def cumulative(query: CumulativeQuery, answer: Results[savings.RunningTotal]) -> Export:
    return "cumulative-saving", columns(savings.RunningTotal), answer["results"]


@router.figures(
    "/comparison/sensitivity",
    "Net present value and payback at other prices, investments, lifetimes and discount rates",
    service.sensitivity,
)
def sensitivity(query: MethodQuery, answer: service.SiteSensitivity) -> Export:
    return "sensitivity", columns(Varied), answer["cases"]


@router.figures("/comparison/cash-flow", "The discounted cash flow, year by year", service.cash_flow)
def cash_flow(query: MethodQuery, answer: service.SiteCashFlow) -> Export:
    return "cash-flow", columns(savings.CashYear), answer["years"]


@router.figures(
    "/comparison/provable", "The smallest saving that could be proven after 3, 6 and 12 months", service.provable_saving
)
def provable(query: ProvableQuery, answer: Results[Provable]) -> Export:
    return "provable-saving", columns(Provable), answer["results"]


@router.figures(
    "/comparison/non-routine", "Shutdowns and shifts of level: found, excluded or adjusted", service.non_routine_events
)
def non_routine(query: Output, answer: service.NonRoutineEvents) -> Export:
    return "non-routine-events", columns(NonRoutine), answer["results"]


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
