"""UNI/TS 11300-4: a heat-led CHP unit's monthly energies, by fractional contribution or by monthly load profile."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from pilotwatch.ratings.inputs import Amounts, amount, number, one_each, part, positive, several
from pilotwatch.ratings.method import Method, check_distinct, check_output, refuse
from pilotwatch.ratings.rating import Rating
from pilotwatch.site.fields import Section
from pilotwatch.times import Floats

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_HEATS_BELOW, _COOLS_ABOVE = 17, 23  # °C outdoors
_COOL_RETURN, _WARM_RETURN = 35, 60  # °C

_HEATING = (9000, 7000, 4800, 1500, 0, 0, 0, 0, 0, 1400, 5400, 8200)
_MADE_UP_SHARES = [80 if heat > 6000 else 95 for heat in _HEATING]
_MADE_UP_HOT_WATER = [1, 1, 1, 1, 1, 2, 8, 12, 9, 5, 3, 3, 5, 5, 3, 2, 2, 4, 8, 9, 7, 4, 3, 1]
_MADE_UP_SWING = [round(0.5 * float(np.cos((hour - 15) * np.pi / 12)), 2) + 0.0 for hour in range(24)]


class Point(Section):
    heat: float = positive("Heat output", "kW")
    power: float = amount("Net electric power", "kW")
    fuel: float = positive("Fuel", "kW")
    heat_at_35: float | None = positive("Heat at a return of 35 °C", "kW", default=None)
    power_at_35: float | None = amount("Power at a return of 35 °C", "kW", default=None)


class NormalisedPoint(Section):
    electric_load: float = number("Electric load", "%", 1, 99)
    delta: float = number("δ", "", 0.01, 1)
    gamma: float = number("γ", "", 0.1, 2)


class Demand(Section):
    space_heating: float = amount("Space heating", "kWh", default=0)
    hot_water: float = amount("Hot water", "kWh", default=0)
    absorption: float = amount("Heat to an absorption chiller", "kWh", default=0)
    recovered_heat: float = amount("Heat recovered from auxiliaries", "kWh", default=0)
    auxiliary_electricity: float = amount("Electricity for auxiliaries", "kWh", default=0)


class Share(Section):
    heat_share: float = number("Share of heating and hot water", "%", 0, 100)
    absorption_share: float = number("Share of the chiller's heat", "%", 0, 100, default=0)
    storage_loss: float = amount("Storage loss", "kWh", default=0)


class Conditions(Section):
    storage_adequacy: float = number("Storage index α", "", 0, 1000)
    mean_temperature: float = number("Mean outdoor temperature", "°C", -50, 50)
    temperature_swing: float = number("Daily swing", "K", 0, 50)
    return_temperature: float = number("Return temperature", "°C", _COOL_RETURN, _WARM_RETURN, default=_WARM_RETURN)


class Fractions(Section):
    months: list[Share] = one_each("What the unit supplies", _MONTHS, hint="The shares X, from the specification")


class Profile(Section):
    months: list[Conditions] = one_each(
        "Conditions", _MONTHS, hint="α is 0 without a store, and 1 or more with an adequate one"
    )
    hot_water_profile: Amounts = several(
        "Hot water by hour", 24, 24, unit="%", hint="Take it from the report's figure 6"
    )
    temperature_profile: list[Annotated[float, Field(strict=True, ge=-2, le=2)]] = several(
        "Coefficients p of the daily swing", 24, 288, unit="", hint="24 for all months, or 24 for each month in turn"
    )
    normalised_curve: list[NormalisedPoint] | None = several(
        "Normalised part-load curve",
        1,
        20,
        default=None,
        hint="From the report's figure 8, if only the rated point is known",
    )


class Inputs(Section):
    method: Literal["fractional_contribution", "monthly_profile"] = part(
        "Method", hint="Fractional for a unit at a fixed point, profile for one that modulates"
    )
    electricity_factor: float = number("Primary energy factor of electricity", "kWh/kWh", 0, 10, default=2.18)
    fuel_factor: float = number("Primary energy factor of the fuel", "kWh/kWh", 0, 10, default=1)
    performance: list[Point] = several(
        "The unit's performance",
        1,
        20,
        hint="From the rated point to the lowest load, at a return of 60 °C. Figures at 35 °C are for condensing and "
        "Stirling units, in the monthly profile.",
    )
    demand: list[Demand] = one_each("Demand", _MONTHS)
    fractional_contribution: Fractions | None = part("Fractional contribution", default=None)
    monthly_profile: Profile | None = part("Monthly profile", default=None)


_OUTDOORS = (2, 4, 9, 14, 18, 22, 25, 24, 20, 14, 8, 3)


@Method(
    id="uni-ts-11300-4",
    name="UNI/TS 11300-4: CHP in a building",
    summary="A heat-led unit's monthly heat, electricity and fuel, by fractional contribution or by load profile.",
    source="IEA EBC Annex 54, section 2.3",
    departures=(
        "The range of 0 to 1 after equation 37 is read as that of k, since the ratio there is above 1.",
        "In the monthly profile, heat recovered from auxiliaries also lowers the demand in equations 33 to 35, and "
        "their electricity is deducted as in equation 13.",
        "Heating and cooling count in any month that has them. If no hour is below 17 °C, or above 23 °C, they are "
        "spread evenly and a note says so.",
        "One unit is rated, and the chiller's heat and the figures at 35 °C are inputs. The report leaves out the "
        "rules for several units, the chiller's COP and the corrections from the exhaust's temperature.",
    ),
    example={
        "method": "monthly_profile",
        "performance": [{"heat": 12, "power": 5, "fuel": 19}, {"heat": 6, "power": 2, "fuel": 9.5}],
        "demand": [{"space_heating": heat, "hot_water": 1200, "auxiliary_electricity": 30} for heat in _HEATING],
        "fractional_contribution": {"months": [{"heat_share": share, "storage_loss": 60} for share in _MADE_UP_SHARES]},
        "monthly_profile": {
            "months": [{"storage_adequacy": 0.6, "mean_temperature": t, "temperature_swing": 8} for t in _OUTDOORS],
            "hot_water_profile": _MADE_UP_HOT_WATER,
            "temperature_profile": _MADE_UP_SWING,
        },
    },
    example_note="A modulating unit in a small block of flats. The profiles and shares are not the specification's.",
)
def rate(rating: Rating, plant: Inputs) -> None:
    check_distinct("performance", "heat", [point.heat for point in plant.performance])
    for row, point in enumerate(plant.performance):
        check_output(f"performance.{row}.fuel", point.heat + point.power, point.fuel)
        check_output(f"performance.{row}.fuel", sum(_at_return(point, _COOL_RETURN)[:2]), point.fuel)
    if plant.method == "fractional_contribution" and plant.fractional_contribution:
        months = _fractional(rating, plant, plant.fractional_contribution)
    elif plant.method == "monthly_profile" and plant.monthly_profile:
        months = _profiled(rating, plant, plant.monthly_profile)
    else:
        raise refuse(plant.method, "this is required for the chosen method")

    heat, generated, fuel = np.array(months).T
    electricity = generated - [demand.auxiliary_electricity for demand in plant.demand]
    primary = plant.fuel_factor * fuel - plant.electricity_factor * electricity
    names = {"heat": "Heat", "electricity": "Net electricity", "fuel": "Fuel", "primary_energy": "Net primary energy"}
    columns = {"month": ("Month", "")} | {key: (name, "kWh") for key, name in names.items()}
    rating.table("months", "The unit, by month", columns, zip(_MONTHS, heat, electricity, fuel, primary, strict=True))
    rating.result("heat", "Heat", heat.sum(), "kWh", "Σ months")
    rating.result("electricity", "Net electricity", electricity.sum(), "kWh", "Σ months, less auxiliaries")
    rating.result("fuel", "Fuel", fuel.sum(), "kWh", "Σ months")
    formula = f"{plant.fuel_factor:g} × fuel − {plant.electricity_factor:g} × net electricity"
    rating.result("primary_energy", "Net primary energy", primary.sum(), "kWh", formula)
    if _rated(plant).power > 1000:
        rating.caution(
            "out_of_scope", "The specification covers units of up to 1,000 kW of electric power. This one is larger."
        )


def _rated(plant: Inputs) -> Point:
    return max(plant.performance, key=lambda point: point.heat)


def _fractional(rating: Rating, plant: Inputs, fractions: Fractions) -> list[Floats]:
    """Each month's heat, electricity and fuel: equations 11 to 13."""
    rated, months = _rated(plant), []
    rating.step("thermal_efficiency", "Rated thermal efficiency", 100 * rated.heat / rated.fuel, "%", "heat / fuel")
    rating.step("electric_efficiency", "Rated electric efficiency", 100 * rated.power / rated.fuel, "%", "power / fuel")
    shares = [share.heat_share for share in fractions.months]
    if shares == _MADE_UP_SHARES:
        rating.note_made_up("The monthly shares are")
    rating.note_fraction("The largest share of heating and hot water", max(shares))
    rating.note_fraction(
        "The largest share of the chiller's heat", max(one.absorption_share for one in fractions.months)
    )
    for month, (demand, share) in enumerate(zip(plant.demand, fractions.months, strict=True)):
        needed = max(demand.space_heating + demand.hot_water + share.storage_loss - demand.recovered_heat, 0)
        hours = (share.heat_share * needed + share.absorption_share * demand.absorption) / 100 / rated.heat
        if hours > 24 * _DAYS[month] + 1e-6:
            reason = f"to supply this, the unit would have to run for {hours:,.0f} hours in {_MONTHS[month]}"
            raise refuse(f"fractional_contribution.months.{month}.heat_share", reason)
        months.append(hours * np.array([rated.heat, rated.power, rated.fuel]))
    return months


def _profiled(rating: Rating, plant: Inputs, profile: Profile) -> list[Floats]:
    """Each month's heat, electricity and fuel: equations 14 to 41."""
    if len(profile.temperature_profile) not in (24, 288):
        raise refuse("monthly_profile.temperature_profile", "give 24 values, or 288")
    if abs(sum(profile.hot_water_profile) - 100) > 1:
        raise refuse(
            "monthly_profile.hot_water_profile", f"it adds up to {sum(profile.hot_water_profile):g} %, not 100"
        )
    points, months, rows = _points(plant, profile), [], []
    _note_doubts(rating, profile, points)
    for month, (name, days, conditions) in enumerate(zip(_MONTHS, _DAYS, profile.months, strict=True)):
        curve = np.array(sorted(_at_return(point, conditions.return_temperature) for point in points))
        load = _day_type(rating, plant.demand[month], profile, month)
        without_store = days * _output(curve, load[load >= curve[0, 0] * (1 - 1e-9)]).sum(axis=0)
        with_store, penalty = _with_store(curve, float(load.mean()))
        with_store = 24 * days * with_store
        alpha = min(conditions.storage_adequacy, 1)
        months.append((1 - alpha) * without_store + alpha * with_store)
        rows.append((name, load.mean(), load.max(), without_store[0], with_store[0], penalty, alpha))
    columns = {
        "month": ("Month", ""),
        "mean_load": ("Mean load", "kW"),
        "peak_load": ("Peak load", "kW"),
        "heat_without_store": ("Heat at α = 0", "kWh"),
        "heat_with_store": ("Heat at α = 1", "kWh"),
        "cycling_penalty": ("k, eq. 36", ""),
        "storage_adequacy": ("α", ""),
    }
    rating.table("day_types", "Each month's load, and what the unit makes of it", columns, rows)
    return months


def _note_doubts(rating: Rating, profile: Profile, points: list[Point]) -> None:
    if profile.hot_water_profile == _MADE_UP_HOT_WATER:
        rating.note_made_up("The hot water profile is")
    if profile.temperature_profile == _MADE_UP_SWING:
        rating.note_made_up("The coefficients p are")
    offset = max(np.reshape(profile.temperature_profile, (-1, 24)).mean(axis=1), key=abs)
    if abs(offset) > 0.1:
        rating.doubt(
            "swing_offset",
            f"A day's coefficients p average {offset:.2g}, which shifts its mean temperature. Equation 18 counts them "
            "from the mean, so they should average 0.",
        )
    if len(points) == 1:
        rating.caution(
            "rated_point_only",
            "Only the rated point is given, so the unit is taken not to modulate. Give its part loads or the "
            "normalised curve; for a unit at a fixed point, the fractional method applies.",
        )


def _points(plant: Inputs, profile: Profile) -> list[Point]:
    """As declared, or from the rated point by equations 24 to 26."""
    if not profile.normalised_curve:
        for column in ("heat_at_35", "power_at_35"):
            given = [getattr(point, column) is not None for point in plant.performance]
            if any(given) and not all(given):
                raise refuse(f"performance.{given.index(False)}.{column}", "give this in every row or in none")
        return plant.performance
    rated, path = _rated(plant), "monthly_profile.normalised_curve"
    if len(plant.performance) > 1 or rated.heat_at_35 is not None or rated.power_at_35 is not None:
        raise refuse(path, "it applies only if the performance is the rated point alone, with no figures at 35 °C")
    check_distinct(path, "electric_load", [point.electric_load for point in profile.normalised_curve])
    points = [rated]
    for row, point in enumerate(profile.normalised_curve):
        power, fuel = point.electric_load / 100 * rated.power, point.delta * rated.fuel
        heat = point.gamma * point.delta * (rated.power + rated.heat) - power
        if not rated.heat / 1000 < heat < rated.heat:
            raise refuse(f"{path}.{row}", f"it gives {heat:.3g} kW of heat, which is no part of the rated output")
        check_output(f"{path}.{row}.gamma", heat + power, fuel)
        points.append(rated.model_copy(update={"heat": heat, "power": power, "fuel": fuel}))
    return points


def _at_return(point: Point, temperature: float) -> tuple[float, float, float]:
    """Heat, power and fuel: equations 27 and 28."""

    def between(cool: float | None, warm: float) -> float:
        return warm if cool is None else float(np.interp(temperature, (_COOL_RETURN, _WARM_RETURN), (cool, warm)))

    return between(point.heat_at_35, point.heat), between(point.power_at_35, point.power), point.fuel


def _day_type(rating: Rating, demand: Demand, profile: Profile, month: int) -> Floats:
    """The load in each hour, in kW: equations 14 to 22."""
    conditions, swing = profile.months[month], np.resize(profile.temperature_profile, (12, 24))[month]
    outdoors = conditions.mean_temperature + swing * conditions.temperature_swing
    energy = np.full(24, -demand.recovered_heat / 24)
    for use, total, weights in (
        ("hot water", demand.hot_water, np.array(profile.hot_water_profile)),
        ("space heating", demand.space_heating, np.maximum(_HEATS_BELOW - outdoors, 0)),
        ("cooling", demand.absorption, np.maximum(outdoors - _COOLS_ABOVE, 0)),
    ):
        if total and not weights.any():
            rating.info(
                "spread_evenly", f"No hour of the day in {_MONTHS[month]} calls for {use}, so it is spread evenly."
            )
        energy += total * (weights / weights.sum() if weights.any() else 1 / 24)
    return np.asarray(np.maximum(energy / _DAYS[month], 0))


def _output(curve: Floats, loads: Floats) -> Floats:
    """Heat, power and fuel at each load, up to the rated point."""
    return np.column_stack([np.interp(loads, curve[:, 0], column) for column in curve.T])


def _with_store(curve: Floats, load: float) -> tuple[Floats, float]:
    """Mean heat, power and fuel at a steady load, and k: equations 29 to 38. Below its range the unit cycles."""
    lowest = curve[0]
    if load >= lowest[0] * (1 - 1e-9):
        return _output(curve, np.array([load]))[0], 0.0
    running = load / lowest[0]
    penalty = 0.005 / max(running, 0.005) if load else 0.0
    return running * lowest * np.array([1, 1, 1 + penalty]), penalty
