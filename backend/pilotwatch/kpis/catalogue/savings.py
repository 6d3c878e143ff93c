"""What the future saves against the baseline. A saving is positive."""

from functools import partial
from math import nan

from pilotwatch.kpis.compared import compared_kpi
from pilotwatch.kpis.definition import Total, Values
from pilotwatch.kpis.periods import Over
from pilotwatch.site.economics import Economics

saving = partial(compared_kpi, group="Savings", better="higher", break_even=0.0)

_SIGN = "HYBUILD subtracts the other way round, so that its saving is negative."


def _primary_energy(caused_nonrenewable: Total) -> Values:
    return caused_nonrenewable


def _co2(delivered_co2: Total) -> Values:
    return delivered_co2


def _final_energy(delivered_energy: Total) -> Values:
    return delivered_energy


def _energy_per_day(delivered_energy: Total, over: Over) -> Values:
    return 24 * delivered_energy / over.hours


@saving(
    name="Primary energy saving",
    unit="%",
    basis=_primary_energy,
    formula=r"\frac{PE_{base} - PE_{fut}}{PE_{base}}",
    sources=["HYBUILD KPI.4", "Annex 54 eq. 94"],
    departure=_SIGN,
    undefined_when="the baseline uses no primary energy",
)
def primary_energy_saving(baseline: float, future: float, _: Economics) -> float:
    """The share of non-renewable primary energy saved. Against a reference system, the fuel energy saving ratio."""
    return 100 * (baseline - future) / baseline if baseline > 1e-9 else nan


@saving(
    name="CO₂ saving",
    unit="kg",
    basis=_co2,
    formula=r"m_{base} - m_{fut}",
    sources=["HYBUILD KPI.4", "Annex 54 eq. 101"],
    departure=_SIGN,
    additive=True,
)
def co2_saving(baseline: float, future: float, _: Economics) -> float:
    """The CO₂ emissions avoided."""
    return baseline - future


@saving(
    name="Final energy saving",
    unit="kWh",
    basis=_final_energy,
    better=None,
    break_even=None,
    formula=r"E_{c,base} - E_{c,fut}",
    sources=["HYBUILD KPI.4", "HYBUILD eq. 17"],
    departure=_SIGN,
    additive=True,
    by_carrier=True,
)
def final_energy_saving(baseline: float, future: float, _: Economics) -> float:
    """The delivered energy saved, with a row for each `carrier`. One that replaces another has a negative saving."""
    return baseline - future


@saving(
    name="Daily energy reduction",
    unit="kWh/day",
    basis=_energy_per_day,
    formula=r"\frac{E_{base} - E_{fut}}{days}",
    sources=["HYBUILD GDER"],
)
def daily_energy_reduction(baseline: float, future: float, _: Economics) -> float:
    """The delivered energy saved on a mean day, over all carriers."""
    return baseline - future
