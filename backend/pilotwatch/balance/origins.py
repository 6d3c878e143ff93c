"""Where the energy in a flow came from, followed through converters and stores."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from pilotwatch.balance import assets, burners, circuits, electricity, feeds
from pilotwatch.balance.bus import Content, Supply
from pilotwatch.balance.circuits import Circuit, circuit_of
from pilotwatch.balance.factors import applied
from pilotwatch.grid.flow import IS_ESTIMATED, Flow, chosen, combine, per, times, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import MissingInput, caution
from pilotwatch.site.carriers import NOT_FUELS, Carrier


class Origin(NamedTuple):
    kind: Literal["own_renewable", "own_other", "ambient", "bought"]
    carrier: str  # `electricity` for PV, `heat` for collectors, else the fuel or the network


PV, SOLAR, AMBIENT = Origin("own_renewable", "electricity"), Origin("own_renewable", "heat"), Origin("ambient", "heat")

_SUNNY = {"pv": PV, "solar_thermal": SOLAR}
_NO_SHARE = "carriers.{carrier}.renewable_share is not given, and counts as 0."
_HEAT_FROM_HEAT = "The origin of the heat that {assets} gives is not followed, so those steps don't count."
_UNDECLARED = caution("counts_as_zero", "No source but the collectors is declared, so other heat is not renewable.")


@dataclass(frozen=True)
class Traced:
    """The content of a supply, from how much of it each origin counts for. None is nothing, and needs no meter."""

    weight: Callable[[Frame, Origin], Flow | None]

    def __call__(self, frame: Frame, supply: Supply) -> Flow | None:
        if supply.is_bought or supply.kind in _SUNNY:
            return self.weight(frame, _SUNNY.get(supply.kind, Origin("bought", supply.kind)))
        if supply.kind == "unknown":
            matters = any(self._may_hold(frame, one) for one in supply.candidates)
            return unknown(frame, supply) if matters else None
        if supply.kind == "backup" or burners.is_electric(frame.site, supply.asset):
            return electricity.mix(frame, self)
        if supply.kind in assets.HEAT_DRIVEN:
            return self._of_chiller(frame, supply)
        if supply.kind != "heat_pump":
            return self._of_fuels(frame, supply.asset)
        return electricity.mix(frame, self) if supply.use == "cooling" else self._of_pump(frame, supply)

    def _may_hold(self, frame: Frame, supply: Supply) -> bool:
        if supply.kind == "heat_pump":
            return bool(self.weight(frame, AMBIENT) or electricity.mix(frame, self))
        return self(frame, supply) is not None

    def _of_fuels(self, frame: Frame, asset: str | None) -> Flow | None:
        site = frame.site
        names = {site.carrier_of(one) for one in site.series.values() if one.role in ("fuel", "fuel_in")}
        weights = {
            name: self.weight(frame, Origin("own_other", name)) for name in names | site.carriers.keys() - NOT_FUELS
        }
        if not any(weights.values()):
            return None
        burnt = (burners.metered(frame, asset) if asset else {}) or burners.rest(frame)
        if not burnt:
            raise MissingInput.role("fuel_in", asset, instead="fuel")
        if len(burnt) == 1:
            return weights[next(iter(burnt))]
        parts = [times(flow, weight) for name, flow in burnt.items() if (weight := weights[name])]
        return per(total(parts), total(burnt.values())) if parts else None

    def _of_pump(self, frame: Frame, pump: Supply) -> Flow | None:
        """Its electricity, what its source gives, and the rest from the surroundings."""
        bus = circuit_of(frame, pump.use or "heating").known_bus
        draw = bus.sharing.fed[pump] if feeds.source_of(frame, pump.asset) else {}
        power, fed = electricity.mix(frame, self), bus.mix(self, draw)
        rest = self.weight(frame, AMBIENT) if _takes_ambient(frame, pump) else fed
        if not (power or fed or rest):
            return None
        lifted = frame.sum(draw.values())
        electric = combine(np.minimum, _when_running(frame, pump).positive(), pump.flow.positive())
        lifted = combine(np.minimum, lifted, (pump.flow - electric).positive())
        parts = [(electric, power), (lifted, fed), ((pump.flow - electric - lifted).positive(), rest)]
        return per(total(times(flow, each) for flow, each in parts if each), pump.flow)

    def _of_chiller(self, frame: Frame, chiller: Supply) -> Flow | None:
        """Its cold has the origin of its driving heat. Heat that it gives may have driven it, so that has none."""
        if chiller.use != "cooling":
            return frame.constant(np.nan).noting(caution("heat_from_heat", _HEAT_FROM_HEAT, asset=chiller.asset))
        heat = next((one for one in circuits.circuits(frame) if chiller.asset in one.drives), None)
        if heat is None or not heat.sources:
            return None
        amount = in_drive(heat, str(chiller.asset), self)
        return amount and per(amount, heat.drives[str(chiller.asset)])


def unknown(frame: Frame, supply: Supply) -> Flow:
    """The content of heat whose source the meters leave open."""
    why = caution("sources_not_apart", "Steps in which two kinds of source run without a heat meter don't count.")
    units = [one.asset for one in supply.candidates if one.asset]
    needs = MissingInput.role("thermal_out", units, instead="" if units else "the site's heat sources as assets")
    return frame.constant(np.nan).noting(why, *needs.notes)


def _takes_ambient(frame: Frame, pump: Supply) -> bool:
    """Collectors and ice stores also gain heat from their surroundings, but a network or a burner doesn't."""
    source = feeds.source_of(frame, pump.asset)
    return source is None or source in assets.of_type(frame.site, ("solar_thermal", "thermal_storage"))


def electricity_of(frame: Frame, pump: Supply) -> Flow:
    def peers(names: Sequence[str | None]) -> list[Supply]:
        return [one for circuit in circuits.circuits(frame) for one in pumps(circuit, names)]

    return feeds.electricity_of(frame, pump, peers)


def _when_running(frame: Frame, pump: Supply) -> Flow:
    """Its electricity. A meter that is read seldom doesn't show when it ran, so each day's then follows the heat."""
    taken = electricity_of(frame, pump)
    coarse = ((taken.marks | pump.flow.marks) & IS_ESTIMATED > 0) & ~np.isnan(taken.values + pump.flow.values)
    if not coarse.any():
        return taken
    day = frame.days.of_step
    daily_taken, daily_heat = (
        combine(lambda values: np.bincount(day, np.where(coarse, values, 0.0))[day].astype(float), flow)
        for flow in (taken, pump.flow)
    )
    return chosen(coarse, pump.flow * per(daily_taken, daily_heat), taken)


def pumps(circuit: Circuit, names: Sequence[str | None] | None = None) -> list[Supply]:
    """The outputs of these heat pumps, or of all. Other sources needn't be known, unless one of these has no meter."""

    def wanted(among: Sequence[Supply]) -> list[Supply]:
        return [one for one in among if one.kind == "heat_pump" and (names is None or one.asset in names)]

    return wanted(circuit.supplies if wanted(circuit.unmetered) else circuit.known)


def ambient(frame: Frame) -> Flow:
    """What the heat pumps' heat has beyond their electricity and their source."""
    parts = [frame.constant(0.0)]
    for circuit in circuits.circuits(frame):
        if circuit.uses == circuits.COLD:
            continue
        if any(one.kind == "heat_pump" for one in circuit.unmetered):
            parts += [times(one.flow, unknown(frame, one)) for one in circuit.supplies if one.kind == "unknown"]
        for pump in pumps(circuit):
            if _takes_ambient(frame, pump):
                gained = pump.flow - electricity_of(frame, pump)
                gained = gained - circuit.lifted[pump] if pump in circuit.lifted else gained
                parts.append(gained if pump.asset else gained.positive())  # the plant's electricity may be only pumps
    return total(parts)


def only(*origins: Origin) -> Traced:
    return Traced(lambda frame, origin: frame.constant(1.0) if origin in origins else None)


def _renewable(frame: Frame, origin: Origin) -> Flow | None:
    if origin.kind in ("own_renewable", "ambient"):
        return frame.constant(1.0)
    if origin == Origin("bought", "undeclared"):
        return frame.constant(0.0).noting(_UNDECLARED)
    is_stated = frame.site.carriers.get(origin.carrier, Carrier()).renewable_share is not None
    if origin.kind == "own_other" and not is_stated:
        return None
    if origin.carrier == "electricity" and not is_stated:
        return frame.constant(0.0).noting(caution("counts_as_zero", _NO_SHARE, carrier=origin.carrier))
    return applied(frame, origin.carrier, "renewable_share") * 0.01


RENEWABLE = Traced(_renewable)
FROM_NETWORKS = only(Origin("bought", "district_heat"), Origin("bought", "district_cooling"))


def in_demand(circuit: Circuit, content: Content) -> Flow:
    """How much of something is in a circuit's useful energy."""
    mix = circuit.closed_bus.mix(content, circuit.closed_bus.sharing.left)
    return times(circuit.demand, mix) if mix else circuit.frame.constant(0.0)


def in_drive(circuit: Circuit, chiller: str, content: Content) -> Flow | None:
    """The same in the heat that drives a chiller: what its own source gives, and the rest like any other demand."""
    bus = circuit.closed_bus
    draw = next((draw for unit, draw in bus.sharing.fed.items() if unit.asset == chiller), {})
    mix, rest = bus.mix(content, bus.sharing.left), circuit.drives[chiller] - circuit.frame.sum(draw.values())
    parts = [part for part in (bus.amount(content, draw), mix and times(rest, mix)) if part]
    return total(parts) if parts else None
