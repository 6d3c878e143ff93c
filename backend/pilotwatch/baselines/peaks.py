"""The monthly peaks on which both sides of a comparison pay their demand charges, like for like."""

from dataclasses import replace

import numpy as np

from pilotwatch.balance import flows
from pilotwatch.balance.charges import is_measured, monthly_peak, months
from pilotwatch.grid.flow import HIDES_PEAK, Flow, chosen
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import MissingInput, caution

_NOT_MODELLED = caution(
    "peaks_on_same_dates",
    "A weather model gives no peaks, so the demand charge is on those of the same dates, outside the interval.",
)


def billed_alike(baseline: Frame, future: Frame, unadjusted: Frame | None) -> tuple[Frame, Frame]:
    """Two frames on one timeline, with their `peaks`. `unadjusted` has the readings behind a modelled baseline."""
    if not (charged := [name for name, carrier in future.site.carriers.items() if carrier.demand_charge]):
        return baseline, future
    try:
        before, read, after = map(flows.delivered, (baseline, unadjusted or baseline, future))
    except MissingInput:
        return baseline, future
    earlier, later = {}, {}
    for name in (name for name in charged if name in before and name in after):
        peak, later[name] = _peaks(future, before[name], read.get(name, before[name]), after[name])
        earlier[name] = peak.noting(_NOT_MODELLED) if unadjusted else peak
    return replace(baseline, peaks=earlier), replace(future, peaks=later)


def _peaks(frame: Frame, before: Flow, read: Flow, after: Flow) -> tuple[Flow, Flow]:
    """Among the steps that both sides have measured, so that an outage over the peak is no saving."""
    calendar, common = months(frame), is_measured(read) & is_measured(after)
    is_comparable = calendar.mostly(common, of=~np.isnan(before.values + after.values))
    earlier, later = monthly_peak(frame, read), monthly_peak(frame, after)
    unread = calendar.sum(~np.isnan(read.values)) == 0
    earlier = chosen(unread, replace(monthly_peak(frame, before), marks=earlier.marks), earlier)

    def billed(flow: Flow, own: Flow, other: Flow) -> Flow:
        """A side whose peak is hidden takes the other's, so that coarse readings make neither a saving nor a loss."""
        values = np.where(own.marks & HIDES_PEAK, np.fmax(own.values, other.values), own.values)
        return chosen(is_comparable, calendar.peak(flow, common), replace(own, values=values))

    return billed(read, earlier, later), billed(after, later, earlier)
