"""A KPI that a project defines for itself. `pilotwatch.kpis.own` says what its formula means."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from pilotwatch import limits
from pilotwatch.site.fields import Name, Section, Text


def _check_id(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", text):
        raise ValueError("an id is a letter and then up to 63 letters, digits or _")
    return text


KpiId = Annotated[str, AfterValidator(_check_id)]


class OwnKpi(Section):
    name: Name | None = None
    formula: Text
    unit: Annotated[str, Field(max_length=limits.UNIT_LENGTH)] | None = None
    better: Literal["higher", "lower"] | None = None
    description: Text | None = None
