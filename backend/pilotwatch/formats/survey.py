"""A look at every column of a table, before the site has series for them."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, BinaryIO

import numpy as np

from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.tables import read_table
from pilotwatch.formats.unit_text import power_units
from pilotwatch.site.model import Site
from pilotwatch.site.series import Series
from pilotwatch.times import Floats, Instants, wall_clock

MOST_COLUMNS = 60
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
    understood: dict[str, Any] = field(default_factory=dict)
    left_out: int = 0
    has_ranges: bool = False  # each row gives both ends of its interval
    zone: str | None = None  # of the clock, if the table's times carry no offset
    title_unit: str | None = None
    is_excerpt: bool = False  # the first time says nothing about where the data begins


def local_clock(instants: Instants, timezone: str) -> Instants:
    return wall_clock(instants, timezone).as_unit("us").to_numpy().astype(np.int64)


def is_nameless(column: str) -> bool:
    return re.fullmatch(r"column \d+", column) is not None


def survey(file: BinaryIO, site: Site, options: ReadOptions) -> Survey:
    """Whatever would refuse the file on import refuses it here."""
    understood = dict(next(read_table(file, site, options)).understood)
    described: dict[str, dict[str, Any]] = {}
    for column in understood.pop("columns"):
        described.setdefault(column["name"], column)
    # Columns without a series go first, so that a very wide table can be assigned in several rounds.
    names = sorted(described, key=lambda name: described[name]["series"] is not None)[:MOST_COLUMNS]
    if not names:
        return Survey([], understood)
    keys = {f"\u2063{place}": name for place, name in enumerate(names)}  # no header has such a name
    zone = None if understood["timezone"] == "in the times" else understood["timezone"]
    # Read as UTC, a local time stays as it was written, also around a clock change.
    as_written = replace(options, timezone="UTC") if zone else options

    parts: dict[str, list[tuple[Instants, Floats]]] = {key: [] for key in keys}
    counts, room, first_start = dict.fromkeys(keys, 0), _KEPT_READINGS // len(keys), None
    for batch in read_table(file, _trial(site, keys, "start"), as_written):
        if first_start is None:
            first_start = [part.times[:1].tolist() for part in batch.readings]
            understood["decimal"] = batch.understood["decimal"]
        for part in batch.readings:
            if counts[part.series] < room:
                parts[part.series].append((part.times[:room], part.values[:room]))
            counts[part.series] += len(part.times)
    ends = next(read_table(file, _trial(site, keys, "end"), as_written))

    columns = []
    for key, name in keys.items():
        if counts[key]:
            times, values = (np.concatenate(both) for both in zip(*parts[key], strict=True))
            order = np.argsort(times, kind="stable")
            clock = times[order] if zone else local_clock(times[order], site.timezone)
            unit, series = described[name]["unit"], described[name]["series"]
            columns.append(Observed(name, unit, clock, values[order], series, len(times) == counts[key]))
    has_ranges = first_start != [part.times[:1].tolist() for part in ends.readings]
    title_unit = None if any(column.unit for column in columns) else _unit_at_top(file)
    return Survey(columns, understood, len(described) - len(names), has_ranges, zone, title_unit)


def _trial(site: Site, keys: dict[str, str], stamp: str) -> Site:
    """A site that takes every column."""
    series = {key: Series.model_construct(aliases=[name], stamp=stamp) for key, name in keys.items()}  # type: ignore[arg-type]
    return Site.model_construct(id=site.id, timezone=site.timezone, series=series)


def _unit_at_top(file: BinaryIO) -> str | None:
    file.seek(0)
    head = file.read(2048)
    is_workbook = head.startswith((b"PK", b"\xd0\xcf"))
    found = set() if is_workbook else power_units(head.replace(b"\x00", b"").decode("latin-1"))
    return found.pop() if len(found) == 1 else None
