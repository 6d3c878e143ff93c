"""Japan's estimate of the primary energy that a detached house with a micro-CHP uses."""

from typing import Literal

import numpy as np

from pilotwatch.ratings.inputs import amount, number, part, positive, several
from pilotwatch.ratings.method import Method, refuse
from pilotwatch.ratings.rating import Rating
from pilotwatch.site.fields import Section

_TABLE_12 = {"fuel_cell": (0.836, 1.048, -1.003), "engine": (0.9499, 1.1158, 1.4838)}
_LARGEST_HOUSE = 1000  # GJ a year


class Coefficients(Section):
    c1: float = number("C₁", "GJ/GJ", -100, 100)
    c2: float = number("C₂", "GJ/GJ", -100, 100)
    c3: float = number("C₃", "GJ")


class Trial(Section):
    electricity: float = amount("Electricity", "GJ")
    heat: float = amount("Heating and hot water", "GJ")
    primary_energy: float = positive("Primary energy", "GJ")


class Inputs(Section):
    system: Literal["fuel_cell", "engine", "other"] = part("System", hint="The report's two are units of 1 kW")
    electricity: float = amount("Electricity a year", "GJ", hint="Heating, cooling, ventilation and lighting")
    space_heating: float = amount("Hot water for room heating, a year", "GJ")
    hot_water: float = amount("Domestic hot water, a year", "GJ")
    standard_primary_energy: float = amount("The region's standard primary energy", "GJ", hint="Without appliances")
    appliance_share: float = number("Appliances' share of all electricity, R", "%", 0, 100)
    coefficients: Coefficients | None = part("Coefficients of another system", default=None)
    trials: list[Trial] | None = several(
        "Trials of another system", 4, 200, default=None, hint="To fit its coefficients. Each is scaled to a year."
    )


@Method(
    id="japanese-house",
    name="Japanese method for detached houses",
    summary="A year's primary energy of a house with a micro-CHP, from its demands and three empirical coefficients.",
    source="IEA EBC Annex 54, section 4.4",
    example={
        "system": "fuel_cell",
        "electricity": 30,
        "space_heating": 10,
        "hot_water": 15,
        "standard_primary_energy": 45,
        "appliance_share": 40,
    },
    example_note="The fuel cell of table 12, in a made-up house and region.",
)
def rate(rating: Rating, house: Inputs) -> None:
    (c1, c2, c3), origin = _coefficients(rating, house)
    rating.step("c1", "C₁", c1, "GJ/GJ", origin)
    rating.step("c2", "C₂", c2, "GJ/GJ", origin)
    rating.step("c3", "C₃", c3, "GJ", origin)
    whole = c1 * house.electricity + c2 * (house.space_heating + house.hot_water) + c3
    if whole <= 0:
        raise refuse("electricity", "the demands are too small for these coefficients, which give no primary energy")
    rating.step(
        "unadjusted", "Primary energy before the adjustment", whole, "GJ", "C₁ electricity + C₂ heat + C₃, eq. 127"
    )
    adjustment = (whole - house.standard_primary_energy) * house.appliance_share / 100
    rating.step("adjustment", "Adjustment for appliances", adjustment, "GJ", "(unadjusted − standard) × R, eq. 129")
    rating.result(
        "primary_energy", "Primary energy a year", whole - adjustment, "GJ", "unadjusted − adjustment, eq. 128"
    )
    demands = house.electricity + house.space_heating + house.hot_water
    if demands > _LARGEST_HOUSE:
        rating.doubt("unit_slip", "These demands are far above one house's. Give them in GJ, of which one is 278 kWh.")
    if whole < demands:
        rating.doubt(
            "below_demands",
            f"Before the adjustment, the primary energy is less than the demands, {demands:,.4g} GJ. The "
            "coefficients may expect the electricity as primary energy; the report doesn't say.",
        )
    if adjustment < 0:
        rating.info(
            "below_standard", "The house is below the region's standard, so equation 129 adds to its primary energy."
        )
    rating.note_fraction("The appliances' share", house.appliance_share)


def _coefficients(rating: Rating, house: Inputs) -> tuple[tuple[float, ...], str]:
    given = [name for name in ("coefficients", "trials") if getattr(house, name)]
    if house.system != "other":
        if given:
            raise refuse(given[0], "these apply only if the system is 'other'")
        return _TABLE_12[house.system], "table 12"
    if len(given) != 1:
        raise refuse("coefficients", "for another system, give either its coefficients or its trials")
    if own := house.coefficients:
        return (own.c1, own.c2, own.c3), "as given"
    return _fit(rating, house.trials or []), "least squares over the trials"


def _fit(rating: Rating, trials: list[Trial]) -> tuple[float, ...]:
    demands = np.array([(trial.electricity, trial.heat, 1.0) for trial in trials])
    measured = np.array([trial.primary_energy for trial in trials])
    fitted, _, rank, _ = np.linalg.lstsq(demands, measured, rcond=1e-9)
    if rank < 3:
        raise refuse(
            "trials", "electricity and heat must vary independently, or their coefficients can't be told apart"
        )
    columns = {"trial": ("Trial", ""), "measured": ("Measured", "GJ"), "fitted": ("Fitted", "GJ")}
    rows = zip(range(1, len(trials) + 1), measured, demands @ fitted, strict=True)
    rating.table("fit", "Primary energy of the trials", columns, rows)
    return tuple(fitted)
