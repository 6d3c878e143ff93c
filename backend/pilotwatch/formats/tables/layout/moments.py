"""A time that is spread over columns, or shares its cell with another, as one text."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from pilotwatch.formats import arrays
from pilotwatch.formats.arrays import Texts
from pilotwatch.formats.stamps import Stamps, parse_times
from pilotwatch.formats.tables.cells import Chunk
from pilotwatch.formats.tables.layout.columns import Column
from pilotwatch.formats.time_text import DateOrder, Numbering, has_clock, split_range

MIDNIGHT = r"[ T]0?0:00(:00(\.0+)?)?$| 12:00(:00)? ?AM$"


@dataclass(frozen=True)
class Part:
    column: Column
    half: int | None = None  # 0 or 1 in a cell that holds "from - to"

    def text(self, chunk: Chunk) -> Texts:
        cells = chunk.column(self.column.index)
        if self.half is None:
            return cells
        spellings, places = arrays.distinct(cells)
        return arrays.texts([(split_range(text) or (text, ""))[self.half] for text in spellings]).take(places)


@dataclass(frozen=True)
class Moment:
    """The columns of one time."""

    date: tuple[Part, ...]  # one, or year, month and day
    clock: tuple[Part, ...] = ()  # none, one, or hour and minute
    zone: Part | None = None
    numbering: Numbering | None = None

    @property
    def columns(self) -> list[Column]:
        return [part.column for part in (*self.date, *self.clock, self.zone) if part]

    @property
    def words(self) -> set[str]:
        return {word for column in self.columns for word in column.words}

    @property
    def example(self) -> str:
        part = self.date[0]
        cell = part.column.cells[0]
        return cell if part.half is None else (split_range(cell) or (cell, cell))[part.half]

    @property
    def is_date_only(self) -> bool:
        cells = self.date[0].column.cells
        if self.numbering in ("compact", "serial"):
            return not self.clock and all(cell.isdigit() and len(cell) <= 8 for cell in cells)
        return not self.clock and self.numbering is None and not any(map(has_clock, cells))

    def date_text(self, chunk: Chunk) -> Texts:
        """Where other columns give the time of day, the date may come with a midnight."""
        if len(self.date) > 1:
            return pc.binary_join_element_wise(*(part.text(chunk) for part in self.date), "-")
        spellings, places = arrays.distinct(self.date[0].text(chunk))
        if self.date[0].half is None:
            spellings = [re.sub(MIDNIGHT, "", text) for text in spellings]
        else:
            spellings = [re.sub(r"[ T]\d\d?:.*", "", text) for text in spellings]
        if self.numbering:
            days = parse_times(arrays.texts(spellings), None, self.numbering)
            dates = days.micros.astype("datetime64[us]").astype("datetime64[D]").astype(str)
            spellings = np.where(days.valid, dates, spellings).tolist()
        return arrays.texts(spellings).take(places)

    def text(self, chunk: Chunk) -> Texts:
        parts = [self.date_text(chunk) if self.clock or len(self.date) > 1 else self.date[0].text(chunk)]
        if len(self.clock) == 2:
            hours, minutes = (part.text(chunk) for part in self.clock)
            parts.append(pc.binary_join_element_wise(hours, pc.utf8_lpad(minutes, 2, "0"), ":"))
        elif self.clock and self.clock[0].column.holds == "number":
            parts.append(pc.utf8_replace_slice(pc.utf8_lpad(self.clock[0].text(chunk), 4, "0"), 2, 2, ":"))
        elif self.clock:
            # A date with an empty time of day must not pass as midnight.
            clock = self.clock[0].text(chunk)
            parts.append(pc.if_else(pc.equal(clock, ""), "?", clock))
        parts += [self.zone.text(chunk)] if self.zone else []
        return parts[0] if len(parts) == 1 else pc.binary_join_element_wise(*parts, " ")

    def read(self, chunk: Chunk, order: DateOrder | None) -> Stamps:
        return parse_times(self.text(chunk), order, self.numbering)


@dataclass(frozen=True)
class TimeColumns:
    start: Moment
    end: Moment | None = None
    numbered: Column | None = None  # the hours or periods of the day that `start` gives

    @property
    def columns(self) -> list[Column]:
        found = [*self.start.columns, *(self.end.columns if self.end else []), self.numbered]
        return list({column.index: column for column in found if column}.values())
