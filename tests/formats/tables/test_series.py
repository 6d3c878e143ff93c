"""What becomes of a series' values, and what is said about them."""

import io
import json

import pytest

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.tables import read_table
from tests.formats.support import HOURLY, errors, read, site_with, values
from tests.formats.tables.samples import column, table


def test_rows_under_a_header_with_other_labels_are_not_read_as_the_first_table():
    batch = read("time,note,pv\n1705309200,a,1\n1705312800,b,2\ntime,meter,load\n1705316400,c,7\n")
    assert (values(batch), [line for line, _ in errors(batch)]) == ([1, 2], [5])


@pytest.mark.parametrize(
    ("series", "cells", "expected"),
    [
        ({}, [91, -999, 100], [91, 100]),
        (HOURLY, [5000, -9999, 7000], [5000, 7000]),
        (HOURLY | {"kind": "counter"}, [9998, 9999, 10000], [9998, 9999, 10000]),
        ({}, [-800, -999, 1200], [-800, -999, 1200]),
        ({"role": "grid_net", "kind": "sample", "unit": "W"}, [50, -999, 30], [50, -999, 30]),
        ({"role": "outdoor_temperature", "kind": "sample", "unit": "degF"}, [99.9, 999.9, -99.9], [99.9]),
    ],
)
def test_sentinels(series, cells, expected):
    batch = read(column(*cells, separator=","), site_with(pv=series))
    assert (values(batch), bool(batch.warnings)) == (expected, cells != expected)


def test_a_unit_in_a_title_that_differs_gives_a_warning():
    [warning] = read("# All values in Wh\n" + column(1, 2), site_with(pv=HOURLY)).warnings
    assert "mention Wh" in warning


def test_a_long_file_comes_in_batches():
    body = column(*["1;2"] * 300_000, header="pv;load").encode()
    batches = list(read_table(io.BytesIO(body), site_with(), ReadOptions()))
    sizes = [sum(len(part.times) for part in batch.readings) for batch in batches]
    assert (sum(sizes), batches[-1].readings[0].rows[-1]) == (600_000, 300_001)
    assert max(sizes) <= 250_000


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


def test_columns_of_one_name_that_differ_are_rejected():
    body = table("time,pv,pv", "{unix},1.5,{v}")
    assert (values(read(body)), read(body).rejected) == ([1.5], 1)
    assert values(read(body, columns={"pv": "3"})) == [1.5, 2.5]


def test_the_dry_run_says_what_was_understood():
    understood = read("Report\n\nZeit;pv [W]\n16.01.2024 10:00;1,5\n15.01.2024 10:00;2").understood
    expected = {"format": "csv", "encoding": "utf-8", "separator": ";", "decimal": "comma", "header_rows": [3]}
    expected |= {"layout": "wide", "time_columns": ["Zeit"], "timezone": "Europe/Berlin", "order": "newest first"}
    assert expected.items() <= json.loads(json.dumps(understood)).items()


def test_times_that_repeat_for_no_known_reason_are_refused():
    with pytest.raises(InvalidInput, match="more than once"):
        read("date,pv\n" + "".join(f"2024-01-15,{value}.5\n" for value in range(24)))


def test_sections_for_different_meters_are_refused():
    sections = [f"{title}\n" + table("Time, Wh", f"{{unix}}, {value}") for title, value in (("Used", 5), ("Sent", 0))]
    with pytest.raises(InvalidInput, match="several tables"):
        read("\n".join(sections), series="pv")


def test_a_series_with_the_name_of_a_total_has_its_errors_named():
    batch = read("series,time,value\nmax,1705309200,1\nmax,bad,2", site_with(max={}))
    assert [line for line, _ in errors(batch)] == [3]


def test_a_row_that_spans_others_is_their_total():
    spans = [("10:00", "11:00", 1), ("11:00", "12:00", 2), ("10:00", "12:00", 3)]
    body = "from,to,pv\n" + "".join(f"2024-01-15 {start},2024-01-15 {end},{value}\n" for start, end, value in spans)
    batch = read(body, site_with(pv=HOURLY))
    assert (values(batch), ["totals" in warning for warning in batch.warnings]) == ([1, 2], [True])
