"""What makes and stores a site's heat and cold, as far as the meters show it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from pilotwatch.balance import assets, burners, flows
from pilotwatch.balance.bus import Store, Supply
from pilotwatch.balance.flows import has_role, those_of
from pilotwatch.balance.succession import any_active, is_for_a_time
from pilotwatch.balance.unmetered import Unmetered
from pilotwatch.grid.flow import Flow, chosen, present, pro_rata, total
from pilotwatch.grid.frame import Frame, once
from pilotwatch.notes import Absent, MissingInput, caution, info
from pilotwatch.times import Mask

USEFUL_ROLES = {"heating": "space_heating", "dhw": "hot_water", "cooling": "space_cooling"}
CONVERTERS = ("heat_pump", "boiler", "chp", *assets.HEAT_DRIVEN)

_BURNS_FUEL = caution(
    "needs_series", "While the site burns fuel, its heat needs space_heating, or thermal_out on a boiler."
)
_STORES_HEAT = "{assets} names no `use`, and is taken to store heat and not cold."
_BACKUP_ADDED = (
    "The backup heater's heat is added to that of {assets}. If its meter includes it, set `backup_heat: included`."
)


@once
def supplies(frame: Frame) -> list[Supply]:
    """Heat and cold together: cold has the use `cooling`."""
    found = _solar(frame)
    found += [one for name in assets.of_type(frame.site, CONVERTERS) for one in _of_converter(frame, name)]
    found += [one for name in assets.of_type(frame.site, assets.PLANT) for one in _backup(frame, name)]
    found += [Supply("district_heat", flow) for flow in those_of(frame, "district_heat")]
    found += [Supply("district_cooling", flow, use="cooling") for flow in those_of(frame, "district_cooling")]
    found += _undeclared_boiler(frame)
    found += list(_undeclared_plant(frame, found))
    return _with_collectors(frame, _with_cooling(frame, found))


def _unmetered(frame: Frame, asset: str, use: str | None, taken: Flow | None) -> Unmetered:
    keys, active = assets.series_of(frame.site, asset), assets.in_service(frame, asset)
    wanted = f"thermal_out and use {use}" if use and assets.keys_of(frame.site, "thermal_out", asset) else "thermal_out"
    return Unmetered(
        frame.site.assets[asset].type,
        taken or frame.constant(1.0) * active,
        asset,
        use,
        active=active,
        is_for_a_time=bool(keys) and is_for_a_time(frame, keys),
        reason=MissingInput.role(wanted, asset, instead=USEFUL_ROLES[use or "heating"]),
    )


def _solar(frame: Frame) -> list[Supply]:
    if has_role(frame, "solar_heat"):
        return [Supply("solar_thermal", flows.site_flow(frame, "solar_heat"))]
    return [one for name in assets.of_type(frame.site, ["solar_thermal"]) for one in _of_converter(frame, name)]


def is_surroundings(frame: Frame, name: str | None) -> bool:
    """A store that feeds every heat pump and that nothing else could charge, as in the ground, gives ambient heat."""
    of_type = partial(assets.of_type, frame.site)
    could_charge = of_type(["boiler", "chp", "solar_thermal"]) or has_role(frame, "solar_heat", "district_heat")
    feeds_all = {frame.site.assets[pump].source for pump in of_type(["heat_pump"])} == {name}
    return name in of_type(["thermal_storage"]) and feeds_all and not could_charge


def _of_converter(frame: Frame, asset: str) -> Iterator[Supply]:
    site, kind = frame.site, frame.site.assets[asset].type
    outputs = assets.by_use(frame, "thermal_out", asset)
    inputs = assets.by_use(frame, "fuel_in" if asset in burners.burners(site) else "electricity_in", asset)
    if not outputs and burners.is_electric(site, asset):
        outputs = inputs
    # Its `thermal_out` for hot water is behind the tank, and a tank with meters counts by itself.
    has_tank = any(one.use == "dhw" for one in _stores(frame))
    if _fills_a_tank(frame, asset) and None not in outputs and (has_tank or "dhw" not in outputs):
        outputs["dhw"] = heat_to_store(frame, asset)
    if site.assets[asset].backup_heat == "included":
        for backup in _backup(frame, asset):
            if part := [use for use in (backup.use, None, "heating", "dhw") if use in outputs]:
                outputs[part[0]] -= backup.flow
    yield from (Supply(kind, flow, asset, use) for use, flow in outputs.items())
    if None not in outputs:
        served = [*filter(None, inputs)] if outputs else [*inputs] or sorted(assets.uses_of(frame, asset)) or [None]
        yield from (_unmetered(frame, asset, use, inputs.get(use)) for use in served if use not in outputs)


def _fills_a_tank(frame: Frame, asset: str) -> bool:
    site = frame.site
    uses = {site.series[key].use for key in assets.keys_of(site, "to_storage", asset)}
    return "dhw" in uses or (uses == {None} and "dhw" in assets.uses_of(frame, asset))


def heat_to_store(frame: Frame, asset: str) -> Flow:
    """For hot water. A series that names no `use` is taken to be that."""
    keys = assets.keys_of(frame.site, "to_storage", asset)
    named = any(frame.site.series[key].use or "dhw" in frame.shares.get(key, {}) for key in keys)
    return assets.metered(frame, "to_storage", asset, "dhw" if named else None)


def _backup(frame: Frame, asset: str) -> Iterator[Supply]:
    """An electric heater's heat is its electricity."""
    for whole in present(partial(assets.metered, frame, "backup", asset)):
        if frame.site.assets[asset].backup_heat is None and assets.keys_of(frame.site, "thermal_out", asset):
            whole = whole.noting(info("backup_added", _BACKUP_ADDED, asset=asset))
        served = assets.uses_of(frame, asset) - {"cooling"}
        if served == {"heating", "dhw"}:
            try:
                water = assets.asset_flow(frame, "backup", asset, "dhw")
            except Absent:
                water = frame.constant(0.0)
            except MissingInput:  # nothing tells how it is shared
                yield Supply("backup", whole, asset)
                continue
            yield from (Supply("backup", whole - water, asset, "heating"), Supply("backup", water, asset, "dhw"))
        else:
            yield Supply("backup", whole, asset, next(iter(served), None))


def _any_in_service(frame: Frame, names: list[str]) -> Mask:
    return reduce(np.logical_or, (assets.in_service(frame, name) for name in names), any_active(frame, ()))


def _undeclared_boiler(frame: Frame) -> Iterator[Supply]:
    """Fuel that is bought while no declared unit could burn it is taken to make heat."""
    keys, units = assets.keys_of(frame.site, "fuel", None), burners.burners(frame.site)
    alone = any_active(frame, keys) & ~_any_in_service(frame, units)
    if not keys or (units and not alone.any()):
        return
    burnt = frame.joined(keys) * alone
    active = alone & (burnt.values > 0) if units else alone  # the meter may well stay when the last unit goes
    is_passing = bool(units) or is_for_a_time(frame, keys)
    yield Unmetered("boiler", burnt, active=active, is_for_a_time=is_passing, reason=MissingInput(_BURNS_FUEL))


def _undeclared_plant(frame: Frame, others: list[Supply]) -> Iterator[Supply]:
    """`system_electricity`, while no converter is declared, makes the useful energy that the site meters."""
    keys, declared = assets.keys_of(frame.site, "system_electricity", None), assets.of_type(frame.site, CONVERTERS)
    alone = any_active(frame, keys) & ~_any_in_service(frame, declared)
    is_needed = has_role(frame, "space_heating", "space_cooling") or (has_role(frame, "hot_water") and not others)
    if not (keys and is_needed) or (declared and not alone.any()):
        return
    parts = assets.by_use(frame, "system_electricity", None)
    for use, flow in ({None: total(parts.values())} if None in parts else parts).items():
        reason = MissingInput.role(
            USEFUL_ROLES[use or "heating"], instead="" if use else "a `use` on the plant's meter"
        )
        yield Unmetered("heat_pump", flow * alone, use=use, active=alone, is_for_a_time=bool(declared), reason=reason)


def _with_collectors(frame: Frame, found: list[Supply]) -> list[Supply]:
    """Collectors serve hot water if all other sources do. Without others, an undeclared one tops them up."""
    collectors = [one for one in found if one.kind == "solar_thermal"]
    others = [one for one in found if one not in collectors and one.use != "cooling"]
    if not collectors or not has_role(frame, "space_heating", "hot_water"):
        return found
    use = None if has_role(frame, "space_heating") else "dhw"
    if not others:
        always, reason = np.ones(len(frame.times), dtype=bool), MissingInput.role("space_heating")
        rest = Unmetered("undeclared", frame.constant(1.0), use=use, active=always, is_for_a_time=False, reason=reason)
        return [*found, rest]
    if all(one.use == "dhw" for one in others):
        return [replace(one, use=one.use or use) if one in collectors else one for one in found]
    return found


def _with_cooling(frame: Frame, found: list[Supply]) -> list[Supply]:
    """A heat pump's output without a use is heat, unless its electricity or the site's meters show that it cools."""
    unnamed = [one for one in found if one.kind == "heat_pump" and one.use is None]
    cold = [one for one in found if one.use == "cooling"]
    cools = has_role(frame, "space_cooling") and all(one.is_bought for one in cold)
    only_cools = cools and not cold and not has_role(frame, "space_heating", "hot_water")
    metered = [one.flow for one in unnamed if not isinstance(one, Unmetered)]

    def parts(pump: Supply) -> list[Supply]:
        if only_cools:
            return [replace(pump, use="cooling")]
        if isinstance(pump, Unmetered):
            return [replace(pump, use="cooling"), pump] if cools else [pump]
        taken = assets.by_use(frame, "electricity_in", pump.asset)
        if "cooling" in taken and not any(one.asset == pump.asset for one in cold):
            part = pro_rata(pump.flow, taken["cooling"], total(taken.values()))
        elif cools and not any(taken):
            wanted = total([flows.declared(frame, "space_cooling"), *those_of(frame, "cooling_export")])
            wanted -= frame.sum(one.flow for one in cold)
            part = pro_rata(pump.flow, wanted, total(metered))
            if has_role(frame, "space_heating"):  # in a step without heating, the pipes' losses are cold too
                heat = total(
                    present(*(partial(flows.declared, frame, role) for role in ("space_heating", "hot_water")))
                )
                part = chosen((wanted.values > 0) & (heat.values == 0), pump.flow, part)
        else:
            return [pump]
        return [replace(pump, flow=part, use="cooling"), replace(pump, flow=pump.flow - part)]

    return [part for one in found for part in (parts(one) if one in unnamed else [one])]


@once
def stores(frame: Frame) -> list[Store]:
    """One that names no use serves the plant's only one, or else any heat."""
    served = {one.use for one in supplies(frame)}
    warm = served - {"cooling"} or served
    only = next(iter(warm)) if len(warm) == 1 else None
    found = []
    for store in _stores(frame):
        if store.use is None and "cooling" in served and served != {"cooling"}:
            store = replace(store, flow=store.flow.noting(caution("stores_heat", _STORES_HEAT, asset=store.asset)))
        found.append(replace(store, use=store.use or only))
    return found


def _stores(frame: Frame) -> Iterator[Store]:
    """Those with both meters. Any other is part of the remainder."""
    site, names = frame.site, assets.of_type(frame.site, ["thermal_storage"])
    is_the_tank = len(names) == 1 and any(_fills_a_tank(frame, name) for name in site.assets)
    for name in names:
        charge, discharge = (
            assets.by_use(frame, role, name) or assets.by_use(frame, same, name)
            for role, same in (("charge", "thermal_in"), ("discharge", "thermal_out"))
        )
        if charge and discharge and not is_surroundings(frame, name):
            if charge.keys() != discharge.keys():
                charge, discharge = {None: total(charge.values())}, {None: total(discharge.values())}
            if is_the_tank and charge.keys() == {None}:
                charge, discharge = {"dhw": charge[None]}, {"dhw": discharge[None]}
            for heater in _backup(frame, name):  # it heats the store from inside
                use = heater.use if heater.use in charge else next(iter(charge))
                charge[use] += heater.flow
            yield from (Store("thermal_storage", discharge[use], name, use, charge=charge[use]) for use in charge)


def unmetered_stores(frame: Frame) -> list[str]:
    metered = {store.asset for store in stores(frame)}
    names = assets.of_type(frame.site, ["thermal_storage"])
    return [name for name in names if name not in metered and not is_surroundings(frame, name)]
