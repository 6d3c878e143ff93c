"""Writing readings: binary COPY, and a staged upsert where a batch meets readings that are already there."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sqlalchemy import Connection

from pilotwatch.formats.batch import SeriesReadings
from pilotwatch.store import stale
from pilotwatch.store.database import Lock, array, driver, lock
from pilotwatch.store.reading import POSTGRES_EPOCH, extents
from pilotwatch.times import to_datetime

_COPY_HEADER = b"PGCOPY\n\xff\r\n\x00" + bytes(8)
_COPY_TRAILER = b"\xff\xff"

# The batch's whole span says nothing more, and lets TimescaleDB leave out other chunks as it plans.
_OVERLAPPING = """
SELECT id FROM unnest(%(ids)s::int[], %(firsts)s::bigint[], %(lasts)s::bigint[]) AS span(id, first, last), LATERAL (
    SELECT FROM readings WHERE series_id = id AND time BETWEEN %(first)s AND %(last)s
        AND time >= to_timestamp(0) + first * interval '1 us' AND time <= to_timestamp(0) + last * interval '1 us'
    LIMIT 1
) AS found
"""

_STAGE = """
CREATE TEMP TABLE IF NOT EXISTS staged (series_id int, unit text, time timestamptz, value float8) ON COMMIT DELETE ROWS
"""

# A reading without a stated unit is in its series' unit, so stating that unit changes nothing.
_MERGE = """
WITH differing AS MATERIALIZED (
    SELECT staged.*, old.value AS old_value, old.unit AS old_unit
    FROM staged
    JOIN unnest(%(ids)s::int[], %(units)s::text[]) AS declared(id, unit) ON declared.id = staged.series_id
    LEFT JOIN (
        SELECT * FROM readings WHERE series_id = ANY(%(ids)s) AND time BETWEEN %(first)s AND %(last)s
    ) AS old ON old.series_id = staged.series_id AND old.time = staged.time
    WHERE (old.value, coalesce(old.unit, declared.unit))
        IS DISTINCT FROM (staged.value, coalesce(staged.unit, declared.unit))
), logged AS (
    INSERT INTO corrections (series_id, time, old_value, old_unit, new_value, new_unit, changed_by)
    SELECT series_id, time, old_value, old_unit, value, unit, %(by)s FROM differing WHERE old_value IS NOT NULL
), written AS (
    INSERT INTO readings (series_id, unit, time, value) SELECT series_id, unit, time, value FROM differing
    ON CONFLICT (series_id, time) DO UPDATE SET value = excluded.value, unit = excluded.unit
)
SELECT series_id, count(*), count(old_value),
    (extract(epoch FROM min(time)) * 1000000)::bigint, (extract(epoch FROM max(time)) * 1000000)::bigint
FROM differing GROUP BY series_id
"""

_LOG_DISPLACED = """
INSERT INTO corrections (series_id, time, old_value, old_unit, new_value, new_unit, changed_by)
SELECT kept.series_id, kept.time, moved.value, moved.unit, kept.value, kept.unit, %(by)s
FROM readings AS moved JOIN readings AS kept ON kept.series_id = %(target)s AND kept.time = moved.time
WHERE moved.series_id = %(source)s AND (moved.value, moved.unit) IS DISTINCT FROM (kept.value, kept.unit)
"""

_MOVE = """
INSERT INTO readings (series_id, unit, time, value)
SELECT %(target)s, unit, time, value FROM readings WHERE series_id = %(source)s ON CONFLICT DO NOTHING
"""


@dataclass(frozen=True)
class Part:
    series_id: int
    readings: SeriesReadings
    series_unit: str | None

    @cached_property
    def extent(self) -> stale.Change:
        return stale.Change(self.series_id, int(self.readings.times.min()), int(self.readings.times.max()))


@dataclass
class Counts:
    stored: int = 0
    updated: int = 0
    unchanged: int = 0


def write(connection: Connection, site_id: int, parts: Sequence[Part], changed_by: str, counts: Counts) -> None:
    """Store the parts, in which no series has a time twice, add them to the counts, and record what became stale."""
    if not parts:
        return
    lock(connection, Lock.SERIES, (part.series_id for part in parts))
    overlapping = _overlapping(connection, [part.extent for part in parts])
    fresh = [part for part in parts if part.series_id not in overlapping]
    changes = [part.extent for part in fresh]
    if fresh:
        _copy(connection, "readings", fresh)
        counts.stored += sum(len(part.readings.times) for part in fresh)
    if overlapping:
        changes += _merge(connection, [part for part in parts if part.series_id in overlapping], changed_by, counts)
    if changes:
        stale.record(connection, site_id, changes)


def _overlapping(connection: Connection, spans: Sequence[stale.Change]) -> set[int]:
    """The series that have a reading within their own span."""
    ids, firsts, lasts = zip(*spans, strict=True)
    arguments = {"ids": array(ids), "firsts": array(firsts), "lasts": array(lasts)}
    arguments |= {"first": to_datetime(min(firsts)).isoformat(), "last": to_datetime(max(lasts)).isoformat()}
    return {series_id for (series_id,) in driver(connection).execute(_OVERLAPPING, arguments, prepare=False)}


def _merge(connection: Connection, parts: Sequence[Part], changed_by: str, counts: Counts) -> list[stale.Change]:
    driver(connection).execute(_STAGE)
    _copy(connection, "staged", parts)
    counts.unchanged += sum(len(part.readings.times) for part in parts)
    driver(connection).execute("ANALYZE staged")
    units = {part.series_id: part.series_unit for part in parts}
    arguments = {
        "ids": list(units),
        "units": list(units.values()),
        "first": to_datetime(min(part.extent.first for part in parts)),
        "last": to_datetime(max(part.extent.last for part in parts)),
        "by": changed_by,
    }
    changes = []
    for series_id, written, updated, first, last in driver(connection).execute(_MERGE, arguments, prepare=False):
        counts.stored += written - updated
        counts.updated += updated
        counts.unchanged -= written
        changes.append(stale.Change(series_id, first, last))
    return changes


def _copy(connection: Connection, table: str, parts: Sequence[Part]) -> None:
    statement = f"COPY {table} (series_id, unit, time, value) FROM STDIN (FORMAT binary)"
    with driver(connection).cursor() as cursor, cursor.copy(statement.encode()) as copy:
        copy.write(b"".join([_COPY_HEADER, *_binary_rows(parts), _COPY_TRAILER]))


def _binary_rows(parts: Sequence[Part]) -> Iterator[bytes]:
    """PostgreSQL's binary rows: the number of fields, then each field's length and bytes."""
    for part in parts:
        unit = part.readings.unit.encode() if part.readings.unit else b""
        head = struct.pack(">hiii", 4, 4, part.series_id, len(unit) or -1) + unit + struct.pack(">i", 8)
        if len(part.readings.times) == 1:  # a live gateway's usual share
            yield head + struct.pack(">qid", part.readings.times[0] - POSTGRES_EPOCH, 8, part.readings.values[0])
            continue
        layout = [("head", f"V{len(head)}"), ("time", ">i8"), ("length", ">i4"), ("value", ">f8")]
        rows = np.empty(len(part.readings.times), dtype=layout)
        rows["head"], rows["length"] = np.void(head), 8
        rows["time"], rows["value"] = part.readings.times - POSTGRES_EPOCH, part.readings.values
        yield rows.tobytes()


def move(connection: Connection, source: int, target: int, changed_by: str) -> tuple[int, int] | None:
    """Give one series' readings to another, and return their extent.

    Where both have a reading, the target's stays and the other is logged as corrected.
    """
    if not extents(connection, [source]):
        return None
    lock(connection, Lock.SERIES, [source, target])
    extent = extents(connection, [source]).get(source)
    arguments = {"source": source, "target": target, "by": changed_by}
    for statement in (_LOG_DISPLACED, _MOVE, "DELETE FROM readings WHERE series_id = %(source)s"):
        driver(connection).execute(statement.encode(), arguments)
    return extent
