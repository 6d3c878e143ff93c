"""The flexibility function, on a simulated building whose response is known."""

import numpy as np
import pytest

from tests.flexibility.support import TRUE_RESPONSE, building, study

INDIFFERENT = np.zeros(1)


@pytest.mark.parametrize("seed", range(4))
def test_a_known_response_is_recovered(seed):
    readings = building(seed)
    assert readings["price"].corr(readings["outdoor"]) < -0.5
    fitted = study(readings).function
    assert [fitted[name] for name in ("delta", "a")] == pytest.approx([20, 63], rel=0.15)
    assert [fitted[name] for name in ("tau", "alpha", "beta", "significant")] == [0, 1, 5, True]
    assert fitted["response"][:11] == pytest.approx(TRUE_RESPONSE, abs=1.5)


def test_gaps_a_clock_change_and_a_finer_grid_change_nothing():
    readings = building(7, timezone="Europe/Berlin")
    readings.iloc[500:800, 0] = readings.iloc[2000:2030, 1] = readings.iloc[3000:3100, 2] = np.nan
    fitted = study(readings, timezone="Europe/Berlin", step="15min").function
    assert [fitted[name] for name in ("delta", "a")] == pytest.approx([20, 63], rel=0.15)
    assert 85 < fitted["coverage"] < 91


def test_the_band_holds_zero_for_buildings_that_ignore_the_price():
    fits = [study(building(seed, days=60, response=INDIFFERENT)).function for seed in range(20)]
    quiet = [fit for fit in fits if fit["significant"] is False]
    assert len(quiet) >= 18  # a 95 % band may miss one in twenty
    for fit in quiet:
        assert max(fit["lower"]) <= 0 <= min(fit["upper"])
        assert (fit["delta"], fit["a"]) == (None, None)


def test_an_a_that_rests_on_hours_within_the_band_is_doubted():
    """A lasting tail of 1.5 kW is over a third of the true A, and too faint for 30 days to show."""
    fitted = study(building(1, days=30, response=np.r_[-20, -20, -10, np.full(21, -1.5)])).function
    assert "the rest of it is uncertain" in fitted["note"]
    assert study(building(1, days=60)).function["note"] is None


def test_a_fit_without_the_weather_warns():
    fitted = study(building(0, days=60).drop(columns="outdoor")).function
    assert "Without an outdoor temperature" in fitted["note"]


def test_a_constant_load_has_no_response():
    assert study(building(0, days=30).assign(load=5.0)).function["significant"] is False


def test_a_short_horizon_is_said_to_cut_the_response():
    fitted = study(building(0, days=60), flexibility={"function_horizon": "3h"}).function
    assert fitted["hours"] == [0, 1, 2]
    assert "beyond the horizon" in fitted["note"]


def day_and_night(table):
    return np.where((table.index.hour >= 6) & (table.index.hour < 22) & (table.index.day_of_week < 6), 0.3, 0.2)


SIGNALS = {
    "flat": (lambda table: 0.3, "hardly varies"),
    "nearly flat": (lambda table: 0.3 + table["price"] / 1000, "hardly varies"),
    "day and night": (day_and_night, "repeats the clock"),
    "day and night, raised once": (
        lambda t: day_and_night(t) * np.where(t.index.day_of_year > 45, 1.3, 1),
        "repeats the clock",
    ),
    "set by the weather": (lambda table: 0.3 - 0.01 * table["outdoor"], "weather explain"),
}


@pytest.mark.parametrize(("price", "cause"), SIGNALS.values(), ids=SIGNALS)
def test_a_signal_that_identifies_nothing(price, cause):
    fitted = study(
        building(0, days=120, timezone="Europe/Berlin").assign(price=price), timezone="Europe/Berlin"
    ).function
    assert (fitted["status"], fitted["response"], fitted["delta"]) == ("undefined", [], None)
    assert "can't be identified" in fitted["note"]
    assert cause in fitted["note"]


def test_too_little_data_says_so():
    assert "14 days" in study(building(0, days=10)).function["note"]
    assert "role penalty" in study({"load": [1, 2]}).function["note"]
    broken = building(0, days=60)
    broken.iloc[::2, 0] = np.nan
    assert "too broken" in study(broken).function["note"]


def test_a_baseline_that_ignored_the_price_does_not_dilute_the_future_s_response():
    readings = building(0)
    readings[:"2024-03-31"] = building(0, response=np.zeros(1))[:"2024-03-31"]
    function = study(readings, future={"from": "2024-04-01"}).function
    assert (function["from"][:10], function["delta"]) == ("2024-04-01", pytest.approx(20, rel=0.15))
