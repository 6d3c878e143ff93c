"""How a table was read, for the dry run."""

import numpy as np
import pyarrow.compute as pc

from pilotwatch import limits
from pilotwatch.formats import arrays
from pilotwatch.formats.batch import ColumnSeen, Understood
from pilotwatch.formats.number_text import Mark
from pilotwatch.formats.tables.layout import Layout
from pilotwatch.formats.tables.layout.matching import Candidate
from pilotwatch.formats.tables.numbers import read_numbers
from pilotwatch.formats.tables.times import RowTimes


def describe(layout: Layout, times: RowTimes, marks: dict[int, Mark]) -> Understood:
    keys, name_column, facts = dict(layout.shape.pairs), layout.shape.name_column, layout.table.facts
    usual: Mark = next(iter(marks.values()), "comma" if facts.get("separator") == ";" else "point")
    shape = facts.get("layout", "long" if name_column else "wide")
    return {
        **facts,
        "decimal": " and ".join(sorted(set(marks.values()))) or None,
        "layout": shape if len(layout.blocks) == 1 else "tables side by side",
        "name_column": name_column.name if name_column else None,
        **times.describe(layout.table.sample),
        "columns": [_column(layout, one, keys.get(one), marks.get(one.column, usual)) for one in layout.readable],
    }


def _column(layout: Layout, candidate: Candidate, key: str | None, mark: Mark) -> ColumnSeen:
    sample, name_column = layout.table.sample, layout.shape.name_column
    if name_column:
        sample = sample.take(arrays.mask(pc.equal(sample.columns[name_column.index], candidate.row_name)))
    numbers = read_numbers(sample, candidate.column, mark, layout.shape.unit_columns.get(candidate.column))
    shown = numbers.take(np.flatnonzero(np.isfinite(numbers.values))[:3])
    unit = next(iter(shown.units), None) or candidate.unit
    return {
        "name": candidate.label[: limits.NAME_LENGTH],
        "unit": unit,
        "series": key,
        "samples": shown.values.tolist(),
    }
