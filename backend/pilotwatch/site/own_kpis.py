"""A KPI that a project defines for itself. `pilotwatch.kpis.own` says what its formula means."""

from typing import Annotated, Literal

from pydantic import Field

from pilotwatch import limits
from pilotwatch.site.fields import Name, Section, Text

KpiId = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,63}$")]


class OwnKpi(Section):
    name: Name | None = None
    formula: Text
    unit: Annotated[str, Field(max_length=limits.UNIT_LENGTH)] | None = None
    better: Literal["higher", "lower"] | None = None
    description: Text | None = None
