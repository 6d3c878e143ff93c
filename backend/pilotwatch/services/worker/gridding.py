"""Bringing a site's stored grid in line with its readings."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from pilotwatch.grid.bounds import Bounds, Extents
from pilotwatch.grid.builder import GridBuilder, series_to_rebuild
from pilotwatch.grid.days import NO_DAYS, Grid, differing, joined
from pilotwatch.grid.meter import Readings
from pilotwatch.site.model import Site
from pilotwatch.store import grid, reading
from pilotwatch.store.stale import Change


class Before(NamedTuple):
    """What the stored grid follows."""

    site: Site
    bounds: Bounds


class Update(NamedTuple):
    bounds: Bounds
    extents: Extents
    changed: Mapping[str, Sequence[tuple[int, int]]]  # the readings that were written, by series
    first_day: int | None  # the earliest that came out differently, if any did


def _builder(connection: Connection, site: Site, ids: Mapping[str, int]) -> tuple[GridBuilder, Extents]:
    keys = {ids[key]: key for key in site.series}
    extents = {keys[series_id]: extent for series_id, extent in reading.extents(connection, keys).items()}

    def load(key: str, first: int, last: int, extra: int) -> dict[str | None, Readings]:
        return reading.around(connection, ids[key], first, last, extra)

    return GridBuilder(site, load, Bounds.of(site, extents, load)), extents


def built(connection: Connection, site: Site, ids: Mapping[str, int]) -> Grid:
    """The whole grid, from the readings. The stored one is neither read nor changed."""
    builder, extents = _builder(connection, site, ids)
    spans = builder.touched_days({key: [extent] for key, extent in extents.items()})
    return {key: joined(days for span in spans.get(key, ()) for days in builder.days(key, span)) for key in site.series}


def update(
    connection: Connection, site: Site, ids: Mapping[str, int], changes: Sequence[Change], before: Before | None
) -> Update:
    keys = {series_id: key for key, series_id in ids.items()}
    builder, extents = _builder(connection, site, ids)
    changed: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for series_id, first, last in changes:
        if series_id in keys:
            changed[keys[series_id]].append((first, last))
    ranges = defaultdict(list, builder.moved_since(before.bounds, extents) if before else {})
    for key, written in changed.items():
        ranges[key] += written
    rebuilt = series_to_rebuild(before.site if before else None, site)
    grid.clear(connection, [ids[key] for key in rebuilt])
    for key in rebuilt:
        for source in set(site.inputs_of(key)) & extents.keys():
            ranges[source].append(extents[source])

    altered = []
    for key, spans in builder.touched_days(ranges).items():
        for part in (part for span in spans for part in builder.stretches(key, span)):
            old = NO_DAYS if key in rebuilt else grid.load(connection, {key: ids[key]}, part)[key]
            new = builder.stretch(key, part)
            if len(numbers := differing(old, new)):
                grid.replace(connection, ids[key], numbers, new)
                altered.append(int(numbers[0]))
    return Update(builder.bounds, extents, changed, min(altered, default=None))
