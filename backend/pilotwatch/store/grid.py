"""The grid: one row per series and UTC day."""

import json
from collections.abc import Iterable, Mapping
from datetime import date, timedelta

import numpy as np
from sqlalchemy import Connection, delete

from pilotwatch.grid.steps import Day
from pilotwatch.store.database import driver
from pilotwatch.store.tables import grid_days

_DAY_ZERO = date(1970, 1, 1)
_FLOATS = np.dtype("<f8")
EVERY_DAY = range(-1000, 100_000)

Days = dict[str, list[Day]]

_LOAD = """
SELECT series_id, day - DATE '1970-01-01', steps, quality, positive, extremes, flags FROM grid_days
WHERE series_id = ANY(%s) AND day >= %s AND day < %s ORDER BY series_id, day
"""


def _date(number: int) -> date:
    return _DAY_ZERO + timedelta(days=number)


def replace_days(connection: Connection, series_id: int, span: range, days: Iterable[Day]) -> None:
    inside = (grid_days.c.day >= _date(span.start)) & (grid_days.c.day < _date(span.stop))
    connection.execute(delete(grid_days).where(grid_days.c.series_id == series_id, inside))
    rows = [
        (
            series_id,
            _date(day.number),
            day.values.astype(_FLOATS).tobytes(),
            day.quality.tobytes(),
            None if day.positive is None else day.positive.astype(_FLOATS).tobytes(),
            day.extremes.astype(_FLOATS).tobytes(),
            json.dumps(day.flags) if day.flags else None,
        )
        for day in days
    ]
    if not rows:
        return
    statement = "COPY grid_days (series_id, day, steps, quality, positive, extremes, flags) FROM STDIN (FORMAT binary)"
    with driver(connection).cursor() as cursor, cursor.copy(statement) as copy:
        copy.set_types(["int4", "date", "bytea", "bytea", "bytea", "bytea", "text"])
        for row in rows:
            copy.write_row(row)


def load(connection: Connection, series_ids: Mapping[str, int], span: range = EVERY_DAY) -> Days:
    keys = {series_id: key for key, series_id in series_ids.items()}
    grid: Days = {key: [] for key in series_ids}
    rows = driver(connection).execute(_LOAD, [list(keys), _date(span.start), _date(span.stop)], binary=True)
    for series_id, number, steps, quality, positive, extremes, flags in rows:
        day = Day(
            number,
            np.frombuffer(steps, _FLOATS),
            np.frombuffer(quality, np.uint8),
            None if positive is None else np.frombuffer(positive, _FLOATS),
            np.frombuffer(extremes, _FLOATS),
            flags or [],
        )
        grid[keys[series_id]].append(day)
    return grid
