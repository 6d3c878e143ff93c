"""Routes for duration curves and load figures."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import Field

from pilotwatch.api.figures import Export, FigureRouter
from pilotwatch.api.queries import ComparedWindow, Output, Window
from pilotwatch.rows import Results, columns
from pilotwatch.services.readers import loads

router = FigureRouter(tags=["Loads"])

_CURVE_COLUMNS = ("hours", "value", "unit", "role", "asset", "from", "to", "coverage")


class LoadChoice(Output):
    role: str = Field("electricity_demand", description="An energy role, or net_export")
    asset: str | None = None


class LoadQuery(LoadChoice, Window):
    pass


class CurveChoice(LoadChoice):
    points: int = Field(2000, ge=2, le=1_000_000)


class CurveQuery(CurveChoice, Window):
    pass


class ComparedLoadQuery(LoadChoice, ComparedWindow):
    pass


class ComparedCurveQuery(CurveChoice, ComparedWindow):
    pass


def _points(curve: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for hours, value in zip(curve["hours"], curve["values"], strict=True):
        yield {**curve, "hours": hours, "value": value}


@router.figures("/duration-curve", "A load-duration curve", loads.load_duration)
def duration_curve(query: CurveQuery, answer: loads.MeasuredCurve) -> Export:
    return "duration-curve", _CURVE_COLUMNS, _points(answer)


@router.figures("/comparison/duration-curve", "Those of baseline and future", loads.compared_load_duration)
def compared_curves(query: ComparedCurveQuery, answer: loads.ComparedCurves) -> Export:
    curves = {"baseline": answer["baseline"], "future": answer["future"]}
    rows = (row for name, curve in curves.items() if curve for row in _points({**answer, **curve, "scenario": name}))
    return "duration-curves", ("scenario", *_CURVE_COLUMNS, "method"), rows


@router.figures("/load-figures", "Peak, base load and full-load hours", loads.load_figures)
def load_figures(query: LoadQuery, answer: Results[loads.LoadRow]) -> Export:
    return "load-figures", columns(loads.LoadRow), answer["results"]


@router.figures("/comparison/load-figures", "Those of baseline and future", loads.compared_load_figures)
def compared_loads(query: ComparedLoadQuery, answer: Results[loads.LoadRow]) -> Export:
    return "load-figures", columns(loads.LoadRow), answer["results"]
