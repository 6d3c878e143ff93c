"""Wide or long, and which columns hold the values, the names and the units."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise

import pyarrow.compute as pc

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats.batch import ReadOptions, quoted
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import Table, clean, unescaped
from pilotwatch.formats.tables.layout.columns import Column
from pilotwatch.formats.tables.layout.matching import Candidate, Matcher, fits
from pilotwatch.formats.tables.layout.moments import TimeColumns
from pilotwatch.formats.unit_text import split_unit
from pilotwatch.site.fields import suggestion
from pilotwatch.site.model import Site

MOST_NAMES = 5 * limits.SERIES_PER_SITE


@dataclass(frozen=True)
class Shape:
    candidates: list[Candidate]
    pairs: list[tuple[Candidate, str]]  # with the keys of their series
    name_column: Column | None = None  # of a long table
    unit_columns: dict[int, Column] = field(default_factory=dict)  # by the column of values
    warnings: list[str] = field(default_factory=list)

    @property
    def ignored(self) -> list[str]:
        used = {candidate for candidate, _ in self.pairs}
        labels = (candidate.label[: limits.NAME_LENGTH] for candidate in self.candidates if candidate not in used)
        return list(dict.fromkeys(labels))[: limits.TABLE_COLUMNS]


def find_shape(table: Table, columns: list[Column], times: TimeColumns, site: Site, options: ReadOptions) -> Shape:
    for key in [*options.columns, *filter(None, [options.series])]:
        if key not in site.series:
            raise InvalidInput(f"the site has no series {quoted(key)}; {suggestion(key[:60], site.series)}")
    free = [column for column in columns if column not in times.columns and (column.header or column.cells)]
    matcher = Matcher(site, options.columns)
    wide = _wide(table, free, matcher)
    long = _long(table, free, times, matcher, wide)
    shape = long or wide
    for key, name in options.columns.items():
        if key not in {found for _, found in shape.pairs}:
            labels = [candidate.label[:100] for candidate in (*shape.candidates, *wide.candidates)]
            raise InvalidInput(
                f"`map`: the table has no column or name {quoted(name)}; {suggestion(name[:60], labels)}"
            )
    if options.series is None or options.series in {key for _, key in shape.pairs}:
        return shape
    if long and len(names := {candidate.row_name or "": None for candidate in long.candidates}) > 1:
        raise InvalidInput(
            f"the table holds several series ({', '.join(map(quoted, list(names)[:5]))}), so `series` can't tell "
            f"which is meant; use `map={options.series}=NAME`"
        )
    return _with_first_measured(long or wide, free, times, site, options)


def _wide(table: Table, free: list[Column], matcher: Matcher) -> Shape:
    unit_columns: dict[int, Column] = {}
    for unit in (column for column in free if column.holds_units):
        numbers = [column for column in free if column.holds == "number" and not is_code(column)]
        left = [column for column in numbers if column.index < unit.index]
        adjacent = [column for column in numbers if column.index == unit.index - 1]
        valued = [column for column in numbers if column.words & words.VALUE]
        owners = adjacent + (valued if len(valued) == 1 else []) or left[-1:] or numbers
        unit_columns |= {column.index: unit for column in owners}
    groups, candidates = _groups(table), []
    for column in free:
        if column not in unit_columns.values():
            joined = [" ".join(column.header), *(f"{groups[column.index]}{gap}{column.name}" for gap in " .")]
            names = (column.name, *reversed(column.header), *(joined if len(table.headers[0]) > 1 else []))
            candidates.append(Candidate(column.index, column.name, names, column.unit, position=column.index + 1))
    return Shape(candidates, matcher.match(candidates), unit_columns=unit_columns)


def _groups(table: Table) -> list[str]:
    """The top header row, in which a merged cell stands for the empty ones after it."""
    groups = [""]
    for header in table.headers:
        groups.append(header[0] if header and header[0] else groups[-1])
    return groups[1:]


def _long(table: Table, free: list[Column], times: TimeColumns, matcher: Matcher, wide: Shape) -> Shape | None:
    joined = [column for column in free if column.index == table.name_column]
    own = joined or [column for column in free if column.words == {"series"}]
    has_value = bool(joined) or any(column.words == {"value"} for column in free)
    units = [column for column in free if column.holds_units or (column.words and column.words <= words.UNIT)]
    units = [column for column in units if column not in own and (column.holds != "number" or own)]
    labels = own if own and has_value else [c for c in free if c not in units and may_hold_names(c)][:20]
    values = [column for column in free if column not in labels and column not in units and _may_hold_values(column)]
    if not labels or not values:
        return None
    separating = [column for column in labels if _separates_rows(column, times, table)]
    named = [column for column in labels if column.words & words.NAME]
    if wide.pairs and not separating and not named:
        return None
    names = _names(table, labels)
    shapes = [
        _long_by(column, _spellings(found, column, times, table), values, units, matcher)
        for column in labels
        if (found := names[column.index])
    ]
    best = max(shapes, key=lambda shape: (len(shape.pairs), shape.name_column in separating), default=None)
    if best and best.pairs and (not wide.pairs or own or len(best.candidates) > 1):
        return best
    several = [column for column in named if len(names[column.index] or []) > 1]
    for column in several + separating + ([] if wide.pairs or not has_value else own):
        if names[column.index] is None:
            raise TooLarge(f"column {quoted(column.name)} holds more than {MOST_NAMES} different names")
        if not wide.pairs:
            return next((shape for shape in shapes if shape.name_column is column), None)
        if column in separating:
            example = f"{(names[column.index] or [''])[0]}.{wide.pairs[0][0].label}"
            raise InvalidInput(
                f"each time comes once for each name in column {quoted(column.name)}; say which rows are meant, "
                f"as in `map={wide.pairs[0][1]}={example[:100]}`"
            )
    if not wide.pairs and (crowded := [column for column in named if names[column.index] is None]):
        raise TooLarge(f"column {quoted(crowded[0].name)} holds more than {MOST_NAMES} different names")
    return None


def may_hold_names(column: Column) -> bool:
    if column.words & words.VALUE and not column.words & (words.NAME | {"type", "id"}):
        return False
    is_id = column.is_whole and not column.unit and column.words & (words.CODE | {"meter", "channel", "register"})
    return column.holds == "text" or bool(is_id) or (column.holds == "date" and bool(column.words & words.NAME))


def _may_hold_values(column: Column) -> bool:
    return bool(column.words & words.VALUE) or (column.holds == "number" and not is_code(column))


def is_code(column: Column) -> bool:
    if column.is_whole and not column.unit and min(map(len, column.cells)) >= 15:
        return True
    return bool(column.words & words.CODE) and not column.unit and (column.is_whole or not column.words & words.VALUE)


def _separates_rows(column: Column, times: TimeColumns, table: Table) -> bool:
    """Whether rows with the same time differ in this column, more than a clock change or a correction explains."""
    chunk = next(table.first.pieces(50_000))
    keys = [times.start.text(chunk), *([chunk.columns[times.numbered.index]] if times.numbered else [])]
    alone = len(pc.unique(pc.binary_join_element_wise(*keys, "", "\x00")))
    together = len(pc.unique(pc.binary_join_element_wise(*keys, chunk.columns[column.index], "\x00")))
    return together >= 1.3 * alone > 0 and (together - alone > 1 or alone == 1)


def _names(table: Table, labels: list[Column]) -> dict[int, list[str] | None]:
    """The different cells of each column in the whole file, or None if there are too many for names."""
    found: dict[int, dict[str, None]] = {column.index: {} for column in labels}
    for chunk in table.chunks():
        for index, names in found.items():
            if len(names) <= MOST_NAMES:
                names.update(dict.fromkeys(pc.unique(chunk.columns[index])[: MOST_NAMES + 1].to_pylist()))
    return {
        index: None if len(names) > MOST_NAMES else _without_header(list(names), table.headers[index])
        for index, names in found.items()
    }


def _without_header(names: list[str], header: list[str]) -> list[str]:
    """A repeated header is no name, unless it is the only one."""
    filled = [name for name in names if clean(name)]
    return [name for name in filled if clean(name) not in header] or filled


def _spellings(names: list[str], column: Column, times: TimeColumns, table: Table) -> dict[str, list[str]]:
    """For each name, all the ways in which it is written, the usual one first. Names that share times are two."""
    alike = defaultdict(list)
    for name in names:
        alike[words.folded(unescaped(clean(name)))].append(name)
    spellings = {name: [name] for name in names}
    if groups := [group for group in alike.values() if len(group) > 1]:
        chunk, moments = table.first, defaultdict(set)
        timing = zip(*(chunk.columns[one.index].to_pylist() for one in times.columns), strict=True)
        for name, moment in zip(chunk.columns[column.index].to_pylist(), timing, strict=True):
            moments[name].add(moment)
        for group in groups:
            usual, *others = sorted(group, key=lambda name: -len(moments[name]))
            same = [usual, *(name for name in others if 2 * len(moments[name] & moments[usual]) <= len(moments[name]))]
            spellings |= dict.fromkeys(same, same)
    return spellings


def _long_by(
    column: Column, names: dict[str, list[str]], values: list[Column], units: list[Column], matcher: Matcher
) -> Shape:
    """A bare name means the column of values. Where there are several, NAME.COLUMN chooses."""
    plain = [value for value in values if value.words and value.words <= {"value", "state"}]
    worded = plain or [value for value in values if value.words & words.VALUE and value.holds == "number"]
    main = worded[0] if len(worded) == 1 else values[0] if len(values) == 1 else None
    if len(names) * len(values) > 10 * MOST_NAMES:
        values = [main] if main else []
    candidates = []
    for name, spellings in names.items():
        label = unescaped(clean(spellings[0]))
        bare = [form for one in (name, *spellings) for form in (unescaped(one), one, unescaped(clean(one)))]
        for value in values:
            joined = (f"{label}.{value.name}", f"{label}.{split_unit(value.name)[0]}")
            if value is main:
                unit = value.unit or (None if units or matcher.is_key(label) else split_unit(label)[1])
                candidates.append(Candidate(value.index, label, (*bare, *joined), unit, name))
            else:
                candidates.append(Candidate(value.index, joined[0], joined, value.unit, name))
    pairs = matcher.match(candidates)
    shown = {candidate for candidate, _ in pairs} | {c for c in candidates if main is None or c.column == main.index}
    unit_columns = {value.index: units[0] for value in ([main] if main else values) if units}
    return Shape([candidate for candidate in candidates if candidate in shown], pairs, column, unit_columns)


def _with_first_measured(
    shape: Shape, free: list[Column], times: TimeColumns, site: Site, options: ReadOptions
) -> Shape:
    """The shape with the `series` option applied."""
    mapped = {candidate.column for candidate, key in shape.pairs if key in options.columns}
    available = {candidate.column: candidate for candidate in shape.candidates if candidate.column not in mapped}
    numbers = [c for c in free if c.index in available and c.holds in ("number", "nothing") and not is_code(c)]
    first_time = min(column.index for column in times.columns)
    has_units = any(column.unit for column in numbers)
    measured = [column for column in numbers if _is_measured(column, first_time, has_units)]
    chosen = next(iter(measured or [column for column in numbers if column.cells]), None)
    if chosen is None or options.series is None:
        raise InvalidInput(f"no column holds measured numbers; name the one to read with `map={options.series}=COLUMN`")
    warnings = [
        f"{options.series}: column {quoted(column.name)} was passed over as empty, constant or a code, and "
        f"{quoted(chosen.name)} was read; `map` chooses another"
        for column in numbers
        if first_time < column.index < chosen.index
    ]
    warnings += [
        f"{options.series}: column {quoted(chosen.name)} was read into it, and not into the series {key}"
        for candidate, key in shape.pairs
        if candidate.column == chosen.index
    ]
    unit = site.series[options.series].unit
    fitting = [column for column in numbers if unit and column.unit and fits(column.unit, unit)]
    if fitting and not chosen.unit and chosen.index not in shape.unit_columns:
        warnings.append(
            f"{options.series}: column {quoted(chosen.name)} was read because it comes first, though "
            f"{quoted(fitting[0].name)} has a fitting unit; `map` chooses another"
        )
    pairs = [pair for pair in shape.pairs if pair[0].column != chosen.index]
    pairs.append((available[chosen.index], options.series))
    return replace(shape, pairs=pairs, warnings=warnings)


def _is_measured(column: Column, first_time: int, others_have_units: bool) -> bool:
    if column.unit or column.words & words.VALUE:
        return True
    if not column.is_whole:
        return any(character.isdigit() for cell in column.cells for character in cell)
    numbers = [int(cell) for cell in column.cells]
    if column.words and column.words <= words.YEAR | words.MONTH | words.DAY | words.HOUR | words.PERIOD:
        return False
    if others_have_units and 0 < max(numbers) < 10:
        return False
    if column.index < first_time and all(second - first == 1 for first, second in pairwise(numbers)):
        return False
    return column.varies or numbers[0] == 0 or (len(numbers) < 3 and numbers[0] < 10**6)
