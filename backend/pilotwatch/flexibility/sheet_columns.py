"""Which of a table's columns are a worksheet's reference load, flexible load and cost."""

import re
from collections.abc import Mapping

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import Source
from pilotwatch.formats.tables.layout.columns import Column
from pilotwatch.formats.tables.layout.undated import NumberTable, find_number_table
from pilotwatch.site.fields import suggestion

_NAMES = {
    "reference": re.compile(r"\b(l?ref|r[eé]f[eé]ren|baseline|base\b|without|typical)"),
    "cost": re.compile(
        r"\b(c|co|costs?|price|penalty|signal|tariff|carbon|emissions?|pe|residual|preis|prix|kosten)\b"
    ),
    "flexible": re.compile(r"\b(l?flex|optimi[sz]ed|measured|actual)"),
}
_DERIVED = re.compile(r"\b(weighted|cumm?u|deviation|savings?)")
_NEEDED = "a worksheet needs three columns of numbers: the reference load, the flexible load and the cost"


def find_columns(named: Mapping[str, str], source: Source) -> tuple[NumberTable, dict[str, Column], bool]:
    """The table, its three columns, and whether some of those were taken for their place and not their name."""
    if (found := find_number_table(source)) is None:
        rows = [" | ".join(row.cells[:8]) for row in source.head if any(row.cells)]
        raise InvalidInput(_NEEDED + (f"; a row reads {quoted(rows[-1])}" if rows else ""))
    return found, *_choose(found.values, named)


def _choose(columns: list[Column], named: Mapping[str, str]) -> tuple[dict[str, Column], bool]:
    chosen = {part: _named(columns, part, name) for part, name in named.items()}
    if len({column.index for column in chosen.values()}) < len(chosen):
        raise InvalidInput("`reference`, `flexible` and `cost` must name different columns")
    spoken = {column.index: " ".join(sorted(column.words)) for column in columns}
    inputs = [column for column in columns if not _DERIVED.search(spoken[column.index])]
    inputs = inputs if len(inputs) >= 3 else columns
    for part, pattern in _NAMES.items():
        alike = [c for c in inputs if c not in chosen.values() and pattern.search(spoken[c.index])]
        if part not in chosen and len(alike) == 1:
            chosen[part] = alike[0]
    left = [column for column in inputs if column not in chosen.values()]
    wanted = [part for part in ("reference", "flexible", "cost") if part not in chosen]
    if len(left) > len(wanted) > 0 and _numbers_rows(left[0]):
        left = left[1:]
    if len(left) < len(wanted):
        raise InvalidInput(f"{_NEEDED}, and this one has {', '.join(quoted(c.name) for c in columns) or 'none'}")
    if wanted and len(left) > len(wanted):
        choices = ", ".join(quoted(column.name) for column in left[:8])
        raise InvalidInput(f"several columns could be the {wanted[0]} one ({choices}); name it with `{wanted[0]}`")
    return chosen | dict(zip(wanted, left, strict=False)), len(wanted) > 1


def _numbers_rows(column: Column) -> bool:
    return any(column.cells == [str(first + place) for place in range(len(column.cells))] for first in (0, 1))


def _named(columns: list[Column], part: str, name: str) -> Column:
    for column in columns:
        if words.folded(name) in map(words.folded, (column.name, *column.header)) or name == str(column.index + 1):
            return column
    names = [column.name for column in columns]
    raise InvalidInput(f"`{part}`: there is no column of numbers {quoted(name)}; {suggestion(name[:60], names)}")
