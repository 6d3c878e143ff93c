"""Each series by itself, period by period: the total of a flow, and the mean of a level."""

import numpy as np

from pilotwatch.grid.flow import IS_ESTIMATED
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.engine import Row
from pilotwatch.kpis.periods import Over, Periods
from pilotwatch.rows import tidy_all
from pilotwatch.site.series import Series

COLUMNS = ("series", "from", "to", "value", "unit", "statistic", "coverage", "estimated")


def series_totals(frame: Frame, periods: Periods) -> list[Row]:
    """A gap adds nothing and lowers the coverage. A period without readings has no value."""
    rows = []
    for key, flow in frame.series.items():
        over = Over(frame, periods, ~np.isnan(flow.values))
        unit, statistic = _measure(frame.site.series[key])
        unit = frame.site.in_money(unit)
        values = over.total(flow.values) if statistic == "total" else over.mean(flow.values)
        columns = (
            periods.labels[:-1],
            periods.labels[1:],
            tidy_all(np.where(over.steps > 0, values, np.nan)),
            tidy_all(100 * over.steps / periods.steps),
            tidy_all(np.nan_to_num(over.share(flow.marks & IS_ESTIMATED > 0))),
        )
        rows += [
            {"series": key, "from": start, "to": end, "value": value, "unit": unit}
            | {"statistic": statistic, "coverage": coverage, "estimated": estimated}
            for start, end, value, coverage, estimated in zip(*columns, strict=True)
        ]
    return rows


def _measure(series: Series) -> tuple[str | None, str]:
    rate = series.grid_unit
    if not (series.quantity.adds if series.role else series.is_amount):
        return rate, "mean"
    return ("kWh" if rate == "kW" else rate and rate.removesuffix("/h")), "total"
