"""A KPI's figure in one period, as measured or against its baseline."""

from collections.abc import Iterable
from typing import Literal, TypeGuard, TypeVar

from typing_extensions import TypedDict, TypeIs

from pilotwatch.notes import NoteRow, Severity
from pilotwatch.rows import OpenSpan, Span
from pilotwatch.site.periods import AnyMethod

LOW_COVERAGE = 90.0

Status = Literal["missing_input", "undefined", "doubtful", "low_coverage", "ok"]  # the worst first
Verdict = Literal["better", "worse", "unclear", ""]


class About(TypedDict):
    kpi: str
    asset: str | None


class KpiRow(About, OpenSpan):
    """`coverage` and `estimated` are in % of the period. A design figure on a site without readings has no period."""

    value: float | None
    unit: str
    coverage: float
    estimated: float
    status: Status
    note: str | None
    notes: list[NoteRow]


class JudgedRow(KpiRow):
    target: dict[str, float]
    target_met: bool | None


class ComparisonRow(About, Span):
    """`uncertainty` is half the width of the change's 90 % interval, and `model_uncertainty` the same without drift.

    `carrier` is set on a KPI with a row for each.
    """

    baseline: float | None
    future: float | None
    unit: str
    change: float | None
    change_percent: float | None
    variation: float | None
    variation_unit: str
    improved: bool | None
    method: AnyMethod
    uncertainty: float | None
    target: dict[str, float] | None
    target_met: bool | None
    coverage: float
    estimated: float
    status: Status
    note: str | None
    notes: list[NoteRow]
    carrier: str | None
    model_uncertainty: float | None


class ReportedComparison(ComparisonRow):
    verdict: Verdict


AnyRow = KpiRow | JudgedRow | ComparisonRow
SomeRow = TypeVar("SomeRow", bound=AnyRow)


def is_compared(row: AnyRow) -> TypeIs[ComparisonRow]:
    return "future" in row


def status_of(coverage: float, severities: Iterable[Severity]) -> Status:
    """Of a figure that has a value."""
    return "doubtful" if "doubt" in severities else "ok" if coverage >= LOW_COVERAGE else "low_coverage"


def has_target(row: AnyRow) -> TypeGuard[JudgedRow | ComparisonRow]:
    return bool(row.get("target"))


def is_doubtful(row: AnyRow) -> bool:
    """Also a future that has no baseline, whose row has the status `missing_input`."""
    return value_of(row) is not None and any(note["severity"] == "doubt" for note in row["notes"])


def part_of(row: AnyRow) -> str | None:
    """The asset or the carrier that tells a KPI's rows apart."""
    return row["asset"] or (row.get("carrier") if is_compared(row) else None)


def value_of(row: AnyRow) -> float | None:
    """The measured value, or the future's."""
    return row["future"] if is_compared(row) else row["value"]
