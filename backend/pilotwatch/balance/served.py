"""What a site's users get from its plant: heat, cold, and the electricity that they use themselves."""

from dataclasses import dataclass
from functools import partial

from pilotwatch.balance import assets, flows, heat
from pilotwatch.grid.flow import Flow, present, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import Absent


@dataclass(frozen=True)
class Served:
    """None stands for what the site doesn't meter."""

    heat: Flow | None
    cold: Flow | None
    electricity: Flow | None  # without the heating and cooling plant's
    plant_electricity: Flow | None
    uncounted: dict[str, Flow]  # fuels whose heat is not metered, and so is not in `heat`


def served(frame: Frame) -> Served:
    warmth, uncounted = _heat(frame)
    chillers = [name for name in assets.of_type(frame.site, heat.HEAT_DRIVEN) if not assets.uses_of(frame.site, name)]
    cold = those_of(frame, "space_cooling")
    if not flows.has_role(frame, "space_cooling"):
        cold += [assets.required(frame, "thermal_out", name) for name in chillers] + those_of(frame, "district_cooling")
    plant, demand = _sum(those_of(frame, "system_electricity")), _sum(those_of(frame, "electricity_demand"))
    return Served(warmth, _sum(cold), demand - plant if demand and plant else demand, plant, uncounted)


def _heat(frame: Frame) -> tuple[Flow | None, dict[str, Flow]]:
    burners = assets.of_type(frame.site, ["boiler", "chp"])
    is_metered = any(assets.keys_of(frame.site, "thermal_out", name) for name in burners)
    if (
        is_metered
        or flows.has_role(frame, "space_heating", "hot_water")
        or not (burners or flows.has_role(frame, "fuel"))
    ):
        try:
            return heat.used(frame), {}
        except Absent:
            return None, flows.fuels(frame)
    # No fuel's heat is metered, as with an old boiler beside a new heat pump. The other sources still count.
    pumps = [
        assets.required(frame, "thermal_out", name, heat.WARM) for name in heat.heating_assets(frame, ["heat_pump"])
    ]
    return _sum(pumps + those_of(frame, "solar_heat", "district_heat")), flows.fuels(frame)


def those_of(frame: Frame, *names: str) -> list[Flow]:
    """The site's flows of these names, as far as it has them."""
    return present(*(partial(flows.site_flow, frame, name) for name in names))


def _sum(parts: list[Flow]) -> Flow | None:
    return total(parts) if parts else None
