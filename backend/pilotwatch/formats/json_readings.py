"""Readings in JSON: {"readings": [{"series", "time", "value", "unit"}]}, or the bare list."""

import json
import math
import re
import unicodedata
from collections import Counter
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, BinaryIO

import numpy as np

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats import arrays
from pilotwatch.formats.batch import Batch, Plain, Point, ReadOptions, from_points, quoted
from pilotwatch.formats.encodings import unicode_encoding
from pilotwatch.formats.nested_json import is_nested, read_nested
from pilotwatch.formats.stamps import Stamps, open_dates, parse_times, settle_date_order, time_fault
from pilotwatch.formats.time_text import numbering_of, parse_time, unix_micros
from pilotwatch.formats.timeline import Draft, Timeline
from pilotwatch.formats.zones import Zone, named_zone
from pilotwatch.site.fields import check_name
from pilotwatch.site.model import Site
from pilotwatch.times import to_instant

_KEYS = frozenset({"series", "time", "value", "unit"})
_SHAPE = '{"readings": [{"series": "pv", "time": "2026-01-31T13:00:00Z", "value": 1.2}]}'
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
# To pass over one of these keys would change what the readings mean.
_MEANINGFUL = {"unit", "units", "uom", "unit_of_measurement", "timezone", "time_zone", "tz"}
_NO_SIGNS = bytes(set(range(256)) - set(b'"[]{}'))
_DEPTH_STEPS = np.array([(code in b"[{") - (code in b"]}") for code in range(256)], dtype=np.int8)
# The usual spellings. A number that starts like a year may be no Unix time.
_ISO = re.compile(r"(19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-](0\d|1[0-3]):[0-5]\d)?", re.ASCII)
_UNIX = re.compile(r"(?!199|20)[1-9]\d{8,18}(\.\d{1,9})?", re.ASCII)

_Reading = tuple[int, str, float, str, str]  # row, series, value, time and unit


def json_body(file: BinaryIO) -> bytes | None:
    """None for a table. The first characters tell: curl and many gateways send one content type for everything."""
    head = file.read(4096).replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    file.seek(0)
    if not re.match(rb"\{|\[\s*[][{]", head):
        return None
    body = file.read(limits.BATCH_BYTES + 1)
    if len(body) > limits.BATCH_BYTES:
        raise TooLarge(f"the JSON is larger than {limits.BATCH_BYTES // limits.MIB} MiB; send it in parts, or as CSV")
    return body


def load_json(body: bytes) -> Any:
    encoding = unicode_encoding(body) or "utf-8"
    try:
        text = body.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        where = _line_and_column(body[: error.start].decode(encoding, "replace"))
        raise InvalidInput(f"{where}: the JSON is not valid {encoding.upper()}; save it as UTF-8") from None
    if not text.strip():
        raise InvalidInput("the body is empty, and JSON was expected")
    _check_depth(text.encode())
    try:
        return json.loads(text, object_pairs_hook=_without_repeated_keys)
    except json.JSONDecodeError as error:
        found = quoted(text[error.pos : error.pos + 20]) if error.pos < len(text) else "the end of the text"
        cause = error.msg.removesuffix(" at")
        raise InvalidInput(f"line {error.lineno}, column {error.colno}: not valid JSON: {cause} at {found}") from None
    except InvalidInput:
        raise
    except ValueError:
        raise InvalidInput("a number in the JSON has thousands of digits") from None


def _line_and_column(text_before: str) -> str:
    lines = text_before.split("\n")
    return f"line {len(lines)}, column {len(lines[-1]) + 1}"


def _check_depth(data: bytes) -> None:
    unescaped = data.replace(b"\\\\", b"..").replace(b'\\"', b"..")
    signs = np.frombuffer(unescaped.translate(None, _NO_SIGNS), dtype=np.uint8)
    outside = ~np.logical_xor.accumulate(signs == ord('"'))
    too_deep = np.cumsum(_DEPTH_STEPS[signs] * outside, dtype=np.int32) > limits.JSON_DEPTH
    if too_deep.any():
        place = np.flatnonzero(np.isin(np.frombuffer(unescaped, dtype=np.uint8), list(b'"[]{}')))[too_deep.argmax()]
        where = _line_and_column(data[:place].decode())
        raise InvalidInput(f"{where}: the JSON is nested more than {limits.JSON_DEPTH} levels deep")


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InvalidInput(f"the key {quoted(key)} comes twice in one JSON object; keep one")
    return members


def plain_json(body: bytes, site: Site) -> Plain | None:
    """None unless every reading is just a name, a usual time and a number."""
    document = load_json(body)
    items = document.get("readings") if isinstance(document, dict) and len(document) == 1 else document
    if not (isinstance(items, list) and items and all(map(_is_plain, items))):
        return None
    stamps = [_time(item) for item in items]
    if (instants := _usual_instants(set(stamps), named_zone(site.timezone))) is None:
        return None
    names, times = [item["series"] for item in items], [instants[stamp] for stamp in stamps]
    return Plain(names, times, list(map(_value, items)), {"format": "json", "timezone": site.timezone})


def _is_plain(item: Any) -> bool:
    is_whole = isinstance(item, dict) and len(item) == 3 and "time" in item
    return is_whole and type(item.get("series")) is str and type(item.get("value")) in (int, float)


def read_json(body: bytes, site: Site, options: ReadOptions) -> Batch:
    document = load_json(body)
    if is_nested(document):
        return read_nested(document, site, options)
    zone = named_zone(options.timezone or site.timezone)
    batch = Batch(understood={"format": "json", "timezone": options.timezone or site.timezone})
    ignored: set[str] = set()
    found: list[_Reading] = []
    mapped = {name: key for key, name in options.columns.items()}
    for row, item in enumerate(_items(document), 1):
        key = None
        try:
            name = _name(item, options)
            key = mapped.get(name) or site.key_for(name) or site.key_for(_tidied(name)) or check_name(name)
            if not item.keys() <= _KEYS:
                ignored |= _other_keys(item)
            found.append((row, key, _value(item), _time(item), _unit(item)))
        except InvalidInput as error:
            batch.reject(row, key, str(error))
    if max(len({one[1] for one in found}), len({one[4] for one in found} - {""})) > limits.SERIES_PER_SITE:
        raise TooLarge(f"the body names more than {limits.SERIES_PER_SITE} series or units, the limit for a site")
    if (instants := _usual_instants({one[3] for one in found}, zone)) is None:
        _place_on_timeline(found, Timeline(zone), options, batch)
    else:
        batch.readings = from_points(_points(found, instants))
    batch.errors.sort(key=lambda error: error.row)
    batch.ignored_columns = sorted(ignored)[: limits.LISTED_ERRORS]
    return batch


def _usual_instants(times: set[str], zone: Zone) -> dict[str, int] | None:
    """None unless each time can be read on its own: it has a usual spelling, and doesn't lie in a clock change."""
    instants, clocks = {}, {}
    for text in times:
        if _UNIX.fullmatch(text):
            instants[text] = unix_micros(Decimal(text)) or 0
            continue
        try:
            moment = datetime.fromisoformat(text if _ISO.fullmatch(text) else "")
        except ValueError:
            return None
        if moment.tzinfo:
            instants[text] = to_instant(moment)
        else:
            clocks[text] = to_instant(moment.replace(tzinfo=UTC))
    if clocks:
        shown = np.array(list(clocks.values()))
        change, near = zone.locate(shown)
        if near.any():
            return None
        instants.update(zip(clocks, (shown - zone.after[change]).tolist(), strict=True))
    return instants


def _points(found: list[_Reading], instants: dict[str, int]) -> dict[tuple[str, str | None], list[Point]]:
    by_series: dict[str, dict[str, list[Point]]] = {}
    for row, key, value, time, unit in found:
        by_unit = by_series.setdefault(key, {})
        if not math.isnan(value):
            by_unit.setdefault(unit, []).append((instants[time], value, row))
    return {(key, unit or None): points for key, by_unit in by_series.items() for unit, points in by_unit.items()}


def _place_on_timeline(found: list[_Reading], timeline: Timeline, options: ReadOptions, batch: Batch) -> None:
    rows, keys, values, times, units = np.array(found, dtype=object).T
    rows, values = rows.astype(np.int64), values.astype(np.float64)
    stamps = _stamps(times.tolist(), options)
    for place in np.flatnonzero(~stamps.valid & ~np.isnan(values)):
        batch.reject(int(rows[place]), keys[place], time_fault(times[place]))
    for series, places in arrays.groups(keys):
        timeline.add(batch, series, Draft(rows, stamps, values, units).take(places[stamps.valid[places]]))
    timeline.finish(batch)


def _items(document: Any) -> list[Any]:
    if isinstance(document, list):
        return document
    if isinstance(document, dict) and "readings" not in document and document.keys() >= {"time", "value"}:
        return [document]
    if not isinstance(document, dict) or not isinstance(document.get("readings"), list):
        raise InvalidInput(f'the JSON needs a list under "readings", as in {_SHAPE}')
    for key in document:
        if key.lower() in _MEANINGFUL:
            raise InvalidInput(
                f"{quoted(key)} is not read here: give each reading a `unit`, and `timezone` as an option"
            )
    return list(document["readings"])


def _name(item: Any, options: ReadOptions) -> str:
    if not isinstance(item, dict):
        raise InvalidInput('a reading must be an object with "series", "time" and "value"')
    name = item.get("series", options.series)
    if type(name) not in (str, int):
        raise InvalidInput('the reading needs a name under "series"')
    return str(name)


def _tidied(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip())


def _other_keys(item: dict[str, Any]) -> set[str]:
    others = item.keys() - _KEYS
    for key in others:
        if key.strip().lower() in _MEANINGFUL:
            raise InvalidInput(f"unknown key {quoted(key)}; a reading has series, time, value and unit")
    return {_encodable(key[: limits.NAME_LENGTH]) for key in others}


def _encodable(text: str) -> str:
    """JSON can spell half a surrogate pair, which UTF-8 can't."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def _value(item: dict[str, Any]) -> float:
    """NaN for a reading that is null or empty."""
    if "value" not in item:
        raise InvalidInput('the reading has no "value"')
    value = item["value"]
    if type(value) is float and math.isfinite(value):
        return value
    if value is None or (isinstance(value, str) and not value.strip()):
        return math.nan
    if isinstance(value, list | dict):
        raise InvalidInput("the value must be a number, not a list or an object")
    if isinstance(value, str) and not _NUMBER.fullmatch(value.strip()):
        raise InvalidInput(f"{quoted(value)} is not a number")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InvalidInput(f"the value {json.dumps(number)} is not a finite number")
    return number


def _time(item: dict[str, Any]) -> str:
    time = item.get("time")
    if isinstance(time, str):
        return _encodable(time)
    if time is None:
        return ""
    if type(time) not in (int, float):
        raise InvalidInput("the time must be ISO 8601 text or a Unix time")
    return str(time) if type(time) is int else format(Decimal(repr(time)), "f")


def _unit(item: dict[str, Any]) -> str:
    if (unit := item.get("unit")) is None:
        return ""
    if not isinstance(unit, str):
        raise InvalidInput('the unit must be text, such as "kWh"')
    return _encodable(unit).strip()


def _stamps(times: list[str], options: ReadOptions) -> Stamps:
    cells = arrays.texts(times)
    is_number = arrays.matches(cells, r"^-?[0-9.]+$")
    is_iso = arrays.matches(cells, r"^[0-9]{4}-")
    order = settle_date_order(open_dates(cells.filter(~is_iso)), options.date_order)
    stamps = parse_times(cells, order, "unix" if is_number.any() else None)
    # 2024011510 would be a Unix time in 2034.
    for place in np.flatnonzero(is_number & arrays.matches(cells, r"^(199|20)")).tolist():
        if numbering_of(times[place]) == "compact":
            stamps.put(np.array([place]), Stamps.of([parse_time(times[place], None, "compact")]))
    return stamps
