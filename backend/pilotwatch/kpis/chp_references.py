"""The reference values that a CHP unit is judged by. Table numbers are those of the Annex 54 report."""

from bisect import bisect_left
from typing import Any, NamedTuple

from pilotwatch.grid.flow import MissingInput
from pilotwatch.kpis.inputs import parameters
from pilotwatch.site.assets import Asset
from pilotwatch.site.model import Site

_BUILT_UP_TO = (2001, 2002, 2003, 2004, 2005)
_STEAM_PLANT = (42.7, 43.1, 43.5, 43.8, 44.0, 44.2)
_WASTE = (23.1, 23.5, 24.0, 24.4, 24.7, 25.0)


class Fuel(NamedTuple):
    electric: tuple[float, ...]  # table 9, %: by _BUILT_UP_TO, then from 2006 on
    thermal: float  # table 11, %: steam or hot water
    chpqa: tuple[float, float]  # table 13: X and Y


_FUELS = {
    "coal": Fuel(_STEAM_PLANT, 88, (249, 115)),
    "lignite": Fuel((40.3, 40.7, 41.1, 41.4, 41.6, 41.8), 86, (249, 115)),
    "peat": Fuel((38.1, 38.4, 38.6, 38.8, 38.9, 39.0), 86, (249, 115)),
    "oil_shale": Fuel((38.9, 38.9, 38.9, 38.9, 38.9, 39.0), 86, (249, 115)),
    "wood": Fuel((30.4, 31.1, 31.7, 32.2, 32.6, 33.0), 86, (329, 120)),
    "agricultural_biomass": Fuel(_WASTE, 80, (370, 120)),
    "solid_waste": Fuel(_WASTE, 80, (370, 120)),
    "oil": Fuel(_STEAM_PLANT, 89, (249, 115)),
    "biofuel": Fuel(_STEAM_PLANT, 89, (275, 120)),
    "liquid_waste": Fuel(_WASTE, 80, (275, 120)),
    "natural_gas": Fuel((51.7, 51.9, 52.1, 52.3, 52.4, 52.5), 90, (249, 115)),
    "refinery_gas": Fuel(_STEAM_PLANT, 89, (294, 120)),
    "biogas": Fuel((40.1, 40.6, 41.0, 41.4, 41.7, 42.0), 70, (285, 120)),
    "waste_gas": Fuel((35.0,) * 6, 80, (329, 120)),
}
_LESS_FOR_EXHAUST = 8  # points, in every row of table 11
_CHPQA_FUEL_CELL = (180.0, 120.0)
_CHPQA_LARGEST = 1000  # kW

# Table 10: from this voltage in kV on, the factors for electricity exported and used on site.
_GRID_LOSSES = ((200.001, 1, 0.985), (100, 0.985, 0.965), (50, 0.965, 0.945), (0.4, 0.945, 0.925), (0, 0.925, 0.860))

POWER_TO_HEAT = {"combined_cycle": 0.95, "backpressure": 0.45, "condensing": 0.45, "gas_turbine": 0.55, "engine": 0.75}

# Regulation (EU) 2015/2402, for natural gas and hot water, built from 2016 and connected below 0.45 kV.
_NEW_ELECTRIC, _NEW_THERMAL, _NEW_GRID_LOSSES, _NEW_LOW_VOLTAGE = 53.0, 92.0, (0.888, 0.851), 0.45


class Electric(NamedTuple):
    """Reference efficiencies as fractions, corrected for the grid losses that the unit avoids."""

    exported: float
    on_site: float
    note: str


def electric_reference(site: Site, asset: str) -> Electric:
    unit = site.assets[asset]
    if stated := unit.reference_electric_efficiency:
        return Electric(stated / 100, stated / 100, f"The electric reference is {stated:g} %, as declared.")
    fuel, built, voltage = _table_keys(site, asset, "reference_electric_efficiency", "fuel_class", "built", "voltage")
    if _edition(unit) == "2011/877":
        base, (exported, on_site) = _FUELS[fuel].electric[bisect_left(_BUILT_UP_TO, built)], grid_losses(voltage)
    elif fuel == "natural_gas" and built >= 2016 and voltage < _NEW_LOW_VOLTAGE:
        base, (exported, on_site) = _NEW_ELECTRIC, _NEW_GRID_LOSSES
    else:
        raise _not_shipped(asset, "reference_electric_efficiency")
    climate = site.parameters.climate_temperature
    corrected = (base + 0.1 * (15 - (15 if climate is None else climate))) / 100
    where = "a default climate of 15 °C" if climate is None else f"a climate of {climate:g} °C"
    note = f"The electric reference is {base:g} % ({_edition(unit)}), corrected for grid losses and {where}."
    return Electric(corrected * exported, corrected * on_site, note)


def thermal_reference(site: Site, asset: str) -> tuple[float, str]:
    """As a fraction, with a note."""
    unit = site.assets[asset]
    if stated := unit.reference_thermal_efficiency:
        return stated / 100, f"The thermal reference is {stated:g} %, as declared."
    fuel, built = _table_keys(site, asset, "reference_thermal_efficiency", "fuel_class", "built")
    if _edition(unit) == "2011/877":
        value = old_thermal_reference(unit, fuel)
    elif fuel == "natural_gas" and built >= 2016 and unit.heat_medium in (None, "hot_water"):
        value = _NEW_THERMAL
    else:
        raise _not_shipped(asset, "reference_thermal_efficiency")
    return value / 100, f"The thermal reference is {value:g} % ({_edition(unit)})."


def old_thermal_reference(unit: Asset, fuel: str) -> float:
    return _FUELS[fuel].thermal - _LESS_FOR_EXHAUST * (unit.heat_medium == "exhaust")


def grid_losses(voltage: float) -> tuple[float, float]:
    return next((exported, on_site) for lowest, exported, on_site in _GRID_LOSSES if voltage >= lowest)


def chpqa_factors(site: Site, asset: str) -> tuple[float, float]:
    unit = site.assets[asset]
    if (unit.rated_power or 0) > _CHPQA_LARGEST:
        raise MissingInput(f"Only the CHPQA factors for units of up to {_CHPQA_LARGEST:,} kW are included.")
    return (
        _CHPQA_FUEL_CELL if unit.prime_mover == "fuel_cell" else _FUELS[parameters(site, asset, "fuel_class")[0]].chpqa
    )


def _edition(unit: Asset) -> str:
    return unit.reference_values or ("2015/2402" if (unit.built or 0) >= 2016 else "2011/877")


def _table_keys(site: Site, asset: str, instead: str, *names: str) -> list[Any]:
    try:
        return parameters(site, asset, *names)
    except MissingInput as reason:
        raise MissingInput(f"{str(reason).rstrip('.')}; or else {instead} (%).") from None


def _not_shipped(asset: str, instead: str) -> MissingInput:
    return MissingInput(
        f"Needs assets.{asset}.{instead} (%): of Regulation 2015/2402, only the values for natural gas and hot water, "
        "built from 2016 and connected below 0.45 kV, are included."
    )
