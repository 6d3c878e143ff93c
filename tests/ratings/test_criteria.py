"""The methods that pass or fail. Limits are those of the Annex 54 report; the figures are worked by hand."""

import pytest

from tests.ratings.support import Rated


@pytest.mark.parametrize(
    ("method", "changes", "missed"),
    [
        ("en-50465", {"fuel": 0.7, "heat": 0.35, "power": 0.21}, []),  # 80 % exactly
        ("en-50465", {"heat": 10.49}, ["overall_efficiency"]),
        ("en-50465", {"fuel": 70.1, "heat": 60}, ["heat_input"]),
        ("en-50465", {"condensing": False}, ["test_temperatures"]),
        ("en-50465", {"highest_temperature": 105, "heating_pressure": 6, "hot_water_pressure": 10}, []),
        ("en-50465", {"highest_temperature": 106, "gas_fired": False}, ["gas_fired", "highest_temperature"]),
        ("en-50465", {"heating_pressure": 6.1, "uncertainty": 2.1}, ["heating_pressure", "uncertainty"]),
        ("en-50465", {"hot_water_pressure": 10.1}, ["hot_water_pressure"]),
        ("blue-angel", {"nitrogen_oxides": 250, "carbon_monoxide": 300}, []),
        ("blue-angel", {"nitrogen_oxides": 251, "carbon_monoxide": 301}, ["nitrogen_oxides", "carbon_monoxide"]),
        ("blue-angel", {"oxygen": 13}, []),  # × 16/8: 250 and 300
        ("blue-angel", {"oxygen": 13, "prime_mover": "stirling"}, ["nitrogen_oxides", "carbon_monoxide"]),
        ("blue-angel", {"full_load.heat": 29.4}, ["full_load_total_efficiency"]),  # 88.8 %
        ("blue-angel", {"control": "adjustable"}, ["part_load_total_efficiency"]),  # 88.2 % is enough only at 87
        ("blue-angel", {"part_load.heat": 16.1}, ["part_load_total_efficiency"]),  # 86.8 %
        ("blue-angel", {"part_load.fuel": 28, "part_load.heat": 18}, ["efficiency_drop"]),  # 30 − 26.8
        ("blue-angel", {"part_load": {"fuel": 20, "power": 5.6, "heat": 12}}, ["part_load_share"]),
        ("blue-angel", {"full_load.fuel": 54, "full_load.heat": 34}, []),  # 27.8 % against 27.27
        (
            "blue-angel",
            {"control": "fixed", "part_load": None, "full_load.fuel": 54, "full_load.heat": 34},
            ["full_load_electric_efficiency"],  # against 28.27
        ),
        (
            "blue-angel",
            {"control": "fixed", "part_load": None, "full_load": {"fuel": 90, "power": 31, "heat": 50}},
            ["power"],
        ),
        ("pas-67", {"tests.0.losses": 30}, []),  # 4 kWh too much of 200
        ("pas-67", {"tests.0.losses": 30.1}, ["discrepancy_100"]),
        ("pas-67", {"tests.1.load": 40, "standby": None}, ["test_30", "standby_test"]),
        ("pas-67", {"tests.1.heat": 47, "load_tolerance": 1}, ["load_deviation_30"]),  # 31.3 %
        ("pas-67", {"rated_heat": 71}, ["rated_heat"]),
        ("mcs-carbon", {"fuel": 46.8}, []),  # 1.127 kg against 0.9 × 1.260
        ("mcs-carbon", {"fuel": 46.9}, ["carbon"]),
        ("mcs-carbon", {"fuel": 46.9, "boiler_carbon": 1.4}, []),
        ("mcs-carbon", {"rated_heat": 45, "rated_power": 50}, ["rated_heat", "rated_power"]),
    ],
)
def test_each_criterion_fails_just_past_its_limit(method, changes, missed):
    rated = Rated(method, changes)
    assert (rated.missed, rated.rating.passed) == (missed, not missed)


def test_en_50465():
    Rated("en-50465").gives(electric_efficiency=27.5, thermal_efficiency=62.5, overall_efficiency=90)


def test_blue_angel():
    """ln 15 = 2.70805 and ln 7.5 = 2.01490."""
    Rated("blue-angel").gives(full_load_electric_limit=27.2701, part_load_electric_limit=25.5373)
    Rated("blue-angel", {"control": "adjustable"}).gives(full_load_electric_limit=28.2701)


def test_pas_67():
    """At 30 %: 62 + 0.5 in, and 45 + 6.5 + 10 − 0.3 out."""
    Rated("pas-67").gives(discrepancy_100=1, discrepancy_30=130 / 62, standby_loss=0.75)


def test_mcs_carbon_credits_what_is_generated():
    """40 × 0.194 − (15 − 0.5 − 0.5) × 0.568. With 0.2 kWh generated: 7.76 + 0.8 × 0.422. More water earns nothing."""
    Rated("mcs-carbon").gives(carbon=-0.192, boiler_carbon=5.845 / 0.9 * 0.194)
    Rated("mcs-carbon", {"electricity_out": 0.2}).gives(carbon=8.0976)
    Rated("mcs-carbon", {"hot_water_delivered": 9, "fuel_type": "lpg"}).gives(carbon=1.124, boiler_carbon=2.34)
