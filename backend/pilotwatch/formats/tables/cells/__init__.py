"""Stage 1: a file as text cells. A new kind of file is a module here that gives a `Source`, listed in `files`."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pilotwatch.formats import arrays
from pilotwatch.formats.arrays import Integers, Texts
from pilotwatch.formats.batch import Understood
from pilotwatch.formats.unit_text import split_unit
from pilotwatch.times import Mask

CELLS_PER_CHUNK = 250_000
SAMPLE_ROWS = 2000


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Chunk:
    """Consecutive rows, by column."""

    lines: Integers
    columns: list[Texts]
    faults: list[tuple[int, str]] = field(default_factory=list)  # lines that didn't fit the columns, and why

    def __len__(self) -> int:
        return len(self.lines)

    def column(self, index: int) -> Texts:
        return cleaned(self.columns[index])

    def row(self, place: int) -> list[str]:
        return [clean(column[place].as_py()) for column in self.columns]

    def take(self, which: Mask) -> "Chunk":
        return Chunk(self.lines[which], [column.filter(which) for column in self.columns])

    def pieces(self, size: int) -> Iterator["Chunk"]:
        for start in range(0, max(len(self), 1), size):
            columns = [column[start : start + size] for column in self.columns]
            yield Chunk(self.lines[start : start + size], columns, [] if start else self.faults)


@dataclass(frozen=True)
class Source:
    """A text file or a sheet."""

    head: list[Row]  # its first rows, cleaned
    facts: Understood
    chunks: Callable[[int, int], Iterator[Chunk]]  # from a line on, in a number of columns
    has_quotes: bool = False

    @classmethod
    def of(cls, rows: Callable[[], Iterable[Row]], facts: Understood) -> "Source":
        def chunks(first_line: int, width: int) -> Iterator[Chunk]:
            wanted = (row for row in rows() if row.line >= first_line)
            while part := list(islice(wanted, math.ceil(CELLS_PER_CHUNK / width))):
                yield chunk_of(part, width)

        return cls(head_of(rows()), facts, chunks)


@dataclass(frozen=True)
class Table:
    headers: list[list[str]]  # for each column, its cells in the header rows from the top
    read: Callable[[], Iterator[Chunk]]
    facts: Understood
    titles: list[str] = field(default_factory=list)  # the lines above the header
    has_quotes: bool = False
    name_column: int | None = None  # where it is already settled that this one names each row's series

    @cached_property
    def _start(self) -> tuple[Chunk, bool]:
        chunks = self.read()
        return next(chunks, None) or chunk_of([], len(self.headers)), next(chunks, None) is None

    @cached_property
    def sample(self) -> Chunk:
        return next(self.first.pieces(SAMPLE_ROWS))

    @property
    def first(self) -> Chunk:
        return self._start[0]

    def chunks(self) -> Iterator[Chunk]:
        first, is_whole = self._start
        return iter([first]) if is_whole and len(first) else self.read()

    @cached_property
    def names(self) -> list[str]:
        """One name for each column: its header cell from the row that tells the most columns apart."""
        rows = [row for row in zip(*self.headers, strict=True) if any(split_unit(cell)[0] for cell in row)]
        best = max(reversed(rows), key=lambda row: len(set(row) - {""}), default=[""] * len(self.headers))
        return [
            name or next((cell for cell in reversed(cells) if cell), f"column {number}")
            for number, (name, cells) in enumerate(zip(best, self.headers, strict=True), 1)
        ]


def is_nameless(column: str) -> bool:
    return re.fullmatch(r"column \d+", column) is not None


def clean(cell: str) -> str:
    """Without padding, and without the quotes of ="…", which keeps a spreadsheet from reformatting a cell."""
    cell = cell.strip().strip("\ufeff\u200b")
    if cell.endswith('"') and cell.startswith(('"', '="')):
        return cell[cell.index('"') + 1 : -1].strip()
    return cell


def cleaned(cells: Texts) -> Texts:
    cells = pc.utf8_trim_whitespace(cells)
    if pc.any(pc.ends_with(cells, '"')).as_py():
        return pc.replace_substring_regex(cells, r'^=?"\s*(.*?)\s*"$', r"\1")
    return cells


def head_of(rows: Iterable[Row]) -> list[Row]:
    """Enough rows to find the header in: fewer if they are wide."""
    head, size = [], 0
    for line, cells in rows:
        head.append(Row(line, [clean(cell) for cell in cells]))
        size += sum(map(bool, cells))
        if len(head) >= 500 or (size > 5000 and len(head) >= 40):
            break
    return head


def extent(cells: list[str]) -> int:
    """The number of cells up to the last one that is filled."""
    return next((count for count in range(len(cells), 0, -1) if cells[count - 1].strip()), 0)


def chunk_of(rows: list[Row], width: int, faults: list[tuple[int, str]] | None = None) -> Chunk:
    padded = [cells if len(cells) == width else (cells + [""] * width)[:width] for _, cells in rows]
    columns = [pa.array(column, pa.string()) for column in zip(*padded, strict=True)] or [arrays.texts([])] * width
    return Chunk(np.array([row.line for row in rows], dtype=np.int64), columns, faults or [])


def unescaped(name: str) -> str:
    """Exports put an apostrophe before text that a spreadsheet would run as a formula."""
    return name[1:] if name.startswith(("'=", "'+", "'-", "'@", "'\t", "''")) else name
