"""Portals' and loggers' files go in unedited. Counts and totals were taken from the files with plain pandas."""

import pytest

from tests.shared_data import data_file

pytestmark = pytest.mark.database


def energy(interval, **keys):
    return {"role": "grid_import", "kind": "interval", "unit": "kWh", "interval": interval} | keys


def imported(api_site, name, series, timezone, /, **options):
    site = api_site({"a": series}, timezone=timezone)
    answer = site.post(data_file(name).read_bytes(), **options)
    assert (answer.status_code, answer.json()["errors"]) == (200, [])
    return site, answer.json()["stored"]


# file, series, time zone, options, readings, kWh
FILES = [
    ("exports/netz-noe.csv", energy("15min", stamp="end"), "Europe/Vienna", {"series": "a"}, 101, 27.754),
    ("exports/vorarlberg-netz.csv", energy("15min"), "Europe/Vienna", {"series": "a"}, 192, 9.472),
    ("exports/fluvius.csv", energy("15min"), "Europe/Brussels", {"map": "a=Afname Dag"}, 547, 18.142),
    ("exports/fluvius.csv", energy("15min", aliases=["Afname Nacht"]), "Europe/Brussels", {}, 271, 0.050),
    (
        "exports/enedis.csv",
        energy("30min", kind="mean", unit="W", stamp="end"),
        "Europe/Paris",
        {"series": "a"},
        16848,
        5830.467,
    ),
    ("exports/spain-hourly.csv", energy("1h"), "Europe/Madrid", {"series": "a"}, 720, 472.931),
]


@pytest.mark.parametrize(("name", "series", "timezone", "options", "count", "total"), FILES)
def test_count_and_total(api_site, name, series, timezone, options, count, total):
    site, stored = imported(api_site, name, series, timezone, **options)
    (row,) = site.rows("kpis", kpi="grid_import")
    assert (stored, row["value"]) == (count, pytest.approx(total, abs=0.0005))
    assert "spain" not in name or row["from"] == "2020-02-18T00:00:00+01:00"


def test_an_inverters_daily_counter(api_site):
    series = energy("1d", kind="counter", unit="Wh", aliases=["Metering.TotWhOut"])
    site, stored = imported(api_site, "exports/sma-daily.csv", series, "Europe/Amsterdam")
    (row,) = site.rows("kpis", kpi="grid_import", **{"from": "2023-01-01", "to": "2024-01-01"})
    assert (stored, row["value"]) == (1839, pytest.approx(7482.129, abs=0.0005))


def test_a_weather_services_file(api_site):
    weather = {"kind": "sample", "interval": "1h"}
    series = {
        "TT_TU": weather | {"role": "outdoor_temperature", "unit": "degC"},
        "RF_TU": weather | {"role": "outdoor_humidity", "unit": "%"},
    }
    site = api_site(series, timezone="Europe/Berlin")
    seen = site.post(data_file("exports/dwd-hourly.txt").read_bytes(), timezone="UTC").json()["series"]
    year = site.rows(
        "readings", key="readings", series="TT_TU", **{"from": "2022-01-01T00:00Z", "to": "2023-01-01T00:00Z"}
    )
    assert (seen["TT_TU"]["readings"], seen["RF_TU"]["readings"]) == (13200, 13105)
    assert sum(one["value"] for one in year) / len(year) == pytest.approx(11.04, abs=0.005)


def test_a_daily_file_gives_its_years(api_site):
    site, _ = imported(api_site, "sites/retrofit-daily.csv", energy("1d"), "America/Los_Angeles", series="a")
    years = [
        site.rows("kpis", kpi="grid_import", **{"from": f"{y}-03-01", "to": f"{y + 1}-03-01"}) for y in (2012, 2014)
    ]
    assert [rows[0]["value"] for rows in years] == pytest.approx([5950194, 5103905], abs=0.5)


def test_a_file_without_a_header_keeps_its_gaps(api_site):
    series = energy("15min", kind="mean", unit="kW")
    site, stored = imported(api_site, "sites/dr-building-load.csv", series, "America/Los_Angeles", series="a")
    assert stored == len(data_file("sites/dr-building-load.csv").read_text().splitlines()) - 743
    assert site.rows("kpis", kpi="grid_import")[0]["coverage"] < 100
