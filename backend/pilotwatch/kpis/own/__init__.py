"""A project's own KPIs: each formula of the site file becomes a definition like the catalogue's."""

from collections.abc import Iterable, Mapping

from pilotwatch.kpis.catalogue import CATALOGUE, select
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.own.building import build
from pilotwatch.site.model import Site


def catalogue_of(site: Site) -> Mapping[str, Kpi]:
    """The site's own KPIs, and then everyone's."""
    return build(site) | CATALOGUE if site.kpis else CATALOGUE


def select_for(site: Site, names: Iterable[str]) -> list[Kpi]:
    return select(names, catalogue_of(site))
