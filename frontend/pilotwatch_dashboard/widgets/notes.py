"""What of a KPI's note is shown at first sight. The figure opens to all of it."""

import re

from pilotwatch_dashboard.widgets.parts import Row

# How a figure is made. Whatever isn't listed here stays in the table.
_ROUTINE = re.compile(
    r".* is (modelled \(.*|simulated\.)$|The change in % is undefined|Boundary:"
    r"|Steps estimated|Steps in which|Of this:|Heat from a boiler|Fuel is counted"
    r"|The period is taken as it is|Its amount is scaled|Only \d+ % of the period has readings"
)
# Why a figure may be wrong. These also stand under a headline.
_CAUTION = re.compile(
    r"Outside |Includes |Check |Uses the default|Extrapolated|Less than a year|It covers other seasons"
)


def sentences(note: str | None) -> list[str]:
    return re.split(r"(?<=\.) (?=[A-Z]|\S+ is (?:modelled|simulated))", note) if note else []


def _by_side(note: str | None) -> dict[str, list[str]]:
    shared, *rest = re.split(r"(?:^|(?<=\.) )(Baseline: |Future: )", (note or "").replace("`", ""))
    return {side: sentences(text) for side, text in zip(["", *rest[::2]], [shared, *rest[1::2]], strict=True)}


def in_short(row: Row) -> str:
    """Without the routine, and without the reason for a baseline that isn't there."""
    sides = _by_side(row["note"])
    if row.get("change") is None and row.get("future") is not None:
        sides["Baseline: "] = [one for one in sides.get("Baseline: ", []) if _CAUTION.match(one)]
    kept = {side: " ".join(one for one in said if not _ROUTINE.match(one)) for side, said in sides.items()}
    return " ".join(side + text for side, text in kept.items() if text)


def about_baseline(row: Row) -> str:
    return " ".join(_by_side(row["note"]).get("Baseline: ", []))


def cautions(row: Row) -> list[str]:
    found = ((side, one) for side, said in _by_side(row["note"]).items() for one in said if _CAUTION.match(one))
    return [one if side == "Future: " else side + one for side, one in found]
