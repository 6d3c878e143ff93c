"""The electricity bus: generators, the grid and the batteries."""

from collections.abc import Callable

from pilotwatch.balance import assets
from pilotwatch.balance.bus import Bus, Content, Store, Supply
from pilotwatch.balance.flows import has_role, site_flow, those_of
from pilotwatch.grid.flow import Flow, times
from pilotwatch.grid.frame import Frame, earlier, once


def generators(frame: Frame) -> list[Supply]:
    pv = [Supply("pv", flow) for flow in those_of(frame, "pv_generation")]
    units = assets.of_type(frame.site, ["chp"])
    return pv + [Supply("chp", assets.required(frame, "electricity_out", unit), unit) for unit in units]


def has_battery(frame: Frame) -> bool:
    return bool(those_of(frame, "battery_discharge"))


@once
def bus(frame: Frame) -> Bus:
    """All batteries count as one."""
    supplies = [*generators(frame), Supply("electricity", site_flow(frame, "grid_import"))]
    stores = [
        Store("battery", flow, charge=site_flow(frame, "battery_charge"))
        for flow in those_of(frame, "battery_discharge")
    ]
    return Bus(frame, supplies, stores, next(iter(those_of(frame, "grid_export")), None), lambda: earlier(frame, bus))


def mix(frame: Frame, content: Content) -> Flow | None:
    """In each kWh that is used on site. No meter is needed for what none of the sources has in it."""
    grid = Supply("electricity", frame.constant(1.0))
    kinds = [
        Supply(frame.site.assets[name].type, grid.flow, name) for name in assets.of_type(frame.site, ["pv", "chp"])
    ]
    if has_role(frame, "pv_generation"):
        kinds.append(Supply("pv", grid.flow))
    if not any(content(frame, one) for one in (grid, *kinds)):
        return None
    if not kinds and not has_battery(frame):
        return content(frame, grid)
    return bus(frame).mix(content, bus(frame).sharing.left)


def bought_for_demand(frame: Frame, per_kwh: Callable[[Frame], Flow]) -> Flow:
    """The import that reaches the demand, at once or through the battery, times something in each kWh of it."""
    if not has_battery(frame):
        return times(site_flow(frame, "grid_import"), per_kwh(frame))
    found = bus(frame).amount(lambda then, one: per_kwh(then) if one.is_bought else None, bus(frame).sharing.left)
    return found or frame.constant(0.0)


def from_battery(frame: Frame, chosen: Callable[[Supply], bool], *, exported: bool) -> Flow:
    """What the battery gives back of some sources' electricity: all of that, or its export alone."""
    if not has_battery(frame):
        return frame.constant(0.0)
    (battery,), sharing = bus(frame).stores, bus(frame).sharing
    drawn = sharing.exported.get(battery) if exported else battery.flow
    found = drawn and bus(frame).amount(lambda then, one: then.constant(1.0) if chosen(one) else None, {battery: drawn})
    return found or frame.constant(0.0)


def exported_at_once(frame: Frame) -> Flow:
    """The export that doesn't come from the battery. Generators share it pro rata."""
    export = site_flow(frame, "grid_export")
    return export - bus(frame).sharing.exported[bus(frame).stores[0]] if has_battery(frame) else export
