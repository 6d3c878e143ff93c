"""What all rows and answers share. A row is a TypedDict, whose keys are in the order of its export's columns."""

import math
from typing import Generic, NotRequired, TypeVar

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.notes import NoteRow
from pilotwatch.times import Floats, iso

Span = TypedDict("Span", {"from": str, "to": str})
OpenSpan = TypedDict("OpenSpan", {"from": str | None, "to": str | None})


class OfSeries(TypedDict):
    series: str


class Origin(TypedDict):
    """`pending` counts the writes that are not in these figures yet. A site with fetched weather has a `credit`."""

    site: str
    site_version: int
    pending: int
    credit: NotRequired[NoteRow]


Row = TypeVar("Row")


class Table(TypedDict, Generic[Row]):
    results: list[Row]


class Results(Origin, Generic[Row]):
    results: list[Row]


NO_SPAN: OpenSpan = {"from": None, "to": None}


def columns(row_type: type, *left_out: str) -> tuple[str, ...]:
    """The keys that every row has. An export has `note` in place of `notes`."""
    skipped = {"notes", *left_out, *vars(row_type)["__optional_keys__"]}
    return tuple(key for key in row_type.__annotations__ if key not in skipped)


def span_of(start: int, end: int, timezone: str) -> Span:
    return {"from": iso(start, timezone), "to": iso(end, timezone)}


def rounded(value: float) -> float:
    """Twelve digits and twelve decimals: enough for any meter, and no float noise."""
    return (round(float(value), 12) if abs(value) < 1 else float(f"{value:.12g}")) + 0.0


def tidy(value: float | None) -> float | None:
    return None if value is None or math.isnan(value) else rounded(value)


def tidy_all(values: Floats) -> list[float | None]:
    distinct, places = np.unique(values, return_inverse=True)
    tidied = [tidy(value) for value in distinct.tolist()]
    return [tidied[place] for place in places.tolist()]
