"""Files that hold more than one plain table."""

import pytest

from pilotwatch.errors import InvalidInput
from tests.formats.support import HOURLY, read, readings, site_with, times, units, values

SIDE_BY_SIDE = (
    "Time,pv,Time,load\n"
    "2024-01-15 00:00,1,2024-02-01 10:00,5\n"
    "2024-01-16 00:00,2,2024-02-01 11:00,6\n"
    ",,2024-02-01 12:00,7\n"
)


def test_tables_side_by_side_keep_their_own_times():
    batch = read(SIDE_BY_SIDE, timezone="UTC")
    assert readings(batch) == {
        "pv": [("2024-01-15 00:00", 1), ("2024-01-16 00:00", 2)],
        "load": [("2024-02-01 10:00", 5), ("2024-02-01 11:00", 6), ("2024-02-01 12:00", 7)],
    }
    assert (batch.rejected, batch.ignored_columns) == (0, [])


def test_one_series_in_two_tables_side_by_side_needs_a_choice():
    body = SIDE_BY_SIDE.replace("load", "pv")
    with pytest.raises(InvalidInput, match="map=pv=NUMBER"):
        read(body)
    assert values(read(body, columns={"pv": "4"})) == [5, 6, 7]


def test_a_row_that_spans_others_is_their_total():
    spans = [("10:00", "11:00", 1), ("11:00", "12:00", 2), ("10:00", "12:00", 3)]
    body = "from,to,pv\n" + "".join(f"2024-01-15 {start},2024-01-15 {end},{value}\n" for start, end, value in spans)
    batch = read(body, site_with(pv=HOURLY))
    assert (values(batch), ["totals" in warning for warning in batch.warnings]) == ([1, 2], [True])


def test_a_line_between_the_header_and_the_data():
    assert units(read("Zeit;pv (Wh)\nZähler: A1\n15.01.2024 10:00;1\n")) == {("pv", "Wh")}


def test_the_repeated_hour_given_in_two_units():
    rows = [f"2024-10-27 02:00,{value},{unit}" for value, unit in [(1, "m3"), (10, "kWh"), (2, "m3"), (20, "kWh")]]
    batch = read("\n".join(["time,pv,unit", *rows]))
    assert times(batch) == ["2024-10-27 00:00"] * 2 + ["2024-10-27 01:00"] * 2


def test_series_passes_over_flags_and_long_codes():
    body = "time,meter,estimated,x\n1705309200,871687120061402458,true,1.5\n"
    assert values(read(body, series="pv")) == [1.5]


def test_series_warns_if_a_later_column_fits_better():
    batch = read("time,Charges,Usage (kWh)\n1705309200,89.45,450\n", site_with(pv=HOURLY), series="pv")
    assert "'Usage (kWh)' has a fitting unit" in batch.warnings[0]
