"""The record of file imports: writing their batches so that they can be undone, and undoing them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection, func, insert, select, update

from pilotwatch.formats.batch import SeriesReadings
from pilotwatch.store import layers, removing, stale, writing
from pilotwatch.store.database import rows
from pilotwatch.store.layers import Held
from pilotwatch.store.tables import imports


@dataclass
class Undone:
    removed: int = 0
    restored: int = 0


def begin(connection: Connection, site_id: int, created_by: str, filename: str | None) -> int:
    counts = dict.fromkeys(("stored", "updated", "unchanged", "rejected"), 0)
    row: dict[str, Any] = {
        "site_id": site_id,
        "created_by": created_by,
        "filename": filename,
        "series": {},
        "is_whole": False,
        **counts,
    }
    return int(connection.execute(insert(imports).values(row).returning(imports.c.id)).scalar_one())


def note(connection: Connection, import_id: int, **facts: Any) -> bool:
    """False if it has been undone."""
    standing = (imports.c.id == import_id) & imports.c.undone_at.is_(None)
    return connection.execute(update(imports).where(standing).values(facts)).rowcount == 1


def of_site(connection: Connection, site_id: int, before: int | None, limit: int) -> list[dict[str, Any]]:
    """Newest first."""
    query = select(imports).where(imports.c.site_id == site_id, *[imports.c.id < before] if before else [])
    return rows(connection, query.order_by(imports.c.id.desc()).limit(limit))


def by_id(connection: Connection, site_id: int, import_id: int) -> dict[str, Any] | None:
    query = select(imports).where(imports.c.site_id == site_id, imports.c.id == import_id)
    return next(iter(rows(connection, query)), None)


def cover(connection: Connection, import_id: int, parts: Sequence[writing.Part]) -> None:
    """Record what the parts, whose series are locked, are about to be written over."""
    occupied = writing.occupied(connection, [part.extent for part in parts])
    sent = []
    for part in parts:
        times = np.sort(part.readings.times, kind="stable")
        before = layers.held(connection, part.series_id, times) if part.extent in occupied else None
        sent.append((part.series_id, times, before))
    layers.add(connection, import_id, sent)


def undo(connection: Connection, site_id: int, import_id: int, undone_by: str, *, only_count: bool) -> Undone:
    """Its series are locked. After `only_count`, the transaction must be rolled back."""
    undone, changes = Undone(), []
    for series_id, before in layers.lift(connection, import_id):
        added, replaced = before.times[~before.exists], before.where(before.exists)
        now = layers.held(connection, series_id, replaced.times)
        replaced = replaced.where((replaced.values != now.values) | (replaced.units != now.units))
        undone.removed += len(added)
        undone.restored += len(replaced.times)
        if only_count:
            continue
        if len(added):
            removing.readings_at(connection, series_id, added)
            changes.append(stale.Change(series_id, int(added[0]), int(added[-1])))
        _put_back(connection, site_id, series_id, replaced, f"{undone_by}, undoing import {import_id}")
    removing.record(connection, site_id, changes)
    note(connection, import_id, undone_by=undone_by, undone_at=func.now())
    return undone


def _put_back(connection: Connection, site_id: int, series_id: int, old: Held, changed_by: str) -> None:
    by_unit = {unit: old.where(old.units == unit) for unit in set(old.units.tolist())}
    parts = [
        writing.Part(series_id, SeriesReadings("", its.times, its.values, np.zeros_like(its.times), unit), None)
        for unit, its in by_unit.items()
    ]
    writing.write(connection, site_id, parts, changed_by, writing.Counts(), keep_layers=True)
