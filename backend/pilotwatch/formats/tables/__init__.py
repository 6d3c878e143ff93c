"""Tables of readings: CSV, TSV, workbooks and EPW weather files. docs/files.md says what is understood.

A source (`delimited`, `workbook`, `epw`) gives text cells, and `header` finds the table in them. `plan` settles what
the columns are and how their cells are spelled, or refuses the file. `reading` then turns the cells into batches.
"""

import io
from collections.abc import Iterator
from typing import BinaryIO

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats.batch import Batch, ReadOptions, quoted
from pilotwatch.formats.tables.delimited import Delimited, Text
from pilotwatch.formats.tables.epw import epw_table, is_epw
from pilotwatch.formats.tables.header import find_table
from pilotwatch.formats.tables.plan import Outline, make_plans, outline
from pilotwatch.formats.tables.reading import Reader
from pilotwatch.formats.tables.understood import describe
from pilotwatch.formats.tables.workbook import Workbook, is_workbook
from pilotwatch.site.model import Site


def read_table(file: BinaryIO, site: Site, options: ReadOptions) -> Iterator[Batch]:
    """At least one batch. Whatever refuses the file is raised before the first, which also says how it was read."""
    if file.seek(0, io.SEEK_END) > limits.TABLE_BYTES:
        raise TooLarge(f"the table is larger than {limits.TABLE_BYTES // limits.MIB} MiB; send it in parts")
    file.seek(0)
    if is_workbook(file.read(8)):
        found = _outline_of_sheet(Workbook(file), site, options)
    else:
        text = Text(file, options.encoding)
        found = outline(epw_table(text, options.year) if is_epw(text) else find_table(Delimited(text)), site, options)
    plans = make_plans(found, site, options)
    streams = [Reader(plan, site).batches() for plan in plans]
    firsts = [next(stream) for stream in streams]
    firsts[0].ignored_columns, firsts[0].understood = found.layout.ignored, describe(found, plans)
    firsts[0].warnings += found.layout.warnings
    for stream in streams:
        yield firsts.pop(0)
        yield from stream


def _outline_of_sheet(workbook: Workbook, site: Site, options: ReadOptions) -> Outline:
    """Of the one sheet that holds series of the site. Covers and notes are passed over."""
    chosen: Outline | None = None
    refusal: tuple[int, InvalidInput] = (-1, InvalidInput("the workbook has no sheets"))
    for name in workbook.sheet_names(options.sheet):
        sheet = workbook.sheet(name)
        try:
            found = outline(find_table(sheet), site, options)
        except InvalidInput as error:
            if len(sheet.head) > refusal[0]:
                refusal = len(sheet.head), type(error)(f"sheet {quoted(name)}: {error}")
            continue
        if chosen and chosen.layout.pairs and found.layout.pairs:
            raise InvalidInput(
                f"the sheets {quoted(chosen.table.facts['sheet'])} and {quoted(name)} both hold readings; "
                "import them one at a time with `sheet`"
            )
        if chosen is None or found.layout.pairs:
            chosen = found
    if chosen is None:
        raise refusal[1]
    return chosen
