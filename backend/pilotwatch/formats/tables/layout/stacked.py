"""Tables one below the other become columns side by side. A header that only comes again changes nothing."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow.compute as pc

from pilotwatch import limits
from pilotwatch.errors import TooLarge
from pilotwatch.formats import arrays
from pilotwatch.formats.number_text import is_number
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import Chunk, Table
from pilotwatch.formats.tables.layout.columns import Column
from pilotwatch.formats.tables.layout.moments import TimeColumns
from pilotwatch.formats.tables.layout.shapes import is_code
from pilotwatch.formats.time_text import time_likeness

Header = tuple[str, ...]
STACKED = "tables one below the other"
_COMPARED = 500  # rows at each end of a section
_MOST_SECTIONS = 1000


@dataclass
class _Section:
    """Rows under one header. `rows` has some of them: their values by their times and names."""

    line: int
    titles: list[str]
    headers: dict[int, Header]  # of the columns of values
    header_lines: list[int] = field(default_factory=list)
    rows: dict[str, dict[Header, str]] = field(default_factory=dict)

    def contradicts(self, other: "_Section") -> bool:
        """More than a clock change or a correction explains."""
        shared = [(row, other.rows[key]) for key, row in self.rows.items() if key in other.rows]
        differing = sum(any(theirs.get(name, cell) != cell for name, cell in ours.items()) for ours, theirs in shared)
        return differing > 0 and 10 * differing >= min(len(self.rows), len(other.rows))


def unstack(table: Table, columns: list[Column], times: TimeColumns) -> Table:
    """The table itself, unless it has sections with other headers, or with the same times and other values."""
    values = [
        c.index for c in columns if c.holds in ("number", "nothing") and c not in times.columns and not is_code(c)
    ]
    sections = _find_sections(table, times, values) if values else []
    if not 1 < len(sections) <= _MOST_SECTIONS:
        return table
    _sample(table, sections, [c.index for c in columns if c in times.columns or (c.index not in values and _names(c))])
    owners = _owners(sections)
    # Each new column is a table's header, and comes from one of the file's columns in each of that table's sections.
    sources: dict[tuple[int, Header], dict[int, int]] = {}
    for number, (section, owner) in enumerate(zip(sections, owners, strict=True)):
        for index, header in section.headers.items():
            sources.setdefault((owner, header), {})[number] = index
    if not any(owners) and all(section.headers == sections[0].headers for section in sections):
        return table
    if len(sources) > limits.TABLE_COLUMNS:
        raise TooLarge(f"the tables of the file have more than {limits.TABLE_COLUMNS} columns in all")
    kept = [index for index in range(len(table.headers)) if index not in values]
    starts = np.array([section.line for section in sections])

    def read() -> Iterator[Chunk]:
        for whole in table.chunks():
            chunk = whole.take(~np.isin(whole.lines, [line for one in sections for line in one.header_lines]))
            section = np.searchsorted(starts, chunk.lines, side="right") - 1
            moved = [
                _gathered(chunk, np.array([found.get(n, -1) for n in range(len(starts))])[section])
                for found in sources.values()
            ]
            yield Chunk(chunk.lines, [*(chunk.columns[index] for index in kept), *moved], whole.faults)

    titles = _titles([sections[owner] for owner in dict.fromkeys(owners)], list(dict.fromkeys(owners)))
    uses = Counter(header for _, header in sources)
    headers = [
        [f"{titles[owner]} {header[0]}", *header[1:]] if uses[header] > 1 else list(header) for owner, header in sources
    ]
    facts = table.facts | {"layout": STACKED} if any(owners) else table.facts
    return replace(table, headers=[table.headers[index] or [""] for index in kept] + headers, read=read, facts=facts)


def _names(column: Column) -> bool:
    return not column.words & words.CODE or bool(column.words & words.DEVICE)


def _gathered(chunk: Chunk, indexes: arrays.Integers) -> arrays.Texts:
    """Each row's cell from the column that `indexes` gives it, or an empty one for -1."""
    cells = arrays.texts([""] * len(chunk))
    for index in np.unique(indexes[indexes >= 0]):
        cells = pc.if_else(indexes == index, chunk.columns[index], cells)
    return cells


def _find_sections(table: Table, times: TimeColumns, values: list[int]) -> list[_Section]:
    """A section starts with a header or with a title. There are none if a header changes more than the values."""
    clock = times.start.date[0].column
    own = {index: tuple(table.headers[index]) or (table.names[index],) for index in values}
    first_time = table.first.column(clock.index)[0] if len(table.first) else ""
    labels = {index: header for index, header in enumerate(table.headers) if index not in (*values, clock.index)}
    title_keys = {title.rsplit(maxsplit=1)[0] for title in table.titles if title.strip()[:1].isalpha()}
    sections = [_Section(0, [title.strip() for title in table.titles], own)]
    for chunk in table.chunks():
        cells = chunk.column(clock.index)
        is_text = arrays.matches(cells, r"^\D*\pL\D*\d?\D*$") | arrays.mask(pc.equal(cells, clock.name))
        # With neither, a table starts where the first time comes again after an empty line.
        follows_gap = (np.diff(chunk.lines, prepend=chunk.lines[:1]) > 1) | np.append(False, arrays.is_empty(cells))[
            :-1
        ]
        starts_again = follows_gap & arrays.mask(pc.equal(cells, first_time))
        for place in np.flatnonzero(is_text | starts_again)[: 3 * _MOST_SECTIONS].tolist():
            row, line = chunk.row(place), int(chunk.lines[place])
            names_time = words.words([row[clock.index]]) & words.TIME and not any(map(is_number, row))
            if starts_again[place]:
                if line > sections[-1].line + 10 or len(sections) == 1:
                    sections.append(_Section(line, [], sections[-1].headers))
            elif not any(row[index] for index in values):
                sections.append(_Section(line, _titles_above(chunk, place + 1), sections[-1].headers))
            elif names_time or row[clock.index] == clock.name:
                if any(row[index] not in header for index, header in labels.items()):
                    return []
                places = _header_places(chunk, place, table.headers[clock.index], clock.name)
                headers = {index: tuple(chunk.row(at)[index] if at >= 0 else "" for at in places) for index in values}
                filled = {index: header for index, header in headers.items() if any(header)}
                # Lines such as "Meter;112" belong to the header, where the first table has their like.
                keyed = [at for at in range(max(place - 12, 0), place) if chunk.row(at)[0] in title_keys]
                lines = [int(chunk.lines[at]) for at in places + keyed if at >= 0]
                sections.append(_Section(line, _titles_above(chunk, place), filled, lines))
        if len(sections) > _MOST_SECTIONS:
            break
    return sections


def _header_places(chunk: Chunk, place: int, first_header: list[str], name: str) -> list[int]:
    """The rows around `place` that answer to those of the first header; -1 where this header lacks one."""
    top = place - (first_header.index(name) if name in first_header else 0)
    rows = {at: chunk.row(at) if 0 <= at < len(chunk) else None for at in range(top, top + max(len(first_header), 1))}
    fitting = [
        at for at, row in rows.items() if row and (set(row) & {*first_header} - {""} or not any(map(is_number, row)))
    ]
    return [at if at == place or at in fitting else -1 for at in rows]


def _titles_above(chunk: Chunk, place: int) -> list[str]:
    titles: list[str] = []
    for row in map(chunk.row, reversed(range(max(place - 12, 0), place))):
        if any(time_likeness(cell) == 2 for cell in row[:1]) or (any(map(is_number, row)) and _ends_table(row)):
            break
        titles.insert(0, " ".join(row).strip())
    return titles


def _ends_table(row: list[str]) -> bool:
    return is_number(row[0]) or any(map(time_likeness, row)) or bool(words.words(row[:1]) & words.TOTAL)


def _sample(table: Table, sections: list[_Section], keys: list[int]) -> None:
    starts = [section.line for section in sections]
    for chunk in table.chunks():
        for number, places in arrays.groups(np.searchsorted(starts, chunk.lines, side="right") - 1):
            section = sections[number]
            for row in map(chunk.row, np.union1d(places[:_COMPARED], places[-_COMPARED:]).tolist()):
                if found := {header: row[index] for index, header in section.headers.items() if is_number(row[index])}:
                    section.rows["\x00".join(row[index] for index in keys)] = found


def _owners(sections: list[_Section]) -> list[int]:
    """For each section, the first one of its table. It stays with the table above it if it can."""
    tables: dict[int, _Section] = {}
    owners: list[int] = []
    for number, section in enumerate(sections):
        titled = [owner for owner in tables if any(section.titles) and tables[owner].titles == section.titles]
        tried = [*titled, *owners[-1:], *tables]
        owners.append(next((owner for owner in tried if not section.contradicts(tables[owner])), number))
        tables.setdefault(owners[-1], replace(section, rows={})).rows.update(section.rows)
    return owners


def _titles(firsts: list[_Section], owners: list[int]) -> dict[int, str]:
    """What tells the tables apart: the lowest line of their titles that does, or else their numbers."""
    uses = Counter(title for section in firsts for title in set(section.titles))
    titles = [next((t[:100] for t in reversed(section.titles) if t and uses[t] == 1), "") for section in firsts]
    return {owner: title or f"table {n}" for n, (owner, title) in enumerate(zip(owners, titles, strict=True), 1)}
