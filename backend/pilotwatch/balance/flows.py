"""The flows across the site's boundary: from its own series if it has them, else its assets', else the balance."""

from collections.abc import Callable, Mapping
from functools import partial

from pilotwatch.balance import assets
from pilotwatch.balance.succession import any_active, with_stand_ins
from pilotwatch.grid.flow import Flow, chosen, present, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import Absent, MissingInput, caution

_ALWAYS_DERIVED = ("fuel", "pv_generation", "solar_heat", "battery_charge", "battery_discharge")
_FROM_BALANCE = caution(
    "from_balance", "Import or export comes from the balance of hourly or finer readings, and not from a meter."
)
_EXPORT_UNKNOWN = "grid_export or electricity_demand; or set parameters.no_export if the site can't feed the grid"


def site_flow(frame: Frame, name: str) -> Flow:
    """A role's flow, or one of DERIVED."""
    if name not in frame.found:
        frame.found[name] = with_stand_ins(frame, _replaceable(frame, name), partial(_site_flow, name=name))
    flow: Flow = frame.found[name]
    return flow


def _site_flow(frame: Frame, name: str) -> Flow:
    derive = name in _ALWAYS_DERIVED or (name in DERIVED and not has_role(frame, name))
    return DERIVED[name](frame) if derive else declared(frame, name)


def _replaceable(frame: Frame, name: str) -> list[str]:
    """An export meter comes with the generation. Before that, a balance would show only the other meters' errors."""
    if name not in DERIVED or name == "fuel" or (name == "grid_export" and not has_role(frame, "grid_net")):
        return []
    return assets.keys_of(frame.site, name, None)


def optional(frame: Frame, name: str) -> Flow:
    return next(iter(those_of(frame, name)), None) or frame.constant(0.0)


def those_of(frame: Frame, *names: str) -> list[Flow]:
    """The site's flows of these names, as far as it has them."""
    return present(*(partial(site_flow, frame, name) for name in names))


def declared(frame: Frame, role: str) -> Flow:
    """The site-level series of a role, else the series that give it for single assets."""
    keys = [key for key, series in frame.site.series.items() if series.role == role and series.asset]
    if keys and not assets.keys_of(frame.site, role, None):
        return frame.joined(keys)
    return assets.metered(frame, role, None)


def has_role(frame: Frame, *roles: str) -> bool:
    return any(series.role in roles for series in frame.site.series.values())


def _of_assets(frame: Frame, name: str, kind: str, role: str) -> Flow:
    """The site's own series, else the sum over all assets of one type. One without a meter makes it unknown."""
    if assets.keys_of(frame.site, name, None):
        return assets.metered(frame, name, None)
    typed = assets.of_type(frame.site, [kind])
    flows = [assets.required(frame, role, asset) for asset in typed]
    flows += present(
        *(partial(assets.metered, frame, name, other) for other in frame.site.assets if other not in typed)
    )
    if not flows:
        raise Absent.role(name)
    return total(flows)


def _battery(frame: Frame, direction: str, opposite: str) -> Flow:
    try:
        return _of_assets(frame, f"battery_{direction}", "battery", direction)
    except Absent as error:
        if has_role(frame, f"battery_{opposite}"):
            raise MissingInput(*error.notes) from None
        raise


def _generation(frame: Frame) -> Flow:
    parts = present(partial(site_flow, frame, "pv_generation"), partial(site_flow, frame, "chp_generation"))
    if not parts:
        raise Absent.role("pv_generation, or electricity_out on a chp asset")
    return total(parts)


def _own_supply(frame: Frame) -> Flow:
    """Generation and discharge, less charge."""
    parts = present(partial(site_flow, frame, "generation"), partial(site_flow, frame, "battery_discharge"))
    if not parts:
        raise Absent.role("grid_export or grid_net")
    return total(parts) - optional(frame, "battery_charge")


def plant_meters(frame: Frame, units: list[str] | None = None) -> list[Flow]:
    """The electricity that the meters of these units show, or of all that make or store heat and cold."""
    units = assets.of_type(frame.site, assets.PLANT) if units is None else units
    roles = ("electricity_in", "auxiliary", "backup")
    return present(*(partial(assets.metered, frame, role, asset) for asset in units for role in roles))


def _system_electricity(frame: Frame) -> Flow:
    parts = plant_meters(frame)
    for pump in assets.of_type(frame.site, ["heat_pump"]):
        if not assets.keys_of(frame.site, "electricity_in", pump):
            raise MissingInput.role("electricity_in", pump, instead="system_electricity")
    if not parts:
        raise Absent.role("system_electricity, or electricity_in on an asset")
    return total(parts)


def _net_part(frame: Frame, importing: bool) -> Flow:
    keys = [key for key, series in frame.site.series.items() if series.role == "grid_net"]
    imported = total(frame.positive[key] for key in keys)
    return imported if importing else (imported - frame.joined(keys)).positive()


def _demand(frame: Frame) -> Flow:
    grid_is_metered = has_role(frame, "grid_import", "grid_net")
    if grid_is_metered and not has_role(frame, "household_electricity"):
        return _demand_from_balance(frame)
    roles = ("household_electricity", "system_electricity")
    parts = present(*(partial(site_flow, frame, role) for role in roles))
    if len(parts) == len(roles):
        return total(parts)
    if grid_is_metered:
        return _demand_from_balance(frame)
    if not parts:
        raise Absent.role("electricity_demand, grid_import or grid_net")
    which = "household" if has_role(frame, "household_electricity") else "heating and cooling plant"
    wording = "Only the electricity of the {which} is metered, so it stands for the site's demand."
    return parts[0].noting(caution("partial_demand", wording, which=which))


def _demand_from_balance(frame: Frame) -> Flow:
    generates = bool(present(partial(site_flow, frame, "generation")))
    supply = present(partial(_own_supply, frame))
    if has_role(frame, "grid_export", "grid_net"):
        export = site_flow(frame, "grid_export")
        if not supply and (export.values > 0).any():
            raise MissingInput.role("pv_generation or electricity_demand, since the site exports")
    elif generates and not frame.site.parameters.no_export:
        raise MissingInput.role(_EXPORT_UNKNOWN)
    else:
        export = frame.constant(0.0)
    return total([site_flow(frame, "grid_import") - export, *supply])


def _import(frame: Frame) -> Flow:
    if has_role(frame, "grid_net"):
        return _net_part(frame, importing=True)
    try:
        demand = site_flow(frame, "electricity_demand")
    except Absent:
        kind = MissingInput if has_role(frame, "grid_export", "pv_generation", "electricity_out") else Absent
        raise kind.role("grid_import, grid_net or electricity_demand") from None
    supply = present(partial(_own_supply, frame))
    if not has_role(frame, "grid_export"):
        return (demand - supply[0]).measured().positive().noting(_FROM_BALANCE) if supply else demand
    if not supply:
        raise MissingInput.role("grid_import or pv_generation, since the site exports")
    return (demand - supply[0] + site_flow(frame, "grid_export")).positive().noting(_FROM_BALANCE)


def _export(frame: Frame) -> Flow:
    if has_role(frame, "grid_net"):
        return _net_part(frame, importing=False)
    if frame.site.parameters.no_export:
        return frame.constant(0.0)
    supply = _own_supply(frame)
    if not has_role(frame, "grid_import"):
        if not present(partial(site_flow, frame, "electricity_demand")):
            raise MissingInput.role("grid_export, grid_net or electricity_demand")
    elif not has_role(frame, "electricity_demand", "household_electricity"):
        kind = MissingInput if present(partial(site_flow, frame, "generation")) else Absent
        raise kind.role(_EXPORT_UNKNOWN)
    shortfall = site_flow(frame, "electricity_demand") - supply
    shortfall = shortfall - site_flow(frame, "grid_import") if has_role(frame, "grid_import") else shortfall.measured()
    return shortfall.negative().noting(_FROM_BALANCE)


def _net(frame: Frame) -> Flow:
    return site_flow(frame, "grid_import") - site_flow(frame, "grid_export")


def fuels(frame: Frame) -> dict[str, Flow]:
    """Each fuel from the site's own meters for it while they are active, else from the assets'."""
    site = frame.site
    keys = [key for key, series in site.series.items() if series.role in ("fuel", "fuel_in")]
    owners = {site.series[key].asset for key in keys}
    for asset in assets.of_type(site, ["boiler", "chp"]):
        if not owners & {None, asset} and not assets.keys_of(site, "electricity_in", asset):
            raise MissingInput.role("fuel_in", asset, instead="fuel")
    found = {}
    for carrier in dict.fromkeys(site.carrier_of(site.series[key]) for key in keys):
        its_keys = [key for key in keys if site.carrier_of(site.series[key]) == carrier]
        main = [key for key in its_keys if site.series[key].asset is None]
        parts = [key for key in its_keys if key not in main]
        found[carrier] = frame.joined(main or parts)
        if main and parts:
            found[carrier] = chosen(any_active(frame, main), found[carrier], frame.joined(parts))
    return found


def added(first: Mapping[str, Flow], second: Mapping[str, Flow]) -> dict[str, Flow]:
    """Carrier by carrier."""
    return {**first, **{name: first[name] + flow if name in first else flow for name, flow in second.items()}}


def delivered(frame: Frame) -> dict[str, Flow]:
    """What the site buys, by carrier."""
    roles = {"electricity": "grid_import", "district_heat": "district_heat", "district_cooling": "district_cooling"}
    bought = {name: flow for name, role in roles.items() for flow in present(partial(site_flow, frame, role))}
    bought = added(bought, fuels(frame))
    if not bought:
        raise Absent.role("grid_import, fuel or district_heat")
    return bought


def caused(frame: Frame) -> dict[str, Flow]:
    """What the site buys, and for a reference system also what it takes to match the real plant's exports."""
    return added(delivered(frame), frame.elsewhere)


def exported(frame: Frame) -> dict[str, Flow]:
    roles = {"electricity": "grid_export", "district_heat": "heat_export", "district_cooling": "cooling_export"}
    return {name: flow for name, role in roles.items() for flow in present(partial(site_flow, frame, role))}


def _fuel(frame: Frame) -> Flow:
    if found := fuels(frame):
        return total(found.values())
    raise Absent.role("fuel, or fuel_in on an asset")


DERIVED: dict[str, Callable[[Frame], Flow]] = {
    "pv_generation": partial(_of_assets, name="pv_generation", kind="pv", role="electricity_out"),
    "chp_generation": partial(_of_assets, name="chp_generation", kind="chp", role="electricity_out"),
    "solar_heat": partial(_of_assets, name="solar_heat", kind="solar_thermal", role="thermal_out"),
    "battery_charge": partial(_battery, direction="charge", opposite="discharge"),
    "battery_discharge": partial(_battery, direction="discharge", opposite="charge"),
    "generation": _generation,
    "system_electricity": _system_electricity,
    "electricity_demand": _demand,
    "grid_import": _import,
    "grid_export": _export,
    "grid_net": _net,
    "net_export": lambda frame: frame.constant(0.0) - site_flow(frame, "grid_net"),
    "fuel": _fuel,
}
