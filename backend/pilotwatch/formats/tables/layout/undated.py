"""A table of numbers that may have no dates, as a simulation's results do."""

import re
from collections import Counter
from typing import NamedTuple

from pilotwatch.formats.number_text import is_number, is_text
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import Row, Source, Table, extent
from pilotwatch.formats.tables.layout.columns import Column, profile
from pilotwatch.formats.tables.layout.header import check_width, find_table, table_under
from pilotwatch.formats.tables.layout.time_columns import find_time_columns
from pilotwatch.formats.time_text import parse_clock, time_likeness

_COUNTERS = words.TIME | words.HOUR | words.MINUTE | {"t", "s", "seconds", "step", "timestep", "index", "no", "nr", "n"}
_FILLERS = words.FILLER | words.START | words.END | {"in", "elapsed"}
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)")  # and not a spreadsheet's #DIV/0!


class NumberTable(NamedTuple):
    table: Table
    values: list[Column]
    is_dated: bool
    counters: list[Column]  # of times of day, or of elapsed time


def find_number_table(source: Source) -> NumberTable | None:
    """None unless there are rows of three numbers or more."""
    check_width(source)
    rows = [row for row in source.head if any(row.cells) and not _COMMENT.match(row.cells[0])]
    if not (data := [row for row in rows if sum(map(is_number, row.cells)) >= 3]):
        return None
    is_dated = 2 * sum(2 in map(time_likeness, row.cells) for row in data) >= len(data)
    table = find_table(source) if is_dated else _undated_table(source, rows, data)
    columns = profile(table)
    counters = [column for column in columns if column.holds == "clock" or _counts(column)]
    # Unix times and spreadsheet serials are dates too, where the header calls them the time.
    if not is_dated and any(column.words & words.TIME and _are_instants(column) for column in counters):
        is_dated, table = True, find_table(source)
        columns = profile(table)
    taken = {column.index for column in counters + (find_time_columns(table, columns).columns if is_dated else [])}
    return NumberTable(table, [c for c in columns if c.holds == "number" and c.index not in taken], is_dated, counters)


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
    return table_under(header, source, rows[start].line, max([width, *(len(row.cells) for row in header)]), [])


def _is_flawed_data(row: Row) -> bool:
    """A row with a gap or a faulty cell, as against a header or a setting such as "Floor area, 120"."""
    texts = sum(is_text(cell) and not parse_clock(cell) for cell in row.cells)
    return sum(map(is_number, row.cells)) > texts or (not texts and extent(row.cells) >= 3)
