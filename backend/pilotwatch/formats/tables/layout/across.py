"""Times across the top, with a row for each series, become times down the side."""

from collections.abc import Iterator
from dataclasses import replace

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats.number_text import is_number, is_text
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import Row, Source, extent
from pilotwatch.formats.time_text import numbering_of, parse_clock, time_likeness

_MOST_CELLS = 5_000_000  # all are held in memory
_LOOKED_AT = 60


def turned(source: Source) -> Source:
    """The source itself, unless it has that layout. A turned row's number is that of its column in the file."""
    rows = [row for row in source.head if any(row.cells)]
    place = next((place for place, row in enumerate(rows[:30]) if _time_places(row)), None)
    if place is None or not _has_series_below(rows[place], rows[place + 1 :]):
        return source
    width = extent(rows[place].cells)
    columns: list[list[str]] = [[] for _ in range(width)]
    for chunk in source.chunks(rows[place].line, width):
        for line, fault in chunk.faults:
            raise InvalidInput(f"row {line}: {fault}")  # a whole series would be lost
        if len(columns[0]) + len(chunk) > min(limits.TABLE_COLUMNS, _MOST_CELLS // width):
            raise TooLarge("the table has times across the top, and too many rows for that; send it in parts")
        for cells, column in zip(columns, chunk.columns, strict=True):
            cells += column.to_pylist()

    def read() -> Iterator[Row]:
        # The titles stay above the table, and apart from its header.
        yield from (Row(-1, [" ".join(row.cells)]) for row in rows[:place])
        yield from (Row(number, cells) for number, cells in enumerate(columns, 1))

    return replace(Source.of(read, source.facts | {"layout": "times across the top"}), has_quotes=source.has_quotes)


def _time_places(row: Row) -> list[int]:
    """Those of a row that is made of different times, but for labels in front and a total behind."""
    cells = row.cells[: min(extent(row.cells), _LOOKED_AT)]
    is_named = bool(words.words(cells[:1]) & words.TIME)
    places = [
        n for n, cell in enumerate(cells) if time_likeness(cell) == 2 or (is_named and numbering_of(cell) == "unix")
    ]
    if len(places) < 2 or len(places) < len(cells) - places[0] - 2:
        return []
    return [] if any(is_number(cell) for n, cell in enumerate(cells) if n not in places) else places


def _has_series_below(times: Row, below: list[Row]) -> bool:
    """A title such as "Period;1 Jan;31 Jan" has a header below it, or rows with times of their own."""
    places, series = _time_places(times), 0
    for row in below[:_LOOKED_AT]:
        labels, cells = row.cells[: places[0]], [cell for cell in row.cells[places[0] : places[-1] + 1] if cell]
        numbers = sum(map(is_number, cells))
        if numbers and numbers >= sum(map(is_text, cells)):
            if any(time_likeness(label) == 2 for label in labels) or extent(row.cells) > extent(times.cells):
                return bool(series) and not any(map(time_likeness, labels))
            series += 1
        elif not series and not all(time_likeness(cell) or parse_clock(cell) for cell in cells):
            return False
    return series > 0
