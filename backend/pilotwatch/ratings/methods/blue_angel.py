"""The Blue Angel's criteria for small gas-fired CHP modules, RAL-UZ 108 of June 2011."""

import math
from typing import Literal

from pilotwatch.ratings.inputs import amount, number, part, positive
from pilotwatch.ratings.method import Method, check_output, refuse
from pilotwatch.ratings.rating import Rating
from pilotwatch.site.fields import Section

_AIR_OXYGEN = 21  # %
_REFERENCE_OXYGEN = {"engine": 5, "stirling": 0}
_TEST_TEMPERATURES = {"engine": "75/55", "stirling": "50/40"}


class Point(Section):
    fuel: float = positive("Fuel", "kW", hint="On the lower heating value")
    power: float = positive("Electric power", "kW")
    heat: float = amount("Heat output", "kW")


class Inputs(Section):
    prime_mover: Literal["engine", "stirling"] = part("Prime mover")
    control: Literal["fixed", "adjustable", "modulating"] = part(
        "Electric power", hint="Adjustable: set once, to one of several levels"
    )
    nitrogen_oxides: float = amount("NO and NO₂", "mg/Nm³")
    carbon_monoxide: float = amount("CO", "mg/Nm³")
    oxygen: float | None = number(
        "O₂ in the measured exhaust", "%", 0, 20, default=None, hint="Empty: already at 5 % (engine) or 0 % (Stirling)"
    )
    full_load: Point = part("Full load")
    part_load: Point | None = part(
        "Lowest load", default=None, hint="Not for a fixed unit. One that modulates below 50 % is measured at 50 %."
    )


@Method(
    id="blue-angel",
    name="Blue Angel: small gas CHP modules",
    summary="Checks a module's size, emissions and efficiencies against RAL-UZ 108 of 2011.",
    source="IEA EBC Annex 54, section 2.7",
    departures=(
        "In equations 48 and 49, P is read as the power of the point in question, in kW. A fixed unit follows 48.",
        "The 3 % that the electric efficiency may lose at part load are read as percentage points. They also "
        "apply to a unit whose lowest load is above 50 %.",
        "A Stirling engine counts among the other units, whose emissions refer to 0 % O₂.",
    ),
    example={
        "prime_mover": "engine",
        "control": "modulating",
        "nitrogen_oxides": 125,
        "carbon_monoxide": 150,
        "full_load": {"fuel": 50, "power": 15, "heat": 31},
        "part_load": {"fuel": 27.2, "power": 7.5, "heat": 16.5},
    },
    example_note="A modulating engine unit of 15 kW.",
)
def rate(rating: Rating, unit: Inputs) -> None:
    full, low, modulates = unit.full_load, unit.part_load, unit.control == "modulating"
    if (low is None) != (unit.control == "fixed"):
        raise refuse("part_load", "a fixed unit has none" if low else f"this is required if the unit is {unit.control}")
    if low and low.power >= full.power:
        raise refuse("part_load.power", "it must be below the power at full load")

    rating.at_most("power", "Electric power", full.power, "kW", 30)
    reference = _REFERENCE_OXYGEN[unit.prime_mover]
    dilution = (_AIR_OXYGEN - reference) / (_AIR_OXYGEN - (reference if unit.oxygen is None else unit.oxygen))
    rating.step(
        "oxygen_factor", f"Factor to {reference} % O₂", dilution, "", f"(21 − {reference}) / (21 − measured O₂)"
    )
    rating.at_most("nitrogen_oxides", "NO and NO₂", unit.nitrogen_oxides * dilution, "mg/Nm³", 250)
    rating.at_most("carbon_monoxide", "CO", unit.carbon_monoxide * dilution, "mg/Nm³", 300)

    at_full = _efficiencies(rating, "full_load", full, modulates, least_total=89)
    if low:
        at_low = _efficiencies(rating, "part_load", low, modulates, least_total=87 if modulates else 89)
        if modulates:
            rating.at_least("part_load_share", "Part load measured at", round(100 * low.power / full.power), "%", 50)
            rating.at_most("efficiency_drop", "Electric efficiency lost at part load", at_full - at_low, "pp", 3)
    temperatures = _TEST_TEMPERATURES[unit.prime_mover]
    rating.info("test_temperatures", f"The efficiencies must be those at a supply and return of {temperatures} °C.")


def _efficiencies(rating: Rating, key: str, point: Point, modulates: bool, least_total: float) -> float:
    """Checks one point, and gives its electric efficiency."""
    check_output(f"{key}.fuel", point.power + point.heat, point.fuel)
    where, (offset, equation) = key.replace("_", " "), (20.5, 49) if modulates else (21.5, 48)
    total, electric = 100 * (point.power + point.heat) / point.fuel, 100 * point.power / point.fuel
    least_electric, formula = 2.5 * math.log(point.power) + offset, f"2.5 ln P + {offset}, eq. {equation}"
    rating.step(f"{key}_electric_limit", f"Least electric efficiency, {where}", least_electric, "%", formula)
    for kind, value, least, quotient in (
        ("total", total, least_total, "(P + Q) / F"),
        ("electric", electric, least_electric, "P / F"),
    ):
        name = f"{kind.capitalize()} efficiency, {where}"
        rating.result(f"{key}_{kind}_efficiency", name, value, "%", quotient)
        rating.at_least(f"{key}_{kind}_efficiency", name, value, "%", least)
    return electric
