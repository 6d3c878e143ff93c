"""Costs and targets."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from pilotwatch.site.fields import Name, NotNegative, Number, Section


class Maintenance(Section):
    """Per year, in the site's currency."""

    baseline: NotNegative = 0.0
    future: NotNegative = 0.0


class Outlay(Section):
    """One part of the investment, paid in `year`; 0 is the start."""

    name: Name | None = None
    year: Annotated[int, Field(ge=0, le=100)] = 0
    equipment: NotNegative = 0.0
    engineering: NotNegative = 0.0
    labour: NotNegative = 0.0
    financing: NotNegative = 0.0

    @property
    def cost(self) -> float:
        return self.equipment + self.engineering + self.labour + self.financing


class Replacement(Section):
    name: Name | None = None
    year: Annotated[int, Field(ge=1, le=100)]
    cost: NotNegative
    scenario: Literal["baseline", "future"] = "future"


Investment = Annotated[
    Annotated[NotNegative, Tag("(number)")] | Annotated[list[Outlay], Field(min_length=1), Tag("(parts)")],
    Discriminator(lambda value: "(parts)" if isinstance(value, list | dict) else "(number)"),
]
Rate = Annotated[float, Field(ge=-50, le=100)]  # % a year


class Economics(Section):
    """Amounts are in the site's currency."""

    investment: Investment | None = None
    baseline_investment: NotNegative = 0.0  # what the baseline would have cost at the start, such as a new boiler
    lifetime: Annotated[int, Field(ge=1, le=100)] | None = None
    discount_rate: Rate | None = None
    price_escalation: Rate = 0.0
    maintenance: Maintenance | None = None
    replacements: list[Replacement] = Field(default_factory=list)
    residual_value: NotNegative = 0.0  # at the end of the lifetime
    disposal: NotNegative = 0.0  # likewise
    thermal_share: Annotated[float, Field(ge=0, le=100)] | None = None  # % of the plant's costs that serve heat
    budget: NotNegative | None = None  # the part of the project's budget that went to this site

    @property
    def outlays(self) -> list[Outlay]:
        if isinstance(self.investment, list):
            return self.investment
        return [] if self.investment is None else [Outlay(equipment=self.investment)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        years = [part.year for part in self.outlays] + [part.year for part in self.replacements]
        if self.lifetime and max(years, default=0) > self.lifetime:
            raise ValueError(f"year {max(years)} lies beyond the lifetime of {self.lifetime} years")
        return self


class Target(Section):
    min: Number | None = None
    max: Number | None = None
    min_change_percent: Number | None = None
    max_change_percent: Number | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.model_dump(exclude_none=True):
            raise ValueError("a target needs min, max, min_change_percent or max_change_percent")
        for low, high in ((self.min, self.max), (self.min_change_percent, self.max_change_percent)):
            if low is not None and high is not None and low > high:
                raise ValueError(f"no value is at least {low:g} and at most {high:g}")
        return self
