"""Standing and demand charges. Each expected bill is added up in the test."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch.errors import InvalidInput
from tests.baselines.buildings import IS_FUTURE, OUTDOOR, PERIODS, daily, heating, table, weather
from tests.frames import analyse, compared, hourly, kpi

HOURS = pd.date_range("2022-01-01", "2024-01-01", freq="h", tz="Europe/Vienna", inclusive="left")
LATER = np.asarray(HOURS.year == 2023)
TARIFF = {"electricity": {"price": 0.2, "standing_charge": 120, "demand_charge": 10}}
ECONOMICS = {"investment": 10_000, "lifetime": 10, "discount_rate": 0}
ENERGY = 0.2 * 365 * (23 * 10 + 34)


def office(load, carriers=TARIFF, method="same_dates", more=None, **columns):
    series = {"grid": hourly("grid_import"), "outdoor": OUTDOOR | {"interval": "1h"}} | (more or {})
    readings = pd.DataFrame({"grid": load, "outdoor": 10 - 8 * np.cos(HOURS.day_of_year / 58)} | columns, index=HOURS)
    periods = PERIODS | {"baseline": PERIODS["baseline"] | {"method": method}}
    site = {"timezone": "Europe/Vienna", "step": "60min", "carriers": carriers, "economics": ECONOMICS}
    return analyse(series, readings, **site, **periods)


def peaky():
    """10 kW, and 34 kW for an hour a day: the same energy as a flat 11 kW."""
    return np.where(HOURS.hour == 12, 34.0, 10.0)


@pytest.fixture(scope="module")
def shaved():
    twin = {"twin": hourly("grid_import", scenario="baseline")}
    return office(np.where(LATER, 11.0, peaky()), more=twin, twin=peaky())


@pytest.mark.parametrize("method", ["same_dates", "period", "weather_adjusted", "simulated"])
def test_shaving_peaks_saves_their_charge_under_every_method(shaved, method):
    cost = compared(shaved, "energy_cost", method=method)
    assert (cost["baseline"], cost["future"]) == pytest.approx((ENERGY + 120 + 12 * 340, ENERGY + 120 + 12 * 110), 1e-4)
    assert cost["status"] == "ok"
    assert ("gives no peaks" in cost["note"]) == (method == "weather_adjusted")
    assert compared(shaved, "simple_payback", method=method)["future"] == pytest.approx(10_000 / (12 * 230), 1e-3)


def test_local_months_add_up_and_a_part_pays_its_share():
    load = np.where(HOURS.isin([pd.Timestamp("2023-02-01", tz="Europe/Vienna")]), 50.0, 10.0)  # January in UTC
    site, year = office(load), {"start": "2023-01-01", "end": "2024-01-01"}
    months = site.kpis("energy_cost", by="month", **year)["value"]
    assert list(months[:2]) == pytest.approx([744 * 2 + 120 * 31 / 365 + 100, 672 * 2 + 8 + 120 * 28 / 365 + 500])
    whole = 8760 * 2 + 8 + 120 + 11 * 100 + 500
    assert (months.sum(), kpi(site, "opex", **year)["value"]) == pytest.approx((whole, whole))
    assert kpi(site, "lcoe", **year)["value"] == pytest.approx((whole + 1000) / 87_640)
    week = kpi(site, "energy_cost", start="2023-02-01", end="2023-02-08")["value"]
    assert week == pytest.approx(168 * 2 + 8 + 120 * 7 / 365 + 500 / 4)


def test_an_outage_over_the_peak_is_no_saving():
    load = np.where((HOURS.day == 15) & (HOURS.hour == 12), 80.0, 10.0)
    assert compared(office(np.where(LATER & (HOURS.day == 15), np.nan, load)), "energy_cost")["change"] == 0


def test_daily_readings_hide_the_peak_and_so_save_nothing():
    meters = {"grid": hourly("grid_import", active_from="2023-01-01")}
    meters["old"] = daily("grid_import", active_until="2023-01-01")
    site = office(np.where(LATER, peaky(), np.nan), more=meters, old=np.where(~LATER & (HOURS.hour == 0), 264, np.nan))
    row = compared(site, "energy_cost")
    assert (row["change"], row["status"]) == (pytest.approx(0, abs=1), "doubtful")
    alone = kpi(site, "energy_cost", start="2022-01-01", end="2022-02-01")
    assert (alone["value"], alone["status"]) == (pytest.approx(31 * 264 * 0.2 + 120 * 31 / 365 + 110), "doubtful")
    assert "too coarse to show the month's peak" in alone["note"]
    assert kpi(site, "energy_cost", start="2023-01-01")["status"] == "ok"


@pytest.mark.parametrize("method", ["same_dates", "period", "weather_adjusted", "reference"])
@pytest.mark.parametrize(("gas", "still_paid"), [({"active_until": "2023-01-01"}, 0), ({}, 200)])
def test_gas_is_paid_for_through_idle_summers_and_until_its_meter_goes(method, gas, still_paid):
    outdoor = weather(np.random.default_rng(0))
    heat = heating(outdoor) - 40
    series = {
        "gas": daily("fuel", carrier="gas", **gas),
        "grid": daily("grid_import"),
        "plant": daily("system_electricity", active_from="2023-01-01"),
        "heat": daily("space_heating"),
        "outdoor": OUTDOOR,
    }
    plant = heat / 3 * IS_FUTURE
    readings = table(gas=heat / 0.9 * ~IS_FUTURE, grid=10 + plant, plant=plant, heat=heat, outdoor=outdoor)
    free = {"gas": {"price": 0, "standing_charge": 200}, "electricity": {"price": 0, "standing_charge": 50}}
    row = compared(analyse(series, readings, carriers=free, step="60min", **PERIODS), "opex", method=method)
    assert (row["baseline"], row["future"]) == pytest.approx((250, 50 + still_paid))
    assert ("`active_until`" in row["note"]) == bool(still_paid)


def test_heat_bears_its_share_of_the_charges_and_a_dated_one_changes_on_its_date():
    dated = [{"from": "2020-01-01", "value": 100}, {"from": "2023-07-01", "value": 465}]
    site = office(
        np.full(len(HOURS), 4.0),
        {"electricity": {"price": 0, "standing_charge": dated}},
        more={"plant": hourly("system_electricity"), "heat": hourly("space_heating")},
        plant=1.0,
        heat=3.0,
    )
    paid = 100 + 184 + 1 / 24  # 1 more on each day from July, when the clocks also go back
    assert kpi(site, "energy_cost", start="2023-01-01")["value"] == pytest.approx(paid)
    assert kpi(site, "lcoe_thermal", start="2023-01-01")["value"] == pytest.approx((1000 + paid / 4) / (3 * 8760))


def test_a_negative_charge_is_refused():
    with pytest.raises(InvalidInput, match=r"carriers\.electricity\.demand_charge"):
        office(peaky(), {"electricity": {"demand_charge": -1}})


def test_a_battery_saves_against_a_reference_that_has_none():
    series = {"grid": hourly("grid_import"), "in": hourly("battery_charge"), "out": hourly("battery_discharge")}
    noon = np.arange(31 * 24) % 24 == 12
    readings = {"grid": np.full(len(noon), 11.0), "in": 1.0 * ~noon, "out": 23.0 * noon}
    periods = {"baseline": {"method": "reference"}, "future": {"from": "2024-01-01"}}
    row = compared(analyse(series, readings, carriers=TARIFF, **periods), "energy_cost")
    assert (row["change"], row["status"]) == (pytest.approx(10 * (11 - 34)), "ok")


def test_a_chp_shares_its_fuels_charges_by_output():
    series = {role: hourly(role, asset="chp") for role in ("fuel_in", "electricity_out", "thermal_out")}
    rates = {"fuel_in": 10, "electricity_out": 3, "thermal_out": 6, "grid": 0}
    site = analyse(
        series | {"grid": hourly("grid_import")},
        {key: [rate] * 744 for key, rate in rates.items()},
        assets={"chp": {"type": "chp"}},
        carriers={"gas": {"price": 0, "demand_charge": 9}, "electricity": {"price": 0}},
        economics=ECONOMICS | {"investment": 0},
    )
    for name in ("lcoe", "lcoe_thermal"):
        row = kpi(site, name)
        assert (row["value"], row["status"]) == (pytest.approx(90 / (9 * 744)), "doubtful")


def test_a_glitch_that_sets_the_peak_makes_the_months_cost_doubtful():
    load = 10 + np.random.default_rng(0).random(len(HOURS))
    load[HOURS.get_loc(pd.Timestamp("2023-03-10 03:00", tz="Europe/Vienna"))] = 5000
    months = office(load, {"electricity": {"price": 0, "demand_charge": 10}}).kpis("energy_cost", by="month")
    assert list(months["status"][13:16]) == ["ok", "doubtful", "ok"]
