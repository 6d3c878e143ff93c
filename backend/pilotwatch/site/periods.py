"""The baseline and future periods."""

from typing import Literal

from pydantic import Field

from pilotwatch.site.fields import (
    Moment,
    Range,
    Section,
)

Method = Literal["same_dates", "period"]


class Baseline(Range):
    method: Method | None = None


class Future(Section):
    start: Moment = Field(alias="from")
    end: Moment | None = Field(None, alias="to")
