"""What must hold for every KPI, on a simulated year whose balances close."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.notebook import Analysis
from tests.frames import analyse, hourly, kpi, rows
from tests.kpis.worked import CHP_UNIT, WORKED, of, roles, site

# These judge each period by its own ratio, so their months need not add up.
JUDGED_BY_PERIOD = (
    "heat_pump_renewable_energy",
    "white_certificates",
    "effective_primary_energy",
    "chpqa_",
    "optimal_",
)


@cache
def year():
    random, times = (
        np.random.default_rng(1),
        pd.date_range("2024-01-01", "2025-01-01", freq="1h", tz="Europe/Berlin")[:-1],
    )
    pv, house, pump, engine, solar, district = random.uniform(0, [[8], [4], [3], [2], [2], [3]], (6, len(times)))
    pv *= (times.hour > 7) & (times.hour < 18)
    net = house + pump - pv - engine
    meters = roles(
        pv_generation=pv,
        household_electricity=house,
        grid_import=np.maximum(net, 0),
        grid_export=np.maximum(-net, 0),
        solar_heat=solar,
        district_heat=district,
        space_heating=3.5 * pump + 1.6 * engine + solar + district,
    ) | {
        "hp_el": (of("hp", "electricity_in", use="heating"), pump),
        "hp_heat": (of("hp", "thermal_out"), 3.5 * pump),
        "chp_el": (of("chp", "electricity_out"), engine),
        "chp_heat": (of("chp", "thermal_out"), 1.6 * engine),
        "chp_gas": (of("chp", "fuel_in", carrier="gas"), engine / 0.3),
    }
    readings = pd.DataFrame({key: values for key, (_, values) in meters.items()}, index=times)
    readings.iloc[2000:2100, 0] = readings.iloc[5000:5003, 2] = np.nan
    factors = {"price": 0.1, "export_price": 0.05, "co2": 0.2, "pe_nonrenewable": 1.2, "renewable_share": 30}
    return analyse(
        {key: series for key, (series, _) in meters.items()},
        readings,
        timezone="Europe/Berlin",
        floor_area=200,
        assets={"hp": {"type": "heat_pump"}, "chp": CHP_UNIT},
        carriers=dict.fromkeys(("electricity", "gas", "district_heat"), factors),
    )


def test_monthly_amounts_add_up_to_the_year():
    amounts = [name for name, one in CATALOGUE.items() if one.additive and not name.startswith(JUDGED_BY_PERIOD)]
    months, whole = (
        table[table.kpi.isin(amounts)].fillna({"asset": ""}).groupby(["kpi", "asset"]).value
        for table in (year().kpis(by="month"), year().kpis(by="year"))
    )
    assert len(whole) >= 25
    assert set(months.size()) == {12}
    assert months.sum().to_dict() == pytest.approx(whole.sum().to_dict(), rel=1e-9)


def test_shares_stay_in_range_on_balanced_data():
    days = year().kpis(by="day").dropna(subset="value")
    shares = days[days.kpi.map(lambda name: CATALOGUE[name].plausible == (0, 100))]
    assert shares.kpi.nunique() >= 14
    assert shares.value.between(0, 100).all()
    assert not days.note.str.contains("Outside").any()


@pytest.mark.parametrize("worked", [one for one, _ in WORKED])
def test_with_all_readings_zero_each_kpi_is_a_number_or_undefined_with_a_reason(worked):
    document = worked()._site.document()
    times = pd.date_range("2024-01-01", "2024-01-02", freq=document.get("step", "1h"), tz="UTC", inclusive="left")
    idle = pd.DataFrame(0.0, times, list(document["series"]))
    found = rows(Analysis(document, idle).kpis())
    undefined = [row for row in found if row["value"] is None]
    assert undefined
    assert {row["status"] for row in undefined} == {"undefined"}
    assert all(re.match(r"Undefined, because \w+", row["note"]) for row in undefined)
    ratios = [row for row in found if row["unit"] == "kWh/kWh" and not CATALOGUE[row["kpi"]].is_design]
    assert [row["kpi"] for row in ratios if row["value"] is not None] == []


def outages(rate):
    meters = {
        "demand": (hourly("electricity_demand"), ([1] * 18 + [6] * 6) * 20),
        "chp": (of("chp", "electricity_out"), [0] * 480),
    }
    return site(
        meters,
        assets={"chp": {"type": "chp", "rated_power": 2, "outage_rate": rate}},
        parameters={"grid_capacity": 5, "grid_outage_rate": 10},
    )()


def test_the_simulation_finds_the_exact_probability_within_its_error_and_repeats():
    # 6 kW, a quarter of the time, needs both sources. 1 kW needs either.
    exact = 100 * (0.25 * (1 - 0.9 * 0.8) + 0.75 * 0.1 * 0.2)
    row = kpi(outages(20), "total_lolp")
    error = float(re.search(r"standard error of ([\d.]+) pp", row["note"])[1])
    # A day loses all with a chance of 0.02 and a quarter with 0.26; 100,000 days are drawn.
    assert error == pytest.approx(100 * ((0.02 + 0.26 / 16 - 0.085**2) / 100_000) ** 0.5, rel=0.1)
    assert row["value"] == pytest.approx(exact, abs=4 * error)
    assert kpi(outages(20), "total_lolp") == row


def test_the_simulation_keeps_days_within_their_period():
    analysis = site(
        roles(electricity_demand=[1] * 24 + [9] * 24 + [None] * 24 + [9] * 6 + [1] * 18),
        parameters={"grid_capacity": 5, "grid_outage_rate": 0},
    )
    assert [row["value"] for row in rows(analysis().kpis("total_lolp", by="day"))] == [0, 100, None, 25]
