"""Stage 2: where the table is, and which of its columns hold times, names, units and the site's series.

A new layout is a module here that turns its `Table` into a wide or a long one, as `day_rows` does, called in `lay_out`.
"""

from dataclasses import dataclass
from functools import partial

from pilotwatch import limits
from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import ReadOptions, quoted
from pilotwatch.formats.tables.cells import Table
from pilotwatch.formats.tables.layout.columns import Column, profile
from pilotwatch.formats.tables.layout.day_rows import unfold_days
from pilotwatch.formats.tables.layout.joined_names import join_names
from pilotwatch.formats.tables.layout.matching import Candidate, Matcher
from pilotwatch.formats.tables.layout.moments import TimeColumns
from pilotwatch.formats.tables.layout.shapes import Shape, find_shape
from pilotwatch.formats.tables.layout.stacked import STACKED, unstack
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
    columns, blocks = _find_times(table, site)
    for reshape in (unstack, partial(join_names, is_known=Matcher(site, options.columns).knows)):
        if len(blocks) == 1 and (reshaped := reshape(table, *blocks[0])) is not table:
            table, (columns, blocks) = reshaped, _find_times(reshaped, site)
    if options.series and table.facts.get("layout") == STACKED:
        raise InvalidInput(
            f"the file holds several tables with the same times, so `series` can't tell which is meant; "
            f"use `map={options.series}=COLUMN`, with one of {', '.join(map(quoted, table.names[-5:]))}"
        )
    other_times = {column.index for _, times in blocks[1:] for column in times.columns}
    free = [column for column in columns if column.index not in other_times]
    return Layout(table, columns, blocks, find_shape(table, free, blocks[0][1], site, options))


def _find_times(table: Table, site: Site) -> tuple[list[Column], list[tuple[list[Column], TimeColumns]]]:
    columns = profile(table, site.series)
    return columns, [(block, find_time_columns(table, block)) for block in side_by_side(columns)]
