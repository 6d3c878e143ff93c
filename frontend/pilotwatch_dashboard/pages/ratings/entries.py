"""What a form holds: the text or tick of each control, by its path. From a method's inputs, and back to them.

An optional group or table has a tick under its own path, which says whether it is included.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import count, takewhile
from typing import Any

from pilotwatch.errors import InvalidInput
from pilotwatch_dashboard.pages.ratings.schema import Field, below

Entries = dict[str, Any]
Cells = list[list[str]]

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]{1,3})?")
_EITHER_MARK = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_PER_LINE = 24


def from_inputs(field: Field, given: Any, path: str = "") -> Entries:
    """With nothing given, the empty form."""
    entries: Entries = {path: given is not None} if field.optional else {}
    match field.kind:
        case "group":
            for name, part in field.parts.items():
                entries |= from_inputs(part, (given or {}).get(name), below(path, name))
        case "table":
            cells = [[_text(_at(row, column)) for column in field.columns] for row in given or [None] * field.fewest]
            entries = with_cells(entries, path, field, cells)
        case "values":
            texts = [_text(value) for value in given or ()]
            entries[path] = "\n".join("  ".join(texts[n : n + _PER_LINE]) for n in range(0, len(texts), _PER_LINE))
        case "flag" | "choice":
            entries[path] = field.default if given is None else given
        case _:
            entries[path] = _text(given)
    return entries


def to_inputs(field: Field, entries: Entries, path: str = "") -> Any:
    """None for what is left empty. The method itself says whether that will do."""
    entry = entries.get(path)
    if field.kind in ("group", "table") and field.optional and not entry:
        return None
    match field.kind:
        case "group":
            return _parts(field, entries, path)
        case "table":
            rows = [_parts(field, entries, below(path, row)) for row in range(len(cells(entries, path, field)))]
            while rows and not rows[-1] and not field.labels:
                rows.pop()
            return rows
        case "values":
            if field.labels:
                texts = [_text(entries.get(below(path, n))) for n in range(len(field.labels))]
                return [_number(text or "0", below(path, n)) for n, text in enumerate(texts)] if any(texts) else None
            texts = _text(entry).replace(";", " ").replace(", ", " ").split()
            if any("," in text and _NUMBER.fullmatch(text) and not _EITHER_MARK.fullmatch(text) for text in texts):
                if pointed := [n for n, text in enumerate(texts) if "." in text]:
                    raise InvalidInput(f"{below(path, pointed[0])}: it has a point, and others have a decimal comma")
                texts = [text.replace(",", ".") for text in texts]
            return [_number(text, below(path, n)) for n, text in enumerate(texts)] or None
        case "flag":
            return bool(entry)
        case "number":
            return _number(_text(entry), path) if _text(entry) else None
    return _text(entry) or None


def cells(entries: Entries, path: str, table: Field) -> Cells:
    columns = list(table.columns)
    rows = takewhile(lambda row: f"{path}.{row}.{columns[0]}" in entries, count())
    return [[_text(entries.get(f"{path}.{row}.{column}")) for column in columns] for row in rows]


def with_cells(entries: Entries, path: str, table: Field, rows: Sequence[Sequence[str]]) -> Entries:
    kept, columns = {key: entry for key, entry in entries.items() if not key.startswith(f"{path}.")}, table.columns
    return kept | {
        f"{path}.{number}.{column}": text
        for number, row in enumerate(rows)
        for column, text in zip(columns, row, strict=True)
    }


def pasted(rows: Cells, table: Field, text: str, top: int, left: int) -> Cells:
    """With a block from a spreadsheet laid over them. A first line without any number is taken for its headings."""
    block = [[cell.strip() for cell in line.split("\t")] for line in text.rstrip("\r\n").splitlines()]
    columns = list(table.columns.values())
    if len(block) > 1 and any(block[0]) and not any(re.match(r"[+−-]?[.,]?[0-9]", cell) for cell in block[0]):
        has_numbers = any(column.kind == "number" for column in columns[left : left + len(block[0])])
        block = block[has_numbers:]
    width = max(map(len, block), default=0)
    if top + len(block) > table.most or left + width > len(columns):
        raise InvalidInput(
            f"{len(block)} rows of {width} cells don't fit from there on: "
            f"“{table.title}” has {len(columns)} columns and at most {table.most} rows"
        )
    grown = [list(row) for row in rows] + [[""] * len(columns) for _ in range(top + len(block) - len(rows))]
    for row, line in zip(grown[top:], block, strict=False):
        row[left : left + len(line)] = line
    return grown


def _parts(field: Field, entries: Entries, path: str) -> dict[str, Any]:
    found = {name: to_inputs(part, entries, below(path, name)) for name, part in field.parts.items()}
    return {name: value for name, value in found.items() if value is not None}


def _at(row: Mapping[str, Any] | None, column: str) -> Any:
    name, _, place = column.partition(".")
    value = (row or {}).get(name)
    return value[int(place)] if place and value else value


def _text(value: object) -> str:
    return "" if value is None else str(value).strip()


def _number(text: str, path: str) -> float:
    """With a decimal point or comma, and no mark between thousands."""
    text = text.replace("−", "-")
    if len(text) > 40 or not _NUMBER.fullmatch(text):
        raise InvalidInput(f"{path}: {text[:40]!r} is not a number")
    if _EITHER_MARK.fullmatch(text):
        raise InvalidInput(f"{path}: write {text!r} as {text.replace(',', '')} or as {text.replace(',', '.')}")
    value = float(text.replace(",", "."))
    return int(value) if value.is_integer() and abs(value) < 1e15 else value
