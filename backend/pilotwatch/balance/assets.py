"""The flows of single assets."""

from collections.abc import Collection
from functools import partial

import numpy as np

from pilotwatch.balance.succession import any_active, unknown_during
from pilotwatch.grid.flow import Flow, combine, present, times, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import Absent, MissingInput, caution
from pilotwatch.site.model import Site
from pilotwatch.times import Floats, Mask

_NO_WHOLE = ("auxiliary", "backup", "fuel_in")  # a series without `use` is one more part
_HELPING = ("auxiliary", "backup")
HEAT_DRIVEN = ("sorption_chiller", "desiccant")
_WHOLE = "{series} names no `use`, and is taken as the whole."
_SHARED = "{series} names no `use`, and is shared between the uses like {main}."
_UNSEEN = "Steps in which {assets} ran outside the active period of {series} don't count."
_OPPOSITE = {
    ("heat_pump", "thermal_out"): "electricity_in",
    ("heat_pump", "electricity_in"): "thermal_out",
    ("boiler", "thermal_out"): "fuel_in",
    ("chp", "thermal_out"): "fuel_in",
}

# Other roles that mean the same on an asset of one type. The first may be a series of the site.
_SAME = {
    ("pv", "electricity_out"): ["pv_generation"],
    ("solar_thermal", "thermal_out"): ["solar_heat"],
    ("battery", "charge"): ["battery_charge", "electricity_in"],
    ("battery", "discharge"): ["battery_discharge", "electricity_out"],
    ("thermal_storage", "charge"): ["thermal_in"],
    ("thermal_storage", "discharge"): ["thermal_out"],
}


PLANT = ("heat_pump", "boiler", "chp", "sorption_chiller", "desiccant", "solar_thermal", "thermal_storage")


def keys_of(site: Site, role: str, asset: str | None) -> list[str]:
    return [key for key, series in site.series.items() if series.role == role and series.asset == asset]


def of_type(site: Site, types: Collection[str], within: str | None = None) -> list[str]:
    """The assets of these types on the site, or among one subsystem's members."""
    names = site.assets if within is None else site.assets[within].members or []
    return [name for name in names if site.assets[name].type in types]


def uses_of(frame: Frame, asset: str) -> set[str]:
    kind = frame.site.assets[asset].type
    own = {key: series for key, series in frame.site.series.items() if series.asset == asset}
    named = [series for series in own.values() if series.use]
    if kind in HEAT_DRIVEN:  # its driving heat may well be called heating
        named = [series for series in named if series.role != "thermal_in"]
    if kind == "heat_pump" and all(series.role == "backup" for series in named):
        named = []  # a heater for hot water says nothing of the heat pump beside it
    uses = {str(series.use) for series in named}
    for key in own.keys() & frame.shares.keys():
        uses.update(*([use] if use else ["heating", "dhw"] for use in frame.shares[key]))
    return uses or ({"cooling"} if kind in HEAT_DRIVEN else set())


def series_of(site: Site, asset: str) -> list[str]:
    return [key for key, series in site.series.items() if series.asset == asset and series.is_gridded]


def in_service(frame: Frame, asset: str) -> Mask:
    """While one of its meters is active, or else one of its sensors. An asset without series always is."""
    keys = series_of(frame.site, asset)
    keys = [key for key in keys if frame.site.series[key].quantity.adds] or keys
    return any_active(frame, keys) if keys else np.ones(len(frame.times), dtype=bool)


def _split(frame: Frame, role: str, asset: str | None) -> dict[str | None, Flow]:
    """One role's parts, if the asset's mode or the sign of its heat splits it by use."""
    keys = keys_of(frame.site, role, asset)
    if not keys or not all(key in frame.shares for key in keys):
        return {}
    return {
        use: _while_seen(frame, keys, total(times(frame.series[key], frame.shares[key][use]) for key in keys))
        for use in frame.shares[keys[0]]
    }


def metered(frame: Frame, role: str, asset: str | None, use: str | None = None) -> Flow:
    """The series of one role, for one use or all. Beside series with a `use`, one without is the whole."""
    if use is not None and use in (parts := _split(frame, role, asset)):
        return parts[use]
    keys = keys_of(frame.site, role, asset)
    uses = {key: frame.site.series[key].use for key in keys}
    whole = [key for key in keys if uses[key] is None]
    if use is not None:
        keys = [key for key in keys if uses[key] == use]
    elif whole and len(whole) < len(keys) and role not in _NO_WHOLE:
        return _while_seen(frame, whole, frame.joined(whole)).noting(caution("whole", _WHOLE, series=whole))
    if not keys:
        raise Absent.role(f"{role} and use {use}" if use else role, asset)
    return _while_seen(frame, keys, frame.joined(keys))


def _while_seen(frame: Frame, keys: list[str], flow: Flow) -> Flow:
    """A meter that came later, or went, doesn't read zero while the other side of its converter shows it running."""
    site = frame.site
    role, asset = str(site.series[keys[0]].role), site.series[keys[0]].asset
    opposite = _OPPOSITE.get((site.assets[asset].type, role)) if asset else None
    if not opposite or (active := any_active(frame, keys_of(site, role, asset))).all():
        return flow
    runs = frame.sum(frame.series[key] for key in keys_of(site, opposite, asset)).values > 0
    return unknown_during(flow, runs & ~active, caution("ran_unmetered", _UNSEEN, series=keys, asset=asset))


def asset_flow(frame: Frame, role: str, asset: str, use: str | None = None) -> Flow:
    """One role of an asset: all of it, or for a use, or for several such as heating+dhw."""
    site = frame.site
    if use and "+" in use:
        wanted, served = set(use.split("+")), uses_of(frame, asset)
        if served <= wanted:
            return asset_flow(frame, role, asset)
        if not served & wanted:
            raise Absent.role(f"{role} and use {use.replace('+', ' or ')}", asset)
        one = partial(asset_flow, frame, role, asset)
        if role in _HELPING and (parts := present(*(partial(one, name) for name in sorted(served & wanted)))):
            return total(parts)
        return total(one(name) for name in sorted(served & wanted))
    if role in _HELPING:
        return helping(frame, role, asset, use)
    if use is None and not keys_of(site, role, asset):
        same = _SAME.get((site.assets[asset].type, role), [])
        owners = [(other, asset) for other in same] + [(other, None) for other in same[:1] if _is_alone(site, asset)]
        for other, owner in owners:
            if keys := keys_of(site, other, owner):
                return frame.joined(keys)
    return for_use(frame, role, asset, use)


def _is_alone(site: Site, asset: str) -> bool:
    return of_type(site, [site.assets[asset].type]) == [asset]


def for_use(frame: Frame, role: str, asset: str, use: str | None) -> Flow:
    """As `metered`, but an asset that serves only one use needs to name it on just one of its series."""
    try:
        return metered(frame, role, asset, use)
    except Absent:
        if uses_of(frame, asset) == {use}:
            return metered(frame, role, asset)
        raise


def helping(frame: Frame, role: str, asset: str, use: str | None) -> Flow:
    """Auxiliary or backup electricity for one use. What names no use is shared like the asset's main flow."""
    site, served = frame.site, sorted(uses_of(frame, asset))
    shared = [key for key in keys_of(site, role, asset) if site.series[key].use is None]
    if use is None or served == [use]:
        return metered(frame, role, asset)
    if not shared or use not in served or use in _split(frame, role, asset):
        return metered(frame, role, asset, use)
    main = next((one for one in ("electricity_in", "discharge") if keys_of(site, one, asset)), "thermal_out")
    mains = {name: required(frame, main, asset, name) for name in served}

    def share(common: Floats, this: Floats, every: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return common * np.where(every == 0, 1 / len(mains), this / every)

    own = [frame.series[key] for key in keys_of(site, role, asset) if site.series[key].use == use]
    part = combine(share, frame.joined(shared), mains[use], total(mains.values()))
    return total([part, *own]).noting(caution("shared_use", _SHARED, series=shared, main=main))


def required(frame: Frame, role: str, asset: str, use: str | None = None) -> Flow:
    """A flow that the asset must have, so that a sum is unknown without it."""
    try:
        return asset_flow(frame, role, asset, use)
    except Absent as reason:
        raise MissingInput(*reason.notes) from None


def check_same_uses(site: Site, asset: str, roles: Collection[str]) -> None:
    """Heat for two uses over electricity for one would be a wrong ratio that looks right."""
    uses = {role: {site.series[key].use for key in keys_of(site, role, asset)} for role in roles}
    every = {use for named in uses.values() for use in named if use}
    for role, named in uses.items():
        if named and None not in named and (lacking := sorted(every - named)):
            raise MissingInput.role(f"{role} and use {lacking[0]}", asset)


def by_use(frame: Frame, role: str, asset: str | None) -> dict[str | None, Flow]:
    """One role's parts, which add up to all of it. Under None is what names no use."""
    if split := _split(frame, role, asset):
        return split
    site = frame.site
    named = dict.fromkeys(site.series[key].use for key in keys_of(site, role, asset))
    parts: dict[str | None, Flow] = {use: metered(frame, role, asset, use) for use in named if use}
    if None in named and parts:
        parts[None] = metered(frame, role, asset) - total(parts.values())
    elif None in named:
        served = uses_of(frame, asset) if asset else set()
        parts[served.pop() if len(served) == 1 else None] = metered(frame, role, asset)
    return parts
