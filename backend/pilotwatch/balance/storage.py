"""Which charge a store's discharge gives back: the most recent that is still in it, and at most two weeks old.

Last in, first out needs no state of charge and no capacity. What a store loses stays at the bottom and expires, so
nothing depends on what happened before those two weeks.
"""

from array import array
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pilotwatch.grid.frame import STORE_MEMORY
from pilotwatch.times import Floats, Instants

_ROUNDING = 1e-9  # kW


class Matches(NamedTuple):
    """Each discharge in parts, by the step in which that part was charged."""

    discharged: NDArray[np.intp]
    charged: NDArray[np.intp]
    power: Floats

    def carry(self, per_kwh: Floats) -> Floats:
        """What was charged with so much of something in each kWh, as it comes out again."""
        return np.bincount(self.discharged, self.power * per_kwh[self.charged], len(per_kwh)).astype(np.float64)


def match(times: Instants, charge: Floats, discharge: Floats) -> Matches:
    steps = np.flatnonzero((charge > _ROUNDING) | (discharge > _ROUNDING))
    oldest = np.searchsorted(times, times[steps] - STORE_MEMORY)
    held: list[tuple[int, float]] = []
    discharged, charged, powers = array("q"), array("q"), array("d")  # lists would take four times the room
    wanted: float
    for step, first, put, wanted in zip(
        steps.data, oldest.data, charge[steps].data, discharge[steps].data, strict=True
    ):
        if put > _ROUNDING:
            held.append((step, put))
        while wanted > _ROUNDING and held and held[-1][0] >= first:
            since, power = held.pop()
            discharged.append(step)
            charged.append(since)
            powers.append(power if power < wanted else wanted)
            if power > wanted:
                held.append((since, power - wanted))
            wanted -= power
    return Matches(np.array(discharged, np.intp), np.array(charged, np.intp), np.array(powers, np.float64))
