"""The reference values that a CHP unit is judged by. Table numbers are those of the Annex 54 report."""

from bisect import bisect_left
from typing import NamedTuple

BUILT_UP_TO = (2001, 2002, 2003, 2004, 2005)
_STEAM_PLANT = (42.7, 43.1, 43.5, 43.8, 44.0, 44.2)
_WASTE = (23.1, 23.5, 24.0, 24.4, 24.7, 25.0)


class Fuel(NamedTuple):
    electric: tuple[float, ...]  # table 9, %: by BUILT_UP_TO, then from 2006 on
    thermal: float  # table 11, %: steam or hot water
    chpqa: tuple[float, float]  # table 13: X and Y


FUELS = {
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
CHPQA_FUEL_CELL = (180.0, 120.0)
CHPQA_LARGEST = 1000  # kW

# Table 10: from this voltage in kV on, the factors for electricity exported and used on site.
_GRID_LOSSES = ((200.001, 1, 0.985), (100, 0.985, 0.965), (50, 0.965, 0.945), (0.4, 0.945, 0.925), (0, 0.925, 0.860))

POWER_TO_HEAT = {"combined_cycle": 0.95, "backpressure": 0.45, "condensing": 0.45, "gas_turbine": 0.55, "engine": 0.75}

# Regulation (EU) 2015/2402, for natural gas and hot water, built from 2016 and connected below 0.45 kV.
NEW_ELECTRIC, NEW_THERMAL, NEW_GRID_LOSSES, NEW_LOW_VOLTAGE = 53.0, 92.0, (0.888, 0.851), 0.45


def old_electric(fuel: str, built: int) -> float:
    return FUELS[fuel].electric[bisect_left(BUILT_UP_TO, built)]


def old_thermal(fuel: str, heat_medium: str | None) -> float:
    return FUELS[fuel].thermal - _LESS_FOR_EXHAUST * (heat_medium == "exhaust")


def grid_losses(voltage: float) -> tuple[float, float]:
    return next((exported, on_site) for lowest, exported, on_site in _GRID_LOSSES if voltage >= lowest)
