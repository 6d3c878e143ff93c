"""Energy by source and by use, period by period: the two ends of the flow diagram."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal

import numpy as np
from typing_extensions import TypedDict

from pilotwatch import limits
from pilotwatch.charts.energy_flows import Summed, store_nodes, summed
from pilotwatch.errors import InvalidInput
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.periods import By, Periods
from pilotwatch.kpis.rows import Status, status_of
from pilotwatch.notes import Noted, noted
from pilotwatch.rows import Span, rounded
from pilotwatch.site.model import Site
from pilotwatch.times import HOUR

Side = Literal["source", "use"]
MixBy = Literal[By, "hour"]


class _Part(TypedDict):
    side: Side
    name: str


class _Figure(_Part, Span):
    value: float
    unit: str
    remainder: bool
    coverage: float
    status: Status


class MixRow(_Figure, Noted):
    """A `remainder` is what the balance leaves. Stores count with what they gave, less what they took."""


def _periods(site: Site, start: int, end: int, by: MixBy) -> Periods:
    if by != "hour":
        return Periods.cut(site, start, end, by)
    if end - start > limits.PERIODS * HOUR:
        raise InvalidInput(f"that is more than {limits.PERIODS:,} hours; narrow the window")
    return Periods(site, np.append(np.arange(start, end, HOUR), end))


def energy_mix(frame: Frame, start: int, end: int, by: MixBy) -> list[MixRow]:
    periods = _periods(frame.site, start, end, by)
    stores = store_nodes(frame)
    return [
        {
            "side": side,
            "name": name,
            **span,
            "value": rounded(amount),
            "unit": "kWh",
            "remainder": is_remainder,
            "coverage": period.coverage,
            "status": status_of(period.coverage, (note.severity for note in period.notes)),
            **noted(period.notes, frame.site),
        }
        for span, period in zip(periods.spans, summed(frame, periods), strict=True)
        for side, name, amount, is_remainder in _ends(period, stores)
    ]


def _ends(period: Summed, stores: set[str]) -> Iterator[tuple[Side, str, float, bool]]:
    given, taken, metered = defaultdict[str, float](float), defaultdict[str, float](float), set()
    for source, target, _, amount, is_remainder in period.links:
        given[source] += amount
        taken[target] += amount
        metered |= set() if is_remainder else {source, target}
    net = sum(given.get(node, 0.0) - taken.get(node, 0.0) for node in stores)
    sides: list[tuple[Side, str, float]] = [("source", "From storage", net), ("use", "Into storage", -net)]
    for (side, storage, stored), (own, other) in zip(sides, ((given, taken), (taken, given)), strict=True):
        ends = [node for node in own if node not in other and node not in stores]
        yield from ((side, node, own[node], node not in metered) for node in ends)
        if stored > 1e-9:
            yield side, storage, stored, False
