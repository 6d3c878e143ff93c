"""Italy's draft standard for small CHP units: a year's performance from a nominal test and tested day types."""

from typing import Literal

from pilotwatch.ratings.inputs import amount, flag, number, part, positive
from pilotwatch.ratings.method import Method, check_output, refuse
from pilotwatch.ratings.rating import Rating
from pilotwatch.ratings.separate_production import SeparateProduction
from pilotwatch.site.fields import Section

# Tables 1 and 2. Days a year: winter, intermediate, summer, and how many of the summer days have a cooling load.
_DAYS = {
    "A": (21, 84, 260, 130),
    "B": (30, 91, 244, 120),
    "C": (43, 93, 229, 110),
    "D": (64, 102, 199, 100),
    "E": (91, 91, 184, 90),
    "F": (140, 110, 115, 40),
}
_GENERATOR = 0.92


class Measured(Section):
    fuel: float = positive("Fuel", "kWh")
    electricity: float = amount("Net electricity", "kWh")
    heat: float = amount("Heat", "kWh")


class CoolingDay(Measured):
    cooling: float = amount("Cooling", "kWh")


class Inputs(Section):
    climate_zone: Literal["A", "B", "C", "D", "E", "F"] = part("Italian climate zone")
    nominal_weight: float = number(
        "Coefficient K", "", 0, 1, default=0, hint="0: no other heat generator. 1: others supply most of the heat"
    )
    mechanical: bool = flag("The electricity below is shaft energy", default=False, hint="It then counts at 92 %")
    nominal: Measured = part("Test at nominal conditions, 60 minutes")
    winter: Measured = part("Winter day")
    intermediate: Measured = part("Intermediate day")
    summer: Measured = part("Summer day")
    summer_cooling: CoolingDay | None = part("Summer day with cooling", default=None, hint="For trigeneration")
    reference: SeparateProduction = part("Separate production")


@Method(
    id="italian-ex-ante",
    name="Italian ex-ante test of small CHP",
    summary="A year's efficiencies and primary energy saving, from tested day types and the climate zone.",
    source="IEA EBC Annex 54, section 2.1",
    departures=(
        "The report gives no formula for K. Here it weights the nominal efficiencies, and 1 − K those of the cycles.",
    ),
    example={
        "climate_zone": "E",
        "nominal": {"fuel": 20, "electricity": 5.6, "heat": 12.6},
        "winter": {"fuel": 400, "electricity": 108, "heat": 248},
        "intermediate": {"fuel": 200, "electricity": 50, "heat": 120},
        "summer": {"fuel": 50, "electricity": 11, "heat": 27},
        "reference": {"electric_efficiency": 39.6, "thermal_efficiency": 90},
    },
    example_note="An engine unit of 5.6 kW as the only heat generator, in zone E.",
)
def rate(rating: Rating, unit: Inputs) -> None:
    winter, intermediate, summer, cooled = _DAYS[unit.climate_zone]
    year = {"winter": (winter, unit.winter), "intermediate": (intermediate, unit.intermediate)}
    year["summer"] = (summer - cooled if unit.summer_cooling else summer, unit.summer)
    if unit.summer_cooling:
        year["summer_cooling"] = (cooled, unit.summer_cooling)
    check_output("nominal.fuel", unit.nominal.electricity + unit.nominal.heat, unit.nominal.fuel)
    for name, (_, day) in year.items():
        check_output(f"{name}.fuel", day.electricity + day.heat, day.fuel)

    generator = _GENERATOR if unit.mechanical else 1
    rows = [
        (name, days, days * day.fuel, days * day.electricity * generator, days * day.heat)
        for name, (days, day) in year.items()
    ]
    energies = {"fuel": ("Fuel", "kWh"), "electricity": ("Electricity", "kWh"), "heat": ("Heat", "kWh")}
    rating.table(
        "day_types", "The year, by day type", {"day_type": ("Day", ""), "days": ("Days", "d")} | energies, rows
    )
    _, days, fuels, electricities, heats = zip(*rows, strict=True)
    rating.step("days", "Days in the year", sum(days), "d", "tables 1 and 2")
    fuel = rating.step("fuel", "Fuel over the test cycles", sum(fuels), "kWh", "Σ days × fuel")
    electricity = rating.step("electricity", "Electricity", sum(electricities), "kWh", "Σ days × electricity")
    heat = rating.step("heat", "Heat", sum(heats), "kWh", "Σ days × heat")
    if unit.summer_cooling:
        rating.step("cooling", "Cooling", cooled * unit.summer_cooling.cooling, "kWh", "days × cooling")
        rating.caution(
            "cooling_not_credited", "Equation 4 has no term for cooling, so the saving gives no credit for it."
        )
    if unit.nominal.electricity * generator >= 50:
        rating.caution(
            "out_of_scope", "The method covers units below 50 kW of electric power. This one gives more in 60 minutes."
        )
    if any(day.electricity > 24 * 1.1 * unit.nominal.electricity for _, day in year.values()):
        rating.doubt(
            "day_too_long", "A test day's electricity takes more than 24 h at nominal power. Check the tests' lengths."
        )
    if sum(days) != 365:
        rating.info(
            "not_365_days", f"The days of zone {unit.climate_zone} come to {sum(days)}, as the report prints them."
        )

    def annual(kind: str, in_nominal_test: float, in_cycles: float, equation: int) -> float:
        nominal, cycles = 100 * in_nominal_test / unit.nominal.fuel, 100 * in_cycles / fuel
        rating.step(f"nominal_{kind}_efficiency", f"Nominal {kind} efficiency", nominal, "%", f"eq. {equation}")
        rating.step(f"cycle_{kind}_efficiency", f"Test cycles' {kind} efficiency", cycles, "%", "output / fuel")
        weighted = unit.nominal_weight * nominal + (1 - unit.nominal_weight) * cycles
        return rating.result(
            f"{kind}_efficiency", f"Annual {kind} efficiency", weighted, "%", "K nominal + (1 − K) cycles"
        )

    electric = annual("electric", unit.nominal.electricity * generator, electricity, 1)
    thermal = annual("thermal", unit.nominal.heat, heat, 2)
    if electric < 0.01:
        raise refuse(
            "winter.electricity" if unit.nominal_weight < 1 else "nominal.electricity", "the unit generates none"
        )
    rating.result("heat_rate", "Annual heat rate", 100 / electric, "kWh/kWh", "fuel / electricity, eq. 3")
    unit.reference.add_saving(rating, electric, thermal)
