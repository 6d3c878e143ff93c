"""A heat pump's COP against the outdoor temperature: day by day, and in bins of temperature."""

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.grid.flow import MissingInput
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import LOW_COVERAGE, Row, bind_all
from pilotwatch.kpis.inputs import find
from pilotwatch.kpis.periods import Over, Periods
from pilotwatch.rows import tidy

DAY_COLUMNS = ("kpi", "asset", "from", "to", "outdoor_temperature", "value", "unit", "coverage")
BIN_COLUMNS = ("kpi", "asset", "temperature_from", "temperature_to", "value", "unit", "days")

FACTORS = [name for name in CATALOGUE if name.split("_")[0] in ("cop", "spf")]
_BIN = 2  # K


def cop_curve(frame: Frame, kpi: Kpi, asset: str | None, days: Periods) -> Row:
    """A bin's COP is its days' heat over their electricity, so an idle day hardly counts in it."""
    if kpi.id not in FACTORS:
        raise InvalidInput(f"{kpi.id} is not a COP or an SPF; valid are {', '.join(FACTORS)}")
    found = list(bind_all(frame, [kpi], asset))
    _, asset, bound = found[0]
    if len(found) > 1 and asset is not None:
        raise InvalidInput(f"add `asset`: one of {', '.join(str(scope) for _, scope, _ in found)}")
    try:
        if isinstance(bound, MissingInput):
            raise bound
        outdoor = find(frame, "outdoor_temperature").values
    except MissingInput as reason:
        raise InvalidInput(f"this site has no {kpi.id} against the outdoor temperature. {reason}") from None

    counted = bound.usable & ~np.isnan(outdoor)
    temperatures, figures = Over(frame, days, counted).mean(outdoor), bound.figures(days, counted)
    shown = np.array([figure.value is not None and figure.coverage >= LOW_COVERAGE for figure in figures])
    about = {"kpi": kpi.id, "asset": asset, "unit": kpi.unit}
    points = [
        about
        | {"from": days.labels[day], "to": days.labels[day + 1], "outdoor_temperature": tidy(temperatures[day])}
        | {"value": tidy(figures[day].value), "coverage": tidy(figures[day].coverage)}
        for day in np.flatnonzero(shown).tolist()
    ]
    lows = np.where(shown, np.floor(temperatures / _BIN) * _BIN, np.nan)
    low_of_step = lows[np.searchsorted(days.edges, frame.times, side="right") - 1]
    whole, bins = Periods(days.site, days.edges[[0, -1]]), []
    for low in np.unique(lows[shown]).tolist():
        (figure,) = bound.figures(whole, counted & (low_of_step == low))
        edges = {"temperature_from": low + 0.0, "temperature_to": low + _BIN}
        bins.append(about | edges | {"value": tidy(figure.value), "days": int((lows == low).sum())})
    return about | {"days": points, "bins": bins, "days_left_out": int((~shown).sum())}
