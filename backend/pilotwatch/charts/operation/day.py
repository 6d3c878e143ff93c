"""The last day of the period, step by step."""

import numpy as np

from pilotwatch.balance import assets
from pilotwatch.charts.operation.chart import Drawn, Line
from pilotwatch.grid.flow import Flow
from pilotwatch.kpis.daily import Daily
from pilotwatch.kpis.inputs import if_known
from pilotwatch.kpis.periods import Periods
from pilotwatch.notes import MissingInput, caution
from pilotwatch.times import DAY, HOUR

_NONE = caution("no_series", "It has no such series.")


def last_steps(days: Daily, length: int, flows: dict[str, Flow]) -> list[Line]:
    frame, (start, end) = days.frame, days.periods.edges[[0, -1]]
    shown = frame.times >= (start if end - start <= length + HOUR else end - length)
    spans = Periods(frame.site, np.append(frame.times[shown], end)).spans
    return [Line(name, flow.measured().values[shown], spans) for name, flow in flows.items()]


def _own(days: Daily, asset: str, unit: str) -> dict[str, Flow]:
    site = days.frame.site
    keys = [key for key in assets.series_of(site, asset) if site.series[key].grid_unit == unit]
    if not keys:
        raise MissingInput(_NONE)
    return {site.series_name(key): days.frame.series[key] for key in keys}


def power(days: Daily, asset: str) -> Drawn:
    return Drawn("lines", "kW", last_steps(days, DAY, _own(days, asset, "kW")))


def temperatures(days: Daily, asset: str) -> Drawn:
    outdoor = dict(zip(["Outdoor"], if_known(days.frame, "outdoor_temperature"), strict=False))
    return Drawn("lines", "°C", last_steps(days, DAY, _own(days, asset, "degC") | outdoor))
