"""The site's balance of heat and cold."""

from collections.abc import Collection
from functools import partial

from pilotwatch.balance import assets
from pilotwatch.balance.flows import NO_METERED_SOURCE, has_role, optional, site_flow
from pilotwatch.balance.succession import any_active, is_for_a_time, unknown_during
from pilotwatch.grid.flow import Flow, present, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import Absent, MissingInput, caution

HEATERS = ("heat_pump", "boiler", "chp")
HEAT_DRIVEN = ("sorption_chiller", "desiccant")
WARM = "heating+dhw"
_BURNS_FUEL = caution(
    "burns_fuel", "While the site burns fuel, its heat needs space_heating, or thermal_out on a boiler."
)
_SUPPLIED = caution("supplied_heat", "The heat demand is what the sources supplied, storage and pipe losses included.")


def heating_assets(frame: Frame, types: Collection[str] = HEATERS) -> list[str]:
    """Without those that only cool."""
    return [name for name in assets.of_type(frame.site, types) if assets.uses_of(frame.site, name) != {"cooling"}]


def _output(frame: Frame, asset: str) -> Flow:
    """An old boiler without a heat meter leaves the heat unknown only while it is there."""
    try:
        return assets.required(frame, "thermal_out", asset, WARM)
    except MissingInput as reason:
        keys = assets.series_of(frame.site, asset)
        if not (keys and is_for_a_time(frame, keys)):
            raise
        why = caution("unmetered_heat", "While {assets} is in service, the heat is not known.", asset=asset)
        return unknown_during(frame.constant(0.0), any_active(frame, keys), why, *reason.notes)


def _fuels_without_burner(frame: Frame) -> list[str]:
    return [] if assets.of_type(frame.site, ("boiler", "chp")) else assets.keys_of(frame.site, "fuel", None)


def _unless_burning(frame: Frame, heat: Flow) -> Flow:
    """Fuel that is bought only for a time, as before a retrofit, is taken to make heat that no meter sees."""
    fuels = _fuels_without_burner(frame)
    return unknown_during(heat, any_active(frame, fuels), _BURNS_FUEL) if is_for_a_time(frame, fuels) else heat


def generated(frame: Frame) -> Flow:
    parts = [_output(frame, name) for name in heating_assets(frame)]
    parts += present(partial(site_flow, frame, "solar_heat"))
    if not parts:
        raise Absent.role("solar_heat, or thermal_out on a heat pump, boiler or chp")
    return _unless_burning(frame, total(parts))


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
        raise Absent.role("space_heating or hot_water, or thermal_out on a heat source")
    if not is_for_a_time(frame, _fuels_without_burner(frame)):
        raise MissingInput(_BURNS_FUEL)
    supplied = _unless_burning(frame, total(sources) - optional(frame, "heat_export") - driving(frame))
    heaters = heating_assets(frame, (*HEATERS, "solar_thermal"))
    meters = [key for name in heaters for key in assets.series_of(frame.site, name)]
    meters += [key for key, series in frame.site.series.items() if series.role in ("district_heat", "solar_heat")]
    supplied = unknown_during(supplied, ~any_active(frame, meters), NO_METERED_SOURCE)
    return supplied.noting(_SUPPLIED)


def useful(frame: Frame) -> Flow:
    """Heat and cold together."""
    cold = present(partial(site_flow, frame, "space_cooling")) or present(partial(site_flow, frame, "district_cooling"))
    if parts := present(partial(used, frame)) + cold:
        return total(parts)
    raise Absent.role("space_heating, space_cooling or hot_water, or thermal_out on an asset")
