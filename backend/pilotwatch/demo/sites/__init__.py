"""The simulated sites. Each is a site file, and a module of the same name with its climate, model and faults."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from importlib.resources import files
from string import Template
from typing import Any

import pandas as pd

from pilotwatch.demo.equipment import Flows
from pilotwatch.demo.meters import Fault, read_meters
from pilotwatch.demo.sites import alpine_office, atlantic_campus, mediterranean_complex, nordic_housing
from pilotwatch.demo.world import Climate, World
from pilotwatch.site.loading import read_yaml
from pilotwatch.site.model import Site

_SHORTEST_FUTURE = timedelta(days=380)  # holds every event and fault, whatever the season
_EVENT_WEEKS = ((1, 9), (1, 23), (2, 6), (2, 20), (11, 24), (12, 9))  # month and day; free of holidays
_TUESDAY = 1


@dataclass(frozen=True)
class DemoSite:
    id: str
    climate: Climate
    model: Callable[[World], Flows]
    faults: Sequence[Fault]

    def site_file(self, change: date) -> dict[str, Any]:
        """With the plant changed on that date, after a baseline year."""
        dates = {"start": change.replace(year=change.year - 1), "change": change}
        dates |= {f"event{number}": day for number, day in enumerate(_event_days(change), 1)}
        text = (files(__name__) / f"{self.id.replace('-', '_')}.yaml").read_text(encoding="utf-8")
        return dict(read_yaml(Template(text).substitute(dates)))

    def readings(self, site: Site, until: int) -> pd.DataFrame:
        """From the start of the baseline year to at least a day past `until`."""
        world = World(site, self.climate, until)
        return read_meters(world, self.model(world), self.faults)


def change_date(today: date) -> date:
    return (today - _SHORTEST_FUTURE).replace(day=1)


def _event_days(change: date) -> list[date]:
    """Winter Tuesdays in the year after the change."""
    weeks = (date(change.year + (month < change.month), month, day) for month, day in _EVENT_WEEKS)
    return sorted(week + timedelta(days=(_TUESDAY - week.weekday()) % 7) for week in weeks)


SITES = [
    DemoSite(module.__name__.rpartition(".")[2].replace("_", "-"), module.CLIMATE, module.model, module.FAULTS)
    for module in (alpine_office, nordic_housing, mediterranean_complex, atlantic_campus)
]
