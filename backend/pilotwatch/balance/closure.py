"""Whether the meters agree with each other."""

from functools import partial

import numpy as np

from pilotwatch.balance.flows import has_role, optional, site_flow
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import MissingInput, Noted, doubt, noted
from pilotwatch.times import Instants, iso

BALANCE_TOLERANCE = 5.0  # % of the demand: well above what class 1 and 2 meters differ by

_OFF = partial(
    doubt,
    "balance_off",
    "The electricity balance is off by {percent:.0f} %, day by day: check each meter's role, unit and sign, and "
    "whether a source or a load has no meter.",
)


class Closure(Noted):
    """Supply against demand. Unless both are `metered`, one comes from the other and they can hardly differ."""

    closes: bool
    metered: bool
    supply: float
    demand: float
    unit: str
    mismatch_percent: float
    days_off: list[str]


def balance(frame: Frame, edges: Instants) -> Closure | None:
    roles = {series.role for series in frame.site.series.values()}
    if not roles & {"grid_import", "grid_net"}:
        return None
    try:
        supply = site_flow(frame, "grid_import") + optional(frame, "generation") + optional(frame, "battery_discharge")
        supply = supply - optional(frame, "grid_export") - optional(frame, "battery_charge")
        demand = site_flow(frame, "electricity_demand")
    except MissingInput:
        return None
    known = ~np.isnan(supply.values + demand.values) & (frame.times >= edges[0])
    if not known.any():
        return None
    place = np.searchsorted(edges, frame.times[known], side="right") - 1
    supplied, used = (np.bincount(place, flow.values[known]) * frame.step_hours for flow in (supply, demand))
    # Where demand comes from the balance it closes by itself, and only a negative demand shows a fault.
    off = np.maximum(np.abs(supplied - used), -used)
    size = max(float(np.abs(used).sum()), float(np.abs(supplied).sum()), 1e-9)
    mismatch = 100 * float(off.sum()) / size
    bad_days = off > np.maximum(BALANCE_TOLERANCE / 100 * np.abs(used), 0.01 * size / len(used))
    closes = mismatch <= BALANCE_TOLERANCE
    return {
        "closes": closes,
        "metered": _is_metered(frame),
        "supply": float(supplied.sum()),
        "demand": float(used.sum()),
        "unit": "kWh",
        "mismatch_percent": mismatch,
        "days_off": [iso(edge, frame.site.timezone)[:10] for edge in edges[np.flatnonzero(bad_days)].tolist()],
        **noted([] if closes else [_OFF(percent=mismatch)], frame.site),
    }


def _is_metered(frame: Frame) -> bool:
    has_demand = has_role(frame, "electricity_demand") or (
        has_role(frame, "household_electricity") and has_role(frame, "system_electricity", "electricity_in")
    )
    may_export = has_role(frame, "pv_generation", "electricity_out") and not frame.site.parameters.no_export
    return has_demand and (has_role(frame, "grid_export", "grid_net") or not may_export)
