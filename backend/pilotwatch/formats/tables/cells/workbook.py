"""The sheets of an xlsx, xls or ods workbook, as text cells."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import IO, BinaryIO

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.tables.cells import Row, Source
from pilotwatch.site.fields import suggestion

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_CELLS = 10_000_000  # calamine holds a sheet's whole rectangle in memory, the empty cells too
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r\s*=\s*["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""")
_REPEATS = re.compile(rb"""number-(rows|columns)-repeated\s*=\s*["'](\d{1,12})|(value-type)""")


def is_workbook(start: bytes) -> bool:
    return start.startswith((_ZIP, _OLE))


def read_sheets(file: BinaryIO, wanted: str | None) -> Iterator[Source]:
    """The wanted sheet, or all the visible ones."""
    file.seek(0)
    kind = _check_archive(file) if file.read(4) == _ZIP else "xls"
    file.seek(0)
    with _readable():
        workbook = CalamineWorkbook.from_filelike(file)
    for name in _sheet_names(workbook, wanted):
        with _readable():
            sheet = workbook.get_sheet_by_name(name)
        yield Source.of(partial(_rows, sheet), {"format": kind, "sheet": name})


def _sheet_names(workbook: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or names
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    if wanted not in names and wanted not in by_number:
        raise InvalidInput(f"the workbook has no sheet {quoted(wanted)}; {suggestion(wanted[:60], names)}")
    return [wanted if wanted in names else by_number[wanted]]


def _rows(sheet: CalamineSheet) -> Iterator[Row]:
    with _readable():
        for line, cells in enumerate(sheet.iter_rows() if sheet.start else [], 1):
            yield Row(line, [_text(cell) for cell in cells])


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise InvalidInput("the workbook is protected by a password; save it without one") from None
    except BaseException as error:
        # A panic in calamine is no Exception, and its class can't be imported.
        if isinstance(error, CalamineError | ValueError | OverflowError | OSError) or "Panic" in type(error).__name__:
            raise InvalidInput(f"the workbook is damaged ({str(error)[:100]}); save it again as xlsx or CSV") from None
        raise


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        # With an exponent, the point can't be taken for a thousands mark.
        return text if "e" in (text := repr(cell)) else f"{text}e0"
    if isinstance(cell, datetime):
        # A date is a float in the file, and sums of them drift off the second.
        nearest = (min(cell, datetime.max - timedelta(days=1)) + timedelta(seconds=0.5)).replace(microsecond=0)  # noqa: DTZ901
        return (nearest if abs(nearest - cell) <= timedelta(milliseconds=20) else cell).isoformat(" ")
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def _check_archive(file: BinaryIO) -> str:
    """The kind of workbook, once it is known that opening it takes bounded memory."""
    try:
        with zipfile.ZipFile(file) as archive:
            members = archive.infolist()
            names = {member.filename.lower() for member in members}
            if not names & {"xl/workbook.xml", "content.xml"}:
                raise InvalidInput("the file is a zip archive but no xlsx or ods workbook; send the table inside it")
            if sum(member.file_size for member in members) > limits.WORKBOOK_BYTES:
                raise TooLarge(
                    f"the workbook unpacks to more than {limits.WORKBOOK_BYTES // limits.MIB} MiB; save it as CSV"
                )
            for member in members:
                # Reading to the end also fails if the archive understates the size.
                with archive.open(member) as part:
                    area = _ods_area(part) if member.filename.lower() == "content.xml" else _xlsx_area(part)
                if area > _MOST_CELLS:
                    raise TooLarge(f"a sheet spans more than {_MOST_CELLS:,} cells; save it as CSV")
    except InvalidInput:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError, OverflowError):
        raise InvalidInput("the workbook is damaged or incomplete; save it again as xlsx or CSV") from None
    return "xlsx" if "xl/workbook.xml" in names else "ods"


def _pieces(part: IO[bytes]) -> Iterator[bytes]:
    """Pieces of XML that end between tags."""
    rest = b""
    while data := part.read(limits.MIB):
        piece, end, rest = (rest[-limits.MIB :] + data).rpartition(b">")
        yield piece + end


def _xlsx_area(part: IO[bytes]) -> int:
    rows = columns = 0
    for piece in _pieces(part):
        cells = _FILLED_CELL.findall(piece)
        rows = max([rows, *map(int, {row for _, row in cells})])
        for letters in {letters.upper() for letters, _ in cells}:
            columns = max(columns, sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1])))
    return rows * columns


def _ods_area(part: IO[bytes]) -> int:
    """Roughly, and over all sheets. Repeats count once a value follows them: sheets end in a million empty rows."""
    rows = columns = row_count = column_count = 0
    for piece in _pieces(part):
        for number, section in enumerate(re.split(rb"<table:table[\s>]", piece)):
            row_count = 0 if number else row_count
            for place, row in enumerate(section.split(b"<table:table-row")):
                if place:
                    row_count, column_count = row_count + 1, 0
                for axis, repeats, value in _REPEATS.findall(row):
                    row_count += int(repeats) if axis == b"rows" else 0
                    column_count += int(repeats) if axis == b"columns" else 0
                    if value:
                        rows, columns = max(rows, row_count), max(columns, column_count + 1)
    return rows * columns
