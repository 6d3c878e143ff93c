"""The baseline and future periods, and how the baseline is made."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pilotwatch.site.fields import Efficiency, Moment, Name, Section

Method = Literal["same_dates", "period", "weather_adjusted", "simulated", "reference"]

# These take their baseline from the future's own time, so they need no baseline period.
UNDATED: tuple[Method, ...] = ("simulated", "reference")


class Reference(Section):
    """The conventional system of the method `reference`."""

    carrier: Name | None = None  # what the boiler burns; by default the site's only fuel, else gas
    boiler_efficiency: Efficiency = 90.0
    chiller_eer: Annotated[float, Field(gt=0, le=20)] = 3.0
    grid_efficiency: Efficiency | None = None  # in place of carriers.electricity.pe_nonrenewable, on both sides


class DegreeDays(Section):
    """Base temperatures, in °C."""

    heating: Annotated[float, Field(ge=-10, le=35)] = 15.5
    cooling: Annotated[float, Field(ge=-10, le=35)] = 22.0


class Baseline(Section):
    start: Moment | None = Field(None, alias="from")
    end: Moment | None = Field(None, alias="to")
    method: Method | None = None
    reference: Reference = Field(default_factory=Reference)
    degree_days: DegreeDays = Field(default_factory=DegreeDays)

    @property
    def dates(self) -> tuple[str, str] | None:
        return (self.start, self.end) if self.start and self.end else None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.dates is None and (self.start or self.end or self.method not in UNDATED):
            raise ValueError("it needs `from` and `to`; only the methods simulated and reference do without both")
        return self


class Future(Section):
    start: Moment = Field(alias="from")
    end: Moment | None = Field(None, alias="to")
