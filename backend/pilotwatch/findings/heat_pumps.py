"""Checks of a heat pump."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pilotwatch.balance import assets
from pilotwatch.findings import prices
from pilotwatch.findings.evidence import Evidence
from pilotwatch.findings.experience import by_temperature, expectation
from pilotwatch.kpis.catalogue.heat_pump_conditions import ideal_cop
from pilotwatch.kpis.daily import Daily
from pilotwatch.notes import caution
from pilotwatch.times import Floats

_USES = {None: ("cop", ""), "heating": ("cop_heating", " for heating"), "dhw": ("cop_dhw", " for hot water")}
_USES |= {"cooling": ("cop_cooling", " for cooling")}
_LEAST_USE, _LEAST_WASTE = 1.0, 0.5  # kWh a day
_LEAST_SHARE = 0.2  # of a busy day's electricity; with less, the COP is mostly that of starting and standing
_COP_MARGIN, _SCATTERS = 0.1, 2.5
_MILD, _BITTER = 3.0, -10.0  # °C, the day's mean
_MILD_SHARE, _COLD_SHARE = 5.0, 50.0  # % of the heat
_USUAL_COP = 3.0
_MANY_STARTS, _SHORT_RUN = 24, 25.0  # a day; minutes


def low_cop(days: Daily, asset: str) -> Iterator[Evidence]:
    named = sorted(assets.uses_of(days.frame, asset))
    for use in named if named else (None,):
        heat = days.flow("unit_output", asset, use)
        output, used = days.totals(heat, days.flow("electricity_in", asset, use))
        source = days.mean(days.flow("heat_source_temperature", asset))
        ideal = np.ones(len(days))
        if use != "cooling" and assets.keys_of(days.frame.site, "supply_temperature", asset):
            ideal = ideal_cop(
                days.mean(days.flow("flow_temperature", asset), days.flow("heat_alone", asset, use)), source
            )
        least = np.fmax(_LEAST_USE, _LEAST_SHARE * pd.Series(used).expanding().quantile(0.9).to_numpy())
        cop = np.where(used >= least, np.abs(output) / used, np.nan)
        yield _judged(days, asset, use, cop, ideal, source, used)


def _judged(
    days: Daily, asset: str, use: str | None, cop: Floats, ideal: Floats, source: Floats, used: Floats
) -> Evidence:
    """Standby weighs more on a day of little work, so that is a driver beside the temperature."""
    share = cop / ideal

    def is_bad(day: int, expected: float, scatter: float) -> bool:
        margin = max(_COP_MARGIN, _LEAST_WASTE / used[day]) * expected
        return bool(expected - share[day] > max(margin, _SCATTERS * scatter))

    expected, bad = expectation(share, by_temperature(source), is_bad, [source, 1 / used])
    kpi, purpose = _USES[use]
    return Evidence(
        "low_cop",
        asset,
        caution(
            "low_cop",
            "{assets}: the COP{purpose} is below what it gave at these temperatures",
            (),
            asset,
            purpose=purpose,
        ),
        "Look at the flow temperature, the filters, the evaporator and the refrigerant, and at both meters.",
        "COP without auxiliaries",
        "kWh/kWh",
        cop,
        expected * ideal,
        bad,
        wasted=used * (1 - share / expected),
        price=prices.of_electricity(days),
        kpi=kpi,
    )


def backup_heater(days: Daily, asset: str) -> Iterator[Evidence]:
    """A weekly cycle against legionella is too rare to count."""
    flows = (days.flow(name, asset, "heating+dhw") for name in ("heater_electricity", "unit_output", "electricity_in"))
    backup, heat, used = days.totals(*flows)
    outdoor = days.mean(days.flow("outdoor_temperature"))
    share = 100 * backup / np.maximum(heat + backup, _LEAST_USE)
    allowed = np.select([outdoor >= _MILD, outdoor >= _BITTER], [_MILD_SHARE, _COLD_SHARE], np.nan)
    cop = np.nansum(heat) / np.nansum(used) if np.nansum(used) > _LEAST_USE else _USUAL_COP
    yield Evidence(
        "backup_heater",
        asset,
        caution("backup_heater", "{assets}: the backup heater runs more than the weather calls for", asset=asset),
        "Look for a fault that stops the compressor, and at the temperature from which the heater may run.",
        "Backup heater's share of the heat",
        "%",
        share,
        allowed,
        (share > allowed) & (backup >= _LEAST_USE),
        wasted=backup * (1 - 1 / max(cop, 1)),
        price=prices.of_electricity(days),
        kpi="backup_share",
    )


def short_cycling(days: Daily, asset: str) -> Iterator[Evidence]:
    starts, minutes = days.kpi("starts_per_day", asset), days.kpi("run_length", asset)
    yield Evidence(
        "short_cycling",
        asset,
        caution("short_cycling", "{assets}: it starts often, and runs only briefly", asset=asset),
        "This wears the unit. Look at the thermostat's band, closed valves and the volume of water in the circuit.",
        "Starts",
        "1/day",
        starts,
        np.full(len(days), float(_MANY_STARTS)),
        (starts > _MANY_STARTS) & (minutes < _SHORT_RUN),
        kpi="starts_per_day",
    )
