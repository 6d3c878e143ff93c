"""Which columns give the time, and which the series."""

import pytest

from pilotwatch.errors import InvalidInput
from tests.formats.support import HOURLY, errors, read, readings, site_with, times, units, values
from tests.formats.tables.samples import FROM_AND_TO, SINGLE_TIMES, TWO_HOURS, table


@pytest.mark.parametrize(("header", "row"), SINGLE_TIMES + FROM_AND_TO)
def test_time_columns(header, row):
    batch = read(table(header, row), site_with(pv=HOURLY), series="pv")
    assert (readings(batch), batch.rejected, batch.warnings) == ({"pv": TWO_HOURS}, 0, [])


def test_the_time_of_a_days_peak_is_not_its_time():
    batch = read("date,peak at,pv\n2024-01-15,13:10,1\n2024-01-16,12:40,2", timezone="UTC")
    assert times(batch) == ["2024-01-15 00:00", "2024-01-16 00:00"]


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


def test_an_exact_name_goes_before_a_similar_one():
    batch = read(table("time,PV,pv,Load [kW],A-", "{unix},7,{v},8,9"), site_with(pv={}, load={}, a={"aliases": ["A+"]}))
    assert (values(batch), values(batch, "load"), batch.ignored_columns) == ([1.5, 2.5], [8, 8], ["PV", "A-"])


def test_of_similar_names_the_unit_chooses():
    body = table("time,PV (kW),PV (kWh)", "{unix},7,{v}")
    assert values(read(body, site_with(pv=HOURLY))) == [1.5, 2.5]
    with pytest.raises(InvalidInput, match="map=pv=COLUMN"):
        read(body)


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


def test_a_time_of_day_that_cant_be_read_is_refused():
    with pytest.raises(InvalidInput, match=r"'Zeit'.*time of day"):
        read(table("Datum;Zeit;pv", "15.01.2024;{h}.25;{v}"))


def test_24_numbered_meters_are_no_hours():
    meters = ",".join(map(str, range(1, 25)))
    assert values(read(table(f"time,{meters}", f"{{unix}},{meters}"), series="pv")) == [1, 1]
    assert values(read(f"date,{meters}\n2024-01-15,{meters}", columns={"pv": "7"})) == [7]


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


def test_a_line_between_the_header_and_the_data():
    assert units(read("Zeit;pv (Wh)\nZähler: A1\n15.01.2024 10:00;1\n")) == {("pv", "Wh")}


def test_series_passes_over_flags_and_long_codes():
    body = "time,meter,estimated,x\n1705309200,871687120061402458,true,1.5\n"
    assert values(read(body, series="pv")) == [1.5]


def test_series_warns_if_a_later_column_fits_better():
    batch = read("time,Charges,Usage (kWh)\n1705309200,89.45,450\n", site_with(pv=HOURLY), series="pv")
    assert "'Usage (kWh)' has a fitting unit" in batch.warnings[0]
