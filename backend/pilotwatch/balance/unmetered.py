"""Sources of heat or cold that have no meter on their output."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pilotwatch.balance.bus import Supply
from pilotwatch.balance.succession import unknown_during
from pilotwatch.grid.flow import Flow, pro_rata, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import MissingInput, caution
from pilotwatch.times import Mask

_THE_REST = caution("rest_of_heat", "A source without a heat meter is taken to give what the others leave to do.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Unmetered(Supply):
    """Its flow is what it takes in, or 1 if that isn't known either."""

    active: Mask
    is_for_a_time: bool
    reason: MissingInput

    def in_service(self, frame: Frame) -> Mask:
        return self.active


def unless_unknown(flow: Flow, sources: Sequence[Unmetered]) -> Flow:
    """An old boiler without a heat meter leaves the heat unknown only while it is there."""
    if lasting := [one.reason for one in sources if not one.is_for_a_time]:
        raise MissingInput.all(lasting)
    for one in sources:
        flow = unknown_during(flow, one.active, *one.reason.notes)
    return flow


def from_any(flow: Flow, sources: Sequence[Unmetered]) -> Supply:
    return Supply("unknown", flow, candidates=tuple(sources))


def sharing(rest: Flow, sources: Sequence[Unmetered]) -> list[Supply]:
    """The rest goes to the one kind of source that runs in a step, and among those by what each takes in."""
    rest = rest.positive().noting(_THE_REST)
    kinds = {one.kind: [other for other in sources if other.kind == one.kind] for one in sources}
    is_there = np.array([np.any([one.active for one in units], axis=0) for units in kinds.values()])
    may_run = np.array([np.any([~(one.flow.values <= 0) for one in units], axis=0) for units in kinds.values()])
    may_give = np.where(may_run.any(axis=0), may_run, is_there)
    is_open = may_give.sum(axis=0) > 1
    found = [from_any(rest * is_open, sources)] if len(kinds) > 1 else []
    for units, gives in zip(kinds.values(), may_give & ~is_open, strict=True):
        together, taken = rest * gives, total(one.flow for one in units)
        for one in units:
            own = pro_rata(together, one.flow, taken, when_idle=1 / len(units)) if len(units) > 1 else together
            found.append(Supply(one.kind, own, one.asset, one.use))
    return found
