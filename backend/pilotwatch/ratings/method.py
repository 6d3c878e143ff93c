"""A method as the API, the dashboard and a notebook see it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Literal, cast

from typing_extensions import TypedDict

from pilotwatch.notes import NoteRow
from pilotwatch.ratings.inputs import Model, parse
from pilotwatch.ratings.rating import Criterion, Figure, Rating, Table
from pilotwatch.rows import columns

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


@dataclass(frozen=True, kw_only=True)
class Method(Generic[Model]):
    id: str
    name: str
    summary: str
    source: str
    departures: tuple[str, ...] = ()  # from the printed text, and readings of it where it is unclear
    inputs: type[Model]
    function: Callable[[Model], Rating]
    example: dict[str, Any]
    example_origin: Literal["report", "illustrative"] = "illustrative"
    example_note: str

    def rate(self, document: object) -> Rating:
        rating = self.function(parse(self.inputs, document))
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
