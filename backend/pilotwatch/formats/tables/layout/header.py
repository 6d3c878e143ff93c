"""Where the data starts, and which of the rows above it are its header."""

from collections import Counter

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.number_text import is_number, is_text
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import Row, Source, Table, extent
from pilotwatch.formats.time_text import has_clock, time_likeness

_MOST_HEADER_ROWS = 10


def no_time_column(example: list[str]) -> InvalidInput:
    return InvalidInput(
        f"no column holds dates or times; a row reads {quoted(' | '.join(example[:8]))}. Separate the columns by "
        "commas, semicolons, tabs or spaces, and write times such as 2026-01-31 13:00 under a header such as `time`"
    )


def check_width(source: Source) -> None:
    if any(len(row.cells) > limits.TABLE_COLUMNS for row in source.head):
        raise TooLarge(f"the table has more than {limits.TABLE_COLUMNS} columns")


def find_table(source: Source) -> Table:
    check_width(source)
    rows = [row for row in source.head if any(row.cells)]
    if len(rows) == 1 and not any(map(time_likeness, rows[0].cells)):
        raise InvalidInput(f"the table has no rows of data, only {quoted(' | '.join(rows[0].cells[:8]))}")
    if not rows:
        raise InvalidInput("the table is empty")
    column, timed = _timed_rows(rows)
    start = _data_start(rows, column, timed)
    sizes = Counter(len(rows[place].cells) for place in timed if place >= start)
    filled = max(extent(row.cells) for row in rows[start:])
    header = _header_rows(rows[:start], filled)
    width = max(len(row.cells) for row in header) if header else sizes.most_common(1)[0][0]
    return table_under(header, source, rows[start].line, width, rows[: start - len(header)])


def table_under(header: list[Row], source: Source, first_line: int, width: int, titles: list[Row]) -> Table:
    return Table(
        headers=[[_cell(row, index) for row in header] for index in range(width)],
        read=lambda: source.chunks(first_line, width),
        facts=source.facts | {"header_rows": [row.line for row in header], "first_data_row": first_line},
        titles=[" ".join(row.cells) for row in titles],
        has_quotes=source.has_quotes,
    )


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _timed_rows(rows: list[Row]) -> tuple[int, list[int]]:
    """The column with the most times, and the rows that have one there."""
    scores: Counter[int] = Counter()
    for row in rows:
        if not row.cells[0].startswith("#"):
            scores.update({column: time_likeness(cell) ** 2 for column, cell in enumerate(row.cells)})
    column = min(scores, key=lambda index: (-scores[index], index), default=0)
    if not scores[column]:
        raise no_time_column(rows[min(len(rows) - 1, 5)].cells)
    likeness = [0 if row.cells[0].startswith("#") else time_likeness(_cell(row, column)) for row in rows]
    usual = 2 if 4 * likeness.count(2) >= likeness.count(1) else 1
    return column, [place for place, found in enumerate(likeness) if found == usual]


def _data_start(rows: list[Row], column: int, timed: list[int]) -> int:
    """Titles hold dates and numbers too, so the data starts with the first row that is like those further down."""
    late = [rows[place] for place in timed[len(timed) // 2 :][-30:]]
    numeric = [
        index
        for index in range(max(len(row.cells) for row in late))
        if index != column and sum(is_number(_cell(row, index)) - is_text(_cell(row, index)) for row in late) > 0
    ]

    def has_numbers(row: Row) -> bool:
        cells = [_cell(row, index) for index in numeric]
        return any(map(is_number, cells)) and sum(map(is_number, cells)) >= sum(map(is_text, cells))

    def names_time(row: Row) -> bool:
        return not time_likeness(_cell(row, column)) and bool(words.words([_cell(row, column)]) & words.TIME)

    start = next((place for place in timed if has_numbers(rows[place])), timed[0])
    # A summary of a few rows may stand above the table proper.
    for place in range(start + 1, timed[min(3, len(timed) - 1)]):
        row = rows[place]
        is_repeated = row.cells in [above.cells for above in rows[:place]]
        is_header = names_time(row) and not any(map(is_number, row.cells)) and extent(row.cells) > 1
        below = next(later for later in timed if later > place)
        if is_header and _shape(rows[below], column) != _shape(rows[start], column) and not is_repeated:
            start = below
    # Rows with no values, or with a faulty time, are data too.
    while start > 0:
        above = rows[start - 1]
        follows_header = start > 1 and names_time(rows[start - 2]) and not has_numbers(rows[start - 2])
        time = _cell(above, column)
        is_faulty = time and has_numbers(above) and not names_time(above) and (follows_header or time[0].isdigit())
        if start - 1 not in timed and not is_faulty:
            break
        start -= 1
    return start


def _shape(row: Row, column: int) -> tuple[int, bool]:
    return extent(row.cells), has_clock(_cell(row, column))


def _header_rows(above: list[Row], filled: int) -> list[Row]:
    """The rows from the bottom up to a blank line, a comment, or a title that doesn't fit the columns."""
    while above and above[-1].cells[0].startswith("#") and extent(above[-1].cells) < max(filled, 2):
        above = above[:-1]
    # A line that names the meter may stand between the header and the data.
    if len(above) > 1 and extent(above[-1].cells) < 2 and words.words(above[-2].cells) & words.TIME:
        above = above[:-1] if extent(above[-2].cells) >= filled else above
    if not above or extent(above[-1].cells) < 2:
        return []
    header = [above[-1]]
    width = max(extent(above[-1].cells), filled)
    for row in reversed(above[-_MOST_HEADER_ROWS:-1]):
        spans_lines = sum(cell.count("\n") for cell in row.cells)
        is_adjacent = header[0].line - row.line - spans_lines == 1
        is_key_and_value = row.cells[0].endswith(":") or (row.cells[0] and extent(row.cells) == 2 < width)
        if not is_adjacent or is_key_and_value or row.cells[0].startswith("#") or not 2 <= extent(row.cells) <= width:
            break
        header.insert(0, row)
    return header
