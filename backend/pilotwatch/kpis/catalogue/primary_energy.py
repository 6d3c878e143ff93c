"""Primary energy and emissions."""

from functools import partial

from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import OptionalTotal, Total, Values, reduction

amount = partial(definition.kpi, group="Primary energy and emissions", unit="kWh", better="lower", additive=True)


@amount(name="Final energy", formula=r"\sum_c E_c", sources=["HYBUILD"])
def final_energy(delivered_energy: Total) -> Values:
    """The energy delivered to the site, over all carriers."""
    return delivered_energy


@amount(
    name="Primary energy",
    formula=r"\sum_c E_c (f_{nren,c} + f_{ren,c}) + E_{PV} + Q_{solar}",
    variation=reduction,
    sources=["HYSTORE EN 1"],
)
def primary_energy(
    delivered_nonrenewable: Total,
    delivered_renewable: Total,
    pv_generation: OptionalTotal,
    solar_heat: OptionalTotal,
) -> Values:
    """Delivered energy by its total primary energy factor, plus the renewable generation on site."""
    return delivered_nonrenewable + delivered_renewable + pv_generation + solar_heat


@amount(name="Non-renewable primary energy", formula=r"\sum_c E_c f_{nren,c}", sources=["HYBUILD"])
def primary_energy_nonrenewable(delivered_nonrenewable: Total) -> Values:
    """Delivered energy by its non-renewable primary energy factor."""
    return delivered_nonrenewable


@amount(
    name="CO₂ emissions",
    unit="kg",
    formula=r"\sum_c \sum_t E_{c,t} k_{c,t}",
    sources=["HYBUILD table 5", "Annex 54 eq. 98–103"],
)
def co2(delivered_co2: Total) -> Values:
    """Delivered energy by its emission factor, step by step. Export earns no credit."""
    return delivered_co2
