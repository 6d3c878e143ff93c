"""SCOP and SEER of a heat pump or air conditioner, by temperature bins."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from pilotwatch.ratings import seasons
from pilotwatch.ratings.inputs import amount, flag, number, part, positive, several
from pilotwatch.ratings.method import Method, check_distinct, refuse
from pilotwatch.ratings.rating import Rating
from pilotwatch.ratings.seasons import BALANCE_TEMPERATURE, Season
from pilotwatch.site.fields import Section
from pilotwatch.times import Floats

_MATCHES_LOAD = 0.1  # a declared capacity within this share of the load meets it
_DEGRADATION = {"air": 0.25, "water": 0.9}
_TEST_POINTS = {"heating": (-7, 2, 7, 12), "cooling": (20, 25, 30, 35)}  # °C


class HeatingPoint(Section):
    temperature: float = number("Outdoor temperature", "°C", -40, 15)
    capacity: float = positive("Capacity Pdh", "kW")
    cop: float = number("COPd", "", 0.1, 50)
    degradation: float | None = number("Cdh", "", 0, 1, default=None)


class CoolingPoint(Section):
    temperature: float = number("Outdoor temperature", "°C", 17, 50)
    capacity: float = positive("Capacity Pdc", "kW")
    eer: float = number("EERd", "", 0.1, 50)
    degradation: float | None = number("Cdc", "", 0, 1, default=None)


class Hours(Section):
    active: float = number("Equivalent active mode", "h", 1, 8784)
    thermostat_off: float = number("Thermostat off", "h", 0, 8784)
    standby: float = number("Standby", "h", 0, 8784)
    off: float = number("Off", "h", 0, 8784)
    crankcase_heater: float = number("Crankcase heater", "h", 0, 8784)


class Function(Section):
    design_load: float = positive("Design load Pdesign", "kW")
    thermostat_off_power: float = amount("Power with thermostat off", "W", default=0)
    standby_power: float = amount("Power in standby", "W", default=0)
    off_power: float = amount("Power when off", "W", default=0)
    crankcase_heater_power: float = amount("Power of the crankcase heater", "W", default=0)


_POINTS_HINT = "As on the data sheet. An empty degradation coefficient is 0.25 for air and 0.9 for water."
_HOURS_HINT = "In place of those in Regulation (EU) 206/2012"


class Heating(Function):
    climate: Literal["average", "warmer", "colder"] = part("Climate", default="average")
    bivalent_temperature: float = number("Bivalent temperature Tbiv", "°C", -40, 15)
    operation_limit: float = number("Operation limit TOL", "°C", -40, 15)
    points: list[HeatingPoint] = several(
        "Declared points", 2, 40, hint=f"{_POINTS_HINT} Include Tbiv and TOL, once each."
    )
    hours: Hours | None = part("Own hours a year", default=None, hint=_HOURS_HINT)


class Cooling(Function):
    points: list[CoolingPoint] = several("Declared points", 2, 40, hint=_POINTS_HINT)
    hours: Hours | None = part("Own hours a year", default=None, hint=_HOURS_HINT)


class Inputs(Section):
    medium: Literal["air", "water"] = part("It heats or cools", hint="Indoors: an air-to-water heat pump heats water")
    variable_capacity: bool = flag("Its capacity is staged or variable", default=True)
    reversible: bool = flag("It both heats and cools", default=False, hint="Taken as so if both seasons are given")
    heating: Heating | None = part("Heating", default=None)
    cooling: Cooling | None = part("Cooling", default=None)


@Method(
    id="en-14825",
    name="EN 14825: SCOP and SEER",
    summary="The seasonal efficiency of a heat pump or air conditioner, from its declared part-load points.",
    source="TRI-HP D1.2, sections 2.11 and 2.12; Regulation (EU) 206/2012, Annex II",
    departures=(
        "The report and the regulation give no formula for cycling. With the capacity ratio CR, the factor used is "
        "1 − Cd (1 − CR) for air and CR / (Cd CR + 1 − Cd) for water. A variable unit within 10 % of the load does "
        "not cycle.",
        "The COP is extrapolated above the warmest declared point. The EER is held beyond the declared points.",
    ),
    example={
        "medium": "air",
        "reversible": True,
        "heating": {
            "design_load": 5.2,
            "thermostat_off_power": 20,
            "standby_power": 5,
            "bivalent_temperature": -7,
            "operation_limit": -10,
            "points": [
                {"temperature": -10, "capacity": 4.2, "cop": 2.4},
                {"temperature": -7, "capacity": 4.6, "cop": 2.8},
                {"temperature": 2, "capacity": 2.8, "cop": 4.15},
                {"temperature": 7, "capacity": 1.8, "cop": 5.4},
                {"temperature": 12, "capacity": 1.6, "cop": 6.6},
            ],
        },
        "cooling": {
            "design_load": 5.7,
            "thermostat_off_power": 20,
            "standby_power": 5,
            "points": [
                {"temperature": 35, "capacity": 5.7, "eer": 3.3},
                {"temperature": 30, "capacity": 4.2, "eer": 4.9},
                {"temperature": 25, "capacity": 2.7, "eer": 7.6},
                {"temperature": 20, "capacity": 1.6, "eer": 11.2},
            ],
        },
    },
    example_note="A reversible air-to-air unit with an inverter, in the average climate.",
)
def rate(rating: Rating, unit: Inputs) -> None:
    if not unit.heating and not unit.cooling:
        raise refuse("heating", "give the heating season, the cooling season or both")
    if unit.heating:
        _heating(rating, unit, unit.heating)
    if unit.cooling:
        _cooling(rating, unit, unit.cooling)


def _heating(rating: Rating, unit: Inputs, heating: Heating) -> None:
    season = seasons.HEATING[heating.climate]
    if heating.bivalent_temperature < heating.operation_limit:
        raise refuse("heating.bivalent_temperature", "it can't be below the operation limit")
    declared, capacities, cops = _declared(rating, "heating", unit, heating, season, heating.bivalent_temperature)
    coldest = max(heating.operation_limit, season.design_temperature)
    if declared[0] > coldest or declared[-1] < 12:
        raise refuse("heating.points", f"they must reach from {coldest:g} °C or below to 12 °C or above")
    # Above Tbiv the bins get no back-up heat, which is true only if the unit meets the load there.
    bivalent = max(heating.bivalent_temperature, season.design_temperature)
    due = _load_per_kelvin(heating, season) * (bivalent - BALANCE_TEMPERATURE)
    if (reached := np.interp(bivalent, declared, capacities)) < due * (1 - _MATCHES_LOAD):
        reason = f"at {bivalent:g} °C the points give {reached:.3g} kW, for a load of {due:.3g}; add a point there"
        raise refuse("heating.bivalent_temperature", reason)

    bins, hours, load = _bins(heating, season)
    slope = (cops[-1] - cops[-2]) / (declared[-1] - declared[-2])
    cop = np.interp(bins, declared, cops) + slope * np.maximum(bins - declared[-1], 0)
    if cop[-1] <= 0:
        raise refuse("heating.points", "the COP of the two warmest points falls so fast that it is zero by 15 °C")
    capacity = np.where(bins < heating.operation_limit, 0, np.interp(bins, declared, capacities))
    backup = np.where(bins < heating.bivalent_temperature, np.maximum(load - capacity, 0), 0)
    electricity = hours * ((load - backup) / cop + backup)

    running_cop = [value if runs else None for value, runs in zip(cop, capacity > 0, strict=True)]
    columns = _BIN_COLUMNS | {"cop": ("COPbin", ""), "backup": ("Back-up heater", "kW")} | _ELECTRICITY
    rows = zip(bins, hours, load, running_cop, backup, electricity, strict=True)
    rating.table("heating_bins", "Heating, by bin", columns, rows)
    active, *idle = _hours(unit, heating, season)
    if unit.medium == "water" and not heating.hours:
        active = seasons.WATER_HEATING_HOURS[heating.climate]
        rating.info(
            "hours_source",
            f"The {active:,} active hours are those of Regulation (EU) 811/2013. "
            "The hours of the idle modes are those that Regulation (EU) 206/2012 sets for air conditioners.",
        )
    _seasonal(rating, "heating", "SCOP", heating, float(hours @ load / electricity.sum()), active, idle)


def _cooling(rating: Rating, unit: Inputs, cooling: Cooling) -> None:
    season = seasons.COOLING
    if unit.medium == "water" and not cooling.hours:
        raise refuse("cooling.hours", "these are required for water, since the regulation's are for air conditioners")
    declared, _, eers = _declared(rating, "cooling", unit, cooling, season, season.design_temperature)
    if declared[0] > 20 or declared[-1] < season.design_temperature:
        raise refuse("cooling.points", "they must reach from 20 °C or below to 35 °C or above")

    bins, hours, load = _bins(cooling, season)
    eer = np.interp(bins, declared, eers)
    electricity = hours * load / eer
    columns = _BIN_COLUMNS | {"eer": ("EERbin", "")} | _ELECTRICITY
    rating.table("cooling_bins", "Cooling, by bin", columns, zip(bins, hours, load, eer, electricity, strict=True))
    active, *idle = _hours(unit, cooling, season)
    _seasonal(rating, "cooling", "SEER", cooling, float(hours @ load / electricity.sum()), active, idle)


_TEMPERATURE = {"temperature": ("Outdoor temperature", "°C")}
_BIN_COLUMNS = _TEMPERATURE | {"hours": ("Hours", "h"), "load": ("Load", "kW")}
_ELECTRICITY = {"electricity": ("Electricity", "kWh")}


def _load_per_kelvin(function: Function, season: Season) -> float:
    return function.design_load / (season.design_temperature - BALANCE_TEMPERATURE)


def _bins(function: Function, season: Season) -> tuple[Floats, Floats, Floats]:
    """Each bin's temperature, hours and load."""
    bins = season.first_bin + np.arange(len(season.bin_hours), dtype=float)
    load = _load_per_kelvin(function, season) * (bins - BALANCE_TEMPERATURE)
    return bins, np.array(season.bin_hours, dtype=float), load


def _declared(
    rating: Rating, use: str, unit: Inputs, function: Heating | Cooling, season: Season, meets_load_to: float
) -> tuple[Floats, Floats, Floats]:
    """The declared temperatures in rising order, their capacities, and their efficiencies after cycling losses."""
    points: Sequence[HeatingPoint | CoolingPoint] = function.points
    check_distinct(f"{use}.points", "temperature", [point.temperature for point in points])
    _note_doubts(rating, use, unit, function, season)
    rows = []
    for row, point in enumerate(points):
        load = _load_per_kelvin(function, season) * (point.temperature - BALANCE_TEMPERATURE)
        is_due = abs(point.temperature - BALANCE_TEMPERATURE) <= abs(meets_load_to - BALANCE_TEMPERATURE)
        if is_due and point.capacity < load * (1 - _MATCHES_LOAD):
            reason = f"it should meet the load there, {load:.3g} kW, to within 10 %; check the design load"
            raise refuse(f"{use}.points.{row}.capacity", reason + " and the bivalent temperature" * (use == "heating"))
        matches = unit.variable_capacity and point.capacity <= load * (1 + _MATCHES_LOAD)
        ratio = 1.0 if matches else min(load / point.capacity, 1.0)
        cd = _DEGRADATION[unit.medium] if point.degradation is None else point.degradation
        cycling = 1 - cd * (1 - ratio) if unit.medium == "air" else ratio / (cd * ratio + (1 - cd))
        steady = point.cop if isinstance(point, HeatingPoint) else point.eer
        rows.append((point.temperature, load, point.capacity, ratio, cycling, steady * cycling))
    rows.sort()
    columns = _TEMPERATURE | {
        "load": ("Load", "kW"),
        "capacity": ("Capacity", "kW"),
        "capacity_ratio": ("Capacity ratio", ""),
        "cycling_factor": ("Cycling factor", ""),
    }
    last = {"cop": ("COPbin", "")} if use == "heating" else {"eer": ("EERbin", "")}
    rating.table(f"{use}_points", f"{use.capitalize()}, at the declared points", columns | last, rows)
    temperatures, _, capacities, _, _, efficiencies = np.array(rows).T
    return temperatures, capacities, efficiencies


def _note_doubts(rating: Rating, use: str, unit: Inputs, function: Heating | Cooling, season: Season) -> None:
    declared = {point.temperature for point in function.points}
    if missing := [str(due) for due in _TEST_POINTS[use] if due >= season.first_bin and due not in declared]:
        rating.caution(
            "point_interpolated", f"No {use} point is declared at {', '.join(missing)} °C, so that is interpolated."
        )
    other = "water" if unit.medium == "air" else "air"
    coefficients = [point.degradation for point in function.points if point.degradation is not None]
    if any(abs(cd - _DEGRADATION[other]) < abs(cd - _DEGRADATION[unit.medium]) for cd in coefficients):
        rating.doubt(
            "degradation_of_other_medium",
            f"A degradation coefficient for {use} is one usual for {other}, and the formula for {unit.medium} is "
            "used. Check the coefficient, and what the unit heats or cools.",
        )
    if any(0 < power < 0.1 for power in _idle_powers(function)):
        rating.doubt(
            "unit_slip", f"An idle power for {use} is below 0.1 W. Data sheets often have kW: give these in W."
        )


def _idle_powers(function: Function) -> tuple[float, ...]:
    return function.thermostat_off_power, function.standby_power, function.off_power, function.crankcase_heater_power


def _hours(unit: Inputs, function: Heating | Cooling, season: Season) -> list[float]:
    if own := function.hours:
        return [own.active, own.thermostat_off, own.standby, own.off, own.crankcase_heater]
    return list(season.reversible if unit.reversible or (unit.heating and unit.cooling) else season.one_function)


def _seasonal(
    rating: Rating, use: str, name: str, function: Function, when_on: float, active: float, idle: list[float]
) -> None:
    key = name.lower()
    watts = _idle_powers(function)
    rating.step(f"{key}_on", f"{name} in active mode", when_on, "", "Σ hours × load / Σ electricity, over the bins")
    demand = function.design_load * active
    rating.step(f"{use}_demand", f"Reference annual {use} demand", demand, "kWh", f"design load × {active:g} h")
    terms = " + ".join(f"{hours:g} h × {power:g} W" for hours, power in zip(idle, watts, strict=True))
    idling = rating.step(
        f"{use}_idle_electricity", f"Idle modes, {use}", float(np.dot(idle, watts)) / 1000, "kWh", terms
    )
    electricity = demand / when_on + idling
    rating.result(key, name, demand / electricity, "", "annual demand / annual electricity")
    rating.result(
        f"{use}_electricity", f"Annual electricity for {use}", electricity, "kWh", f"demand / {name}on + idle"
    )
