"""Money year by year. Year 0 is the start; all else is paid at the end of its year. Rates are in % a year."""

import numpy as np

from pilotwatch.times import Floats


def discounted(cash: Floats, rate: float) -> Floats:
    return cash / (1 + rate / 100) ** np.arange(len(cash))


def annuity(years: Floats, escalation: float) -> Floats:
    """1 in the first year, and rising by `escalation` in each later one."""
    return np.where(years > 0, (1 + escalation / 100) ** (years - 1), 0.0)


def payback_year(cash: Floats) -> float:
    """When the running total reaches zero for good, interpolated. NaN if it ends below zero."""
    balance = np.cumsum(cash)
    in_debt = np.flatnonzero(balance < -1e-9 * np.abs(cash).max())
    if len(in_debt) == 0:
        return 0.0
    last = int(in_debt[-1])
    return np.nan if last == len(cash) - 1 else last - float(balance[last] / cash[last + 1])
