"""The charts that an asset's engineers use."""

from collections.abc import Callable, Iterator

import numpy as np

from pilotwatch.charts.operation import converters, day, stores
from pilotwatch.charts.operation.chart import Chart, Drawn, Line, chart_of
from pilotwatch.kpis.daily import Daily
from pilotwatch.notes import MissingInput

_STORE = {
    "state_of_charge": "State of charge",
    "cycles": "Energy of each cycle",
    "cycle_efficiency": "Efficiency of each cycle",
}
_RUNS = {"starts": "Starts a day", "run_lengths": "Run lengths"}
_TITLES = {
    "heat_pump": {"cop_by_lift": "COP against temperature lift", "carnot": "Share of Carnot", "backup": "Backup heater"}
    | _RUNS,
    "chp": {"efficiency_by_load": "Efficiency against load", "hours": "Running hours"} | _RUNS,
    "thermal_storage": _STORE,
    "battery": _STORE,
    "pv": {"sun_yield": "Yield against irradiation"},
    "solar_thermal": {"sun_yield": "Yield against irradiation"},
}
_MAKERS: dict[str, Callable[[Daily, str], Drawn]] = {
    "day_power": day.power,
    "day_temperatures": day.temperatures,
    **converters.MAKERS,
    **stores.MAKERS,
}


def charts_of(days: Daily, asset: str) -> Iterator[Chart]:
    """One that the site's readings don't allow has no lines, and says what it needs."""
    site = days.frame.site
    titles = {"day_power": "The last day", "day_temperatures": "Its temperatures"} | _TITLES.get(
        site.assets[asset].type, {}
    )
    for name, title in titles.items():
        try:
            with np.errstate(all="ignore"):
                drawn = _MAKERS[name](days, asset)
        except MissingInput as reason:
            drawn = Drawn("lines", "", list[Line](), notes=reason.notes)
        yield chart_of(site, name, title, drawn)
