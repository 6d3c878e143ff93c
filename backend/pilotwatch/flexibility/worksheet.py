"""The results of Annex 67's worksheet for a file of three columns, with no site."""

import re
from dataclasses import dataclass, field, replace
from functools import partial
from typing import BinaryIO, Literal

import numpy as np

from pilotwatch import limits
from pilotwatch.errors import InvalidInput
from pilotwatch.flexibility.balance import ROLES, Balance, plain_frame, plain_site, weighted_unit
from pilotwatch.flexibility.record import Record
from pilotwatch.flexibility.rows import BalanceSummary, Overview
from pilotwatch.flexibility.sheet_columns import find_columns
from pilotwatch.flexibility.study import Study
from pilotwatch.formats.batch import Batch, ReadOptions, SeriesReadings, quoted
from pilotwatch.formats.tables import read_layout
from pilotwatch.formats.tables.cells import Table
from pilotwatch.formats.tables.cells.files import look_through
from pilotwatch.formats.tables.layout import lay_out
from pilotwatch.formats.tables.layout.columns import Column
from pilotwatch.formats.tables.numbers import settle_marks
from pilotwatch.formats.tables.times.elapsed import add_times, check_steps
from pilotwatch.site.fields import Duration, check_timezone
from pilotwatch.site.model import Site
from pilotwatch.site.series import Series
from pilotwatch.times import DAY, HOUR, SECOND, Floats, Instants, spelled

Unit = Literal["W", "kW", "W/m2", "kW/m2", "Wh", "kWh"]

_KEYS = {"reference": "reference", "flexible": "load", "cost": "signal"}
_LOAD_UNIT = re.compile(r"([kM]?)W(h?)(/m2)?")
_PREFIXES = {"": 1e-3, "k": 1.0, "M": 1e3}


@dataclass(frozen=True)
class SheetOptions:
    """What the file doesn't say, or says unclearly."""

    unit: Unit | None = None  # of both loads
    step: str | None = None
    reference: str | None = None  # a column's name, or its number from 1
    flexible: str | None = None
    cost: str | None = None
    stamp: Literal["start", "end"] = "start"
    reading: ReadOptions = field(default_factory=ReadOptions)


class SheetFacts(BalanceSummary):
    """The worksheet's indicators, and how its file was read."""

    step: str
    dated: bool
    columns: dict[str, str]
    warnings: list[str]


class SheetAnswer(SheetFacts, Overview):
    pass


@dataclass(frozen=True)
class Worksheet:
    study: Study
    balance: Balance
    facts: SheetFacts

    def answer(self) -> SheetAnswer:
        return {**self.facts, **self.study.overview()}


def evaluate_worksheet(file: BinaryIO, options: SheetOptions) -> Worksheet:
    """Loads come out in kW, or in kW/m². Without dates, times count from the start of 1970 in UTC."""
    zone = check_timezone(options.reading.timezone or "UTC")
    wanted = _step(options.step)
    named = {part: name for part in _KEYS if (name := getattr(options, part))}
    found, chosen, by_order = next(look_through(file, options.reading, partial(find_columns, named)))
    indexes = [chosen[part].index for part in _KEYS]
    if found.is_dated:
        parts, warnings = _read(found.table, indexes, chosen, options.reading)
        stamps = np.concatenate([part.times for part in parts])
        shown = _spacing(np.concatenate([part.times for part in parts if part.series != "signal"]))
    else:
        counter = next(iter(found.counters), None)
        counting = [counter.index] if counter and counter.holds == "number" else []
        marks = settle_marks(found.table, indexes + counting, [], options.reading.decimal, dotted_dates=False)
        table, stamps, shown, skipped = add_times(found.table, marks, counter, wanted)
        parts, warnings = _read(table, [0, 1, 2], chosen, options.reading)
        if skipped:
            warnings.append(f"Rows without numbers, such as row {skipped}, don't count as steps; write NaN for a gap.")
    spacing = shown or wanted or HOUR
    step = wanted or spacing
    if spacing % SECOND or spacing > DAY:
        raise InvalidInput("the rows must be a whole number of seconds apart, and at most a day")
    if step % spacing:
        raise InvalidInput(f"`step` must be a multiple of the {spelled(spacing, HOUR)} between the rows")

    units = {_KEYS[part]: _unit(chosen[part], chosen, parts, options) for part in ("reference", "flexible")}
    if len({unit.endswith("/m2") for unit in units.values() if unit}) > 1:
        raise InvalidInput("one load is per m² and the other is not")
    factors = {key: _to_kilowatts(unit or "kW", spacing) for key, unit in units.items()}
    shift = spacing if found.is_dated and options.stamp == "end" else 0
    times, columns = _on_steps(parts, stamps, spacing, step, shift)
    columns |= {key: columns[key] * factor for key, factor in factors.items()}

    site = plain_site(zone if found.is_dated else "UTC", spelled(step, HOUR))
    unit = "kW/m2" if (units["load"] or "").endswith("/m2") else "kW"
    study = Study(Record.of(plain_frame(site, times, columns)), unit, may_estimate=False)
    balance = study.balance_between(int(times[0]), int(times[-1]) + step)
    names = {part: chosen[part].name for part in _KEYS}
    cost_unit = chosen["cost"].unit or ""
    assumed = {
        "The loads state no unit and were taken as kW; set `unit` if they aren't.": not units["load"],
        "The rows were taken as one hour apart; set `step` if they aren't.": not (shown or wanted),
        "The columns were taken in the order reference, flexible, cost.": by_order,
    }
    facts: SheetFacts = {
        **balance.summary,
        "unit": unit,
        "signal_unit": cost_unit,
        "weighted_unit": weighted_unit(cost_unit, unit),
        "step": site.step,
        "dated": found.is_dated,
        "columns": names,
        "warnings": [note for note, applies in assumed.items() if applies] + warnings,
    }
    return Worksheet(study, balance, facts)


def _read(
    table: Table, indexes: list[int], chosen: dict[str, Column], options: ReadOptions
) -> tuple[list[SeriesReadings], list[str]]:
    """As series of no kind, whose spacing isn't held against an interval: it is what gives the step."""
    series = {key: Series.model_construct(role=role) for key, role in ROLES.items()}
    site = Site.model_construct(id="worksheet", timezone=options.timezone or "UTC", series=series)
    options = replace(options, columns={key: str(index + 1) for key, index in zip(ROLES, indexes, strict=True)})
    whole = Batch()
    for batch in read_layout(lay_out(table, site, options), site, options):
        whole.add(batch)
        check_steps(sum(len(part.times) for part in whole.readings) // len(ROLES))
    cause = f"; in row {whole.errors[0].row}, {whole.errors[0].message}" if whole.errors else ""
    for name, key in _KEYS.items():
        if not any(part.series == key for part in whole.readings):
            raise InvalidInput(f"column {quoted(chosen[name].name)} has no usable values{cause}")
    unread = [f"{whole.rejected} cell(s) or row(s) could not be read and count as gaps{cause}"] if cause else []
    return whole.readings, [f"{warning[:1].upper()}{warning[1:]}." for warning in whole.warnings + unread]


def _spacing(times: Instants) -> int | None:
    lengths, counts = np.unique(np.diff(np.unique(times)), return_counts=True)
    return int(lengths[counts.argmax()]) if len(lengths) else None


def _step(text: str | None) -> int | None:
    if text is None:
        return None
    duration = Duration.parse(text)
    if duration.months or (length := duration.fixed or duration.days * DAY) > DAY:
        raise InvalidInput("`step` must be at most 1d")
    return length


def _unit(column: Column, chosen: dict[str, Column], parts: list[SeriesReadings], options: SheetOptions) -> str | None:
    """Its header's, else what the cells, the option or the other load's header say."""
    others = [chosen[part].unit for part in ("reference", "flexible")]
    units = {part.unit for part in parts if part.unit and part.series != "signal"}
    if len(in_cells := units - set(others)) > 1 or (in_cells and column.unit):
        raise InvalidInput(f"the loads' cells state several units ({', '.join(sorted(units))}); use one")
    stated = _normal(column.unit or next(iter(in_cells), None))
    if stated and options.unit and stated != options.unit:
        raise InvalidInput(f"column {quoted(column.name)} is in {stated}, and `unit` says {options.unit}")
    unit = stated or options.unit or _normal(others[0] or others[1])
    if unit and not _LOAD_UNIT.fullmatch(unit):
        raise InvalidInput(f"column {quoted(column.name)} is in {unit}, and a load is in W, kW, Wh or kWh, or per m²")
    return unit


def _normal(unit: str | None) -> str | None:
    return unit and unit.replace("²", "2").replace("^", "")


def _to_kilowatts(unit: str, spacing: int) -> float:
    prefix, _, rest = unit.partition("W")
    return _PREFIXES[prefix] * (HOUR / spacing if rest.startswith("h") else 1)


def _on_steps(
    parts: list[SeriesReadings], stamps: Instants, spacing: int, step: int, shift: int
) -> tuple[Instants, dict[str, Floats]]:
    """Means over each step that is at least half covered."""
    stamps = stamps - shift
    first = int(stamps.min()) - (int(stamps.min()) % step if step > spacing else 0)
    count = (int(stamps.max()) - first + spacing // 2) // step + 1
    check_steps(count)
    columns = {}
    for key in ROLES:
        times = np.concatenate([part.times for part in parts if part.series == key])
        values = np.concatenate([part.values for part in parts if part.series == key])
        if np.any(np.abs(values) > limits.LARGEST_VALUE):
            raise InvalidInput(f"the worksheet holds a number beyond {limits.LARGEST_VALUE:g}")
        places = (times - shift - first + spacing // 2) // step
        counts = np.bincount(places, minlength=count)
        columns[key] = np.bincount(places, values, count) / np.where(2 * counts * spacing >= step, counts, np.nan)
    return first + np.arange(count) * step, columns
