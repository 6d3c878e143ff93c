"""Whole columns of times, and the order of day and month in them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pilotwatch.errors import InvalidInput
from pilotwatch.formats import arrays
from pilotwatch.formats.arrays import Integers, Texts
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.time_text import DateOrder, Numbering, Stamp, parse_clock, parse_date, parse_time
from pilotwatch.times import SECOND, Instants, Mask

# A date whose order the digits don't show. The year may be the last number or, if that has two digits, the first.
OPEN_DATE = r"(?:^|[^\d./:-])(?P<date>\d\d?[/-]\d\d?[/-](?:\d{4}|\d\d)|\d\d?\.\d\d?\.\d\d)(?:$|\D)"


@dataclass(frozen=True)
class Stamps:
    micros: Instants  # an instant or, where `local`, what the clock showed
    local: Mask
    valid: Mask

    @classmethod
    def of(cls, stamps: list[Stamp | None]) -> Self:
        return cls(
            np.array([stamp.micros if stamp else 0 for stamp in stamps], dtype=np.int64),
            np.array([stamp is not None and stamp.local for stamp in stamps], dtype=bool),
            np.array([stamp is not None for stamp in stamps], dtype=bool),
        )

    def take(self, which: Mask | Integers) -> "Stamps":
        return Stamps(self.micros[which], self.local[which], self.valid[which])

    def put(self, which: Mask | Integers, stamps: "Stamps") -> None:
        self.micros[which], self.local[which], self.valid[which] = stamps.micros, stamps.local, stamps.valid


def parse_times(cells: Texts, order: DateOrder | None, numbering: Numbering | None = None) -> Stamps:
    """What `parse_time` gives for each cell, by shortcuts for the usual spellings."""
    if (whole := _all_unix(cells) if numbering == "unix" else _all_iso(cells)) is not None:
        return whole
    stamps = _dates_and_clocks(cells, order)
    if (rest := ~stamps.valid).any():
        spellings, places = arrays.distinct(cells.filter(rest))
        stamps.put(rest, Stamps.of([parse_time(text, order, numbering) for text in spellings]).take(places))
    return stamps


def _all_iso(cells: Texts) -> Stamps | None:
    for unit, zone in (("us", "UTC"), ("us", None), ("ns", "UTC")):
        if (times := arrays.cast_all(cells, pa.timestamp(unit, zone))) is not None:
            micros = times.cast(pa.int64()).to_numpy() // (1000 if unit == "ns" else 1)
            return Stamps(micros, np.full(len(cells), zone is None), np.ones(len(cells), dtype=bool))
    return None


def _all_unix(cells: Texts) -> Stamps | None:
    if not arrays.matches(cells, r"^[0-9]+$").all() or (cast := arrays.cast_all(cells, pa.int64())) is None:
        return None
    numbers = cast.to_numpy()
    sizes = [numbers < 10**11, numbers < 10**14, numbers < 10**17]
    micros = np.select(sizes, [numbers * SECOND, numbers * 1000, numbers], numbers // 1000)
    return Stamps(micros, np.zeros(len(cells), dtype=bool), np.ones(len(cells), dtype=bool))


def _dates_and_clocks(cells: Texts, order: DateOrder | None) -> Stamps:
    """A long column has few different dates and few different times of day, so each is parsed once."""
    if arrays.matches(cells[:20], r"^.{9}\dT\d").any():
        cells = pc.replace_substring(cells, "T", " ", max_replacements=1)
    halves = pc.split_pattern(pc.binary_join_element_wise(cells, "", " "), " ", max_splits=1)
    dates, date_places = arrays.distinct(pc.list_element(halves, 0))
    clocks, clock_places = arrays.distinct(pc.list_element(halves, 1))
    midnights = [parse_date(text[:80], order) for text in dates]
    days = Stamps.of([None if midnight is None else Stamp(midnight, True) for midnight in midnights]).take(date_places)
    times = Stamps.of([parse_clock(text) for text in clocks]).take(clock_places)
    return Stamps(days.micros + times.micros, times.local, days.valid & times.valid)


def time_fault(text: str) -> str:
    """Why a text is no time."""
    if not text.strip():
        return "the time is missing"
    if parse_time(text, "dmy") or parse_time(text, "mdy"):
        return f"the date in {quoted(text)} doesn't fit the order of day and month in the rest; see `date_order`"
    return f"{quoted(text)} is not a time; write it as 2026-01-31T13:00:00Z"


def open_dates(cells: Texts) -> set[str]:
    """The dates among the cells that can be read in more than one order."""
    found = pc.extract_regex(pc.unique(cells), OPEN_DATE).drop_null()
    return set(pc.unique(pc.struct_field(found, "date")).to_pylist())


def settle_date_order(dates: Iterable[str], stated: DateOrder | None) -> DateOrder | None:
    """The one order that fits the dates. None if no date needs one."""
    dates = sorted(dates)
    if stated == "ymd" or not dates:
        return stated
    if stated is None and (example := _year_may_lead(dates)):
        raise InvalidInput(
            f"the year in dates such as {quoted(example)} may come first or last; set `date_order` to dmy, mdy or ymd",
            "date_order",
        )
    dates = [text for text in dates if "." not in text]
    day_first = [text for text in dates if parse_date(text, "mdy") is None and parse_date(text, "dmy") is not None]
    month_first = [text for text in dates if parse_date(text, "dmy") is None and parse_date(text, "mdy") is not None]
    if stated is not None:
        fitting, against = (day_first, month_first) if stated == "dmy" else (month_first, day_first)
        if against and not fitting:
            raise InvalidInput(
                f"the date {quoted(against[0])} doesn't fit the order {stated}; check `date_order`", "date_order"
            )
        return stated
    if day_first and month_first:
        raise InvalidInput(
            f"{quoted(day_first[0])} has the day first and {quoted(month_first[0])} the month; "
            "set `date_order` to dmy or mdy",
            "date_order",
        )
    if day_first or month_first:
        return "dmy" if day_first else "mdy"
    for text in dates:
        if parse_date(text, "dmy") != parse_date(text, "mdy"):
            raise InvalidInput(
                f"nothing shows whether {quoted(text)} has the day or the month first; set `date_order` to dmy or mdy",
                "date_order",
            )
    return None


def _year_may_lead(dates: list[str]) -> str | None:
    """An example, if the dates lie closer together when read as year, month, day."""
    short = [text for text in dates if len(re.split(r"[./-]", text)[2]) == 2]
    year_first = [day for text in short if (day := parse_date(text, "ymd")) is not None]
    if not short or len(year_first) < 0.9 * len(short):
        return None
    if len(short) == 1:
        return short[0] if "-" in short[0] else None
    orders: tuple[DateOrder, ...] = ("dmy", "mdy")
    for order in orders:
        days = [day for text in short if (day := parse_date(text, order)) is not None]
        if len(days) >= len(year_first) and max(days) - min(days) < max(year_first) - min(year_first):
            return None
    return short[0]
