"""The balance of heat and of cold: sources = useful energy + export + stores + what drives converters + a remainder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from pilotwatch.balance import assets, feeds, flows, sources, storage, unmetered
from pilotwatch.balance.bus import Bus, Feed, Store, Supply
from pilotwatch.balance.flows import has_role, those_of
from pilotwatch.balance.sources import USEFUL_ROLES
from pilotwatch.balance.succession import unknown_during, with_stand_ins
from pilotwatch.balance.unmetered import Unmetered
from pilotwatch.grid.flow import IS_ESTIMATED, Flow, present, total
from pilotwatch.grid.frame import Frame, earlier, once
from pilotwatch.notes import Absent, MissingInput, caution, info
from pilotwatch.times import Floats, Instants

WARM, COLD = ("heating", "dhw"), ("cooling",)

NO_METERED_SOURCE = caution("no_metered_source", "The useful energy is not known while no source of it is in service.")
NO_HOT_WATER = caution("no_hot_water", "No meter shows hot water, so the plant is taken to make none.")
_SUPPLIED = info("supplied", "The useful energy is what the sources supplied, so it includes the pipes' losses.")
_AS_HEATING = caution("rest_is_heating", "All heat that no meter shows as hot water counts as space heating.")


@dataclass(frozen=True, eq=False)
class Circuit:
    """Uses that share their sources. Heating and hot water are two circuits where the meters keep them apart."""

    frame: Frame
    uses: tuple[str, ...]

    def _mine(self, supply: Supply) -> bool:
        return (supply.use or "heating") in self.uses

    @cached_property
    def sources(self) -> list[Supply]:
        return list(filter(self._mine, sources.supplies(self.frame)))

    @cached_property
    def known(self) -> list[Supply]:
        return [one for one in self.sources if not isinstance(one, Unmetered)]

    @cached_property
    def unmetered(self) -> list[Unmetered]:
        return [one for one in self.sources if isinstance(one, Unmetered)]

    @cached_property
    def stores(self) -> list[Store]:
        return [one for one in sources.stores(self.frame) if self._mine(one)]

    @cached_property
    def _is_main(self) -> bool:
        """Export and heat-driven chillers hang on the circuit for space heating, if that has a source."""
        has_heating = any((one.use or "heating") == "heating" for one in sources.supplies(self.frame))
        return self.uses == COLD or ("heating" if has_heating else "dhw") in self.uses

    @cached_property
    def export(self) -> Flow | None:
        sold = those_of(self.frame, "cooling_export" if self.uses == COLD else "heat_export") if self._is_main else []
        return sold[0] if sold else None

    @cached_property
    def drives(self) -> dict[str, Flow]:
        """The heat that each chiller turns into cold."""
        units = assets.of_type(self.frame.site, assets.HEAT_DRIVEN) if self._is_main and self.uses != COLD else []
        return {name: assets.required(self.frame, "thermal_in", name) for name in units}

    def metered(self, use: str) -> Flow | None:
        return flows.declared(self.frame, USEFUL_ROLES[use]) if has_role(self.frame, USEFUL_ROLES[use]) else None

    @property
    def has_meter(self) -> bool:
        return has_role(self.frame, *(USEFUL_ROLES[use] for use in self.uses))

    @property
    def is_metered(self) -> bool:
        """Whether meters show the whole demand, so that it can be set against the sources."""
        return has_role(self.frame, USEFUL_ROLES[self.uses[0]])

    def _bus(self, supplies: Sequence[Supply], stores: Sequence[Store], which: Callable[["Circuit"], Bus]) -> Bus:
        before = partial(earlier, self.frame, lambda then: which(circuit_of(then, self.uses[0])))
        return Bus(self.frame, supplies, stores, self.export, before, self._feeds)

    @cached_property
    def _feeds(self) -> list[Feed]:
        return [] if self.uses == COLD else feeds.find(self.frame, [*self.known, *self.stores], self.drives)

    @cached_property
    def known_bus(self) -> Bus:
        """Of the metered sources alone."""
        return self._bus(self.known, self.stores, lambda then: then.known_bus)

    @cached_property
    def lifted(self) -> dict[Supply, Flow]:
        """The heat that each heat pump takes from other sources."""
        if not any(feed.to.kind == "heat_pump" for feed in self._feeds):
            return {}
        fed = self.known_bus.sharing.fed
        return {pump: total(draw.values()) for pump, draw in fed.items() if pump.kind == "heat_pump"}

    @cached_property
    def supplied(self) -> Flow:
        """What the metered sources leave for the useful energy."""
        given = self.frame.sum(one.flow for one in (*self.known, *self.stores))
        taken = [*(one.charge for one in self.stores), *self.lifted.values(), *self.drives.values()]
        return given - self.frame.sum([*taken, *filter(None, [self.export])])

    @cached_property
    def demand(self) -> Flow:
        """All its uses together."""
        if not self.has_meter:
            return self._derived(self.supplied, self.sources)
        parts = present(*(partial(self.useful, use) for use in self.uses))
        may_make_hot_water = self.uses == WARM and any(one.use is None for one in self.sources)
        return total(parts).noting(NO_HOT_WATER) if may_make_hot_water and len(parts) == 1 else total(parts)

    def useful(self, use: str) -> Flow:
        """As metered, else what the sources supplied. The circuit's first use gets what the other leaves."""
        if metered := self.metered(use):
            return metered
        if use != self.uses[0]:
            return self._hot_water()
        supplied, makers = (self.net_supply, self.known) if self._is_topped_up else (self.supplied, self.sources)
        rest = supplied - self.frame.sum(present(*(partial(self.useful, other) for other in self.uses[1:])))
        return self._derived(rest.noting(_AS_HEATING) if any(one.use is None for one in makers) else rest, makers, use)

    @property
    def _is_topped_up(self) -> bool:
        """Whether an undeclared source gives what metered collectors lack for the metered demand, and no more."""
        return [one.kind for one in self.unmetered] == ["undeclared"]

    def _hot_water(self) -> Flow:
        """From the sources and tanks that name this use. Any source may charge such a tank."""
        makers = [one for one in self.sources if one.use == "dhw"]
        tanks = [one for one in self.stores if one.use == "dhw" and self.known]
        made = self.frame.sum(one.flow for one in makers if one in self.known)
        if tanks:
            made = (made - total(one.charge for one in tanks)).positive() + total(one.flow for one in tanks)
        return self._derived(made, [*makers, *tanks], "dhw")

    def _derived(self, flow: Flow, makers: Sequence[Supply], use: str | None = None) -> Flow:
        if not makers:
            use = use or self.uses[0]
            raise Absent.role(f"{USEFUL_ROLES[use]}, or thermal_out with use {use} on an asset")
        flow = unmetered.unless_unknown(flow.noting(_SUPPLIED), [one for one in makers if isinstance(one, Unmetered)])
        if self.uses == COLD and not has_role(self.frame, "district_cooling"):
            return flow  # a building may well have had no cooling before its chiller, but it had heat
        in_service = np.any([one.in_service(self.frame) for one in makers], axis=0)
        return unknown_during(flow, ~in_service, NO_METERED_SOURCE)

    @cached_property
    def supplies(self) -> list[Supply]:
        """Each source's output. Those without a meter give what the others leave of a metered demand."""
        if not self.sources:
            raise MissingInput.role(f"thermal_out and use {self.uses[0]} on the asset that makes it")
        if not self.unmetered:
            return self.known
        if not (self.is_metered or self._is_topped_up):
            unknown = unmetered.unless_unknown(self.frame.constant(0.0), self.unmetered)
            return [*self.known, unmetered.from_any(unknown, self.unmetered)]
        is_mixed = len({one.kind for one in self.unmetered}) > 1 or any(
            one.kind not in ("backup", "solar_thermal") for one in self.known
        )
        if is_mixed and self.uses != COLD and (tanks := sources.unmetered_stores(self.frame)):
            # What is left to do could as well come from another source's stored heat.
            lacking = [one.reason for one in self.unmetered if one.asset]
            raise MissingInput.all([*lacking, MissingInput.role("charge, and one with discharge,", tanks)])
        return self.known + unmetered.sharing(self._left_to_do(), self.unmetered)

    def _left_to_do(self) -> Flow:
        """The demand that the metered sources meet neither at once nor with what they gave too early."""
        before = earlier(self.frame, lambda then: circuit_of(then, self.uses[0])._timing())
        steps = zip(*filter(None, [before, self._timing()]), strict=True)
        times, early, lacking = (np.concatenate(parts) for parts in steps)
        met = storage.match(times, early, lacking).carry(np.ones(len(times)))
        left = np.where(np.isclose(lacking, met), 0.0, lacking - met)
        return replace(self._surplus, values=left[-len(self.frame.times) :])

    @cached_property
    def _surplus(self) -> Flow:
        """Of the metered sources over the demand, as far as that doesn't come from them."""
        return self.supplied - (self.demand if self.is_metered else self.useful("dhw"))

    def _timing(self) -> tuple[Instants, Floats, Floats]:
        """Each step, its surplus that is only early, and its shortfall. Any other surplus is lost.

        Collectors always have a tank, and a meter that is read seldom doesn't show when the heat flowed.
        """
        surplus = self._surplus
        solar = self.frame.sum(one.flow for one in self.known if one.kind == "solar_thermal")
        early = np.where(surplus.marks & IS_ESTIMATED, surplus.values, np.minimum(surplus.values, solar.values))
        return self.frame.times, early, surplus.negative().values

    @property
    def net_supply(self) -> Flow:
        """What all sources leave for the useful energy. Less the demand, that is the remainder."""
        return self.supplied + self.frame.sum(one.flow for one in self.supplies if one not in self.known)

    @cached_property
    def bus(self) -> Bus:
        """Of all sources, with the losses still in what is left."""
        if self.supplies is self.known:
            return self.known_bus
        return self._bus(self.supplies, self.stores, lambda then: then.bus)

    @cached_property
    def closed_bus(self) -> Bus:
        """The same with the remainder as a store, so that what is left is the demand and the chillers' heat."""
        if not self.is_metered:
            return self.bus
        excess = self.net_supply - self.demand
        remainder = Store("remainder", excess.negative(), charge=excess.positive())
        return self._bus(self.supplies, [*self.stores, remainder], lambda then: then.closed_bus)


@once
def circuits(frame: Frame) -> list[Circuit]:
    made = {one.use for one in sources.supplies(frame)} - {"cooling"}
    stored = {one.use for one in sources.stores(frame)} - {"cooling"}
    is_fed = any(asset.source not in (None, "ambient") for asset in frame.site.assets.values())
    are_apart = made and None not in made and stored <= made and not is_fed
    return [Circuit(frame, uses) for uses in ([("heating",), ("dhw",), COLD] if are_apart else [WARM, COLD])]


def circuit_of(frame: Frame, use: str) -> Circuit:
    return next(one for one in circuits(frame) if use in one.uses)


def serving(frame: Frame, uses: Sequence[str]) -> list[Circuit]:
    """Those that have a source or a meter. The site needs at least one."""
    if found := [one for one in circuits(frame) if (one.sources or one.has_meter) and set(one.uses) & set(uses)]:
        return found
    raise Absent.role(f"{' or '.join(USEFUL_ROLES[use] for use in uses)}, or thermal_out on an asset")


def through_time(frame: Frame, make: Callable[[Frame], Flow]) -> Flow:
    """What `make` gives, with the sources standing in for each meter of useful energy outside its active period."""
    for role in USEFUL_ROLES.values():
        make = partial(_standing_in, make, assets.keys_of(frame.site, role, None))
    return make(frame)


def _standing_in(make: Callable[[Frame], Flow], keys: list[str], frame: Frame) -> Flow:
    return with_stand_ins(frame, keys, make)


def useful(frame: Frame, uses: Sequence[str]) -> Flow:
    """One use, or all of heat, of cold, or of both."""

    def of(view: Frame) -> Flow:
        if len(uses) > 1:
            return total(one.demand for one in serving(view, uses))
        role = USEFUL_ROLES[uses[0]]
        return flows.declared(view, role) if has_role(view, role) else circuit_of(view, uses[0]).useful(uses[0])

    return through_time(frame, of)
