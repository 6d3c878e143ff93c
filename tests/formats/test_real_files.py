"""Files as portals and loggers wrote them. The expected figures were computed apart from this code."""

import numpy as np
import pytest

from tests.formats.support import read, readings, site_with, times, units, values
from tests.shared_data import data_file


def read_file(name, timezone, series=None, /, **options):
    site = site_with(timezone, x=series or {})
    return read(data_file(name).read_bytes(), site, **options)


def energy(interval, stamp="start"):
    return {"role": "grid_import", "kind": "interval", "unit": "kWh", "interval": interval, "stamp": stamp}


def steps_in_minutes(batch):
    return set(np.diff(np.sort(np.concatenate([part.times for part in batch.readings]))) / 60e6)


@pytest.mark.parametrize(
    ("name", "timezone", "series", "count", "total", "first", "minutes"),
    [
        ("netz-noe.csv", "Europe/Vienna", energy("15min", "end"), 101, 27.754, "2024-10-26 22:00", 15),
        ("vorarlberg-netz.csv", "Europe/Vienna", energy("15min"), 192, 9.472, "2023-08-14 22:00", 15),
        ("vorarlberg-netz.csv", "Europe/Vienna", energy("15min", "end"), 192, 9.472, "2023-08-14 22:15", 15),
        ("spain-hourly.csv", "Europe/Madrid", energy("1h"), 720, 472.931, "2020-02-17 23:00", 60),
        ("enedis.csv", "Europe/Paris", {}, 16848, 5830.467 * 2000, "2023-08-08 22:30", 30),
    ],
)
def test_an_export_with_one_series(name, timezone, series, count, total, first, minutes):
    batch = read_file(f"exports/{name}", timezone, series, series="x")
    assert (len(values(batch, "x")), times(batch, "x")[0]) == (count, first)
    assert sum(values(batch, "x")) == pytest.approx(total, rel=1e-7)
    assert steps_in_minutes(batch) == {minutes}
    assert (batch.rejected, batch.warnings) == (0, [])


@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize(("name", "count", "total"), [("Afname Dag", 547, 18.142), ("Afname Nacht", 271, 0.050)])
def test_fluvius(name, count, total, stamp):
    batch = read_file("exports/fluvius.csv", "Europe/Brussels", energy("15min", stamp), columns={"x": name})
    assert len(set(times(batch, "x"))) == len(times(batch, "x")) == count
    assert sum(values(batch, "x")) == pytest.approx(total)
    assert "Injectie Dag" in batch.ignored_columns
    assert (batch.rejected, batch.warnings, units(batch)) == (0, [], {("x", "kWh")})


def test_sma():
    batch = read_file("exports/sma-daily.csv", "UTC", {"aliases": ["Metering.TotWhOut"]})
    counter = dict(readings(batch)["x"])
    assert (len(counter), batch.rejected, units(batch)) == (1839, 0, {("x", "Wh")})
    assert counter["2024-01-01 00:00"] - counter["2023-01-01 00:00"] == 7_482_129


def test_dwd():
    batch = read_file("exports/dwd-hourly.txt", "Europe/Berlin", series="x", timezone="UTC")
    in_2022 = [value for time, value in readings(batch)["x"] if time.startswith("2022")]
    assert (len(values(batch, "x")), batch.rejected) == (13200, 0)
    assert np.mean(in_2022) == pytest.approx(11.04, abs=0.005)
    humidity = read_file("exports/dwd-hourly.txt", "UTC", columns={"x": "RF_TU"})
    assert len(values(humidity, "x")) == 13105
    assert humidity.warnings == ["x: -999 was taken as a mark for a missing value"]


def test_aargau_runs_through_both_clock_changes():
    batch = read_file("sites/aargau-a-2019.csv", "Europe/Zurich", {"aliases": ["Generation_kW"]})
    assert sum(values(batch, "x")) / 4 == pytest.approx(62437.518, abs=0.001)
    assert times(batch, "x") == sorted(times(batch, "x"))
    assert (len(values(batch, "x")), steps_in_minutes(batch), batch.rejected, batch.warnings) == (35040, {15}, 0, [])


def test_konstanz():
    batch = read_file("sites/konstanz-house-4.csv", "Europe/Berlin", columns={"x": "DE_KN_residential4_grid_import"})
    counter = dict(readings(batch)["x"])
    assert counter["2016-12-31 23:00"] - counter["2015-12-31 23:00"] == pytest.approx(3919.589, abs=0.001)


def test_repeated_columns_are_one_series():
    column = {"x": "ConsumedElectricalEnergy:Heating"}
    batch = read_file("sites/heat-pump-energy-2023.csv", "Europe/London", columns=column)
    assert (len(set(times(batch, "x"))), len(values(batch, "x")), batch.rejected) == (173, 173, 0)
    assert values(batch, "x")[-1] == 7000


def test_retrofit():
    batch = read_file("sites/retrofit-daily.csv", "UTC", series="x")
    assert sum(value for time, value in readings(batch)["x"] if time < "2013-03") == pytest.approx(5_950_194, abs=0.5)


@pytest.mark.parametrize(
    ("name", "timezone", "options", "count", "unit"),
    [
        ("dr-building-load.csv", "America/Los_Angeles", {"series": "x"}, 5472 - 743, None),
        ("dr-building-outdoor.csv", "America/Los_Angeles", {"columns": {"x": "2"}}, 1680, None),
        ("heat-pump-energy-2024.csv", "Europe/London", {"series": "x"}, 357, None),
        ("heat-pump-outdoor-2024.csv", "UTC", {"series": "x"}, 8784, None),
        ("heat-pump-step.csv", "America/New_York", {"columns": {"x": "shed_W"}}, 1440, "W"),
        ("heat-pump-step.csv", "America/New_York", {"columns": {"x": "price_per_kWh"}}, 1440, None),
    ],
)
def test_every_row_of_a_site_file_is_read(name, timezone, options, count, unit):
    batch = read_file(f"sites/{name}", timezone, **options)
    assert (len(values(batch, "x")), batch.rejected, units(batch)) == (count, 0, {("x", unit)})


def test_a_file_in_utc_read_as_local_time_names_the_skipped_hour():
    batch = read_file("sites/heat-pump-outdoor-2024.csv", "Europe/London", series="x")
    assert [(error.row, "`timezone`" in error.message) for error in batch.errors] == [(2164, True)]
