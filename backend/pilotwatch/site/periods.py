"""The baseline and future periods, and how the baseline is made."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from pilotwatch.site.fields import Efficiency, Moment, Name, Number, Section, Text

Method = Literal["same_dates", "period", "weather_adjusted", "simulated", "reference"]

# What a period can be set against in place of the baseline.
Earlier = Literal["previous_period", "year_before"]
AnyMethod = Literal[Method, Earlier]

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


def _check_reason(reason: str) -> str:
    if not reason.strip():
        raise ValueError("give a reason: the report lists it")
    return reason


class Excluded(Section):
    """Dates that are left out of the comparison. Without `to`, all from then on."""

    start: Moment = Field(alias="from")
    end: Moment | None = Field(None, alias="to")
    series: Name | None = None  # by default every meter
    reason: Annotated[Text, AfterValidator(_check_reason)]


class Adjusted(Section):
    """An amount, in kWh or m³ of water, that is added to the baseline on these dates."""

    start: Moment = Field(alias="from")
    end: Moment | None = Field(None, alias="to")
    series: Name | None = None  # by default the site's only meter
    amount: Number
    per: Literal["total", "day"] = "total"
    reason: Annotated[Text, AfterValidator(_check_reason)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.end is None and self.per == "total":
            raise ValueError("a total needs `to`; for a change that lasts, give the amount with `per: day`")
        return self


class Baseline(Section):
    start: Moment | None = Field(None, alias="from")
    end: Moment | None = Field(None, alias="to")
    method: Method | None = None
    reference: Reference = Field(default_factory=Reference)
    degree_days: DegreeDays = Field(default_factory=DegreeDays)
    drift: Annotated[float, Field(ge=0, le=100)] | None = None  # % a year; by default it is estimated
    drivers: list[Name] = Field(default_factory=list, max_length=6)
    exclude: list[Excluded] = Field(default_factory=list, max_length=200)
    adjustments: list[Adjusted] = Field(default_factory=list, max_length=200)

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
