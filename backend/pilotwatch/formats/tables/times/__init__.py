"""Stage 3: the start, and perhaps the end, of each row."""

import re
from dataclasses import dataclass, replace

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.formats import arrays
from pilotwatch.formats.arrays import Integers
from pilotwatch.formats.batch import ReadOptions, Understood, quoted
from pilotwatch.formats.stamps import OPEN_DATE, Stamps, open_dates, settle_date_order, time_fault
from pilotwatch.formats.tables.cells import Chunk, Table
from pilotwatch.formats.tables.layout.moments import TimeColumns
from pilotwatch.formats.tables.times.numbered import Periods, settle_periods
from pilotwatch.formats.time_text import DateOrder, parse_offset
from pilotwatch.formats.zones import Zone, fixed_zone, named_zone
from pilotwatch.site.model import Site
from pilotwatch.times import DAY, HOUR, MINUTE, SECOND

_ORDERS: dict[DateOrder, str] = {
    "dmy": r"(?<![a-z./-])(dd|tt|jj|gg)[./-]mm[./-](yy|jj|aa)",
    "mdy": r"(?<![a-z./-])mm[./-]dd[./-]yy",
    "ymd": r"(?<![a-z./-])yy[./-]mm[./-]dd",
}
_STATED_ZONE = re.compile(r"time ?_?zone|zeitzone|fuseau|tijdzone|\btimes? (are |is )?in\b", re.IGNORECASE)


@dataclass(frozen=True)
class RowTimes:
    columns: TimeColumns
    order: DateOrder | None
    zone: Zone
    periods: Periods | None = None
    last_day_counts: bool = False  # "from 1 to 31 January" ends on 1 February
    midnight_ends_day: bool = False  # 00:00 is written for 24:00
    doubts: tuple[str, ...] = ()

    def read(self, chunk: Chunk) -> tuple[Stamps, Stamps | None]:
        if self.periods:
            return self.periods.read(chunk)
        starts = self.columns.start.read(chunk, self.order)
        if self.columns.end is None:
            is_end = starts.local & (starts.micros % DAY == 0) if self.midnight_ends_day else False
            return Stamps(starts.micros + is_end * DAY, starts.local, starts.valid), None
        ends = self.columns.end.read(chunk, self.order)
        micros = ends.micros + (DAY if self.last_day_counts else 0)
        if self.columns.end.date == self.columns.start.date:
            # One date serves both: 23:45 to 00:00 ends on the next day, and 02:45 to 02:00 in autumn doesn't.
            is_next_day = micros <= starts.micros
            is_next_day &= ~self.zone.locate(starts.micros)[1] | (starts.micros - micros > DAY / 2)
            micros = micros + is_next_day * DAY
        micros = micros + _shortfall(micros - starts.micros)
        return Stamps(starts.micros, starts.local, starts.valid & ends.valid), Stamps(micros, ends.local, ends.valid)

    def fault(self, chunk: Chunk, place: int) -> str:
        """Why a row has no time."""
        row = chunk.take(np.arange(len(chunk)) == place)
        start, end, numbered = self.columns.start, self.columns.end, self.columns.numbered
        if not start.read(row, self.order).valid[0]:
            return time_fault(start.text(row)[0].as_py())
        if numbered:
            return f"{quoted(row.row(0)[numbered.index])} is not the number of an hour or a period of that day"
        return f"the end of the interval: {time_fault((end or start).text(row)[0].as_py())}"

    def are_local(self, sample: Chunk) -> bool:
        starts = self.read(sample)[0]
        return bool(self.periods or starts.local[starts.valid].any())

    def describe(self, sample: Chunk) -> Understood:
        starts = self.read(sample)[0]
        first = np.flatnonzero(starts.valid)[:1]
        trend = np.sign(np.diff(starts.micros[starts.valid])).sum()
        numbering = self.columns.start.numbering
        return {
            "time_columns": [column.name for column in self.columns.columns],
            "time_spelling": self.columns.start.text(sample)[int(first[0])].as_py() if len(first) else None,
            "time_numbering": f"periods from {self.periods.first}" if self.periods else numbering,
            "date_order": self.order,
            "timezone": self.zone.name if self.are_local(sample) else "in the times",
            "order": "newest first" if trend < 0 else "oldest first",
        }


def _shortfall(lengths: Integers) -> Integers:
    """What an end that is written as the last minute or second, 00:14 or 00:14:59, lacks."""
    lacks_minute = (lengths + MINUTE) % (5 * MINUTE) == 0
    lacks_second = (lengths + SECOND) % MINUTE == 0
    return np.where(lengths > 0, lacks_minute * MINUTE + lacks_second * SECOND, 0)


def settle_times(table: Table, columns: TimeColumns, values: list[int], site: Site, options: ReadOptions) -> RowTimes:
    zone = named_zone(options.timezone) if options.timezone else _stated_zone(table, columns, site)
    order = _date_order(table, columns, options.date_order)
    times = RowTimes(columns, order, zone, doubts=() if options.timezone else _zone_doubts(table, columns, zone))
    if columns.numbered:
        if options.first_hour not in (None, 0, 1):
            raise InvalidInput("`first_hour` must be 0 or 1", "first_hour")
        periods = settle_periods(table, columns.start, columns.numbered, order, zone, options.first_hour, values)
        return replace(times, periods=periods)
    if columns.end is None and _midnight_ends_day(times.read(table.first)[0]):
        doubt = "00:00 follows the other times of its date, and was read as the end of that day"
        return replace(times, midnight_ends_day=True, doubts=(*times.doubts, doubt))
    if columns.end and columns.end.is_date_only:
        starts, ends = times.read(table.sample)
        if ends is not None and _last_day_counts(starts.micros[starts.valid], ends.micros[starts.valid]):
            return replace(times, last_day_counts=True)
    return times


def _midnight_ends_day(starts: Stamps) -> bool:
    """Whether the rows run "15 January 23:00, 15 January 00:00, 16 January 01:00"."""
    clock = starts.micros[starts.valid & starts.local]
    clock = clock[np.diff(clock, prepend=0) != 0]
    clock = clock[::-1] if np.sign(np.diff(clock)).sum() < 0 else clock
    midnights = np.flatnonzero(clock[1:] % DAY == 0) + 1
    if not len(midnights) or clock[0] % DAY == 0:
        return False
    moved = clock[midnights] + DAY
    before, after = moved - clock[midnights - 1], np.append(clock, moved[-1] + 1)[midnights + 1] - moved
    return bool(np.mean((before > 0) & (before <= HOUR) & (after > 0) & (after <= HOUR)) > 0.5)


def _zone_doubts(table: Table, columns: TimeColumns, zone: Zone) -> tuple[str, ...]:
    """A file that says CET or EST may or may not keep summer time, and UTC in a title may be about anything."""
    header = " ".join(cell for column in columns.start.columns for cell in column.header).replace("_", " ")
    named = re.findall(r"\b(?:[CEW]ES?T|MES?Z|[CEMP][SD]T|AE[SD]T)\b", header)
    if not zone.name.startswith(("UTC", "GMT")):
        named = named or re.findall(r"\b(?:UTC|GMT)\b", " ".join(table.titles))[:1]
    if len(named) != 1 or not RowTimes(columns, "dmy", zone).read(table.sample)[0].local.any():
        return ()
    return (f"the file mentions {named[0]}, and its times were read as local time in {zone.name}; see `timezone`",)


def _last_day_counts(starts: Integers, ends: Integers) -> bool:
    followed, shared = np.isin(ends + DAY, starts).sum(), np.isin(ends, starts).sum()
    if np.any(starts == ends) or followed != shared:
        return bool(np.any(starts == ends) or followed > shared)
    next_days = (ends + DAY).astype("datetime64[us]")
    return bool(np.all(next_days == next_days.astype("datetime64[M]")))


def _date_order(table: Table, columns: TimeColumns, stated: DateOrder | None) -> DateOrder | None:
    moments = [moment for moment in (columns.start, columns.end) if moment]
    in_header = " ".join(cell for column in columns.columns for cell in column.header).lower()
    declared = next((order for order, pattern in _ORDERS.items() if re.search(pattern, in_header)), None)

    if not any(arrays.matches(moment.date[0].text(table.sample), OPEN_DATE).any() for moment in moments):
        return stated
    found: set[str] = set()
    for chunk in table.chunks():
        for moment in moments:
            found |= open_dates(moment.date[0].text(chunk)) if len(found) < 100_000 else set()
    return settle_date_order(found, stated or declared)


def _stated_zone(table: Table, columns: TimeColumns, site: Site) -> Zone:
    """The zone that the time's header or a title names, else the site's."""
    statements = [cell for column in columns.start.columns for cell in column.header]
    for text in statements + [title for title in table.titles if _STATED_ZONE.search(title)]:
        if named := re.search(r"\b(Africa|America|Asia|Atlantic|Australia|Europe|Pacific)/[A-Za-z_/-]+", text):
            return named_zone(named[0])
        text = text[:300].upper().replace("_", " ")
        if re.search(r"\b(CET|MEZ)\b", text):
            return named_zone("CET")
        if re.search(r"\b(LOCAL|LOKAL|BST)", text) or len(re.findall(r"UTC|GMT", text)) > 1:
            break
        if utc := re.search(
            r"(?:(?<![A-Z])|(?<=TIME)|(?<=STAMP)|(?<=DATE))(UTC|GMT) ?([+-]\d\d?(:?\d\d)?)?(?![A-Z])", text
        ):
            return fixed_zone(utc[0].strip(), parse_offset(utc[0]) or 0)
    return named_zone(site.timezone)
