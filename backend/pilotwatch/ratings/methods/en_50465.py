"""prEN 50465:2011: whether a gas CHP appliance is in the standard's scope, and efficient enough."""

from typing import Literal

from pilotwatch.ratings.inputs import amount, flag, number, part, positive
from pilotwatch.ratings.method import Method, check_output
from pilotwatch.ratings.rating import Rating
from pilotwatch.site.fields import Section


class Inputs(Section):
    fuel: float = positive("Nominal heat input", "kW", hint="On the lower heating value")
    heat: float = amount("Heat output", "kW")
    power: float = amount("Net AC output", "kW")
    gas_fired: bool = flag("It burns gas", default=True)
    condensing: bool = flag("It is a condensing appliance")
    test_temperatures: Literal["50/30", "80/60"] = part("Supply and return in the test, °C")
    highest_temperature: float = number("Highest water temperature", "°C", 0, 400, hint="In normal operation")
    heating_pressure: float = positive("Highest pressure, heating circuit", "bar")
    hot_water_pressure: float | None = positive("Highest pressure, hot water circuit", "bar", default=None)
    uncertainty: float | None = number("Uncertainty of the efficiency, ±", "%", 0, 100, default=None)


@Method(
    id="en-50465",
    name="prEN 50465: gas CHP appliances",
    summary="Checks an appliance against the standard's scope and its least overall efficiency, 80 %.",
    source="IEA EBC Annex 54, section 2.4",
    example={
        "fuel": 20,
        "heat": 12.5,
        "power": 5.5,
        "condensing": True,
        "test_temperatures": "50/30",
        "highest_temperature": 85,
        "heating_pressure": 3,
        "uncertainty": 1.5,
    },
    example_note="A condensing engine unit of 5.5 kW.",
)
def rate(rating: Rating, unit: Inputs) -> None:
    check_output("fuel", unit.heat + unit.power, unit.fuel)
    electric = rating.step("electric_efficiency", "Electric efficiency", 100 * unit.power / unit.fuel, "%", "P / F")
    thermal = rating.step("thermal_efficiency", "Thermal efficiency", 100 * unit.heat / unit.fuel, "%", "Q / F")
    overall = rating.result("overall_efficiency", "Overall efficiency", electric + thermal, "%", "(P + Q) / F")

    rating.at_least("overall_efficiency", "Overall efficiency", overall, "%", 80)
    due, used = "50/30" if unit.condensing else "80/60", unit.test_temperatures
    rating.check("test_temperatures", "Supply and return in the test", used, "°C", f"{due} °C", used == due)
    rating.check("gas_fired", "Fuel", "gas" if unit.gas_fired else "not gas", "", "gas", unit.gas_fired)
    rating.at_most("heat_input", "Nominal heat input", unit.fuel, "kW", 70)
    rating.at_most("highest_temperature", "Highest water temperature", unit.highest_temperature, "°C", 105)
    rating.at_most("heating_pressure", "Pressure in the heating circuit", unit.heating_pressure, "bar", 6)
    if unit.hot_water_pressure is not None:
        rating.at_most("hot_water_pressure", "Pressure in the hot water circuit", unit.hot_water_pressure, "bar", 10)
    if unit.uncertainty is None:
        rating.caution("no_uncertainty", "The uncertainty of the efficiency was not given. It must be within ±2 %.")
    else:
        rating.at_most("uncertainty", "Uncertainty of the efficiency", unit.uncertainty, "%", 2)
