"""Layouts that are first turned into a wide or a long table."""

import pytest

from pilotwatch.errors import InvalidInput
from tests.formats.support import HOURLY, errors, read, readings, site_with, units, values, workbook
from tests.formats.tables.samples import TWO_HOURS, table

BOTH = {"pv": TWO_HOURS, "load": [(time, 7) for time, _ in TWO_HOURS]}


def names(body):
    return [column["name"] for column in read(body, site_with(x={})).understood["columns"]]


@pytest.mark.parametrize(
    "body",
    [
        table("time pv load", "2024-01-15 {h}:00 {v} 7"),
        table("Run 4 of model A\n\n  Date      Time    pv (kW)  load", "  15.01.2024  {h}:00:00   {v}     +7.0E+00"),
        table("# time pv load", "2024-01-15T{utc:02}:00:00Z {v} 7"),
        table("time load pv", "{unix} 7,0 {v}").replace(".", ","),
        table("Local time       pv   load", "1/15/2024 {h}:00 AM  {v}  7"),
        "name,2024-01-15 10:00,2024-01-15 11:00\npv,1.5,2.5\nload,7,7",
        "Report\n\nZähler;Einheit;15.01.2024;15.01.2024\n;;10:00;11:00\npv;kWh;1,5;2,5\nload;kWh;7;7",
        ",2024-01-15 10:00,2024-01-15 11:00,Total\npv,1.5,2.5,4\nload,7,7,14",
        "time,1705309200,1705312800\npv,1.5,2.5\nload,7,7",
        workbook(one=[["", "2024-01-15 10:00", "2024-01-15 11:00"], ["pv", 1.5, 2.5], ["load", 7, 7]]),
        table("time,pv", "{unix},{v}") + "\n\n" + table("time,load", "{unix},7"),
        table("Zeit;pv\n;kWh", "15.01.2024 {h}:00;{v}")
        + "\nSumme;4\n"
        + table("Zeit;load\n;kWh", "15.01.2024 {h}:00;7"),
        "time,pv,load\n1705309200,1.5,7\ntime,load,pv\n1705312800,7,2.5",
    ],
    ids=lambda body: ascii(body[:24]),
)
def test_the_same_readings(body):
    batch = read(body)
    assert (readings(batch), batch.rejected) == (BOTH, 0)


def test_a_spaced_row_that_lacks_a_cell_shifts_nothing():
    batch = read("time pv load\n1705309200 1 7\n1705312800   8\n1705316400 3 9\n")
    assert (values(batch), [line for line, _ in errors(batch)]) == ([1, 3], [3])


def test_a_spaced_header_that_doesnt_fit_is_refused():
    with pytest.raises(InvalidInput, match="one name for each"):
        read(table("time roof pv house load", "{unix} {v} 7"))


def test_more_times_across_the_top_than_a_table_may_have_columns():
    times = ",".join(str(1705309200 + 900 * step) for step in range(2500))
    assert sum(values(read(f"time,{times}\npv{',2' * 2500}"))) == 5000


def test_days_across_the_top_and_hours_down_the_side():
    rows = "".join(f"{hour:02}:00;{hour};{24 + hour}\n" for hour in range(24))
    assert values(read(f"Uhrzeit;15.01.2024;16.01.2024\n{rows}", series="pv")) == list(range(48))


def test_a_title_with_two_dates_is_no_row_of_times():
    rows = "".join(f"{1705309200 + 3600 * hour},1,7\n" for hour in range(9))
    assert values(read(f"Period,2024-01-01,2024-01-31\ntime,pv,load\n{rows}")) == [1] * 9


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("Meter A\ntime,Wh", "Meter B\ntime,Wh", ["Meter A Wh", "Meter B Wh"]),
        ("time,Wh", "time,Wh", ["table 1 Wh", "table 2 Wh"]),
        ("Used\ntime,Wh", "Sent", ["Used Wh", "Sent Wh"]),
        ("time,Wh", "", ["table 1 Wh", "table 2 Wh"]),
        ("Meter,11\n\ntime,Wh", "Meter,12\n\ntime,Wh", ["Meter 11 Wh", "Meter 12 Wh"]),
    ],
)
def test_tables_with_one_header_and_the_same_times_are_two_series(first, second, expected):
    body = table(first, "{unix},{v}") + "\n\n" + table(second, "{unix},7")
    batch = read(body, columns=dict(zip(BOTH, expected, strict=True)))
    assert (names(body), readings(batch), batch.rejected) == (expected, BOTH, 0)
    assert units(batch) == {("pv", "Wh"), ("load", "Wh")}


def test_pages_and_overlapping_exports_stay_one_series():
    body = "Page 1\ntime,pv\n1705309200,1.5\nPage 2\n" + table("time,pv", "{unix},{v}")
    assert (names(body), values(read(body))) == (["pv"], [1.5, 1.5, 2.5])


def m_bus(*records, late=0):
    rows = [
        f"{1705309200 + 3600 * hour + late * place};{record};{100 * place + hour}"
        for hour in range(3)
        for place, record in enumerate(records)
    ]
    return "\n".join(["timestamp;address;record;description;unit;value", *rows])


@pytest.mark.parametrize("late", [0, 2], ids=["at once", "polled in turn"])
def test_each_combination_is_a_series(late):
    body = m_bus("5;0;Energy;kWh", "5;1;Volume;m3", "5;2;Energy;kWh", "12;0;Energy;Wh", late=late)
    assert names(body) == ["5 0 Energy", "5 1 Volume", "5 2 Energy", "12 0 Energy"]
    batch = read(body, columns={"pv": "12 0 Energy"})
    assert (values(batch), units(batch), batch.rejected) == ([300, 301, 302], {("pv", "Wh")}, 0)
    assert read(body, site_with(energy={})).readings == []


def test_the_unit_is_part_of_a_name_where_nothing_else_tells():
    assert names(m_bus("5;0;Gas;m3", "5;0;Gas;kWh")) == ["5 0 Gas m3", "5 0 Gas kWh"]


@pytest.mark.parametrize("key", ["m3", "W", "kg"])
def test_a_series_key_states_no_unit(key):
    site = site_with(**{key: HOURLY})
    for body in (table(f"time,{key}", "{unix},{v}"), table("time,name,value", f"{{unix}},{key},{{v}}")):
        assert units(read(body, site)) == {(key, None)}


def test_a_key_that_names_another_unit_than_its_series_gives_a_warning():
    batch = read(table("time,pv_Wh", "{unix},{v}"), site_with(pv_Wh=HOURLY))
    assert "taken as kWh, not Wh" in batch.warnings[0]


def test_numbered_meters_are_no_cubic_metres():
    columns = read(table("time,m1,m2,m3", "{unix},1,2,3")).understood["columns"]
    assert [column["unit"] for column in columns] == [None] * 3


@pytest.mark.parametrize("spellings", [("pv", "PV"), ("Pv ", "pv"), ("PV", "Pv")])
def test_a_name_in_another_spelling_is_stored(spellings):
    batch = read("time,name,value\n1705309200,{},1.5\n1705312800,{},2.5".format(*spellings))
    assert (readings(batch), batch.ignored_columns) == ({"pv": TWO_HOURS}, [])


def test_spellings_with_the_same_times_are_different_meters():
    batch = read(table("time,name,value", "{unix},pv,{v}\n{unix},PV,7"))
    assert (readings(batch), batch.ignored_columns) == ({"pv": TWO_HOURS}, ["PV"])
