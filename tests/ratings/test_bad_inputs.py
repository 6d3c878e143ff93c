import json
import random
import re

import pytest

from pilotwatch.errors import InvalidInput
from pilotwatch.ratings.methods import METHODS
from tests.ratings.support import changed, refusal


def paths(value, path=""):
    """Of everything in an example, but only the first two entries of a list."""
    parts = value.items() if isinstance(value, dict) else enumerate(value[:2]) if isinstance(value, list) else ()
    for key, part in parts:
        yield f"{path}{key}", part
        yield from paths(part, f"{path}{key}.")


def numbers(method):
    return [path for path, value in paths(METHODS[method].example) if type(value) in (int, float)]


@pytest.mark.parametrize("method", METHODS)
def test_what_is_no_usable_number_is_refused_by_its_path(method):
    for path in numbers(method):
        for value in (float("nan"), float("inf"), -1e300, 10**400, "1", True, [1]):
            assert refusal(method, {path: value}).startswith(f"{path}: "), value


@pytest.mark.parametrize("method", METHODS)
def test_an_unknown_key_is_refused_at_every_level(method):
    for path in ["", *(f"{path}." for path, value in paths(METHODS[method].example) if isinstance(value, dict))]:
        message = refusal(method, {f"{path}colour": 1})
        assert message.startswith(path.rstrip("."))
        assert "unknown key 'colour'" in message


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS)
def test_extremes_give_valid_json_or_a_refusal_that_names_a_field(method):
    extremes, chance = (0, 5e-324, 1e-6, 0.001, 1, 2, 100, 1e9, -1), random.Random(1)
    single = [{path: value} for path in numbers(method) for value in (0, 5e-324, 1e9)]
    emptied = [{path: empty} for path, _ in paths(METHODS[method].example) for empty in (None, [], {})]
    mixed = [{path: chance.choice(extremes) for path in chance.sample(numbers(method), 3)} for _ in range(25)]
    for changes in single + emptied + mixed:
        try:
            json.dumps(
                METHODS[method].answer(METHODS[method].rate(changed(method, changes))), allow_nan=False, default=vars
            )
        except InvalidInput as error:
            assert re.match(r"\w+", str(error))[0] in METHODS[method].inputs.model_fields, changes


@pytest.mark.parametrize(
    ("method", "changes", "message"),
    [
        ("en-14825", {"heating": None, "cooling": None}, "heating: give the heating season"),
        ("en-14825", {"heating.design_load": 5200}, "heating.points.1.capacity: it should meet the load"),
        ("en-14825", {"heating.climate": "colder", "heating.operation_limit": -20}, "heating.points: they must reach"),
        ("en-14825", {"heating.points.1.temperature": -10}, "heating.points.1.temperature: an earlier row"),
        ("en-14825", {"heating.points.4.cop": 0.5}, "heating.points: the COP"),
        ("en-14825", {"medium": "water"}, "cooling.hours: these are required"),
        (
            "en-14825",
            {"heating.bivalent_temperature": -9},
            "heating.bivalent_temperature: at -9 °C the points give 4.33",
        ),
        ("form-21t", {"fuel": 5e5, "electricity": 1.5e5, "heat": 2.43e5}, "heat: a boiler of 100 kW can't"),
        ("hper", {"standby.electricity": 0.25}, "standby.electricity: this is more than the fuel"),
        ("mcs-carbon", {"rated_power": 0.5}, "electricity_out: a unit of 0.5 kW can't"),
        ("pas-67", {"standby.electricity_out": 1}, "standby.electricity_out: this is more"),
        ("en-50465", {"power": 5500}, "fuel: heat and electricity come to 5512.5"),
        ("en-50465", {"power": -1}, "power: must be at least 0"),
        ("blue-angel", {"part_load": None}, "part_load: this is required"),
        ("din-4709", {"shutdowns.0.thermal_efficiency": 0.552}, "shutdowns.0.thermal_efficiency: must be at least 2"),
        ("din-4709", {"shutdowns.1.hours": 23}, "shutdowns: of two shutdowns"),
        ("din-4709", {"shutdowns.0.fuel": 400}, "shutdowns.0: give either"),
        ("din-4709", {"shutdowns": [METHODS["din-4709"].example["shutdowns"][1]]}, "shutdowns.0.hours: the test is"),
        ("form-21t", {"reference_seer": None}, "reference_seer: this is required"),
        ("form-21t", {"green_electricity": 151}, "green_electricity: it can't"),
        ("hper", {"profiles.0.days.0": 3}, "profiles.0.days: they add up to 223"),
        ("hper", {"profiles.0.days.0": 20, "profiles.0.days.6": 3}, "profiles.0.days: this regime has no days above"),
        ("hper", {"regime": "mixed"}, "profiles.0.extended_heating: this is required"),
        ("hper", {"plant_size_ratio": 2}, "plant_size_ratio: it must lie within"),
        ("hper", {"package": "regular"}, "hot_water.cylinder_loss: a regular package"),
        ("japanese-house", {"system": "other"}, "coefficients: for another system"),
        (
            "japanese-house",
            {
                "system": "other",
                "trials": [{"electricity": n, "heat": 2 * n, "primary_energy": n} for n in (1, 2, 3, 4)],
            },
            "trials: electricity and heat must vary",
        ),
        ("mcs-carbon", {"fuel_type": "other"}, "fuel_co2: this is required"),
        ("uni-ts-11300-4", {"monthly_profile.hot_water_profile.0": 9}, "monthly_profile.hot_water_profile: it adds up"),
        (
            "uni-ts-11300-4",
            {"method": "fractional_contribution", "fractional_contribution.months.0.heat_share": 100},
            "fractional_contribution.months.0.heat_share: to supply this, the unit would have to run for 855 hours",
        ),
        ("vdi-4656", {"demand.repeats": None}, "demand.heat: 5 days are not a year"),
        ("vdi-4656", {"demand.heat": [1] * 40000}, "demand.heat: takes at most 35,136"),
        ("vdi-4656", {"candidates.1.lowest_fuel": None}, "candidates.1.lowest_heat: the lowest point needs"),
        ("virtual-cycle", {"annual_demand": 20}, "annual_demand: it is under a thousandth"),
        ("virtual-cycle", {"annual_demand": 50000}, "annual_demand: it must be below"),
        ("virtual-cycle", {"rated_heat": 40}, "rated_heat: the unit never runs"),
    ],
)
def test_inputs_that_contradict_each_other_are_refused(method, changes, message):
    assert refusal(method, changes).startswith(message)
