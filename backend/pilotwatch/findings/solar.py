"""The check of a PV array."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pilotwatch.findings import prices
from pilotwatch.findings.evidence import Evidence
from pilotwatch.findings.experience import by_season, expectation, winter
from pilotwatch.kpis.daily import Daily
from pilotwatch.notes import caution

_LEAST_SUN = 0.7  # kWh/m² in a day
_CLEAR_DAYS = 21  # the brightest of so many stands for a clear one
_MARGIN, _SCATTERS = 0.15, 3
_SITES = "The PV yields less than the sunshine should give"


def low_pv_yield(days: Daily, asset: str | None) -> Iterator[Evidence]:
    """By the season, since a sensor may lie in another plane than the modules, and shadows move."""
    if asset:
        made, sun = days.totals(days.flow("electricity_out", asset), days.flow("irradiation", asset))
    else:
        made, sun = days.totals(days.flow("pv_generation"), days.flow("irradiance") * 0.001)
    per_sun = np.where(sun >= _LEAST_SUN, made / sun, np.nan)

    def is_bad(day: int, expected: float, scatter: float) -> bool:
        return bool(expected - per_sun[day] > max(_MARGIN * expected, _SCATTERS * scatter))

    clearness = sun / pd.Series(sun).rolling(_CLEAR_DAYS, min_periods=1).max().to_numpy()
    expected, bad = expectation(per_sun, by_season(days), is_bad, [clearness, clearness * winter(days)])
    yield Evidence(
        "low_pv_yield",
        asset,
        caution(
            "low_pv_yield", "{assets}: it yields less than the sunshine should give" if asset else _SITES, asset=asset
        ),
        "Look for snow, dirt, shade, a failed string or a limit on export. The cost is at the export price.",
        "A day's yield",
        "kWh",
        made,
        expected * sun,
        bad,
        wasted=expected * sun - made,
        price=prices.of_electricity(days, "export_price"),
        kpi="electricity_out" if asset else "pv_generation",
    )
