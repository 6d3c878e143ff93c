"""Columns that only spaces separate. A space may as well stand inside a time or a header."""

import re
from statistics import multimode

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.number_text import is_number, is_text
from pilotwatch.formats.time_text import time_likeness

_WORD = r"""(?:"[^"]*"|\S+)(?:\s?(?:\([^()]*\)|\[[^\[\]]*\]))?"""  # with its unit in brackets
_CLOCK = r"\d\d?:\d\d[\d:.]*(?: ?[AaPp][Mm]\b)?(?: ?(?:[+-]\d\d:\d\d|Z|UTC|CES?T))?(?!\S)"
# What a cell is: a date with its time of day, or those two apart, or all that lies between runs of spaces.
_CELLS = [rf"\d+[./-]\w+[./-]\d+ +{_CLOCK}|{_CLOCK}|{_WORD}", rf"{_CLOCK}|{_WORD}", r"\S+(?: \S+)*"]


def with_tabs(line: str, cell: re.Pattern[str]) -> str:
    """A comment may be the header, so it loses its mark if it holds no number."""
    cells = cell.findall(line.lstrip("#! "))
    is_remark = line.lstrip().startswith(("#", "!")) and any(map(is_number, cells))
    return "#" if is_remark else "\t".join(cells)


def spaced_cell(lines: list[str], separator: str) -> re.Pattern[str] | None:
    """What a cell is, unless `separator` splits the rows better than spaces do."""
    late = [line for line in lines[len(lines) // 2 :][-20:] if line.strip()]
    patterns = [re.compile(pattern) for pattern in _CELLS]

    def is_spaced(line: str) -> bool:
        cells, others = patterns[0].findall(line[:2000]), [cell.strip(' "') for cell in line[:2000].split(separator)]
        if len(cells) < 2 or not any(map(is_number, cells)) or any(map(time_likeness, others)):
            return False
        return len(others) == 1 or any(time_likeness(cell) for cell in cells)

    if 2 * sum(map(is_spaced, late)) <= len(late):
        return None
    first = next((place for place, line in enumerate(lines) if is_spaced(line) and _is_data(line)), len(lines) // 2)
    above = [line for line in lines[:first] if re.search(r"\w", line)][-2:]
    for pattern in patterns:
        width = max(multimode(len(pattern.findall(line)) for line in late))
        if width > 1 and (not above or width in [len(pattern.findall(line.lstrip("#! "))) for line in above]):
            return pattern
    raise InvalidInput(
        f"spaces separate the columns, and the header {quoted(above[-1])} doesn't have one name for each; "
        "put names of several words in quotes, or separate the columns by commas, semicolons or tabs"
    )


def _is_data(line: str) -> bool:
    cells = line.split()
    return bool(time_likeness(cells[0])) or 2 * sum(map(is_text, cells)) <= len(cells)
