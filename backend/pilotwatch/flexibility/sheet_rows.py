"""A worksheet's three columns as numbers on a timeline, whether or not the file has dates."""

import re
from dataclasses import dataclass, replace
from typing import BinaryIO

import numpy as np

from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.flexibility.balance import plain_site
from pilotwatch.flexibility.sheet_columns import Found
from pilotwatch.formats import arrays
from pilotwatch.formats.batch import ReadOptions, RowError, quoted
from pilotwatch.formats.tables import read_table, words
from pilotwatch.formats.tables.cells import Chunk
from pilotwatch.formats.tables.marks import settle_marks
from pilotwatch.formats.tables.numbers import Numbers, number_fault, parse_numbers
from pilotwatch.formats.time_text import parse_clock
from pilotwatch.times import DAY, HOUR, MINUTE, SECOND, Floats, Instants, Mask

MOST_STEPS = 600_000  # a year of minutes
KEYS = {"reference": "reference", "flexible": "load", "cost": "signal"}


@dataclass(frozen=True)
class Rows:
    """Each series' times and values. `spacing` is None where the file doesn't show it."""

    series: dict[str, tuple[Instants, Floats]]
    spacing: int | None
    warnings: list[str]
    units: set[str]  # that the loads' cells state


def check_size(steps: int) -> None:
    if steps > MOST_STEPS:
        raise TooLarge(f"the worksheet spans more than {MOST_STEPS:,} steps; check its times, or set a longer `step`")


def _unread(errors: list[RowError], count: int) -> list[str]:
    if not errors:
        return []
    first = errors[0]
    return [f"{count} cell(s) or row(s) could not be read and count as gaps; in row {first.row}, {first.message}."]


def _spacing(times: Instants) -> int | None:
    lengths, counts = np.unique(np.diff(np.unique(times)), return_counts=True)
    return int(lengths[counts.argmax()]) if len(lengths) else None


def dated_rows(file: BinaryIO, found: Found, options: ReadOptions) -> Rows:
    """Read as any table of readings is."""
    site = plain_site(options.timezone or "UTC")
    # As samples, their spacing isn't held against an interval; it is what gives the step.
    samples = {key: one.model_copy(update={"kind": "sample", "unit": None}) for key, one in site.series.items()}
    columns = {KEYS[part]: str(column.index + 1) for part, column in found.chosen.items()}
    options = replace(options, columns=columns, sheet=found.table.facts.get("sheet"))
    batches = []
    for batch in read_table(file, site.model_copy(update={"series": samples}), options):
        batches.append(batch)
        check_size(sum(len(part.times) for one in batches for part in one.readings) // len(KEYS))
    parts = [part for batch in batches for part in batch.readings]
    errors = [error for batch in batches for error in batch.errors]
    series = {}
    for name, key in KEYS.items():
        own = [part for part in parts if part.series == key]
        if not own:
            cause = f"; in row {errors[0].row}, {errors[0].message}" if errors else ""
            raise InvalidInput(f"column {quoted(found.chosen[name].name)} has no usable values{cause}")
        series[key] = np.concatenate([part.times for part in own]), np.concatenate([part.values for part in own])
    warnings = [f"{warning[:1].upper()}{warning[1:]}." for batch in batches for warning in batch.warnings]
    warnings += _unread(errors, sum(batch.rejected for batch in batches))
    spacing = _spacing(np.concatenate([series["reference"][0], series["load"][0]]))
    return Rows(series, spacing, warnings, {part.unit for part in parts if part.unit and part.series != "signal"})


def undated_rows(found: Found, options: ReadOptions, step: int | None) -> Rows:
    """Rows follow each other from time 0, unless a column of elapsed time or of clock times places them."""
    table, counter = found.table, found.counter
    wanted = [found.chosen[part].index for part in KEYS]
    counting = [counter.index] if counter and counter.holds == "number" else []
    marks = settle_marks(table, wanted + counting, [], options.decimal, dotted_dates=False)
    blocks, lines, errors, units, count = [], [], [], set[str](), 0
    for chunk in table.chunks():
        for line, fault in chunk.faults:
            raise InvalidInput(f"row {line}: {fault}")  # without it, every later row would be out of step
        numbers = {index: parse_numbers(chunk.column(index), mark) for index, mark in marks.items()}
        units |= {unit for index in wanted[:2] for unit in numbers[index].unit_names if unit}
        kept = _are_steps(chunk, [numbers[index] for index in wanted])
        lines.append(chunk.lines[kept])
        for index in wanted:
            faulty = np.flatnonzero(numbers[index].faulty & kept)
            count += len(faulty)
            for place in faulty[:1].tolist():
                errors.append(
                    RowError(int(chunk.lines[place]), None, number_fault(chunk.row(place)[index], marks[index]))
                )
        if counter and not counting:
            clocks = [parse_clock(cell) for cell in chunk.column(counter.index).to_pylist()]
            elapsed = np.array([clock[0] if clock else np.nan for clock in clocks], dtype=np.float64)
        else:
            elapsed = numbers[counting[0]].values if counting else np.zeros(len(chunk))
        blocks.append(np.column_stack([elapsed, *(numbers[index].values for index in wanted)])[kept])
        check_size(sum(map(len, blocks)))
    cells = np.concatenate(blocks)
    if np.isnan(cells[:, 1:]).all():
        raise InvalidInput("the worksheet has no rows of numbers")
    times, spacing = _placed(cells[:, 0], found, step)
    series = {key: (times, values) for key, values in zip(KEYS.values(), cells[:, 1:].T, strict=True)}
    warnings = _unread(sorted(errors, key=lambda error: error.row), count)
    used = np.concatenate(lines)
    if not counter and len(skips := used[:-1][np.diff(used) > 1]):
        warnings.append(f"Rows without numbers, such as row {skips[0] + 1}, don't count as steps; write NaN for a gap.")
    return Rows(series, spacing, warnings, units)


def _are_steps(chunk: Chunk, numbers: list[Numbers]) -> Mask:
    """Not the empty rows, the rows of text, or the totals."""
    has_number = np.any([~np.isnan(found.values) for found in numbers], axis=0)
    has_text = np.any([found.faulty for found in numbers], axis=0)
    is_empty = np.all([arrays.is_empty(chunk.column(index)) for index in range(len(chunk.columns))], axis=0)
    labels = chunk.column(0).to_pylist()
    is_total = np.array([bool(label[:1].isalpha() and words.words([label]) & words.TOTAL) for label in labels], bool)
    return np.asarray((has_number | ~has_text) & ~is_empty & ~is_total)


def _placed(elapsed: Floats, found: Found, step: int | None) -> tuple[Instants, int | None]:
    counter = found.counter
    if counter is None or len(elapsed) < 2:
        return np.arange(len(elapsed)) * (step or HOUR), step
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
    check_size(int(min(places[-1], MOST_STEPS + 1)))
    # Hours written to two decimals make a third of an hour 0.33 or 0.34, so the step comes from the whole span.
    spacing = round(changes.sum() / places[-1] * length / SECOND) * SECOND if length else step
    if spacing is not None and not SECOND <= spacing <= DAY:
        raise InvalidInput(f"the rows of column {quoted(counter.name)} must be from 1 s to 1 day apart")
    return places.astype(np.int64) * (spacing or HOUR), spacing
