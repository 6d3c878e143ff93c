"""Faults that users of similar products report, and traps in the site's flows. Values are worked by hand."""

import pytest

from tests.frames import analyse, compared, hourly, kpi, rows
from tests.kpis.worked import level, of, roles, site

PUMP = {"hp": {"type": "heat_pump"}}
TWO_DAYS = {
    "baseline": {"from": "2024-01-01", "to": "2024-01-02"},
    "future": {"from": "2024-01-02", "to": "2024-01-03"},
}


def figure(meters, name, **keys):
    return kpi(site(meters, **keys)(), name)


def pump(**readings):
    """Keys are a role, or role__use."""
    parts = {key: key.partition("__") for key in readings}
    return {
        key: (of("hp", role, **({"use": use} if use else {})), readings[key]) for key, (role, _, use) in parts.items()
    }


def test_half_a_day_of_readings_is_no_saving():
    row = compared(site(roles(grid_import=[1] * 36), **TWO_DAYS)(), "grid_import")
    assert (row["coverage"], row["change"], row["status"]) == (50, 0, "low_coverage")


def test_a_ratio_uses_only_steps_with_all_inputs():
    row = figure(pump(thermal_out=[3, 3], electricity_in=[1, None]), "cop", assets=PUMP)
    assert (row["value"], row["coverage"], row["status"]) == (3, 50, "low_coverage")


def test_the_backup_heater_counts_in_the_spf_and_the_boundary_is_stated():
    row = figure(
        pump(thermal_out=[40], electricity_in=[10], backup=[10]),
        "spf",
        assets={"hp": PUMP["hp"] | {"backup_heat": "included"}},
    )
    assert row["value"] == 2
    assert "backup included" in row["note"]


def test_import_and_export_come_from_the_balance():
    analysis = site(roles(electricity_demand=[2], pv_generation=[5]))()
    assert [row["value"] for row in rows(analysis.kpis("grid_export,grid_import,self_consumption"))] == [3, 0, 40]


def test_a_signed_meter_gives_both_directions_within_a_step():
    analysis = analyse(
        {"net": level("grid_net", "kW", interval="30min")}, {"net": [4, -4]}, every="30min", step="60min"
    )
    assert [row["value"] for row in rows(analysis.kpis("grid_import,grid_export,grid_net"))] == [2, 2, 0]


def test_no_pv_in_the_baseline():
    meters = roles(electricity_demand=[2] * 48) | {
        "pv": (hourly("pv_generation", active_from="2024-01-02"), [None] * 24 + [1] * 24)
    }
    row = compared(site(meters, **TWO_DAYS)(), "self_sufficiency")
    assert (row["baseline"], row["future"], row["change"], row["variation"]) == (0, 50, 50, None)
    assert "baseline is zero" in row["note"]


def test_meters_that_differ_are_no_self_sufficiency_before_the_pv_is_built():
    meters = roles(electricity_demand=[2] * 48, grid_import=[1.99] * 24 + [1] * 24) | {
        "pv": (hourly("pv_generation", active_from="2024-01-02"), [None] * 24 + [1] * 24)
    }
    row = compared(site(meters, **TWO_DAYS)(), "self_sufficiency")
    assert (row["baseline"], row["future"], row["variation"]) == (0, 50, None)


def test_sunshine_before_the_array_was_built_does_not_count_against_it():
    meters = {
        "sun": (level("irradiance", "W/m2"), [500] * 48),
        "pv": (hourly("electricity_out", asset="roof", active_from="2024-01-02"), [None] * 24 + [4] * 24),
    }
    analysis = site(meters, assets={"roof": {"type": "pv", "rated_power": 10}}, **TWO_DAYS)()
    row = compared(analysis, "performance_ratio")
    assert (kpi(analysis, "performance_ratio")["value"], row["baseline"], row["future"]) == (80, None, 80)


def test_a_negative_price_is_a_negative_cost():
    meters = roles(grid_import=[2, 1]) | {"spot": (level("import_price", "EUR/MWh"), [-100, 50])}
    assert figure(meters, "energy_cost")["value"] == pytest.approx(-0.15)


def test_a_gap_in_a_counter_counts_in_totals_and_not_in_peaks():
    analysis = analyse({"meter": hourly("grid_import", kind="counter")}, {"meter": [9, 10, None, None, 22]})
    assert (kpi(analysis, "grid_import")["value"], kpi(analysis, "grid_import")["estimated"]) == (13, 75)
    assert kpi(analysis, "peak_import")["value"] == 1


@pytest.mark.parametrize("name", ["cop", "spf"])
def test_heat_for_two_uses_is_not_divided_by_electricity_for_one(name):
    row = figure(pump(thermal_out__heating=[6], thermal_out__dhw=[3], electricity_in__heating=[2]), name, assets=PUMP)
    assert (row["value"], row["status"]) == (None, "missing_input")
    assert "electricity_in and use dhw on hp" in row["note"]


@pytest.mark.parametrize("name", ["spf", "spf_heating"])
def test_site_meters_for_two_uses_need_electricity_for_both(name):
    meters = roles(space_heating=[6], hot_water=[3], space_cooling=[1])
    row = figure(meters | {"el": (hourly("system_electricity", use="heating"), [2])}, name)
    assert row["value"] is None
    assert "system_electricity and use" in row["note"]


def test_electricity_for_a_use_needs_its_heat():
    meters = {use: (hourly("system_electricity", use=use), [1]) for use in ("heating", "dhw")} | roles(
        space_heating=[4]
    )
    assert "hot_water" in figure(meters, "spf")["note"]
    assert figure(meters, "spf_space_heating")["value"] == 4


def test_one_electricity_meter_for_two_uses_gives_only_their_joint_spf():
    meters = roles(space_heating=[6], hot_water=[3], system_electricity=[3])
    assert [figure(meters, name)["value"] for name in ("spf", "spf_heating", "spf_dhw")] == [3, 3, None]


def test_a_boilers_heat_is_no_merit_of_the_heat_pump():
    row = figure(roles(space_heating=[9, 9], system_electricity=[3, 0.1], fuel=[0, 10]), "spf")
    assert (row["value"], row["coverage"]) == (3, 50)


def test_a_heat_pump_below_the_threshold_gives_no_renewable_energy():
    row = figure(pump(thermal_out=[25], electricity_in=[10]), "heat_pump_renewable_energy", assets=PUMP)
    assert (row["value"], row["note"]) == (0, "The SPF of 2.50 is not above 2.53, so nothing counts.")


def test_pv_arrays_add_up_whichever_role_they_use():
    meters = {"east": (of("east", "pv_generation"), [2]), "west": (of("west", "electricity_out"), [3])}
    assert figure(meters, "pv_generation", assets={"east": {"type": "pv"}, "west": {"type": "pv"}})["value"] == 5


def test_export_is_shared_between_pv_and_chp_step_by_step():
    meters = roles(pv_generation=[6, 0], grid_export=[4, 2]) | {"chp": (of("chp", "electricity_out"), [2, 4])}
    row = figure(meters, "renewable_self_consumption", assets={"chp": {"type": "chp"}})
    assert row["value"] == 100 * (6 - 4 * 6 / 8) / 6


def test_a_boiler_without_a_fuel_meter_is_not_free():
    meters = roles(grid_import=[1]) | {"heat": (of("boiler", "thermal_out"), [9])}
    row = figure(meters, "final_energy", assets={"boiler": {"type": "boiler"}})
    assert (row["value"], row["note"]) == (None, "Needs a series with the role fuel_in on boiler, or fuel.")


def test_an_assets_fuel_meter_takes_over_from_the_sites():
    meters = {
        "main": (hourly("fuel", active_until="2024-01-01T01:00"), [5, None]),
        "own": (of("boiler", "fuel_in"), [4, 3]),
    }
    assert figure(meters, "fuel", assets={"boiler": {"type": "boiler"}})["value"] == 8


def test_a_short_window_of_a_store_is_warned_of():
    meters = {
        "in": (of("tank", "charge"), [10, 0]),
        "out": (of("tank", "discharge"), [0, 9]),
        "hot": (level("charge_temperature", "degC", asset="tank"), [61, 20]),
    }
    note = figure(meters, "storage_efficiency", assets={"tank": {"type": "thermal_storage", "capacity": 20}})["note"]
    assert note.startswith("Charged at 61.0 °C. Only 0.5 times the capacity")


def test_a_carriers_name_stays_text_in_a_note():
    meters = roles(grid_import=[1]) | {"oil": (hourly("fuel", carrier="{0} oil"), [2])}
    assert figure(meters, "final_energy")["note"] == "Of this: electricity 1.0 kWh, {0} oil 2.0 kWh."


def test_a_store_that_was_not_built_yet_has_no_baseline():
    meters = roles(grid_import=[1] * 48) | {
        "in": (of("tank", "charge", active_from="2024-01-02"), [None] * 24 + [1] * 24)
    }
    analysis = site(meters, assets={"tank": {"type": "thermal_storage", "capacity": 20}}, **TWO_DAYS)()
    row = compared(analysis, "storage_capacity")
    assert (row["baseline"], row["future"]) == (None, 20)
    assert "tank was not in service" in row["note"]


def test_a_plant_without_a_heat_pump_asset_gains_ambient_heat_too():
    row = figure(roles(system_electricity=[1], space_heating=[4]), "renewable_energy_ratio")
    assert row["value"] == pytest.approx(3 / (3 + 2.17))
    assert "No ambient heat is counted" in figure(roles(system_electricity=[1]), "renewable_energy_ratio")["note"]
