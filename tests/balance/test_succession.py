"""Meters that come and go between a baseline day and a future day. Values are worked by hand."""

import pytest

from tests.frames import analyse, compared, hourly, kpi

BEFORE, AFTER = {"active_until": "2024-01-02"}, {"active_from": "2024-01-02"}
NET = {"role": "grid_net", "kind": "mean", "unit": "kW", "interval": "1h"}
PUMP = {
    "power": (hourly("electricity_in", asset="hp", **AFTER), 1),
    "heat": (hourly("thermal_out", asset="hp", use="heating", **AFTER), 3),
}


def two_days(meters, **assets):
    """Each meter is its declaration and its constant kW."""
    return analyse(
        {key: series for key, (series, _) in meters.items()},
        {key: [kw] * 48 for key, (_, kw) in meters.items()},
        assets={name: {"type": kind} for name, kind in assets.items()},
        baseline={"from": "2024-01-01", "to": "2024-01-02"},
        future={"from": "2024-01-02"},
    )


def both(analysis, name):
    row = compared(analysis, name)
    return row["baseline"], row["future"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (hourly("grid_import"), NET),
        (NET, hourly("grid_import")),
        (hourly("electricity_demand"), hourly("grid_import")),
        (hourly("grid_import"), hourly("electricity_demand")),
    ],
)
def test_a_meter_replaced_by_one_of_another_role_is_no_saving(old, new):
    site = two_days({"old": (old | BEFORE, 2), "new": (new | AFTER, 1.5)})
    assert both(site, "grid_import") == both(site, "electricity_demand") == (48, 36)


def test_a_net_meter_takes_over_the_export_too():
    site = two_days({"old": (hourly("grid_export", **BEFORE), 2), "new": (NET | AFTER, -1)})
    assert both(site, "grid_export") == (48, 24)
    assert "stand in for old" in compared(site, "grid_export")["note"]


def test_before_its_meter_the_export_is_zero_and_not_the_other_meters_error():
    meters = {"import": (hourly("grid_import"), 2.1), "demand": (hourly("electricity_demand"), 2)}
    meters |= {"pv": (hourly("pv_generation", **AFTER), 1), "export": (hourly("grid_export", **AFTER), 1)}
    assert both(two_days(meters), "grid_export") == (0, 24)


def test_the_assets_take_over_from_the_sites_own_meters():
    old = {"stoves": (hourly("system_electricity", **BEFORE), 4), "rooms": (hourly("space_heating", **BEFORE), 4)}
    site = two_days(old | PUMP, hp="heat_pump")
    assert both(site, "system_electricity") == (96, 24)
    assert both(site, "space_heating") == (96, 72)
    assert both(site, "spf") == (1, 3)


@pytest.mark.parametrize(
    ("gas", "boiler"),
    [(hourly("fuel", **BEFORE), {}), (hourly("fuel_in", asset="old", **BEFORE), {"old": "boiler"})],
)
def test_the_heat_of_an_unmetered_boiler_is_unknown_and_only_while_it_is_there(gas, boiler):
    site = two_days({"gas": (gas | {"carrier": "gas"}, 4)} | PUMP, hp="heat_pump", **boiler)
    assert both(site, "space_heating") == (None, 72)
    assert both(site, "internal_lolp_thermal") == (None, 0)
    assert both(site, "primary_energy_ratio") == (None, pytest.approx(3 / 2.17))
    assert kpi(site, "self_sufficiency_thermal")["coverage"] == 50


def test_a_building_had_no_cooling_before_its_chiller():
    site = two_days({"cold": (hourly("thermal_out", asset="hp", use="cooling", **AFTER), 3)}, hp="heat_pump")
    assert both(site, "space_cooling") == (0, 72)


def test_a_stores_heat_in_and_out_are_its_charge_and_discharge():
    meters = {"in": (hourly("thermal_in", asset="tank"), 5), "out": (hourly("thermal_out", asset="tank"), 4)}
    assert kpi(two_days(meters, tank="thermal_storage"), "storage_efficiency")["value"] == 80


def test_a_stores_old_heat_is_not_that_of_a_boiler_that_is_gone():
    """On the second day the tank gives 1 kW that nobody saw go in, beside the heat pump's 3 for 1."""
    boiler = {"old": (hourly("thermal_out", asset="boiler", **BEFORE), 4)}
    tank = {"in": (hourly("charge", asset="tank", **AFTER), 0), "out": (hourly("discharge", asset="tank", **AFTER), 1)}
    site = two_days(boiler | tank | PUMP, boiler="boiler", hp="heat_pump", tank="thermal_storage")
    assert kpi(site, "spf", start="2024-01-02")["value"] == 4
