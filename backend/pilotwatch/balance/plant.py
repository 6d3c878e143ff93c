"""The boundary of a seasonal performance factor: the site's whole plant, or one subsystem."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from pilotwatch.balance import assets, burners, circuits, flows, origins, sources
from pilotwatch.balance.bus import Supply
from pilotwatch.balance.circuits import Circuit
from pilotwatch.balance.sources import USEFUL_ROLES
from pilotwatch.balance.succession import unknown_during
from pilotwatch.balance.unmetered import Unmetered
from pilotwatch.grid.flow import Flow, per, present, times, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import Absent, MissingInput, Note, caution, info

_MAKERS = ("heat_pump", *assets.HEAT_DRIVEN)
_NO_SOURCE = "No meter shows what makes the {role}, so that is left out."
_MIXED = info("mixed_steps", "Steps in which fuel or a district network supplies the same use don't count.")


def _is_the_plants(frame: Frame, supply: Supply) -> bool:
    """Heat from a burner or a network is no merit of the plant's electricity."""
    return supply.kind in (*_MAKERS, "backup", "solar_thermal") or burners.is_electric(frame.site, supply.asset)


def _merit(frame: Frame, supply: Supply) -> Flow | None:
    if any(_is_the_plants(frame, one) for one in supply.candidates):
        return origins.unknown(frame, supply)
    return frame.constant(1.0) if _is_the_plants(frame, supply) else None


@dataclass(frozen=True)
class Plant:
    """Meters at the boundary come first; without them, the balance gives what crosses it."""

    frame: Frame
    subsystem: str | None

    @cached_property
    def _inside(self) -> list[Supply]:
        return [one for one in sources.supplies(self.frame) if _is_the_plants(self.frame, one) and self._holds(one)]

    def _holds(self, supply: Supply) -> bool:
        return self.subsystem is None or supply.asset in (self.frame.site.assets[self.subsystem].members or [])

    @cached_property
    def _metered_output(self) -> dict[str | None, Flow]:
        return assets.by_use(self.frame, "thermal_out", self.subsystem) if self.subsystem else {}

    @property
    def _electric_role(self) -> str:
        return "electricity_in" if self.subsystem else "system_electricity"

    @cached_property
    def _metered_electricity(self) -> dict[str | None, Flow]:
        return assets.by_use(self.frame, self._electric_role, self.subsystem)

    @cached_property
    def _uses(self) -> set[str]:
        """Heat that names no use is space heating, and hot water too where a meter or a tank shows some."""
        uses = {one.use for one in self._inside}
        if None in uses:
            has_tank = any(one.use == "dhw" for one in sources.stores(self.frame))
            uses |= {"heating", "dhw"} if has_tank or flows.has_role(self.frame, "hot_water") else {"heating"}
        return {use for use in (*uses, *self._metered_output, *self._metered_electricity) if use}

    def _is_all(self, uses: Sequence[str]) -> bool:
        """Whether these uses are all that the plant serves, so that nothing has to be told apart."""
        return len(uses) == len(USEFUL_ROLES) or (bool(self._uses) and self._uses <= set(uses))

    def output(self, uses: Sequence[str]) -> Flow:
        if metered := [flow for use, flow in self._metered_output.items() if self._is_all(uses) or use in uses]:
            return total(metered).noting(_boundary("its metered output"))
        served = (self._uses & set(uses)) - {"cooling"}
        if not any(one.kind in _MAKERS and (one.use in uses if one.use else served) for one in self._inside):
            on_pump = (
                "thermal_out" + f" and use {' or '.join(uses)}" * (len(uses) < len(USEFUL_ROLES)) + " on a heat pump"
            )
            on_site = f"{' or '.join(USEFUL_ROLES[use] for use in uses)}, beside system_electricity"
            raise Absent.role(on_pump, instead="" if self.subsystem else on_site)
        found = circuits.serving(self.frame, uses)
        output = total(self._output_of(one, uses) for one in found if set(one.sources) & set(self._inside))
        if self.subsystem or not (lacking := [one.uses[0] for one in found if not one.sources]):
            return output
        if not self.serves_none_of(lacking):  # the electricity for that use may or may not be in the meters
            wanted = f"system_electricity and use {lacking[0]}"
            raise MissingInput.role(wanted, instead="electricity_in on its heat pump")
        return output.noting(caution("no_source", _NO_SOURCE, role=USEFUL_ROLES[lacking[0]]))

    def serves_none_of(self, others: Sequence[str]) -> bool:
        """Whether the units' own meters are the plant's electricity, and each is for another use than these."""
        uses = {one.use for one in self.frame.site.series.values() if one.role == "electricity_in"}
        return bool(uses) and not self._metered_electricity and not uses & {None, *others}

    def _output_of(self, circuit: Circuit, uses: Sequence[str]) -> Flow:
        wanted = [use for use in circuit.uses if use in uses]
        is_whole = not (self._uses & set(circuit.uses)) - set(uses)
        others = [one for one in circuit.sources if not _is_the_plants(self.frame, one)]
        if others and set(others) & set(circuit.unmetered):
            needs_balance = circuit.is_metered or bool(circuit.drives)
        else:
            needs_balance = (
                bool(circuit.has_meter or circuit.stores or circuit.drives or circuit.unmetered) or not is_whole
            )
        if self.subsystem or not needs_balance:
            return self._as_made(circuit, None if is_whole else wanted)
        if not is_whole:
            flow = self._of_one_use(circuit, *wanted) if others else circuit.useful(*wanted)
        elif others:
            bus = circuit.closed_bus
            flow = total(filter(None, [origins.in_demand(circuit, _merit), bus.amount(_merit, bus.sharing.exported)]))
        else:
            flow = total(filter(None, [circuit.demand, circuit.export]))
        if others and any(one.asset is None and one in self._inside for one in circuit.unmetered):
            # With no heat pump declared, the plant's electricity may be no more than the pumps of the other sources.
            flow = unknown_during(flow, total(one.flow for one in others).values != 0, _MIXED)
        return flow.noting(_boundary("the useful energy" + ", without that from fuel or a network," * bool(others)))

    def _of_one_use(self, circuit: Circuit, use: str) -> Flow:
        """The sources that name this use serve it first, and those that name none do the rest."""
        bus, useful = circuit.closed_bus, circuit.useful(use)
        named, common = ({one: flow for one, flow in bus.sharing.left.items() if one.use == its} for its in (use, None))
        own = bus.frame.sum(named.values())
        rest, mix = (useful - own).positive(), bus.mix(_merit, common)
        merit = bus.frame.sum(filter(None, [bus.amount(_merit, named), mix and times(rest, mix)]))
        return times(useful, per(merit, own + rest))

    def _as_made(self, circuit: Circuit, uses: Sequence[str] | None) -> Flow:
        """What the units give, less what they take from each other."""
        mine = [one for one in circuit.sources if one in self._inside]
        if lacking := [one.reason for one in mine if isinstance(one, Unmetered)]:
            raise MissingInput.all(lacking)
        if uses and (unnamed := [one.asset for one in mine if one.use is None]):
            raise MissingInput.role(f"thermal_out and use {' or '.join(uses)}", unnamed[0])
        mine = [one for one in mine if uses is None or one.use in uses]
        flow = self.frame.sum(one.flow for one in mine)
        if circuit.lifted:
            fed = (draw for unit, draw in circuit.known_bus.sharing.fed.items() if unit in mine)
            inner = [*mine, *filter(self._holds, circuit.stores)]
            flow -= circuit.frame.sum(heat for draw in fed for one, heat in draw.items() if one in inner)
        if drives := [heat for unit, heat in circuit.drives.items() if unit in {one.asset for one in self._inside}]:
            flow = (flow - total(drives)).positive()
        names = list(dict.fromkeys(one.asset for one in mine if one.asset))
        return flow.noting(_boundary("the output of {assets}" if names else "the output", names))

    def electricity(self, uses: Sequence[str]) -> Flow:
        frame, metered = self.frame, self._metered_electricity
        role, members = self._electric_role, assets.of_type(frame.site, assets.PLANT, self.subsystem)
        served: list[str | None] = [None] if self._is_all(uses) else [use for use in uses if use in self._uses]
        if metered and None not in metered and (lacking := sorted(self._uses & set(uses) - metered.keys())):
            raise MissingInput.role(f"{role} and use {lacking[0]}", self.subsystem)
        holders = [self.subsystem] if self.subsystem and metered else members
        if metered and not self.subsystem:
            parts = [assets.metered(frame, role, None, use) for use in served]
        else:
            parts = [part for asset in holders for use in served for part in self._electricity_of(asset, use)]
        if not parts:
            raise Absent.role(f"{role}, or electricity_in on a heat pump")
        unnamed = [one for one in holders if not assets.uses_of(self.frame, one) and flows.plant_meters(frame, [one])]
        if unnamed and served != [None] and not metered:
            wording = "The electricity of {assets} names no `use` and is left out."
            return total(parts).noting(caution("unnamed_use", wording, asset=unnamed))
        return total(parts)

    def _electricity_of(self, asset: str, use: str | None) -> list[Flow]:
        site = self.frame.site
        served, is_driven = assets.uses_of(self.frame, asset), site.assets[asset].type in ("heat_pump", "subsystem")
        if is_driven and use is None and not self._metered_electricity:
            named = assets.by_use(self.frame, "electricity_in", asset)
            if named and None not in named and (lacking := sorted(served - named.keys())):
                raise MissingInput.role(f"electricity_in and use {lacking[0]}", asset)
        if use is not None and use not in served and (served or not is_driven):
            return []
        main = [assets.required(self.frame, "electricity_in", asset, use)] if is_driven else []
        roles = ("auxiliary", "backup") if is_driven else ("electricity_in", "auxiliary", "backup")
        return main + present(*(partial(assets.asset_flow, self.frame, role, asset, use) for role in roles))

    def _driven(self) -> list[str]:
        if driven := assets.of_type(self.frame.site, assets.HEAT_DRIVEN, self.subsystem):
            return driven
        raise Absent.role("thermal_in on a sorption chiller, a desiccant unit or a subsystem")

    def driving_heat(self) -> Flow:
        if self.subsystem and assets.keys_of(self.frame.site, "thermal_in", self.subsystem):
            return assets.metered(self.frame, "thermal_in", self.subsystem)
        return total(assets.required(self.frame, "thermal_in", asset) for asset in self._driven())

    def driven_output(self) -> Flow:
        """What the driving heat is used for."""
        if self.subsystem and assets.keys_of(self.frame.site, "thermal_in", self.subsystem):
            return self.output(list(USEFUL_ROLES))
        output = total(assets.required(self.frame, "thermal_out", asset) for asset in self._driven())
        return output.noting(info("boundary", "Boundary: {assets}.", asset=self._driven()))


def _boundary(output: str, makers: list[str] | None = None) -> Note:
    wording = f"Boundary: {output} over all the plant's electricity, auxiliaries and backup included."
    return info("boundary", wording, asset=makers)
