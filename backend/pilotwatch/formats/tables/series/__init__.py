"""Stage 5: the numbers go to their series, and chunks of cells become batches of readings."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pilotwatch import limits
from pilotwatch.formats import arrays
from pilotwatch.formats.arrays import Integers, Units
from pilotwatch.formats.batch import Batch
from pilotwatch.formats.number_text import Mark, Numbers, is_number, number_fault
from pilotwatch.formats.stamps import Stamps
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import CELLS_PER_CHUNK, Chunk, Table
from pilotwatch.formats.tables.layout.matching import Candidate
from pilotwatch.formats.tables.layout.shapes import Shape
from pilotwatch.formats.tables.numbers import read_numbers
from pilotwatch.formats.tables.series.checks import Repeats, Sentinels, check_spacing, check_statements, find_totals
from pilotwatch.formats.tables.times import RowTimes
from pilotwatch.formats.time_text import parse_clock
from pilotwatch.formats.timeline import Draft, Timeline
from pilotwatch.site.model import Site
from pilotwatch.times import Floats, Mask


class Reader:
    """Of the series that share their times."""

    def __init__(self, table: Table, shape: Shape, times: RowTimes, marks: dict[int, Mark], site: Site) -> None:
        self._table, self._shape, self._times, self._marks, self._site = table, shape, times, marks, site
        self._timeline = Timeline(times.zone)
        self._repeats = Repeats()
        self._sources: dict[str, list[Candidate]] = defaultdict(list)
        for candidate, key in shape.pairs:
            self._sources[key].append(candidate)
        self._sentinels = {key: Sentinels(site.series[key]) for key in self._sources}
        self._spacing_checked: set[str] = set()
        self._warned: set[str] = set()
        self._under_other_header = False

    def batches(self) -> Iterator[Batch]:
        batch = Batch(warnings=list(self._times.doubts))
        check_statements(batch, self._table, self._shape, self._times, self._site)
        is_first = True
        for number, chunk in enumerate(self._chunks()):
            # A batch waits for the next chunk, so that the last one can take the rows at clock changes.
            if number:
                yield self._finished(batch, is_first)
                batch, is_first = Batch(), False
            self._read(chunk, batch)
        self._timeline.finish(batch)
        yield self._finished(batch, is_first)

    def _chunks(self) -> Iterator[Chunk]:
        per_row = len(self._marks if self._shape.name_column else self._shape.pairs)
        for chunk in self._table.chunks() if per_row else []:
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
        starts, ends = self._times.read(chunk)
        numbers = {
            index: read_numbers(chunk, index, mark, self._shape.unit_columns.get(index))
            for index, mark in self._marks.items()
        }
        rows = self._rows_by_name(chunk)
        filled = np.any([~np.isnan(found.values) | found.faulty for found in numbers.values()], axis=0)
        usable = self._usable(chunk, starts, filled, rows, batch)
        rows = {name: places[usable[places]] for name, places in rows.items()}
        for key in self._sources:
            places, values, units = self._values(chunk, key, rows, numbers, batch)
            if len(places):
                draft = Draft(chunk.lines[places], starts.take(places), values, units, ends and ends.take(places))
                self._place(batch, key, draft)

    def _rows_by_name(self, chunk: Chunk) -> dict[str | None, Integers]:
        name_column = self._shape.name_column
        if name_column is None:
            return {None: np.arange(len(chunk))}
        names, places = arrays.distinct(chunk.columns[name_column.index])
        return {names[place]: which for place, which in arrays.groups(places)}

    def _usable(
        self, chunk: Chunk, starts: Stamps, filled: Mask, rows: dict[str | None, Integers], batch: Batch
    ) -> Mask:
        """The rows with a time. Of the others, comments, totals and repeated headers pass without an error."""
        wanted, nameless = np.zeros(len(chunk), dtype=bool), np.zeros(len(chunk), dtype=bool)
        for name in {candidate.row_name for candidate, _ in self._shape.pairs} & rows.keys():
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
        batch.reject_rows(chunk.lines[faulty], None, lambda at: self._times.fault(chunk, int(faulty[at])))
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
        read = [*self._marks, *(column.index for column in self._times.columns.columns)]
        read += [self._shape.name_column.index] if self._shape.name_column else []
        if all(cells[index] in self._table.headers[index] for index in read):
            return True
        names_time = any(words.words([cell]) & words.TIME and not any(map(str.isdigit, cell)) for cell in cells)
        is_header = names_time and not any(map(is_number, cells)) and not cells[0].startswith("#")
        return False if is_header and all(cells[index] for index in read) else None

    def _is_remark(self, cells: list[str]) -> bool:
        name_column = self._shape.name_column
        others = [cell for index, cell in enumerate(cells) if name_column is None or index != name_column.index]
        labels = [cell for cell in others if cell and not is_number(cell) and not parse_clock(cell[:5])]
        return bool(labels) and bool(words.words(labels[:1]) & words.TOTAL) and not labels[0][0].isdigit()

    def _values(
        self, chunk: Chunk, key: str, rows: dict[str | None, Integers], numbers: dict[int, Numbers], batch: Batch
    ) -> tuple[Integers, Floats, Units]:
        """Several columns or names of one series fill each other's gaps. Within a row, they must agree."""
        candidates = self._sources[key]
        own = [rows.get(candidate.row_name, np.arange(0)) for candidate in candidates]
        places = own[0] if len(own) == 1 else np.unique(np.concatenate(own))
        values, units = np.full(len(places), np.nan), np.full(len(places), "")
        differ = np.zeros(len(places), dtype=bool)
        for candidate, its_places in zip(candidates, own, strict=True):
            found = self._numbers(chunk, key, candidate, its_places, numbers[candidate.column], batch)
            if len(own) == 1:
                return places, found.values, found.units
            at = np.searchsorted(places, its_places)
            differ[at] |= np.abs(values[at] - found.values) > 0
            is_open = np.isnan(values[at]) | ~np.isnan(found.values)
            units = units.astype(np.result_type(units, found.units))
            values[at[is_open]], units[at[is_open]] = found.values[is_open], found.units[is_open]
        columns = ", ".join(str(candidate.column + 1) for candidate in candidates[:6])
        message = f"columns {columns} belong to this series and differ; choose one with `map={key}=NUMBER`"
        batch.reject_rows(chunk.lines[places[differ]], key, lambda _: message)
        values[differ] = np.nan
        return places, values, units

    def _numbers(
        self, chunk: Chunk, key: str, candidate: Candidate, places: Integers, numbers: Numbers, batch: Batch
    ) -> Numbers:
        found, index = numbers.take(places), candidate.column
        faulty, mark = places[found.faulty], self._marks[index]
        batch.reject_rows(chunk.lines[faulty], key, lambda at: number_fault(chunk.row(int(faulty[at]))[index], mark))
        if (missing := self._sentinels[key].find(found.values)).any():
            batch.warn(f"{key}: {found.values[missing][0]:g} was taken as a mark for a missing value")
            found.values[missing] = np.nan
        if candidate.unit:
            return replace(found, units=np.where(found.units == "", candidate.unit, found.units))
        return found

    def _place(self, batch: Batch, key: str, draft: Draft) -> None:
        series, periods = self._site.series[key], self._times.periods
        if draft.ends and (totals := find_totals(draft.starts, draft.ends)).any():
            batch.warn(f"{key}: rows that span other rows were taken as their totals, and left out")
            draft = draft.take(~totals)
        filled = ~np.isnan(draft.values)
        if draft.ends or (key not in self._spacing_checked and np.count_nonzero(filled) > 2):
            self._spacing_checked.add(key)
            check_spacing(batch, self._site, key, self._times.zone, draft.take(filled))
        takes_end = series.stamp == "end" or series.kind == "counter"
        if periods and periods.first == 0 and series.kind not in ("interval", "mean"):
            takes_end = False  # hours from 0 to 23 are what the clock shows
        self._timeline.add(batch, key, draft if takes_end else replace(draft, ends=None))
