"""Typing in a meter reading or a bill, and correcting a single value."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection
from typing_extensions import TypedDict

from pilotwatch import limits, times
from pilotwatch.errors import Conflict, InvalidInput, NotFound
from pilotwatch.formats import typed
from pilotwatch.formats.accept import accept
from pilotwatch.formats.batch import Batch, SeriesReadings
from pilotwatch.grid import plausibility
from pilotwatch.grid.builder import in_series_unit
from pilotwatch.grid.meter import Meter, Readings
from pilotwatch.grid.plausibility import amount, when
from pilotwatch.notes import Note, NoteRow, as_text, caution, info
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.gateways import ingest
from pilotwatch.site.fields import suggestion
from pilotwatch.site.model import Site
from pilotwatch.store import reading, sites
from pilotwatch.store.sites import StoredSite

_LISTED = 6
_SLOW_CLOCK = 10 * times.MINUTE


class Entry(TypedDict):
    """`time` is local, with its offset. `value` is in the series' unit."""

    time: str
    value: float


class Entered(TypedDict):
    """`notes` are what was confirmed, and how a bill is counted."""

    series: str
    unit: str | None
    readings: list[Entry]
    stored: int
    updated: int
    unchanged: int
    notes: list[NoteRow]


class Unconfirmed(Conflict):
    """Nothing is stored until these are confirmed."""

    def __init__(self, questions: list[NoteRow]) -> None:
        super().__init__(f"{as_text(questions)} If that is right, send it again with `confirm: true`.")
        self.questions = questions


@dataclass(frozen=True)
class _Target:
    site: StoredSite
    key: str
    meter: Meter


def typable(site: Site) -> list[str]:
    """The series that take typed values."""
    return [key for key, series in site.series.items() if series.kind and not (series.formula or series.open_meteo)]


def takes_bills(site: Site, key: str) -> bool:
    return typed.takes_bills(site.series[key].kind, site.interval_of(site.series[key]))


def latest(context: Context, caller: Caller, site: str, series: str, near: str | None = None) -> list[Entry]:
    """The newest readings, or those around a time; the latest first."""
    with context.database.transaction() as connection:
        target = _target(connection, caller, site, series)
        time = target.site.file.instant(near) if near else times.to_instant(limits.LATEST_TIME)
        found = _around(connection, target, time, time, _LISTED // 2 if near else _LISTED)[0]
    return _entries(target, found)[::-1]


def enter(
    context: Context,
    caller: Caller,
    site: str,
    *,
    series: str,
    value: float | str,
    time: str | None = None,
    start: str | None = None,
    end: str | None = None,
    corrects: bool = False,
    confirm: bool = False,
) -> Entered:
    """A reading at `time`, by default now, or a bill from `start` up to `end`.

    One that `corrects` must have a stored reading to replace.
    """
    number, *other_meaning = typed.meanings(value) if isinstance(value, str) else [value]
    with context.database.transaction() as connection:
        target = _target(connection, caller, site, series)
        period = _period(target, time, start, end) if start or end else None
        new = _bill(target, period, number) if period else _reading(target, time, number, corrects)
        first, last = period or (int(new.times[0]),) * 2
        known, states_unit = _around(connection, target, first, last, plausibility.NEIGHBOURS)

    # Like its neighbours, so that all follow if the series' unit is mended.
    unit = target.meter.series.unit if states_unit else None
    batch = Batch([SeriesReadings(target.key, new.times, new.values, np.ones(len(new.times), dtype=np.int64), unit)])
    if errors := accept(batch, target.site.file, times.now()).errors:
        raise InvalidInput(errors[0].message.partition("; check the sender")[0])
    is_replaced = np.isin(known.times, new.times)
    if corrects and not is_replaced.any():
        raise NotFound(f"{target.key!r} has no reading at {times.iso(first, target.site.file.timezone)} to correct")
    old, others = known.where(is_replaced), known.where(~is_replaced & ~np.isnan(known.values))
    notes = list(_counted(target, period, new, known.where(~is_replaced))) if period else []

    if len(old.times) < len(new.times) or not np.allclose(old.values, new.values, rtol=1e-12, atol=0):
        wording = "This is read as a decimal number, and not as {other:.12g}."
        asked = [caution("decimal_mark", wording, other=other) for other in other_meaning]
        if len(old.times) and not corrects:
            wording = "It replaces {old}, which is stored for that time."
            asked.append(caution("replaces", wording, old=amount(target.meter, old.values.sum())))
        if last > times.now() + _SLOW_CLOCK and not (corrects or target.meter.series.is_forecast):
            asked.append(caution("ahead", "{when} is still to come.", when=when(target.meter, last)))
        notes = [*asked, *plausibility.questions(target.meter, others, first, float(new.values[0])), *notes]
        if (questions := [note.row(target.site.file) for note in notes if note.severity != "info"]) and not confirm:
            raise Unconfirmed(questions)

    receipt = ingest.ingest(context, caller, site, ingest.Body(lambda _: (batch, None), len(str(value))))
    return {
        "series": target.key,
        "unit": target.meter.series.unit,
        "readings": _entries(target, new),
        "stored": receipt.stored,
        "updated": receipt.updated,
        "unchanged": receipt.unchanged,
        "notes": [note.row(target.site.file) for note in notes],
    }


def _target(connection: Connection, caller: Caller, site: str, name: str) -> _Target:
    stored = site_for(connection, caller, site, "edit")
    key, keys = stored.file.key_for(name), typable(stored.file)
    if key is None:
        raise InvalidInput(f"unknown series {name[:60]!r}; {suggestion(name[:60], keys)}")
    series = stored.file.series[key]
    if key not in keys:
        why = (
            "is computed" if series.formula else "is fetched from Open-Meteo" if series.open_meteo else "has no `kind`"
        )
        raise InvalidInput(f"the series {key!r} {why}, so no value can be typed in")
    return _Target(stored, key, Meter(stored.file, series))


def _around(connection: Connection, target: _Target, first: int, last: int, extra: int) -> tuple[Readings, bool]:
    """And whether each of them states its unit."""
    (series_id,) = sites.series_ids(connection, target.site.id, [target.key]).values()
    found = reading.around(connection, series_id, first, last, extra)
    return in_series_unit(found, target.meter.series.unit), bool(found) and None not in found


def _entries(target: _Target, readings: Readings) -> list[Entry]:
    readings, zone = readings.where(~np.isnan(readings.values)), target.site.file.timezone
    pairs = zip(readings.times.tolist(), readings.values.tolist(), strict=True)
    return [Entry(time=times.iso(time, zone), value=value) for time, value in pairs]


def _reading(target: _Target, time: str | None, value: float, corrects: bool) -> Readings:
    if not time and (corrects or target.meter.series.kind in ("interval", "mean")):
        is_bill = takes_bills(target.site.file, target.key) and not corrects
        raise InvalidInput("give the bill's `from` and `to`" if is_bill else "give the time of this value")
    instant = typed.local_time(time, target.site.file.timezone) if time else times.now() // times.MINUTE * times.MINUTE
    return Readings(np.array([instant]), np.array([float(value)]))


def _period(target: _Target, time: str | None, start: str | None, end: str | None) -> tuple[int, int]:
    if time or not (start and end):
        raise InvalidInput("a bill has both `from` and `to`, and no `time`")
    if not takes_bills(target.site.file, target.key):
        raise InvalidInput(
            f"a bill needs a series of kind interval with an interval such as 1month; for {target.key!r}, give a `time`"
        )
    first, last = (typed.local_time(edge, target.site.file.timezone) for edge in (start, end))
    if not 0 < last - first <= times.micros(limits.LONGEST_BRIDGE):
        raise InvalidInput(f"a bill must end after it starts, and within {limits.LONGEST_BRIDGE.days} days")
    return first, last


def _bill(target: _Target, period: tuple[int, int], value: float) -> Readings:
    meter = target.meter
    stamps, shares = typed.bill_parts(*period, meter.interval, meter.site.timezone, meter.series.stamp == "end")
    return Readings(stamps, value * shares)


def _counted(target: _Target, period: tuple[int, int], new: Readings, others: Readings) -> Iterator[Note]:
    """Only one end of a bill is stored, so the other is where the grid's rule for intervals puts it."""
    meter, (start, end) = target.meter, period
    if len(inside := others.times[(others.times > start) & (others.times < end)]):
        raise Conflict(
            f"this overlaps the bill stored at {when(meter, inside[0])}; check the dates, or delete that one first"
        )
    if len(new.times) > 1:
        wording = "The bill is longer than the series' interval, so it is shared out evenly over {count} readings."
        yield caution("shared_out", wording, count=len(new.times))
    stamps = np.union1d(others.times, new.times)
    spread = meter.spread(Readings(stamps, np.zeros(len(stamps)))).where(np.isin(stamps, new.times))
    if (counted := (int(spread.starts[0]), int(spread.ends[-1]))) != period:
        wording = "It counts from {start} up to {end}, until the bill next to it is entered."
        is_far = abs(counted[1] - counted[0] - (end - start)) > (end - start) / 4
        say = caution if is_far else info
        yield say("other_period", wording, start=when(meter, counted[0]), end=when(meter, counted[1]))
