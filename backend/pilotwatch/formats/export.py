"""Rows out, as CSV or a workbook. Users' text stays text in both, and a gap is an empty cell."""

import csv
import io
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, Literal

import xlsxwriter

from pilotwatch.notes import NoteRow

Rows = Iterable[Mapping[str, Any]]
Decimal = Literal["point", "comma"]

SEPARATORS = {"point": ",", "comma": ";"}

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_SHEET_ROWS = 1_048_575
_NEWER_THAN_ORIGIN = ("model_uncertainty", "drift", "drift_source", "drivers")


def with_origin(answer: Mapping[str, Any], columns: Sequence[str], rows: Rows) -> tuple[tuple[str, ...], Rows]:
    """A table in which each row says which site, and which version of its file, it follows."""
    origin = {"site": answer["site"], "site_version": answer["site_version"]}
    return with_credit(answer.get("credit"), newest_last((*columns, *origin)), ({**row, **origin} for row in rows))


def with_credit(credit: NoteRow | None, columns: Sequence[str], rows: Rows) -> tuple[tuple[str, ...], Rows]:
    """A last column for fetched weather. It is empty beside a series' own values, unless they rest on that weather."""
    if credit is None:
        return tuple(columns), rows
    is_by_series, resting = {"series", "value"} <= set(columns), credit["series"]
    credited = (
        {**row, "credit": None if is_by_series and row["series"] not in resting else credit["text"]} for row in rows
    )
    return (*columns, "credit"), credited


def newest_last(columns: Sequence[str]) -> tuple[str, ...]:
    """A new column goes after the origin, so that no column of an earlier release changes its place."""
    newer = _NEWER_THAN_ORIGIN + ("carrier",) * ("uncertainty" in columns)  # which is new only in a comparison
    return tuple(sorted(columns, key=lambda name: name in newer))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {part}" for key, part in value.items())
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else value


def _text(value: str) -> str:
    """A spreadsheet would run text that starts like a formula. The importer takes the apostrophe off again."""
    return f"'{value}" if value.startswith(_FORMULA_STARTS) else value


def _cell(value: Any, decimal: Decimal) -> str:
    if isinstance(value, float):
        return repr(value).replace(".", ",") if decimal == "comma" else repr(value)
    if isinstance(value, bool | int):
        return str(value).lower()
    return "" if value is None else _text(str(_plain(value)))


def csv_line(values: Iterable[Any], decimal: Decimal) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=SEPARATORS[decimal]).writerow(_cell(value, decimal) for value in values)
    return buffer.getvalue()


def to_csv(columns: Sequence[str], rows: Rows, decimal: Decimal = "point") -> Iterator[bytes]:
    """With decimal commas it also has semicolons and a byte-order mark, as a German or French Excel expects."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=SEPARATORS[decimal])
    buffer.write("\ufeff" if decimal == "comma" else "")
    writer.writerow(columns)
    remaining = iter(rows)
    while buffer.tell():
        yield buffer.getvalue().encode()
        buffer.seek(0)
        buffer.truncate()
        writer.writerows([_cell(row[column], decimal) for column in columns] for row in islice(remaining, 5000))


def to_xlsx(columns: Sequence[str], rows: Rows) -> Iterator[bytes]:
    """Rows beyond what one sheet holds go on in the next."""
    with tempfile.TemporaryFile() as file:
        options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        with xlsxwriter.Workbook(file, options) as workbook:
            sheet = _sheet(workbook, columns)
            for number, row in enumerate(rows):
                if number and number % _SHEET_ROWS == 0:
                    sheet = _sheet(workbook, columns)
                for place, column in enumerate(columns):
                    value = _plain(row[column])
                    if isinstance(value, str):
                        sheet.write_string(number % _SHEET_ROWS + 1, place, _text(value) if value[:1] == "'" else value)
                    elif value is not None:
                        sheet.write(number % _SHEET_ROWS + 1, place, value)
        file.seek(0)
        while chunk := file.read(1 << 20):
            yield chunk


def _sheet(workbook: Any, columns: Sequence[str]) -> Any:
    sheet = workbook.add_worksheet()
    sheet.set_column(0, len(columns) - 1, 22)
    sheet.freeze_panes(1, 0)
    sheet.write_row(0, 0, columns, workbook.add_format({"bold": True}))
    return sheet
