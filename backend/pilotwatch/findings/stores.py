"""Checks of a thermal store or a battery."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pilotwatch.balance import assets
from pilotwatch.findings import prices
from pilotwatch.findings.evidence import Evidence
from pilotwatch.findings.experience import Distance, by_amount, by_season, by_weather, expectation
from pilotwatch.kpis.daily import Daily
from pilotwatch.notes import MissingInput, caution

_IDLE = 0.05  # of its usual discharge
_LOSS_MARGIN = 0.3  # of its usual loss
_ROUND_TRIP = 0.1  # of the charge: a busier day loses more
_METERED_SLACK = 0.05  # of the capacity, where the state of charge is known
_UNMETERED_DAYS = 4  # over which the loss is taken where it is not


def _alike(days: Daily, asset: str) -> Distance:
    """A battery may have nothing to do without a surplus of PV."""
    if days.frame.site.assets[asset].type != "battery":
        return by_weather(days)
    try:
        return by_amount(*days.totals((days.flow("pv_generation") - days.flow("electricity_demand")).positive()))
    except MissingInput:
        return by_season(days)


def store_idle(days: Daily, asset: str) -> Iterator[Evidence]:
    """Only a store that was used on nearly all such days is missed."""
    (given,) = days.totals(days.flow("discharge", asset))
    given = np.where(days.mean(days.frame.constant(1.0) * assets.in_service(days.frame, asset)) == 1, given, np.nan)

    def is_bad(day: int, expected: float, scatter: float) -> bool:
        return bool(given[day] < _IDLE * expected and expected > 1.5 * scatter)

    expected, bad = expectation(given, _alike(days, asset), is_bad, reach=1.25)
    yield Evidence(
        "store_idle",
        asset,
        caution("store_idle", "{assets}: it no longer cycles", asset=asset),
        "Look at its controller, its pump or inverter, and its meters.",
        "A day's discharge",
        "kWh",
        given,
        expected,
        bad,
        needed=5,
        kpi="discharge",
    )


def store_loss(days: Daily, asset: str) -> Iterator[Evidence]:
    """Without a state of charge, only what a whole filling of the store can't explain is a loss."""
    taken, given = days.totals(days.flow("charge", asset), days.flow("discharge", asset))
    capacity = float(days.flow("stored_energy", asset).values[0])
    loss, slack = taken - given, _METERED_SLACK * capacity
    if assets.keys_of(days.frame.site, "state_of_charge", asset):
        level = np.append(days.flow("state_of_charge", asset).values, np.nan)
        loss -= np.diff(level[np.searchsorted(days.frame.times, days.periods.edges)]) / 100 * capacity
    else:
        loss, taken = (pd.Series(one).rolling(_UNMETERED_DAYS).mean().to_numpy() for one in (loss, taken))
        slack = capacity / _UNMETERED_DAYS

    def is_bad(day: int, expected: float, scatter: float) -> bool:
        return bool(loss[day] - expected > max(_LOSS_MARGIN * expected, 3 * scatter, slack, _ROUND_TRIP * taken[day]))

    expected, bad = expectation(np.where(taken > 0, loss, np.nan), by_season(days), is_bad, lag=7)
    is_battery = days.frame.site.assets[asset].type == "battery"
    yield Evidence(
        "store_loss",
        asset,
        caution("store_loss", "{assets}: it loses more than it did", asset=asset),
        "Look at its cooling and its meters." if is_battery else "Look at its insulation, valves and meters.",
        "A day's loss",
        "kWh",
        loss,
        expected,
        bad,
        wasted=loss - expected,
        price=prices.of_electricity(days) if is_battery else prices.of_heat(days),
        kpi="storage_efficiency",
    )
