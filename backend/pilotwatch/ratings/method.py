"""A method as the API, the dashboard and a notebook see it."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, Generic, Literal

from pilotwatch.ratings.inputs import Model, parse
from pilotwatch.ratings.rating import Rating

COLUMNS = ("id", "name", "summary", "source", "example_origin", "example_note")

CAVEAT = "This follows a published summary of the method. It is not a certification."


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
        rating.notes.append(CAVEAT)
        return rating

    def answer(self, rating: Rating) -> dict[str, Any]:
        about = {"method": self.id, "name": self.name, "source": self.source, "passed": rating.passed}
        return about | asdict(rating) | {"departures": list(self.departures)}

    def describe(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in COLUMNS} | {
            "departures": list(self.departures),
            "input_schema": self.inputs.model_json_schema(),
            "example": self.example,
            "example_result": self.answer(self.rate(self.example)),
        }
