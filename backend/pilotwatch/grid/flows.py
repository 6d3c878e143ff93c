"""The site's flows: from its own series if it has them, else from its assets, else from the balance."""

from collections.abc import Callable, Sequence
from functools import partial

from pilotwatch.grid import assets
from pilotwatch.grid.flow import Absent, Flow, MissingInput, present, total
from pilotwatch.grid.frame import Frame

PLANT = ("heat_pump", "boiler", "chp", "sorption_chiller", "desiccant", "solar_thermal", "thermal_storage")
HEAT_SOURCES = ("heat_pump", "boiler", "chp", "sorption_chiller", "desiccant", "solar_thermal")
USEFUL_ROLES = {"heating": "space_heating", "cooling": "space_cooling", "dhw": "hot_water"}

_FROM_BALANCE = "Import or export comes from the balance of hourly or finer readings, and not from a meter."
_EXPORT_UNKNOWN = (
    "Needs a series with the role grid_export or electricity_demand; "
    "or set parameters.no_export if the site can't feed the grid."
)


def site_flow(frame: Frame, name: str) -> Flow:
    """A role's flow, or one of DERIVED."""
    if name not in frame.found:
        derive = name == "fuel" or (name in DERIVED and not _has(frame, name))
        frame.found[name] = DERIVED[name](frame) if derive else declared(frame, name)
    return frame.found[name]


def optional(frame: Frame, name: str) -> Flow:
    return next(iter(present(partial(site_flow, frame, name))), None) or frame.constant(0.0)


def declared(frame: Frame, role: str) -> Flow:
    """The site-level series of a role, else the series that give it for single assets."""
    keys = [key for key, series in frame.site.series.items() if series.role == role and series.asset]
    if keys and not assets.keys_of(frame.site, role, None):
        return frame.joined(keys)
    return assets.metered(frame, role, None)


def _has(frame: Frame, *roles: str) -> bool:
    return any(series.role in roles for series in frame.site.series.values())


def _of_assets(frame: Frame, name: str, kind: str, roles: Sequence[str]) -> Flow:
    """The sum over all assets of one type. One of them without a meter makes it unknown."""
    flows = []
    for asset in assets.of_type(frame.site, [kind]):
        found = present(*(partial(assets.metered, frame, role, asset) for role in roles))
        if not found:
            raise MissingInput(f"Needs a series with the role {roles[0]} on {asset}.")
        flows.append(found[0])
    if not flows:
        raise Absent(f"Needs a series with the role {name}.")
    return total(flows)


def _battery(frame: Frame, direction: str, opposite: str, also: str) -> Flow:
    try:
        return _of_assets(frame, f"battery_{direction}", "battery", (direction, also))
    except Absent as error:
        if _has(frame, f"battery_{opposite}"):
            raise MissingInput(str(error)) from None
        raise


def _generation(frame: Frame) -> Flow:
    parts = present(partial(site_flow, frame, "pv_generation"), partial(site_flow, frame, "chp_generation"))
    if not parts:
        raise Absent("Needs a series with the role pv_generation, or electricity_out on a chp asset.")
    return total(parts)


def _own_supply(frame: Frame) -> Flow:
    """Generation and discharge, less charge."""
    parts = present(partial(site_flow, frame, "generation"), partial(site_flow, frame, "battery_discharge"))
    if not parts:
        raise Absent("Needs a series with the role grid_export or grid_net.")
    return total(parts) - optional(frame, "battery_charge")


def _system_electricity(frame: Frame) -> Flow:
    roles = ("electricity_in", "auxiliary", "backup")
    plant = assets.of_type(frame.site, PLANT)
    parts = present(*(partial(assets.metered, frame, role, asset) for asset in plant for role in roles))
    for pump in assets.of_type(frame.site, ["heat_pump"]):
        if not assets.keys_of(frame.site, "electricity_in", pump):
            raise MissingInput(f"Needs a series with the role electricity_in on {pump}, or system_electricity.")
    if not parts:
        raise Absent("Needs a series with the role system_electricity, or electricity_in on an asset.")
    return total(parts)


def _useful(frame: Frame, use: str) -> Flow:
    sources = assets.of_type(frame.site, HEAT_SOURCES)
    found = {name: present(partial(assets.for_use, frame, "thermal_out", name, use)) for name in sources}
    if not any(found.values()):
        raise Absent(f"Needs a series with the role {USEFUL_ROLES[use]}, or thermal_out with use {use} on an asset.")
    names = ", ".join(name for name, flows in found.items() if flows)
    return total(flow for flows in found.values() for flow in flows).noting(f"Counts only the output of {names}.")


def _net_part(frame: Frame, importing: bool) -> Flow:
    keys = [key for key, series in frame.site.series.items() if series.role == "grid_net"]
    imported = total(frame.positive[key] for key in keys)
    return imported if importing else (imported - frame.joined(keys)).positive()


def _demand(frame: Frame) -> Flow:
    grid_is_metered = _has(frame, "grid_import", "grid_net")
    if grid_is_metered and not _has(frame, "household_electricity"):
        return _demand_from_balance(frame)
    roles = ("household_electricity", "system_electricity")
    parts = present(*(partial(site_flow, frame, role) for role in roles))
    if len(parts) == len(roles):
        return total(parts)
    if grid_is_metered:
        return _demand_from_balance(frame)
    if not parts:
        raise Absent("Needs a series with the role electricity_demand, grid_import or grid_net.")
    which = "household" if _has(frame, "household_electricity") else "heating and cooling plant"
    return parts[0].noting(f"Only the electricity of the {which} is metered, so it stands for the site's demand.")


def _demand_from_balance(frame: Frame) -> Flow:
    generates = bool(present(partial(site_flow, frame, "generation")))
    supply = present(partial(_own_supply, frame))
    if _has(frame, "grid_export", "grid_net"):
        export = site_flow(frame, "grid_export")
        if not supply and (export.values > 0).any():
            raise MissingInput("The site exports, so its demand needs pv_generation or electricity_demand.")
    elif generates and not frame.site.parameters.no_export:
        raise MissingInput(_EXPORT_UNKNOWN)
    else:
        export = frame.constant(0.0)
    return total([site_flow(frame, "grid_import") - export, *supply])


def _import(frame: Frame) -> Flow:
    if _has(frame, "grid_net"):
        return _net_part(frame, importing=True)
    try:
        demand = site_flow(frame, "electricity_demand")
    except Absent:
        kind = MissingInput if _has(frame, "grid_export", "pv_generation", "electricity_out") else Absent
        raise kind("Needs a series with the role grid_import, grid_net or electricity_demand.") from None
    supply = present(partial(_own_supply, frame))
    if not _has(frame, "grid_export"):
        return (demand - supply[0]).measured().positive().noting(_FROM_BALANCE) if supply else demand
    if not supply:
        raise MissingInput("The site exports, so its import needs grid_import or pv_generation.")
    return (demand - supply[0] + site_flow(frame, "grid_export")).positive().noting(_FROM_BALANCE)


def _export(frame: Frame) -> Flow:
    if _has(frame, "grid_net"):
        return _net_part(frame, importing=False)
    if frame.site.parameters.no_export:
        return frame.constant(0.0)
    supply = _own_supply(frame)
    if not _has(frame, "grid_import"):
        if not present(partial(site_flow, frame, "electricity_demand")):
            raise MissingInput("Needs a series with the role grid_export, grid_net or electricity_demand.")
    elif not _has(frame, "electricity_demand", "household_electricity"):
        kind = MissingInput if present(partial(site_flow, frame, "generation")) else Absent
        raise kind(_EXPORT_UNKNOWN)
    shortfall = site_flow(frame, "electricity_demand") - supply
    shortfall = shortfall - site_flow(frame, "grid_import") if _has(frame, "grid_import") else shortfall.measured()
    return shortfall.negative().noting(_FROM_BALANCE)


def _net(frame: Frame) -> Flow:
    return site_flow(frame, "grid_import") - site_flow(frame, "grid_export")


def fuels(frame: Frame) -> dict[str, Flow]:
    """Each fuel from the site's own meters for it, else from the assets'."""
    site = frame.site
    keys: dict[str, dict[bool, list[str]]] = {}
    for key, series in site.series.items():
        if series.role in ("fuel", "fuel_in"):
            keys.setdefault(site.carrier_of(series), {}).setdefault(series.asset is None, []).append(key)
    return {carrier: frame.joined(found.get(True) or found[False]) for carrier, found in keys.items()}


def delivered(frame: Frame) -> dict[str, Flow]:
    """What the site buys, by carrier."""
    roles = {"electricity": "grid_import", "district_heat": "district_heat", "district_cooling": "district_cooling"}
    bought = {name: flow for name, role in roles.items() for flow in present(partial(site_flow, frame, role))}
    if burnt := fuels(frame):
        return bought | burnt
    for asset in assets.of_type(frame.site, ["chp"]):
        raise MissingInput(f"Needs a series with the role fuel_in on {asset}.")
    if not bought:
        raise Absent("Needs a series with the role grid_import, fuel or district_heat.")
    return bought


def _fuel(frame: Frame) -> Flow:
    if found := fuels(frame):
        return total(found.values())
    raise Absent("Needs a series with the role fuel, or fuel_in on an asset.")


DERIVED: dict[str, Callable[[Frame], Flow]] = {
    "pv_generation": partial(_of_assets, name="pv_generation", kind="pv", roles=["electricity_out"]),
    "chp_generation": partial(_of_assets, name="electricity_out", kind="chp", roles=["electricity_out"]),
    "solar_heat": partial(_of_assets, name="solar_heat", kind="solar_thermal", roles=["thermal_out"]),
    "battery_charge": partial(_battery, direction="charge", opposite="discharge", also="electricity_in"),
    "battery_discharge": partial(_battery, direction="discharge", opposite="charge", also="electricity_out"),
    "generation": _generation,
    "system_electricity": _system_electricity,
    **{role: partial(_useful, use=use) for use, role in USEFUL_ROLES.items()},
    "electricity_demand": _demand,
    "grid_import": _import,
    "grid_export": _export,
    "grid_net": _net,
    "net_export": lambda frame: frame.constant(0.0) - site_flow(frame, "grid_net"),
    "fuel": _fuel,
}
