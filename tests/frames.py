"""Small sites in memory, for tests of the pure core."""

import pandas as pd

from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.engine import evaluate
from pilotwatch.kpis.periods import Periods
from pilotwatch.notebook import Analysis

START = "2024-01-01"


def hourly(role, **keys):
    """A series of kWh in each hour."""
    return {"role": role, "kind": "interval", "unit": "kWh", "interval": "1h"} | keys


def analyse(series, readings, *, start=START, every="1h", **site):
    """`readings` is a DataFrame, or lists of values from `start` on, with None for no reading."""
    site = {"id": "test", "timezone": "UTC", "series": series} | site
    if not isinstance(readings, pd.DataFrame):
        readings = pd.DataFrame({key: pd.Series(values, dtype=float) for key, values in readings.items()})
        readings.index = pd.date_range(start, periods=len(readings), freq=every, tz=site["timezone"])
    return Analysis(site, readings)


def rows(table):
    return table.astype(object).where(table.notna(), None).to_dict("records")


def kpi(analysis, name, **options):
    (row,) = rows(analysis.kpis(name, **options))
    return row


def compared(analysis, name, **options):
    (row,) = rows(analysis.comparison(name, **options))
    return row


def notes_of(analysis, name):
    """The typed notes of a KPI's only row."""
    frame, period = analysis._gridded.frame(*analysis._span), Periods.cut(analysis._site, *analysis._span, "total")
    (row,) = evaluate(frame, period, select([name]))
    return row["notes"]
