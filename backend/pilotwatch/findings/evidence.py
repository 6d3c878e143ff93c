"""What a check says of each day, and the findings that follow from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from typing import Literal

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.kpis.daily import Daily
from pilotwatch.notes import Note
from pilotwatch.rows import Span, tidy
from pilotwatch.times import Floats, Mask

Code = Literal[
    "low_cop",
    "backup_heater",
    "short_cycling",
    "heating_and_cooling",
    "low_pv_yield",
    "store_idle",
    "store_loss",
    "base_load",
    "target_off_track",
]

_SHOWN_BEFORE, _SHOWN_AFTER, _MOST_SHOWN = 28, 14, 500  # days
_RECOVERY = 7  # good days in a row end a finding
_FORGOTTEN = 14  # days without a bad one do too


class EvidenceDay(TypedDict):
    day: str
    measured: float | None
    expected: float | None
    counts: bool


class Finding(Span):
    """`measured` and `expected` are means over its `days`, or a target's latest."""

    id: str
    code: Code
    asset: str | None
    kpi: str | None
    state: Literal["open", "over"]
    title: str
    text: str
    found_on: str
    days: int
    quantity: str
    measured: float | None
    expected: float | None
    unit: str
    energy: float | None
    cost: float | None
    currency: str
    evidence: list[EvidenceDay]


@dataclass(frozen=True)
class Evidence:
    """One value for each day. A day without `expected` is not judged."""

    code: Code
    asset: str | None
    title: Note
    advice: str
    quantity: str
    unit: str
    measured: Floats
    expected: Floats
    is_bad: Mask
    wasted: Floats | None = None  # kWh
    price: Floats | None = None  # of such a kWh
    needed: int = 3  # bad days, with at most one good one among them
    kpi: str | None = None


def _episodes(evidence: Evidence) -> Iterator[tuple[list[int], int, bool]]:
    """The bad days of each, the day on which it was found, and whether good days have ended it."""
    bad, found, good = list[int](), None, 0
    for day in np.flatnonzero(~np.isnan(evidence.measured + evidence.expected)).tolist():
        if bad and (day - bad[-1] > _FORGOTTEN or (found is None and good > 1)):
            yield from [] if found is None else [(bad, found, True)]
            bad, found = [], None
        if evidence.is_bad[day]:
            bad, good = [*bad, day], good * (found is None and bool(bad))
            found = day if found is None and len(bad) >= evidence.needed else found
        elif (good := good + 1) >= _RECOVERY and found is not None:
            yield bad, found, True
            bad, found = [], None
    if found is not None:
        yield bad, found, False


def findings_of(evidence: Evidence, days: Daily) -> Iterator[Finding]:
    site, spans = days.frame.site, days.periods.spans
    for bad, found, has_ended in _episodes(evidence):
        is_target = evidence.code == "target_off_track"  # one to a target, with its latest figure
        typical, before = (bad[-1:], _MOST_SHOWN) if is_target else (bad, _SHOWN_BEFORE)
        shown = range(max(bad[0] - before, 0), min(bad[-1] + _SHOWN_AFTER + 1, len(days)))[-_MOST_SHOWN:]
        wasted = None if evidence.wasted is None else evidence.wasted[bad]
        subject = (evidence.code, evidence.asset, evidence.kpi, None if is_target else spans[bad[0]]["from"][:10])
        counted = set(bad)
        yield {
            "from": spans[bad[0]]["from"],
            "to": spans[bad[-1]]["to"],
            "id": sha256(repr(subject).encode()).hexdigest()[:16],
            "code": evidence.code,
            "asset": evidence.asset,
            "kpi": evidence.kpi,
            "state": "over" if has_ended or len(days) - bad[-1] > _FORGOTTEN else "open",
            "title": evidence.title.text(site),
            "text": evidence.advice,
            "found_on": spans[found]["to"][:10],
            "days": len(bad),
            "quantity": evidence.quantity,
            "measured": tidy(evidence.measured[typical].mean()),
            "expected": tidy(evidence.expected[typical].mean()),
            "unit": evidence.unit,
            "energy": None if wasted is None else tidy(wasted.sum()),
            "cost": None if wasted is None or evidence.price is None else tidy((wasted * evidence.price[bad]).sum()),
            "currency": site.money,
            "evidence": [
                {
                    "day": spans[day]["from"][:10],
                    "measured": tidy(evidence.measured[day]),
                    "expected": tidy(evidence.expected[day]),
                    "counts": day in counted,
                }
                for day in shown
                if not (is_target and np.isnan(evidence.measured[day]))
            ],
        }
