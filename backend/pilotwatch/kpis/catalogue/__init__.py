"""Every KPI, one module to a topic. Importing a module registers its definitions."""

import importlib
import pkgutil
from collections.abc import Iterable

from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.definition import KPIS, Kpi
from pilotwatch.site.fields import suggestion

GROUPS = (
    "Savings",
    "Electricity and the grid",
    "Heat",
    "Heat pumps",
    "Cooling and solar",
    "Storage",
    "Cogeneration",
    "Primary energy and emissions",
    "Money",
    "Investment",
    "Flexibility",
    "Control",
    "Comfort",
    "Weather",
    "Totals",
)

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")

CATALOGUE = {kpi.id: kpi for kpi in sorted(KPIS.values(), key=lambda kpi: GROUPS.index(kpi.group))}


def select(ids: Iterable[str]) -> list[Kpi]:
    for name in ids:
        if name not in CATALOGUE:
            raise InvalidInput(f"unknown KPI {name[:60]!r}; {suggestion(name[:60], CATALOGUE)}")
    return [CATALOGUE[name] for name in dict.fromkeys(ids)]
