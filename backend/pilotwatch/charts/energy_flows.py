"""Where a site's energy came from and went to: the links of a Sankey diagram, and the latest power."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.balance import assets, flows
from pilotwatch.grid.flow import Flow, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.engine import LOW_COVERAGE
from pilotwatch.kpis.inputs import if_known
from pilotwatch.notes import Noted, caution, doubt, noted
from pilotwatch.rows import OpenSpan, Span, rounded, span_of, tidy
from pilotwatch.site.roles import ROLES
from pilotwatch.times import Mask

_ELECTRICITY, _HEAT, _COLD, _PLANT = "Electricity", "Heat", "Cold", "Heating and cooling plant"
_BUSES = (
    (_ELECTRICITY, ("grid_import", "pv_generation", "battery_discharge"), ("grid_export", "battery_charge")),
    (_HEAT, ("district_heat", "solar_heat"), ("heat_export",)),
    (_COLD, ("district_cooling",), ("cooling_export",)),
)
_USEFUL = {"space_heating": _HEAT, "hot_water": _HEAT, "space_cooling": _COLD}
_CONVERTERS = ("heat_pump", "boiler", "chp", "sorption_chiller", "desiccant")
_LIVE = (
    *("electricity_demand", "pv_generation", "grid_import", "grid_export", "battery_charge", "battery_discharge"),
    *("system_electricity", "space_heating", "space_cooling", "hot_water", "district_heat"),
)
_SMALLEST = 0.002  # of what passes a node: a smaller remainder is rounding


class _Link(NamedTuple):
    source: str
    target: str
    carrier: str
    flow: Flow


class _Amount(TypedDict):
    source: str
    target: str
    carrier: str
    value: float
    unit: str
    remainder: bool


class Link(_Amount, Span):
    coverage: float


class Flows(OpenSpan, Noted):
    coverage: float | None
    links: list[Link]


class _Role(TypedDict):
    role: str


class PowerStep(_Role, Span):
    value: float | None
    unit: str


def _node(frame: Frame, asset: str) -> str:
    """An asset's name, made distinct from that of any other node."""
    names = [one.name or key for key, one in frame.site.assets.items()]
    taken = {_ELECTRICITY, _HEAT, _COLD, _PLANT, *(role.label for role in ROLES.values())}
    name = frame.site.assets[asset].name or asset
    return f"{name} ({asset})" if name in taken or names.count(name) > 1 else name


def _boundary(frame: Frame) -> Iterator[_Link]:
    for bus, supplies, drains in _BUSES:
        for role in (*supplies, *drains):
            ends = (ROLES[role].label, bus) if role in supplies else (bus, ROLES[role].label)
            yield from (_Link(*ends, bus.lower(), flow) for flow in if_known(frame, role))
    for chp in assets.of_type(frame.site, ["chp"]):
        for flow in if_known(frame, "electricity_out", chp):
            yield _Link(_node(frame, chp), _ELECTRICITY, "electricity", flow)


def _of_asset(frame: Frame, asset: str) -> Iterator[_Link]:
    site, node = frame.site, _node(frame, asset)
    kind = site.assets[asset].type
    if kind != "chp" and (drawn := if_known(frame, "electricity_in", asset) + if_known(frame, "auxiliary", asset)):
        yield _Link(_ELECTRICITY, node, "electricity", total(drawn))
    for flow in if_known(frame, "backup", asset):
        yield _Link(_ELECTRICITY, "Backup heater", "electricity", flow)
        yield _Link("Backup heater", _HEAT, "heat", flow)
    is_cooler = kind in ("sorption_chiller", "desiccant")
    if is_cooler:
        yield from (_Link(_HEAT, node, "heat", flow) for flow in if_known(frame, "thermal_in", asset))
    for output in if_known(frame, "thermal_out", asset):
        cold = [output] if is_cooler else if_known(frame, "thermal_out", asset, "cooling")
        yield from (_Link(node, _COLD, "cold", flow) for flow in cold)
        if not is_cooler:
            yield _Link(node, _HEAT, "heat", output - cold[0] if cold else output)


def _fuel(frame: Frame, detailed: bool) -> Iterator[_Link]:
    site = frame.site
    burners = assets.of_type(site, ["boiler", "chp"])
    unmetered = [name for name in burners if not assets.keys_of(site, "fuel_in", name)]
    for carrier, flow in flows.fuels(frame).items():
        source, rest = f"Fuel: {carrier}", flow
        for burner in burners if detailed else ():
            keys = [
                key for key in assets.keys_of(site, "fuel_in", burner) if site.carrier_of(site.series[key]) == carrier
            ]
            if keys:
                rest -= frame.joined(keys)
                yield _Link(source, _node(frame, burner), "fuel", frame.joined(keys))
        only = _node(frame, unmetered[0]) if len(unmetered) == 1 and detailed else None
        yield _Link(source, only or ("Other fuel use" if burners and detailed else "Fuel use"), "fuel", rest)


def _links(frame: Frame, detailed: bool) -> list[_Link]:
    links = [*_boundary(frame), *_fuel(frame, detailed)]
    plant: list[_Link] = []
    if detailed:
        plant = [link for name in assets.of_type(frame.site, _CONVERTERS) for link in _of_asset(frame, name)]
        drawn = [link.flow for link in plant if link.source == _ELECTRICITY]
        for whole in (
            if_known(frame, "system_electricity") if assets.keys_of(frame.site, "system_electricity", None) else ()
        ):
            pumps = [_node(frame, name) for name in assets.of_type(frame.site, ["heat_pump"])]
            node = "Rest of the plant" if drawn else pumps[0] if len(pumps) == 1 else _PLANT
            plant.append(_Link(_ELECTRICITY, node, "electricity", whole - total(drawn) if drawn else whole))
        for role, bus in _USEFUL.items():
            if any(series.role == role for series in frame.site.series.values()):
                plant += [_Link(bus, ROLES[role].label, bus.lower(), flow) for flow in if_known(frame, role)]
    drawn = [link.flow for link in plant if link.source == _ELECTRICITY]
    for demand in if_known(frame, "electricity_demand"):
        name, rest = ("Other electricity use", demand - total(drawn)) if drawn else ("Electricity demand", demand)
        links.append(_Link(_ELECTRICITY, name, "electricity", rest))
    return links + plant


def _in_all(frame: Frame, links: list[_Link]) -> Mask:
    return ~np.isnan(total(link.flow for link in links).values) if links else np.zeros(len(frame.times), dtype=bool)


def _remainders(frame: Frame, amounts: dict[tuple[str, str, str], float]) -> Iterator[tuple[str, str, str, float]]:
    """What makes each node between others balance."""
    into: dict[str, float] = defaultdict(float)
    out: dict[str, float] = defaultdict(float)
    for (source, target, _), amount in amounts.items():
        out[source] += amount
        into[target] += amount
    pumps = {_node(frame, name) for name in assets.of_type(frame.site, ["heat_pump"])}
    for node in [node for node in into if node in out]:
        excess = into[node] - out[node]
        if abs(excess) <= _SMALLEST * max(into[node], out[node]):
            continue
        if excess < 0:
            yield "Surroundings" if node in pumps else f"Not metered, to {node}", node, "other", -excess
        else:
            yield node, "Not accounted for" if node == _ELECTRICITY else "Losses and unmetered use", "other", excess


def energy_flows(frame: Frame, start: int, end: int) -> Flows:
    """Over the steps in which every flow is known, so that the diagram balances."""
    steps, notes = (end - start) / frame.site.step_length, []
    links, outline = _links(frame, detailed=True), _links(frame, detailed=False)
    counted, wider = _in_all(frame, links), _in_all(frame, outline)
    if counted.sum() < LOW_COVERAGE / 100 * wider.sum():
        wording = "The plant is left out: its meters cover only {share:.0f} % of the period."
        notes.append(caution("plant_left_out", wording, share=100 * counted.sum() / steps))
        links, counted = outline, wider
    sums: dict[tuple[str, str, str], float] = defaultdict(float)
    for link in links:
        sums[link[:3]] += float(link.flow.values[counted].sum()) * frame.step_hours
    largest = max(sums.values(), default=0.0)
    for (_, target, _), amount in sums.items():
        if amount < -_SMALLEST * largest:
            wording = "{target} comes out at {amount:,.0f} kWh and is not drawn: check roles, units and signs."
            notes.append(doubt("negative_flow", wording, target=target, amount=amount))
    amounts = {ends: amount for ends, amount in sums.items() if amount > 1e-9 * largest and amount > 0}
    found = [(*ends, amount, False) for ends, amount in amounts.items()]
    found += [(*remainder, True) for remainder in _remainders(frame, amounts)]
    span, coverage = span_of(start, end, frame.site.timezone), rounded(100 * int(counted.sum()) / steps)
    rows = [
        Link(
            source=source,
            target=target,
            carrier=carrier,
            value=rounded(amount),
            unit="kWh",
            remainder=is_remainder,
            **span,
            coverage=coverage,
        )
        for source, target, carrier, amount, is_remainder in found
    ]
    return {**span, "coverage": coverage, "links": rows, **noted(notes, frame.site)}


def power(frame: Frame) -> list[PowerStep]:
    """The main flows step by step, of those that have a measured step in the frame."""
    zone, step = frame.site.timezone, frame.site.step_length
    spans = [span_of(time, time + step, zone) for time in frame.times.tolist()]
    measured = {role: flow.measured().values for role in _LIVE for flow in if_known(frame, role)}
    return [
        {"role": role, **span, "value": tidy(value), "unit": "kW"}
        for role, values in measured.items()
        if not np.isnan(values).all()
        for span, value in zip(spans, values.tolist(), strict=True)
    ]
