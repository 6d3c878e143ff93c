"""CSV and its relatives. Arrow splits the regular blocks of a file, and Python's csv module the others."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats.batch import Understood
from pilotwatch.formats.encodings import check_encoding, unicode_encoding
from pilotwatch.formats.tables.cells import Chunk, Row, Source, chunk_of, clean, extent, head_of
from pilotwatch.formats.tables.cells.spaced import spaced_cell, with_tabs
from pilotwatch.formats.time_text import time_likeness

_BLOCK = 2 * limits.MIB
_SEPARATORS = "\t;|,"  # a comma comes last, since it may be a decimal mark
_LINES_PER_CELL = 20
_CELLS_AT_ONCE = 500_000


class Text:
    """A text file that can be read again and again, in blocks of whole lines."""

    def __init__(self, file: BinaryIO, encoding: str | None) -> None:
        self._file = file
        self.open_end: str | None = None  # the last line, once it is read, if it has no line end
        file.seek(0)
        start = file.read(4096)
        self.has_quotes, is_utf8 = self._scan()
        stated = check_encoding(encoding) if encoding else None
        self.encoding = unicode_encoding(start) or stated or ("utf-8" if is_utf8 else "cp1252")
        self.start = next(self.blocks(), "")
        if not self.start.strip():
            raise InvalidInput("the file is empty")
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", self.start[:2000])) > 20 or self.start.startswith("%PDF"):
            raise InvalidInput("the file is neither text nor a workbook; send CSV, TSV, xlsx or EPW")

    def _scan(self) -> tuple[bool, bool]:
        """Whether the file has quotes, and whether it is UTF-8 but for a stray byte."""
        decoder, has_quotes, sound, broken = codecs.getincrementaldecoder("utf-8")("replace"), False, 0, 0
        self._file.seek(0)
        while data := self._file.read(_BLOCK):
            if len(data) == _BLOCK and b"\n" not in data and b"\r" not in data:
                raise TooLarge(f"a line of the file is longer than {_BLOCK // limits.MIB} MiB")
            has_quotes = has_quotes or b'"' in data
            if not (text := decoder.decode(data)).isascii():
                broken += text.count("\ufffd")
                sound += len(text) - len(text.encode("ascii", "ignore")) - text.count("\ufffd")
        return has_quotes, sound >= broken

    def blocks(self) -> Iterator[str]:
        """Each ends in a line feed and, where that can be told, outside quotes."""
        characters = codecs.getincrementaldecoder(self.encoding)("replace")
        decoder = io.IncrementalNewlineDecoder(characters, translate=True)
        position, rest = 0, ""
        while True:
            self._file.seek(position)
            data = self._file.read(_BLOCK)
            text = rest + decoder.decode(data, final=len(data) < _BLOCK)
            text = text if position else text.lstrip("\ufeff")
            position += len(data)
            if len(data) < _BLOCK:
                if text := text.rstrip("\x00\x1a"):
                    self.open_end = text.rpartition("\n")[2] or None
                    yield text if text.endswith("\n") else text + "\n"
                return
            cut = _cut(text) or len(text)
            yield text[:cut] if text[:cut].endswith("\n") else text + "\n"
            rest = text[cut:]


def _cut(text: str) -> int:
    cut = last = text.rfind("\n") + 1
    quotes = text.count('"', 0, cut)
    for _ in range(_LINES_PER_CELL):
        if quotes % 2 == 0:
            return cut or last
        earlier = text.rfind("\n", 0, cut - 1) + 1
        quotes, cut = quotes - text.count('"', earlier, cut), earlier
    return last


def read_delimited(text: Text) -> Source:
    lines = text.start.split("\n", 600)[:-1]
    if re.match(r"\s*<", text.start):
        raise InvalidInput("the file is HTML or XML, not a table; save it as CSV or xlsx")
    if re.match(r'\s*(\{\s*"|\[\s*[{\[])', text.start):
        raise InvalidInput("the file is JSON, not a table; send it as application/json")
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0].strip(" "), re.IGNORECASE)
    separator = declared[1] if declared and declared[1] in "\t;|,: ^~" else _likeliest_separator(lines)
    if not declared and (cell := spaced_cell(lines, separator)):
        head = head_of(_split([with_tabs(line, cell) for line in lines], 1, "\t"))
        return Source(
            head, {"format": "csv", "encoding": text.encoding, "separator": " "}, _Splitter(text, "\t", cell).chunks
        )
    head = head_of(islice(_split(lines, 1, separator), 1 if declared else 0, None))
    facts = Understood(format="tsv" if separator == "\t" else "csv", encoding=text.encoding, separator=separator)
    return Source(head, facts, _Splitter(text, separator).chunks, text.has_quotes)


class _Splitter(NamedTuple):
    text: Text
    separator: str
    spaced_cell: re.Pattern[str] | None = None

    def chunks(self, first_line: int, width: int) -> Iterator[Chunk]:
        line = 1
        for block in self.text.blocks():
            if line < first_line:
                skipped = min(first_line - line, block.count("\n"))
                block, line = block.split("\n", skipped)[-1], line + skipped
            if self.spaced_cell:
                block = "\n".join(with_tabs(text, self.spaced_cell) for text in block.split("\n"))
            count = block.count("\n")
            if count * width <= 4 * _BLOCK and (chunk := self._regular(block, line, count, width)):
                yield chunk
            elif count:
                yield from self._irregular(block, line, width)
            line += count

    def _regular(self, block: str, line: int, count: int, width: int) -> Chunk | None:
        """None unless each line is one row of `width` cells."""
        data = block.encode(errors="replace")
        if data.count(b'"') % 2:
            return None
        names = [str(number) for number in range(width)]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
                pyarrow.csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False, newlines_in_values=True),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            )
        except pa.ArrowInvalid:
            return None
        if table.num_rows != count:
            return None
        return Chunk(np.arange(line, line + count), [column.combine_chunks() for column in table.columns])

    def _irregular(self, block: str, line: int, width: int) -> Iterator[Chunk]:
        rows: list[Row] = []
        faults: list[tuple[int, str]] = []
        hint = "; a number with a decimal comma needs quotes here" if self.separator == "," else ""
        lines = block.split("\n")[:-1]
        open_end = line + len(lines) - 1 if lines[-1] == self.text.open_end and lines[-1][0].isdigit() else None
        for row in _split(lines, line, self.separator):
            if not any(row.cells):
                continue
            if row.line == open_end and rows and len(row.cells) < extent(rows[-1].cells):
                faults.append((row.line, "the file ends in the middle of this row"))
            elif self.spaced_cell and len(row.cells) < width and any(map(time_likeness, row.cells)):
                faults.append((row.line, "the row lacks a cell, and spaces don't show which; write NaN for a gap"))
            elif len(row.cells) <= width or extent(row.cells) <= width:
                rows.append(row)
            elif not row.cells[0].startswith("#"):
                faults.append((row.line, f"the row has {extent(row.cells)} cells and the table {width} columns{hint}"))
            if (len(rows) + len(faults)) * width >= _CELLS_AT_ONCE:
                yield chunk_of(rows, width, faults)
                rows, faults = [], []
        yield chunk_of(rows, width, faults)


def _split(lines: list[str], first_line: int, separator: str) -> Iterator[Row]:
    """A stray quote stays in its cell, and doesn't swallow the rows after it."""
    place = 0
    while place < len(lines):
        cells, used = (
            _split_quoted(lines[place : place + _LINES_PER_CELL], separator) if '"' in lines[place] else ([], 1)
        )
        yield Row(first_line + place, cells or lines[place].split(separator))
        place += used


def _split_quoted(lines: list[str], separator: str) -> tuple[list[str], int]:
    """The first row's cells, or none, and the number of lines that it takes."""
    reader = partial(csv.reader, delimiter=separator, skipinitialspace=separator != " ")
    with suppress(csv.Error):
        strict = reader((line + "\n" for line in lines), strict=True)
        return next(strict), strict.line_num
    with suppress(csv.Error):  # the strict reader also refuses closed quotes that have spaces after them
        return [] if lines[0].count('"') % 2 else next(reader(lines[:1])), 1
    return [], 1


def _likeliest_separator(lines: list[str]) -> str:
    """The one under which the most rows have a time in a cell of its own."""

    def score(separator: str) -> tuple[int, int]:
        rows = [row.cells for row in head_of(_split(lines, 1, separator)) if len(row.cells) > 1]
        timed = [any(time_likeness(clean(cell)) for cell in cells[:50]) for cells in rows]
        return sum(timed[:30]), min(len(rows), 30)

    present = [separator for separator in _SEPARATORS if any(separator in line for line in lines)]
    return present[0] if len(present) == 1 else max(present, key=score, default=",")
