"""Each series by itself, period by period: the total of a flow, and the mean of a level."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from pilotwatch.grid.flow import IS_ESTIMATED
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.periods import Over, Periods
from pilotwatch.rows import OfSeries, Span, tidy_all
from pilotwatch.site.series import Series


class SeriesTotal(OfSeries, Span):
    value: float | None
    unit: str | None
    statistic: Literal["total", "mean"]
    coverage: float | None
    estimated: float | None


def series_totals(frame: Frame, periods: Periods) -> Iterator[SeriesTotal]:
    """A gap adds nothing and lowers the coverage. A period without readings has no value."""
    for key, flow in frame.series.items():
        over = Over(frame, periods, ~np.isnan(flow.values))
        unit, statistic = _measure(frame.site.series[key])
        unit = frame.site.in_money(unit)
        values = over.total(flow.values) if statistic == "total" else over.mean(flow.values)
        shares = 100 * over.steps / periods.steps, np.nan_to_num(over.share(flow.marks & IS_ESTIMATED > 0))
        figures = map(tidy_all, (np.where(over.steps > 0, values, np.nan), *shares))
        for span, (value, coverage, estimated) in zip(periods.spans, zip(*figures, strict=True), strict=True):
            yield SeriesTotal(
                series=key, **span, value=value, unit=unit, statistic=statistic, coverage=coverage, estimated=estimated
            )


def _measure(series: Series) -> tuple[str | None, Literal["total", "mean"]]:
    rate = series.grid_unit
    if not (series.quantity.adds if series.role else series.is_amount):
        return rate, "mean"
    return ("kWh" if rate == "kW" else rate and rate.removesuffix("/h")), "total"
