"""Assets, and the design parameters of the site."""

from typing import Literal

from pilotwatch.site.fields import (
    Name,
    NotNegative,
    Section,
)

AssetType = Literal[
    "heat_pump",
    "thermal_storage",
    "battery",
    "converter",
    "pv",
    "solar_thermal",
    "boiler",
    "chp",
    "sorption_chiller",
    "desiccant",
    "zone",
    "controller",
]


class Asset(Section):
    type: AssetType
    name: Name | None = None


class Parameters(Section):
    dead_band: NotNegative = 0.0  # kW of net exchange that still counts as balanced
    no_export: bool = False  # the site generates, and can't feed the grid
