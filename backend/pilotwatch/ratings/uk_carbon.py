"""The UK's carbon intensity factors in kg/kWh, from table 17 of the Annex 54 report. Two methods share them."""

from typing import Literal

from pilotwatch.ratings.inputs import number, part
from pilotwatch.ratings.method import refuse
from pilotwatch.site.fields import Section

_FUELS = {"gas": 0.194, "lpg": 0.234, "oil": 0.265}


class CarbonFactors(Section):
    fuel_type: Literal["gas", "lpg", "oil", "other"] = part("Fuel", default="gas")
    fuel_co2: float | None = number(
        "CO₂ of the fuel", "kg/kWh", 0, 2, default=None, hint="Default: gas 0.194, LPG 0.234, oil 0.265"
    )
    supplied_co2: float = number("CO₂ of electricity from the grid", "kg/kWh", 0, 2, default=0.422)
    displaced_co2: float = number("CO₂ of electricity displaced", "kg/kWh", 0, 2, default=0.568)

    def fuel_factor(self) -> float:
        if self.fuel_co2 is None and self.fuel_type not in _FUELS:
            raise refuse("fuel_co2", "this is required for a fuel other than gas, LPG or oil")
        return _FUELS[self.fuel_type] if self.fuel_co2 is None else self.fuel_co2

    def electricity_factor(self, net_use: float) -> float:
        return self.displaced_co2 if net_use < 0 else self.supplied_co2
