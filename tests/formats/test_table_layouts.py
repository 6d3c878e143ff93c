"""Which columns give the time, and which the series."""

import json

import pytest

from pilotwatch.errors import InvalidInput
from tests.formats.support import HOURLY, errors, read, readings, site_with, times, units, values

TWO_HOURS = [("2024-01-15 09:00", 1.5), ("2024-01-15 10:00", 2.5)]


def table(header, row):
    """Two rows, for 10:00 and 11:00 in Berlin."""
    rows = [row.format(h=h, next=h + 1, utc=h - 1, v=h - 8.5, unix=1705309200 + 3600 * (h - 10)) for h in (10, 11)]
    return "\n".join([header, *rows]).strip()


SINGLE_TIMES = [
    ("pv,time", "{v},2024-01-15 {h}:00"),
    ("Date,Time,pv", "1/15/2024,{h}:00:00 AM,{v}"),
    ("Uhrzeit;Datum;pv", "{h}:00;15.01.2024 00:00:00;{v}"),
    ("date,time,pv", "20240115,{h}00,{v}"),
    ("date,time,zone,pv", "2024-01-15,{utc}:00,UTC,{v}"),
    ("year,month,day,hour,minute,pv", "2024,1,15,{h},0,{v}"),
    ("", "{unix},{v}"),
    (",Time,pv", "{utc},{unix}000,{v}"),
    ("Date/time UTC,pv", "15/01/2024 {utc}:00,{v}"),
    ('"Date Time, GMT+01:00",pv', "01/15/24 {h}:00:00 AM,{v}"),
    ("Time zone: UTC\ntime,pv", "2024-01-15 {utc}:00,{v}"),
    ("local time,utc time,pv", "2024-01-15 {h}:00,2024-01-15 {utc}:00,{v}"),
    ("exported,time,pv", "2024-02-01 00:00,2024-01-15 {h}:00,{v}"),
    ("time,pv", "2024-01-15 {utc}:00-00:00,{v}"),
    ("Station ID,time,QN,mode,Leistung", "3987,2024-01-15 {h}:00,{utc},auto,{v}"),
    ("entity_id,state,last_changed", "sensor.pv,{v},2024-01-15T{utc:02}:00:00.000Z"),
]
FROM_AND_TO = [
    ("Consumption (kWh), Start, End", "{v}, 2024-01-15T{h}:00:00+01:00, 2024-01-15T{next}:00:00+01:00"),
    ("TYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST", "Electric usage,2024-01-15,{h}:00,{h}:59,{v},kWh,$0.31"),
    ('"MTU (CET/CEST)","Load"', '"15.01.2024 {h}:00 - 15.01.2024 {next}:00","{v}"'),
    ("Zeitraum;pv", "15.01.2024 {h}:00 - {next}:00;{v}"),
    ("Datum;Zeit;pv", "15.01.2024;{h}:00-{next}:00;{v}"),
    ("bis;von;pv", "15.01.2024 {h}:59:59;15.01.2024 {h}:00:00;{v}"),
    ("Date,Hour Ending,pv", "2024-01-15,{next},{v}"),
]


@pytest.mark.parametrize(("header", "row"), SINGLE_TIMES + FROM_AND_TO)
def test_time_columns(header, row):
    batch = read(table(header, row), site_with(pv=HOURLY), series="pv")
    assert (readings(batch), batch.rejected, batch.warnings) == ({"pv": TWO_HOURS}, 0, [])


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


def test_the_time_of_a_days_peak_is_not_its_time():
    batch = read("date,peak at,pv\n2024-01-15,13:10,1\n2024-01-16,12:40,2", timezone="UTC")
    assert times(batch) == ["2024-01-15 00:00", "2024-01-16 00:00"]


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


@pytest.mark.parametrize(
    ("labels", "stamp", "first", "last"),
    [
        ([f"{hour:02}:00" for hour in range(24)], "start", "15 00:00", "16 23:00"),
        ([f"{hour % 24}:00" for hour in range(1, 25)], "end", "15 01:00", "17 00:00"),
        ([f"{hour:02}:00-{(hour + 1) % 24:02}:00" for hour in range(24)], "end", "15 01:00", "17 00:00"),
        ([f"H{hour}" for hour in range(1, 25)], "start", "15 00:00", "16 23:00"),
        ([str(hour) for hour in range(1, 25)], "start", "15 00:00", "16 23:00"),
    ],
)
def test_one_row_a_day(labels, stamp, first, last):
    rows = [["MPAN", "Date", "Total", *labels]]
    rows += [["1200012345678", f"{15 + day}/01/2024", 999, *range(24 * day, 24 * day + 24)] for day in (0, 1)]
    rows += [["", "Total", 1998, *range(24)]]
    body = "\n".join(",".join(map(str, row)) for row in rows)
    batch = read(body, site_with("UTC", pv=HOURLY | {"stamp": stamp}), series="pv")
    assert (values(batch), batch.rejected, batch.warnings) == (list(range(48)), 0, [])
    assert (times(batch)[0], times(batch)[-1]) == (f"2024-01-{first}", f"2024-01-{last}")


def test_half_hours_numbered_to_48():
    body = "Settlement Date,Settlement Period,pv\n" + "".join(f"2024-01-15,{number},1\n" for number in range(1, 49))
    assert times(read(body, timezone="UTC"))[1::46] == ["2024-01-15 00:30", "2024-01-15 23:30"]


def test_hours_that_could_count_from_0_or_1_are_refused():
    body = table("date,hour,pv", "2024-01-15,{h},{v}")
    with pytest.raises(InvalidInput, match="first_hour"):
        read(body)
    assert readings(read(body, first_hour=0)) == {"pv": TWO_HOURS}


@pytest.mark.parametrize(
    ("body", "finding"),
    [
        ("time,pv\n2024-01-15 10:00,1\n2024-01-15 10:15,1\n2024-01-15 10:30,1", "15min apart"),
        ("from,to,pv\n2024-01-15 10:00,2024-01-15 10:30,1", "cover 30min"),
        ("Interval End,pv\n2024-01-15 10:00,1", "`stamp: start`"),
        ("Time (EST),pv\n2024-01-15 10:00,1", "mentions EST"),
        ("time,pv (kWh x 1000)\n2024-01-15 10:00,1", "`scale`"),
    ],
)
def test_a_file_at_odds_with_its_series_gives_a_warning(body, finding):
    [warning] = read(body, site_with(pv=HOURLY), series="pv").warnings
    assert finding in warning


def test_an_exact_name_goes_before_a_similar_one():
    batch = read(table("time,PV,pv,Load [kW],A-", "{unix},7,{v},8,9"), site_with(pv={}, load={}, a={"aliases": ["A+"]}))
    assert (values(batch), values(batch, "load"), batch.ignored_columns) == ([1.5, 2.5], [8, 8], ["PV", "A-"])


def test_of_similar_names_the_unit_chooses():
    body = table("time,PV (kW),PV (kWh)", "{unix},7,{v}")
    assert values(read(body, site_with(pv=HOURLY))) == [1.5, 2.5]
    with pytest.raises(InvalidInput, match="map=pv=COLUMN"):
        read(body)


def test_columns_of_one_name_that_differ_are_rejected():
    body = table("time,pv,pv", "{unix},1.5,{v}")
    assert (values(read(body)), read(body).rejected) == ([1.5], 1)
    assert values(read(body, columns={"pv": "3"})) == [1.5, 2.5]


def test_a_merged_header_cell_names_its_columns():
    body = table(",Roof,,Wall,\ntime,power,energy,power,energy", "{unix},1,2,3,{v}")
    assert values(read(body, columns={"pv": "Wall energy"})) == [1.5, 2.5]


def test_series_prefers_its_own_column_and_never_skips_a_column_of_zeros():
    assert values(read(table("time,other,pv", "{unix},{h},{v}"), series="pv")) == [1.5, 2.5]
    assert values(read(table("time,a,b", "{unix},0,{v}"), series="pv")) == [0, 0]


@pytest.mark.parametrize("options", [{"columns": {"pv": "Solr"}}, {"columns": {"pvv": "Solar"}}, {"series": "pvv"}])
def test_a_wrong_option_gets_a_suggestion(options):
    with pytest.raises(InvalidInput, match=r"did you mean '(Solar|pv)'"):
        read(table("time,Solar", "{unix},{v}"), **options)


def test_without_a_series_the_columns_are_listed():
    batch = read(table("time,Solar (kW),Quality", "{unix},{v},good"))
    assert (batch.readings, batch.ignored_columns) == ([], ["Solar (kW)", "Quality"])
    assert batch.understood["columns"] == [{"name": "Solar (kW)", "unit": "kW", "series": None, "samples": [1.5, 2.5]}]


def test_the_dry_run_says_what_was_understood():
    understood = read("Report\n\nZeit;pv [W]\n16.01.2024 10:00;1,5\n15.01.2024 10:00;2").understood
    expected = {"format": "csv", "encoding": "utf-8", "separator": ";", "decimal": "comma", "header_rows": [3]}
    expected |= {"layout": "wide", "time_columns": ["Zeit"], "timezone": "Europe/Berlin", "order": "newest first"}
    assert expected.items() <= json.loads(json.dumps(understood)).items()


@pytest.mark.parametrize("name", ["pv", "=cmd()", "'quoted", "-1", "12", "NaN", "2024-01-01", "value", "series", "kW"])
@pytest.mark.parametrize("unit", ["", "kWh", "furlong"])
def test_a_single_exported_row_imports_again(name, unit):
    written = f"'{name}" if name[0] in "='-" else name
    batch = read(
        f"\ufeffseries;time;value;unit\n{written};2024-01-15T10:00:00+01:00;1,234;{unit}\n", site_with(**{name: {}})
    )
    assert (readings(batch), units(batch)) == ({name: [("2024-01-15 09:00", 1.234)]}, {(name, unit or None)})


def test_a_long_table_lists_the_names_without_a_series():
    batch = read("Zeit,Zähler,Stand\n1705309200,PV,1\n1705309200,gas,2\n1705309200,,3\n1705309200,gas,x")
    assert (values(batch), batch.ignored_columns, [line for line, _ in errors(batch)]) == ([1], ["gas"], [4])


def test_influx_annotated_csv():
    header = "#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,string\n"
    header += ",result,table,_start,_stop,_time,_value,_field,_measurement"
    row = ",,0,2024-01-01T00:00:00Z,2024-02-01T00:00:00Z,2024-01-15T{utc:02}:00:00Z,{v},NAME,power"
    batch = read("\n\n".join(table(header, row.replace("NAME", name)) for name in ("pv", "load")))
    assert (readings(batch), batch.rejected) == ({"pv": TWO_HOURS, "load": TWO_HOURS}, 0)


@pytest.mark.parametrize("meters", [("A", "B"), ("1001", "1002")])
def test_several_meters_are_never_mixed_into_one_series(meters):
    body = "meter,time,pv,load\n" + "\n".join(
        table("", f"{meter},{{unix}},{{v}},{meter[-1] == '2':d}") for meter in meters
    )
    with pytest.raises(InvalidInput, match=f"map=pv={meters[0]}.pv"):
        read(body)
    with pytest.raises(InvalidInput, match="several series"):
        read(body, site_with(x={}), series="x")
    assert readings(read(body, columns={"pv": f"{meters[1]}.pv"})) == {"pv": TWO_HOURS}


def test_times_that_repeat_for_no_known_reason_are_refused():
    with pytest.raises(InvalidInput, match="more than once"):
        read("date,pv\n" + "".join(f"2024-01-15,{value}.5\n" for value in range(24)))


@pytest.mark.parametrize("direction", [1, -1])
def test_midnight_written_under_the_day_that_it_ends(direction):
    rows = [f"2024-01-{day},{hour % 24:02}:00,{hour}" for day in (15, 16) for hour in range(1, 25)][::direction]
    batch = read("\n".join(["date,time,pv", *rows]), timezone="UTC")
    assert [time for time, value in readings(batch)["pv"][::direction] if value == 24] == [
        "2024-01-16 00:00",
        "2024-01-17 00:00",
    ]
    assert "end of that day" in batch.warnings[0]


def test_sections_for_different_meters_are_refused():
    sections = [f"{title}\n" + table("Time, Wh", f"{{unix}}, {value}") for title, value in (("Used", 5), ("Sent", 0))]
    with pytest.raises(InvalidInput, match="several tables"):
        read("\n".join(sections), series="pv")


def test_a_time_of_day_that_cant_be_read_is_refused():
    with pytest.raises(InvalidInput, match=r"'Zeit'.*time of day"):
        read(table("Datum;Zeit;pv", "15.01.2024;{h}.25;{v}"))


def test_a_days_row_keeps_its_unit():
    hours = ",".join(map(str, range(1, 25)))
    assert units(read(f"date,total,unit,{hours}\n2024-01-15,300,Wh,{hours}", series="pv")) == {("pv", "Wh")}


def test_24_numbered_meters_are_no_hours():
    meters = ",".join(map(str, range(1, 25)))
    assert values(read(table(f"time,{meters}", f"{{unix}},{meters}"), series="pv")) == [1, 1]
    assert values(read(f"date,{meters}\n2024-01-15,{meters}", columns={"pv": "7"})) == [7]


def test_a_series_with_the_name_of_a_total_has_its_errors_named():
    batch = read("series,time,value\nmax,1705309200,1\nmax,bad,2", site_with(max={}))
    assert [line for line, _ in errors(batch)] == [3]


def test_a_row_that_is_cut_off_is_rejected():
    batch = read("time,pv,load\n1705309200,125,7\n1705312800,12")
    assert (values(batch), errors(batch)) == ([125], [(3, "the file ends in the middle of this row")])
