"""The rows and answers of the flexibility analysis."""

from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import Literal, cast

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.kpis.rows import KpiRow, Status
from pilotwatch.notes import Noted
from pilotwatch.rows import OpenSpan, Row, Span, columns, tidy_all
from pilotwatch.site.events import Direction

Reference = Literal["series", "like_days", "like_days_unadjusted", "time_of_week"]


class Figures(TypedDict):
    tau: float | None  # h from the event's start to the first responding step
    delta: float | None  # kW, the largest response during the event
    alpha: float | None  # h from the first responding step to the step of Δ
    beta: float | None  # h spent responding
    a: float | None  # kWh in the direction asked for
    b: float | None  # kWh against it: the rebound


class StepResponse(Figures):
    rebound_ratio: float | None


class Coverage(TypedDict):
    coverage: float
    status: Status


class MeanResponse(TypedDict):
    """During the event. `uncertainty` is half the width of its 95 % interval."""

    mean_response: float | None
    uncertainty: float | None
    significant: bool | None


class Verdict(MeanResponse):
    """What one way to get the reference load gives."""

    reference: Reference | None
    backtest_days: int | None


class _Named(TypedDict):
    number: int
    name: str | None


class _Heading(_Named, Span):
    recovery_to: str
    direction: Direction


class _Shifted(TypedDict):
    rebound_ratio: float | None
    precharge: float | None


class EventRow(_Heading, Figures, Coverage, Noted, _Shifted, Verdict):
    detected: bool
    signal_step: float | None


class AverageRow(Figures, _Shifted, MeanResponse, Noted):
    direction: Direction
    events: int
    duration: float | None


class EventStep(TypedDict):
    time: str
    hours: float
    reference: float | None
    load: float | None
    response: float | None
    unit: str
    uncertainty: float | None
    signal: float | None


class AverageStep(TypedDict):
    direction: Direction
    hours: float
    reference: float | None
    load: float | None
    response: float | None
    unit: str
    uncertainty: float | None
    events: int


class BalanceStep(TypedDict):
    time: str
    hours: float
    reference: float | None
    load: float | None
    signal: float | None
    reference_weighted: float | None
    load_weighted: float | None
    savings: float | None


class Average(AverageRow):
    steps: list[AverageStep]


class Overview(Noted):
    events: list[EventRow]
    averages: list[AverageRow]


class EventInSteps(TypedDict):
    event: EventRow
    unit: str
    steps: list[EventStep]
    estimates: list[Verdict]


class Curves(TypedDict):
    hours: list[float | None]
    response: list[float | None]
    lower: list[float | None]
    upper: list[float | None]


class Function(Curves, OpenSpan, StepResponse, Coverage, Noted):
    unit: str
    signal_unit: str
    signal_deviation: float | None
    significant: bool | None


class BalanceSummary(TypedDict):
    savings: float | None
    results: list[KpiRow]
    unit: str
    signal_unit: str
    weighted_unit: str


def rows_of(row_type: type[Row], **cells: Iterable[object]) -> Iterator[Row]:
    """A row for each step, from a column for each key. A text holds for all steps."""
    keys = columns(row_type)
    filled = (
        tidy_all(column) if isinstance(column, np.ndarray) else repeat(column) if isinstance(column, str) else column
        for column in (cells[key] for key in keys)
    )
    return (cast("Row", dict(zip(keys, row, strict=True))) for row in zip(*filled, strict=False))
