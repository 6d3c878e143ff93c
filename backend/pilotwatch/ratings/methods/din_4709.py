"""DIN 4709: a micro-CHP's standard efficiency over a 24-hour load profile that ends with a full store."""

import numpy as np

from pilotwatch.ratings.inputs import amount, efficiency, number, part, positive, several
from pilotwatch.ratings.method import Method, check_output, refuse
from pilotwatch.ratings.rating import Rating
from pilotwatch.site.fields import Section

# Table 3: the hour at which each phase ends, and its load in % of the rated heat output.
_PHASE_ENDS = (3.75, 4.25, 5, 10.25, 11.25, 16, 16.75, 17.5, 18.5, 19.25, 20, 24)
_PHASE_LOADS = (30, 63, 0, 30, 100, 30, 0, 30, 0, 48, 0, 30)
_DAY, _GRACE = 24, 0.5  # h
_ALIKE = 2  # points of efficiency; in table 5 the shutdowns are 0.4 apart


class Shutdown(Section):
    hours: float = number("Time from the start", "h", 1, 96)
    fuel: float | None = positive("Fuel", "kWh", default=None)
    heat: float | None = amount("Heat", "kWh", default=None)
    electricity: float | None = amount("Net electricity", "kWh", default=None)
    thermal_efficiency: float | None = efficiency("Thermal efficiency", default=None)
    electric_efficiency: float | None = efficiency("Electric efficiency", default=None)


class PrimaryEnergy(Section):
    electricity: float = number("Electricity", "kWh/kWh", 0.01, 10)
    fuel: float = number("Fuel", "kWh/kWh", 0.01, 10)


class Inputs(Section):
    rated_heat: float | None = positive(
        "Rated heat output", "kW", default=None, hint="To list the test's phases, and check the heat drawn"
    )
    shutdowns: list[Shutdown] = several(
        "Shutdowns with a full store",
        1,
        2,
        hint="One within half an hour after 24, 48 or 72 h, or one on each side of 24 h. For each, give the three "
        "energies since the start or the two efficiencies, on the lower heating value.",
    )
    primary_energy_factors: PrimaryEnergy | None = part("Primary energy factors", default=None, hint="For equation 46")


@Method(
    id="din-4709",
    name="DIN 4709: standard efficiency of a micro-CHP",
    summary="Efficiencies over the standard 24-hour load profile, interpolated between two shutdowns if need be.",
    source="IEA EBC Annex 54, section 2.5",
    departures=(
        "The overall efficiency is the plain sum, as in tables 5 and 6. Equation 46 is a result of its own.",
        "This is the heating test. The hot water efficiency is left out, since the report doesn't give its profile.",
    ),
    example={
        "rated_heat": 30,
        "shutdowns": [
            {"hours": 21.7, "thermal_efficiency": 55.2, "electric_efficiency": 30.5},
            {"hours": 25.4, "thermal_efficiency": 55.6, "electric_efficiency": 30.4},
        ],
    },
    example_origin="report",
    example_note="Unit 1 in tables 4 and 5. From unrounded data, table 6 gives 55.5, 30.4 and 85.9 %.",
)
def rate(rating: Rating, test: Inputs) -> None:
    rows = sorted((end.hours, *_efficiencies(f"shutdowns.{row}", end)) for row, end in enumerate(test.shutdowns))
    conclusive = [row for row in rows if any(0 <= row[0] - days * _DAY <= _GRACE for days in (1, 2, 3))]
    hours, thermals, electrics = np.array(conclusive[:1] or rows).T
    if conclusive:
        if len(rows) == 2:
            rating.info(
                "one_shutdown", f"The shutdown at {hours[0]:g} h ends the test by the standard, so only it counts."
            )
    elif len(rows) == 1:
        reason = "the test is inconclusive unless it ends within half an hour after 24, 48 or 72 h"
        raise refuse("shutdowns.0.hours", f"{reason}; or give a shutdown on each side of 24 h")
    else:
        if not hours[0] < _DAY < hours[1]:
            raise refuse("shutdowns", "of two shutdowns, one must lie on each side of 24 h")
        weight = (_DAY - hours[0]) / (hours[1] - hours[0])
        rating.step("weight", "Weight of the later shutdown", weight, "", "(24 h − t₁) / (t₂ − t₁)")
        rating.caution(
            "interpolated", "The interpolation to 24 h is the report's alternative. The standard repeats the test."
        )
        if (gap := max(np.ptp(thermals), np.ptp(electrics))) > _ALIKE:
            rating.doubt(
                "shutdowns_differ",
                f"The two shutdowns' efficiencies differ by {gap:.3g} points. The report interpolates only between "
                "two that almost agree.",
            )
    columns = {
        "hours": ("Time from the start", "h"),
        "thermal_efficiency": ("Thermal efficiency", "%"),
        "electric_efficiency": ("Electric efficiency", "%"),
        "overall_efficiency": ("Overall efficiency", "%"),
    }
    rating.table("shutdowns", "Up to each shutdown", columns, ((*row, row[1] + row[2]) for row in rows))

    thermal, electric = float(np.interp(_DAY, hours, thermals)), float(np.interp(_DAY, hours, electrics))
    rating.result("thermal_efficiency", "Thermal efficiency", thermal, "%", "heat / fuel, eq. 44")
    rating.result("electric_efficiency", "Electric efficiency", electric, "%", "electricity / fuel, eq. 45")
    rating.result("overall_efficiency", "Overall efficiency", thermal + electric, "%", "ηth + ηel, as in table 6")
    if factors := test.primary_energy_factors:
        weighted, formula = thermal + electric * factors.electricity / factors.fuel, "ηth + ηel PEFel / PEFfuel, eq. 46"
        rating.result("weighted_efficiency", "Overall, weighted by primary energy", weighted, "%", formula)
    if test.rated_heat:
        _add_phases(rating, test.rated_heat, test.shutdowns)


def _efficiencies(path: str, end: Shutdown) -> tuple[float, float]:
    """Thermal and electric, in %."""
    match end.fuel, end.heat, end.electricity, end.thermal_efficiency, end.electric_efficiency:
        case float(fuel), float(heat), float(electricity), None, None:
            check_output(f"{path}.fuel", heat + electricity, fuel)
            return 100 * heat / fuel, 100 * electricity / fuel
        case None, None, None, float(thermal), float(electric):
            check_output(f"{path}.thermal_efficiency", thermal + electric, 100)
            return thermal, electric
    raise refuse(path, "give either fuel, heat and electricity, or the two efficiencies")


def _add_phases(rating: Rating, rated_heat: float, shutdowns: list[Shutdown]) -> None:
    heat = np.diff(_PHASE_ENDS, prepend=0) * np.array(_PHASE_LOADS) / 100 * rated_heat
    columns = {"phase": ("Phase", ""), "end": ("Ends at", "h"), "load": ("Load", "%"), "heat": ("Heat to draw", "kWh")}
    rows = zip(range(1, len(heat) + 1), _PHASE_ENDS, _PHASE_LOADS, heat, strict=True)
    rating.table("phases", "The test's phases, each to be met within 5 %", columns, rows)
    rating.step("profile_heat", "Heat to draw in 24 h", heat.sum(), "kWh", "table 3 × rated heat output")
    for end in shutdowns:
        days, rest = divmod(end.hours, _DAY)
        due = days * heat.sum() + np.interp(rest, (0, *_PHASE_ENDS), np.r_[0, heat.cumsum()])
        if end.heat is not None and abs(end.heat - due) > 0.05 * due:
            rating.doubt(
                "other_profile",
                f"By {end.hours:g} h table 3 draws {due:,.1f} kWh, and the test drew {end.heat:,.1f}. That is more "
                "than the 5 % allowed, so this is not the standard's load profile.",
            )
    if rated_heat > 70:
        rating.caution(
            "out_of_scope", "The standard covers units of up to 70 kW of fuel. This one gives more than that in heat."
        )
