"""Which converter takes its heat from which source, and how much electricity each heat pump takes."""

from collections.abc import Callable, Mapping, Sequence

from pilotwatch.balance import assets, flows, sources
from pilotwatch.balance.bus import Feed, Supply
from pilotwatch.balance.succession import unknown_during
from pilotwatch.balance.unmetered import Unmetered
from pilotwatch.grid.flow import Flow, pro_rata, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import MissingInput, caution

Peers = Callable[[Sequence[str | None]], list[Supply]]  # the heat and cold that these heat pumps give

_FROM_PLANT = caution(
    "pump_from_plant", "A heat pump without its own meter is taken to use the rest of the plant's electricity."
)


def source_of(frame: Frame, asset: str | None) -> str | None:
    """None for the surroundings."""
    source = frame.site.assets[asset].source if asset else None
    return None if source == "ambient" or sources.is_surroundings(frame, source) else source


def find(frame: Frame, offered: Sequence[Supply], drives: Mapping[str, Flow]) -> list[Feed]:
    """`offered` are the metered sources and stores of heat, and `drives` the heat that each chiller takes."""
    site, found = frame.site, []
    every, sun = sources.supplies(frame), [one for one in offered if one.kind == "solar_thermal"]
    for one in every:
        if one.kind == "heat_pump" and one.use != "cooling" and (source := source_of(frame, one.asset)):
            if isinstance(one, Unmetered):
                raise MissingInput.role("thermal_out", one.asset)
            is_store = source in assets.of_type(site, ["thermal_storage"])
            found.append(Feed(one, _source_heat(frame, one), _named(frame, source, offered), sun if is_store else ()))
    for unit, heat in drives.items():
        chiller = next(one for one in every if one.asset == unit and one.kind != "backup")
        if source := source_of(frame, unit):
            found.append(Feed(chiller, heat, _named(frame, source, offered)))
        elif assets.keys_of(site, "solar_in", unit) and sun:
            found.append(Feed(chiller, assets.metered(frame, "solar_in", unit), sun))
    return found


def _named(frame: Frame, source: str, offered: Sequence[Supply]) -> list[Supply]:
    kind = frame.site.assets[source].type if source in frame.site.assets else source
    if found := [one for one in offered if one.kind == kind and one.asset in (source, None)]:
        return found
    if source == kind == "district_heat":
        raise MissingInput.role("district_heat")
    raise MissingInput.role("charge, and one with discharge," if kind == "thermal_storage" else "thermal_out", source)


def _source_heat(frame: Frame, pump: Supply) -> Flow:
    """Its `thermal_in`, else what it gives beyond its electricity."""
    metered = [one for one in sources.supplies(frame) if one.kind == "heat_pump" and not isinstance(one, Unmetered)]
    if assets.keys_of(frame.site, "thermal_in", pump.asset):
        warm = [one for one in metered if one.asset == pump.asset and one.use != "cooling"]
        return _share(assets.metered(frame, "thermal_in", pump.asset), pump, warm)
    return pump.flow - electricity_of(frame, pump, lambda names: [one for one in metered if one.asset in names])


def electricity_of(frame: Frame, pump: Supply, peers: Peers) -> Flow:
    """For one of a heat pump's outputs. Electricity that several outputs have in common is shared pro rata."""
    site = frame.site
    own = assets.by_use(frame, "electricity_in" if pump.asset else "system_electricity", pump.asset)
    if pump.use and pump.use in own:
        return own[pump.use]
    if own:
        outputs = peers([pump.asset])
        common = [flow for use, flow in own.items() if use is None or all(one.use != use for one in outputs)]
        if not common:
            raise MissingInput.role(f"electricity_in and use {pump.use or 'heating'}", pump.asset)
        return _share(total(common), pump, [one for one in outputs if one.use is None or one.use not in own])
    if not assets.keys_of(site, "system_electricity", None):
        raise MissingInput.role("electricity_in", pump.asset, instead="system_electricity")
    rest = flows.site_flow(frame, "system_electricity") - frame.sum(flows.plant_meters(frame))
    without = [name for name in assets.of_type(site, ["heat_pump"]) if not assets.keys_of(site, "electricity_in", name)]
    outputs = peers(without)
    unlike = [one.flow for one in outputs if one.asset != pump.asset and _task(frame, one) != _task(frame, pump)]
    flow = _share(rest.noting(_FROM_PLANT), pump, outputs)
    if not unlike:
        return flow
    together = (total(unlike).values > 0) & (pump.flow.values > 0)
    return unknown_during(flow, together, *MissingInput.role("electricity_in", without).notes)


def _task(frame: Frame, pump: Supply) -> tuple[bool, str | None]:
    """Between heat pumps that agree in this, it doesn't matter to the site how their electricity is shared."""
    return pump.use == "cooling", source_of(frame, pump.asset)


def _share(amount: Flow, part: Supply, among: Sequence[Supply]) -> Flow:
    if len(among) < 2:
        return amount
    return pro_rata(amount, part.flow, total(one.flow.positive() for one in among), when_idle=1 / len(among))
