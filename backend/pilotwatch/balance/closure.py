"""Whether each carrier's meters agree with each other."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pilotwatch.balance import assets, burners, circuits, flows
from pilotwatch.balance.flows import has_role, optional, site_flow
from pilotwatch.grid.flow import Flow, total
from pilotwatch.grid.frame import Frame, once
from pilotwatch.notes import MissingInput, Note, Noted, doubt, noted
from pilotwatch.rows import rounded
from pilotwatch.times import Floats, Instants, iso

CarrierName = Literal["electricity", "heat", "cold", "fuel"]

# In %. Electricity meters of class 1 and 2 differ by far less than the first; heat meters are allowed up to 5 % each.
_ELECTRIC_TOLERANCE, _THERMAL_TOLERANCE = 5.0, 10.0
# Of the supply. Circulation can lose half of a summer's hot water; without a meter for that, a third is too much.
_MOST_LOSS, _MOST_LOSS_WITHOUT_HOT_WATER = 0.6, 0.25

_OFF = (
    "The {carrier} balance is off by {percent:.0f} %{how}: check each meter's role, unit and sign, and whether a "
    "source or a load has no meter."
)
_HOW = {"electricity": ", day by day", "heat": ", which no usual loss explains"}


class Closure(Noted):
    """Supply against demand. Unless both are `metered`, one comes from the other and they can hardly differ.

    `remainder` is what no meter explains. Pipes lose heat and cold, and fuel has other uses, so those may close
    with a large one.
    """

    carrier: CarrierName
    closes: bool
    metered: bool
    supply: float
    demand: float
    remainder: float
    unit: str
    mismatch_percent: float
    days_off: list[str]


class Sides(NamedTuple):
    carrier: CarrierName
    supply: Floats
    demand: Floats
    metered: bool
    most_loss: float = 0.0

    @property
    def tolerance(self) -> float:
        return _ELECTRIC_TOLERANCE if self.carrier == "electricity" else _THERMAL_TOLERANCE

    def off(self, supplied: NDArray[Any], used: NDArray[Any]) -> Floats:
        """Where demand comes from the balance it closes by itself, and only a negative demand shows a fault."""
        lost = supplied - used - self.most_loss * np.maximum(supplied, 0)
        return np.asarray(np.max([used - supplied, lost, -used, np.zeros_like(used)], axis=0))

    def fault(self, **figures: Any) -> Note:
        return doubt("balance_off", _OFF, carrier=self.carrier, how=_HOW.get(self.carrier, ""), **figures)


def _electricity(frame: Frame) -> Sides | None:
    if not has_role(frame, "grid_import", "grid_net"):
        return None
    supply = site_flow(frame, "grid_import") + optional(frame, "generation") + optional(frame, "battery_discharge")
    supply = supply - optional(frame, "grid_export") - optional(frame, "battery_charge")
    has_demand = has_role(frame, "electricity_demand") or (
        has_role(frame, "household_electricity") and has_role(frame, "system_electricity", "electricity_in")
    )
    may_export = has_role(frame, "pv_generation", "electricity_out") and not frame.site.parameters.no_export
    is_metered = has_demand and (has_role(frame, "grid_export", "grid_net") or not may_export)
    return Sides("electricity", supply.values, site_flow(frame, "electricity_demand").values, is_metered)


def _thermal(carrier: CarrierName, uses: tuple[str, ...], frame: Frame) -> Sides | None:
    found = circuits.serving(frame, uses)
    if not all(one.sources for one in found):
        return None

    def supply(view: Frame) -> Flow:
        return total(one.net_supply for one in circuits.serving(view, uses))

    demand = circuits.useful(frame, uses)
    is_metered = any(one.is_metered and not one.unmetered for one in found)
    is_open = circuits.NO_HOT_WATER in demand.notes
    loss = _MOST_LOSS_WITHOUT_HOT_WATER if is_open else _MOST_LOSS
    return Sides(carrier, circuits.through_time(frame, supply).values, demand.values, is_metered, loss)


def _fuel(frame: Frame) -> Sides | None:
    units = [name for name in burners.burners(frame.site) if burners.metered(frame, name)]
    if not units or not assets.keys_of(frame.site, "fuel", None):
        return None
    bought = total(flows.fuels(frame).values())
    burnt = bought if burners.without_meter(frame.site) else bought - total(burners.rest(frame).values())
    return Sides("fuel", bought.values, burnt.values, not burners.without_meter(frame.site), 1.0)


_SIDES: dict[CarrierName, Callable[[Frame], Sides | None]] = {
    "electricity": once(_electricity),
    "heat": once(partial(_thermal, "heat", circuits.WARM)),
    "cold": once(partial(_thermal, "cold", circuits.COLD)),
    "fuel": once(_fuel),
}


def sides(frame: Frame, carrier: CarrierName) -> Sides | None:
    with suppress(MissingInput):
        return _SIDES[carrier](frame)
    return None


def balances(frame: Frame, edges: Instants) -> list[Closure]:
    """Of the carriers that the site has. `edges` are those of its days."""
    found = (_judged(frame, one, edges) for carrier in _SIDES if (one := sides(frame, carrier)))
    return [one for one in found if one]


def warnings(frame: Frame, edges: Instants) -> list[str]:
    return [one["note"] for one in balances(frame, edges) if one["note"]]


def _judged(frame: Frame, found: Sides, edges: Instants) -> Closure | None:
    """Electricity must close each day. Heat and cold lie in tanks and walls overnight, and fuel is read seldom."""
    known = ~np.isnan(found.supply + found.demand) & (frame.times >= edges[0])
    if not known.any():
        return None
    place = np.searchsorted(edges, frame.times[known], side="right") - 1
    supplied, used = (np.bincount(place, side[known]) * frame.step_hours for side in (found.supply, found.demand))
    daily, whole = found.off(supplied, used), found.off(supplied.sum(keepdims=True), used.sum(keepdims=True))
    size = max(float(np.abs(used).sum()), float(np.abs(supplied).sum()), 1e-9)
    off = 100 * float((daily if found.carrier == "electricity" else whole).sum()) / size
    mismatch = off if found.carrier == "electricity" else max(off, 100 * abs(float(supplied.sum() - used.sum())) / size)
    bad_days = daily > np.maximum(found.tolerance / 100 * np.abs(used), 0.01 * size / len(used))
    closes = off <= found.tolerance
    return {
        "carrier": found.carrier,
        "closes": closes,
        "metered": found.metered,
        "supply": float(supplied.sum()),
        "demand": float(used.sum()),
        "remainder": rounded(supplied.sum() - used.sum()),
        "unit": "kWh",
        "mismatch_percent": mismatch,
        "days_off": [iso(edge, frame.site.timezone)[:10] for edge in edges[np.flatnonzero(bad_days)].tolist()],
        **noted([] if closes else [found.fault(percent=mismatch)], frame.site),
    }
