"""A long table whose series are named by several columns together, as an M-Bus logger's are, gets one of names."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import pandas as pd
import pyarrow.compute as pc

from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import Chunk, Table
from pilotwatch.formats.tables.layout.columns import Column
from pilotwatch.formats.tables.layout.moments import TimeColumns
from pilotwatch.formats.tables.layout.shapes import MOST_NAMES, may_hold_names
from pilotwatch.formats.time_text import DateOrder

_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy")


def join_names(table: Table, columns: list[Column], times: TimeColumns, is_known: Callable[[str], bool]) -> Table:
    """The table itself if one column tells its series apart, or the site knows them by one that mixes no meters."""
    free = [column for column in columns if column not in times.columns]
    parts = [column for column in free if _is_named_a_part(column, table)][:10]
    parts = sorted(parts + _also_needed(table, free, parts, times), key=lambda column: column.index)
    if not parts or (len(parts) == 1 and may_hold_names(parts[0])):
        return table
    found = _combinations(table, parts, times)
    alone = [part for part in parts if found[part.index].nunique() == len(found)]
    if not 1 < len(found) <= MOST_NAMES:
        return table
    if not any(is_known(" ".join(filter(None, name))) for name in found[[part.index for part in parts]].to_numpy()):
        known = [part for part in parts if any(map(is_known, found[part.index].unique()))]
        if any(not _mixes_meters(found, part, parts) for part in known) or any(
            _says_enough(one, parts) for one in alone
        ):
            return table
    kept = [index for index in range(len(table.headers)) if index not in {p.index for p in parts if not p.holds_units}]

    def read() -> Iterator[Chunk]:
        for chunk in table.chunks():
            names = pc.binary_join_element_wise(*(chunk.column(part.index) for part in parts), " ")
            names = pc.utf8_trim_whitespace(pc.replace_substring_regex(names, "  +", " "))
            yield Chunk(chunk.lines, [*(chunk.columns[index] for index in kept), names], chunk.faults)

    header = [*[""] * (len(table.headers[0]) - 1), " + ".join(part.name for part in parts)]
    headers = [table.headers[index] or [""] for index in kept]
    return replace(table, headers=[*headers, header], read=read, name_column=len(kept))


def _says_enough(column: Column, parts: list[Column]) -> bool:
    """A record's bare number doesn't, where a description stands beside it."""
    return may_hold_names(column) and (column.holds == "text" or all(part.holds != "text" for part in parts))


def _is_named_a_part(column: Column, table: Table) -> bool:
    if not column.words & (words.NAME | words.DEVICE | words.RECORD) or column.unit or column.holds_units:
        return False
    if column.holds == "text":
        return not column.words & {"status", "quality", "state", "value"}
    # A meter's reading is a whole number too, but one of many.
    is_label = column.words <= words.NAME | words.DEVICE | words.RECORD | words.CODE | {"data", "bus", "mbus"}
    is_repeated = 2 * len(pc.unique(table.first.columns[column.index])) <= len(table.first)
    return column.is_whole and is_label and is_repeated and not column.words & words.VALUE and _has_value(table)


def _has_value(table: Table) -> bool:
    """In a wide table, "meter 1" is a column of values. A long one says which column has them."""
    return any(words.words(header) & (words.VALUE | {"stand", "zahlerstand"}) for header in table.headers)


def _also_needed(table: Table, free: list[Column], parts: list[Column], times: TimeColumns) -> list[Column]:
    """The other columns of text or ids that tell rows with one time and name apart, most telling first."""
    others = [c for c in free if c not in parts and (c.holds_units or may_hold_names(c))][:20]
    if not others:
        return []
    chunk = next(table.first.pieces(50_000))
    rows = pd.DataFrame({c.index: chunk.columns[c.index].to_pandas() for c in [*times.columns, *parts, *others]})
    keys = [column.index for column in (*times.columns, *parts)]
    needed: list[Column] = []
    while (count := len(rows.drop_duplicates(keys))) < 0.9 * len(rows):
        gains = [len(rows.drop_duplicates([*keys, column.index])) for column in others]
        if max(gains) < max(1.1 * count, count + 2):
            break
        needed.append(others[gains.index(max(gains))])
        keys.append(needed[-1].index)
    return needed if parts or not all(column.holds_units for column in needed) else []


def _combinations(table: Table, parts: list[Column], times: TimeColumns) -> pd.DataFrame:
    """Each one in the whole file, with its first and last time."""
    keys, found = [part.index for part in parts], pd.DataFrame()
    for chunk in table.chunks():
        stamps = max((times.start.read(chunk, order) for order in _ORDERS), key=lambda one: one.valid.sum())
        rows = pd.DataFrame({index: chunk.column(index).to_pandas() for index in keys})
        rows = rows.assign(first=stamps.micros, last=stamps.micros)[stamps.valid]
        found = pd.concat([found, rows]).groupby(keys, as_index=False).agg({"first": "min", "last": "max"})
        if len(found) > MOST_NAMES:
            break
    return found


def _mixes_meters(found: pd.DataFrame, name: Column, parts: list[Column]) -> bool:
    """Whether one of its names belongs to several devices at a time. One that follows another is a replacement."""
    devices = [part.index for part in parts if part.words & words.DEVICE and part is not name]
    spans = found.groupby([name.index, *devices]).agg({"first": "min", "last": "max"}).sort_values("first")
    return bool((spans["first"] < spans.groupby(level=0)["last"].shift()).any())
