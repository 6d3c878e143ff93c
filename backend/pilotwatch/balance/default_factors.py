"""Factors for a site file that gives none. A result that used one says so.

Prices and the grid's CO₂ differ too much from place to place to have a default.
"""

from typing import NamedTuple


class Default(NamedTuple):
    value: float
    source: str


_GAS = {
    "pe_nonrenewable": Default(1.1, "Annex 54 section 4.1.4, Germany"),
    "co2": Default(0.205, "Annex 54 section 4.1.4, Germany and Japan"),
}

DEFAULT_FACTORS = {
    "electricity": {"pe_nonrenewable": Default(2.17, "Annex 54 section 4.3, Italy's grid efficiency of 46 %")},
    "gas": _GAS,
    "natural_gas": _GAS,
}
