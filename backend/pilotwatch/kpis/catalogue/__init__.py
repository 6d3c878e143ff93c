"""Every KPI, one module to a topic. Importing a module registers its definitions."""

from collections.abc import Iterable

from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.catalogue import electricity, flexibility, heat_pumps, money, primary_energy, totals  # noqa: F401
from pilotwatch.kpis.definition import KPIS, Kpi
from pilotwatch.site.fields import suggestion

GROUPS = (
    "Electricity and the grid",
    "Heat pumps",
    "Primary energy and emissions",
    "Money",
    "Flexibility",
    "Totals",
)
CATALOGUE = {kpi.id: kpi for group in GROUPS for kpi in KPIS.values() if kpi.group == group}


def select(ids: Iterable[str]) -> list[Kpi]:
    for name in ids:
        if name not in CATALOGUE:
            raise InvalidInput(f"unknown KPI {name[:60]!r}; {suggestion(name[:60], CATALOGUE)}")
    return [CATALOGUE[name] for name in dict.fromkeys(ids)]
