"""The UK's heating plant emission rate: a heat-led micro-CHP's CO₂ for each kWh of heat over a year."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from pilotwatch.ratings.inputs import amount, flag, number, one_each, part, positive, several
from pilotwatch.ratings.method import Method, check_distinct, check_output, refuse
from pilotwatch.ratings.rating import Rating
from pilotwatch.ratings.uk_carbon import CarbonFactors
from pilotwatch.site.fields import Section
from pilotwatch.times import Floats

BANDS = (2.5, 10, 20, 30, 40, 45.5, 51, 61, 66.5, 72.5, 83, 94, 100)  # % of a day at full output

_FULL_OUTPUT_FOR = {11: 45.5, 16: 66.5}  # hours a day, and the band that they stand for
_HOURS = {"continuous": (), "unimodal": (16,), "bimodal": (11,), "mixed": (11, 16)}
_HIGHEST_BAND = {"continuous": 100, "unimodal": 66.5, "bimodal": 45.5, "mixed": 100}
_EXTENDED_HEATING = {"continuous": 1.289, "unimodal": 1.109, "bimodal": 1.0}  # table 18
_SEASON_DAYS, _SEASON_DRAWS, _SUMMER_DRAWS = 243, 225, 113
_IMMERSION_HEATER, _CIRCULATOR = 2961, 130  # kWh a year
_SIZE_RATIOS = (0.5, 1, 1.5, 4)
_MADE_UP_DAYS = [23, 50, 70, 60, 35, 5, 0, 0, 0, 0, 0, 0, 0]


class Day(Section):
    fuel: float = amount("Fuel", "kWh")
    electricity: float = number("Net electricity generated", "kWh", hint="Negative if it uses more than it generates")


class HeatDay(Day):
    heat: float = positive("Heat", "kWh")


class HotWaterDay(HeatDay):
    cylinder_loss: float | None = amount("Loss of cylinder and pipes", "kWh", default=None, hint="A regular package's")


class PartLoad(Section):
    load: float = number("Load", "%", 1, 99)
    fuel: float = amount("Fuel", "kWh")
    electricity: float = number("Net electricity generated", "kWh")


class Profile(Section):
    plant_size_ratio: float = number("Plant size ratio", "", 0.5, 4)
    full_load_hours: float = number("Nh1", "h", 1, 8760)
    demand_hours: float = number("Nh2", "h", 1, 20000)
    extended_heating: float | None = number("X", "", 1, 2, default=None)
    days: list[Annotated[float, Field(strict=True, ge=0, le=_SEASON_DAYS)]] = one_each(
        "Days at", [f"{band:g} %" for band in BANDS]
    )


class Inputs(CarbonFactors):
    package: Literal["regular", "combi", "heat_only"] = part("Package", hint="RegPK, CombiPK or HeatPK")
    regime: Literal["continuous", "unimodal", "bimodal", "mixed"] = part(
        "Test regime", hint="Regimes 1 to 4: 24, 16 or 11 hours a day, or mixed"
    )
    plant_size_ratio: float | None = number(
        "A dwelling's plant size ratio", "", 0.5, 4, default=None, hint="Rated heat output / design heat loss"
    )
    internal_circulator: bool = flag("The net electricity allows for a circulator")
    full_output: HeatDay = part("Full output, over 24 h", hint="All fuel is on the gross calorific value")
    standby: Day = part("Standby, over 24 h")
    part_loads: list[PartLoad] = several("Part loads, over 24 h", 2, 20, hint="At least those at 10 and 30 %")
    hot_water: HotWaterDay | None = part("Hot water test, over 24 h", default=None, hint="Not for a heat-only package")
    profiles: list[Profile] = several(
        "Load profiles",
        1,
        8,
        hint="From the method's tables A1 to A4, for the ratios 0.5, 1, 1.5 and 4. Nh1 is the package's full-load "
        "hours, and Nh2 adds the demand beyond its capacity. The extended heating factor X is required for the mixed "
        "regime. The days add up to 243.",
    )


@Method(
    id="hper",
    name="HPER: UK heating plant emission rate",
    summary="A heat-led micro-CHP's CO₂ for each kWh of a dwelling's heat, from its PAS 67 tests and load profiles.",
    source="IEA EBC Annex 54, section 4.7",
    departures=(
        "Equations 143 and 144 weight the lower test with 1 − D, not D − 1.",
        "Days in a band above the regime's highest are refused. The report would count their fuel as zero.",
        "The hot water test's heat is used as given: the report doesn't say how the cylinder's change corrects it.",
        "Table 19's 0.194, 0.216 and 0.161 follow from the text. Its −1.018 and 0.307 do not.",
    ),
    example={
        "package": "combi",
        "regime": "bimodal",
        "internal_circulator": True,
        "full_output": {"fuel": 480, "electricity": 96, "heat": 240},
        "standby": {"fuel": 0, "electricity": 0},
        "part_loads": [{"load": 10, "fuel": 48, "electricity": 9.6}, {"load": 30, "fuel": 144, "electricity": 28.8}],
        "hot_water": {"fuel": 11.6, "electricity": 2.32, "heat": 5.8},
        "profiles": [
            {"plant_size_ratio": 1.5, "full_load_hours": 1292.4, "demand_hours": 1292.4, "days": _MADE_UP_DAYS}
        ],
    },
    example_note="Table 19's unit, 50 % thermal and 20 % electric, which it rates at 0.161. The profile is made up.",
)
def rate(rating: Rating, unit: Inputs) -> None:
    _check(unit)
    fuel, electricity = _by_band(unit)
    bands = [row for row in zip(BANDS, fuel, electricity, strict=True) if row[0] <= _HIGHEST_BAND[unit.regime]]
    columns = {"load": ("Load", "%"), "fuel": ("Fuel", "kWh"), "electricity": ("Net electricity", "kWh")}
    rating.table("bands", "A day in each load band, eq. 143–148", columns, bands)

    profiles = sorted(unit.profiles, key=lambda profile: profile.plant_size_ratio)
    ratios = [profile.plant_size_ratio for profile in profiles]
    years = [_year(unit, profile, fuel, electricity) for profile in profiles]
    rating.table("years", "The year, by plant size ratio", _YEAR_COLUMNS, years)
    rates = [year[-1] for year in years]
    own = ratios[0] if unit.plant_size_ratio is None and len(ratios) == 1 else unit.plant_size_ratio
    if own is not None:
        if not ratios[0] <= own <= ratios[-1]:
            raise refuse("plant_size_ratio", f"it must lie within the profiles', {ratios[0]:g} to {ratios[-1]:g}")
        formula = "eq. 155, interpolated between the profiles"
        rating.result("hper", f"HPER of the dwelling, PSR {own:g}", np.interp(own, ratios, rates), "kg/kWh", formula)
        below, above = max(one for one in ratios if one <= own), min(one for one in ratios if one >= own)
        if skipped := [f"{ratio:g}" for ratio in _SIZE_RATIOS if below < ratio < above]:
            rating.caution(
                "profile_lacking", f"The method also asks for a profile at PSR {' and '.join(skipped)}, to interpolate."
            )
    if any(profile.days == _MADE_UP_DAYS for profile in profiles):
        rating.note_made_up("The days per load band are")
    for profile, value in zip(profiles, rates, strict=True):
        ratio = profile.plant_size_ratio
        rating.result(f"hper_at_{ratio:g}", f"HPER at PSR {ratio:g}", value, "kg/kWh", "CO₂ × X / heat, eq. 155")
        printed = _EXTENDED_HEATING.get(unit.regime)
        if printed and profile.extended_heating not in (None, printed):
            rating.info(
                "own_extended_heating",
                f"At PSR {ratio:g} your own X is used. For this regime, table 18 has {printed:g}.",
            )
        implied = 24 * np.dot(profile.days, BANDS) / 100
        if abs(implied / profile.full_load_hours - 1) > 0.05:
            rating.doubt(
                "hours_disagree",
                f"At PSR {ratio:g} the days amount to {implied:,.0f} full-load hours, and Nh1 is "
                f"{profile.full_load_hours:,.0f}. Fuel follows the days and heat follows Nh1, so check both.",
            )


def _check(unit: Inputs) -> None:
    loads, highest = [test.load for test in unit.part_loads], _HIGHEST_BAND[unit.regime]
    check_distinct("part_loads", "load", loads)
    check_distinct("profiles", "plant_size_ratio", [profile.plant_size_ratio for profile in unit.profiles])
    if not {10, 30} <= set(loads):
        raise refuse("part_loads", "the tests at 10 and 30 % are required")
    if max(loads) > highest:
        raise refuse(f"part_loads.{loads.index(max(loads))}.load", f"this regime can't exceed {highest} %")
    if (unit.hot_water is None) != (unit.package == "heat_only"):
        raise refuse("hot_water", "a heat-only package has none" if unit.hot_water else "this package requires it")
    if unit.hot_water and (unit.hot_water.cylinder_loss is None) == (unit.package == "regular"):
        raise refuse("hot_water.cylinder_loss", "a regular package requires this, and a combi package has none")
    for path, day in (("full_output", unit.full_output), ("hot_water", unit.hot_water)):
        if day:
            check_output(f"{path}.fuel", day.heat + day.electricity, day.fuel, "higher")
    if unit.standby.electricity > unit.standby.fuel:
        raise refuse("standby.electricity", "this is more than the fuel; electricity that it uses is negative")
    for row, test in enumerate(unit.part_loads):
        heat = unit.full_output.heat * test.load / 100
        check_output(f"part_loads.{row}.fuel", heat + test.electricity, test.fuel, "higher")
    for row, profile in enumerate(unit.profiles):
        if abs(sum(profile.days) - _SEASON_DAYS) > 1:
            raise refuse(f"profiles.{row}.days", f"they add up to {sum(profile.days):g}, not {_SEASON_DAYS}")
        if any(days for band, days in zip(BANDS, profile.days, strict=True) if band > highest):
            raise refuse(f"profiles.{row}.days", f"this regime has no days above a load of {highest} %")
        if profile.demand_hours < profile.full_load_hours:
            raise refuse(f"profiles.{row}.demand_hours", "Nh2 can't be less than Nh1")
        if profile.extended_heating is None and unit.regime == "mixed":
            raise refuse(f"profiles.{row}.extended_heating", "this is required for the mixed regime")


def _by_band(unit: Inputs) -> tuple[Floats, Floats]:
    """A day's fuel and net electricity in each band. A test at 45.5 or 66.5 % replaces the estimate there."""
    idle, full = (np.array([day.fuel, day.electricity]) for day in (unit.standby, unit.full_output))
    known = {0.0: idle, 100.0: full}
    known |= {_FULL_OUTPUT_FOR[hours]: (hours * full + (24 - hours) * idle) / 24 for hours in _HOURS[unit.regime]}
    known |= {test.load: np.array([test.fuel, test.electricity]) for test in unit.part_loads}
    loads = sorted(known)
    fuel, electricity = np.array([known[load] for load in loads]).T
    return np.interp(BANDS, loads, fuel), np.interp(BANDS, loads, electricity)


_YEAR_COLUMNS = {
    "plant_size_ratio": ("Plant size ratio", ""),
    "space_heating_fuel": ("Fuel for space heating", "kWh"),
    "space_heating_electricity": ("Generated with it", "kWh"),
    "hot_water_factor": ("Factor for hot water, eq. 151", ""),
    "fuel": ("Fuel in all", "kWh"),
    "auxiliary_heat": ("Electric heating, eq. 149", "kWh"),
    "net_electricity_use": ("Net electricity use, eq. 156", "kWh"),
    "carbon": ("CO₂", "kg"),
    "heat": ("Heat, eq. 154", "kWh"),
    "extended_heating": ("X", ""),
    "hper": ("HPER", "kg/kWh"),
}


def _year(unit: Inputs, profile: Profile, band_fuel: Floats, band_electricity: Floats) -> tuple[float, ...]:
    """One row of _YEAR_COLUMNS."""
    heating_fuel, heating_electricity = float(band_fuel @ profile.days), float(band_electricity @ profile.days)
    output = unit.full_output.heat / 24
    space_heat = output * profile.full_load_hours
    auxiliary_heat = output * (profile.demand_hours - profile.full_load_hours)
    if water := unit.hot_water:
        factor = 1 + (_SEASON_DRAWS * water.heat + 0.67 * 365 * (water.cylinder_loss or 0)) / space_heat
        fuel = heating_fuel * factor + _SUMMER_DRAWS * water.fuel
        net_use = -heating_electricity * factor - _SUMMER_DRAWS * water.electricity
        water_heat = (_SEASON_DRAWS + _SUMMER_DRAWS) * water.heat
    else:
        factor, fuel, net_use, water_heat = 1, heating_fuel, _IMMERSION_HEATER - heating_electricity, _IMMERSION_HEATER
    net_use += auxiliary_heat + (0 if unit.internal_circulator else _CIRCULATOR)
    carbon = fuel * unit.fuel_factor() + net_use * unit.electricity_factor(net_use)
    heat = space_heat + auxiliary_heat + water_heat
    extended = profile.extended_heating or _EXTENDED_HEATING[unit.regime]
    summed = profile.plant_size_ratio, heating_fuel, heating_electricity, factor, fuel, auxiliary_heat, net_use
    return *summed, carbon, heat, extended, carbon * extended / heat
