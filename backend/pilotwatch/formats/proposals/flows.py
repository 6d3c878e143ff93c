"""Columns that measure the same flow. Series with one role are added up, so each part must count, and count once."""

from collections import defaultdict
from itertools import combinations

import numpy as np
import pandas as pd

from pilotwatch.formats.proposals.draft import Draft
from pilotwatch.formats.proposals.names import GRID, HEAT
from pilotwatch.notes import doubt, info
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES

Way = list[Draft]  # columns that give a whole flow: a total, or all its tariffs or phases
_GRID_ROLES = ("grid_import", "grid_export", "grid_net")


def settle_roles(drafts: list[Draft], site: Site) -> None:
    """The roles that depend on what else is measured."""
    roles = {draft.role for draft in drafts} | {series.role for series in site.series.values()}
    has_pump = bool(roles & {"electricity_in", "system_electricity"}) or any(
        a.type == "heat_pump" for a in site.assets.values()
    )
    signed = {draft.meaning.stem: draft.scale for draft in drafts if draft.role == "grid_net" and draft.meaning.phase}
    for draft in drafts:
        if draft.meaning.phase and draft.meaning.stem in signed:
            # A phase that happens never to feed in is part of the same signed meter.
            draft.role, draft.scale = (
                "grid_net",
                _sign_of_phases(
                    [one for one in drafts if one.meaning.phase and one.meaning.stem == draft.meaning.stem]
                ),
            )
        elif draft.role == GRID and draft.scale < 0:
            draft.ask(
                doubt("negative_grid", "all its values are negative: is it what the site buys, or what it feeds in?")
            )
        elif draft.role == GRID:
            draft.guess("role", "grid_import", "taken as what the site buys from the grid")
        elif draft.role == HEAT:
            role, what = ("thermal_out", "the heat pump gives") if has_pump else ("space_heating", "heats the rooms")
            draft.guess("role", role, f"taken as the heat that {what}")
        elif draft.role == "system_electricity" and roles & {HEAT, "thermal_out"}:
            draft.role = "electricity_in"
        elif draft.role == "pv_generation" and _has_tariffs(draft, drafts):
            draft.guess("role", "grid_export", "taken as export, since it is a utility's meter that has tariffs")
        elif draft.role == "electricity_demand" != draft.column.name and roles.isdisjoint({"grid_import", "grid_net"}):
            _settle_consumption(draft, drafts, "pv_generation" in roles)


def _settle_consumption(draft: Draft, drafts: list[Draft], generates: bool) -> None:
    """A utility's meter calls what it delivers consumption. That stops while the site feeds in, and demand goes on."""
    is_utility, rates = not generates, draft.rates()
    feeding = sorted(
        (one for one in drafts if one.role in ("grid_export", "pv_generation")), key=lambda one: one.role or ""
    )
    if feeding and draft.hours <= 1 and (fed := feeding[0].rates()).any():
        stops = rates.reindex(fed.index[fed >= fed[fed > 0].quantile(0.75)]).mean() < 0.25 * rates.mean()
        is_utility = stops or (is_utility and feeding[0].role != "grid_export")
    if is_utility or _has_tariffs(draft, drafts):
        draft.guess("role", "grid_import", "taken as the utility's meter; with PV behind it, import and demand differ")
        if is_utility and feeding and feeding[0].role == "pv_generation" and not _has_tariffs(feeding[0], drafts):
            wording = (
                "{other!r} stops while this runs, as a utility's meter does: is this all PV generation, or export?"
            )
            feeding[0].ask(doubt("takes_turns", wording, other=draft.column.name))
    else:
        wording = "taken as all that the site uses; if it is the utility's meter, it is import"
        draft.notes.append(doubt("taken_as_demand", wording))


def _sign_of_phases(phases: list[Draft]) -> int:
    """One for all, from their sum: a site buys at night, whatever a single phase does."""
    nights = [(one.by_hour() * one.scale).loc[[22, 23, 0, 1, 2, 3, 4]].mean() for one in phases]
    return -1 if np.nansum(nights) < 0 else 1


def _has_tariffs(draft: Draft, drafts: list[Draft]) -> bool:
    return len({one.meaning.tariff for one in drafts if one.meaning.role == draft.meaning.role} - {None}) > 1


def count_each_once(drafts: list[Draft], site: Site) -> None:
    flows: dict[tuple[str, str | None], list[Draft]] = defaultdict(list)
    for draft in drafts:
        if draft.role:
            flows[draft.role, draft.use].append(draft)
    ways = {
        flow: _ways(members) if ROLES[flow[0]].quantity.adds else [[one] for one in members]
        for flow, members in flows.items()
    }
    nets = _phases_to_net(ways, site)
    owners = {(series.role, series.use): key for key, series in site.series.items()}
    for flow, its_ways in ways.items():
        chosen = nets.get(flow[0]) or max(its_ways, key=lambda way: _merit(way, its_ways))
        if flow in owners and not any(one.column.series for one in chosen):
            for draft in flows[flow]:
                _twin(draft, f"the series {owners[flow]!r}")
            continue
        for way in its_ways:
            if way is not chosen:
                _pass_over(way, chosen)
        if flow[0] in nets:
            for draft in chosen:
                draft.role, draft.netted = None, -1 if flow[0] == "grid_export" else 1
                draft.notes.append(info("netted", "the phases are netted, as a utility's meter nets them"))
        elif len(chosen) > 1:
            _add_up(chosen)
    _ask_about_missed_parts(drafts)


def _ways(members: list[Draft]) -> list[Way]:
    groups: dict[object, Way] = defaultdict(list)
    for draft in members:
        meaning = draft.meaning
        marks = bool(meaning.tariff), bool(meaning.phase)
        groups[(meaning.stem, marks, draft.is_in("kW")) if any(marks) else draft].append(draft)
    ways = [way for group in groups.values() for way in ([group] if _are_parts(group) else [[one] for one in group])]
    alone = [way[0] for way in ways if len(way) == 1 and not way[0].meaning.is_total]
    # Without telling names, the values show it: parts never run together, or add up to another column.
    rests = [[one for one in alone if one is not whole] for whole in (None, *alone)]
    if 1 < len(alone) <= 8:
        for parts in (rest for rest in rests if len(rest) > 1):
            wholes = [way for way in ways if way[0] not in parts]
            if (len(parts) == len(alone) and (_take_turns(parts) or _are_numbered(parts))) or any(
                _agree(parts, whole, 0.005) for whole in wholes
            ):
                return [parts, *wholes]
    return ways


def _are_numbered(parts: Way) -> bool:
    """Registers 1 and 2, of which one may have stood still throughout."""
    return len({one.meaning.stem.rstrip("0123456789") for one in parts}) == 1 and _together(parts) < 0.2


def _are_parts(group: Way) -> bool:
    """The low and the high of each quarter of an hour are no tariffs."""
    marks = {(one.meaning.tariff, one.meaning.phase) for one in group}
    return len(marks) == len(group) and (
        group[0].meaning.phase is not None or group[0].hours > 1 or _together(group) < 0.3
    )


def _together(way: Way) -> float:
    """Of the times at which the least busy column runs, the share at which another does too."""
    running = [set((rates := one.rates())[rates != 0].index.tolist()) for one in way]
    return max((len(a & b) / min(len(a), len(b)) for a, b in combinations(running, 2) if a and b), default=0.0)


def _take_turns(way: Way) -> bool:
    return all(one.rates().any() for one in way) and _together(way) < 0.2


def _agree(first: Way, second: Way, tolerance: float) -> bool:
    totals = [sum(one.mean_rate() for one in way) for way in (first, second)]
    return totals[0] != 0 and abs(totals[0] - totals[1]) <= tolerance * abs(totals[0])


def _merit(way: Way, ways: list[Way]) -> tuple[bool, ...]:
    """One that the site already reads; else one that runs; a total before its parts; energy before power."""
    is_sum = len(way) == 1 and any(len(parts) > 1 and _agree(parts, way, 0.02) for parts in ways)
    is_settled = all(one.kind and one.unit for one in way)
    is_named_total = way[0].meaning.is_total and len(way) == 1
    return (
        any(one.column.series for one in way),
        any(one.rates().any() for one in way),
        is_settled,
        not way[0].is_in("kW"),
        is_named_total or is_sum,
        len(way) > 1,
    )


def _phases_to_net(ways: dict[tuple[str, str | None], list[Way]], site: Site) -> dict[str, Way]:
    """One phase may feed in what another draws, and the utility bills only the rest. A meter's own totals go first."""
    phases = {
        role: way
        for role in _GRID_ROLES
        for way in ways.get((role, None), [])
        # An inverter may feed one phase only. A formula can't take a register that runs both ways.
        if way[0].meaning.phase
        and (len(way) > 1 or role == "grid_export")
        and (role, way[0].kind) != ("grid_net", "counter")
    }
    whole = {
        role
        for role in _GRID_ROLES
        for way in ways.get((role, None), [])
        if not way[0].meaning.phase and any(one.rates().any() for one in way)
    }
    whole |= {series.role for series in site.series.values() if series.role in _GRID_ROLES}
    if "grid_net" in whole or whole >= {"grid_import", "grid_export"}:
        return {}
    if "grid_net" in phases:
        return {"grid_net": phases["grid_net"]}
    return phases if len(phases) == 2 and not any(series.role in phases for series in site.series.values()) else {}


def _pass_over(way: Way, chosen: Way) -> None:
    """Without a question only where the names or the sums show that the chosen columns hold the same energy."""
    marked = [len(one) > 1 and bool(one[0].meaning.tariff or one[0].meaning.phase) for one in (way, chosen)]
    is_total_and_parts = (marked[0] and chosen[0].meaning.is_total) or (marked[1] and way[0].meaning.is_total)
    is_other_form = (
        len(way) + len(chosen) > 2
        or (way[0].kind == "counter") != (chosen[0].kind == "counter")
        or way[0].is_in("kW") != chosen[0].is_in("kW")
    )
    names = " and ".join(repr(one.column.name) for one in chosen)
    for draft in way:
        if is_total_and_parts or (is_other_form and _agree(chosen, way, 0.03)):
            draft.role = None
            draft.notes.append(info("counted", "left out, since its energy is counted in {other}", other=names))
        else:
            _twin(draft, names)


def _twin(draft: Draft, other: str) -> None:
    if draft.column.series or draft.role is None:
        return
    label, adds = ROLES[draft.role].label, ROLES[draft.role].quantity.adds
    adding = "if the two add up, make it a new series with that role, and if not, leave it out"
    wording = "it looks like {label}, as {other} does; " + (adding if adds else "with that role too, they are averaged")
    draft.ask(doubt("twin", wording, label=label, other=other))
    draft.is_open = adds


def _add_up(parts: Way) -> None:
    """A sum is missing where a part is, so parts that leave each other's hours empty must be one series."""
    first = next((one for one in parts if one.column.series), parts[0])
    clocks = [pd.Index(one.column.clock).unique() for one in parts]
    everywhere = len(np.unique(np.concatenate(clocks)))
    is_alike = len({(one.kind, one.unit, one.scale) for one in parts}) == 1 and first.kind != "counter"
    for draft, clock in zip(parts, clocks, strict=True):
        if is_alike and sum(map(len, clocks)) == everywhere:
            if draft is not first:
                draft.joins = first.column.name
                draft.notes.append(info("fills_gaps", "it has values only where {other!r} has none", other=draft.joins))
        elif draft.kind != "counter" and len(clock) < 0.9 * everywhere:
            draft.ask(
                doubt(
                    "patchy_part",
                    "it is often empty where its other parts aren't, and a sum would be missing there: does it count?",
                )
            )
        elif draft is not first:
            draft.notes.append(
                info("part", "a part of the same flow as {other!r}, so the two are added", other=first.column.name)
            )


def _ask_about_missed_parts(drafts: list[Draft]) -> None:
    """A column with no role is left out as it stands, which must not cost a flow one of its parts."""
    counted = [draft for draft in drafts if draft.role in _GRID_ROLES]
    for draft in drafts:
        may_be_energy = draft.unit is None or draft.is_in("kWh", "kW")
        if draft.meaning.role or draft.column.series or not may_be_energy:
            continue
        if draft.unit and not counted and (draft.meaning.phase or draft.meaning.tariff):
            draft.ask(
                doubt("part_of_what", "it seems to be one phase or tariff of a meter: what does that meter measure?")
            )
        elif other := next(
            (one for one in counted if one.column.unit == draft.column.unit and _take_turns([one, draft])), None
        ):
            wording = (
                "it runs only while {other!r} stands still: is it another tariff, the other direction, or neither?"
            )
            draft.ask(doubt("takes_turns", wording, other=other.column.name))
