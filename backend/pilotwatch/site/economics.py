"""Costs and targets."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from pilotwatch.site.fields import (
    NotNegative,
    Number,
    Section,
)


class Maintenance(Section):
    """Per year, in the site's currency."""

    baseline: NotNegative = 0.0
    future: NotNegative = 0.0


class Economics(Section):
    investment: NotNegative | None = None
    lifetime: Annotated[int, Field(ge=1, le=100)] | None = None
    discount_rate: Annotated[float, Field(gt=-100, le=100)] | None = None
    maintenance: Maintenance | None = None


class Target(Section):
    min: Number | None = None
    max: Number | None = None
    min_change_percent: Number | None = None
    max_change_percent: Number | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.model_dump(exclude_none=True):
            raise ValueError("a target needs min, max, min_change_percent or max_change_percent")
        return self
