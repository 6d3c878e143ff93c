"""One row a day, with a column for each time of day, becomes one row for each reading."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from pilotwatch.formats import arrays
from pilotwatch.formats.tables.cells import CELLS_PER_CHUNK, Chunk, Table
from pilotwatch.formats.time_text import has_clock, numbering_of, parse_clock, parse_time, split_range
from pilotwatch.formats.unit_text import split_unit
from pilotwatch.times import DAY, MINUTE

_NUMBERED = re.compile(
    r"(?:h|he|hh|hr|hour|hour ending|hora|ora|heure|stunde|uur|period|interval|q|sp|kwh)?"
    r"[ _]?(\d{1,3})h?"
)
_DAY_LENGTHS = {24, 25, 48, 50, 96, 100}


def unfold_days(table: Table, is_series: Callable[[str], bool]) -> Table:
    """The table itself, unless it has that layout. Columns numbered 1 to 24 can as well be meters."""
    for row in zip(*table.headers, strict=True):
        names = [split_unit(cell)[0] for cell in row]
        found = _by_clock(names) or _by_number(names)
        if found and not any(is_series(row[column]) for column in found[0]) and not _has_times_of_day(table):
            return _unfolded(table, *found)
    return table


def _has_times_of_day(table: Table) -> bool:
    """Whether the rows' own times show that they are no days."""
    rows = [table.sample.row(place) for place in range(min(len(table.sample), 3))]
    for cells in zip(*rows, strict=True):
        stamps = [parse_time(cell, "dmy", numbering_of(cell)) or parse_time(cell, "mdy") for cell in cells]
        steps = [abs(second.micros - first.micros) for first, second in pairwise(stamps) if first and second]
        if steps and all(MINUTE <= step < DAY / 2 for step in steps):
            return True
    return False


def _by_clock(names: list[str]) -> tuple[dict[int, str], str] | None:
    labels = {column: name for column, name in enumerate(names) if split_range(name) or parse_clock(name)}
    labels = {column: name for column, name in labels.items() if has_clock(name[:8])}
    if len(labels) < 3:
        return None
    *others, last = labels
    first_clock, last_clock = parse_clock(labels[others[0]]), parse_clock(labels[last])
    if split_range(labels[last]) or not first_clock or not last_clock:
        return labels, "time"
    if last_clock.micros % DAY == 0 and first_clock.micros < DAY / 2:
        return labels | {last: "24:00"}, "end time" if first_clock.micros else "time"
    return labels, "time"


def _by_number(names: list[str]) -> tuple[dict[int, str], str] | None:
    found = {column: _NUMBERED.fullmatch(name.lower()) for column, name in enumerate(names)}
    numbers = {column: int(match[1]) for column, match in found.items() if match}
    counted = list(numbers.values())
    if len(counted) not in _DAY_LENGTHS or counted[0] > 1 or np.any(np.diff(counted) != 1):
        return None
    return {column: str(number) for column, number in numbers.items()}, "hour" if len(counted) < 26 else "period"


def _unfolded(table: Table, labels: dict[int, str], label_header: str) -> Table:
    kept = [column for column in range(len(table.headers)) if column not in labels]
    units = {unit for column in labels for cell in table.headers[column] if (unit := split_unit(cell)[1])}
    label_texts = arrays.texts(list(labels.values()))

    def read() -> Iterator[Chunk]:
        for whole in table.chunks():
            for chunk in whole.pieces(max(CELLS_PER_CHUNK // len(labels) // max(len(kept) // 4, 1), 1)):
                day, label = np.divmod(np.arange(len(chunk) * len(labels)), len(labels))
                values = pa.concat_arrays([chunk.columns[column] for column in labels]).take(label * len(chunk) + day)
                repeated = [chunk.columns[column].take(day) for column in kept]
                yield Chunk(chunk.lines[day], [values, label_texts.take(label), *repeated], chunk.faults)

    padding = [""] * (len(table.headers[0]) - 1)
    value_header = f"value [{units.pop()}]" if len(units) == 1 else "value"
    headers = [[*padding, value_header], [*padding, label_header], *(table.headers[column] for column in kept)]
    return replace(table, headers=headers, read=read, facts=table.facts | {"layout": "one row a day"})
