"""EnergyPlus weather files: eight lines of header, then one record for each hour in local standard time."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.tables.cells import Row, Source
from pilotwatch.formats.tables.cells.delimited import Text

# Header, place in the record, and the value from which it means "missing". Radiation is given as Wh/m² in the
# hour, which is the hour's mean in W/m².
_FIELDS = [
    ("dry_bulb_temperature [°C]", 6, 99.9),
    ("dew_point_temperature [°C]", 7, 99.9),
    ("relative_humidity [%]", 8, 999),
    ("atmospheric_pressure [Pa]", 9, 999_999),
    ("horizontal_infrared_radiation [W/m2]", 12, 9999),
    ("global_horizontal_radiation [W/m2]", 13, 9999),
    ("direct_normal_radiation [W/m2]", 14, 9999),
    ("diffuse_horizontal_radiation [W/m2]", 15, 9999),
    ("wind_direction", 20, 999),
    ("wind_speed [m/s]", 21, 999),
]
_RECORD = re.compile(r"\s*([0-9]{4}), *([0-9]{1,2}), *([0-9]{1,2}), *([0-9]{1,2}), *([0-9]{1,2}),")


def is_epw(text: Text) -> bool:
    return text.start[:9].upper() == "LOCATION," and "\nDATA PERIODS," in text.start.upper()


def read_epw(text: Text, year: int | None) -> Source:
    try:
        zone = timezone(timedelta(hours=float(text.start.partition("\n")[0].split(",")[8])))
    except (IndexError, ValueError, OverflowError):
        raise InvalidInput("line 1: the ninth field of LOCATION must be the time zone in hours from UTC") from None
    periods = re.search(r"\nDATA PERIODS, *[0-9]+, *([0-9]{1,2}),", text.start, re.IGNORECASE)
    if periods is None or not int(periods[1]) or 60 % int(periods[1]):
        raise InvalidInput("the EPW file's DATA PERIODS line must give a number of records per hour that divides 60")
    first_line = text.start.count("\n", 0, periods.end()) + 2
    if year is None:
        _check_real_years(text, first_line)
    elif not 1970 <= year <= 2100:
        raise InvalidInput(f"`year` must be between 1970 and 2100, not {year}", "year")

    def rows() -> Iterator[Row]:
        yield Row(first_line - 1, ["from", "to", *(name for name, _, _ in _FIELDS)])
        yield from filter(None, (_row(*line, zone, int(periods[1]), year) for line in _lines(text, first_line)))

    return Source.of(rows, {"format": "epw", "encoding": text.encoding, "separator": ","})


def _lines(text: Text, first_line: int) -> Iterator[tuple[int, str]]:
    lines = enumerate((line for block in text.blocks() for line in block.split("\n")[:-1]), 1)
    return ((number, line) for number, line in lines if number >= first_line and line.strip())


def _check_real_years(text: Text, first_line: int) -> None:
    previous = None
    for _, line in _lines(text, first_line):
        if record := _RECORD.match(line):
            month = int(record[1]) * 12 + int(record[2])
            if previous is not None and month - previous not in (0, 1):
                raise InvalidInput(
                    "the EPW file is a typical year, with months from different years; set `year` to place it in one",
                    "year",
                )
            previous = month


def _row(number: int, line: str, zone: timezone, per_hour: int, year: int | None) -> Row | None:
    cells = line.split(",")
    values = [_value(cells[place], missing) if place < len(cells) else "" for _, place, missing in _FIELDS]
    unreadable = Row(number, [" ".join(cells[:5]), "", *(value or "0" for value in values)])
    record = _RECORD.match(line)
    if record is None:
        return unreadable
    own_year, month, day, hour, minute = map(int, record.groups())
    try:
        end = datetime(year or own_year, month, day, hour - 1, tzinfo=zone)
        end += timedelta(minutes=minute if per_hour > 1 and minute else 60)
        return Row(number, [(end - timedelta(minutes=60 // per_hour)).isoformat(), end.isoformat(), *values])
    except (ValueError, OverflowError):
        return None if year and (month, day) == (2, 29) else unreadable


def _value(cell: str, missing: float) -> str:
    try:
        return "" if float(cell) >= missing else cell
    except ValueError:
        return cell
