"""What a sender is told about its readings."""

from dataclasses import dataclass, field
from functools import lru_cache

from typing_extensions import TypedDict

from pilotwatch import limits, times
from pilotwatch.formats.batch import Batch, Plain, RowError, Understood
from pilotwatch.store import writing
from pilotwatch.store.sites import StoredSite

_written = lru_cache(maxsize=256)(times.utc)  # the series of a post mostly share their times


class Received(TypedDict):
    readings: int
    first: str
    last: str


@dataclass
class Receipt(writing.Counts):
    """In a dry run, the counts say what would happen."""

    rejected: int = 0
    ignored_columns: list[str] = field(default_factory=list)
    errors: list[RowError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    series: dict[str, Received] = field(default_factory=dict)
    unassigned: list[str] = field(default_factory=list)
    dry_run: bool = False
    import_id: int | None = None
    understood: Understood = field(default_factory=Understood)

    @property
    def accepted(self) -> int:
        return self.stored + self.updated + self.unchanged

    @property
    def refusal(self) -> str | None:
        """Why nothing could be used. A body with only empty cells is not refused."""
        if self.accepted:
            return None
        if self.errors:
            first = self.errors[0]
            return f"none of the readings can be used; row {first.row}: {first.message}"
        columns = self.understood.get("columns", [])
        if self.ignored_columns and not any(column.get("series") for column in columns):
            return (
                f"no column belongs to a series of this site: {', '.join(map(repr, self.ignored_columns[:10]))}; "
                "use series=KEY or map=KEY=COLUMN, or list the column under a series' `aliases`"
            )
        return None


def parts_of(site: StoredSite, batch: Batch, ids: dict[str, int]) -> list[writing.Part]:
    parts = []
    for readings in batch.readings:
        declared = site.file.series.get(readings.series)
        if readings.series in ids:
            parts.append(writing.Part(ids[readings.series], readings, declared.unit if declared else None))
            continue
        for row in readings.rows.tolist():
            batch.reject(row, readings.series, f"this site already has {limits.SERIES_PER_SITE} series, the limit")
    return parts


def add_to(receipt: Receipt, site: StoredSite, batch: Batch, parts: list[writing.Part]) -> None:
    receipt.rejected += batch.rejected
    receipt.errors = (receipt.errors + batch.errors)[: limits.LISTED_ERRORS]
    receipt.warnings = list(dict.fromkeys(receipt.warnings + batch.warnings))[: limits.LISTED_ERRORS]
    receipt.ignored_columns = list(dict.fromkeys(receipt.ignored_columns + batch.ignored_columns))
    receipt.understood = receipt.understood or batch.understood
    for part in parts:
        _count(receipt, part.readings.series, len(part.readings.times), part.extent.first, part.extent.last)
    receipt.unassigned = [name for name in receipt.series if name not in site.file.series]


def of_plain(plain: Plain) -> Receipt:
    receipt = Receipt(stored=len(plain.names), understood=plain.understood)
    for name, time in zip(plain.names, plain.times, strict=True):
        _count(receipt, name, 1, time, time)
    return receipt


def _count(receipt: Receipt, name: str, readings: int, start: int, end: int) -> None:
    first, last = _written(start), _written(end)
    if seen := receipt.series.get(name):
        readings, first, last = readings + seen["readings"], min(seen["first"], first), max(seen["last"], last)
    receipt.series[name] = {"readings": readings, "first": first, "last": last}
