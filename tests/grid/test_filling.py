"""A sensor's gaps, filled with fetched weather."""

import numpy as np
import pytest

from pilotwatch.grid.days import ESTIMATED, MEASURED
from pilotwatch.grid.memory import build_grid, builder_for
from pilotwatch.grid.meter import Readings
from pilotwatch.site.loading import parse_site
from pilotwatch.times import DAY, HOUR
from tests.grid.test_properties import piecemeal
from tests.meter_habits import assert_same
from tests.weather_archive import radiation, temperature

FIRST = 19_600
ROLES = {
    "temperature": ("outdoor_temperature", "degC"),
    "humidity": ("outdoor_humidity", "%"),
    "irradiance": ("irradiance", "W/m2"),
}


def site_with(what, **keys):
    role, unit = ROLES[what]
    sensor = {
        "role": role,
        "kind": "mean",
        "unit": unit,
        "interval": "1h",
        "stamp": "end" if what == "irradiance" else "start",
    }
    series = {"own": sensor | keys, "fetched": {"open_meteo": what}, "copy": {"formula": "own", "unit": unit}}
    return parse_site({"id": "a", "timezone": "UTC", "step": "60min", "series": series, "weather": {"fill_gaps": True}})


def hourly(values, days):
    hours = FIRST * 24 + np.arange(days * 24)
    return Readings(hours * HOUR, values(hours).astype(float))


def on_days(readings, *ranges):
    day = readings.times // DAY - FIRST
    return readings.where(np.any([(day >= first) & (day < after) for first, after in ranges], axis=0))


@pytest.mark.parametrize(
    ("what", "weather", "sensor"),
    [
        ("temperature", temperature, lambda hours: temperature(hours) + 1.5),
        ("humidity", lambda hours: 70 + hours % 24, lambda hours: np.minimum(75 + hours % 24, 100)),
        ("irradiance", radiation, lambda hours: 0.8 * radiation(hours)),
    ],
)
def test_a_gap_is_filled_at_the_sensor_s_level(what, weather, sensor):
    whole = hourly(sensor, 120)
    grid = build_grid(site_with(what), {"own": on_days(whole, (60, 80), (85, 100)), "fetched": hourly(weather, 120)})
    expected = build_grid(site_with(what), {"own": whole})["own"].between(FIRST, FIRST + 118)
    for key in ("own", "copy"):
        filled = grid[key].between(FIRST, FIRST + 118)
        np.testing.assert_allclose(filled.values, expected.values, atol=1e-9)
        assert filled.quality[[1, 70, 82, 110], 12].tolist() == [ESTIMATED, MEASURED, ESTIMATED, ESTIMATED]


def test_a_broken_sensor_s_days_set_no_level_and_an_excluded_range_is_filled():
    weather = hourly(temperature, 30)
    own = Readings(weather.times, np.where(weather.times // DAY == FIRST + 3, -40, weather.values + 1))
    excluded = [{"from": str(np.datetime64(FIRST + 5, "D")), "to": str(np.datetime64(FIRST + 6, "D")), "reason": "Off"}]
    days = build_grid(site_with("temperature", exclude=excluded), {"own": own, "fetched": weather})["own"]
    np.testing.assert_allclose(days.values[5], weather.values[120:144] + 1)
    assert set(days.quality[5]) == {ESTIMATED}


def test_with_no_day_in_common_a_gap_stays():
    weather = hourly(temperature, 30)
    grid = build_grid(
        site_with("temperature"), {"own": on_days(weather, (20, 30)), "fetched": on_days(weather, (0, 18))}
    )
    assert grid["own"].numbers[0] == FIRST + 20


@pytest.mark.parametrize("seed", range(4))
def test_updating_piecemeal_equals_rebuilding(seed):
    random = np.random.default_rng(seed)
    what, values = (("temperature", temperature), ("irradiance", radiation))[seed % 2]
    site, weather = site_with(what), hourly(values, 300)
    drifting = Readings(weather.times, weather.values * np.linspace(0.8, 1.2, len(weather.times)))
    everything = {
        "own": on_days(drifting, *[(day, day + random.integers(1, 20)) for day in random.integers(0, 300, 6)])
    }
    everything["fetched"] = weather
    turn = {
        key: np.searchsorted(np.sort(random.integers(FIRST * DAY, (FIRST + 300) * DAY, 7)), one.times)
        for key, one in everything.items()
    }
    assert_same(piecemeal(site, everything, turn, random.permutation(8)), build_grid(site, everything))


def test_a_live_reading_touches_no_more_days_than_without_filling():
    weather = hourly(temperature, 100)
    readings = {"own": weather, "fetched": on_days(weather, (0, 94))}
    newest = {"own": [(int(weather.times[-1]),) * 2]}
    filled, plain = (builder_for(site_with("temperature"), known) for known in (readings, {"own": weather}))
    assert filled.touched_days(newest) == plain.touched_days(newest)
