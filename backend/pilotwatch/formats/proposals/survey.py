"""A look at every column of a table, before the site has series for them."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import BinaryIO

import numpy as np

from pilotwatch import limits
from pilotwatch.formats.batch import ReadOptions, SeriesReadings, Understood
from pilotwatch.formats.tables import find_layout, read_layout
from pilotwatch.formats.tables.times import settle_times
from pilotwatch.formats.unit_text import power_units
from pilotwatch.formats.zones import Zone
from pilotwatch.site.model import Site
from pilotwatch.site.series import Series
from pilotwatch.times import HOUR, Floats, Instants, to_instant, wall_clock

MOST_COLUMNS = 60
_LATEST = to_instant(limits.LATEST_TIME)
_KEPT_READINGS = 4_000_000


@dataclass(frozen=True)
class Observed:
    """A column, or a name that a gateway sends."""

    name: str
    unit: str | None
    clock: Instants  # what the local clock showed, rising
    values: Floats
    series: str | None = None  # the one that it already belongs to
    is_whole: bool = True  # False if only its first readings were kept


@dataclass(frozen=True)
class Survey:
    columns: list[Observed]
    understood: Understood = field(default_factory=Understood)
    left_out: int = 0
    has_ranges: bool = False  # each row gives both ends of its interval
    zone: Zone | None = None  # of the clock, if the table's times carry no offset
    title_unit: str | None = None
    is_excerpt: bool = False  # the first time says nothing about where the data begins

    @property
    def skipped_hours(self) -> Instants:
        """Where the hours that the clock skips in spring begin, on the clock."""
        return self.zone.low[self.zone.after - self.zone.before == HOUR] if self.zone else np.arange(0)


def local_clock(instants: Instants, timezone: str) -> Instants:
    return wall_clock(instants, timezone).as_unit("us").to_numpy().astype(np.int64)


def survey(file: BinaryIO, site: Site, options: ReadOptions) -> Survey:
    """Whatever would refuse the file on import refuses it here."""
    layout = find_layout(file, site, options)
    table, understood = layout.table, next(read_layout(layout, site, options)).understood
    candidates = list(zip(layout.readable, understood.pop("columns"), strict=True))
    seen = {column["name"]: column for _, column in reversed(candidates)}
    # Columns without a series go first, so that a very wide table can be assigned in several rounds.
    names = sorted(dict.fromkeys(one["name"] for _, one in candidates), key=lambda name: bool(seen[name]["series"]))
    parts: dict[str, list[SeriesReadings]] = {name: [] for name in names[:MOST_COLUMNS]}
    row_times = settle_times(table, layout.blocks[0][1], [], site, options)
    zone = row_times.zone if row_times.are_local(table.sample) else None

    # Each column is read as a series of its own name. As UTC, a local time stays as written, also at a clock change.
    shape = replace(
        layout.shape, pairs=[(one, column["name"]) for one, column in candidates if column["name"] in parts]
    )
    trial = Site.model_construct(id=site.id, timezone=site.timezone, series=dict.fromkeys(parts, Series()))
    counts, room = Counter[str](), _KEPT_READINGS // max(len(parts), 1)
    for batch in read_layout(
        replace(layout, shape=shape), trial, replace(options, timezone="UTC") if zone else options
    ):
        understood["decimal"] = batch.understood.get("decimal", understood["decimal"])
        for read in batch.readings:
            # What the import would reject says nothing about the column.
            part = read.take((np.abs(read.values) <= limits.LARGEST_VALUE) & (read.times >= 0) & (read.times < _LATEST))
            if counts[part.series] < room:
                parts[part.series].append(part.take(np.arange(min(room, len(part.times)))))
            counts[part.series] += len(part.times)

    columns = []
    for name in (name for name in parts if counts[name]):
        unit = max(parts[name], key=lambda part: len(part.times)).unit
        alike = [part for part in parts[name] if part.unit == unit]
        times, values = np.concatenate([part.times for part in alike]), np.concatenate([part.values for part in alike])
        order = np.argsort(times, kind="stable")
        clock, is_whole = times[order] if zone else local_clock(times[order], site.timezone), len(times) == counts[name]
        columns.append(Observed(name, unit, clock, values[order], seen[name]["series"], is_whole))
    has_ranges = bool(row_times.columns.end or (row_times.periods and row_times.periods.first))
    mentioned = power_units(" ".join([*table.titles, *map(" ".join, table.headers)]))
    title_unit = mentioned.pop() if len(mentioned) == 1 and not any(column.unit for column in columns) else None
    return Survey(columns, understood, len(names) - len(parts), has_ranges, zone, title_unit)
