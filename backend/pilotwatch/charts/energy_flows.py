"""Where a site's energy came from and went to: the links of a Sankey diagram, and the latest power."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.balance import assets, burners, circuits, flows
from pilotwatch.balance.bus import Store, Supply
from pilotwatch.balance.circuits import Circuit
from pilotwatch.balance.sources import CONVERTERS, USEFUL_ROLES
from pilotwatch.grid.flow import Flow, present, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.inputs import if_known
from pilotwatch.kpis.periods import Over, Periods, on_step
from pilotwatch.kpis.rows import LOW_COVERAGE
from pilotwatch.notes import MissingInput, Note, Noted, caution, doubt, noted
from pilotwatch.rows import OpenSpan, Span, rounded, span_of, tidy
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES
from pilotwatch.times import Floats, Mask

_ELECTRICITY, _HEAT, _COLD, _PLANT = "Electricity", "Heat", "Cold", "Heating and cooling plant"
_BUSES = (
    (_ELECTRICITY, ("grid_import", "pv_generation", "battery_discharge"), ("grid_export", "battery_charge")),
    (_HEAT, ("district_heat", "solar_heat"), ("heat_export",)),
    (_COLD, ("district_cooling",), ("cooling_export",)),
)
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


def _boundary(frame: Frame, detailed: bool) -> Iterator[_Link]:
    for bus, supplies, drains in _BUSES:
        for role in drains if detailed and bus != _ELECTRICITY else (*supplies, *drains):
            ends = (ROLES[role].label, bus) if role in supplies else (bus, ROLES[role].label)
            yield from (_Link(*ends, bus.lower(), flow) for flow in if_known(frame, role))
    for chp in assets.of_type(frame.site, ["chp"]):
        for flow in if_known(frame, "electricity_out", chp):
            yield _Link(_node(frame, chp), _ELECTRICITY, "electricity", flow)


def _name(frame: Frame, supply: Supply) -> str:
    """A supply's node. Without an asset it is the site's own role, or a plant that the site doesn't declare."""
    if supply.kind == "backup":
        return "Backup heater"
    if supply.kind == "undeclared":
        return "Other heat sources"
    if supply.kind == "solar_thermal" or supply.is_bought:
        return ROLES["solar_heat" if supply.kind == "solar_thermal" else supply.kind].label
    if supply.asset is None:
        return _PLANT if supply.kind == "heat_pump" else "Fuel use"
    return _node(frame, supply.asset) + (": discharge" if isinstance(supply, Store) else "")


def _of_circuit(circuit: Circuit) -> Iterator[_Link]:
    """As far as the balance knows it: a source of unknown output has no link, and shows as a remainder."""
    frame, node = circuit.frame, _COLD if circuit.uses == circuits.COLD else _HEAT
    carrier, supplies = node.lower(), circuit.known
    with suppress(MissingInput):
        supplies = [one for one in circuit.supplies if one.kind != "unknown"]
    given = {one: one.flow for one in (*supplies, *circuit.stores)}
    with suppress(MissingInput):
        drives = dict(circuit.drives)
        for unit, draw in circuit.known_bus.sharing.fed.items():
            for source, flow in draw.items():
                given[source] -= flow
                drives |= {unit.asset: drives[unit.asset] - flow} if unit.asset in drives else {}
                yield _Link(_name(frame, source), _name(frame, unit), carrier, flow)
        yield from (_Link(node, _node(frame, unit), carrier, flow) for unit, flow in drives.items())
    yield from (_Link(_name(frame, one), node, carrier, flow) for one, flow in given.items())
    yield from (_Link(node, f"{_node(frame, str(one.asset))}: charge", carrier, one.charge) for one in circuit.stores)
    for use in circuit.uses:
        yield from (
            _Link(node, ROLES[USEFUL_ROLES[use]].label, carrier, flow) for flow in if_known(frame, USEFUL_ROLES[use])
        )


def _plant_electricity(frame: Frame) -> Iterator[_Link]:
    site, drawn = frame.site, []
    for asset in assets.of_type(site, assets.PLANT):
        is_converter = site.assets[asset].type in CONVERTERS and site.assets[asset].type != "chp"
        targets = {"backup": "Backup heater"} | ({"electricity_in": _node(frame, asset)} if is_converter else {})
        for role in ("electricity_in", "auxiliary", "backup"):
            for flow in present(partial(assets.metered, frame, role, asset)):
                drawn.append(flow)
                yield _Link(_ELECTRICITY, targets.get(role, "Auxiliaries"), "electricity", flow)
    for whole in if_known(frame, "system_electricity") if assets.keys_of(site, "system_electricity", None) else ():
        pumps = [
            name for name in assets.of_type(site, ["heat_pump"]) if not assets.keys_of(site, "electricity_in", name)
        ]
        node = _node(frame, pumps[0]) if len(pumps) == 1 else "Rest of the plant" if drawn else _PLANT
        yield _Link(_ELECTRICITY, node, "electricity", whole - total(drawn) if drawn else whole)


def _fuel(frame: Frame, detailed: bool) -> Iterator[_Link]:
    units = burners.burners(frame.site) if detailed else []
    unmetered = burners.without_meter(frame.site)
    other = (
        _node(frame, unmetered[0]) if len(unmetered) == 1 and detailed else "Other fuel use" if units else "Fuel use"
    )
    try:
        bought = flows.fuels(frame)
    except MissingInput:  # a unit has no fuel meter, and the site has none for all
        bought = {}
        for unit in burners.burners(frame.site):
            bought = flows.added(bought, burners.metered(frame, unit))
    for carrier, rest in bought.items():
        for unit in units:
            if burnt := burners.metered(frame, unit).get(carrier):
                rest -= burnt
                yield _Link(f"Fuel: {carrier}", _node(frame, unit), "fuel", burnt)
        yield _Link(f"Fuel: {carrier}", other, "fuel", rest)


def _links(frame: Frame, detailed: bool) -> list[_Link]:
    """Without detail, only what crosses the site's boundary."""
    links, plant = [*_boundary(frame, detailed), *_fuel(frame, detailed)], []
    if detailed:
        plant = [*_plant_electricity(frame), *(link for one in circuits.circuits(frame) for link in _of_circuit(one))]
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
    pumps = {_PLANT, *(_node(frame, name) for name in assets.of_type(frame.site, ["heat_pump"]))}
    for node in [node for node in into if node in out]:
        excess = into[node] - out[node]
        if abs(excess) <= _SMALLEST * max(into[node], out[node]):
            continue
        if excess < 0:
            yield "Surroundings" if node in pumps else f"Not metered, to {node}", node, "other", -excess
        else:
            yield node, "Not accounted for" if node == _ELECTRICITY else "Losses and unmetered use", "other", excess


def present_plant(site: Site, span: tuple[int, int]) -> tuple[int, int]:
    """The future, once it has readings: a diagram across the retrofit would mix two plants."""
    if site.future is None or (start := on_step(site, site.instant(site.future.start))) >= span[1]:
        return span
    end = min(on_step(site, site.instant(site.future.end)), span[1]) if site.future.end else span[1]
    return (start, end) if start < end else span


class Summed(NamedTuple):
    """In one period, over the steps in which every flow is known."""

    links: list[tuple[str, str, str, float, bool]]  # source, target, carrier, kWh, and whether it is a remainder
    coverage: float
    notes: list[Note]


def summed(frame: Frame, periods: Periods) -> list[Summed]:
    """In each period with the plant, if its meters cover nearly as much of it as those of the boundary."""
    detailed = outline = _links(frame, detailed=False)
    left_out = []
    try:
        detailed = _links(frame, detailed=True)
    except MissingInput as reason:
        left_out = [caution("plant_left_out", "The plant is left out."), *reason.notes]
    (near, near_sums), (wide, wide_sums) = (_totals(frame, periods, links) for links in (detailed, outline))
    found = []
    for place in range(len(periods)):
        coverage, totals, notes = near[place], near_sums, list(left_out)
        if coverage < LOW_COVERAGE / 100 * wide[place]:
            wording = "The plant is left out: its meters cover only {share:.0f} % of the period."
            notes.append(caution("plant_left_out", wording, share=coverage))
            coverage, totals = wide[place], wide_sums
        sums = {ends: float(amounts[place]) for ends, amounts in totals.items()}
        found.append(_balanced(frame, sums, rounded(coverage), notes))
    return found


def _totals(frame: Frame, periods: Periods, links: list[_Link]) -> tuple[Floats, dict[tuple[str, str, str], Floats]]:
    """Each period's coverage, and its kWh by the links' ends."""
    over, sums = Over(frame, periods, _in_all(frame, links)), dict[tuple[str, str, str], Floats]()
    for link in links:
        sums[link[:3]] = over.total(link.flow.values) + sums.get(link[:3], 0.0)
    return 100 * over.steps / periods.steps, sums


def _balanced(frame: Frame, sums: dict[tuple[str, str, str], float], coverage: float, notes: list[Note]) -> Summed:
    largest = max(sums.values(), default=0.0)
    for (_, target, _), amount in sums.items():
        if amount < -_SMALLEST * largest:
            wording = "{target} comes out at {amount:,.0f} kWh and is not drawn: check roles, units and signs."
            notes.append(doubt("negative_flow", wording, target=target, amount=amount))
    amounts = {ends: amount for ends, amount in sums.items() if amount > 1e-9 * largest and amount > 0}
    found = [(*ends, amount, False) for ends, amount in amounts.items()]
    return Summed(found + [(*remainder, True) for remainder in _remainders(frame, amounts)], coverage, notes)


def store_nodes(frame: Frame) -> set[str]:
    ends = ("charge", "discharge")
    of_assets = {f"{_node(frame, asset)}: {end}" for asset in frame.site.assets for end in ends}
    return of_assets | {ROLES[f"battery_{end}"].label for end in ends}


def energy_flows(frame: Frame, start: int, end: int) -> Flows:
    """Over the steps in which every flow is known, so that the diagram balances."""
    ((found, coverage, notes),) = summed(frame, Periods.cut(frame.site, start, end, "total"))
    span = span_of(start, end, frame.site.timezone)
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
