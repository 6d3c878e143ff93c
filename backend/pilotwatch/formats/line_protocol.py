"""Readings in InfluxDB's line protocol. Plain lines are read all at once, and the others one by one."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats import arrays
from pilotwatch.formats.arrays import Integers, Texts
from pilotwatch.formats.batch import Batch, Plain, Point, SeriesReadings, from_points, quoted
from pilotwatch.formats.home_assistant import UNIT_FIELD, Entities
from pilotwatch.formats.line_syntax import Entity, Origin, parse_head, parse_value, split_line
from pilotwatch.site.fields import check_name
from pilotwatch.site.model import Site
from pilotwatch.times import HOUR, MINUTE, SECOND, Floats, Instants

_NANOSECONDS = {"n": 1, "ns": 1, "u": 1000, "us": 1000, "ms": 10**6, "s": 10**9}
_NANOSECONDS |= {"m": MINUTE * 1000, "h": HOUR * 1000}
_LATEST = 10**11 * SECOND  # far enough out for any clock, and within int64

# A plain line can't be faulty, except in the length of its names and the size of its timestamp.
_NAME = r'[^\x00-\x20,="\\#]+'
_FIELD = rf"{_NAME}=(?:-?[0-9]{{1,30}}(?:\.[0-9]+)?(?:[eE][+-]?[0-9][0-9]?)?|-?[0-9]{{1,20}}i|[0-9]{{1,20}}u)"
_PLAIN = rf"^({_NAME}(?:,{_NAME}={_NAME})*) ({_FIELD}(?:,{_FIELD})*)(?: ([0-9]{{1,18}}|[0-8][0-9]{{18}}))?$"
_PLAIN_LINES = re.compile(_PLAIN, re.MULTILINE).findall
_BLANK = r"^[ \t\r]*(#|$)"
_IS_BLANK = re.compile(_BLANK).match
_FEW_LINES = 100
_FAULTY, _SKIPPED = -1, limits.SERIES_PER_SITE + 1  # in place of a series' number
_NOT_UTF8 = re.compile("[\udc80-\udcff]")


class _Points(NamedTuple):
    series: Integers  # places in `_Catalogue.series`
    times: Instants
    values: Floats
    rows: Integers


class _Catalogue:
    """Numbers the series and units of one body."""

    def __init__(self, site: Site, entities: Entities) -> None:
        self.series: dict[tuple[str, str | None], int] = {}
        self._site, self._entities = site, entities
        self._places: dict[tuple[str, str, str | None], int] = {}

    def place(self, head: str, field: str, stated_unit: str | None = None) -> int:
        if (place := self._places.get((head, field, stated_unit))) is None:
            place = self._places[head, field, stated_unit] = self._place(head, field, stated_unit)
        return place

    def _place(self, head: str, field: str, stated_unit: str | None) -> int:
        origin = _origin(head)
        found = (
            self._entities.series(origin, field, stated_unit) if isinstance(origin, Entity) else origin.series(field)
        )
        if found is None:
            return _SKIPPED
        name, unit = found
        if _NOT_UTF8.search(name):
            raise InvalidInput(f"the name {quoted(name)} is not valid UTF-8")
        place = self.series.setdefault((self._site.key_for(name) or check_name(name), unit), len(self.series))
        if len(self.series) > limits.SERIES_PER_SITE:
            raise TooLarge(f"the body names more than {limits.SERIES_PER_SITE} series, the limit for a site")
        return place


_remembered_origin = lru_cache(maxsize=8192)(parse_head)


def _origin(head: str) -> Origin | Entity:
    """A gateway sends the same heads in every post."""
    return _remembered_origin(head) if len(head) <= 2 * limits.NAME_LENGTH else parse_head(head)


@lru_cache(maxsize=8192)
def _plain_name(head: str, field: str) -> str:
    """Empty, which no series is called, if it has a unit or is Home Assistant's."""
    origin = parse_head(head)
    name, unit = origin.series(field) if isinstance(origin, Origin) else ("", None)
    return "" if unit else name


def plain_lines(body: bytes, precision: str, now: int) -> Plain | None:
    """None unless every line is plain."""
    tick, text = _NANOSECONDS.get(precision), body.decode(errors="replace").rstrip("\n")
    lines = _PLAIN_LINES(text) if tick and body.isascii() else []
    if not tick or len(lines) != text.count("\n") + 1:
        return None
    names, times, values = [], [], []
    for head, fields, timestamp in lines:
        time = int(timestamp) * tick // 1000 if timestamp else now
        for field in fields.split(","):
            key, _, value = field.partition("=")
            if len(head) + len(key) > 2 * limits.NAME_LENGTH:
                return None
            names.append(_plain_name(head, key))
            times.append(time)
            values.append(float(value.rstrip("iu")))
    return Plain(names, times, values, {"format": "line protocol", "precision": precision})


def read_line_protocol(body: bytes, site: Site, precision: str, now: int, entities: Entities | None = None) -> Batch:
    """`now` is the time of the lines that have none."""
    if precision not in _NANOSECONDS:
        raise InvalidInput(f"unknown precision {quoted(precision)}; valid are ns, us, ms, s, m and h")
    tick = _NANOSECONDS[precision]
    batch = Batch(understood={"format": "line protocol", "precision": precision})
    catalogue = _Catalogue(site, entities or Entities(site))
    text = body.decode("utf-8-sig", "surrogateescape").replace("\r\n", "\n")
    if len(body) <= limits.SMALL_BYTES and text.count("\n") <= _FEW_LINES:
        batch.readings = _read_few(text, catalogue, tick, now, batch)
        return batch
    points = _read_many(text, catalogue, tick, now, batch)
    names = list(catalogue.series)
    for place, which in arrays.groups(points.series):
        if place != _SKIPPED:
            key, unit = names[place]
            found = SeriesReadings(key, points.times[which], points.values[which], points.rows[which], unit)
            batch.readings.append(found)
    return batch


def _read_few(text: str, catalogue: _Catalogue, tick: int, now: int, batch: Batch) -> list[SeriesReadings]:
    """Line by line: setting Arrow to work costs more than a gateway's small post."""
    lines = text.split("\n")
    starts = accumulate([len(line) + 1 for line in lines], initial=0)
    filled = [
        (row, start) for (row, line), start in zip(enumerate(lines, 1), starts, strict=False) if not _IS_BLANK(line)
    ]
    places, points, _ = _read_singly(text, filled, catalogue, tick, now, batch)
    names = list(catalogue.series)
    by_series: dict[tuple[str, str | None], list[Point]] = {}
    for place, point in zip(places, points, strict=True):
        if place != _SKIPPED:
            by_series.setdefault(names[place], []).append(point)
    return from_points(by_series)


def _read_many(text: str, catalogue: _Catalogue, tick: int, now: int, batch: Batch) -> _Points:
    """In the order of their lines."""
    lines = pc.split_pattern(pa.array([text.encode(errors="replace")], pa.string()), "\n").flatten()
    lengths = pc.utf8_length(lines).to_numpy().astype(np.int64)
    plain = arrays.matches(lines, _PLAIN)
    if not text.isascii() and _NOT_UTF8.search(text):
        plain[:] = False
    plain_points, faulty = _read_plain(lines.filter(plain), np.flatnonzero(plain) + 1, catalogue, tick, now)
    plain[faulty - 1] = False
    others = np.flatnonzero(~plain & ~arrays.matches(lines, _BLANK))
    starts = np.cumsum(lengths + 1) - lengths - 1
    filled = zip((others + 1).tolist(), starts[others].tolist(), strict=True)
    places, singles, in_strings = _read_singly(text, filled, catalogue, tick, now, batch)
    is_read = plain[plain_points.rows - 1] & ~np.isin(plain_points.rows, list(in_strings))
    single = np.array(singles, dtype=[("time", np.int64), ("value", np.float64), ("row", np.int64)])
    other_points = np.array(places, dtype=np.int64), single["time"], single["value"], single["row"]
    both = zip(plain_points, other_points, strict=True)
    points = _Points._make(np.concatenate([first[is_read], second]) for first, second in both)
    order = np.argsort(points.rows, kind="stable")
    return _Points._make(column[order] for column in points)


def _read_plain(lines: Texts, rows: Integers, catalogue: _Catalogue, tick: int, now: int) -> tuple[_Points, Integers]:
    """The points, and the rows that turned out to be faulty."""
    parts = pc.split_pattern(lines, " ")
    timed = pc.list_value_length(parts).to_numpy() == 3
    ticks = pc.list_element(parts.filter(timed), 2).cast(pa.int64()).to_numpy()
    times, too_late = np.full(len(lines), now, dtype=np.int64), np.zeros(len(lines), dtype=bool)
    times[timed] = ticks // 1000 if tick == 1 else ticks * (tick // 1000)
    too_late[timed] = ticks > _LATEST * 1000 // tick

    fields = pc.split_pattern(pc.list_element(parts, 1), ",")
    line_of = pc.list_parent_indices(fields).to_numpy()
    pairs = pc.split_pattern(fields.flatten(), "=")
    values = pc.ascii_rtrim(pc.list_element(pairs, 1), "iu").cast(pa.float64()).to_numpy()
    heads, head_places = arrays.distinct(pc.list_element(parts, 0))
    keys, key_places = arrays.distinct(pc.list_element(pairs, 0))
    combinations = pc.dictionary_encode(pa.array(head_places[line_of] * len(keys) + key_places))
    places = np.full(len(combinations.dictionary), _FAULTY, dtype=np.int64)
    for number, combination in enumerate(combinations.dictionary.to_pylist()):
        # The line is read again on its own, which names its fault.
        with suppress(InvalidInput):
            places[number] = catalogue.place(heads[combination // len(keys)], keys[combination % len(keys)])
    series = places[combinations.indices.to_numpy()]
    return _Points(series, times[line_of], values, rows[line_of]), rows[
        line_of[(series == _FAULTY) | too_late[line_of]]
    ]


def _read_singly(
    text: str, lines: Iterable[tuple[int, int]], catalogue: _Catalogue, tick: int, now: int, batch: Batch
) -> tuple[list[int], list[Point], set[int]]:
    """From rows and their starts: the points' series, the points, and the rows that are really inside a string."""
    places: list[int] = []
    points: list[Point] = []
    in_strings: set[int] = set()
    for row, start in lines:
        if row in in_strings:
            continue
        try:
            line = split_line(text, start)
            in_strings.update(range(row + 1, row + 1 + text.count("\n", start, line.end - 1)))
            _origin(line.head)
            time = now if line.timestamp is None else _time(line.timestamp, tick)
            numbers = [(key, value) for key, written in line.fields if (value := parse_value(written)) is not None]
            unit = line.text(UNIT_FIELD)
            places += [catalogue.place(line.head, key, unit) for key, _ in numbers]
            points += [(time, value, row) for _, value in numbers]
        except TooLarge:
            raise
        except InvalidInput as error:
            batch.reject(row, None, str(error))
    return places, points, in_strings


def _time(timestamp: str, tick: int) -> int:
    if not re.fullmatch(r"-?[0-9]{1,30}", timestamp):
        raise InvalidInput(f"the timestamp {quoted(timestamp)} is not a whole number")
    time = int(timestamp) * tick // 1000
    if abs(time) > _LATEST:
        raise InvalidInput(f"the timestamp {timestamp} is out of range; check `precision`")
    return time
