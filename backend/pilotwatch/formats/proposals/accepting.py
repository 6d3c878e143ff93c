"""Proposals, as a person accepted or changed them, become series of the site file."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.proposals.draft import Proposal
from pilotwatch.formats.tables.cells import is_nameless
from pilotwatch.formats.time_text import plain
from pilotwatch.formats.unit_text import split_unit
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES

SKIP, NEW, NO_ROLE = "skip", "new", "none"
NETTED = {"phase_in": 1, "phase_out": -1}  # in place of a role
HEAT_PUMP = "heat_pump"  # the asset that is added when a column needs one


@dataclass(frozen=True)
class Choice:
    """What is to become of a column. None is a question that has no answer yet."""

    target: str | None  # SKIP, NEW, "series:KEY", or "with:COLUMN"
    role: str | None = None  # or NO_ROLE, or one of NETTED
    asset: str | None = None
    use: str | None = None
    kind: str | None = None
    unit: str | None = None
    interval: str | None = None
    stamp: str | None = None
    scale: int = 1


def heat_pumps(site: Site) -> list[str]:
    """The site's own, else the one that would be added."""
    own = [key for key, asset in site.assets.items() if asset.type == "heat_pump"]
    return own or [HEAT_PUMP] * (HEAT_PUMP not in site.assets)


def as_proposed(site: Site, column: Proposal, is_alone: bool) -> Choice:
    role = next((name for name, sign in NETTED.items() if sign == column["netted"]), column["role"])
    target = None if column["is_open"] else NEW if role or (is_alone and not site.series) else SKIP
    target = f"with:{column['joins']}" if column["joins"] else target
    target = f"series:{column['series']}" if column["series"] else target
    asset = None
    if role in ROLES and ROLES[role].scope == "asset":
        role, asset = (role, heat_pumps(site)[0]) if len(heat_pumps(site)) == 1 else (None, None)
    keys = column["use"], column["kind"], column["unit"], column["interval"], column["stamp"], column["scale"]
    return Choice(target, role, asset, *keys)


def accept(
    site: Site, columns: Sequence[Proposal], choices: Sequence[Choice], keeps_names: bool = False
) -> tuple[dict[str, Any], dict[str, str]]:
    """The new site file, and each column's series. Whatever is still open is raised as a question."""
    document, keys, faults, netted = site.document(), {}, [], []
    declared = document.setdefault("series", {})
    taken = {alias for one in site.series.values() for alias in one.aliases}
    # A column that joins another needs that one's series first.
    for column, choice in sorted(zip(columns, choices, strict=True), key=lambda pair: pair[1].target != NEW):
        name, (target, _, other) = column["name"], (choice.target or "").partition(":")
        if not target:
            faults.append(f"for {name!r}, choose what it goes into, or leave it out")
        elif target == "series" and other in declared:
            keys[name] = other
        elif target == "with" and other in keys:
            keys[name] = keys[other]
        elif target == "with" and not faults:
            faults.append(f"{name!r} goes together with {other!r}, which is left out")
        elif target == NEW and (missing := _missing(choice)):
            faults.append(f"for {name!r}, choose {' and '.join(missing)}")
        elif target == NEW:
            series = _series(choice)
            stem = "_".join(series[key] for key in ("asset", "role", "use") if key in series)
            used = {*taken, *declared, *(one["name"] for one in columns if one is not column)}
            keys[name] = name if keeps_names and not stem and choice.role not in NETTED else _free_key(name, stem, used)
            declared[keys[name]] = series
            if choice.role in NETTED:
                netted.append(f"{'+' if NETTED[choice.role] > 0 else '-'} {keys[name]}")
            if series.get("asset") == HEAT_PUMP:
                document.setdefault("assets", {}).setdefault(HEAT_PUMP, {"type": "heat_pump", "name": "Heat pump"})
    if faults or not keys:
        raise InvalidInput("\n".join(faults) or "everything is left out; choose what at least one goes into")
    if netted:
        formula = " ".join(netted).removeprefix("+ ")
        declared[_free_key("", "grid_net", {*taken, *declared, *keys})] = {"role": "grid_net", "formula": formula}
    # As aliases, so that the next file needs no questions. A column's number says nothing about the next file.
    for name in (column["name"] for column in columns if not column["series"]):
        if name in keys and name not in {*taken, *declared} and not is_nameless(name):
            declared[keys[name]].setdefault("aliases", []).append(name)
    return document, keys


def _missing(choice: Choice) -> list[str]:
    needs_unit = choice.role in NETTED or (choice.role in ROLES and ROLES[choice.role].quantity.unit is not None)
    asked = {
        "the role": choice.role,
        "the kind": choice.kind,
        "the interval": choice.interval,
        "what a time marks": choice.stamp or choice.kind not in ("interval", "mean"),
        "the unit": choice.unit or not needs_unit,
    }
    return [question for question, answer in asked.items() if not answer]


def _series(choice: Choice) -> dict[str, Any]:
    role = ROLES.get(choice.role or "")
    series = {
        "role": role and choice.role,
        "asset": role and choice.asset,
        "use": role and role.takes_use and choice.use,
        "kind": choice.kind,
        "interval": choice.interval,
        "stamp": choice.kind in ("interval", "mean") and choice.stamp,
        "unit": choice.unit,
        "scale": choice.scale != 1 and choice.scale,
    }
    return {key: value for key, value in series.items() if value}


def _free_key(name: str, role: str | None, taken: Collection[str]) -> str:
    """One that a formula can use."""
    base = role or re.sub(r"[^a-z0-9]+", "_", plain(split_unit(name)[0]).lower()).strip("_")[:40]
    base = base if base[:1].isalpha() else f"series_{base}".rstrip("_")
    return next(key for n in range(1, len(taken) + 2) if (key := base if n == 1 else f"{base}_{n}") not in taken)


def column_map(site: Site, columns: Sequence[Proposal], keys: dict[str, str]) -> dict[str, str]:
    """The `map` option, for the columns that won't find their series by name."""
    sharing, mapped = Counter(keys.values()), {}
    for column in (column for column in columns if column["name"] in keys):
        name, key = column["name"], keys[column["name"]]
        if (site.key_for(name) or column["series"]) != key:
            if sharing[key] > 1:
                raise InvalidInput(f"{name!r} can't share the series {key!r} with another column; give it its own")
            mapped[key] = name
    return mapped
