"""Series proposed for columns, from their names and values. A person confirms them; nothing here is applied."""

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.formats.proposals import timing
from pilotwatch.formats.proposals.roles import role_of, use_of
from pilotwatch.formats.proposals.survey import Observed, Survey
from pilotwatch.notes import Note, NoteRow, doubt, info
from pilotwatch.site import units
from pilotwatch.site.fields import Duration
from pilotwatch.site.model import Site
from pilotwatch.site.roles import POWER, PRICE, ROLES


class Proposal(TypedDict):
    """A key is None where the file doesn't tell. `reasons` and `doubts` are the texts of `notes`."""

    name: str
    series: str | None  # the one that the column already belongs to
    samples: list[float]
    lowest: float
    highest: float
    role: str | None
    use: str | None
    kind: str | None
    unit: str | None
    interval: str | None
    stamp: str | None
    joins: str | None  # an earlier column whose gaps this one fills, as a night tariff does a day tariff's
    reasons: list[str]
    doubts: list[str]
    notes: list[NoteRow]


def _say(proposal: Proposal, note: Note) -> None:
    proposal["notes"].append(note.row(None))
    (proposal["reasons"] if note.severity == "info" else proposal["doubts"]).append(note.text(None))


def propose(found: Survey, site: Site) -> list[Proposal]:
    stamps: dict[str, timing.Finding] = {}
    proposals = []
    for column in found.columns:
        proposal, is_regular = _propose(column, found.title_unit)
        if proposal["interval"] and (is_regular or found.has_ranges) and proposal["kind"] in ("interval", "mean", None):
            if proposal["interval"] not in stamps:
                stamps[proposal["interval"]] = timing.stamp(found, proposal["interval"])
            proposal["stamp"], reason = stamps[proposal["interval"]]
            told = info("stamp", "{stamp} stamps, since {reason}", stamp=proposal["stamp"], reason=reason)
            _say(proposal, told if proposal["stamp"] else doubt("stamp_open", reason))
        proposals.append(proposal)
    _settle_consumption(proposals, site)
    _count_nothing_twice(proposals, found.columns, site)
    return proposals


def _propose(column: Observed, title_unit: str | None) -> tuple[Proposal, bool]:
    role, unit = role_of(column.name, column.unit), column.unit
    interval, is_regular = timing.interval(column)
    proposal = Proposal(
        name=column.name,
        series=column.series,
        samples=column.values[:3].tolist(),
        lowest=float(column.values.min()),
        highest=float(column.values.max()),
        role=role,
        use=use_of(column.name) if role and ROLES[role].takes_use else None,
        kind=None,
        unit=unit,
        interval=interval,
        stamp=None,
        joins=None,
        reasons=[],
        doubts=[],
        notes=[],
    )
    if unit is None and title_unit and (role is None or ROLES[role].quantity == POWER):
        proposal["unit"] = title_unit
        wording = "the unit {unit} is from the lines above the table, not from this column"
        _say(proposal, doubt("unit_from_title", wording, unit=title_unit))
    elif unit is None:
        _say(proposal, doubt("no_unit", "no unit is stated"))
    if not is_regular:
        _say(proposal, doubt("uneven", "the times are not evenly spaced, so check the interval"))
    _settle_kind(proposal, column, is_regular)
    return proposal, is_regular


def _rises(column: Observed) -> bool | None:
    """None if there are too few changes to tell. A counter may be reset, or drop out, now and then."""
    changes = np.diff(column.values)
    ups, downs = int(np.sum(changes > 0)), int(np.sum(changes < 0))
    if downs > 0.05 * ups:
        return False
    return True if ups >= 5 else None


def _settle_kind(proposal: Proposal, column: Observed, is_regular: bool) -> None:
    unit = proposal["unit"] if proposal["unit"] and units.is_known(proposal["unit"]) else None
    quantity = ROLES[proposal["role"]].quantity if proposal["role"] else None
    is_amount = unit is not None and any(units.compatible(unit, one) for one in ("kWh", "m3", "kg", "kWh/m2"))
    is_rate = unit is not None and any(units.compatible(unit, one) for one in ("kW", "m3/h", "W/m2"))
    is_level = not quantity.accumulates if quantity else unit is not None and not (is_amount or is_rate)
    rises = _rises(column)
    if is_level:
        is_daily = proposal["interval"] is not None and not Duration.parse(proposal["interval"]).fixed
        proposal["kind"] = "mean" if quantity == PRICE or is_daily else "sample"
    elif is_rate:
        proposal["kind"] = "mean" if is_regular else "sample"
        spaced = "evenly" if is_regular else "unevenly"
        _say(proposal, info("rate", "{unit} is a rate, and the times are {spaced} spaced", unit=unit, spaced=spaced))
    elif rises:
        proposal["kind"] = "counter"
        _say(proposal, info("rises", "the values rise, as a counter's do"))
        if np.any(np.diff(column.values) < 0):
            _say(proposal, doubt("falls", "the values fall now and then, which would be resets or faults of a counter"))
    elif is_amount and rises is False:
        proposal["kind"] = "interval"
        _say(proposal, info("amount", "{unit} is an amount, and the values rise and fall", unit=unit))
    else:
        _say(proposal, doubt("no_kind", "the values don't show what kind of reading this is"))


def _settle_consumption(proposals: list[Proposal], site: Site) -> None:
    """A utility's meter calls what it delivers consumption. Beside import or generation, it is the demand."""
    roles = {proposal["role"] for proposal in proposals} | {series.role for series in site.series.values()}
    for proposal in proposals:
        if proposal["role"] == "electricity_demand" and proposal["name"] != proposal["role"]:
            if roles.isdisjoint({"grid_import", "grid_net", "pv_generation"}):
                proposal["role"] = "grid_import"
                _say(
                    proposal,
                    doubt(
                        "taken_as_import", "taken as the utility's meter; with PV behind it, import and demand differ"
                    ),
                )
            elif roles.isdisjoint({"grid_import", "grid_net"}):
                _say(
                    proposal,
                    doubt(
                        "taken_as_demand", "taken as all that the site uses; if it is the utility's meter, it is import"
                    ),
                )


def _count_nothing_twice(proposals: list[Proposal], columns: list[Observed], site: Site) -> None:
    """Series with one role are added up, so a second one gets its role only from a person."""
    owners = {(series.role, series.use): key for key, series in site.series.items()}
    earlier: dict[tuple[str | None, str | None], tuple[Proposal, Observed]] = {}
    for proposal, column in zip(proposals, columns, strict=True):
        flow = proposal["role"], proposal["use"]
        if proposal["series"] or proposal["role"] is None:
            continue
        label = ROLES[proposal["role"]].label
        first, its_column = earlier.setdefault(flow, (proposal, column))
        if flow in owners:
            proposal["role"] = None
            wording = (
                "it looks like {label}, which the series {other!r} already is: choose that series if this "
                "is the same meter, or the role if the two add up"
            )
            _say(proposal, doubt("twin", wording, label=label, other=owners[flow]))
        elif first is not proposal:
            is_alike = first["kind"] == proposal["kind"] != "counter" and first["unit"] == proposal["unit"]
            if is_alike and not np.isin(column.clock, its_column.clock).any():
                proposal["joins"] = first["name"]
                _say(proposal, info("fills_gaps", "it has values only where {other!r} has none", other=first["name"]))
            else:
                proposal["role"] = None
                wording = "it looks like {label}, as {other!r} does; give it that role if they add up"
                _say(proposal, doubt("twin", wording, label=label, other=first["name"]))
