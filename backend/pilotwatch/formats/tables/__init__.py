"""Tables of readings: CSV, TSV, workbooks and EPW weather files. docs/files.md says what is understood.

A file goes through five stages, and each knows only those before it: `cells`, `layout`, `times`, `numbers`, `series`.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import Batch, ReadOptions, quoted
from pilotwatch.formats.tables.cells.files import look_through
from pilotwatch.formats.tables.layout import Layout, lay_out
from pilotwatch.formats.tables.layout.across import turned
from pilotwatch.formats.tables.layout.header import find_table
from pilotwatch.formats.tables.numbers import settle_marks
from pilotwatch.formats.tables.series import Reader
from pilotwatch.formats.tables.series.preview import describe
from pilotwatch.formats.tables.times import settle_times
from pilotwatch.site.model import Site


def read_table(file: BinaryIO, site: Site, options: ReadOptions) -> Iterator[Batch]:
    """At least one batch. Whatever refuses the file is raised before the first, which also says how it was read."""
    yield from read_layout(find_layout(file, site, options), site, options)


def find_layout(file: BinaryIO, site: Site, options: ReadOptions) -> Layout:
    """Of a workbook, that of the one sheet that holds series of the site."""
    layouts = look_through(file, options, lambda source: lay_out(find_table(turned(source)), site, options))
    chosen = next(layouts)
    for layout in (layout for layout in layouts if layout.shape.pairs):
        if chosen.shape.pairs:
            sheets = " and ".join(quoted(one.table.facts["sheet"]) for one in (chosen, layout))
            raise InvalidInput(
                f"the sheets {sheets} both hold readings; import them one at a time with `sheet`", "sheet"
            )
        chosen = layout
    return chosen


def read_layout(layout: Layout, site: Site, options: ReadOptions) -> Iterator[Batch]:
    table, shape = layout.table, layout.shape
    wanted = sorted({candidate.column for candidate, _ in shape.pairs})
    # Of tables side by side, those that hold a series are read, or else the first.
    blocks = [([c.index for c in block if c.index in wanted], moments) for block, moments in layout.blocks]
    blocks = [block for block in blocks if block[0]] or blocks[:1]
    times = [settle_times(table, moments, own, site, options) for own, moments in blocks]

    taken = {*wanted, *(column.index for _, moments in layout.blocks for column in moments.columns)}
    others = [column.index for column in layout.columns if column.holds == "number" and column.index not in taken]
    dotted_dates = re.match(r"\d\d?\.\d\d?\.", layout.blocks[0][1].start.example) is not None
    marks = settle_marks(table, wanted, others, options.decimal, dotted_dates) if wanted else {}

    streams, keys = [], Counter[str]()
    for (own, _), row_times in zip(blocks, times, strict=True):
        part = replace(shape, pairs=[pair for pair in shape.pairs if pair[0].column in own])
        streams.append(Reader(table, part, row_times, {index: marks[index] for index in own}, site).batches())
        keys.update({key for _, key in part.pairs})
    for key in (key for key, count in keys.items() if count > 1):
        raise InvalidInput(f"several tables side by side have a column for {key}; choose one with `map={key}=NUMBER`")
    firsts = [next(stream) for stream in streams]
    firsts[0].ignored_columns, firsts[0].understood = shape.ignored, describe(layout, times[0], marks)
    firsts[0].warnings += shape.warnings
    for stream in streams:
        yield firsts.pop(0)
        yield from stream
