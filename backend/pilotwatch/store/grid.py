"""The grid: one row per series and UTC day."""

import json
from collections.abc import Mapping, Sequence
from datetime import date, timedelta

import numpy as np
from sqlalchemy import Connection

from pilotwatch.grid.days import NO_DAYS, Days
from pilotwatch.store.database import array, driver
from pilotwatch.times import Floats, Instants

_DAY_ZERO = date(1970, 1, 1)
_FLOATS = np.dtype("<f8")
EVERY_DAY = range(-1000, 100_000)

# Each series comes as one row: a Python object for each day would take most of the time. The aggregates of one
# query all see the days in the same order, whichever that is.
_LOAD = """
SELECT id, days.* FROM unnest(%s::int[]) AS id, LATERAL (
    SELECT string_agg(int4send(day - DATE '1970-01-01'), ''), string_agg(steps, ''), string_agg(quality, ''),
        string_agg(positive, ''), string_agg(extremes, ''),
        json_object_agg(day - DATE '1970-01-01', flags) FILTER (WHERE flags IS NOT NULL)
    FROM grid_days WHERE series_id = id AND day >= %s AND day < %s HAVING count(*) > 0
) AS days
"""
_DELETE = "DELETE FROM grid_days WHERE series_id = %s AND day = ANY(%s::date[])"
_COPY = "COPY grid_days (series_id, day, steps, quality, positive, extremes, flags) FROM STDIN (FORMAT binary)"


def _date(number: int) -> date:
    return _DAY_ZERO + timedelta(days=number)


def clear(connection: Connection, series_ids: Sequence[int]) -> None:
    if series_ids:
        driver(connection).execute("DELETE FROM grid_days WHERE series_id = ANY(%s::int[])", [array(series_ids)])


def replace(connection: Connection, series_id: int, numbers: Instants, days: Days) -> None:
    """The days with these numbers become as in `days`, which may lack some."""
    driver(connection).execute(_DELETE, [series_id, list(map(_date, numbers.tolist()))])
    days = days.rows(np.isin(days.numbers, numbers))
    values, extremes = days.values.astype(_FLOATS), days.extremes.astype(_FLOATS)
    with driver(connection).cursor() as cursor, cursor.copy(_COPY) as copy:
        copy.set_types(["int4", "date", "bytea", "bytea", "bytea", "bytea", "text"])
        for row, number in enumerate(days.numbers.tolist()):
            positive = None if days.parts is None else days.parts[row].astype(_FLOATS).tobytes()
            flags = json.dumps(days.flags[number]) if number in days.flags else None
            steps, quality = values[row].tobytes(), days.quality[row].tobytes()
            copy.write_row((series_id, _date(number), steps, quality, positive, extremes[row].tobytes(), flags))


def load(connection: Connection, series_ids: Mapping[str, int], span: range = EVERY_DAY) -> dict[str, Days]:
    keys = {series_id: key for key, series_id in series_ids.items()}
    grid = dict.fromkeys(series_ids, NO_DAYS)
    with driver(connection).cursor(binary=True) as cursor:
        rows = cursor.stream(_LOAD, [list(keys), _date(span.start), _date(span.stop)])
        for series_id, packed, steps, quality, positive, extremes, flags in rows:
            numbers = np.frombuffer(packed, ">i4").astype(np.int64)
            order = np.argsort(numbers)
            grid[keys[series_id]] = Days(
                numbers[order],
                _table(steps, len(numbers))[order],
                np.frombuffer(quality, np.uint8).reshape(len(numbers), -1)[order],
                None if positive is None else _table(positive, len(numbers))[order],
                _table(extremes, len(numbers))[order],
                dict(sorted((int(number), found) for number, found in (flags or {}).items())),
            )
    return grid


def _table(packed: bytes, rows: int) -> Floats:
    return np.frombuffer(packed, _FLOATS).reshape(rows, -1)
