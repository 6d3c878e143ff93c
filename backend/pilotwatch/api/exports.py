"""Routes for exports, reports and snapshots."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import JSONResponse, Response
from pydantic import Field
from typing_extensions import TypedDict

from pilotwatch.api.dependencies import AppContext, Caller, may_edit
from pilotwatch.api.queries import Output, SeriesQuery, Window, attachment
from pilotwatch.errors import TooLarge
from pilotwatch.formats.outline import DOCX
from pilotwatch.rows import columns
from pilotwatch.services.readers import outline, report, series, snapshots
from pilotwatch.site.fields import Moment, Name, Section

router = APIRouter(tags=["Exports"])

_MOST_JSON_STEPS = 200_000
_WORD: dict[int | str, dict[str, Any]] = {200: {"content": {DOCX: {"schema": {"type": "string", "format": "binary"}}}}}


class ReportForm(Output):
    format: Literal["json", "csv", "xlsx", "docx"] = "json"  # type: ignore[assignment]
    kpis: Literal["key", "all"] = Field("key", description="For docx")
    part: Literal["kpis", "comparison", "quality"] = Field("kpis", alias="table", description="For CSV and xlsx")


class ReportQuery(ReportForm, Window):
    pass


class NewSnapshot(Section):
    name: Name
    start: Moment | None = Field(None, alias="from")
    end: Moment | None = Field(None, alias="to", description="Not included")


class Snapshots(TypedDict):
    snapshots: list[snapshots.Snapshot]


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


def _as_asked(query: ReportForm, content: report.Report, snapshot: snapshots.Snapshot | None, server: str) -> Response:
    if query.format != "docx":
        name = f"{snapshot['key'] if snapshot else 'report'}-{query.part}"
        return query.figures(name, content, content["columns"][query.part], content[query.part])
    from pilotwatch.formats.word import to_docx

    file = to_docx(outline.outline(content, snapshot, server, is_full=query.kpis == "all"))
    return Response(file, media_type=DOCX, headers=attachment(outline.file_name(content, snapshot)))


@router.get(
    "/sites/{site}/report", summary="Everything in the site's report", response_model=report.Report, responses=_WORD
)
def site_report(site: str, query: Annotated[ReportQuery, Query()], context: AppContext, caller: Caller) -> Response:
    return _as_asked(query, report.report(context, caller, site, start=query.start, end=query.end), None, "")


@router.post(
    "/sites/{site}/snapshots", summary="Freeze a period's report", status_code=201, dependencies=[Depends(may_edit)]
)
def create_snapshot(site: str, wanted: NewSnapshot, context: AppContext, caller: Caller) -> snapshots.Snapshot:
    return snapshots.create_snapshot(context, caller, site, name=wanted.name, start=wanted.start, end=wanted.end)


@router.get("/sites/{site}/snapshots", summary="The site's snapshots, newest first", response_model=Snapshots)
def list_snapshots(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    rows = snapshots.list_snapshots(context, caller, site)
    return query.listing(f"{site}-snapshots", "snapshots", columns(snapshots.Snapshot), rows)


@router.get(
    "/sites/{site}/snapshots/{key}",
    summary="A snapshot, as it was frozen",
    response_model=snapshots.FrozenReport,
    responses=_WORD,
)
def get_snapshot(
    site: str, key: str, query: Annotated[ReportForm, Query()], request: Request, context: AppContext, caller: Caller
) -> Response:
    snapshot = snapshots.get_snapshot(context, caller, site, key)
    if query.format == "json":
        return JSONResponse(snapshot)
    server = (context.settings.public_url or str(request.base_url)).rstrip("/")
    return _as_asked(query, snapshot["content"], snapshot, server)
