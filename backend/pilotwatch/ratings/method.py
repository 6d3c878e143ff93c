"""A method as the API and the dashboard see it, and how it refuses inputs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from inspect import signature
from typing import Any, Literal, Self, cast

from pydantic_core import ErrorDetails
from typing_extensions import TypedDict

from pilotwatch.errors import InvalidInput
from pilotwatch.notes import NoteRow
from pilotwatch.ratings.inputs import MOST_OUTPUT
from pilotwatch.ratings.rating import Criterion, Figure, Rating, Table
from pilotwatch.rows import columns
from pilotwatch.site.fields import Section
from pilotwatch.site.loading import validated

CAVEAT = "This follows a published summary of the method. It is not a certification."


class RatingAnswer(TypedDict):
    """`notes` has the sentences of `remarks`."""

    method: str
    name: str
    source: str
    passed: bool | None
    results: list[Figure]
    criteria: list[Criterion]
    steps: list[Figure]
    tables: list[Table]
    notes: list[str]
    remarks: list[NoteRow]
    departures: list[str]


class MethodRow(TypedDict):
    id: str
    name: str
    summary: str
    source: str
    example_origin: Literal["report", "illustrative"]
    example_note: str


class Description(MethodRow):
    departures: list[str]
    input_schema: dict[str, Any]
    example: dict[str, Any]
    example_result: RatingAnswer


@dataclass(kw_only=True)
class Method:
    """Decorates a function `(rating, inputs)` that fills in the rating. The type of `inputs` gives the schema."""

    id: str
    name: str
    summary: str
    source: str
    departures: tuple[str, ...] = ()  # from the printed text, and readings of it where it is unclear
    example: dict[str, Any]
    example_origin: Literal["report", "illustrative"] = "illustrative"
    example_note: str

    def __call__(self, function: Callable[[Rating, Any], None]) -> Self:
        _, inputs = signature(function).parameters.values()
        self.inputs: type[Section] = inputs.annotation
        self._function = function
        return self

    def rate(self, document: object) -> Rating:
        if not isinstance(document, dict):
            raise InvalidInput("the inputs are one JSON object, like the method's example")
        self._function(rating := Rating(), validated(self.inputs, document, _describe))
        rating.info("no_certification", CAVEAT)
        return rating

    def answer(self, rating: Rating) -> RatingAnswer:
        about = {"method": self.id, "name": self.name, "source": self.source, "passed": rating.passed}
        return cast("RatingAnswer", about | vars(rating) | {"notes": rating.notes, "departures": list(self.departures)})

    def describe(self) -> Description:
        return {
            **cast("MethodRow", {name: getattr(self, name) for name in columns(MethodRow)}),
            "departures": list(self.departures),
            "input_schema": self.inputs.model_json_schema(),
            "example": self.example,
            "example_result": self.answer(self.rate(self.example)),
        }


def refuse(path: str, reason: str) -> InvalidInput:
    return InvalidInput(f"{path}: {reason}")


def check_output(path: str, output: float, fuel: float, heating_value: str = "lower") -> None:
    """More out than in is a wrong unit, or two columns swapped."""
    if output > fuel * MOST_OUTPUT[heating_value]:
        raise refuse(path, f"heat and electricity come to {output:g}, from only {fuel:g} of fuel; check the units")


def check_distinct(table: str, column: str, values: Sequence[object]) -> None:
    for row, value in enumerate(values):
        if value in values[:row]:
            raise refuse(f"{table}.{row}.{column}", f"an earlier row also has {value!r}")


def _describe(detail: ErrorDetails) -> str:
    bounds = detail.get("ctx", {})
    match detail["type"]:
        case "missing":
            return "this is required"
        case "greater_than_equal":
            return f"must be at least {bounds['ge']:,.10f}".rstrip("0").rstrip(".")
        case "less_than_equal":
            return f"must be at most {bounds['le']:,.10g}"
        case "too_short":
            return f"needs at least {bounds['min_length']:,} entries, and has {bounds['actual_length']:,}"
        case "too_long":
            return f"takes at most {bounds['max_length']:,} entries"
        case "model_type":
            return "must be an object with named fields"
    return detail["msg"].replace("Input should", "must")
