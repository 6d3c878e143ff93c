"""The site's heat and cold as a whole: what it makes itself, what it needs, and what of that leaves it."""

from collections.abc import Callable, Sequence

from pilotwatch.balance import assets, circuits, origins
from pilotwatch.balance.bus import Content
from pilotwatch.balance.circuits import COLD, WARM, Circuit
from pilotwatch.balance.flows import has_role
from pilotwatch.grid.flow import Flow, times, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import Absent

EVERY_USE = (*WARM, *COLD)


def summed(frame: Frame, uses: Sequence[str], of: Callable[[Circuit], Flow]) -> Flow:
    return circuits.through_time(frame, lambda view: total(map(of, circuits.serving(view, uses))))


def heat_demand(frame: Frame) -> Flow:
    """Useful heat, and the heat that drives chillers."""
    return summed(frame, WARM, lambda circuit: total([circuit.demand, *circuit.drives.values()]))


def generated(frame: Frame, uses: Sequence[str] = WARM) -> Flow:
    """By the site's own sources. What a heat pump takes from another source is in its output, and counts once."""
    if all(one.is_bought for circuit in circuits.serving(frame, uses) for one in circuit.sources):
        if uses == COLD:
            raise Absent.role("thermal_out and use cooling on a chiller or heat pump")
        raise Absent.role("solar_heat, or thermal_out on a heat pump, boiler or chp")

    def own(circuit: Circuit) -> Flow:
        made = [one.flow for one in circuit.supplies if not one.is_bought] if circuit.sources else []
        return circuit.frame.sum(made) - circuit.frame.sum(circuit.lifted.values())

    return summed(frame, uses, own)


def made_by(frame: Frame, unit: str) -> Flow:
    """One unit's heat: as metered, else as the balance gives it."""

    def of(circuit: Circuit) -> Flow:
        is_metered = all(one.asset != unit for one in circuit.unmetered)
        supplies = circuit.known if is_metered else circuit.supplies
        unknown = [one for one in supplies if any(other.asset == unit for other in one.candidates)]
        parts = [one.flow for one in supplies if one.asset == unit]
        return circuit.frame.sum([*parts, *(times(one.flow, origins.unknown(circuit.frame, one)) for one in unknown)])

    return summed(frame, WARM, of)


def discharged(frame: Frame) -> Flow:
    return summed(frame, WARM, lambda circuit: circuit.frame.sum(one.flow for one in circuit.stores))


def exported(frame: Frame, content: Content) -> Flow:
    """How much of something is in the heat that the site exports."""

    def of(circuit: Circuit) -> Flow:
        found = circuit.export and circuit.bus.amount(content, circuit.bus.sharing.exported)
        return found or circuit.frame.constant(0.0)

    return summed(frame, WARM, of) if has_role(frame, "heat_export") else frame.constant(0.0)


def bought_for_demand(frame: Frame) -> Flow:
    """District heat and cold that go to the useful energy. They count whole, so the losses fall on the site's own."""

    def of(circuit: Circuit) -> Flow:
        bus, sharing = circuit.bus, circuit.bus.sharing
        fed = [draw for unit, draw in sharing.fed.items() if unit.kind in assets.HEAT_DRIVEN]
        left = circuit.frame.sum(flow for draw in (sharing.left, *fed) for flow in draw.values())
        share = bus.mix(origins.FROM_NETWORKS, sharing.left)
        return times(left - circuit.frame.sum(circuit.drives.values()), share) if share else circuit.frame.constant(0.0)

    if has_role(frame, "district_heat", "district_cooling"):
        return summed(frame, EVERY_USE, of)
    if not any(one.sources for one in circuits.serving(frame, EVERY_USE)):
        raise Absent.role("district_heat, or one of a heat source of the site's own")
    return frame.constant(0.0)
