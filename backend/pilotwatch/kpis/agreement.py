"""What a figure that rests on a carrier's balance says, in the periods in which that doesn't close."""

import numpy as np

from pilotwatch.balance import closure
from pilotwatch.kpis.definition import percent
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import caution

_LARGE_REMAINDER = 15.0  # % of the supply

_REMAINDER = "{share:.0f} % of the {carrier} supplied reaches no meter of useful energy, and counts as lost."


def check(over: Over, carrier: closure.CarrierName) -> None:
    frame = over.frame
    if not frame.is_measured or (sides := closure.sides(frame, carrier)) is None:
        return
    known = ~np.isnan(sides.supply + sides.demand)
    supplied, used = (over.total(np.where(known, side, 0.0)) for side in (sides.supply, sides.demand))
    size, off = np.maximum(np.abs(supplied), np.abs(used)), sides.off(supplied, used)
    is_off = percent(off, of=size) > sides.tolerance
    over.note(sides.fault(), is_off, percent=percent(np.maximum(off, np.abs(supplied - used)), of=size))
    lost = percent(supplied - used, of=supplied)
    over.note(caution("remainder", _REMAINDER, carrier=carrier), ~is_off & (lost > _LARGE_REMAINDER), share=lost)
