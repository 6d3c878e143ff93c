"""Routes for the catalogue and KPIs."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import Field
from typing_extensions import TypedDict

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output, Window
from pilotwatch.kpis import reference
from pilotwatch.kpis.applicability import Applicability
from pilotwatch.kpis.catalogue import CATALOGUE, narrowed, select
from pilotwatch.kpis.frameworks import FRAMEWORKS
from pilotwatch.kpis.periods import By
from pilotwatch.kpis.rows import KpiRow
from pilotwatch.rows import Results, columns
from pilotwatch.services.readers import frameworks
from pilotwatch.services.readers import kpis as service

router = APIRouter(tags=["KPIs"])


class Choice(Output):
    kpi: list[str] = Field([], description="KPI ids, separated by commas. Default: those that apply.")
    framework: str | None = Field(None, description=f"Only the KPIs of one of: {', '.join(FRAMEWORKS)}")
    code: str | None = Field(None, description="Only the KPIs with this code in their source, such as EN 2.1")

    @property
    def ids(self) -> list[str]:
        names = [name.strip() for given in self.kpi for name in given.split(",") if name.strip()]
        return [kpi.id for kpi in narrowed(select(names), self.framework, self.code)]


class Selection(Choice):
    by: By = "total"
    asset: str | None = None


class CatalogueQuery(Choice):
    asset: str | None = None
    applies: bool | None = Field(None, description="false: only the KPIs that lack an input")


class KpiQuery(Selection, Window):
    pass


class Catalogue(TypedDict):
    kpis: list[reference.Definition]


@router.get("/kpis", summary="The KPI catalogue", response_model=Catalogue)
def catalogue(query: Annotated[Choice, Query()]) -> Response:
    rows = [reference.describe(CATALOGUE[name]) for name in query.ids or CATALOGUE]
    return query.listing("kpis", "kpis", columns(reference.Definition), rows)


@router.get("/sites/{site}/kpis", summary="KPIs, in total or by period", response_model=Results[KpiRow])
def kpis(site: str, query: Annotated[KpiQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.kpis(
        context, caller, site, start=query.start, end=query.end, by=query.by, ids=query.ids, asset=query.asset
    )
    return query.figures("kpis", answer, columns(KpiRow), answer["results"])


@router.get(
    "/sites/{site}/catalogue",
    summary="Which KPIs apply, and what would unlock the others",
    response_model=Results[Applicability],
)
def site_catalogue(
    site: str, query: Annotated[CatalogueQuery, Query()], context: AppContext, caller: Caller
) -> Response:
    answer = service.catalogue(context, caller, site, ids=query.ids, asset=query.asset)
    answer["results"] = [row for row in answer["results"] if query.applies in (None, row["applies"])]
    return query.figures("catalogue", answer, columns(Applicability), answer["results"])


@router.get(
    "/sites/{site}/frameworks/hystore",
    summary="HYSTORE's tables 5 to 7, row by row",
    response_model=Results[frameworks.HystoreRow],
)
def hystore_tables(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    answer = frameworks.hystore_tables(context, caller, site)
    return query.figures("hystore", answer, columns(frameworks.HystoreRow), answer["results"])
