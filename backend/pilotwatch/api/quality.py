"""Routes for data quality and alerts."""

from typing import Literal

from pydantic import Field

from pilotwatch.api.figures import Export, FigureRouter
from pilotwatch.api.queries import Output, SeriesQuery
from pilotwatch.grid.quality import Flag, Gap, HabitRow
from pilotwatch.rows import columns
from pilotwatch.services.readers import quality
from pilotwatch.services.worker import alerts

router = FigureRouter(tags=["Data quality"])

_PARTS = {
    "days": quality.Day,
    "gaps": Gap,
    "flags": Flag,
    "corrections": quality.Correction,
    "habits": HabitRow,
    "contradictions": quality.ContradictionRow,
}


class QualityQuery(SeriesQuery):
    part: Literal["series", "days", "gaps", "flags", "corrections", "habits", "contradictions"] = Field(
        "series", alias="table", description="For CSV and xlsx"
    )


@router.figures("/quality", "Coverage, gaps, flags, corrections and the electricity balance", quality.data_quality)
def data_quality(query: QualityQuery, answer: quality.Quality) -> Export:
    if query.part == "series":
        return "quality-series", columns(quality.SeriesQuality, *_PARTS), answer["series"]
    rows = ({**part, "series": one["series"]} for one in answer["series"] for part in one[query.part])
    return f"quality-{query.part}", ("series", *columns(_PARTS[query.part])), rows


@router.figures("/alerts", "Meters that are or were silent, newest first", alerts.list_alerts)
def list_alerts(query: Output, answer: alerts.Alerts) -> Export:
    return "alerts", alerts.COLUMNS, answer["alerts"]
