"""Which kind of file it is. The content decides, not the name."""

import io
from collections.abc import Callable, Iterator
from typing import BinaryIO, TypeVar

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats.batch import ReadOptions, quoted
from pilotwatch.formats.tables.cells import Source
from pilotwatch.formats.tables.cells.delimited import Text, read_delimited
from pilotwatch.formats.tables.cells.epw import is_epw, read_epw
from pilotwatch.formats.tables.cells.workbook import is_workbook, read_sheets

_Found = TypeVar("_Found")


def look_through(file: BinaryIO, options: ReadOptions, find: Callable[[Source], _Found]) -> Iterator[_Found]:
    """What `find` makes of the text, or of each sheet. A sheet that it refuses is passed over, unless all are."""
    if file.seek(0, io.SEEK_END) > limits.TABLE_BYTES:
        raise TooLarge(f"the table is larger than {limits.TABLE_BYTES // limits.MIB} MiB; send it in parts")
    file.seek(0)
    if not is_workbook(file.read(8)):
        text = Text(file, options.encoding)
        yield find(read_epw(text, options.year) if is_epw(text) else read_delimited(text))
        return
    longest, refusal, is_found = -1, InvalidInput("the workbook has no sheets"), False
    for sheet in read_sheets(file, options.sheet):
        try:
            yield find(sheet)
            is_found = True
        except InvalidInput as error:
            if len(sheet.head) > longest:
                longest = len(sheet.head)
                refusal = type(error)(f"sheet {quoted(sheet.facts['sheet'])}: {error}", option=error.option)
    if not is_found:
        raise refusal
