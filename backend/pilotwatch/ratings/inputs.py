"""What the methods' inputs are made of. Each field's title, unit and range go into its schema, and so into its form."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any

from pydantic import Field

# Between these, no product or quotient in a method leaves the range of a float.
SMALLEST, LARGEST = 1e-6, 1e9

MOST_OUTPUT = {"lower": 1.2, "higher": 1.05}  # of the fuel; hydrogen's higher heating value is 1.18 times its lower

Amounts = list[Annotated[float, Field(strict=True, ge=0, le=LARGEST)]]


def number(
    title: str, unit: str, low: float = -LARGEST, high: float = LARGEST, *, default: Any = ..., hint: str | None = None
) -> Any:
    extra: dict[str, Any] = {"unit": unit}
    return Field(default, title=title, description=hint, strict=True, ge=low, le=high, json_schema_extra=extra)


amount = partial(number, low=0)
positive = partial(number, low=SMALLEST)
# From 2 %, so that a fraction is not taken for a percentage.
efficiency = partial(number, unit="%", low=2, high=100 * MOST_OUTPUT["lower"])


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
