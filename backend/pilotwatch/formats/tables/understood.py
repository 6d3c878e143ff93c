"""How a table was read, as JSON values for the dry run."""

from typing import Any

import numpy as np
import pyarrow.compute as pc

from pilotwatch import limits
from pilotwatch.formats import arrays
from pilotwatch.formats.tables.cells import cleaned
from pilotwatch.formats.tables.matching import Candidate
from pilotwatch.formats.tables.numbers import Mark, parse_numbers
from pilotwatch.formats.tables.plan import Outline, Plan


def describe(found: Outline, plans: list[Plan]) -> dict[str, Any]:
    keys, name_column = dict(found.layout.pairs), found.layout.name_column
    marks = {column: mark for plan in plans for column, mark in plan.marks.items()}
    facts = {name: fact for name, fact in found.table.facts.items() if name not in ("one_row_a_day", "quoted")}
    usual: Mark = next(iter(marks.values()), "comma" if facts.get("separator") == ";" else "point")
    shape = "one row a day" if "one_row_a_day" in found.table.facts else "long" if name_column else "wide"
    return {
        **facts,
        "decimal": " and ".join(sorted(set(marks.values()))) or None,
        "layout": shape if len(found.blocks) == 1 else "tables side by side",
        "name_column": name_column.name if name_column else None,
        **plans[0].times.describe(found.table.sample),
        "columns": [
            _column(found, candidate, keys.get(candidate), marks.get(candidate.column, usual))
            for candidate in found.layout.candidates[: limits.TABLE_COLUMNS]
            if candidate in keys or name_column or found.columns[candidate.column].holds in ("number", "nothing")
        ],
    }


def _column(found: Outline, candidate: Candidate, key: str | None, mark: Mark) -> dict[str, Any]:
    sample, name_column = found.table.sample, found.layout.name_column
    places = np.arange(len(sample))
    if name_column:
        places = places[arrays.mask(pc.equal(sample.columns[name_column.index], candidate.row_name))]
    numbers = parse_numbers(cleaned(sample.columns[candidate.column].take(places)), mark)
    shown = np.flatnonzero(np.isfinite(numbers.values))[:3]
    unit = candidate.unit
    if len(shown) and (unit_column := found.layout.unit_columns.get(candidate.column)):
        unit = sample.row(int(places[shown[0]]))[unit_column.index][: limits.NAME_LENGTH] or unit
    if len(shown) and numbers.units is not None:
        unit = numbers.unit_names[numbers.units[shown[0]]] or unit
    name = candidate.label[: limits.NAME_LENGTH]
    return {"name": name, "unit": unit, "series": key, "samples": numbers.values[shown].tolist()}
