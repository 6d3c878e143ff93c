"""What a bill holds beside the price of each kWh: the standing charge, and the charge on each month's peak.

Both are spread evenly over their time, as money per hour. So months add up to the year, and a part pays its share.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pilotwatch.balance import flows
from pilotwatch.balance.factors import applied
from pilotwatch.balance.succession import any_active
from pilotwatch.grid.flow import HIDES_PEAK, IS_OUTLIER, Flow, times, total
from pilotwatch.grid.frame import Frame, once
from pilotwatch.notes import caution, info
from pilotwatch.site.carriers import Carrier
from pilotwatch.times import HOUR, Floats, Mask, from_wall_clock

STANDING, DEMAND = "standing_charge", "demand_charge"  # the codes of the notes that a cost with these carries

_ENOUGH_MEASURED = 0.5  # of a month's known steps, for its peak to be taken as seen


@dataclass(frozen=True)
class Calendar:
    """The local months or years that a frame touches."""

    of_step: NDArray[np.intp]
    hours: Floats  # for each step, the whole length of its month or year

    @classmethod
    def of(cls, frame: Frame, unit: str) -> Self:
        firsts, of_day = np.unique(frame.days.dates.astype(f"datetime64[{unit}]"), return_inverse=True)
        starts, ends = (
            from_wall_clock(pd.DatetimeIndex(edges.astype("datetime64[D]")), frame.site.timezone)
            for edges in (firsts, firsts + np.ones(len(firsts), dtype=f"timedelta64[{unit}]"))
        )
        of_step = of_day[frame.days.of_step]
        return cls(of_step, ((ends - starts) / HOUR)[of_step])

    def sum(self, values: NDArray[np.float64 | np.bool_]) -> Floats:
        """For each step, that of its month."""
        return np.bincount(self.of_step, np.nan_to_num(values))[self.of_step].astype(float)

    def peak(self, flow: Flow, among: Mask) -> Flow:
        """An outlier that sets a month's peak is paid for all month, so the whole month bears its mark."""
        highest = self._highest(flow.values, among)
        is_outlier = self._highest(flow.values, among & (flow.marks & IS_OUTLIER > 0)) >= highest
        return Flow(highest, is_outlier * np.uint8(IS_OUTLIER))

    def _highest(self, values: Floats, among: Mask) -> Floats:
        """For each step, that of its month; NaN in a month with none of these steps."""
        firsts = np.flatnonzero(np.diff(self.of_step, prepend=-1))
        return np.asarray(np.fmax.reduceat(np.where(among, np.maximum(values, 0), np.nan), firsts)[self.of_step])

    def mostly(self, steps: Mask, of: Mask) -> Mask:
        """The months in which these steps are enough of those."""
        return self.sum(steps & of) >= np.maximum(_ENOUGH_MEASURED * self.sum(of), 1)


@once
def months(frame: Frame) -> Calendar:
    return Calendar.of(frame, "M")


def is_measured(flow: Flow) -> Mask:
    return ~np.isnan(flow.measured().values)


def monthly_peak(frame: Frame, bought: Flow) -> Flow:
    """In a month of mostly estimated steps, their highest is only the least that the peak can have been."""
    calendar, known, measured = months(frame), ~np.isnan(bought.values), is_measured(bought)
    is_seen = calendar.mostly(measured, of=known)
    peak = calendar.peak(bought, np.where(is_seen, measured, known))
    return replace(peak, marks=peak.marks | ~is_seen * np.uint8(HIDES_PEAK))


def connected(frame: Frame, carrier: str) -> Mask:
    """While any meter of the carrier is active, whatever it reads. A site is never taken to leave the grid."""
    site = frame.site
    if carrier == "electricity":
        return np.ones(len(frame.times), dtype=bool)
    bought = {
        key: site.carrier_of(one) if one.role in ("fuel", "fuel_in") else one.role for key, one in site.series.items()
    }
    return any_active(frame, [key for key, name in bought.items() if name == carrier])


@once
def charges(frame: Frame) -> Mapping[str, Flow]:
    """For each carrier that has any, and that the site is connected to at some time."""
    found: dict[str, Flow] = {}
    if not any(one.standing_charge or one.demand_charge for one in frame.site.carriers.values()):
        return found
    for name, bought in flows.delivered(frame).items():
        tariff, parts = frame.site.carriers.get(name, Carrier()), []
        if not (tariff.standing_charge or tariff.demand_charge) or not (paying := connected(frame, name)).any():
            continue
        if tariff.standing_charge:
            parts.append(_standing(frame, name, paying, bought))
        if tariff.demand_charge:
            parts.append(_demand(frame, name, bought) * paying)
        found[name] = total(parts)
    return found


def _standing(frame: Frame, carrier: str, paying: Mask, bought: Flow) -> Flow:
    flow = times(Flow.of(paying / Calendar.of(frame, "Y").hours), applied(frame, carrier, "standing_charge"))
    if frame.scenario == "future" and carrier != "electricity" and paying[-1] and not (bought.values > 0).any():
        wording = (
            "No {carrier} is used, and its standing charge is still paid. "
            "If the connection was given up, give its meters `active_until`."
        )
        flow = flow.noting(caution("idle_connection", wording, carrier=carrier))
    return flow.noting(info(STANDING, "Includes the standing charge for {carrier}, by time.", carrier=carrier))


def _demand(frame: Frame, carrier: str, bought: Flow) -> Flow:
    peak = frame.peaks.get(carrier) or monthly_peak(frame, bought)
    wording = (
        "Includes the demand charge for {carrier}, on each month's highest step in this window; "
        "a part of a month pays its share by time."
    )
    flow = times(peak, applied(frame, carrier, "demand_charge")) * (1 / months(frame).hours)
    return flow.noting(info(DEMAND, wording, carrier=carrier))


def charged_for(frame: Frame, carrier: str, part: Flow, when_idle: float = 0.0) -> Flow:
    """What falls to one use of a carrier: each month's charges are shared by the energy bought in it."""
    if carrier not in charges(frame):
        return frame.constant(0.0)
    calendar, whole = months(frame), flows.delivered(frame)[carrier].values
    known = ~np.isnan(whole + part.values)
    used, bought = (calendar.sum(np.where(known, values, 0.0)) for values in (part.values, whole))
    share = np.divide(used, bought, out=np.full(len(used), when_idle), where=bought > 0)
    return charges(frame)[carrier] * Flow.of(np.clip(share, 0, 1))
