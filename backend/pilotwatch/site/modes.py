"""What the values of an asset's mode signal mean."""

from collections import Counter
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from pilotwatch.site.fields import Number, Section


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Values = Annotated[list[Number], Field(max_length=100), BeforeValidator(_listed)]


class Modes(Section):
    heating: Values = Field(default_factory=list)
    dhw: Values = Field(default_factory=list)
    cooling: Values = Field(default_factory=list)
    defrost: Values = Field(default_factory=list)
    standby: Values = Field(default_factory=list)

    @property
    def uses(self) -> list[str]:
        return [use for use in ("heating", "dhw", "cooling") if getattr(self, use)]

    @property
    def known(self) -> list[float]:
        return [value for _, values in self for value in values]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if twice := [value for value, count in Counter(self.known).items() if count > 1]:
            raise ValueError(f"the value {twice[0]:g} is listed twice")
        if not self.uses:
            raise ValueError("give a value for at least one of heating, dhw and cooling")
        return self
