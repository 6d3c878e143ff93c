"""A meter whose sign is the wrong way round."""

from collections.abc import Iterator

import numpy as np

from pilotwatch.grid.contradictions.finding import Contradiction, Evidence
from pilotwatch.site.roles import POWER, WATER
from pilotwatch.times import DAY, wall_clock

_EITHER_WAY = ("flexible_load", "reference_load", "requested_load")
_FEWEST_DAYS = 3
_NEARLY_ALL, _MOST = 0.9, 0.8


def check(evidence: Evidence) -> Iterator[Contradiction]:
    nets = evidence.with_role("grid_net")
    for key in evidence.grid:
        series = evidence.site.series[key]
        if key in nets:
            if _exports_at_night(evidence, key):
                yield Contradiction(key, "exports_at_night", "scale", -series.scale)
        elif series.quantity in (POWER, WATER) and not (series.role in _EITHER_WAY or series.is_signed):
            steps = evidence.steps(key)
            is_negative = evidence.days(steps[steps < 0]) >= 1 and -steps.sum() > _NEARLY_ALL * steps.abs().sum()
            if is_negative and not series.runs_back:
                yield Contradiction(key, "negative_flow", "scale", -series.scale)


def _exports_at_night(evidence: Evidence, key: str) -> bool:
    """Night after night, and more than the site then generates."""
    net, chp = evidence.steps(key, only_measured=True), evidence.on_type("chp", "electricity_out")
    if evidence.days(net) < _FEWEST_DAYS or np.ptp(net.to_numpy()) == 0 or len(chp) < len(evidence.of_type("chp")):
        return False
    makers = evidence.pv + chp
    if not all(one in evidence.grid for one in makers):
        return False
    hours = wall_clock(net.index.to_numpy(), evidence.site.timezone).hour
    night, noon = net[(hours >= 23) | (hours < 4)], net[(hours >= 11) & (hours < 15)]
    if chp:  # which may have run where its meter has a gap
        night = night[night.index.isin(evidence.sum(chp).index)]
    unexplained = (-night - evidence.sum(makers).reindex(night.index).fillna(0).clip(lower=0)).clip(lower=0)
    if unexplained.sum() <= _MOST * night.abs().sum() or unexplained.mean() < 0.02 * net.abs().mean():
        return False
    if len(np.unique(unexplained.index[unexplained > 0].to_numpy() // DAY)) < _FEWEST_DAYS:
        return False
    # A battery may sell at night, but then it must have bought, or the sun must have filled it.
    return not evidence.has_battery or bool(noon.sum() > 0 and evidence.pv) or bool(net.max() <= 0 and not makers)
