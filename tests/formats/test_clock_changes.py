"""Berlin's clocks skip from 02:00 to 03:00 on 31 March 2024 and go back on 27 October, both at 01:00 UTC."""

import json
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.json_readings import read_json
from pilotwatch.formats.tables import series
from tests.formats.support import HOURLY, errors, read, readings, site_with, times, values


@pytest.fixture(params=["table", "table in small batches", "json"])
def send(request, monkeypatch):
    if request.param == "table in small batches":
        monkeypatch.setattr(series, "CELLS_PER_CHUNK", 2)

    def send(day, clocks, numbers=None):
        rows = list(zip(clocks.split(), numbers or range(99), strict=False))
        if request.param == "json":
            items = [{"series": "pv", "time": f"{day} {clock}", "value": value} for clock, value in rows]
            return read_json(json.dumps(items).encode(), site_with(), ReadOptions())
        return read("time,pv\n" + "".join(f"{day} {clock},{value}\n" for clock, value in rows))

    return send


def clocks_of(batch):
    return " ".join(time[11:] for time in times(batch))


@pytest.mark.parametrize(
    ("local", "in_utc"),
    [
        ("01:00 02:00 02:00 03:00", "23:00 00:00 01:00 02:00"),
        ("03:00 02:00 02:00 01:00", "02:00 01:00 00:00 23:00"),
        ("01:00 02:00 03:00 03:00 04:00", "23:00 00:00 01:00 02:00 03:00"),
        ("02:00 02:30 02:00 02:30 03:00", "00:00 00:30 01:00 01:30 02:00"),
        ("02:00 02:30 03:00 02:30 03:00 03:30", "00:00 00:30 01:00 01:30 02:00 02:30"),
        ("03:30 03:00 02:30 03:00 02:30 02:00", "02:30 02:00 01:30 01:00 00:30 00:00"),
        ("02:00 02:00 02:30 02:30 03:00", "00:00 01:00 00:30 01:30 02:00"),
        ("01:30 02:30 02:10 03:30", "23:30 00:30 01:10 02:30"),
        ("01:00 02:00 02:00 04:00 01:00 02:00 02:00 04:00", "23:00 00:00 01:00 03:00 23:00 00:00 01:00 03:00"),
        ("03:00", "02:00"),
    ],
)
def test_the_repeated_hour_follows_the_order_of_the_rows(send, local, in_utc):
    batch = send("2024-10-27", local)
    assert clocks_of(batch) == in_utc
    assert not [warning for warning in batch.warnings if "twice" in warning]


def test_an_empty_row_still_shows_which_pass_it_is(send):
    assert clocks_of(send("2024-10-27", "01:00 02:00 02:00", [1, "", 2])) == "23:00 01:00"


def test_a_lone_repeated_time_is_the_first_pass_with_a_warning(send):
    batch = send("2024-10-27", "02:30")
    assert clocks_of(batch) == "00:30"
    assert "2024-10-27 02:30 twice" in batch.warnings[0]


def test_the_start_of_the_gap_is_the_instant_of_the_change(send):
    assert clocks_of(send("2024-03-31", "01:45 02:00 03:15")) == "00:45 01:00 01:15"


def test_skipped_times_never_overwrite_real_ones(send):
    batch = send("2024-03-31", "01:30 02:00 02:30 03:00")
    assert (clocks_of(batch), values(batch), batch.rejected) == ("00:30 01:00", [0, 3], 2)
    assert all("`timezone`" in message for _, message in errors(batch))


def test_each_series_of_a_long_table_has_its_own_order():
    rows = [f"{key},2024-10-27 {clock},1" for clock in ("01:00", "02:00", "02:00") for key in ("pv", "load")]
    batch = read("\n".join(["series,time,value", *rows]))
    assert times(batch, "pv") == times(batch, "load") == ["2024-10-26 23:00", "2024-10-27 00:00", "2024-10-27 01:00"]


@pytest.mark.parametrize("zone", ["Europe/London", "America/Santiago", "Australia/Lord_Howe", "Africa/Casablanca"])
@pytest.mark.parametrize("direction", [1, -1])
def test_a_year_of_local_times_is_its_instants_again(zone, direction):
    instants = [datetime(2024, 1, 1, tzinfo=UTC) + timedelta(minutes=30 * step) for step in range(17568)][::direction]
    rows = [f"{instant.astimezone(ZoneInfo(zone)):%d.%m.%Y %H:%M};1" for instant in instants]
    batch = read("\n".join(["time;pv", *rows]), timezone=zone)
    assert times(batch) == [f"{instant:%Y-%m-%d %H:%M}" for instant in instants]


@pytest.mark.parametrize(
    ("stamp", "expected"), [("start", "00:00 00:30 01:00 01:30"), ("end", "00:30 01:00 01:30 02:00")]
)
@pytest.mark.parametrize("turn", ["02:00", "03:00"])
def test_from_and_to_across_the_repeated_hour(stamp, expected, turn):
    spans = ["02:00;02:30", f"02:30;{turn}", "02:00;02:30", "02:30;03:00"]
    site = site_with(pv=HOURLY | {"interval": "30min", "stamp": stamp})
    batch = read("Datum;von;bis;pv\n" + "".join(f"27.10.2024;{span};1\n" for span in spans), site)
    assert (clocks_of(batch), batch.warnings) == (expected, [])


@pytest.mark.parametrize(
    ("day", "hours", "first", "last"),
    [
        ("27/10/2024", range(1, 26), "2024-10-26 22:00", "2024-10-27 22:00"),
        ("27/10/2024", [1, 2, 3, *range(3, 25)], "2024-10-26 22:00", "2024-10-27 22:00"),
        ("27/10/2024", [0, 1, 2, *range(2, 24)], "2024-10-26 22:00", "2024-10-27 22:00"),
        ("31/03/2024", range(1, 24), "2024-03-30 23:00", "2024-03-31 21:00"),
        ("31/03/2024", [1, 2, *range(4, 25)], "2024-03-30 23:00", "2024-03-31 21:00"),
    ],
)
def test_numbered_hours_on_the_day_of_a_change(day, hours, first, last):
    batch = read("Fecha;Hora;pv\n" + "".join(f"{day};{hour};1\n" for hour in hours), site_with(pv=HOURLY))
    found = [time for time, _ in readings(batch)["pv"]]
    assert (found[0], found[-1], len(set(found)), batch.rejected) == (first, last, len(hours), 0)
    assert found == sorted(found)
