"""What the methods' inputs are made of. Each field's title, unit and range go into its schema, and so into its form."""

from collections.abc import Sequence
from typing import Annotated, Any, TypeVar

from pydantic import Field, ValidationError
from pydantic_core import ErrorDetails

from pilotwatch.errors import InvalidInput
from pilotwatch.site.fields import Section

# Between these, no product or quotient in a method leaves the range of a float.
SMALLEST, LARGEST = 1e-6, 1e9

_MOST_OUTPUT = {"lower": 1.2, "higher": 1.05}  # of the fuel; hydrogen's higher heating value is 1.18 times its lower

Amounts = list[Annotated[float, Field(strict=True, ge=0, le=LARGEST)]]
Model = TypeVar("Model", bound=Section)


def number(
    title: str, unit: str, low: float = -LARGEST, high: float = LARGEST, *, default: Any = ..., hint: str | None = None
) -> Any:
    extra: dict[str, Any] = {"unit": unit}
    return Field(default, title=title, description=hint, strict=True, ge=low, le=high, json_schema_extra=extra)


def amount(title: str, unit: str, *, default: Any = ..., hint: str | None = None) -> Any:
    return number(title, unit, 0, default=default, hint=hint)


def positive(title: str, unit: str, *, default: Any = ..., hint: str | None = None) -> Any:
    return number(title, unit, SMALLEST, default=default, hint=hint)


def efficiency(title: str, *, default: Any = ..., hint: str | None = None) -> Any:
    """From 2 %, so that a fraction is not taken for a percentage."""
    return number(title, "%", 2, 100 * _MOST_OUTPUT["lower"], default=default, hint=hint)


def flag(title: str, *, default: Any = ..., hint: str | None = None) -> Any:
    return Field(default, title=title, description=hint, strict=True)


def part(title: str, *, default: Any = ..., hint: str | None = None) -> Any:
    """A choice, a name, or a group of fields."""
    return Field(default, title=title, description=hint)


def several(
    title: str, fewest: int, most: int, *, unit: str | None = None, default: Any = ..., hint: str | None = None
) -> Any:
    """A table's rows, or a curve's values in `unit`."""
    extra: dict[str, Any] = {} if unit is None else {"unit": unit}
    return Field(default, title=title, description=hint, min_length=fewest, max_length=most, json_schema_extra=extra)


def one_each(title: str, labels: Sequence[str], *, hint: str | None = None) -> Any:
    """A row or a value for each label, in their order."""
    extra: dict[str, Any] = {"labels": list(labels)}
    return Field(title=title, description=hint, min_length=len(labels), max_length=len(labels), json_schema_extra=extra)


def refuse(path: str, reason: str) -> InvalidInput:
    return InvalidInput(f"{path}: {reason}")


def check_output(path: str, output: float, fuel: float, heating_value: str = "lower") -> None:
    """More out than in is a wrong unit, or two columns swapped."""
    if output > fuel * _MOST_OUTPUT[heating_value]:
        raise refuse(path, f"heat and electricity come to {output:g}, from only {fuel:g} of fuel; check the units")


def check_distinct(table: str, column: str, values: Sequence[object]) -> None:
    for row, value in enumerate(values):
        if value in values[:row]:
            raise refuse(f"{table}.{row}.{column}", f"an earlier row also has {value!r}")


def parse(model: type[Model], document: object) -> Model:
    if not isinstance(document, dict):
        raise InvalidInput("the inputs are one JSON object, like the method's example")
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InvalidInput("\n".join(_describe(detail) for detail in error.errors()[:20])) from None


def _describe(detail: ErrorDetails) -> str:
    bounds = detail.get("ctx", {})
    match detail["type"]:
        case "missing":
            message = "this is required"
        case "greater_than_equal":
            message = f"must be at least {bounds['ge']:,.10f}".rstrip("0").rstrip(".")
        case "less_than_equal":
            message = f"must be at most {bounds['le']:,.10g}"
        case "too_short":
            message = f"needs at least {bounds['min_length']:,} entries, and has {bounds['actual_length']:,}"
        case "too_long":
            message = f"takes at most {bounds['max_length']:,} entries"
        case "model_type":
            message = "must be an object with named fields"
        case _:
            message = detail["msg"].removeprefix("Value error, ").replace("Input should", "must")
    path = ".".join(str(step)[:60] for step in detail["loc"])
    return f"{path}: {message}" if path else message
