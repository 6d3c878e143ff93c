"""What a system costs over its lifetime, and whether the investment pays."""

from functools import partial
from math import nan

from pilotwatch.kpis import definition
from pilotwatch.kpis.compared import compared_kpi
from pilotwatch.kpis.definition import Mean, OptionalTotal, Parameter, Total, Values, ratio, reduction
from pilotwatch.kpis.economics import (
    discounted,
    every_year,
    extra_investments,
    gains,
    maintenance_saved,
    present_value,
    require,
)
from pilotwatch.kpis.periods import Over
from pilotwatch.methods import cash_flow
from pilotwatch.site.economics import Economics


def _yearly_cost(net_energy_cost: Total, over: Over) -> Values:
    return net_energy_cost / over.years


def _lifetime_cost(fixed_cost: Values, energy_cost: Values, over: Over) -> Values:
    economics = over.site.economics
    rising = present_value(economics, every_year(economics, economics.price_escalation))
    return fixed_cost + rising * energy_cost / over.years


def _levelised(fixed_cost: Values, energy_cost: Values, energy: Values, over: Over) -> Values:
    economics = over.site.economics
    lifetime_energy = present_value(economics, every_year(economics)) * energy / over.years
    return ratio(_lifetime_cost(fixed_cost, energy_cost, over), of=lifetime_energy)


def _per(amount: float, investment: float) -> float:
    return amount / investment if investment > 0 else nan


cost = partial(definition.kpi, group="Investment", better="lower", per_year=True)
levelised = partial(cost, levelised=True, unit="{money}/kWh", undefined_when="no energy is supplied")
appraisal = partial(
    compared_kpi,
    group="Investment",
    basis=_yearly_cost,
    per_year=True,
    appraises=True,
    better="higher",
    undefined_when="the future needs no more investment than the baseline",
)

_NO_YEARS = "HYSTORE and Annex 54 divide by a sum over the lifetime, which gives no years."


@definition.kpi(
    name="Investment cost",
    group="Investment",
    unit="{money}",
    formula=r"\sum_y \frac{C_{equipment} + C_{engineering} + C_{labour} + C_{financing}}{(1 + r)^y}",
    sources=["HYSTORE ECO 1", "HYBUILD eq. 23"],
)
def investment_cost(invested: Parameter) -> float:
    """The investments of all years, discounted to the start."""
    return invested


@levelised(
    name="Levelised cost of electricity",
    variation=reduction,
    formula=r"\frac{\sum_y (I_y + M_y + C_{energy,y}) / (1 + r)^y}{\sum_y (E_{import} + E_{gen}) / (1 + r)^y}",
    sources=["HYSTORE ECO 3", "Annex 54 eq. 68"],
)
def lcoe(
    fixed_cost_electric: Mean, electricity_cost: Total, grid_import: Total, generation: OptionalTotal, over: Over
) -> Values:
    """Discounted costs over the discounted electricity bought or generated. A CHP's fuel is shared by output."""
    return _levelised(fixed_cost_electric, electricity_cost, grid_import + generation, over)


@levelised(
    name="Levelised cost of heat and cold",
    variation=reduction,
    formula=r"\frac{\sum_y (I_y + M_y + C_{energy,y}) / (1 + r)^y}{\sum_y Q_{useful} / (1 + r)^y}",
    sources=["HYSTORE ECO 3", "Annex 54 eq. 69"],
    balances=["heat", "cold"],
)
def lcoe_thermal(
    fixed_cost_thermal: Mean, thermal_energy_cost: Total, heat_and_cold_served: Total, over: Over
) -> Values:
    """Discounted costs over the discounted useful heat and cold. Electricity costs what was paid for it."""
    return _levelised(fixed_cost_thermal, thermal_energy_cost, heat_and_cold_served, over)


@cost(
    name="Net present cost",
    unit="{money}",
    formula=r"\sum_y \frac{I_y + M_y + R_y + C_{energy,y} + D_y - V_{residual,y} - V_{export,y}}{(1 + r)^y}",
    sources=["TRI-HP 3.1"],
    departure="TRI-HP states it per kWh; that figure is `annuity_cost`.",
)
def net_present_cost(fixed_cost: Mean, net_energy_cost: Total, over: Over) -> Values:
    """All costs over the lifetime, less revenues and the residual value, discounted."""
    return _lifetime_cost(fixed_cost, net_energy_cost, over)


@levelised(
    name="Annuity cost",
    formula=r"\frac{NPC}{E_{served} \sum_{y=1}^{L} (1 + r)^{-y}}",
    sources=["TRI-HP 3.1"],
)
def annuity_cost(fixed_cost: Mean, net_energy_cost: Total, energy_served: Total, over: Over) -> Values:
    """The net present cost as equal yearly payments, per kWh of heat, cold and electricity that users get."""
    return _levelised(fixed_cost, net_energy_cost, energy_served, over)


@appraisal(
    name="Net present value",
    unit="{money}",
    break_even=0.0,
    formula=r"\sum_{y=1}^{L} \frac{F_y}{(1 + r)^y} - I",
    sources=["TRI-HP 3.2", "HYBUILD eq. 26", "Annex 54 eq. 105"],
)
def npv(baseline: float, future: float, economics: Economics) -> float:
    """The yearly gains over the lifetime, discounted, less the investment."""
    require(economics, "investment", "lifetime", "discount_rate")
    return present_value(economics, gains(economics, baseline - future))


@appraisal(
    name="Internal rate of return",
    unit="%",
    formula=r"r : NPV(r) = 0",
    sources=["TRI-HP 3.3", "Annex 54 eq. 107"],
    undefined_when="no discount rate makes the net present value zero",
)
def irr(baseline: float, future: float, economics: Economics) -> float:
    """The discount rate at which the investment just pays."""
    import pyxirr

    rate = pyxirr.irr(gains(economics, baseline - future).tolist(), silent=True)
    return nan if rate is None else 100 * rate


@appraisal(
    name="Profitability index",
    unit="",
    break_even=1.0,
    formula=r"\frac{NPV + I}{I}",
    sources=["Annex 54 eq. 106"],
)
def profitability_index(baseline: float, future: float, economics: Economics) -> float:
    """The discounted gains for each unit invested."""
    return 1 + roi_discounted(baseline, future, economics) / 100


@appraisal(
    name="Simple payback",
    unit="years",
    better="lower",
    formula=r"\frac{I}{F}",
    sources=["HYSTORE ECO 2", "TRI-HP 3.4", "Annex 54 eq. 104"],
    departure=_NO_YEARS,
    undefined_when="the future costs no less to run, so the investment never pays back",
)
def simple_payback(baseline: float, future: float, economics: Economics) -> float:
    """The investment over the first year's gain."""
    investment = max(float(extra_investments(economics).sum()), 0.0)
    gain = baseline - future + maintenance_saved(economics)
    return investment / gain if gain > 1e-9 * max(abs(baseline), 1) else nan


@appraisal(
    name="Discounted payback",
    unit="years",
    better="lower",
    formula=r"y : NPV(y) = 0",
    sources=["HYSTORE ECO 2", "TRI-HP 3.4"],
    departure=_NO_YEARS,
    undefined_when="the investment never pays back within its lifetime",
)
def discounted_payback(baseline: float, future: float, economics: Economics) -> float:
    """The year, interpolated, from which the discounted gains cover the investment."""
    require(economics, "investment", "lifetime", "discount_rate")
    return cash_flow.payback_year(discounted(economics, gains(economics, baseline - future)))


@appraisal(
    name="Return on investment",
    unit="%",
    break_even=0.0,
    formula=r"\frac{\sum_y F_y - I}{I}",
    sources=["HYBUILD KPI.7"],
)
def roi(baseline: float, future: float, economics: Economics) -> float:
    """The lifetime's gains beyond the investment, as a share of it."""
    return 100 * _per(float(gains(economics, baseline - future).sum()), float(extra_investments(economics).sum()))


@appraisal(
    name="Discounted return on investment",
    unit="%",
    break_even=0.0,
    formula=r"\frac{NPV}{I}",
    sources=["TRI-HP 3.5"],
)
def roi_discounted(baseline: float, future: float, economics: Economics) -> float:
    """The net present value as a share of the investment."""
    return 100 * _per(npv(baseline, future, economics), present_value(economics, extra_investments(economics)))
