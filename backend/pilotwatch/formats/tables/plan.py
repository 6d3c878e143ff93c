"""All that is settled about a table before its first reading is handed out."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.tables.cells import Table
from pilotwatch.formats.tables.day_rows import unfold_days
from pilotwatch.formats.tables.layout import Layout, find_layout
from pilotwatch.formats.tables.marks import settle_marks
from pilotwatch.formats.tables.moments import TimeColumns
from pilotwatch.formats.tables.numbers import Mark
from pilotwatch.formats.tables.profile import Column, profile
from pilotwatch.formats.tables.row_times import RowTimes, settle_times
from pilotwatch.formats.tables.time_columns import find_time_columns, side_by_side
from pilotwatch.site.model import Site


@dataclass(frozen=True)
class Outline:
    """What the columns are."""

    table: Table
    columns: list[Column]
    blocks: list[tuple[list[Column], TimeColumns]]  # more than one if tables stand side by side
    layout: Layout


@dataclass(frozen=True)
class Plan:
    """How to read the series that share their times."""

    table: Table
    layout: Layout
    times: RowTimes
    marks: dict[int, Mark]  # by column of values


def outline(table: Table, site: Site, options: ReadOptions) -> Outline:
    table = unfold_days(table, lambda name: bool(site.key_for(name)) or name in options.columns.values())
    columns = profile(table)
    blocks = [(block, find_time_columns(table, block)) for block in side_by_side(columns)]
    other_times = {column.index for _, times in blocks[1:] for column in times.columns}
    free = [column for column in columns if column.index not in other_times]
    return Outline(table, columns, blocks, find_layout(table, free, blocks[0][1], site, options))


def make_plans(found: Outline, site: Site, options: ReadOptions) -> list[Plan]:
    """One for each of the tables side by side that holds a series, and at least one."""
    wanted = sorted({candidate.column for candidate, _ in found.layout.pairs})
    timing = {column.index for _, times in found.blocks for column in times.columns}
    others = [c.index for c in found.columns if c.holds == "number" and c.index not in {*wanted, *timing}]
    dotted_dates = re.match(r"\d\d?\.\d\d?\.", found.blocks[0][1].start.example) is not None
    marks = settle_marks(found.table, wanted, others, options.decimal, dotted_dates) if wanted else {}
    plans: list[Plan] = []
    for block, time_columns in found.blocks:
        own = {column.index: marks[column.index] for column in block if column.index in marks}
        if own or not (wanted or plans):
            layout = replace(found.layout, pairs=[pair for pair in found.layout.pairs if pair[0].column in own])
            times = settle_times(found.table, time_columns, list(own), site, options)
            plans.append(Plan(found.table, layout, times, own))
    keys = Counter(key for plan in plans for key in {key for _, key in plan.layout.pairs})
    if shared := [key for key, count in keys.items() if count > 1]:
        raise InvalidInput(
            f"several tables side by side have a column for {shared[0]}; choose one with `map={shared[0]}=NUMBER`"
        )
    return plans
