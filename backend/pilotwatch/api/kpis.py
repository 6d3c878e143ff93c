"""Routes for the catalogue and KPIs."""

from typing import Annotated, Any

from fastapi import Query
from fastapi.responses import Response
from pydantic import Field
from typing_extensions import TypedDict

from pilotwatch.api.figures import Export, FigureRouter
from pilotwatch.api.queries import Output, Window
from pilotwatch.kpis import reference
from pilotwatch.kpis.applicability import Applicability
from pilotwatch.kpis.catalogue import CATALOGUE, narrowed, select
from pilotwatch.kpis.frameworks import FRAMEWORKS
from pilotwatch.kpis.periods import By
from pilotwatch.kpis.rows import KpiRow
from pilotwatch.kpis.unlocking import NextMeters
from pilotwatch.rows import Results, columns
from pilotwatch.services.readers import frameworks
from pilotwatch.services.readers import kpis as service

router = FigureRouter(tags=["KPIs"])


class Choice(Output):
    kpi: list[str] = Field([], description="KPI ids, separated by commas. Default: those that apply.")
    framework: str | None = Field(None, description=f"Only the KPIs of one of: {', '.join(FRAMEWORKS)}")
    code: str | None = Field(None, description="Only the KPIs with this code in their source, such as EN 2.1")

    @property
    def ids(self) -> list[str]:
        names = [name.strip() for given in self.kpi for name in given.split(",") if name.strip()]
        if not (self.framework or self.code):
            return names  # which may be a site's own
        return [kpi.id for kpi in narrowed(select(names), self.framework, self.code)]

    @property
    def chosen(self) -> dict[str, Any]:
        return self.model_dump(exclude={"format", "decimal", "kpi", "framework", "code"}) | {"ids": self.ids}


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
    rows = [reference.describe(kpi) for kpi in select(query.ids) or CATALOGUE.values()]
    return query.listing("kpis", "kpis", columns(reference.Definition), rows)


@router.figures("/kpis", "KPIs, in total or by period", service.kpis)
def kpis(query: KpiQuery, answer: Results[KpiRow]) -> Export:
    return "kpis", columns(KpiRow), answer["results"]


@router.figures("/catalogue", "Which KPIs apply, and what would unlock the others", service.catalogue)
def site_catalogue(query: CatalogueQuery, answer: Results[Applicability]) -> Export:
    return "catalogue", columns(Applicability), answer["results"]


@router.figures("/next-meters", "Which further meter would unlock the most KPIs", service.unlocking)
def next_meters(query: Output, answer: Results[NextMeters]) -> Export:
    return "next-meters", columns(NextMeters), answer["results"]


@router.figures("/frameworks/hystore", "HYSTORE's tables 5 to 7, row by row", frameworks.hystore_tables)
def hystore_tables(query: Output, answer: Results[frameworks.HystoreRow]) -> Export:
    return "hystore", columns(frameworks.HystoreRow), answer["results"]
