"""The results of Annex 67's worksheet for a file of three columns, with no site."""

import re
from dataclasses import dataclass, field
from typing import BinaryIO, Literal

import numpy as np

from pilotwatch import limits
from pilotwatch.errors import InvalidInput
from pilotwatch.flexibility.balance import Balance, plain_frame, plain_site, weighted_unit
from pilotwatch.flexibility.record import Record
from pilotwatch.flexibility.sheet_columns import Found, find_columns
from pilotwatch.flexibility.sheet_rows import KEYS, Rows, check_size, dated_rows, undated_rows
from pilotwatch.flexibility.study import Study
from pilotwatch.formats.batch import ReadOptions, quoted
from pilotwatch.formats.tables.profile import Column
from pilotwatch.kpis.engine import Row
from pilotwatch.site.fields import Duration, check_timezone
from pilotwatch.times import DAY, HOUR, MINUTE, SECOND, Floats, Instants

Unit = Literal["W", "kW", "W/m2", "kW/m2", "Wh", "kWh"]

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


@dataclass(frozen=True)
class Worksheet:
    study: Study
    balance: Balance
    facts: Row  # how the file was read, and the worksheet's indicators

    def answer(self) -> Row:
        return self.facts | self.study.overview()


def evaluate_worksheet(file: BinaryIO, options: SheetOptions) -> Worksheet:
    """Loads come out in kW, or in kW/m². Without dates, times count from the start of 1970 in UTC."""
    zone = check_timezone(options.reading.timezone or "UTC")
    wanted = _step(options.step)
    named = {part: name for part in KEYS if (name := getattr(options, part))}
    found = find_columns(file, options.reading, named)
    rows = dated_rows(file, found, options.reading) if found.is_dated else undated_rows(found, options.reading, wanted)
    spacing = rows.spacing or wanted or HOUR
    step = wanted or spacing
    if spacing % SECOND or spacing > DAY:
        raise InvalidInput("the rows must be a whole number of seconds apart, and at most a day")
    if step % spacing:
        raise InvalidInput(f"`step` must be a multiple of the {_spelled(spacing)} between the rows")

    units = {KEYS[part]: _unit(found.chosen[part], found, rows, options) for part in ("reference", "flexible")}
    if len({unit.endswith("/m2") for unit in units.values() if unit}) > 1:
        raise InvalidInput("one load is per m² and the other is not")
    factors = {key: _to_kilowatts(unit or "kW", spacing) for key, unit in units.items()}
    shift = spacing if found.is_dated and options.stamp == "end" else 0
    times, columns = _on_steps(rows, spacing, step, shift)
    columns |= {key: columns[key] * factor for key, factor in factors.items()}

    site = plain_site(zone if found.is_dated else "UTC", _spelled(step))
    unit = "kW/m2" if (units["load"] or "").endswith("/m2") else "kW"
    study = Study(Record.of(plain_frame(site, times, columns)), unit, may_estimate=False)
    balance = study.balance_between(int(times[0]), int(times[-1]) + step)
    names = {part: found.chosen[part].name for part in KEYS}
    cost_unit = found.chosen["cost"].unit or ""
    assumed = {
        "The loads state no unit and were taken as kW; set `unit` if they aren't.": not units["load"],
        "The rows were taken as one hour apart; set `step` if they aren't.": not (rows.spacing or wanted),
        "The columns were taken in the order reference, flexible, cost.": found.by_order,
    }
    facts = balance.summary | {
        "unit": unit,
        "signal_unit": cost_unit,
        "weighted_unit": weighted_unit(cost_unit, unit),
        "step": site.step,
        "dated": found.is_dated,
        "columns": names,
        "warnings": [note for note, applies in assumed.items() if applies] + rows.warnings,
    }
    return Worksheet(study, balance, facts)


def _step(text: str | None) -> int | None:
    if text is None:
        return None
    duration = Duration.parse(text)
    if duration.months or (length := duration.fixed or duration.days * DAY) > DAY:
        raise InvalidInput("`step` must be at most 1d")
    return length


def _spelled(length: int) -> str:
    size, name = next(unit for unit in ((HOUR, "h"), (MINUTE, "min"), (SECOND, "s")) if length % unit[0] == 0)
    return f"{length // size}{name}"


def _unit(column: Column, found: Found, rows: Rows, options: SheetOptions) -> str | None:
    """Its header's, else what the cells, the option or the other load's header say."""
    others = [found.chosen[part].unit for part in ("reference", "flexible")]
    if len(in_cells := rows.units - set(others)) > 1 or (in_cells and column.unit):
        raise InvalidInput(f"the loads' cells state several units ({', '.join(sorted(rows.units))}); use one")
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


def _on_steps(rows: Rows, spacing: int, step: int, shift: int) -> tuple[Instants, dict[str, Floats]]:
    """Means over each step that is at least half covered."""
    stamps = np.concatenate([times for times, _ in rows.series.values()]) - shift
    first = int(stamps.min()) - (int(stamps.min()) % step if step > spacing else 0)
    count = (int(stamps.max()) - first + spacing // 2) // step + 1
    check_size(count)
    columns = {}
    for key, (times, values) in rows.series.items():
        if np.any(np.abs(values) > limits.LARGEST_VALUE):
            raise InvalidInput(f"the worksheet holds a number beyond {limits.LARGEST_VALUE:g}")
        known = ~np.isnan(values)
        places = (times[known] - shift - first + spacing // 2) // step
        counts = np.bincount(places, minlength=count)
        columns[key] = np.bincount(places, values[known], count) / np.where(
            2 * counts * spacing >= step, counts, np.nan
        )
    return first + np.arange(count) * step, columns
