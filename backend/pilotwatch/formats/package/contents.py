"""The files of a package, and what their columns mean."""

from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel

FORMAT = 1  # raise it when a release could no longer give an older one a package that it reads right
DESCRIPTOR, SITE_FILE, README, LICENCE = "datapackage.json", "site.yaml", "README.md", "LICENSE.txt"

Type = Literal["string", "number", "boolean", "datetime"]
Columns = dict[str, tuple[Type, str]]


class Maker(BaseModel):
    """The descriptor's `pilotwatch`."""

    format: int
    release: str
    engine: str
    site_version: int
    left_out: list[str]


@dataclass(frozen=True)
class Table:
    name: str
    about: str
    columns: Columns

    @property
    def path(self) -> str:
        return f"{self.name}.csv"


_SERIES: Columns = {"series": ("string", "The series' key")}
_FIGURE: Columns = {
    "by": ("string", "The kind of period: total, year or month, in the site's time zone"),
    "kpi": ("string", "Its id in definitions.csv"),
    "asset": ("string", "The asset's key in the site file; empty for the site as a whole"),
    "from": ("datetime", "The period's start"),
    "to": ("datetime", "Its end, which is not included"),
}
_VALUE: Columns = {"value": ("number", "Empty if there is none"), "unit": ("string", "Of the value")}
_COMPARED: Columns = {
    "carrier": ("string", "Of a KPI with a row for each"),
    "baseline": ("number", "The KPI without the measure"),
    "future": ("number", "The KPI with it"),
    "unit": ("string", "Of both, and of the change"),
    "change": ("number", "The future less the baseline"),
    "change_percent": ("number", "The change, in % of the baseline"),
    "variation": ("number", "By the KPI's own rule in definitions.csv"),
    "variation_unit": ("string", "Of the variation"),
    "improved": ("boolean", "Whether the change is for the better"),
    "method": ("string", "How the baseline was made"),
    "uncertainty": ("number", "Half the width of the change's 90 % interval"),
    "model_uncertainty": ("number", "The same without drift"),
    "target": ("string", "The site's bounds for this KPI"),
    "target_met": ("boolean", "Empty while that is undecided"),
}
_STANDING: Columns = {
    "coverage": ("number", "The share of the period in which all inputs exist, in %"),
    "estimated": ("number", "The share of the period that is estimated, in %"),
    "status": ("string", "ok, low_coverage (under 90 %), doubtful, undefined or missing_input"),
    "note": ("string", "How the figure was made, and why it may be wrong"),
}

SERIES = Table(
    "series",
    "What each series measures",
    _SERIES
    | {
        "name": ("string", "Its name, if it has one"),
        "role": ("string", "What it stands for in the KPIs"),
        "asset": ("string", "The asset that it belongs to"),
        "kind": ("string", "counter (a register), interval (an amount), mean, sample or state"),
        "unit": ("string", "Of its readings"),
        "formula": ("string", "Of a series that is computed from others, and has no readings"),
    },
)
READINGS = Table(
    "readings",
    "The readings as they are stored, series by series and oldest first",
    _SERIES
    | {
        "time": ("datetime", "In UTC"),
        "value": ("number", "With all its digits"),
        "unit": ("string", "Of the value"),
        "unit_stated": ("boolean", "Whether the sender stated the unit; if not, it is the series' own"),
    },
)
STEPS = Table(
    "steps",
    "Each series in regular steps, in UTC",
    _SERIES
    | {
        "from": ("datetime", "The step's start. Its length is the site file's `step`, by default 15 minutes"),
        "value": ("number", "The step's mean; energy is given as mean power"),
        "unit": ("string", "Of the value"),
        "quality": ("string", "measured, estimated, missing, or inactive while the meter is not in service"),
    },
)
KPIS = Table(
    "kpis",
    "Every KPI that applies, in total, by year and by month",
    _FIGURE | _VALUE | _STANDING,
)
COMPARISON = Table(
    "comparison",
    "The future against its baseline, in total, by year and by month",
    _FIGURE | _COMPARED | _STANDING,
)
DEFINITIONS = Table(
    "definitions",
    "The definition of each KPI",
    {
        "id": ("string", "As the other tables name it"),
        "name": ("string", "As a report names it"),
        "group": ("string", "Its topic"),
        "description": ("string", "What it means"),
        "unit": ("string", "Of its values"),
        "formula": ("string", "In LaTeX"),
        "inputs": ("string", "The roles and parameters that it needs"),
        "optional_inputs": ("string", "Those that count as zero on a site without them"),
        "better": ("string", "higher or lower"),
        "variation": ("string", "How a future is set against a baseline"),
        "sources": ("string", "The reports that define it"),
        "departure": ("string", "How it differs from its source"),
    },
)
