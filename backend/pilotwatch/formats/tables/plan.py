"""All that is settled about a table before its first reading is handed out."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from pilotwatch import limits
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.tables.cells import Table
from pilotwatch.formats.tables.day_rows import unfold_days
from pilotwatch.formats.tables.layout import Layout, find_layout
from pilotwatch.formats.tables.marks import settle_marks
from pilotwatch.formats.tables.matching import Candidate
from pilotwatch.formats.tables.moments import TimeColumns
from pilotwatch.formats.tables.numbers import Mark, parse_numbers
from pilotwatch.formats.tables.profile import Column, profile
from pilotwatch.formats.tables.row_times import RowTimes, settle_times
from pilotwatch.formats.tables.time_columns import find_time_columns
from pilotwatch.site.model import Site


@dataclass(frozen=True)
class Outline:
    """What the columns are."""

    table: Table
    columns: list[Column]
    time_columns: TimeColumns
    layout: Layout


@dataclass(frozen=True)
class Plan(Outline):
    """And how their cells are spelled."""

    times: RowTimes
    marks: dict[int, Mark]

    def describe(self) -> dict[str, Any]:
        keys = dict(self.layout.pairs)
        name_column = self.layout.name_column
        facts = dict(self.table.facts)
        shape = "one row a day" if facts.pop("one_row_a_day", False) else "long" if name_column else "wide"
        return {
            **facts,
            "decimal": " and ".join(sorted(set(self.marks.values()))) or None,
            "layout": shape,
            "name_column": name_column.name if name_column else None,
            **self.times.describe(self.table.sample),
            "columns": [
                self._describe(candidate, keys.get(candidate))
                for candidate in self.layout.candidates[: limits.TABLE_COLUMNS]
                if candidate in keys or self.columns[candidate.column].holds in ("number", "nothing") or name_column
            ],
        }

    def _describe(self, candidate: Candidate, key: str | None) -> dict[str, Any]:
        sample, name_column = self.table.sample, self.layout.name_column
        places = np.arange(len(sample))
        if name_column:
            places = places[sample.columns[name_column.index].to_numpy(zero_copy_only=False) == candidate.row_name]
        mark = self.marks.get(candidate.column) or next(iter(self.marks.values()), None)
        cells = sample.column(candidate.column).take(places)
        numbers = parse_numbers(cells, mark or ("comma" if self.table.facts.get("separator") == ";" else "point"))
        shown = np.flatnonzero(np.isfinite(numbers.values))[:3]
        unit = candidate.unit
        if len(shown) and (unit_column := self.layout.unit_columns.get(candidate.column)):
            unit = sample.column(unit_column.index)[int(places[shown[0]])].as_py()[: limits.NAME_LENGTH] or unit
        if len(shown) and numbers.units is not None:
            unit = numbers.unit_names[numbers.units[shown[0]]] or unit
        name = candidate.label[: limits.NAME_LENGTH]
        return {"name": name, "unit": unit, "series": key, "samples": numbers.values[shown].tolist()}


def outline(table: Table, site: Site, options: ReadOptions) -> Outline:
    table = unfold_days(table, lambda name: bool(site.key_for(name)) or name in options.columns.values())
    columns = profile(table)
    time_columns = find_time_columns(table, columns)
    return Outline(table, columns, time_columns, find_layout(table, columns, time_columns, site, options))


def make_plan(found: Outline, site: Site, options: ReadOptions) -> Plan:
    wanted = sorted({candidate.column for candidate, _ in found.layout.pairs})
    times = settle_times(found.table, found.time_columns, wanted, site, options)
    numbers = [column for column in found.columns if column.holds == "number"]
    others = [column.index for column in numbers if column.index not in wanted and column not in times.columns.columns]
    dotted_dates = re.match(r"\d\d?\.\d\d?\.", times.columns.start.example) is not None
    marks = settle_marks(found.table, wanted, others, options.decimal, dotted_dates) if wanted else {}
    return Plan(found.table, found.columns, found.time_columns, found.layout, times, marks)
