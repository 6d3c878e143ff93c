"""One date or time, as people and programs spell it. Results are microseconds since 1970 on the clock as written."""

import re
import unicodedata
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from pilotwatch.times import DAY, HOUR, MINUTE, SECOND

DateOrder = Literal["dmy", "mdy", "ymd"]
Numbering = Literal["unix", "compact", "serial"]  # 1705312800, 2024011510 or 45306.42

_MONTHS = [
    "january januar janner janvier enero gennaio januari janeiro styczen stycznia",
    "february februar fevrier febrero febbraio februari fevereiro luty lutego",
    "march marz maerz mrz mars marzo maart mrt marco marts marzec marca",
    "april avril abril aprile kwiecien kwietnia",
    "may mai mayo maggio mei maio maj maja",
    "june juni juin junio giugno junho czerwiec czerwca",
    "july juli juillet julio luglio julho lipiec lipca",
    "august aout agosto augustus augusti sierpien sierpnia",
    "september septembre septiembre settembre setembro wrzesien wrzesnia",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika",
    "november novembre noviembre novembro listopad listopada",
    "december dezember decembre diciembre dicembre dezembro grudzien grudnia",
]
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag "
    "sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves viernes sabado domingo "
    "lunedi martedi mercoledi giovedi venerdi sabato domenica maandag dinsdag woensdag donderdag vrijdag zaterdag "
    "zondag"
)
_FILLERS = {"st", "nd", "rd", "th", "er", "of", "de", "del", "at", "um"}
_ZONE_HOURS = {
    **dict.fromkeys(["z", "utc", "gmt", "wet"], 0),
    **dict.fromkeys(["cet", "mez", "bst", "west"], 1),
    **dict.fromkeys(["cest", "mesz", "eet"], 2),
    **{"eest": 3, "edt": -4, "est": -5, "cdt": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
    **{"jst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
}
_LOCAL_NAMES = ["cet/cest", "cst", "ist"]  # each stands for more than one offset

_NAMES = "|".join(sorted([*_ZONE_HOURS, *_LOCAL_NAMES], key=len, reverse=True))
_ZONE = (
    r"(?:(?:utc|gmt)? ?(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?(?: ?[(\[].*[)\]]| [a-z]{3,5})?"
    rf"|\(?(?P<name>{_NAMES})\)?(?:\[.*\])?)"
)
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d\d?)(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"|(?= ?[ap]\.? ?m))"
    rf" ?(?:(?P<half>[ap])\.? ?m\b\.?|uhr|h\b)? ?{_ZONE}?(?![\w:])"
)
_OTHER_CLOCKS = [
    (re.compile(r"^(\d{8}|\d{4}-\d\d-\d\d)[t :_-](\d\d)(\d\d)(\d\d)(?=$|[z+.-])"), r"\1 \2:\3:\4"),
    (re.compile(r"^(\d{8}|\d{4}-\d\d-\d\d)[t :_](\d\d):?(\d\d)(?=$|[z+-])"), r"\1 \2:\3"),
    (re.compile(r"^(\d{8})(\d\d):(\d\d)$"), r"\1 \2:\3"),
    (re.compile(r"^([\d./-]{8,10})[t ](\d\d?)\.(\d\d)\.(\d\d)$"), r"\1 \2:\3:\4"),
    (re.compile(r"^([\d./-]{8,10})[t ](\d\d?)\.([0-5]\d)$"), r"\1 \2:\3"),
    (re.compile(r"^(\d{4}-\d\d-\d\d)[t ](\d\d)(?=$|z)"), r"\1 \2:00"),
]
_RANGE = re.compile(r"\s+(?:-|to|bis|tot|à|au|a)\s+|\s*[–—~]\s*|(?<=[\dZ])/(?=\d{4}-\d\d-)|(?<=:\d\d)-(?=\d\d?[:./])")
_NUMBER = re.compile(r"-?\d{1,20}(?:[.,]\d{1,20})?(?:e[+-]?\d\d?)?")
_EPOCH = date(1970, 1, 1)
_SERIAL_OF_EPOCH = 25569  # spreadsheets count days from 30 December 1899


class Stamp(NamedTuple):
    micros: int  # an instant or, if `local`, what the clock showed
    local: bool


def plain(text: str) -> str:
    """In lower case, without accents, and with single spaces."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("−", "-"))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(text.lower().split())


def parse_time(text: str, order: DateOrder | None, numbering: Numbering | None = None) -> Stamp | None:
    """A date with or without a time of day. A bare number counts only under a `numbering`."""
    if len(text) > 80:
        return None
    text = plain(text)
    if _NUMBER.fullmatch(text):
        return _parse_number(text.replace(",", "."), numbering)
    for pattern, replacement in _OTHER_CLOCKS:
        text = pattern.sub(replacement, text)
    match = _CLOCK.search(text)
    if match is None:
        midnight = parse_date(text, order)
        return None if midnight is None else Stamp(midnight, True)
    midnight = parse_date(f"{text[: match.start()].removesuffix('t')} {text[match.end() :]}".strip(" ,-_:@"), order)
    clock = _clock(match)
    return None if midnight is None or clock is None else Stamp(midnight + clock.micros, clock.local)


def parse_clock(text: str) -> Stamp | None:
    """A time of day, from midnight, less its offset if it has one."""
    match = _CLOCK.fullmatch(plain(text)) if len(text) < 80 else None
    return _clock(match) if match else None


def has_clock(text: str) -> bool:
    return _CLOCK.search(plain(text[:80])) is not None


def parse_offset(text: str) -> int | None:
    """The offset that UTC, CEST, +01:00 or GMT-5 stands for."""
    match = re.fullmatch(_ZONE, plain(text[:80]))
    return _offset(match) if match else None


def _offset(match: re.Match[str]) -> int | None:
    if match["sign"]:
        offset = int(match["hours"]) * HOUR + int(match["minutes"] or 0) * MINUTE
        return offset if match["sign"] == "+" else -offset
    return _ZONE_HOURS[match["name"]] * HOUR if match["name"] in _ZONE_HOURS else None


def _clock(match: re.Match[str]) -> Stamp | None:
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    micros = hour * HOUR + minute * MINUTE + second * SECOND + int((match["fraction"] or "").ljust(6, "0")[:6])
    offset = _offset(match)
    if minute > 59 or second > 59 or micros > DAY or abs(offset or 0) > 14 * HOUR:
        return None
    return Stamp(micros - (offset or 0), offset is None)


@lru_cache(maxsize=8192)
def parse_date(text: str, order: DateOrder | None) -> int | None:
    """The midnight that starts a day or a month. Without `order`, a date that needs one is None."""
    text = re.sub(r"[年月日]", "-", plain(text)).rstrip("-")
    if re.search(r"[^a-z0-9 .,/'-]", text) or len(text) > 60:
        return None
    tokens = [token for token in re.findall(r"[a-z]+|[0-9]+", text) if token not in _FILLERS]
    if len(tokens) > 3 and _is_weekday(tokens[0]):
        tokens = tokens[1:]
    elif len(tokens) > 3 and _is_weekday(tokens[-1]):
        tokens = tokens[:-1]
    numbers = [token for token in tokens if token.isdigit()]
    words = [token for token in tokens if not token.isdigit()]
    if not words:
        fields = _numeric_fields(numbers, text, order)
    elif len(words) == 1 and (month := month_number(words[0])):
        fields = _fields_with_month(numbers, month, text, order)
    else:
        return None
    try:
        return (date(*fields) - _EPOCH).days * DAY if fields else None
    except (ValueError, OverflowError):
        return None


def _is_weekday(word: str) -> bool:
    return len(word) > 1 and any(name.startswith(word) for name in _WEEKDAYS.split())


@lru_cache(maxsize=512)
def month_number(word: str) -> int | None:
    found = [month for month, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return found[0] if len(found) == 1 and len(word) >= 3 else None


def _year(digits: str) -> int:
    """Zero, which is no year, unless there are two or four digits."""
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 70 else 1900)
    return int(digits) if len(digits) == 4 else 0


def _numeric_fields(numbers: list[str], text: str, order: DateOrder | None) -> tuple[int, int, int] | None:
    if re.fullmatch(r"(19|20)\d{6}", text):
        return int(text[:4]), int(text[4:6]), int(text[6:])
    if re.fullmatch(r"(19|20)\d\d[-/]\d\d?|\d\d?[-/](19|20)\d\d", text):
        year, month = sorted(map(int, numbers), reverse=True)
        return year, month, 1
    if len(numbers) != 3 or not re.search(r"\d[./-] ?\d\d?[./-] ?\d", text):
        return None
    first, second, third = map(int, numbers)
    if len(numbers[0]) == 4 or (order == "ymd" and len(numbers[2]) <= 2):
        return _year(numbers[0]), second, third
    if order == "mdy":
        return _year(numbers[2]), first, second
    if order == "dmy" or re.search(r"\d\. ?\d", text) or first == second:
        return _year(numbers[2]), second, first
    return None


def _fields_with_month(
    numbers: list[str], month: int, text: str, order: DateOrder | None
) -> tuple[int, int, int] | None:
    if len(numbers) == 1 and (len(numbers[0]) == 4 or re.search(r"[a-z]\.?(-| ?')\d\d$", text)):
        return _year(numbers[0]), month, 1
    if len(numbers) != 2:
        return None
    year_first = len(numbers[0]) == 4 or (order == "ymd" and len(numbers[1]) <= 2)
    year, day = numbers if year_first else numbers[::-1]
    return _year(year), month, int(day)


def unix_micros(number: Decimal) -> int | None:
    """A Unix time in s, ms, µs or ns, told apart by its size."""
    if abs(number) < 10**11:
        return int(number * SECOND)
    if abs(number) < 10**14:
        return int(number * 1000)
    if abs(number) < 10**17:
        return int(number)
    return int(number // 1000) if abs(number) < 10**20 else None


def _parse_number(text: str, numbering: Numbering | None) -> Stamp | None:
    if numbering == "compact":
        text = re.sub(r"^(\d\d)\.(\d{4})$", r"\2\1", text)
        if not re.fullmatch(r"(19|20)\d\d(\d\d){0,5}", text):
            return None
        digits = text + "0101000000"[len(text) - 4 :]
        return parse_time(f"{digits[:8]} {digits[8:10]}:{digits[10:12]}:{digits[12:]}", None)
    # A spreadsheet shows a long number as 1.70531E+09, which has lost the time.
    if numbering == "unix" and not re.fullmatch(r"\d\.\d{1,7}e\+?\d+", text):
        micros = unix_micros(Decimal(text))
        return None if micros is None else Stamp(micros, False)
    if numbering == "serial" and 1 <= float(text) < 100_000:
        exact = (float(text) - _SERIAL_OF_EPOCH) * DAY
        precision = DAY / 2 / 10 ** len(text.partition("e")[0].partition(".")[2])
        minute = round(exact / MINUTE) * MINUTE
        return Stamp(minute if abs(minute - exact) <= precision else round(exact / SECOND) * SECOND, True)
    return None


def numbering_of(text: str) -> Numbering | None:
    """How a bare number could be a time of our era."""
    text = text.strip().lower()
    if not text.isascii() or not _NUMBER.fullmatch(text):
        return None
    if len(text) in (8, 10, 12, 14) and parse_time(text, None, "compact"):
        return "compact"
    number = Decimal(text.replace(",", "."))
    if 600_000_000 * SECOND <= (unix_micros(number) or 0) < 4_200_000_000 * SECOND:
        return "unix"
    return "serial" if 32_000 <= number < 73_000 else None


def is_date(text: str) -> bool:
    return bool(parse_time(text, "dmy") or parse_time(text, "mdy") or parse_time(text, "ymd"))


def split_range(text: str) -> tuple[str, str] | None:
    """The two ends of "00:00 - 00:15" or "01.01.2024 00:00 - 01.01.2024 00:15"."""
    halves = _RANGE.split(text, maxsplit=1) if len(text) < 170 else []
    if len(halves) != 2:
        return None
    start, end = halves
    if parse_clock(end):
        return (start, end) if has_clock(start) else None
    return (start, end) if is_date(start) and is_date(end) else None


@lru_cache(maxsize=4096)
def time_likeness(cell: str) -> int:
    """2 for a date, 1 for a number that could be a time or a year, else 0."""
    if len(cell) < 4 or not re.search(r"\d", cell):
        return 0
    if re.fullmatch(r"-?\d+([.,]\d+)?(e[+-]?\d+)?", cell):
        return 1 if numbering_of(cell) or re.fullmatch(r"(\d\d\.)?(199|20\d)\d(0[1-9]|1[0-2])?", cell) else 0
    halves = None if is_date(cell) else split_range(cell)
    return 2 if is_date(halves[0] if halves else cell) else 0
