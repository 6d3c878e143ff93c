"""What calendar and weather can explain of a load, as the columns of a linear model."""

from typing import Any

import numpy as np
import pandas as pd

from pilotwatch.flexibility.expected import hinges
from pilotwatch.flexibility.record import Calendar
from pilotwatch.times import Floats, Instants

_INERTIA = (3, 12, 48)  # h; a building follows the weather of the past hours as well as the present
_SEASON, _DRIFT = 45, 14  # days between the knots of the daily shape, and of the level
_FEWEST_DAYS_BY_WEEKDAY = 42


def control_columns(calendar: Calendar, times: Instants, temperature: Floats | None, sun: Floats | None) -> Any:
    """A sparse matrix with a row for each of `times`, which are evenly spaced."""
    from scipy import sparse  # slow to import

    per_day, cells = calendar.per_day, calendar.cells(times)
    slot, day = cells % per_day, calendar.rows(cells // per_day)
    days = len(times) / per_day
    kind = (calendar.weekday if days >= _FEWEST_DAYS_BY_WEEKDAY else calendar.is_off.astype(int))[day]
    rows = np.arange(len(times))

    def levels(groups: Instants, weights: Floats | float = 1.0) -> Any:
        return sparse.csr_array((np.broadcast_to(weights, len(rows)).astype(float), (rows, groups)))

    def drifting(groups: Instants, spacing: int) -> Any:
        """A level for each group that moves in straight lines from knot to knot."""
        knot, share = np.divmod(rows / len(rows) * max(round(days / spacing), 1), 1)
        first, size = knot.astype(int) * (groups.max() + 1) + groups, groups.max() + 1
        return sparse.csr_array((np.append(1 - share, share), (np.tile(rows, 2), np.append(first, first + size))))

    hour = slot * 24 // per_day
    blocks = [levels(kind * per_day + slot), drifting(hour, _SEASON), drifting(0 * hour, _DRIFT)]
    for values in (temperature, sun):
        if values is None:
            continue
        known = pd.Series(values).ffill().bfill()
        now, *smoothed = (np.asarray(v, dtype=np.float64) for v in [known, *_smoothed(known, per_day / 24)])
        recent = [known.shift(round(hours * per_day / 24)).bfill().to_numpy() for hours in (1, 2, 3, 6)]
        bent = [hinge for one in (now, *smoothed) for hinge in hinges(one, one)]
        blocks.append(sparse.csr_array(np.column_stack([*bent, *recent])))
        # Weather matters more while the building is in use.
        blocks.append(levels(calendar.is_off[day] * 12 + hour // 2, now - now.mean()))
    return sparse.hstack(blocks, format="csr")


def _smoothed(values: "pd.Series[float]", per_hour: float) -> list["pd.Series[float]"]:
    return [values.ewm(alpha=1 - np.exp(-1 / (hours * per_hour))).mean() for hours in _INERTIA]
