"""Which columns make up a row's time."""

import re
from dataclasses import replace
from itertools import pairwise, permutations

import pyarrow.compute as pc

from pilotwatch.errors import InvalidInput
from pilotwatch.formats import arrays
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.stamps import parse_times
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import Chunk, Table
from pilotwatch.formats.tables.layout.columns import Column
from pilotwatch.formats.tables.layout.header import no_time_column
from pilotwatch.formats.tables.layout.moments import MIDNIGHT, Moment, Part, TimeColumns
from pilotwatch.formats.time_text import DateOrder, has_clock, numbering_of, parse_clock, parse_offset, split_range

_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
_MONTH = re.compile(r"(19|20)\d{4}|\d\d\.(19|20)\d\d")


def side_by_side(columns: list[Column]) -> list[list[Column]]:
    """The columns of each table, where several with times of their own stand next to each other."""
    dates = [column for column in columns if column.holds == "date"]
    alike = [column.index for column in dates if words.words([column.name]) == words.words([dates[0].name])]
    starts = [second for first, second in pairwise(alike) if any(c.holds == "number" for c in columns[first:second])]
    blocks = [columns[start:end] for start, end in pairwise([0, *starts, len(columns)])]
    ends_in_time = starts and not any(column.cells and column.holds != "date" for column in blocks[-1])
    if ends_in_time and any(column.holds == "number" for column in columns[: alike[0]]):
        raise InvalidInput("several tables stand side by side; put each one's time before its values")
    return blocks


def find_time_columns(table: Table, columns: list[Column]) -> TimeColumns:
    sample = table.sample
    dates = _written_dates(columns) + _numeric_dates(columns) or _dates_in_parts(columns)
    if not dates:
        raise no_time_column(sample.row(0) if len(sample) else table.names)
    moments = _with_clocks(dates, columns, sample)
    counted = [(_count_times(moment, sample), moment) for moment in moments]
    most, best = max(counted, key=lambda entry: (entry[0], _merit(entry[1])))
    pair = _from_and_to([moment for count, moment in counted if 2 * count >= most], sample)
    # Beside a column called "time", a start and a stop are those of the query.
    if pair and (best in pair or best.words not in ({"time"}, {"timestamp"})):
        return TimeColumns(_with_zone(pair[0], columns), _with_zone(pair[1], columns))
    if len(best.date) != 2 and not best.clock and _are_midnights(best):
        unused = [column for column in columns if column not in best.columns and column.is_whole]
        hour = next((column for column in unused if _counts_periods(column, best, sample)), None)
        minute = next((column for column in unused if column.words and column.words <= words.MINUTE), None)
        if hour and minute:
            return TimeColumns(replace(best, clock=(Part(hour), Part(minute))))
        if hour:
            return TimeColumns(best, numbered=hour)
        _check_no_clock_is_left(best, columns, sample)
    return TimeColumns(_with_zone(best, columns))


def _check_no_clock_is_left(date: Moment, columns: list[Column], sample: Chunk) -> None:
    for column in columns:
        is_named = column.words and column.words <= words.TIME | words.HOUR | words.PERIOD
        is_left = is_named and column.varies and column.holds != "date" and column not in date.columns
        if is_left and len(pc.unique(date.text(sample))) < 0.6 * len(sample):
            raise InvalidInput(
                f"column {quoted(column.name)} seems to hold the time of day, and {quoted(column.cells[0])} can't be "
                "read as one; write it as 13:00"
            )


def _count_times(moment: Moment, sample: Chunk) -> int:
    spellings = pc.unique(moment.text(sample))
    return max(int(parse_times(spellings, order, moment.numbering).valid.sum()) for order in _ORDERS)


def _merit(moment: Moment) -> tuple[bool, ...]:
    """Among equally varied times: the one that is called the time, and the one that needs no time zone."""
    is_incidental = moment.words & {"created", "updated", "imported", "received", "modified", "exported", "max", "min"}
    has_zone = moment.numbering == "unix" or "utc" in moment.words or re.search(r"(Z|[+-]\d\d:?\d\d)$", moment.example)
    return not is_incidental, bool(has_zone), bool(moment.words & words.TIME)


def _are_ranges(column: Column) -> bool:
    halves = [found for cell in column.cells if (found := split_range(cell))]
    if 2 * len(halves) < len(column.cells):
        return False
    if not all(re.search(r":\d\d-\d\d:\d\d$", cell) for cell in column.cells):
        return True
    # The end of 10:00-05:00 may be an offset, and then it takes two values at most.
    return len({end for _, end in halves}) > 2 or (column.holds == "clock" and all(a < b for a, b in halves))


def _written_dates(columns: list[Column]) -> list[Moment]:
    moments = []
    for column in columns:
        if column.holds == "date" and _are_ranges(column):
            start, end = Part(column, 0), Part(column, 1)
            ends_in_clock = parse_clock(Moment((end,)).example)
            moments += [Moment((start,)), Moment((start,), (end,)) if ends_in_clock else Moment((end,))]
        elif column.holds == "date":
            moments.append(Moment((Part(column),)))
    return moments


def _numeric_dates(columns: list[Column]) -> list[Moment]:
    """A meter reading can look like a Unix time or a serial date, so the header or the place must agree."""
    moments = []
    has_written = any(column.holds == "date" for column in columns)
    for column in columns:
        if column.holds != "number" or column.unit:
            continue
        found = [numbering_of(cell) for cell in column.cells]
        numbering = max(found, key=found.count)
        is_named = column.words & (words.TIME | words.START | words.END)
        if column.words & (words.TIME | words.MONTH) and all(map(_MONTH.fullmatch, column.cells)):
            numbering, is_named = "compact", column.words
        if has_written:
            is_time = is_named and numbering != "serial" and column.words <= words.TIME | words.FILLER
        else:
            is_first = column.index == 0 and (column.varies or not column.header) and not column.words & words.CODE
            is_time = bool(is_named or (is_first and numbering != "serial"))
        if numbering and is_time:
            moments.append(Moment((Part(column),), numbering=numbering))
    return moments


def _dates_in_parts(columns: list[Column]) -> list[Moment]:
    parts: list[Part] = []
    for names in (words.YEAR, words.MONTH, words.DAY):
        column = next((c for c in columns if c.cells and c.words and c.words <= names), None)
        if column is None:
            break
        parts.append(Part(column))
    return [Moment(tuple(parts), numbering=None if len(parts) > 1 else "compact")] if parts else []


def _are_midnights(moment: Moment) -> bool:
    if moment.numbering:
        return moment.is_date_only
    return all(re.search(MIDNIGHT, cell) or not has_clock(cell) for cell in moment.date[0].column.cells)


def _with_clocks(dates: list[Moment], columns: list[Column], sample: Chunk) -> list[Moment]:
    """Dates joined to their columns of times of day. A daily table's "time of peak" is not one of those."""
    days = [date for date in dates if date.date[0].half is None and _are_midnights(date)]
    if not days:
        return dates
    repeats = any(len(pc.unique(day.text(sample))) < 0.8 * len(sample) for day in days)
    clocks: list[Part] = []
    for column in columns:
        is_named = column.words <= words.TIME | words.HOUR | words.START | words.END | words.FILLER
        if column.holds == "clock" and (is_named or repeats):
            clocks += [Part(column, 0), Part(column, 1)] if _are_ranges(column) else [Part(column)]
        elif is_named and column.words and column.is_whole and _is_hhmm(column):
            clocks.append(Part(column))
    if not clocks:
        return dates
    if len(days) != len(clocks):
        lefts = [[day for day in days if day.date[0].column.index < clock.column.index] for clock in clocks]
        owners = [left[-1] if left else days[0] for left in lefts]
    else:
        owners = days
    joined = [replace(day, clock=(clock,)) for day, clock in zip(owners, clocks, strict=True)]
    return joined + [date for date in dates if date not in owners]


def _is_hhmm(column: Column) -> bool:
    numbers = [int(cell) for cell in column.cells]
    is_long = any(len(cell) == 4 for cell in column.cells) or max(numbers) > 100
    return is_long and all(number <= 2400 and number % 100 < 60 for number in numbers)


def _from_and_to(moments: list[Moment], sample: Chunk) -> tuple[Moment, Moment] | None:
    for start, end in permutations(moments[:8], 2):
        halves = [(moment.clock or moment.date)[0] for moment in (start, end)]
        if halves[0].column is halves[1].column and (halves[0].half, halves[1].half) == (0, 1):
            return start, end
        if (start.words - end.words) & words.START and (end.words - start.words) & words.END:
            return start, end
    for start, end in pairwise(moments[:8]):
        # UTC beside local time is also "the next row's time", in an hourly table.
        if len(sample) > 2 and not (start.words | end.words) & {"utc", "gmt", "local", "lokal", "cet"}:
            starts, ends = start.text(sample), end.text(sample)
            if arrays.mask(pc.equal(starts[1:], ends[:-1])).mean() > 0.5 > arrays.mask(pc.equal(starts, ends)).mean():
                return start, end
    return None


def _counts_periods(column: Column, date: Moment, sample: Chunk) -> bool:
    """Whether a column numbers the hours of a day: by its header, or by counting up while the date stays."""
    if column.unit or max(map(int, column.cells)) > 300:
        return False
    dates, cells = date.date_text(sample).to_pylist(), sample.column(column.index).to_pylist()
    rows = [(day, int(cell)) for day, cell in zip(dates, cells, strict=True) if re.fullmatch(r"[0-9]{1,3}", cell)]
    steps = [abs(second[1] - first[1]) for first, second in pairwise(rows) if first[0] == second[0]]
    names = words.HOUR | words.PERIOD
    if column.words & names:
        is_only_that = column.words <= names | words.END | words.START | words.FILLER | words.CODE | {"settlement"}
        return any(steps) or (is_only_that and len({day for day, _ in rows}) == 1)
    is_candidate = len(steps) >= 20 and not column.words & (words.CODE | words.VALUE)
    return is_candidate and steps.count(1) >= 0.9 * len(steps)


def _with_zone(moment: Moment, columns: list[Column]) -> Moment:
    if moment.is_date_only or moment.numbering:
        return moment
    for column in columns:
        is_zone = column.holds == "text" and all(parse_offset(cell) is not None for cell in column.cells)
        is_named = column.words & words.ZONE or any(len(cell) > 3 or cell in ("UTC", "CET") for cell in column.cells)
        if is_zone and is_named and not re.search(r"(Z|:\d\d ?[+-]\d\d:?\d\d)$", moment.example):
            return replace(moment, zone=Part(column))
    return moment
