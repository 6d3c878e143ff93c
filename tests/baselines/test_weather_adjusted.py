"""Expected values are those that the simulated buildings were made with, or published for the real one."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch.baselines.pairing import pair
from pilotwatch.charts.savings import signature
from pilotwatch.notebook import Analysis
from tests.baselines.buildings import (
    DAYS,
    IS_FUTURE,
    OUTDOOR,
    PERIODS,
    RETROFIT,
    daily,
    heating,
    monthly,
    red_noise,
    table,
    weather,
)
from tests.frames import analyse, compared, hourly, kpi
from tests.shared_data import data_file

GAS = {"gas": daily("fuel", carrier="gas"), "outdoor": OUTDOOR}
BILLS = GAS | {"gas": daily("fuel", carrier="gas", interval="1month")}
HOURS = pd.date_range("2022-01-01", "2024-01-01", freq="1h", tz="UTC", inclusive="left")


def building(series, readings, **site):
    return analyse(series, readings, **({"step": "60min"} | PERIODS | site))


def pair_of(analysis):
    return pair(analysis._site, analysis._gridded.frame, analysis._span[1], 2**62)


def model_of(analysis):
    (part,) = pair_of(analysis).adjustment.parts
    return part.model.describe()


def test_the_real_retrofit_saves_what_was_published():
    """nmecr: a time-of-week model saves 408,142 kWh, and a change-point model has a CV(RMSE) of 10.93 %."""
    days = pd.read_csv(data_file("sites/retrofit-daily.csv"), index_col=0, parse_dates=True).tz_localize("UTC")
    site = Analysis(RETROFIT, days)
    row = compared(site, "grid_import")
    assert row["future"] == pytest.approx(5_103_905, abs=1)
    assert -row["change"] == pytest.approx(408_142, rel=0.1)
    assert abs(-row["change"] - 408_142) < row["model_uncertainty"] < 408_142 / 2
    assert model_of(site)["cv_rmse"] <= 10.93
    assert compared(site, "grid_import", method="same_dates")["change"] == pytest.approx(-846_289, abs=1)


@pytest.mark.parametrize(("bills", "runs"), [(False, 200), (True, 60)])
def test_without_drift_the_interval_holds_the_true_saving_about_nine_times_in_ten(bills, runs):
    held = 0
    for seed in range(runs):
        rng = np.random.default_rng(seed)
        outdoor = weather(rng, milder=1)
        unchanged = heating(outdoor) * (1 + 0.1 * red_noise(rng, len(DAYS), rng.uniform(0.3, 0.8)))
        gas = unchanged * np.where(IS_FUTURE, 0.8, 1)
        site = building(BILLS if bills else GAS, table(gas=monthly(gas) if bills else gas, outdoor=outdoor))
        row = compared(site, "fuel")
        held += abs(-row["change"] - 0.2 * unchanged[IS_FUTURE].sum()) <= row["model_uncertainty"]
    assert 0.80 <= held / runs <= 0.97


def test_a_milder_year_is_no_saving():
    rng = np.random.default_rng(1)
    outdoor = weather(rng, milder=2.5)
    site = building(GAS, table(gas=heating(outdoor) + 6 * red_noise(rng, len(DAYS), 0.5), outdoor=outdoor))
    assert compared(site, "fuel", method="same_dates")["change_percent"] < -10
    row = compared(site, "fuel")
    assert abs(row["change"]) < row["model_uncertainty"] < 0.02 * row["baseline"]
    assert "includes no change" in row["note"]


def test_a_lost_month_lowers_coverage_and_not_the_saving():
    outdoor = weather(np.random.default_rng(2))
    readings = table(gas=heating(outdoor) * np.where(IS_FUTURE, 0.8, 1), outdoor=outdoor)
    readings.loc["2023-01", "gas"] = np.nan
    row = compared(building(GAS, readings), "fuel")
    assert (row["coverage"], row["change_percent"]) == pytest.approx((100 * 334 / 365, -20))


def test_change_points_day_types_and_holidays_are_found():
    outdoor = weather(np.random.default_rng(3)) + 5
    austrian = ["01-01", "01-06", "05-01", "08-15", "10-26", "11-01", "12-08", "12-25", "12-26"]
    movable = ["2022-04-18", "2022-05-26", "2022-06-06", "2022-06-16", "2023-04-10", "2023-05-18", "2023-05-29"]
    off = (DAYS.day_of_week >= 5) | DAYS.strftime("%m-%d").isin(austrian)
    off |= DAYS.strftime("%F").isin([*movable, "2023-06-08"])
    use = np.where(off, 50, 200) + 9 * np.maximum(12.5 - outdoor, 0) + 14 * np.maximum(outdoor - 20, 0)
    site = building(GAS, table(gas=use, outdoor=outdoor), holidays="AT")
    model = model_of(site)
    assert (model["heating_change_point"], model["cooling_change_point"]) == (12.5, 20)
    assert (model["day_types"], model["r2"]) == ("working days and days off", pytest.approx(1))
    assert compared(site, "fuel")["change"] == pytest.approx(0, abs=1e-3)


def test_statistics_and_interval_of_a_flat_load_follow_the_textbook():
    """100 ± 10 in turn: s = 10·√(364/363), and a year's total errs by t·s·√(365 + 365²/364), with t = 1.649."""
    use = np.where(np.arange(len(DAYS)) % 2, 110.0, 90.0)
    use[364] = np.nan
    site = building(GAS, table(gas=use, outdoor=weather(np.random.default_rng(4))))
    model, deviation = model_of(site), 10 * np.sqrt(364 / 363)
    assert (model["model"], model["cv_rmse"], model["bias"]) == ("constant", pytest.approx(deviation), 0)
    expected = 1.649 * deviation * np.sqrt(365 + 365**2 / 364)
    assert compared(site, "fuel")["model_uncertainty"] == pytest.approx(expected, rel=1e-3)


def test_the_interval_carries_over_to_other_units():
    rng = np.random.default_rng(5)
    outdoor = weather(rng)
    readings = table(gas=heating(outdoor) + 9 * rng.normal(size=len(DAYS)), outdoor=outdoor)
    site = building(GAS, readings, carriers={"gas": {"co2": 0.2, "pe_nonrenewable": 1.1}})
    fuel = compared(site, "fuel")
    assert compared(site, "co2_saving")["uncertainty"] == pytest.approx(0.2 * fuel["uncertainty"], rel=1e-3)
    low, high = (100 * (1 - fuel["future"] / (fuel["baseline"] + sign * fuel["uncertainty"])) for sign in (-1, 1))
    assert compared(site, "primary_energy_saving")["uncertainty"] == pytest.approx((high - low) / 2, rel=1e-3)


def test_twelve_gas_bills_against_minutes_of_a_heat_pump():
    outdoor = weather(np.random.default_rng(6), milder=2)
    minutes = pd.date_range("2023-01-01", "2023-03-01", freq="1min", tz="UTC", inclusive="left")
    watts = pd.Series(heating(outdoor) * 0.9 / 3 / 24 * 1000, index=DAYS).reindex(minutes, method="ffill")
    bills = table(gas=monthly(heating(outdoor) / 10).where(~IS_FUTURE), outdoor=outdoor)
    pump = {"asset": "hp", "role": "electricity_in", "kind": "sample", "unit": "W", "interval": "1min"}
    series = BILLS | {
        "gas": BILLS["gas"] | {"unit": "m3", "active_until": "2023-01-01"},
        "hp": pump | {"active_from": "2023-01-01"},
    }
    site = building(
        series,
        bills.join(watts.rename("hp"), how="outer"),
        step="15min",
        assets={"hp": {"type": "heat_pump"}},
        carriers={"gas": {"heating_value": 10, "co2": 0.2}, "electricity": {"co2": 0.1}},
        future={"from": "2023-01-01", "to": "2023-03-01"},
    )
    gas = heating(outdoor)[365 : 365 + 59].sum()
    assert (model_of(site)["resolution"], model_of(site)["observations"]) == ("bill", 12)
    assert compared(site, "fuel")["baseline"] == pytest.approx(gas)
    saving = compared(site, "co2_saving")
    assert (saving["future"], saving["coverage"]) == (pytest.approx(gas * (0.2 - 0.3 * 0.1)), 100)
    frames = pair_of(site)
    points = signature(frames, frames.adjustment.parts[0])
    assert sum(point["measured"] for point in points if point["scenario"] == "successor") == pytest.approx(0.3 * gas)


def test_a_counter_read_on_odd_days_gives_one_observation_for_each_reading():
    outdoor = weather(np.random.default_rng(7))
    register = pd.Series(1000 + np.cumsum([0, *heating(outdoor)[:-1]]), index=DAYS)
    read_on = [0, 25, 61, 90, 118, 160, 185, 214, 240, 277, 300, 338, 365, 500, 729]
    series = GAS | {"gas": {"role": "fuel", "kind": "counter", "unit": "kWh"}}
    model = model_of(building(series, table(gas=register.iloc[read_on], outdoor=outdoor)))
    assert (model["observations"], model["heating_change_point"]) == (12, 15)


def test_a_meter_and_its_successor_are_one_model():
    outdoor = weather(np.random.default_rng(8))
    swap = "2022-07-01"
    series = GAS | {"gas": GAS["gas"] | {"active_until": swap}, "new": GAS["gas"] | {"active_from": swap}}
    use = pd.Series(heating(outdoor), index=DAYS)
    site = building(series, table(gas=use[:"2022-06-30"], new=use[swap:], outdoor=outdoor))
    assert (model_of(site)["observations"], model_of(site)["warnings"]) == (365, [])
    assert compared(site, "fuel")["change"] == pytest.approx(0, abs=1e-3)


def test_a_meter_that_starts_during_the_baseline_is_warned_of():
    outdoor = weather(np.random.default_rng(8))
    series = GAS | {"gas": GAS["gas"] | {"active_from": "2022-07-02"}}
    site = building(series, table(gas=heating(outdoor), outdoor=outdoor))
    assert "active for only 50 %" in compared(site, "fuel")["note"]


@pytest.fixture(scope="module")
def office():
    """Cooled by the hour while it is open, with PV; the future uses a tenth less."""
    outdoor = np.repeat(weather(np.random.default_rng(9), milder=1), 24) - 5 * np.cos(np.pi * HOURS.hour / 12)
    is_open = (HOURS.day_of_week < 5) & (HOURS.hour >= 8) & (HOURS.hour < 18)
    load = 5 + is_open * (20 + 2 * np.maximum(outdoor - 10, 0)) + 0.3 * np.maximum(10 - outdoor, 0)
    columns = {"import": load * np.where(HOURS.year == 2023, 0.9, 1), "pv": 1.0 * (HOURS.hour == 12)}
    series = {"import": hourly("grid_import"), "pv": hourly("pv_generation"), "outdoor": OUTDOOR | {"interval": "1h"}}
    tariff = {"default": 0.1, "periods": [{"from": "08:00", "to": "18:00", "value": 0.4}]}
    readings = pd.DataFrame(columns | {"outdoor": outdoor}, index=HOURS)
    return building(series, readings, parameters={"no_export": True}, carriers={"electricity": {"price": tariff}})


def test_hourly_readings_get_a_time_of_week_model_that_prices_each_hour(office):
    assert model_of(office)["model"] == "time of week and temperature"
    for name in ("grid_import", "energy_cost"):
        assert compared(office, name)["change_percent"] == pytest.approx(-10, abs=0.2)


@pytest.mark.parametrize("name", ["peak_import", "self_consumption", "self_sufficiency", "heating_degree_days"])
def test_what_no_model_gives_falls_back_to_the_same_dates(office, name):
    row = compared(office, name)
    assert (row["method"], row["baseline"]) == ("same_dates", compared(office, name, method="same_dates")["baseline"])
    assert "compared on the same dates" in row["note"]


def test_a_chiller_that_runs_only_in_hot_hours_shows_no_saving_in_a_hotter_year():
    outdoor = np.repeat(weather(np.random.default_rng(0), milder=1), 24) - 4 * np.cos(np.pi * HOURS.hour / 12)
    readings = pd.DataFrame({"cold": np.maximum(outdoor - 20.7, 0), "outdoor": outdoor}, index=HOURS)
    site = building({"cold": hourly("space_cooling"), "outdoor": OUTDOOR | {"interval": "1h"}}, readings)
    assert compared(site, "space_cooling")["change_percent"] == pytest.approx(0, abs=3)


@pytest.mark.parametrize("hours", [1, 24])
def test_a_chiller_that_is_off_for_most_of_the_year_gets_an_unbiased_model(hours):
    """The best line dips below zero on days off in the cold, where the prediction can't follow it."""
    outdoor = np.repeat(weather(np.random.default_rng(0)), 24) - 4 * np.cos(np.pi * HOURS.hour / 12)
    cold = np.maximum(outdoor - 17, 0) ** 2 * (1 + HOURS.day_of_week % 3)
    readings = pd.DataFrame({"cold": cold, "outdoor": outdoor}, index=HOURS).resample(f"{hours}h").mean()
    every = {"kind": "mean", "interval": f"{hours}h"}
    site = building({"cold": {"role": "space_cooling", "unit": "kW"} | every, "outdoor": OUTDOOR | every}, readings)
    (part,) = pair_of(site).adjustment.parts
    assert part.model.fit.steps(part.model.past).sum() == pytest.approx(cold[:8760].to_numpy().sum())


def test_a_corrected_baseline_reading_changes_the_model():
    outdoor = weather(np.random.default_rng(14))
    use = np.full(len(DAYS), 10.0)
    assert compared(building(GAS, table(gas=use, outdoor=outdoor)), "fuel")["baseline"] == pytest.approx(3650)
    use[100] += 5
    assert compared(building(GAS, table(gas=use, outdoor=outdoor)), "fuel")["baseline"] == pytest.approx(3655)


def test_a_net_meter_keeps_import_and_export_apart():
    outdoor = weather(np.random.default_rng(10))
    net = np.where(HOURS.hour == 12, -3, np.repeat(heating(outdoor), 24) / 23)
    readings = pd.DataFrame({"net": net}, index=HOURS).join(table(outdoor=outdoor))
    site = building({"net": hourly("grid_net"), "outdoor": OUTDOOR}, readings)
    assert compared(site, "grid_import")["baseline"] == pytest.approx(heating(outdoor)[IS_FUTURE].sum())
    assert compared(site, "grid_export")["baseline"] == pytest.approx(3 * 365)


def test_irradiance_explains_pv():
    rng = np.random.default_rng(11)
    sun = rng.uniform(20, 300, len(DAYS)) * np.where(IS_FUTURE, 1.2, 1)
    series = {"pv": daily("pv_generation"), "outdoor": OUTDOOR, "sun": OUTDOOR | {"role": "irradiance", "unit": "W/m2"}}
    row = compared(building(series, table(pv=sun / 10, sun=sun, outdoor=weather(rng))), "pv_generation")
    assert (row["method"], row["change"]) == ("weather_adjusted", pytest.approx(0, abs=1e-3))


@pytest.mark.parametrize(
    ("start", "noise", "milder", "warning"),
    [
        ("2022-09-01", 0, 0, "too short: 122 days"),
        ("2022-01-01", 0.5, 0, "fits badly"),
        ("2022-01-01", 0, -9, "outside the baseline's range"),
    ],
)
def test_a_weak_model_says_so_in_every_row(start, noise, milder, warning):
    rng = np.random.default_rng(12)
    outdoor = weather(rng, milder)
    readings = table(gas=heating(outdoor) * rng.lognormal(0, noise, len(DAYS)), outdoor=outdoor)
    site = building(GAS, readings, baseline=PERIODS["baseline"] | {"from": start})
    assert warning in compared(site, "final_energy")["note"]


@pytest.mark.parametrize(
    ("series", "start", "cause"),
    [({"gas": GAS["gas"]}, "2022-01-01", "outdoor_temperature"), (GAS, "2022-12-25", "7 days")],
)
def test_without_a_model_there_is_no_baseline(series, start, cause):
    readings = table(gas=np.full(len(DAYS), 10.0), outdoor=weather(np.random.default_rng(13)))
    row = compared(building(series, readings, baseline=PERIODS["baseline"] | {"from": start}), "fuel")
    assert (row["status"], row["baseline"], row["future"]) == ("missing_input", None, 3650)
    assert cause in row["note"]


def test_degree_days_come_from_each_local_day_s_mean():
    """31 March 2024 has 23 hours in Berlin. The days' means are 10, 5 and 25 °C."""
    outdoor = [0] * 12 + [20] * 12 + [5] * 23 + [25] * 24
    series = {"outdoor": OUTDOOR | {"interval": "1h"}}
    site = analyse(series, {"outdoor": outdoor}, start="2024-03-30", timezone="Europe/Berlin")
    assert kpi(site, "heating_degree_days")["value"] == pytest.approx(5.5 + 10.5)
    assert kpi(site, "cooling_degree_days")["value"] == pytest.approx(3)
