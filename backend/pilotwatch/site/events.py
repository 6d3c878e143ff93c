"""Flexibility events, and the settings of their analysis. docs/flexibility.md describes each key."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from pilotwatch.site.fields import (
    Duration,
    DurationText,
    Name,
    NotNegative,
    Number,
    Positive,
    Range,
    Section,
    suggestion,
)
from pilotwatch.times import HOUR

Direction = Literal["down", "up"]

_LONGEST_HORIZON = 48 * HOUR


def _check_horizon(text: str) -> str:
    if not 0 < Duration.parse(text).fixed <= _LONGEST_HORIZON:
        raise ValueError("give it in minutes or hours, up to 48h")
    return text


Horizon = Annotated[str, AfterValidator(_check_horizon)]


class Event(Range):
    direction: Direction = "down"
    recovery: DurationText | None = None
    name: Name | None = None


class RampingUnit(Section):
    """What a dispatchable unit can do."""

    min: Number = 0.0  # kW; negative for a unit that can also absorb, as a battery or the grid can
    max: Number  # kW
    ramp_rate: Positive | None = None  # kW per minute; without it, the whole range is in reach at once

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.min >= self.max:
            raise ValueError("max must be above min")
        return self


class RampingZone(Section):
    """A part of the site that has its own units, and a line to the rest."""

    units: list[Name] = Field(default_factory=list)  # of `ramping.units`
    net_load: Name  # a series
    import_limit: NotNegative = 0.0  # kW that the line can bring in
    export_limit: NotNegative = 0.0


class Ramping(Section):
    """What LORP and IRRE need."""

    units: dict[Name, RampingUnit] = Field(min_length=1)  # by the series that holds each one's output
    net_load: Name | None = None  # a series; default: electricity demand less PV
    horizon: Horizon = "1h"
    forecast_error: NotNegative | None = None  # kW, the standard deviation of the net load's forecast
    zones: dict[Name, RampingZone] = Field(default_factory=dict)  # by an asset of type zone

    @model_validator(mode="after")
    def _check_zones(self) -> Self:
        for name, zone in self.zones.items():
            for unit in zone.units:
                if unit not in self.units:
                    raise ValueError(
                        f"zones.{name}.units: {unit!r} is not among `units`; {suggestion(unit, self.units)}"
                    )
        return self


class Flexibility(Section):
    """Settings of the flexibility analysis."""

    detect_events: bool | None = None  # default: only on a site that declares none
    min_signal_step: Positive | None = None  # the smallest step that is an event; default: from the signal's spread
    reference: Literal["like_days", "time_of_week"] | None = None  # default: the one with the better back-test
    function_horizon: Horizon = "24h"
    low_signal: Number | None = None  # the flexibility factor's thresholds; default: the quartiles
    high_signal: Number | None = None
    ramping: Ramping | None = None

    @model_validator(mode="after")
    def _check_thresholds(self) -> Self:
        if (self.low_signal is None) != (self.high_signal is None):
            raise ValueError("give both low_signal and high_signal, or neither")
        if self.low_signal is not None and self.high_signal is not None and self.low_signal >= self.high_signal:
            raise ValueError("high_signal must be above low_signal")
        return self
