"""Rows without dates get times from the start of 1970, so that they read as any others do."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats import arrays
from pilotwatch.formats.arrays import Integers
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.number_text import Mark, parse_numbers
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import Chunk, Table
from pilotwatch.formats.tables.layout.columns import Column
from pilotwatch.formats.time_text import parse_clock
from pilotwatch.times import DAY, HOUR, MINUTE, SECOND, Floats, Instants, Mask

MOST_STEPS = 600_000  # a year of minutes


class Timed(NamedTuple):
    table: Table  # the columns of numbers, and then one of times
    times: Instants
    spacing: int | None  # None where nothing shows it
    skipped: int | None  # the first line amid the steps that is none


def check_steps(steps: float) -> None:
    if steps > MOST_STEPS:
        raise TooLarge(f"the worksheet spans more than {MOST_STEPS:,} steps; check its times, or set a longer `step`")


def add_times(table: Table, marks: dict[int, Mark], counter: Column | None, step: int | None) -> Timed:
    """Rows follow each other, unless a `counter` of elapsed time or of clock times places them."""
    wanted = {index: mark for index, mark in marks.items() if not counter or index != counter.index}
    kept = []
    for chunk in table.chunks():
        for line, fault in chunk.faults:
            raise InvalidInput(f"row {line}: {fault}")  # without it, every later row would be out of step
        kept.append(chunk.take(_are_steps(chunk, wanted)))
        check_steps(sum(map(len, kept)))
    lines = np.concatenate([chunk.lines for chunk in kept])
    cells = [pa.concat_arrays([chunk.column(index) for chunk in kept]) for index in range(len(table.headers))]
    places, spacing = np.arange(len(lines)), step
    if counter and len(lines) > 1:
        if counter.holds == "clock":
            elapsed = np.array([(parse_clock(cell) or [np.nan])[0] for cell in cells[counter.index].to_pylist()], float)
        else:
            elapsed = parse_numbers(cells[counter.index], marks[counter.index]).values
        places, spacing = _placed(elapsed, counter, step)
    times = places * (spacing or HOUR)
    whole = Chunk(
        lines, [*(cells[index] for index in marks), pa.array(times, pa.timestamp("us", "UTC")).cast(pa.string())]
    )
    timed = replace(table, headers=[[""]] * len(marks) + [["time"]], read=lambda: iter([whole]))
    skips = [] if counter else (lines[:-1][np.diff(lines) > 1] + 1).tolist()
    return Timed(timed, times, spacing, next(iter(skips), None))


def _are_steps(chunk: Chunk, marks: dict[int, Mark]) -> Mask:
    """Not the empty rows, the rows of text, or the totals."""
    numbers = [parse_numbers(chunk.column(index), mark) for index, mark in marks.items()]
    has_number = np.any([~np.isnan(found.values) for found in numbers], axis=0)
    has_text = np.any([found.faulty for found in numbers], axis=0)
    is_empty = np.all([arrays.is_empty(chunk.column(index)) for index in range(len(chunk.columns))], axis=0)
    labels = chunk.column(0).to_pylist()
    is_total = np.array([bool(label[:1].isalpha() and words.words([label]) & words.TOTAL) for label in labels], bool)
    return np.asarray((has_number | ~has_text) & ~is_empty & ~is_total)


def _placed(elapsed: Floats, counter: Column, step: int | None) -> tuple[Integers, int | None]:
    """Each row's number of steps from the first, and the length of a step."""
    changes = np.diff(elapsed)
    length: int | None = 1
    if counter.holds == "clock":
        changes = np.where(changes < 0, changes + DAY, changes)
    else:
        header = " ".join(counter.header).lower()
        spellings = {r"h|hr|hours?|stunden?": HOUR, r"min|minutes?": MINUTE, r"s|sec|seconds?": SECOND}
        length = next((size for name, size in spellings.items() if re.search(rf"(?<![a-z])({name})\b", header)), None)
        if length == HOUR:  # hours of the day start again
            changes = np.where((changes < 0) & (elapsed.max() <= 24), changes + 24, changes)
    usual = float(np.median(changes))
    if not np.all(changes > 0) or (counter.holds == "clock" and usual > DAY / 2):
        raise InvalidInput(
            f"the times in column {quoted(counter.name)} must all be filled in, and rise from row to row"
        )
    places = np.append(0, np.cumsum(np.maximum(np.round(changes / usual), 1)))
    check_steps(places[-1])
    # Hours written to two decimals make a third of an hour 0.33 or 0.34, so the step comes from the whole span.
    spacing = round(changes.sum() / places[-1] * length / SECOND) * SECOND if length else step
    if spacing is not None and not SECOND <= spacing <= DAY:
        raise InvalidInput(f"the rows of column {quoted(counter.name)} must be from 1 s to 1 day apart")
    return places.astype(np.int64), spacing
