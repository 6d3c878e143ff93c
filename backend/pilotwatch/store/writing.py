"""Writing readings: binary COPY, and a staged upsert where a batch meets readings that are already there."""

import struct
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from pilotwatch.formats.batch import SeriesReadings
from pilotwatch.store import layers, stale
from pilotwatch.store.database import Lock, array, driver, lock
from pilotwatch.store.reading import POSTGRES_EPOCH, extents
from pilotwatch.times import to_datetime

_COPY_HEADER = b"PGCOPY\n\xff\r\n\x00" + bytes(8)
_COPY_TRAILER = b"\xff\xff"
_ROW = struct.Struct(">hiiiiqid").pack  # without a unit; see `_binary_rows`

# The batch's whole span says nothing more, and lets TimescaleDB leave out other chunks as it plans.
_OVERLAPPING = """
SELECT place - 1
FROM unnest(%(ids)s::int[], %(firsts)s::bigint[], %(lasts)s::bigint[]) WITH ORDINALITY AS span(id, first, last, place),
LATERAL (
    SELECT FROM readings WHERE series_id = id AND time BETWEEN %(first)s AND %(last)s
        AND time >= to_timestamp(0) + first * interval '1 us' AND time <= to_timestamp(0) + last * interval '1 us'
    LIMIT 1
) AS found
"""

_STAGE = """
CREATE TEMP TABLE IF NOT EXISTS staged (series_id int, unit text, time timestamptz, value float8) ON COMMIT DELETE ROWS;
DELETE FROM staged
"""

# A reading without a stated unit is in its series' unit, so stating that unit changes nothing.
_MERGE = """
WITH differing AS MATERIALIZED (
    SELECT staged.*, old.value AS old_value, old.unit AS old_unit, declared.changed_by
    FROM staged
    JOIN unnest(%(ids)s::int[], %(units)s::text[], %(by)s::text[]) AS declared(id, unit, changed_by)
        ON declared.id = staged.series_id
    LEFT JOIN (
        SELECT * FROM readings WHERE series_id = ANY(%(ids)s) AND time BETWEEN %(first)s AND %(last)s
    ) AS old ON old.series_id = staged.series_id AND old.time = staged.time
    WHERE (old.value, coalesce(old.unit, declared.unit))
        IS DISTINCT FROM (staged.value, coalesce(staged.unit, declared.unit))
), logged AS (
    INSERT INTO corrections (series_id, time, old_value, old_unit, new_value, new_unit, changed_by)
    SELECT series_id, time, old_value, old_unit, value, unit, changed_by FROM differing WHERE old_value IS NOT NULL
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

_MOVE_LOG = "UPDATE corrections SET series_id = %(target)s WHERE series_id = %(source)s"
_MOVE = """
INSERT INTO readings (series_id, unit, time, value)
SELECT %(target)s, unit, time, value FROM readings WHERE series_id = %(source)s ON CONFLICT DO NOTHING
"""


@dataclass(slots=True)
class Part:
    series_id: int
    readings: SeriesReadings
    series_unit: str | None
    extent: stale.Change = field(init=False)

    def __post_init__(self) -> None:
        times = self.readings.times
        first, last = (times.item(),) * 2 if len(times) == 1 else (int(times.min()), int(times.max()))
        self.extent = stale.Change(self.series_id, first, last)


@dataclass
class Counts:
    stored: int = 0
    updated: int = 0
    unchanged: int = 0


class Write(NamedTuple):
    """One sender's parts, in which no series has a time twice."""

    site_id: int
    parts: Sequence[Part]
    changed_by: str
    counts: Counts


class Points(NamedTuple):
    """Readings without a stated unit, of which no series has a time twice."""

    site_id: int
    series_ids: Sequence[int]
    times: Sequence[int]
    values: Sequence[float]


_Owned = list[tuple[Write, Part]]


def write(
    connection: Connection,
    site_id: int,
    parts: Sequence[Part],
    changed_by: str,
    counts: Counts,
    *,
    keep_layers: bool = False,
) -> None:
    if parts:
        lock(connection, Lock.SERIES, (part.series_id for part in parts))
        write_locked(connection, [Write(site_id, parts, changed_by, counts)], keep_layers=keep_layers)


def write_locked(connection: Connection, writes: Sequence[Write], *, keep_layers: bool = False) -> None:
    """Store each as if after the one before, add to its counts, and record what became stale.

    No undo takes these readings away again. Only an import and its undoing `keep_layers`, and see to them themselves.
    """
    fresh, merges = _plan(connection, writes)
    changes: dict[int, list[stale.Change]] = defaultdict(list)
    if fresh:
        _copy(connection, "readings", _binary_rows([part for _, part in fresh]))
    for owner, part in fresh:
        owner.counts.stored += len(part.readings.times)
        changes[owner.site_id].append(part.extent)
    for merge in merges:
        if not keep_layers:
            layers.forget(connection, [(part.series_id, part.readings.times) for _, part in merge])
        for site_id, change in _merge(connection, merge):
            changes[site_id].append(change)
    if changes:
        stale.record_sites(connection, changes)


def write_if_new(connection: Connection, senders: Sequence[Points]) -> list[bool]:
    """Whether each was stored: only if it meets no reading, nor an earlier sender's. Their series must be locked."""
    if not senders:
        return []
    ids, times = [key for one in senders for key in one.series_ids], [time for one in senders for time in one.times]
    taken = {(ids[place], times[place]) for place in _overlapping(connection, ids, times, times)}
    are_new, rows, changes = [], [], defaultdict[int, list[stale.Extent]](list)
    for one in senders:
        places = set(zip(one.series_ids, one.times, strict=True))
        are_new.append(taken.isdisjoint(places))
        if are_new[-1]:
            taken |= places
            rows += [
                _ROW(4, 4, key, -1, 8, time - POSTGRES_EPOCH, 8, value)
                for key, time, value in zip(*one[1:], strict=True)
            ]
            changes[one.site_id] += zip(one.series_ids, one.times, one.times, strict=True)
    if rows:
        _copy(connection, "readings", rows)
        stale.record_sites(connection, changes)
    return are_new


def _plan(connection: Connection, writes: Sequence[Write]) -> tuple[_Owned, list[_Owned]]:
    """The parts that meet no reading, and turns for the others. In each turn a series has one sender."""
    spans = [part.extent for one in writes for part in one.parts]
    overlapping = occupied(connection, spans) if spans else set()
    fresh: _Owned = []
    merges: dict[int, _Owned] = defaultdict(list)
    turns: Counter[int] = Counter()
    earlier: dict[int, list[stale.Change]] = defaultdict(list)
    for one in writes:
        merged = set()
        for part in one.parts:
            series_id, first, last = part.extent
            if part.extent in overlapping or (
                series_id in earlier and any(span.first <= last and first <= span.last for span in earlier[series_id])
            ):
                merges[turns[series_id]].append((one, part))
                merged.add(series_id)
            else:
                fresh.append((one, part))
        turns.update(merged)
        for part in one.parts:
            earlier[part.series_id].append(part.extent)
    return fresh, [merges[turn] for turn in sorted(merges)]


def occupied(connection: Connection, spans: Sequence[stale.Change]) -> set[stale.Change]:
    """Those in which their series has a reading."""
    return {spans[place] for place in _overlapping(connection, *zip(*spans, strict=True))}


def _overlapping(connection: Connection, ids: Sequence[int], firsts: Sequence[int], lasts: Sequence[int]) -> list[int]:
    arguments = {
        "ids": array(ids),
        "firsts": (starts := array(firsts)),
        "lasts": starts if lasts is firsts else array(lasts),
    }
    arguments |= {"first": to_datetime(min(firsts)).isoformat(), "last": to_datetime(max(lasts)).isoformat()}
    return [place for (place,) in driver(connection).execute(_OVERLAPPING, arguments, prepare=False)]


def _merge(connection: Connection, owned: _Owned) -> list[tuple[int, stale.Change]]:
    """The changes, each with its site."""
    parts, owners = [part for _, part in owned], {part.series_id: owner for owner, part in owned}
    driver(connection).execute(_STAGE, prepare=False)
    _copy(connection, "staged", _binary_rows(parts))
    driver(connection).execute("ANALYZE staged")
    for owner, part in owned:
        owner.counts.unchanged += len(part.readings.times)
    arguments = {
        "ids": array(owners),
        "units": list({part.series_id: part.series_unit for part in parts}.values()),
        "by": [owner.changed_by for owner in owners.values()],
        "first": to_datetime(min(part.extent.first for part in parts)),
        "last": to_datetime(max(part.extent.last for part in parts)),
    }
    changes = []
    for series_id, written, updated, first, last in driver(connection).execute(_MERGE, arguments, prepare=False):
        site_id, _, _, counts = owners[series_id]
        counts.stored += written - updated
        counts.updated += updated
        counts.unchanged -= written
        changes.append((site_id, stale.Change(series_id, first, last)))
    return changes


def _copy(connection: Connection, table: str, rows: Iterable[bytes]) -> None:
    statement = f"COPY {table} (series_id, unit, time, value) FROM STDIN (FORMAT binary)"
    with driver(connection).cursor() as cursor, cursor.copy(statement.encode()) as copy:
        copy.write(b"".join([_COPY_HEADER, *rows, _COPY_TRAILER]))


def _binary_rows(parts: Sequence[Part]) -> Iterator[bytes]:
    """PostgreSQL's binary rows: the number of fields, then each field's length and bytes."""
    for part in parts:
        unit = part.readings.unit.encode() if part.readings.unit else b""
        head = struct.pack(">hiii", 4, 4, part.series_id, len(unit) or -1) + unit + struct.pack(">i", 8)
        if len(part.readings.times) == 1:  # a live gateway's usual share
            yield head + struct.pack(">qid", part.extent.first - POSTGRES_EPOCH, 8, part.readings.values.item())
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
    layers.move(connection, source, target)
    for statement in (_MOVE_LOG, _LOG_DISPLACED, _MOVE, "DELETE FROM readings WHERE series_id = %(source)s"):
        driver(connection).execute(statement.encode(), arguments)
    return extent
