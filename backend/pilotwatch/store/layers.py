"""What undoing an import needs: the times that it sent, and what stood at each before. One row per series and batch.

At one time, the layers of several imports lie on top of each other, and the stored reading is that of the top one. A
post can't be undone, so nothing below it is ever needed again: it cuts its times out of the layers, as a deletion does.
Whoever calls this module holds the series' lock.
"""

import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, tuple_, update

from pilotwatch.store.database import array, driver
from pilotwatch.store.reading import POSTGRES_EPOCH
from pilotwatch.store.tables import layers
from pilotwatch.times import Floats, Instants, Mask, to_datetime

_ORDER = (layers.c.depth, layers.c.id)  # from the bottom up. The depth is 0, except below a series that took an alias
_MET = """
SELECT layers.id FROM unnest(%s::int[], %s::bigint[], %s::bigint[]) AS span(id, first, last)
JOIN layers ON series_id = span.id AND layers.last >= span.first AND layers.first <= span.last
"""
_PACKED = "SELECT unit, string_agg(timestamptz_send(time) || float8send(value), '') FROM ({}) AS found GROUP BY unit"
_STORED = _PACKED.format(
    "SELECT * FROM readings WHERE series_id = %s AND time BETWEEN %s AND %s ORDER BY time LIMIT %s"
)
_DISPLACED = _PACKED.format(
    "SELECT * FROM readings WHERE time IN (SELECT time FROM readings WHERE series_id = %s) AND series_id = %s"
)
_AT_ONCE = 500_000


@dataclass(frozen=True)
class Held:
    """What a series holds at some times, which rise. NaN where it has no reading."""

    times: Instants
    values: Floats
    units: NDArray[np.object_]

    @classmethod
    def nothing(cls, times: Instants) -> Self:
        return cls(times, np.full(len(times), np.nan), np.full(len(times), None))

    @property
    def exists(self) -> Mask:
        return ~np.isnan(self.values)

    def where(self, which: Mask) -> Self:
        return replace(self, times=self.times[which], values=self.values[which], units=self.units[which])

    def without(self, times: Instants) -> Self:
        return self.where(~np.isin(self.times, times))

    def take_from(self, other: "Held") -> None:
        """At the times that both have."""
        _, here, there = np.intersect1d(self.times, other.times, assume_unique=True, return_indices=True)
        self.values[here], self.units[here] = other.values[there], other.units[there]


def _as_held(by_unit: Iterable[tuple[str | None, bytes]]) -> Held:
    packed = dict(by_unit)
    pairs = np.frombuffer(b"".join(packed.values()), dtype=[("time", ">i8"), ("value", ">f8")])
    units = np.repeat(np.array(list(packed), dtype=object), [len(its) // pairs.itemsize for its in packed.values()])
    order = np.argsort(pairs["time"], kind="stable")
    return Held(pairs["time"][order] + POSTGRES_EPOCH, pairs["value"][order].astype(np.float64), units[order])


def held(connection: Connection, series_id: int, times: Instants) -> Held:
    """A stretch at a time, since a few times may span very many readings."""
    found, left = Held.nothing(times), times
    while len(left):
        arguments = [series_id, to_datetime(left[0]), to_datetime(left[-1]), _AT_ONCE]
        stored = _as_held(driver(connection).execute(_STORED, arguments, binary=True, prepare=False))
        found.take_from(stored)
        left = left[left > stored.times[-1]] if len(stored.times) == _AT_ONCE else left[:0]
    return found


def _runs(items: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.int64]]:
    starts = np.flatnonzero(np.concatenate([[True], items[1:] != items[:-1]]))
    return items[starts], np.diff(starts, append=len(items))


def _packed(times: Instants, before: Held | None) -> dict[str, Any]:
    """Regular times take a few bytes, however many they are."""
    steps = np.array(_runs(np.diff(times, prepend=0)), dtype="<i8")
    row = {"first": int(times[0]), "last": int(times[-1]), "times": zlib.compress(steps.tobytes(), 1)}
    if before is None or not before.exists.any():
        return row | {"old_values": None, "old_units": None}
    units = [part.tolist() for part in _runs(before.units)]
    return row | {"old_values": before.values.astype("<f8").tobytes(), "old_units": units}


def _load(connection: Connection, layer_id: int) -> Held:
    query = "SELECT times, old_values, old_units FROM layers WHERE id = %s"
    ((steps, values, units),) = driver(connection).execute(query, [layer_id], binary=True)
    step, count = np.frombuffer(zlib.decompress(steps), "<i8").reshape(2, -1)
    times = np.cumsum(np.repeat(step, count))
    if values is None:
        return Held.nothing(times)
    return Held(times, np.frombuffer(values, "<f8").copy(), np.repeat(np.array(units[0], dtype=object), units[1]))


def _save(connection: Connection, layer_id: int, before: Held) -> None:
    if len(before.times):
        connection.execute(update(layers).where(layers.c.id == layer_id).values(_packed(before.times, before)))
    else:
        connection.execute(delete(layers).where(layers.c.id == layer_id))


def _each(connection: Connection, *wanted: ColumnElement[bool]) -> Iterator[tuple[Any, Held]]:
    """From the bottom up. Each is loaded only when its turn comes."""
    query = select(*layers.c["id", "series_id", "depth"]).where(*wanted).order_by(*_ORDER)
    for row in connection.execute(query).all():
        yield row, _load(connection, row.id)


def _meets(series_id: int, first: int, last: int) -> ColumnElement[bool]:
    return (layers.c.series_id == series_id) & (layers.c.last >= int(first)) & (layers.c.first <= int(last))


def add(connection: Connection, import_id: int, sent: Sequence[tuple[int, Instants, Held | None]]) -> None:
    """Each series' id, its rising times, and what stood at them, if anything did."""
    rows = [{"import_id": import_id, "series_id": its} | _packed(times, before) for its, times, before in sent]
    connection.execute(insert(layers), rows)


def series_of(connection: Connection, import_id: int) -> list[int]:
    return list(connection.scalars(select(layers.c.series_id).where(layers.c.import_id == import_id).distinct()))


def lift(connection: Connection, import_id: int) -> Iterator[tuple[int, Held]]:
    """Take an import's layers out. Gives each series' id with what is to stand again where the import was on top.

    Where another lies above it, that one now has below it what this one had.
    """
    for row, before in _each(connection, layers.c.import_id == import_id):
        is_above = tuple_(*_ORDER) > (row.depth, row.id)
        for upper, its_before in _each(connection, _meets(row.series_id, *before.times[[0, -1]]), is_above):
            uncovered = before.without(its_before.times)
            if len(uncovered.times) < len(before.times):
                its_before.take_from(before)
                _save(connection, upper.id, its_before)
            before = uncovered
            if not len(before.times):
                break
        else:
            yield row.series_id, before
    connection.execute(delete(layers).where(layers.c.import_id == import_id))


def forget(connection: Connection, written: Sequence[tuple[int, Instants]]) -> None:
    """These times of these series no longer belong to any import."""
    spans = [(series_id, times.min(), times.max()) for series_id, times in written]
    met = driver(connection).execute(_MET, [array(column) for column in zip(*spans, strict=True)]).fetchall()
    for row, before in _each(connection, layers.c.id.in_({layer_id for (layer_id,) in met})) if met else ():
        left = before.without(np.concatenate([times for series_id, times in written if series_id == row.series_id]))
        if len(left.times) < len(before.times):
            _save(connection, row.id, left)


def forget_window(connection: Connection, series_ids: Collection[int], start: int, end: int) -> None:
    of_series = layers.c.series_id.in_(series_ids)
    connection.execute(delete(layers).where(of_series, layers.c.first >= start, layers.c.last < end))
    for row, before in _each(connection, of_series, layers.c.last >= start, layers.c.first < end):
        _save(connection, row.id, before.where((before.times < start) | (before.times >= end)))


def move(connection: Connection, source: int, target: int) -> None:
    """Before one series' readings move to another: its layers go below the other's.

    Where both have a reading, the source's comes back if the imports that gave the target one are undone.
    """
    if connection.scalar(select(layers.c.id).where(layers.c.series_id.in_([source, target])).limit(1)) is None:
        return
    displaced = _as_held(driver(connection).execute(_DISPLACED, [target, source], binary=True))
    for row, before in _each(connection, _meets(target, *displaced.times[[0, -1]])) if len(displaced.times) else ():
        beneath = displaced.where(np.isin(displaced.times, before.times[~before.exists]))
        if len(beneath.times):
            before.take_from(beneath)
            _save(connection, row.id, before)
            displaced = displaced.without(beneath.times)
    if len(displaced.times):
        forget(connection, [(source, displaced.times)])
    lowest = select(func.coalesce(func.min(layers.c.depth), 0)).where(layers.c.series_id == target).scalar_subquery()
    moved = {"series_id": target, "depth": layers.c.depth + lowest - 1}
    connection.execute(update(layers).where(layers.c.series_id == source).values(moved))
