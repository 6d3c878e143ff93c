"""The start and the end of each row."""

import pytest

from pilotwatch.errors import InvalidInput
from tests.formats.support import HOURLY, errors, read, readings, site_with, times, values
from tests.formats.tables.samples import FROM_AND_TO, TWO_HOURS, table


@pytest.mark.parametrize("series", [{"stamp": "end"}, {"kind": "counter"}])
@pytest.mark.parametrize(("header", "row"), FROM_AND_TO)
def test_end_stamps_and_counters_take_the_end(header, row, series):
    batch = read(table(header, row), site_with(pv=HOURLY | series), series="pv")
    assert (times(batch), batch.warnings) == (["2024-01-15 10:00", "2024-01-15 11:00"], [])


def test_a_pattern_in_the_header_settles_the_date_order():
    assert times(read("Date (MM/DD/YYYY),pv\n01/02/2024,1", timezone="UTC")) == ["2024-01-02 00:00"]


def test_a_date_without_its_time_of_day_is_not_midnight():
    batch = read("date,time,pv\n2024-01-15,10:00,1\n2024-01-15,,2\n2024-01-15,12:00,3")
    assert (values(batch), [line for line, _ in errors(batch)]) == ([1, 3], [3])


@pytest.mark.parametrize(
    "body",
    [
        "Month,pv\nJan 2024,1\nFeb 2024,2\nTotal,3",
        "Jahr;Monat;pv\n2024;Januar;1\n2024;Februar;2",
        "year,month,pv\n2024,1,1\n2024,2,2",
        "Monat;pv\n01.2024;1\n02.2024;2",
        "month,pv\n202401,1\n202402,2",
        "from,to,pv\n01/01/2024,31/01/2024,1\n01/02/2024,29/02/2024,2",
    ],
)
def test_monthly_bills(body):
    batch = read(body, site_with("UTC", pv=HOURLY | {"interval": "1month"}))
    assert readings(batch) == {"pv": [("2024-01-01 00:00", 1), ("2024-02-01 00:00", 2)]}
    assert (batch.rejected, batch.warnings) == (0, [])


@pytest.mark.parametrize("end", ["31.01.2024", "01.02.2024"])
def test_a_bill_ends_after_its_last_day(end):
    site = site_with("UTC", pv=HOURLY | {"interval": "1month", "stamp": "end"})
    assert times(read(f"von;bis;pv\n01.01.2024;{end};1", site)) == ["2024-02-01 00:00"]


def test_half_hours_numbered_to_48():
    body = "Settlement Date,Settlement Period,pv\n" + "".join(f"2024-01-15,{number},1\n" for number in range(1, 49))
    assert times(read(body, timezone="UTC"))[1::46] == ["2024-01-15 00:30", "2024-01-15 23:30"]


def test_hours_that_could_count_from_0_or_1_are_refused():
    body = table("date,hour,pv", "2024-01-15,{h},{v}")
    with pytest.raises(InvalidInput, match="first_hour") as refusal:
        read(body)
    assert refusal.value.option == "first_hour"
    assert readings(read(body, first_hour=0)) == {"pv": TWO_HOURS}


@pytest.mark.parametrize("direction", [1, -1])
def test_midnight_written_under_the_day_that_it_ends(direction):
    rows = [f"2024-01-{day},{hour % 24:02}:00,{hour}" for day in (15, 16) for hour in range(1, 25)][::direction]
    batch = read("\n".join(["date,time,pv", *rows]), timezone="UTC")
    assert [time for time, value in readings(batch)["pv"][::direction] if value == 24] == [
        "2024-01-16 00:00",
        "2024-01-17 00:00",
    ]
    assert "end of that day" in batch.warnings[0]


def test_the_repeated_hour_given_in_two_units():
    rows = [f"2024-10-27 02:00,{value},{unit}" for value, unit in [(1, "m3"), (10, "kWh"), (2, "m3"), (20, "kWh")]]
    batch = read("\n".join(["time,pv,unit", *rows]))
    assert times(batch) == ["2024-10-27 00:00"] * 2 + ["2024-10-27 01:00"] * 2
