"""Finds a worksheet's table in a file, and the reference load, the flexible load and the cost among its columns."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import BinaryIO

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import ReadOptions, quoted
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import Row, Source, Table, extent
from pilotwatch.formats.tables.delimited import Delimited, Text
from pilotwatch.formats.tables.header import find_table, time_likeness
from pilotwatch.formats.tables.numbers import is_number, is_text
from pilotwatch.formats.tables.profile import Column, profile
from pilotwatch.formats.tables.time_columns import find_time_columns
from pilotwatch.formats.tables.workbook import Workbook, is_workbook
from pilotwatch.formats.time_text import parse_clock
from pilotwatch.formats.unit_text import split_unit
from pilotwatch.site.fields import suggestion

_NAMES = {
    "reference": re.compile(r"\b(l?ref|r[eé]f[eé]ren|baseline|base\b|without|typical)"),
    "cost": re.compile(
        r"\b(c|co|costs?|price|penalty|signal|tariff|carbon|emissions?|pe|residual|preis|prix|kosten)\b"
    ),
    "flexible": re.compile(r"\b(l?flex|optimi[sz]ed|measured|actual)"),
}
_DERIVED = re.compile(r"\b(weighted|cumm?u|deviation|savings?)")
_COUNTERS = words.TIME | words.HOUR | words.MINUTE | {"t", "s", "seconds", "step", "timestep", "index", "no", "nr", "n"}
_FILLERS = words.FILLER | words.START | words.END | {"in", "elapsed"}
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)")  # and not a spreadsheet's #DIV/0!
_NEEDED = "a worksheet needs three columns of numbers: the reference load, the flexible load and the cost"


@dataclass(frozen=True)
class Found:
    table: Table
    chosen: dict[str, Column]  # by reference, flexible and cost
    is_dated: bool
    counter: Column | None  # times of day, or elapsed time, in a table without dates
    by_order: bool  # some columns were taken for their place, not their name


def find_columns(file: BinaryIO, options: ReadOptions, named: Mapping[str, str]) -> Found:
    """Of a workbook, the first sheet that has the three."""
    file.seek(0)
    if not is_workbook(file.read(8)):
        return _in_source(Delimited(Text(file, options.encoding)), named)
    workbook, refusals = Workbook(file), []
    for name in workbook.sheet_names(options.sheet):
        sheet = workbook.sheet(name)
        try:
            return _in_source(sheet, named)
        except InvalidInput as error:
            refusals.append((len(sheet.head), f"sheet {quoted(name)}: {error}"))
    raise InvalidInput(max(refusals, default=(0, "the workbook has no sheets"))[1])


def _in_source(source: Source, named: Mapping[str, str]) -> Found:
    rows = [row for row in source.head if any(row.cells) and not _COMMENT.match(row.cells[0])]
    data = [row for row in rows if sum(map(is_number, row.cells)) >= 3]
    if not data:
        example = f"; a row reads {quoted(' | '.join(rows[-1].cells[:8]))}" if rows else ""
        raise InvalidInput(_NEEDED + example)
    is_dated = 2 * sum(2 in map(time_likeness, row.cells) for row in data) >= len(data)
    table = find_table(source) if is_dated else _undated_table(source, rows, data)
    columns = profile(table)
    counters = [column for column in columns if column.holds == "clock" or _counts(column)]
    # Unix times and spreadsheet serials are dates too, where the header calls them the time.
    if not is_dated and any(column.words & words.TIME and _are_instants(column) for column in counters):
        is_dated, table = True, find_table(source)
        columns = profile(table)
    timing = find_time_columns(table, columns).columns if is_dated else []
    taken = {column.index for column in (*timing, *counters)}
    chosen, by_order = _choose([_with_unit(c) for c in columns if c.holds == "number" and c.index not in taken], named)
    return Found(table, chosen, is_dated, None if is_dated else next(iter(counters), None), by_order)


def _with_unit(column: Column) -> Column:
    """Also a unit in full-width letters or brackets."""
    return replace(column, unit=column.unit or split_unit(unicodedata.normalize("NFKC", column.name))[1])


def _counts(column: Column) -> bool:
    return column.holds == "number" and bool(column.words & _COUNTERS) and column.words <= _COUNTERS | _FILLERS


def _are_instants(column: Column) -> bool:
    return all(time_likeness(cell) and len(cell) > 4 for cell in column.cells)


def _undated_table(source: Source, rows: list[Row], data: list[Row]) -> Table:
    """Its header is the rows of text right above the numbers that are about as wide as they are."""
    width = Counter(extent(row.cells) for row in data).most_common(1)[0][0]
    start = rows.index(data[0])
    while start and _is_flawed_data(rows[start - 1]):
        start -= 1
    header: list[Row] = []
    for row in reversed(rows[max(start - 4, 0) : start]):
        if sum(map(bool, row.cells)) < (3 if header else 2) or (header and header[0].line - row.line > 1):
            break
        header.insert(0, row)
    width = max([width, *(len(row.cells) for row in header)])
    first_line = rows[start].line
    return Table(
        headers=[[(row.cells + [""] * width)[index] for row in header] for index in range(width)],
        read=lambda: source.chunks(first_line, width),
        facts=source.facts,
    )


def _is_flawed_data(row: Row) -> bool:
    """A row with a gap or a faulty cell, as against a header or a setting such as "Floor area, 120"."""
    texts = sum(is_text(cell) and not parse_clock(cell) for cell in row.cells)
    return sum(map(is_number, row.cells)) > texts or (not texts and extent(row.cells) >= 3)


def _choose(columns: list[Column], named: Mapping[str, str]) -> tuple[dict[str, Column], bool]:
    chosen = {part: _named(columns, part, name) for part, name in named.items()}
    if len({column.index for column in chosen.values()}) < len(chosen):
        raise InvalidInput("`reference`, `flexible` and `cost` must name different columns")
    spoken = {column.index: " ".join(sorted(column.words)) for column in columns}
    inputs = [column for column in columns if not _DERIVED.search(spoken[column.index])]
    inputs = inputs if len(inputs) >= 3 else columns
    for part, pattern in _NAMES.items():
        alike = [c for c in inputs if c not in chosen.values() and pattern.search(spoken[c.index])]
        if part not in chosen and len(alike) == 1:
            chosen[part] = alike[0]
    left = [column for column in inputs if column not in chosen.values()]
    wanted = [part for part in ("reference", "flexible", "cost") if part not in chosen]
    if len(left) > len(wanted) > 0 and _numbers_rows(left[0]):
        left = left[1:]
    if len(left) < len(wanted):
        raise InvalidInput(f"{_NEEDED}, and this one has {', '.join(quoted(c.name) for c in columns) or 'none'}")
    if wanted and len(left) > len(wanted):
        choices = ", ".join(quoted(column.name) for column in left[:8])
        raise InvalidInput(f"several columns could be the {wanted[0]} one ({choices}); name it with `{wanted[0]}`")
    return chosen | dict(zip(wanted, left, strict=False)), len(wanted) > 1


def _numbers_rows(column: Column) -> bool:
    return any(column.cells == [str(first + place) for place in range(len(column.cells))] for first in (0, 1))


def _named(columns: list[Column], part: str, name: str) -> Column:
    for column in columns:
        if words.folded(name) in map(words.folded, (column.name, *column.header)) or name == str(column.index + 1):
            return column
    names = [column.name for column in columns]
    raise InvalidInput(f"`{part}`: there is no column of numbers {quoted(name)}; {suggestion(name[:60], names)}")
