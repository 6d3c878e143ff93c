"""The methods simulated and reference. Expected values are worked by hand."""

import pytest

from tests.frames import analyse, compared, hourly, kpi

FUTURE = {"from": "2024-01-01"}
CARRIERS = {"electricity": {"pe_nonrenewable": 2.0, "co2": 0.4}, "gas": {"pe_nonrenewable": 1.0, "co2": 0.2}}
PUMP = {
    "import": hourly("grid_import"),
    "power": hourly("electricity_in", asset="hp"),
    "heat": hourly("thermal_out", asset="hp"),
}


def against(method, series, readings, assets=None, **baseline):
    assets = {name: {"type": kind} for name, kind in (assets or {}).items()}
    return analyse(
        series, readings, baseline={"method": method, **baseline}, future=FUTURE, carriers=CARRIERS, assets=assets
    )


def test_simulated_series_replace_their_flow_and_never_count_as_measured():
    series = {
        "import": hourly("grid_import"),
        "twin": hourly("grid_import", scenario="baseline"),
        "gas": hourly("fuel", scenario="baseline"),
        "heat": hourly("space_heating"),
    }
    readings = {"import": [2, 2, None, 2], "twin": [3, 3, 3, None, 3, 3], "gas": [5] * 6, "heat": [4] * 4}
    site = against("simulated", series, readings)
    assert (kpi(site, "final_energy")["value"], kpi(site, "final_energy")["coverage"]) == (6, 75)
    assert kpi(site, "fuel")["status"] == "missing_input"
    row = compared(site, "final_energy")
    assert (row["baseline"], row["future"], row["coverage"]) == (16, 4, 50)
    assert compared(site, "fuel")["change"] == -20
    assert compared(site, "space_heating")["change"] == 0
    assert "as measured" in compared(site, "space_heating")["note"]


def test_a_simulation_dated_in_the_baseline_period_moves_to_the_same_dates():
    series = {"import": hourly("grid_import"), "twin": hourly("grid_import", scenario="baseline")}
    baseline = {"from": "2023-01-01", "to": "2024-01-01", "method": "simulated"}
    readings = {"twin": [3, 4], "import": [None] * 8760 + [1, 1]}
    site = analyse(series, readings, start="2023-01-01", baseline=baseline, future=FUTURE)
    assert compared(site, "grid_import")["change"] == -5


def test_simulated_without_such_a_series_says_what_it_needs():
    row = compared(against("simulated", {"import": hourly("grid_import")}, {"import": [1]}), "grid_import")
    assert (row["baseline"], row["future"], row["status"]) == (None, 1, "missing_input")
    assert "scenario: baseline" in row["note"]


def test_a_heat_pump_against_a_boiler():
    """9 kWh of heat would take 10 of gas; 1 of the 4 kWh imported is the household's."""
    site = against("reference", PUMP, {"import": [4], "power": [3], "heat": [9]}, {"hp": "heat_pump"})
    assert [compared(site, name)["baseline"] for name in ("fuel", "grid_import")] == [10, 1]
    assert compared(site, "primary_energy_saving")["future"] == pytest.approx(100 * (12 - 8) / 12)
    assert (compared(site, "cop")["baseline"], compared(site, "cop")["future"]) == (None, 3)
    assert compared(site, "co2_saving")["future"] == pytest.approx(2.4 - 1.6)
    assert compared(site, "daily_energy_reduction")["future"] == pytest.approx(24 * 7)


def test_plant_electricity_that_is_not_metered_apart_is_warned_of():
    series = {"import": hourly("grid_import"), "heat": hourly("space_heating")}
    row = compared(against("reference", series, {"import": [4], "heat": [9]}), "primary_energy_saving")
    assert row["future"] == pytest.approx(100 * 10 / 18)
    assert "the saving is too high" in row["note"]


def test_trigeneration_gives_annex_54_s_fuel_energy_saving_ratio():
    """Eq. 97. The chiller takes 20 of the 60 kWh of heat and gives 12 of cold."""
    series = {
        "import": hourly("grid_import"),
        "export": hourly("grid_export"),
        "gas": hourly("fuel_in", asset="chp"),
        "power": hourly("electricity_out", asset="chp"),
        "heat": hourly("thermal_out", asset="chp"),
        "drive": hourly("thermal_in", asset="chiller"),
        "cold": hourly("thermal_out", asset="chiller"),
    }
    readings = {"import": [6], "export": [0], "gas": [100], "power": [30], "heat": [60], "drive": [20], "cold": [12]}
    reference = {"boiler_efficiency": 80, "chiller_eer": 4, "grid_efficiency": 40}
    site = against("reference", series, readings, {"chp": "chp", "chiller": "sorption_chiller"}, reference=reference)
    expected = 1 - (100 + 6 / 0.4) / (40 / 0.8 + (36 + 12 / 4) / 0.4)
    assert compared(site, "primary_energy_saving")["future"] == pytest.approx(100 * expected)


def test_the_reference_has_no_pv():
    series = {"net": hourly("grid_net"), "pv": hourly("pv_generation")}
    site = against("reference", series, {"net": [-3, 2], "pv": [5, 0]})
    names = ("grid_import", "grid_net", "grid_export", "pv_generation", "self_sufficiency")
    assert [compared(site, name)["baseline"] for name in names] == [4, 4, 0, 0, 0]


def test_fuel_whose_heat_is_not_metered_counts_on_both_sides():
    readings = {"import": [3], "power": [3], "heat": [9], "gas": [7]}
    row = compared(against("reference", PUMP | {"gas": hourly("fuel")}, readings, {"hp": "heat_pump"}), "fuel")
    assert (row["baseline"], row["future"]) == (17, 7)
    assert "not metered" in row["note"]


def test_a_boiler_stands_in_for_district_heat():
    site = against("reference", {"heat": hourly("district_heat")}, {"heat": [9]})
    assert [compared(site, name)["baseline"] for name in ("fuel", "district_heat")] == [10, 0]


def test_a_reference_needs_the_demand():
    series = {key: PUMP[key] for key in ("import", "power")}
    row = compared(against("reference", series, {"import": [4], "power": [3]}, {"hp": "heat_pump"}), "co2_saving")
    assert (row["future"], row["status"]) == (None, "missing_input")
    assert "thermal_out" in row["note"]
