"""Which further meter would give a site the most KPIs. Only what the site is known to have is tried."""

from collections.abc import Iterator

from typing_extensions import TypedDict

from pilotwatch.kpis.applicability import applicability
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES
from pilotwatch.site.series import Series

_ANYWHERE = ("grid_import", "outdoor_temperature", "space_heating", "hot_water", "indoor_temperature")
_BESIDE = {"pv_generation": ("grid_export", "irradiance"), "grid_export": ("pv_generation",)}
_STORE = ("charge", "discharge")
_OF_ASSETS = {
    "heat_pump": ("electricity_in", "thermal_out"),
    "boiler": ("fuel_in", "thermal_out"),
    "chp": ("fuel_in", "electricity_out", "thermal_out"),
    "solar_thermal": ("thermal_out",),
    "thermal_storage": _STORE,
    "battery": _STORE,
}


class NextMeters(TypedDict):
    """An asset's meters are of use only together."""

    roles: list[str]
    asset: str | None
    kpis: list[str]


def next_meters(site: Site) -> list[NextMeters]:
    """Those that unlock the most come first."""
    now, found = _applying(site), []
    for roles, asset in _candidates(site):
        added = {
            f"\0{role}": Series(role=role, asset=asset, kind="mean", unit=ROLES[role].quantity.unit) for role in roles
        }
        gained = _applying(site.model_copy(update={"series": site.series | added})) - now
        if kpis := [kpi for kpi in catalogue_of(site) if any(kpi == name for name, _ in gained)]:
            found.append(NextMeters(roles=roles, asset=asset, kpis=kpis))
    return sorted(found, key=lambda one: -len(one["kpis"]))


def _applying(site: Site) -> set[tuple[str, str | None]]:
    return {(row["kpi"], row["asset"]) for row in applicability(site) if row["applies"]}


def _candidates(site: Site) -> Iterator[tuple[list[str], str | None]]:
    metered = {(series.role, series.asset) for series in site.series.values()}
    anywhere = {role for role, _ in metered}
    for role in (*_ANYWHERE, *(role for one, roles in _BESIDE.items() if one in anywhere for role in roles)):
        if role not in anywhere:
            yield [role], None
    tried = set()
    for name, asset in site.assets.items():
        lacking = [role for role in _OF_ASSETS.get(asset.type, ()) if (role, name) not in metered]
        if lacking and (asset.type, *lacking) not in tried:
            tried.add((asset.type, *lacking))
            yield lacking, name
