"""Every KPI, one module to a topic. Importing a module registers its definitions."""

import importlib
import pkgutil
from collections.abc import Iterable, Mapping

from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.definition import KPIS, Kpi
from pilotwatch.kpis.frameworks import FRAMEWORKS, framework_named, matching
from pilotwatch.site.fields import suggestion

GROUPS = (
    "Savings",
    "Electricity and the grid",
    "Heat",
    "Heat pumps",
    "Operation",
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
TOTALS = frozenset(kpi.id for kpi in KPIS.values() if kpi.group == "Totals")


def select(names: Iterable[str], among: Mapping[str, Kpi] = CATALOGUE) -> list[Kpi]:
    """Each name is an id, a framework such as HYSTORE, or a code such as EN 2.1."""
    chosen: dict[str, Kpi] = {}
    for name in names:
        found = [among[name]] if name in among else matching(CATALOGUE.values(), name)
        if not found:
            raise InvalidInput(f"unknown KPI {name[:60]!r}; {suggestion(name[:60], among)}")
        chosen |= {kpi.id: kpi for kpi in found}
    return list(chosen.values())


def narrowed(kpis: list[Kpi], framework: str | None, code: str | None) -> list[Kpi]:
    """An empty list stands for the whole catalogue, so a choice that leaves nothing is refused."""
    if framework and not framework_named(framework):
        raise InvalidInput(f"unknown framework {framework[:60]!r}; valid are {', '.join(FRAMEWORKS)}")
    for text in filter(None, (framework, code)):
        if not (kpis := matching(kpis or CATALOGUE.values(), text)):
            raise InvalidInput(f"none of the chosen KPIs belongs to {text[:60]!r}; codes look like EN 2.1 or KPI.3")
    return kpis
