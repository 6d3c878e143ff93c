"""Whether a site has traded one carrier for another, as when a heat pump replaces gas."""

from contextlib import suppress
from functools import partial

import numpy as np

from pilotwatch.balance import flows
from pilotwatch.grid.flow import present
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import MissingInput
from pilotwatch.times import Floats

# After such a trade, more or less of these is neither good nor bad.
OF_ONE_CARRIER = (
    *("grid_import", "grid_net", "electricity_demand", "peak_import", "peak_import_energy"),
    *("fuel", "district_heat", "district_cooling"),
)
_OF_ITSELF, _OF_ALL = 0.1, 0.02  # a smaller change is no trade


def changes_carrier(baseline: Frame, future: Frame, shares_timeline: bool) -> bool:
    sides = _used(baseline), _used(future)
    means = []
    for carrier in sides[0].keys() | sides[1].keys():
        before, after = (
            side.get(carrier, np.zeros(len(frame.times))) for side, frame in zip(sides, (baseline, future), strict=True)
        )
        if shares_timeline:
            before, after = before + 0 * after, after + 0 * before
        if not (np.isnan(before).all() or np.isnan(after).all()):
            means.append((float(np.nanmean(before)), float(np.nanmean(after))))
    least = _OF_ALL * max((sum(side) for side in zip(*means, strict=True)), default=0.0)
    moved = {after > before for before, after in means if abs(after - before) > max(least, _OF_ITSELF * before)}
    return len(moved) == 2


def _used(frame: Frame) -> dict[str, Floats]:
    """Electricity counts as it is used, so that PV can't hide a heat pump."""
    with suppress(MissingInput):
        used = {carrier: flow.values for carrier, flow in flows.delivered(frame).items()}
        for demand in present(partial(flows.site_flow, frame, "electricity_demand")):
            used |= {} if np.isnan(demand.values).all() else {"electricity": demand.values}
        return used
    return {}
