"""Hours or periods that are numbered within their day."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.formats import arrays
from pilotwatch.formats.arrays import Integers
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.number_text import parse_numbers
from pilotwatch.formats.stamps import Stamps, parse_times
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import Chunk, Table
from pilotwatch.formats.tables.layout.columns import Column
from pilotwatch.formats.tables.layout.moments import Moment
from pilotwatch.formats.time_text import DateOrder
from pilotwatch.formats.zones import Zone
from pilotwatch.times import DAY, HOUR, MINUTE, Mask

_LENGTHS = [HOUR, 30 * MINUTE, 15 * MINUTE, 10 * MINUTE, 5 * MINUTE]


@dataclass(frozen=True)
class Periods:
    """On the day of a clock change, some files count the hours that pass (23 or 25), and others follow the clock."""

    date: Moment
    column: Column
    order: DateOrder | None
    zone: Zone
    first: int
    length: int
    by_clock: list[int]  # the days that follow the clock, as their midnights
    is_guessed: bool  # `first` rests only on the lowest number being 1

    def read(self, chunk: Chunk) -> tuple[Stamps, Stamps]:
        days, numbers, valid = _days_and_numbers(chunk, self.date, self.column, self.order)
        since_midnight = (numbers - self.first) * self.length
        local = np.isin(days, self.by_clock)
        midnights = self.zone.first_instants(days)
        day_lengths = np.where(local, DAY, self.zone.first_instants(days + DAY) - midnights)
        valid &= (since_midnight >= 0) & (since_midnight < day_lengths)
        starts = np.where(local, days, midnights) + since_midnight
        return Stamps(starts, local, valid), Stamps(starts + self.length, local, valid)


def _days_and_numbers(
    chunk: Chunk, date: Moment, column: Column, order: DateOrder | None
) -> tuple[Integers, Integers, Mask]:
    days = parse_times(date.date_text(chunk), order)
    numbers = parse_numbers(chunk.column(column.index), "point").values
    valid = days.valid & (days.micros % DAY == 0) & (numbers >= 0) & (numbers <= 300) & (numbers == np.round(numbers))
    return days.micros, np.where(valid, numbers, 0).astype(np.int64), valid


def settle_periods(
    table: Table,
    date: Moment,
    column: Column,
    order: DateOrder | None,
    zone: Zone,
    first: int | None,
    values: list[int],
) -> Periods:
    """`values` are the columns of readings: a row that has none doesn't show how its day is counted."""
    seen = np.zeros(301, dtype=np.int64)
    changing: dict[int, set[int]] = defaultdict(set)
    for chunk in table.chunks():
        days, numbers, valid = _days_and_numbers(chunk, date, column, order)
        seen += np.bincount(numbers[valid], minlength=len(seen))
        odd = valid & (zone.first_instants(days + DAY) - zone.first_instants(days) != DAY)
        if odd.any() and values:
            odd &= np.any([~arrays.is_empty(chunk.column(index)) for index in values], axis=0)
        for day, number in zip(days[odd].tolist(), numbers[odd].tolist(), strict=True):
            changing[day].add(number)
    length = _length(column, seen)
    per_day = DAY // length
    first = _first_number(column, seen, per_day) if first is None else first
    is_guessed = first is None
    if first is None and not seen[1]:
        raise InvalidInput(
            f"nothing shows whether column {quoted(column.name)} counts a day's hours from 0 or from 1; "
            "set `first_hour`",
            "first_hour",
        )
    first = 1 if first is None else first
    by_clock = [day for day, numbers in changing.items() if max(numbers) - first + 1 == per_day]
    for day, numbers_of_day in changing.items():
        # A day that is cut short follows the clock if it leaves out the hour that the clock skips.
        clock = day + (np.arange(min(numbers_of_day), max(numbers_of_day) + 1) - first) * length
        change, near = zone.locate(clock)
        skipped = near & (zone.after[change] > zone.before[change]) & (clock < zone.high[change])
        if skipped.any() and not numbers_of_day & set((np.flatnonzero(skipped) + min(numbers_of_day)).tolist()):
            by_clock.append(day)
    return Periods(date, column, order, zone, first, length, by_clock, is_guessed)


def _length(column: Column, seen: Integers) -> int:
    """From the highest number that is usual, so that one stray number changes nothing."""
    highest = int(np.flatnonzero(seen >= seen.max() / 2).max())
    for length in _LENGTHS:
        if (DAY - HOUR) // length - 1 <= highest <= (DAY + HOUR) // length:
            return length
    if column.words & words.HOUR and np.count_nonzero(seen[26:]) < 3:
        return HOUR
    raise InvalidInput(
        f"column {quoted(column.name)} numbers parts of a day, and its highest number, {highest}, doesn't show how "
        "long they are; send whole days"
    )


def _first_number(column: Column, seen: Integers, per_day: int) -> int | None:
    if seen[0] and seen[0] >= seen[per_day]:
        return 0
    return 1 if seen[per_day] or column.words & (words.END | {"he"}) else None
