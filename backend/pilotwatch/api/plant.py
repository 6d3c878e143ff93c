"""Routes for findings, and for the charts of an asset."""

from typing import Literal

from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.figures import Export, FigureRouter
from pilotwatch.api.queries import WindowQuery
from pilotwatch.charts.operation.chart import ChartPoint
from pilotwatch.findings.checks import PlantCheck
from pilotwatch.findings.evidence import EvidenceDay
from pilotwatch.rows import columns
from pilotwatch.services.readers import charts
from pilotwatch.services.watch import findings

router = FigureRouter(tags=["Plant"])

_ACKNOWLEDGEMENT = "/sites/{site}/findings/{finding}/acknowledgement"


class FindingsQuery(WindowQuery):
    state: Literal["open", "over"] | None = None
    asset: str | None = None
    part: Literal["findings", "evidence", "checks"] = Field("findings", alias="table", description="For CSV and xlsx")


class OperationQuery(WindowQuery):
    asset: str = Field("", description="Required")
    chart: str | None = Field(None, description="The id of one. Default: all")


@router.figures("/findings", "What is or was going wrong in the plant, newest first", findings.list_findings)
def list_findings(query: FindingsQuery, answer: findings.Findings) -> Export:
    if query.part == "evidence":
        days = ({**one, **day} for one in answer["findings"] for day in one["evidence"])
        return "evidence", ("id", "code", "asset", *columns(EvidenceDay), "unit"), days
    if query.part == "checks":
        return "checks", columns(PlantCheck), answer["checks"]
    return "findings", columns(findings.Listed, "evidence"), answer["findings"]


@router.put(_ACKNOWLEDGEMENT, summary="Acknowledge a finding", status_code=204)
def acknowledge(site: str, finding: str, context: AppContext, caller: Caller) -> None:
    findings.acknowledge(context, caller, site, finding)


@router.delete(_ACKNOWLEDGEMENT, summary="Take an acknowledgement back", status_code=204)
def reopen(site: str, finding: str, context: AppContext, caller: Caller) -> None:
    findings.acknowledge(context, caller, site, finding, undo=True)


@router.figures("/operation", "The charts of one asset", charts.operation)
def operation(query: OperationQuery, answer: charts.Operation) -> Export:
    rows = ({**chart, **point} for chart in answer["charts"] for point in chart["points"])
    return "operation", ("chart", *columns(ChartPoint), "x_name", "unit"), rows
