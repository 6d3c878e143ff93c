"""Stage 4: each column's numbers and their units. The whole file shows whether 1,234 is near one or a thousand."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow.compute as pc

from pilotwatch import limits
from pilotwatch.errors import InvalidInput
from pilotwatch.formats import arrays
from pilotwatch.formats.arrays import Texts
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.number_text import Mark, Numbers, parse_numbers
from pilotwatch.formats.tables.cells import Chunk, Table, unescaped
from pilotwatch.formats.tables.layout.columns import Column
from pilotwatch.formats.unit_text import as_unit


def _cell(number: str) -> str:
    """A pattern for a number with its sign, its currency or a unit."""
    return rf"^[^0-9a-zA-Z.,]*(?:{number})(?:[eE][+-]?[0-9]+[^0-9]*|[^0-9.,eE][^0-9.,]*[23]?)?$"


def _proof(decimal: str, thousands: str) -> str:
    return _cell(
        rf"[0-9]*{decimal}(?:[0-9]{{1,2}}|[0-9]{{4,}})|(?:0?|[0-9]{{4,}}){decimal}[0-9]{{3}}"
        rf"|[0-9]{{1,3}}(?:[{thousands}'’\pZ][0-9]{{3}})+{decimal}[0-9]+|[0-9]{{1,3}}(?:{thousands}[0-9]{{3}}){{2,}}"
    )


_PROOFS: dict[Mark, str] = {"point": _proof(r"\.", ","), "comma": _proof(",", r"\.")}
_OPEN = _cell(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_SCIENTIFIC = r"^[^,]*[0-9][eE][+-]?[0-9]+$"


@dataclass
class _Evidence:
    proofs: Counter[Mark] = field(default_factory=Counter)  # cells that are numbers under one mark only
    open: dict[str, str] = field(default_factory=dict)  # by sign, a cell that is a number under both
    ungrouped: bool = False  # a whole number of four digits or more stands without a thousands mark

    def add(self, cells: Texts) -> None:
        signs = {sign for sign in ".," if pc.any(pc.match_substring(cells, sign)).as_py()}
        if len(self.proofs) == 1 and signs <= {"." if "point" in self.proofs else ","} and self.open:
            # Nothing here can speak against the mark, so a part is enough to keep count.
            cells = cells[:2000]
        cells = pc.unique(cells)
        cells = cells.filter(~arrays.matches(cells, _SCIENTIFIC))
        self.ungrouped = self.ungrouped or bool(arrays.matches(cells, r"^-?[1-9][0-9]{3,}$").any())
        if not signs:
            return
        self.proofs += Counter({mark: int(arrays.matches(cells, proof).sum()) for mark, proof in _PROOFS.items()})
        undecided = cells.filter(arrays.matches(cells, _OPEN))
        for sign in signs - self.open.keys():
            if len(examples := undecided.filter(pc.match_substring(undecided, sign))):
                self.open[sign] = examples[0].as_py()


def settle_marks(
    table: Table, wanted: list[int], others: list[int], stated: Mark | None, dotted_dates: bool
) -> dict[int, Mark]:
    """The decimal mark of each wanted column. The other columns of numbers serve as evidence."""
    separator = table.facts.get("separator")
    if stated is None and separator == "," and not table.has_quotes and not dotted_dates:
        return dict.fromkeys(wanted, "point")
    evidence = {column: _Evidence() for column in [*wanted, *others]}
    for chunk in table.chunks():
        has_proof = any(found.proofs for found in evidence.values())
        for column in wanted if has_proof else evidence:
            evidence[column].add(chunk.column(column))
    in_file: Counter[Mark] = sum((found.proofs for found in evidence.values()), Counter())
    marks = {}
    for column in wanted:
        found, name = evidence[column], quoted(table.names[column])
        if stated and found.proofs and stated not in found.proofs:
            raise InvalidInput(
                f"the numbers in column {name} don't have a decimal {stated}; check `decimal`", "decimal"
            )
        mark = stated or _by_proofs(found.proofs or in_file, found) or _by_custom(found, separator, dotted_dates)
        if mark is None or (not stated and found.open and in_file and not _by_proofs(found.proofs or in_file, found)):
            raise InvalidInput(
                f"nothing shows whether {quoted(next(iter(found.open.values())))} in column {name} has a decimal "
                "mark or a thousands mark; set `decimal` to point or comma",
                "decimal",
            )
        marks[column] = mark
    return marks


def _by_proofs(proofs: Counter[Mark], found: _Evidence) -> Mark | None:
    """A stray cell with the other mark is rejected on its own. Many of them leave the open cells in doubt."""
    if not proofs:
        return None
    mark, count = proofs.most_common(1)[0]
    return mark if not found.open or count >= 0.9 * proofs.total() else None


def _by_custom(found: _Evidence, separator: str | None, dotted_dates: bool) -> Mark | None:
    if not found.open:
        return "point"
    if len(found.open) > 1:
        return None
    ungrouped = found.ungrouped and separator is not None  # a workbook's own numbers are never grouped
    if "," in found.open:
        return "comma" if separator == ";" or ungrouped else None
    return "point" if (separator == "," and not dotted_dates) or ungrouped else None


def read_numbers(chunk: Chunk, index: int, mark: Mark, unit_column: Column | None) -> Numbers:
    """Each row's unit is from its value's cell, else from the unit column."""
    numbers = parse_numbers(chunk.column(index), mark)
    if unit_column is None:
        return numbers
    spellings, places = arrays.distinct(chunk.column(unit_column.index))
    in_column = np.array([_unit_in(text) for text in spellings], dtype=np.str_)[places]
    return replace(numbers, units=np.where(numbers.units == "", in_column, numbers.units))


def _unit_in(cell: str) -> str:
    cell = unescaped(cell)[: limits.UNIT_LENGTH + 1]
    if cell.lower() in ("", "-", "none", "null", "nan", "n/a"):
        return ""
    # Only the case and the brackets are mended, so that a unit equal to its series' own stays equal.
    known = as_unit(cell.strip("[]()"))
    return known if known and (known.lower() == cell.strip("[]()").lower() or cell.startswith(("[", "("))) else cell
