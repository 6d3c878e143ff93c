"""When a yearly figure rests on too little of the year to be trusted."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from pilotwatch.balance.charges import DEMAND, STANDING
from pilotwatch.grid.flow import Flow
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.periods import Over, Periods
from pilotwatch.notes import Note, caution, doubt
from pilotwatch.times import DAY, Instants

CODES = ("extrapolated", "part_year")

extrapolated = partial(caution, "extrapolated", "Extrapolated to a year from {days:.3g} days.")
PART_YEAR = doubt("part_year", "It is scaled by time alone, and the seasons that are missing may be quite different.")

_WEEKS, _ENOUGH_WEEKS = 52, 47  # 90 % of a year


def is_part_year(notes: Iterable[Note]) -> bool:
    return PART_YEAR in notes


def check(kpi: Kpi, inputs: Sequence[Flow], over: Over, periods: Periods) -> None:
    """Gaps that are scattered over the year lower the coverage. It is missing seasons that make the doubt."""
    if (periods.is_trend and not kpi.appraises) or (kpi.levelised and _is_plain_ratio(inputs)):
        return
    times = over.frame.times[over.counted]
    pieces = np.split(times, np.searchsorted(times, periods.edges))[1:-1]
    over.note(PART_YEAR, np.array([_weeks_seen(piece) < _ENOUGH_WEEKS for piece in pieces]))


def _is_plain_ratio(inputs: Sequence[Flow]) -> bool:
    """With nothing to pay by time, a levelised cost is what was paid for each kWh, and the year cancels out."""
    has_charges = any(note.code in (STANDING, DEMAND) for flow in inputs for note in flow.notes)
    return not (has_charges or inputs[0].values.any())


def _weeks_seen(times: Instants) -> int:
    days = np.unique(times // DAY).astype("datetime64[D]")
    day_of_year = (days - days.astype("datetime64[Y]")).astype(np.int64)
    return len(np.unique(day_of_year * _WEEKS // 366))
