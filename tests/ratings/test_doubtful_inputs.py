"""Inputs in the wrong unit, or outside a method's scope, give a figure that looks right. Each must get a note."""

import pytest

from pilotwatch.ratings.methods import METHODS
from tests.ratings.support import Rated

UNI = METHODS["uni-ts-11300-4"].example
PROFILE = METHODS["hper"].example["profiles"][0]
FRACTIONAL = {"method": "fractional_contribution"}
ENERGIES = {"hours": 24, "fuel": 400, "electricity": 120}
TEN_TIMES = {"fuel": 240, "electricity": 56, "heat": 126}


def sizes(*ratios):
    return {"plant_size_ratio": 1.2, "profiles": [PROFILE | {"plant_size_ratio": ratio} for ratio in ratios]}


@pytest.mark.parametrize(
    ("method", "sound", "doubtful", "note"),
    [
        # Table 3 draws 7.225 h × 30 kW = 216.75 kWh in a day, and 0.3 × 30 kW more in the hour after.
        ("din-4709", {"shutdowns": [ENERGIES | {"heat": 227}]}, {"shutdowns.0.heat": 228}, "table 3 draws 216.8"),
        (
            "din-4709",
            {"shutdowns.1": ENERGIES | {"hours": 25, "heat": 236}},
            {"shutdowns.1.heat": 214},
            "table 3 draws 225.8",
        ),
        ("din-4709", {}, {"shutdowns.1.thermal_efficiency": 60}, "differ by 4.8 points"),
        ("din-4709", {}, {"rated_heat": 85}, "up to 70 kW"),
        ("en-14825", {}, {"cooling.standby_power": 0.005}, "in W"),
        ("en-14825", {"heating.points.4.degradation": 0.25}, {"heating.points.4.degradation": 0.98}, "usual for water"),
        (
            "en-14825",
            {"medium": "water", "cooling": None, "heating.points.4.degradation": 0.9},
            {"heating.points.4.degradation": 0.25},
            "usual for air",
        ),
        ("en-14825", {}, {"heating.points.2.temperature": 3}, "No heating point is declared at 2 °C"),
        ("en-14825", {}, {"cooling.points.2.temperature": 24}, "No cooling point is declared at 25 °C"),
        ("form-21t", {}, {"cooling": 30000}, "more than the fuel"),
        ("hper", {}, {"profiles.0.extended_heating": 1.05}, "table 18 has 1"),
        ("hper", sizes(1, 1.5), sizes(0.5, 4), "profile at PSR 1 and 1.5"),
        ("hper", {"profiles.0.days.0": 24, "profiles.0.days.1": 49}, {"profiles": [PROFILE]}, "the example's"),
        ("italian-ex-ante", {}, {"nominal": TEN_TIMES}, "below 50 kW"),
        ("italian-ex-ante", {}, {"winter.electricity": 150}, "more than 24 h"),
        ("italian-ex-ante", {}, {"reference": {"electric_efficiency": 90, "thermal_efficiency": 40}}, "swapped"),
        ("japanese-house", {}, {"appliance_share": 0.4}, "in percent"),
        ("japanese-house", {}, {"electricity": 8300}, "in GJ"),
        ("japanese-house", {"system": "engine"}, {"system": "fuel_cell"}, "less than the demands"),
        ("japanese-house", {}, {"standard_primary_energy": 60}, "adds to"),
        ("pas-67", {}, {"rated_heat": 10}, "mean output is 6.25 kW"),
        ("uni-ts-11300-4", {}, {"performance": UNI["performance"][:1]}, "Only the rated point"),
        ("uni-ts-11300-4", {}, {"monthly_profile.temperature_profile": [0, 1] * 12}, "average 0.5"),
        (
            "uni-ts-11300-4",
            {"monthly_profile.hot_water_profile": [4] * 20 + [5] * 4, "monthly_profile.temperature_profile": [0] * 24},
            {"monthly_profile.hot_water_profile": UNI["monthly_profile"]["hot_water_profile"]},
            "the example's",
        ),
        (
            "uni-ts-11300-4",
            {"monthly_profile.hot_water_profile": [4] * 20 + [5] * 4, "monthly_profile.temperature_profile": [0] * 24},
            {"monthly_profile.temperature_profile": UNI["monthly_profile"]["temperature_profile"]},
            "the example's",
        ),
        (
            "uni-ts-11300-4",
            FRACTIONAL | {"fractional_contribution.months.0.heat_share": 70},
            {"fractional_contribution.months.0.heat_share": 80},
            "the example's",
        ),
        (
            "uni-ts-11300-4",
            FRACTIONAL,
            {"fractional_contribution.months": [{"heat_share": 0.8}] * 12},
            "in percent",
        ),
        ("uni-ts-11300-4", FRACTIONAL, {"fractional_contribution.months.6.absorption_share": 0.5}, "in percent"),
        ("vdi-4656", {"demand.heat.0": 1}, {"demand": METHODS["vdi-4656"].example["demand"]}, "the example's"),
        ("vdi-4656", {"discount_rate": 0.5}, {"discount_rate": 0.03}, "in percent"),
        ("vdi-4656", {}, {"candidates.0.store_capacity": 500}, "not litres"),
        ("vdi-4656", {"candidates.1.fuel": 70}, {"candidates.1.fuel": 71}, "up to 70 kW"),
    ],
)
def test_only_the_doubtful_inputs_get_the_note(method, sound, doubtful, note):
    assert note not in Rated(method, sound).notes
    assert note in Rated(method, sound | doubtful).notes
