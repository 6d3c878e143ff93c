"""Stage 2: where the table is, and which of its columns hold times, names, units and the site's series.

A new layout is a module here that turns its `Table` into a wide or a long one, as `day_rows` does, called in `lay_out`.
"""

from dataclasses import dataclass

from pilotwatch import limits
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.tables.cells import Table
from pilotwatch.formats.tables.layout.columns import Column, profile
from pilotwatch.formats.tables.layout.day_rows import unfold_days
from pilotwatch.formats.tables.layout.matching import Candidate
from pilotwatch.formats.tables.layout.moments import TimeColumns
from pilotwatch.formats.tables.layout.shapes import Shape, find_shape
from pilotwatch.formats.tables.layout.time_columns import find_time_columns, side_by_side
from pilotwatch.site.model import Site


@dataclass(frozen=True)
class Layout:
    table: Table
    columns: list[Column]
    blocks: list[tuple[list[Column], TimeColumns]]  # more than one if tables stand side by side
    shape: Shape

    @property
    def readable(self) -> list[Candidate]:
        """All that is or could be a series."""
        used = dict(self.shape.pairs)
        return [
            candidate
            for candidate in self.shape.candidates[: limits.TABLE_COLUMNS]
            if candidate in used or candidate.row_name or self.columns[candidate.column].holds in ("number", "nothing")
        ]


def lay_out(table: Table, site: Site, options: ReadOptions) -> Layout:
    table = unfold_days(table, lambda name: bool(site.key_for(name)) or name in options.columns.values())
    columns = profile(table)
    blocks = [(block, find_time_columns(table, block)) for block in side_by_side(columns)]
    other_times = {column.index for _, times in blocks[1:] for column in times.columns}
    free = [column for column in columns if column.index not in other_times]
    return Layout(table, columns, blocks, find_shape(table, free, blocks[0][1], site, options))
