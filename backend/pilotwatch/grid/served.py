"""What a site's users get from its plant: heat, cold, and the electricity that they use themselves."""

from dataclasses import dataclass
from functools import partial

from pilotwatch.grid import assets, flows
from pilotwatch.grid.flow import Flow, present, total
from pilotwatch.grid.frame import Frame

_HEATERS = ("heat_pump", "boiler", "chp", "solar_thermal")
_HEAT_DRIVEN = ("sorption_chiller", "desiccant")


@dataclass(frozen=True)
class Served:
    """None stands for what the site doesn't meter."""

    heat: Flow | None
    cold: Flow | None
    electricity: Flow | None  # without the heating and cooling plant's
    plant_electricity: Flow | None
    uncounted: dict[str, Flow]  # fuel, district heat and district cooling that serve more than `heat` and `cold`


def served(frame: Frame) -> Served:
    def flow(*names: str) -> list[Flow]:
        return present(*(partial(flows.site_flow, frame, name) for name in names))

    def of_assets(role: str, names: list[str]) -> list[Flow]:
        return present(*(partial(assets.metered, frame, role, name) for name in names))

    def unnamed(kinds: tuple[str, ...]) -> list[Flow]:
        names = [name for name in assets.of_type(site, kinds) if not assets.uses_of(site, name)]
        return of_assets("thermal_out", names)

    site = frame.site
    roles = {series.role for series in site.series.values()}
    heat_is_whole, cold_is_whole = bool(roles & {"space_heating", "hot_water"}), "space_cooling" in roles
    heat, cold = flow("space_heating", "hot_water"), flow("space_cooling")
    if not heat_is_whole:
        heat += [part.noting("A thermal_out without a `use` is taken as heat.") for part in unnamed(_HEATERS)]
        if heat and (driving := of_assets("thermal_in", assets.of_type(site, _HEAT_DRIVEN))):
            heat = [total(heat) - total(driving)]
    if not cold_is_whole:
        cold += unnamed(_HEAT_DRIVEN)

    burners_are_metered = bool(of_assets("thermal_out", assets.of_type(site, ["boiler", "chp"])))
    uncounted = {} if heat_is_whole or burners_are_metered else flows.fuels(frame)
    for role, is_whole in (("district_heat", heat_is_whole), ("district_cooling", cold_is_whole)):
        if not is_whole and (bought := flow(role)):
            uncounted = uncounted | {role: bought[0]}

    plant, demand = _sum(flow("system_electricity")), _sum(flow("electricity_demand"))
    return Served(_sum(heat), _sum(cold), demand - plant if demand and plant else demand, plant, uncounted)


def _sum(parts: list[Flow]) -> Flow | None:
    return total(parts) if parts else None
