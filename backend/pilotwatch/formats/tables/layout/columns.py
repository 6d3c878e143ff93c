"""What each column holds, judged by its first cells."""

import re
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass
from typing import Literal

import pyarrow.compute as pc

from pilotwatch.formats import arrays
from pilotwatch.formats.number_text import MISSING, is_number
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import Table, cleaned
from pilotwatch.formats.time_text import is_date, parse_clock, split_range, time_likeness
from pilotwatch.formats.unit_text import as_unit, split_unit

Holds = Literal["date", "clock", "number", "text", "nothing"]

_CELLS = 100
_MISSING = arrays.texts(sorted(MISSING))


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    header: list[str]  # its filled cells in the header rows
    words: set[str]  # of those, without the unit
    unit: str | None
    holds: Holds
    cells: list[str]  # the first ones that are of the kind it holds
    varies: bool

    @property
    def is_whole(self) -> bool:
        return self.holds == "number" and all(re.fullmatch(r"[0-9]{1,20}", cell) for cell in self.cells)

    @property
    def holds_units(self) -> bool:
        is_named = bool(self.words & words.UNIT)
        units = [as_unit(cell.strip("[]()"), letters=is_named) for cell in self.cells]
        return self.holds == "text" and (any(units) if is_named else all(units) and self.words != {"name"})


def profile(table: Table, keys: Container[str] = ()) -> list[Column]:
    """A header that is one of the series' `keys` states no unit. Nor does m3 beside m2 or m4."""
    columns, numbered = [], {"m3"} if {"m2", "m4"} & {name.lower() for name in table.names} else set()
    for index, header in enumerate(table.headers):
        filled = _filled(table, index)
        first = filled[: _CELLS if len(table.headers) < 100 else 10].to_pylist()
        first = [cell for cell in first if cell not in header] or first
        kinds = {cell: _kind(cell) for cell in first}
        counts = Counter(kinds[cell] for cell in first)
        order: tuple[Holds, ...] = ("date", "clock", "number", "text")
        holds: Holds = max(order, key=lambda kind: counts[kind]) if first else "nothing"
        # The footer of a short table can outnumber its rows.
        holds = "date" if holds == "text" and (kinds[first[0]] == "date" or 4 * counts["date"] >= len(first)) else holds
        header, name = [cell for cell in header if cell], table.names[index]
        is_label = name in keys or name.lower() in numbered
        columns.append(
            Column(
                index=index,
                name=name,
                header=header,
                words=words.words(split_unit(cell)[0] for cell in header),
                unit=_unit(["" if cell == name and is_label else cell for cell in header]),
                holds=holds,
                cells=[cell for cell in first if kinds[cell] == holds],
                varies=len(pc.unique(filled)) > 1,
            )
        )
    return columns


def _filled(table: Table, index: int) -> arrays.Texts:
    """The sample's filled cells or, if there are few, those of the whole first chunk."""
    for chunk in (table.sample, table.first):
        cells = cleaned(chunk.columns[index])
        cells = cells.filter(~arrays.mask(pc.is_in(pc.ascii_lower(cells), _MISSING)))
        if len(cells) >= _CELLS and len(pc.unique(cells)) > 1:
            break
    return cells


def _kind(cell: str) -> Holds:
    if time_likeness(cell) == 2:
        return "date"
    if is_number(cell):
        return "number"
    halves = split_range(cell)
    return "clock" if parse_clock(halves[0] if halves else cell) else "date" if is_date(cell) else "text"


def _unit(header: list[str]) -> str | None:
    """From the lowest row that states one. Below the names, a lone letter is a unit too."""
    for place in reversed(range(len(header))):
        is_unit_row = 0 < place == len(header) - 1
        if unit := split_unit(header[place])[1] or (as_unit(header[place], letters=True) if is_unit_row else None):
            return unit
    return None
