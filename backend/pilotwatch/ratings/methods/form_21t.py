"""Italy's technical form 21T: what a small co- or trigeneration plant saves, for white certificates."""

import math

from pilotwatch.ratings.inputs import SMALLEST, amount, number, positive
from pilotwatch.ratings.method import Method, check_output, refuse
from pilotwatch.ratings.rating import Rating
from pilotwatch.site.fields import Section

_TOE_PER_MWH = 0.086
_GRID = {2005: 0.220, 2006: 0.210, 2007: 0.207, 2008: 0.204, 2009: 0.201}  # toe/MWh
_LATER_GRID = 0.187


class Inputs(Section):
    year: int = number("Year", "", 2005, 2100)
    fuel: float = positive("Fuel", "MWh")
    electricity: float = amount("Net electricity", "MWh")
    heat: float = amount("Useful heat", "MWh", hint="In the year, without what drives a chiller")
    cooling: float = amount("Cooling", "MWh", default=0)
    green_electricity: float = amount("Electricity with green certificates", "MWh", default=0)
    boiler_power: float = number("Power of the boiler replaced", "kW", 1, 1e6)
    reference_seer: float | None = number(
        "Reference SEER", "", 2.7, 3, default=None, hint="For cooling: 2.7 or 3.0, by the climate zone"
    )


@Method(
    id="form-21t",
    name="Form 21T: Italian white certificates",
    summary="The net primary energy saving of a small co- or trigeneration plant, in tonnes of oil equivalent.",
    source="IEA EBC Annex 54, section 4.3",
    departures=(
        "The report names the electricity with green certificates, and no printed equation uses it. Here it earns no "
        "saving in equation 119.",
    ),
    example={
        "year": 2012,
        "fuel": 500,
        "electricity": 150,
        "heat": 243,
        "cooling": 30,
        "boiler_power": 100,
        "reference_seer": 3,
    },
    example_note="A year of a trigeneration plant in a block of flats.",
)
def rate(rating: Rating, plant: Inputs) -> None:
    check_output("fuel", plant.electricity + plant.heat, plant.fuel)
    if plant.green_electricity > plant.electricity:
        raise refuse("green_electricity", "it can't be more than the net electricity")
    if plant.cooling and plant.reference_seer is None:
        raise refuse("reference_seer", "this is required for a plant that cools")
    if plant.electricity + plant.heat + plant.cooling < SMALLEST:
        raise refuse("electricity", "the plant gives no electricity, heat or cooling")
    if 1000 * plant.heat > 8784 * plant.boiler_power:
        raise refuse("heat", f"a boiler of {plant.boiler_power:g} kW can't give this in a year; energies are in MWh")

    if plant.cooling > plant.fuel:
        rating.doubt(
            "unit_slip", "The cooling is more than the fuel. Check that it is in MWh, and comes from this plant."
        )
    step = rating.step
    grid = step("grid_factor", "Primary energy of the grid", _GRID.get(plant.year, _LATER_GRID), "toe/MWh", "by year")
    boiler = 0.75 + 0.03 * math.log10(plant.boiler_power)
    step("boiler_efficiency", "Reference boiler's efficiency", 100 * boiler, "%", "0.75 + 0.03 log₁₀ P")
    heat = _TOE_PER_MWH * plant.heat / boiler
    cooling = grid * plant.cooling / plant.reference_seer if plant.reference_seer else 0
    electricity = grid * plant.electricity
    step("heat_primary_energy", "Separate heat", heat, "toe", "0.086 × heat / efficiency, eq. 116")
    step("cooling_primary_energy", "Separate cooling", cooling, "toe", "grid factor × cooling / SEER, eq. 118")
    step("electricity_primary_energy", "Separate electricity", electricity, "toe", "grid factor × electricity, eq. 120")
    separate = step("separate_primary_energy", "Separate production", heat + cooling + electricity, "toe", "eq. 122")
    own = step("fuel_primary_energy", "The plant's fuel", _TOE_PER_MWH * plant.fuel, "toe", "0.086 × fuel, eq. 123")

    index = 1 - own / separate
    eligible = electricity - grid * plant.green_electricity
    saving = (
        step("heat_saving", "Saving on heat", index * heat, "toe", "IRE × separate heat, eq. 115")
        + step("cooling_saving", "Saving on cooling", index * cooling, "toe", "IRE × separate cooling, eq. 117")
        + step(
            "electricity_saving", "Saving on electricity", index * eligible, "toe", "IRE × the part not green, eq. 119"
        )
    )
    rating.result("net_saving", "Net primary energy saving", saving, "toe", "heat + cooling + electricity, eq. 114")
    rating.result(
        "saving_index", "Energy saving index IRE", 100 * index, "%", "1 − fuel / separate production, eq. 121"
    )
    if index <= 0:
        rating.caution("no_saving", "The plant saves nothing against separate production, and so earns no certificate.")
