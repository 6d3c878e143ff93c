"""Checks of the whole site."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pilotwatch.balance import flows
from pilotwatch.findings import prices
from pilotwatch.findings.evidence import Evidence
from pilotwatch.findings.experience import by_weather, expectation
from pilotwatch.grid.flow import Flow, combine
from pilotwatch.kpis.daily import Daily
from pilotwatch.notes import MissingInput, caution
from pilotwatch.times import HOUR

_OVERLAP = 0.1  # of the day's heating and cooling; a unit that changes over within a step gives less
_LEAST_OVERLAP = 2.0  # kWh
_RISE, _LEAST_RISE = 0.15, 0.03  # of the base load; kW
_NEEDS_HOURS = caution("too_coarse", "Needs readings at least every hour.")


def _hourly(flow: Flow) -> Flow:
    measured = flow.measured()
    if np.isnan(measured.values).all() and not np.isnan(flow.values).all():
        raise MissingInput(_NEEDS_HOURS)
    return measured


def heating_and_cooling(days: Daily, _: None) -> Iterator[Evidence]:
    heating, cooling = (_hourly(days.flow(name)).positive() for name in ("space_heating", "space_cooling"))
    both, whole = days.totals(combine(np.minimum, heating, cooling) * 2, heating + cooling)
    allowed = np.maximum(_OVERLAP * whole, _LEAST_OVERLAP)
    yield Evidence(
        "heating_and_cooling",
        None,
        caution("heating_and_cooling", "The site is heated and cooled at once"),
        "Look at the set points and for a valve that leaks. It may be meant, as for a server room.",
        "Heat and cold that cancel out in a day",
        "kWh",
        both,
        allowed,
        both > allowed,
        wasted=both,
        price=prices.of_heat(days),
    )


def base_load(days: Daily, _: None) -> Iterator[Evidence]:
    """The third lowest hour of the day, without the plant."""
    frame = days.frame
    load = _hourly(days.flow("electricity_demand") - flows.optional(frame, "system_electricity"))
    over, known = days.over(load)
    hours = pd.Series(np.where(over.counted, load.values, np.nan)).groupby([over.period_of_step, frame.times // HOUR])
    base = hours.mean().groupby(level=0).quantile(0.1, "lower").reindex(range(len(days))).to_numpy() * known

    def is_bad(day: int, expected: float, scatter: float) -> bool:
        return bool(base[day] - expected > max(_RISE * expected, 3 * scatter, _LEAST_RISE))

    expected, bad = expectation(base, by_weather(days), is_bad, lag=14)
    yield Evidence(
        "base_load",
        None,
        caution("base_load", "The base load has risen"),
        "Something now runs day and night. Look for pumps, fans, lights or heaters that were left on.",
        "Base load",
        "kW",
        base,
        expected,
        bad,
        wasted=(base - expected) * days.hours,
        price=prices.of_electricity(days),
        needed=6,
        kpi="electricity_demand",
    )
