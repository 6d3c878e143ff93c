"""The site's balance of heat and cold."""

from collections.abc import Collection
from functools import partial

from pilotwatch.grid import assets
from pilotwatch.grid.flow import Absent, Flow, MissingInput, present, total
from pilotwatch.grid.flows import has_role, optional, site_flow
from pilotwatch.grid.frame import Frame

HEATERS = ("heat_pump", "boiler", "chp")
HEAT_DRIVEN = ("sorption_chiller", "desiccant")
WARM = "heating+dhw"


def heating_assets(frame: Frame, types: Collection[str] = HEATERS) -> list[str]:
    """Without those that only cool."""
    return [name for name in assets.of_type(frame.site, types) if assets.uses_of(frame.site, name) != {"cooling"}]


def generated(frame: Frame) -> Flow:
    parts = [assets.required(frame, "thermal_out", name, WARM) for name in heating_assets(frame)]
    parts += present(partial(site_flow, frame, "solar_heat"))
    if not parts:
        raise Absent("Needs a series with the role solar_heat, or thermal_out on a heat pump, boiler or chp.")
    return total(parts)


def driving(frame: Frame) -> Flow:
    """The heat that is turned into cold."""
    parts = [assets.required(frame, "thermal_in", name) for name in assets.of_type(frame.site, HEAT_DRIVEN)]
    return total([frame.constant(0.0), *parts])


def used(frame: Frame) -> Flow:
    """Space heating and hot water: as metered, else what the sources supplied."""
    if has_role(frame, "space_heating", "hot_water"):
        return total(present(*(partial(site_flow, frame, role) for role in ("space_heating", "hot_water"))))
    sources = present(partial(generated, frame), partial(site_flow, frame, "district_heat"))
    if not sources:
        raise Absent("Needs a series with the role space_heating or hot_water, or thermal_out on a heat source.")
    if has_role(frame, "fuel") and not assets.of_type(frame.site, ("boiler", "chp")):
        raise MissingInput("The site burns fuel, so its heat needs space_heating, or thermal_out on a boiler.")
    supplied = total(sources) - optional(frame, "heat_export") - driving(frame)
    return supplied.noting("The heat demand is what the sources supplied, storage and pipe losses included.")


def useful(frame: Frame) -> Flow:
    """Heat and cold together."""
    cold = present(partial(site_flow, frame, "space_cooling")) or present(partial(site_flow, frame, "district_cooling"))
    if parts := present(partial(used, frame)) + cold:
        return total(parts)
    raise Absent("Needs a series with the role space_heating, space_cooling or hot_water, or thermal_out on an asset.")
