"""A site's `economics` as cash flows over the lifetime."""

from typing import Literal

import numpy as np

from pilotwatch.methods import cash_flow
from pilotwatch.notes import MissingInput
from pilotwatch.site.economics import Economics, Maintenance
from pilotwatch.times import Floats

Scenario = Literal["baseline", "future"]


def require(economics: Economics, *keys: str) -> None:
    if absent := [f"economics.{key}" for key in keys if getattr(economics, key) is None]:
        raise MissingInput.setting(", ".join(absent))


def years(economics: Economics) -> Floats:
    """0 to the lifetime, or without one, to the last outlay."""
    return np.arange((economics.lifetime or max((part.year for part in economics.outlays), default=0)) + 1.0)


def discounted(economics: Economics, cash: Floats) -> Floats:
    if cash[1:].any():
        require(economics, "discount_rate")
    return cash_flow.discounted(cash, economics.discount_rate or 0.0)


def present_value(economics: Economics, cash: Floats) -> float:
    return float(discounted(economics, cash).sum())


def every_year(economics: Economics, escalation: float = 0.0) -> Floats:
    return cash_flow.annuity(years(economics), escalation)


def investments(economics: Economics, scenario: Scenario) -> Floats:
    require(economics, "investment")
    cash = np.zeros_like(years(economics))
    if scenario == "baseline":
        cash[0] = economics.baseline_investment
    else:
        for part in economics.outlays:
            cash[part.year] += part.cost
    return cash


def extra_investments(economics: Economics) -> Floats:
    return investments(economics, "future") - investments(economics, "baseline")


def maintenance_saved(economics: Economics) -> float:
    costs = economics.maintenance or Maintenance()
    return costs.baseline - costs.future


def fixed_costs(economics: Economics, scenario: Scenario) -> Floats:
    """All that a scenario costs apart from energy, year by year."""
    require(economics, "investment", "lifetime")
    maintenance: float = getattr(economics.maintenance or Maintenance(), scenario)
    cash = investments(economics, scenario) + maintenance * every_year(economics)
    for part in economics.replacements:
        if part.scenario == scenario:
            cash[part.year] += part.cost
    if scenario == "future":
        cash[-1] += economics.disposal - economics.residual_value
    return cash


def gains(economics: Economics, energy_cost_saved: float) -> Floats:
    """What the future leaves in the owner's pocket against the baseline, year by year."""
    fixed = fixed_costs(economics, "baseline") - fixed_costs(economics, "future")
    return fixed + energy_cost_saved * every_year(economics, economics.price_escalation)
