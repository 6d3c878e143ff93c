"""Prices and factors in each of their forms. Values are worked by hand."""

import pytest

from tests.frames import hourly, kpi
from tests.kpis.worked import CHP, chp, level, roles, site

NIGHT = {"default": 0.3, "periods": [{"from": "22:00", "to": "06:00", "value": 0.1}]}


def cost(price, hours=24, meters=None, **keys):
    """Of 1 kWh in every hour."""
    analysis = site(roles(grid_import=[1] * hours) | (meters or {}), carriers={"electricity": {"price": price}}, **keys)
    return kpi(analysis(), "energy_cost")


@pytest.mark.parametrize(
    ("price", "expected"),
    [
        (0.25, 6),
        ([{"from": "2024-01-01T18:00", "value": 0.5}, {"from": "2023-01-01", "value": 0.2}], 18 * 0.2 + 6 * 0.5),
        (NIGHT, 8 * 0.1 + 16 * 0.3),
        ({"default": 0.3, "periods": [{"days": ["sat", "sun"], "value": 0}]}, 7.2),  # 1 January 2024 is a Monday
        ({"default": 0.3, "periods": [{"days": ["mon"], "value": 0.1}, {"from": "23:00", "value": 1}]}, 3.3),
        ({"default": 0.3, "periods": [{"months": [1], "value": 0.2}, {"months": [2], "value": 9}]}, 4.8),
        ([{"from": "2023-01-01", "value": 1}, {"from": "2024-01-01T12:00", "value": NIGHT}], 12 + 10 * 0.3 + 2 * 0.1),
    ],
)
def test_a_price(price, expected):
    assert cost(price)["value"] == pytest.approx(expected)


def test_a_tariff_follows_local_time_through_the_clock_change():
    assert cost(NIGHT, 25, start="2024-10-27", timezone="Europe/Berlin")["value"] == pytest.approx(9 * 0.1 + 16 * 0.3)


def test_before_its_first_date_a_price_is_unknown_and_not_zero():
    row = cost([{"from": "2024-01-01T12:00", "value": 0.5}])
    assert (row["value"], row["coverage"], row["status"]) == (6, 50, "low_coverage")


def test_a_series_is_converted_to_the_factors_unit():
    spot = {"spot": ({"kind": "mean", "unit": "EUR/MWh", "interval": "1h"}, [100, 300])}
    assert cost({"series": "spot"}, 2, spot)["value"] == pytest.approx(0.4)
    smog = {"smog": ({"kind": "mean", "unit": "g/kWh", "interval": "1h"}, [1, 3])}
    analysis = site(roles(grid_import=[2, 1]) | smog, carriers={"electricity": {"nox": {"series": "smog"}}})
    assert kpi(analysis(), "nox")["value"] == pytest.approx(0.005)


def test_a_series_in_the_wrong_unit_is_named():
    warm = {"warm": ({"kind": "mean", "unit": "degC", "interval": "1h"}, [1])}
    analysis = site(roles(grid_import=[2]) | warm, carriers={"electricity": {"nox": {"series": "warm"}}})
    assert kpi(analysis(), "nox")["note"] == "Needs the series warm in kg/kWh, not degC."


def test_a_price_series_replaces_the_stated_price_once_it_is_active():
    spot = {"spot": (level("import_price", "EUR/kWh", active_from="2024-01-01T01:00"), [None, 0.5])}
    assert cost(0.2, 2, spot)["value"] == pytest.approx(0.7)


def test_carbon_intensity_is_weighted_step_by_step():
    meters = roles(grid_import=[1, 3]) | {"mix": (level("carbon_intensity", "g/kWh"), [500, 100])}
    assert kpi(site(meters)(), "co2")["value"] == pytest.approx(0.8)


def test_gas_in_cubic_metres_and_a_default_factor_that_says_so():
    gas = {"gas": (hourly("fuel", unit="m3", carrier="gas"), [2])}
    by_default = kpi(site(gas, carriers={"gas": {"heating_value": 10}})(), "co2")
    assert by_default["value"] == pytest.approx(20 * 0.205)  # Annex 54, section 4.1.4
    assert by_default["note"].startswith("Uses the default 0.205 for carriers.gas.co2 (Annex 54")
    stated = kpi(site(gas, carriers={"gas": {"heating_value": 10, "co2": 0.25}})(), "co2")
    assert (stated["value"], stated["note"]) == (5, None)


def test_a_factor_that_looks_like_another_unit_is_doubted():
    analysis = site(roles(grid_import=[1]), carriers={"electricity": {"co2": 380, "renewable_share": 0.4}})()
    assert "looks like grams" in kpi(analysis, "co2")["note"]
    assert "it is in %" in kpi(analysis, "renewable_share")["note"]


def test_a_price_that_looks_like_cents_or_per_mwh_is_doubted_and_a_spike_is_not():
    assert "looks like cents" in cost(25)["note"]
    assert cost(25, currency="HUF")["note"] is None
    spot = level("import_price", "EUR/kWh")
    assert "Check the unit of spot" in cost(None, 3, {"spot": (spot, [120, -5, 80])})["note"]
    assert "Check" not in (cost(None, 3, {"spot": (spot, [0.1, 4, 0.2])})["note"] or "")


def test_every_missing_factor_is_named():
    meters = roles(grid_import=[1], district_heat=[1])
    assert kpi(site(meters)(), "co2")["note"] == (
        "Needs carriers.electricity.co2, or a series with the role carbon_intensity. Needs carriers.district_heat.co2."
    )


def test_the_worked_example_of_regulation_2015_2402():
    rate = kpi(CHP(), "thermal_incremental_heat_rate")["value"]
    assert 100 * 30 / (100 - 50 * rate) == pytest.approx(45.4, abs=0.005)


@pytest.mark.parametrize(
    ("unit", "electric", "thermal"),
    [
        ({"reference_values": "2011/877"}, 0.525 * 0.86, 0.9),
        ({"built": 1990, "fuel_class": "biogas", "voltage": 110, "heat_medium": "exhaust"}, 0.401 * 0.965, 0.62),
        ({"fuel_class": "wood", "reference_electric_efficiency": 37, "reference_thermal_efficiency": 86}, 0.37, 0.86),
    ],
)
def test_reference_values(unit, electric, thermal):
    """Tables 9 to 11 of Annex 54."""
    row = kpi(chp(30, 50, 100, export=0, **unit)(), "chp_primary_energy_saving")
    assert row["value"] == pytest.approx(100 * (1 - 100 / (30 / electric + 50 / thermal)))


def test_a_reference_value_that_is_not_included_is_asked_for():
    row = kpi(chp(30, 50, 100, export=0, voltage=10)(), "chp_primary_energy_saving")
    assert row["value"] is None
    assert "assets.chp.reference_electric_efficiency" in row["note"]


def test_the_micro_bonus_of_white_certificates_is_doubted_for_a_larger_unit():
    assert "this one is larger" in kpi(chp(30, 50, 100, export=0, rated_power=800)(), "white_certificates")["note"]
    assert "larger" not in kpi(CHP(), "white_certificates")["note"]
