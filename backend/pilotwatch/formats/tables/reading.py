"""Chunks of cells become batches of readings."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pilotwatch import limits
from pilotwatch.formats import arrays
from pilotwatch.formats.arrays import Integers
from pilotwatch.formats.batch import Batch
from pilotwatch.formats.stamps import Stamps
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import CELLS_PER_CHUNK, Chunk
from pilotwatch.formats.tables.checks import Repeats, Sentinels, check_spacing, check_statements, find_totals
from pilotwatch.formats.tables.layout import unescaped
from pilotwatch.formats.tables.matching import Candidate
from pilotwatch.formats.tables.numbers import Numbers, is_number, number_fault, parse_numbers
from pilotwatch.formats.tables.plan import Plan
from pilotwatch.formats.time_text import parse_clock
from pilotwatch.formats.timeline import Draft, Timeline
from pilotwatch.formats.unit_text import as_unit
from pilotwatch.site.model import Site
from pilotwatch.times import Floats, Mask


@dataclass(frozen=True)
class _Values:
    """A series' cells in one chunk."""

    places: Integers
    values: Floats
    units: Integers  # places in the reader's list of units


class Reader:
    def __init__(self, plan: Plan, site: Site) -> None:
        self._plan, self._site = plan, site
        self._timeline = Timeline(plan.times.zone)
        self._repeats = Repeats()
        self._sources: dict[str, list[Candidate]] = defaultdict(list)
        for candidate, key in plan.layout.pairs:
            self._sources[key].append(candidate)
        self._sentinels = {key: Sentinels(site.series[key]) for key in self._sources}
        self._spacing_checked: set[str] = set()
        self._warned: set[str] = set()
        self._units: dict[str | None, int] = {None: 0}
        self._under_other_header = False

    def batches(self) -> Iterator[Batch]:
        plan = self._plan
        batch = Batch(warnings=list(plan.times.doubts))
        check_statements(batch, plan, self._site)
        is_first = True
        for number, chunk in enumerate(self._chunks()):
            # A batch waits for the next chunk, so that the last one can take the rows at clock changes.
            if number:
                yield self._finished(batch, is_first)
                batch, is_first = Batch(), False
            self._units = {None: 0}
            self._read(chunk, batch)
        self._timeline.finish(batch)
        yield self._finished(batch, is_first)

    def _chunks(self) -> Iterator[Chunk]:
        layout = self._plan.layout
        per_row = len(self._plan.marks) if layout.name_column else len(layout.pairs)
        for chunk in self._plan.table.chunks() if layout.pairs else []:
            yield from chunk.pieces(CELLS_PER_CHUNK // per_row)

    def _finished(self, batch: Batch, is_first: bool) -> Batch:
        self._repeats.check(batch, may_refuse=is_first)
        batch.errors.sort(key=lambda error: error.row)
        batch.warnings = [warning for warning in batch.warnings if warning not in self._warned]
        self._warned.update(batch.warnings)
        return batch

    def _read(self, chunk: Chunk, batch: Batch) -> None:
        for line, fault in chunk.faults:
            batch.reject(line, None, fault)
        if not len(chunk):
            return
        starts, ends = self._plan.times.read(chunk)
        numbers = {index: parse_numbers(chunk.column(index), mark) for index, mark in self._plan.marks.items()}
        units = {index: self._stated_units(chunk, index, found) for index, found in numbers.items()}
        rows = self._rows_by_name(chunk)
        filled = np.any([~np.isnan(found.values) | found.faulty for found in numbers.values()], axis=0)
        usable = self._usable(chunk, starts, filled, rows, batch)
        for key, candidates in self._sources.items():
            parts = []
            for candidate in candidates:
                places = rows.get(candidate.row_name, np.arange(0))
                found, stated = numbers[candidate.column], units[candidate.column]
                parts.append(self._values(chunk, key, candidate, places[usable[places]], found, stated, batch))
            values = parts[0] if len(parts) == 1 else self._merged(chunk, key, parts, batch)
            if len(values.places) and ends:
                totals = find_totals(starts.take(values.places), ends.take(values.places))
                if totals.any():
                    batch.warn(f"{key}: rows that span other rows were taken as their totals, and left out")
                    values = _Values(values.places[~totals], values.values[~totals], values.units[~totals])
            if len(values.places):
                self._place(batch, key, chunk.lines[values.places], values, starts, ends)

    def _rows_by_name(self, chunk: Chunk) -> dict[str | None, Integers]:
        name_column = self._plan.layout.name_column
        if name_column is None:
            return {None: np.arange(len(chunk))}
        names, places = arrays.distinct(chunk.columns[name_column.index])
        return {names[place]: which for place, which in arrays.groups(places)}

    def _usable(
        self, chunk: Chunk, starts: Stamps, filled: Mask, rows: dict[str | None, Integers], batch: Batch
    ) -> Mask:
        """The rows with a time. Of the others, comments, totals and repeated headers pass without an error."""
        wanted, nameless = np.zeros(len(chunk), dtype=bool), np.zeros(len(chunk), dtype=bool)
        for name in {candidate.row_name for candidate, _ in self._plan.layout.pairs} & rows.keys():
            wanted[rows[name]] = True
        for name, places in rows.items():
            nameless[places] = name is not None and not name.strip()
        foreign = np.full(len(chunk), self._under_other_header)
        untimed = ~starts.valid & filled
        looked_at = np.flatnonzero(untimed)[: 10 * limits.LISTED_ERRORS]
        for place in looked_at.tolist():
            cells = chunk.row(place)
            if (is_same := self._as_header(cells)) is not None:
                self._repeats.has_sections |= is_same
                foreign[place:] = self._under_other_header = not is_same
            untimed[place] = is_same is None and not self._is_remark(cells)
        commented = arrays.matches(chunk.columns[0], "^#") & ~starts.valid if untimed.any() else False
        faulty = np.flatnonzero(untimed & (wanted | nameless) & ~np.asarray(commented))
        batch.reject_rows(chunk.lines[faulty], None, lambda at: self._plan.times.fault(chunk, int(faulty[at])))
        timed = starts.valid & filled
        batch.reject_rows(chunk.lines[timed & nameless], None, lambda _: "the row has no name of a series")
        batch.reject_rows(
            chunk.lines[timed & foreign & wanted],
            None,
            lambda _: "the row stands under a second header, with other columns; send that table on its own",
        )
        return np.asarray(starts.valid & ~foreign)

    def _as_header(self, cells: list[str]) -> bool | None:
        """For a header amid the rows, whether it is the table's own. None for any other row."""
        plan = self._plan
        read = [*plan.marks, *(column.index for column in plan.times.columns.columns)]
        read += [plan.layout.name_column.index] if plan.layout.name_column else []
        if all(cells[index] in plan.table.headers[index] for index in read):
            return True
        names_time = any(words.words([cell]) & words.TIME and not any(map(str.isdigit, cell)) for cell in cells)
        is_header = names_time and not any(map(is_number, cells)) and not cells[0].startswith("#")
        return False if is_header and all(cells[index] for index in read) else None

    def _is_remark(self, cells: list[str]) -> bool:
        name_column = self._plan.layout.name_column
        others = [cell for index, cell in enumerate(cells) if name_column is None or index != name_column.index]
        labels = [cell for cell in others if cell and not is_number(cell) and not parse_clock(cell[:5])]
        return bool(labels) and bool(words.words(labels[:1]) & words.TOTAL) and not labels[0][0].isdigit()

    def _stated_units(self, chunk: Chunk, index: int, numbers: Numbers) -> Integers | None:
        """Each row's unit: from its value's cell, else from the unit column."""
        units = None
        if column := self._plan.layout.unit_columns.get(index):
            spellings, places = arrays.distinct(chunk.column(column.index))
            units = self._unit_places([_unit_in(text) for text in spellings])[places]
        if numbers.units is not None:
            own = self._unit_places(list(numbers.unit_names))[numbers.units]
            units = own if units is None else np.where(own > 0, own, units)
        return units

    def _unit_places(self, names: list[str | None]) -> Integers:
        return np.array([self._units.setdefault(name, len(self._units)) for name in names], dtype=np.int64)

    def _values(
        self,
        chunk: Chunk,
        key: str,
        candidate: Candidate,
        places: Integers,
        numbers: Numbers,
        stated: Integers | None,
        batch: Batch,
    ) -> _Values:
        index, faulty = candidate.column, places[numbers.faulty[places]]
        batch.reject_rows(
            chunk.lines[faulty],
            key,
            lambda at: number_fault(chunk.row(int(faulty[at]))[index], self._plan.marks[index]),
        )
        values = numbers.values[places]
        if (missing := self._sentinels[key].find(values)).any():
            batch.warn(f"{key}: {values[missing][0]:g} was taken as a mark for a missing value")
            values[missing] = np.nan
        default = self._unit_places([candidate.unit])
        units = np.repeat(default, len(places)) if stated is None else np.where(stated[places], stated[places], default)
        return _Values(places, values, units)

    def _merged(self, chunk: Chunk, key: str, parts: list[_Values], batch: Batch) -> _Values:
        """Several columns or names of one series fill each other's gaps. Within a row, they must agree."""
        places = np.unique(np.concatenate([part.places for part in parts]))
        values, units = np.full(len(places), np.nan), np.zeros(len(places), dtype=np.int64)
        differ = np.zeros(len(places), dtype=bool)
        for part in parts:
            has_value = ~np.isnan(part.values)
            at = np.searchsorted(places, part.places[has_value])
            differ[at] |= ~np.isnan(values[at]) & (values[at] != part.values[has_value])
            values[at], units[at] = part.values[has_value], part.units[has_value]
        numbers = ", ".join(str(candidate.column + 1) for candidate in self._sources[key][:6])
        message = f"columns {numbers} belong to this series and differ; choose one with `map={key}=NUMBER`"
        batch.reject_rows(chunk.lines[places[differ]], key, lambda _: message)
        values[differ] = np.nan
        return _Values(places, values, units)

    def _place(
        self, batch: Batch, key: str, lines: Integers, found: _Values, starts: Stamps, ends: Stamps | None
    ) -> None:
        series, periods = self._site.series[key], self._plan.times.periods
        if len(found.places) < len(starts.micros):
            starts, ends = starts.take(found.places), ends.take(found.places) if ends else None
        filled = ~np.isnan(found.values)
        if ends or (key not in self._spacing_checked and np.count_nonzero(filled) > 2):
            self._spacing_checked.add(key)
            zone = self._plan.times.zone
            check_spacing(batch, self._site, key, zone, starts.take(filled), ends.take(filled) if ends else None)
        takes_end = series.stamp == "end" or series.kind == "counter"
        if periods and periods.first == 0 and series.kind not in ("interval", "mean"):
            takes_end = False  # hours from 0 to 23 are what the clock shows
        names = list(self._units)
        is_uniform = found.units.min() == found.units.max()
        names, units = ([names[found.units[0]]], None) if is_uniform else (names, found.units)
        self._timeline.add(batch, key, Draft(lines, starts, found.values, names, units, ends if takes_end else None))


def _unit_in(cell: str) -> str | None:
    cell = unescaped(cell)[: limits.UNIT_LENGTH + 1]
    if cell.lower() in ("", "-", "none", "null", "nan", "n/a"):
        return None
    # Only the case and the brackets are mended, so that a unit equal to its series' own stays equal.
    known = as_unit(cell.strip("[]()"))
    return known if known and (known.lower() == cell.strip("[]()").lower() or cell.startswith(("[", "("))) else cell
