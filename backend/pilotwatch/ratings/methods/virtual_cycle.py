"""A CHP unit's year on a modelled duration curve of the heat demand, in four load steps."""

import math

import numpy as np

from pilotwatch.ratings.inputs import efficiency, number, one_each, part, positive
from pilotwatch.ratings.method import Method, check_output, refuse
from pilotwatch.ratings.rating import Rating
from pilotwatch.ratings.separate_production import SeparateProduction
from pilotwatch.site.fields import Section

_LOADS = (100, 75, 50, 25)  # % of the rated heat output
_LN2 = math.log(2)


class PartLoad(Section):
    electric_efficiency: float = efficiency("Electric efficiency")
    thermal_efficiency: float = efficiency("Thermal efficiency")


class Inputs(Section):
    annual_demand: float = positive("Annual heat demand", "kWh")
    peak_demand: float = positive("Peak heat demand", "kW")
    demand_hours: float = number("Hours with a demand, h₂", "h", 1, 8760)
    peak_factor: float = number("Peak factor f₁", "", 0.1, 10, default=1.2)
    rated_heat: float = positive("The unit's rated heat output", "kW")
    part_loads: list[PartLoad] = one_each("Efficiencies by heat output", [f"{load} %" for load in _LOADS])
    reference: SeparateProduction | None = part("Separate production", default=None, hint="For the saving")


def _mean_share(exponent: float) -> float:
    """The mean of (h₂ / (h₂ + t))ⁿ from 0 to h₂: (2¹⁻ⁿ − 1) / (1 − n), also at n = 1."""
    from scipy.special import exprel  # slow to import

    return float(_LN2 * exprel((1 - exponent) * _LN2))


@Method(
    id="virtual-cycle",
    name="Virtual operating cycle of a micro-CHP",
    summary="A year's efficiencies from the peak and annual heat demand, and the efficiencies at four loads.",
    source="IEA EBC Annex 54, section 2.2",
    departures=(
        "Equation 8 divides by ln 2, not ln 0.5, so that the curve falls from f₁ to f₂.",
        "The curve ends at h₂, so equation 5 counts no demand from there to 8,760 h.",
    ),
    example={
        "annual_demand": 20000,
        "peak_demand": 8,
        "demand_hours": 6000,
        "rated_heat": 5,
        "part_loads": [
            {"electric_efficiency": 26, "thermal_efficiency": 62},
            {"electric_efficiency": 24, "thermal_efficiency": 63},
            {"electric_efficiency": 21, "thermal_efficiency": 65},
            {"electric_efficiency": 15, "thermal_efficiency": 68},
        ],
        "reference": {"electric_efficiency": 46, "thermal_efficiency": 90},
    },
    example_note="The report's home, with 20 MWh in 6,000 hours. The peak and the unit are made up.",
)
def rate(rating: Rating, unit: Inputs) -> None:
    for row, point in enumerate(unit.part_loads):
        check_output(f"part_loads.{row}.thermal_efficiency", point.electric_efficiency + point.thermal_efficiency, 100)
    h2 = unit.demand_hours
    top = rating.step("curve_start", "Start of the curve", unit.peak_factor * unit.peak_demand, "kW", "f₁ × peak")
    most = min(top, unit.peak_demand) * h2
    if unit.annual_demand >= most * (1 - 1e-9):
        raise refuse("annual_demand", f"it must be below the peak for all the hours of demand, {most:,.6g} kWh")
    share = unit.annual_demand / (top * h2)
    if share < 0.001:
        raise refuse(
            "annual_demand", "it is under a thousandth of the peak for all the hours of demand; give it in kWh"
        )
    from scipy.optimize import brentq  # slow to import

    n = brentq(lambda exponent: _mean_share(exponent) - share, 0, 2 + 1 / share, xtol=1e-20)
    rating.step("exponent", "Exponent n", n, "", "such that the curve holds the annual demand, eq. 5")
    rating.step("end_factor", "End factor f₂", unit.peak_factor * 2**-n, "", "f₁ / 2ⁿ, eq. 8")

    # Equation 6 solved for t. The curve ends at h₂, where the logarithm reaches ln 2.
    outputs = np.array(_LOADS) / 100 * unit.rated_heat
    reached = h2 * np.expm1(np.clip(np.log(top / outputs) / n, 0, _LN2))
    hours = np.diff(reached, prepend=0)
    if reached[-1] == 0:
        raise refuse("rated_heat", f"the unit never runs: a quarter of this is not below the curve's start, {top:g} kW")
    electric = _by_step([point.electric_efficiency for point in unit.part_loads])
    thermal = _by_step([point.thermal_efficiency for point in unit.part_loads])
    columns = {
        "load": ("Load", "%"),
        "heat_output": ("Heat output", "kW"),
        "hours_reached": ("Demand reaches it for", "h"),
        "hours": ("Hours at this step", "h"),
        "electric_efficiency": ("Electric efficiency", "%"),
        "thermal_efficiency": ("Thermal efficiency", "%"),
    }
    rating.table(
        "cycle", "The virtual cycle", columns, zip(_LOADS, outputs, reached, hours, electric, thermal, strict=True)
    )

    weights = hours / reached[-1]
    mean_electric = rating.result(
        "electric_efficiency", "Annual electric efficiency", weights @ electric, "%", "eq. 10"
    )
    mean_thermal = rating.result("thermal_efficiency", "Annual thermal efficiency", weights @ thermal, "%", "eq. 9")
    rating.result("operating_hours", "Operating hours", reached[-1], "h", "h₂₅")
    heat = rating.step("heat", "Heat from the unit", hours @ outputs, "kWh", "Σ hours × heat output")
    rating.step("boiler_heat", "Heat from a boiler", unit.annual_demand - heat, "kWh", "demand − the unit's heat")
    if unit.reference:
        unit.reference.add_saving(rating, mean_electric, mean_thermal)


def _by_step(values: list[float]) -> list[float]:
    """Below full load, a step has the mean of its own efficiency and that of the step above."""
    return [(own + above) / 2 for own, above in zip(values, [values[0], *values[:-1]], strict=True)]
