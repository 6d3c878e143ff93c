"""Routes for exports, reports and snapshots."""

from typing import Annotated, Literal

from fastapi import Depends, Query
from fastapi.responses import JSONResponse, Response
from pydantic import Field
from typing_extensions import TypedDict

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.figures import Export, FigureRouter
from pilotwatch.api.queries import Output, SeriesQuery, Window
from pilotwatch.errors import TooLarge
from pilotwatch.rows import columns
from pilotwatch.services import sites
from pilotwatch.services.readers import report, series, snapshots
from pilotwatch.site.fields import Moment, Name, Section

router = FigureRouter(tags=["Exports"])

_MOST_JSON_STEPS = 200_000


class TableChoice(Output):
    part: Literal["kpis", "comparison", "quality"] = Field("kpis", alias="table", description="For CSV and xlsx")


class ReportQuery(TableChoice, Window):
    pass


class NewSnapshot(Section):
    name: Name
    start: Moment | None = Field(None, alias="from")
    end: Moment | None = Field(None, alias="to", description="Not included")


class Snapshots(TypedDict):
    snapshots: list[snapshots.Snapshot]


def _may_edit(site: str, context: AppContext, caller: Caller) -> None:
    """As a dependency, this refuses before the body is looked at."""
    sites.get_site(context, caller, site, "edit")


@router.get(
    "/sites/{site}/grid", summary="The series in regular steps, as the KPIs use them", response_model=series.Gridded
)
def grid(site: str, query: Annotated[SeriesQuery, Query()], context: AppContext, caller: Caller) -> Response:
    answer, rows = series.gridded(context, caller, site, **query.chosen)
    if query.format != "json":
        return query.figures("grid", answer, columns(series.Step), rows)
    if answer["count"] > _MOST_JSON_STEPS:
        raise TooLarge(
            f"that is {answer['count']:,} steps, and JSON holds {_MOST_JSON_STEPS:,}; narrow it, or ask for format=csv"
        )
    return JSONResponse(answer | {"steps": list(rows)})


@router.figures("/report", "Everything in the site's report", report.report)
def site_report(query: ReportQuery, answer: report.Report) -> Export:
    return f"report-{query.part}", answer["columns"][query.part], answer[query.part]


@router.post(
    "/sites/{site}/snapshots", summary="Freeze a period's report", status_code=201, dependencies=[Depends(_may_edit)]
)
def create_snapshot(site: str, wanted: NewSnapshot, context: AppContext, caller: Caller) -> snapshots.Snapshot:
    return snapshots.create_snapshot(context, caller, site, name=wanted.name, start=wanted.start, end=wanted.end)


@router.get("/sites/{site}/snapshots", summary="The site's snapshots, newest first", response_model=Snapshots)
def list_snapshots(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    rows = snapshots.list_snapshots(context, caller, site)
    return query.listing(f"{site}-snapshots", "snapshots", columns(snapshots.Snapshot), rows)


@router.get(
    "/sites/{site}/snapshots/{key}", summary="A snapshot, as it was frozen", response_model=snapshots.FrozenReport
)
def get_snapshot(
    site: str, key: str, query: Annotated[TableChoice, Query()], context: AppContext, caller: Caller
) -> Response:
    snapshot = snapshots.get_snapshot(context, caller, site, key)
    if query.format == "json":
        return JSONResponse(snapshot)
    content = snapshot["content"]
    return query.figures(f"{key}-{query.part}", content, content["columns"][query.part], content[query.part])
