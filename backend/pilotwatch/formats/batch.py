"""What every reader returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypedDict

from pilotwatch import limits
from pilotwatch.times import Floats, Instants, Mask


@dataclass(frozen=True)
class ReadOptions:
    """What the sender says about a body that the body doesn't say itself."""

    series: str | None = None  # the series of the first column of measured values
    columns: dict[str, str] = field(default_factory=dict)  # series key -> column, from map=KEY=COLUMN
    timezone: str | None = None  # of times without an offset; default: the site's
    date_order: Literal["dmy", "mdy", "ymd"] | None = None  # of dates such as 01/02/2024 or 24-01-02
    decimal: Literal["point", "comma"] | None = None  # the decimal mark of a table
    encoding: str | None = None  # of a text table that is not in Unicode; default: Windows-1252
    sheet: str | None = None  # a workbook's sheet, by name or by number from 1
    first_hour: int | None = None  # 0 or 1: the number of a day's first hour, where hours are numbered
    year: int | None = None  # the year in which to place a typical-year EPW file


@dataclass(frozen=True)
class SeriesReadings:
    """Readings of one series in one unit, in any order."""

    series: str  # the key in the site file or, for an unassigned series, the name as sent
    times: Instants
    values: Floats
    rows: NDArray[np.int64]  # where each stood in the input, from 1: a line, or a place in a JSON list
    unit: str | None = None  # only if the input stated one

    def take(self, which: Mask | NDArray[np.int64]) -> "SeriesReadings":
        return replace(self, times=self.times[which], values=self.values[which], rows=self.rows[which])


Point = tuple[int, float, int]  # time, value and row


def from_points(points: Mapping[tuple[str, str | None], list[Point]]) -> list[SeriesReadings]:
    """By series and unit. They share their arrays: making three for each series would cost more than reading it."""
    if not points:
        return []
    time_list, value_list, row_list = zip(*chain.from_iterable(points.values()), strict=True)
    times, values, rows = np.array(time_list, np.int64), np.array(value_list, np.float64), np.array(row_list, np.int64)
    readings, end = [], 0
    for (series, unit), its in points.items():
        which = slice(end, end := end + len(its))
        readings.append(SeriesReadings(series, times[which], values[which], rows[which], unit))
    return readings


@dataclass(frozen=True)
class RowError:
    row: int
    series: str | None
    message: str


class ColumnSeen(TypedDict):
    name: str
    unit: str | None
    series: str | None
    samples: list[float]


class Understood(TypedDict, total=False):
    """How an input was read. It has the keys that apply to its format."""

    format: str
    encoding: str
    separator: str
    sheet: str
    header_rows: list[int]
    first_data_row: int
    decimal: str | None
    layout: str
    name_column: str | None
    time_columns: list[str]
    time_spelling: str | None
    time_numbering: str | None
    date_order: str | None
    timezone: str
    precision: str
    order: str
    columns: list[ColumnSeen]


@dataclass
class Batch:
    """The readings of a body, or of one part of a long file, and what was wrong with the rest."""

    readings: list[SeriesReadings] = field(default_factory=list)
    errors: list[RowError] = field(default_factory=list)
    rejected: int = 0
    ignored_columns: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    understood: Understood = field(default_factory=Understood)

    def reject(self, row: int, series: str | None, message: str) -> None:
        self.rejected += 1
        if len(self.errors) < limits.LISTED_ERRORS:
            self.errors.append(RowError(row, series, message))

    def reject_rows(self, rows: NDArray[np.int64], series: str | None, message: Callable[[int], str]) -> None:
        """Reject many rows. `message` takes a place in `rows`, and is called only for those that get listed."""
        listed = min(len(rows), max(limits.LISTED_ERRORS - len(self.errors), 0))
        self.errors += [RowError(int(rows[place]), series, message(place)) for place in range(listed)]
        self.rejected += len(rows)

    def add(self, other: "Batch") -> None:
        self.readings += other.readings
        self.errors += other.errors
        self.warnings += other.warnings
        self.rejected += other.rejected

    def warn(self, message: str) -> None:
        if message not in self.warnings and len(self.warnings) < limits.LISTED_ERRORS:
            self.warnings.append(message)


def quoted(text: str) -> str:
    """A piece of the input, short enough for a message."""
    return repr(text[:60]) + ("…" if len(text) > 60 else "")


class Plain(NamedTuple):
    """A gateway's usual post: numbers without a unit or a fault. It is read, checked and stored as three lists, at a
    quarter of the cost of a `Batch`, which has arrays for each series."""

    names: Sequence[str]
    times: Sequence[int]
    values: Sequence[float]
    understood: Understood
