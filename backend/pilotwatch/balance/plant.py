"""The boundary of a seasonal performance factor: the site's whole plant, or one subsystem."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from pilotwatch.balance import assets, flows
from pilotwatch.balance.heat import HEAT_DRIVEN
from pilotwatch.grid.flow import Flow, combine, present, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import Absent, MissingInput, Note, caution, info

_MAKERS = ("heat_pump", *HEAT_DRIVEN)
_ELECTRIC = ("electricity_in", "auxiliary", "backup")
_BOUGHT = {"heating": ("fuel", "district_heat"), "dhw": ("fuel", "district_heat"), "cooling": ("district_cooling",)}


@dataclass(frozen=True)
class Plant:
    """Meters at the boundary come first; without them, the assets inside are added up."""

    frame: Frame
    subsystem: str | None

    def output(self, uses: list[str]) -> Flow:
        at_boundary = {use: flow for use in uses for flow in present(partial(self._boundary_output, use))}
        if self.subsystem and self._is_all(uses) and assets.keys_of(self.frame.site, "thermal_out", self.subsystem):
            return assets.metered(self.frame, "thermal_out", self.subsystem).noting(_boundary("its metered output"))
        makers = self._inside(_MAKERS)
        if self._is_all(uses) and not at_boundary:
            for maker in makers:
                assets.check_same_uses(self.frame.site, maker, ("thermal_out", "electricity_in"))
            parts = [assets.required(self.frame, "thermal_out", maker) for maker in makers]
        else:
            parts = [part for use in uses for part in self._output_for(use, at_boundary.get(use))]
        if not parts:
            roles = " or ".join(flows.USEFUL_ROLES[use] for use in uses)
            on_pump = "thermal_out" + ("" if len(uses) == 3 else f" and use {' or '.join(uses)}") + " on a heat pump"
            raise Absent.role(f"{'' if self.subsystem else f'{roles}, or '}{on_pump}")
        output = _boundary("the useful energy") if at_boundary else _boundary("the output of {assets}", makers)
        return total(parts).noting(output)

    def electricity(self, uses: list[str]) -> Flow:
        site, frame = self.frame.site, self.frame
        own_role = "electricity_in" if self.subsystem else "system_electricity"
        is_metered = bool(assets.keys_of(site, own_role, self.subsystem))
        holders = [self.subsystem] if self.subsystem and is_metered else self._inside(flows.PLANT)
        served: list[str | None] = [None] if self._is_all(uses) else [use for use in uses if use in self._uses()]
        self._check_every_use_is_metered(uses, own_role if is_metered else None)
        if is_metered and not self.subsystem:
            parts = [assets.metered(frame, own_role, None, use) for use in served]
        else:
            parts = [part for asset in holders for use in served for part in self._electricity_of(asset, use)]
        if not parts:
            raise Absent.role(f"{own_role}, or electricity_in on a heat pump")
        unnamed = [one for one in holders if not assets.uses_of(site, one) and self._electricity_of(one, None)]
        if unnamed and served != [None] and not is_metered:
            wording = "The electricity of {assets} names no `use` and is left out."
            return total(parts).noting(caution("unnamed_use", wording, asset=unnamed))
        return total(parts)

    def driving_heat(self) -> Flow:
        if self.subsystem and assets.keys_of(self.frame.site, "thermal_in", self.subsystem):
            return assets.metered(self.frame, "thermal_in", self.subsystem)
        if driven := self._inside(HEAT_DRIVEN):
            return total(assets.required(self.frame, "thermal_in", asset) for asset in driven)
        raise Absent.role("thermal_in on a sorption chiller, a desiccant unit or a subsystem")

    def driven_output(self) -> Flow:
        """What the driving heat is used for."""
        if self.subsystem and assets.keys_of(self.frame.site, "thermal_in", self.subsystem):
            return self.output(list(flows.USEFUL_ROLES))
        self.driving_heat()
        driven = self._inside(HEAT_DRIVEN)
        output = total(assets.required(self.frame, "thermal_out", asset) for asset in driven)
        return output.noting(info("boundary", "Boundary: {assets}.", asset=driven))

    def _check_every_use_is_metered(self, uses: list[str], own_role: str | None) -> None:
        """Useful energy whose electricity no meter sees would raise the SPF."""
        site = self.frame.site
        if own_role:
            keys = assets.keys_of(site, own_role, self.subsystem)
        else:
            keys = [
                key
                for maker in self._inside(_MAKERS)
                for role in _ELECTRIC
                for key in assets.keys_of(site, role, maker)
            ]
        named = {site.series[key].use for key in keys}
        for use in uses:
            if named and not named & {None, use} and present(partial(self._boundary_output, use)):
                wanted = f"{own_role} and use {use}" if own_role else f"electricity_in and use {use} on a heat pump"
                raise MissingInput.role(wanted, self.subsystem if own_role else None)

    def _inside(self, types: tuple[str, ...]) -> list[str]:
        return assets.of_type(self.frame.site, types, self.subsystem)

    def _electric_uses(self) -> set[str]:
        """The uses that the boundary's own electricity meters name."""
        role = "electricity_in" if self.subsystem else "system_electricity"
        series = (self.frame.site.series[key] for key in assets.keys_of(self.frame.site, role, self.subsystem))
        return {one.use for one in series if one.use}

    def _uses(self) -> set[str]:
        site = self.frame.site
        inside = {use for asset in self._inside(flows.PLANT) for use in assets.uses_of(site, asset)}
        metered = {use for use in flows.USEFUL_ROLES if present(partial(self._boundary_output, use))}
        return inside | metered | self._electric_uses()

    def _is_all(self, uses: list[str]) -> bool:
        """Whether these uses are all that the plant serves, so that nothing has to be told apart."""
        served = self._uses()
        return len(uses) == len(flows.USEFUL_ROLES) or (bool(served) and served <= set(uses))

    def _boundary_output(self, use: str) -> Flow:
        if self.subsystem:
            return assets.for_use(self.frame, "thermal_out", self.subsystem, use)
        return flows.declared(self.frame, flows.USEFUL_ROLES[use])

    def _output_for(self, use: str, at_boundary: Flow | None) -> list[Flow]:
        if at_boundary is not None:
            return [at_boundary if self.subsystem else self._without_bought(at_boundary, use)]
        serving = [asset for asset in self._inside(_MAKERS) if use in assets.uses_of(self.frame.site, asset)]
        if not serving and use in self._electric_uses():
            role = f"thermal_out and use {use}" if self.subsystem else flows.USEFUL_ROLES[use]
            raise MissingInput.role(role, self.subsystem)
        return [assets.required(self.frame, "thermal_out", asset, use) for asset in serving]

    def _without_bought(self, useful: Flow, use: str) -> Flow:
        """The site's meters also see heat from a boiler or a network, which is no merit of the electricity."""
        bought = present(*(partial(flows.site_flow, self.frame, role) for role in _BOUGHT[use]))
        if not bought:
            return useful
        electric = combine(lambda values, other: np.where(other == 0, values, np.nan), useful, total(bought))
        return electric.noting(
            info("mixed_steps", "Steps in which fuel or a district network supplies the same use don't count.")
        )

    def _electricity_of(self, asset: str, use: str | None) -> list[Flow]:
        site = self.frame.site
        served, is_driven = assets.uses_of(site, asset), site.assets[asset].type in ("heat_pump", "subsystem")
        if use is not None and use not in served and (served or not is_driven):
            return []
        main = [assets.required(self.frame, "electricity_in", asset, use)] if is_driven else []
        roles = _ELECTRIC[1:] if is_driven else _ELECTRIC
        return main + present(*(partial(assets.asset_flow, self.frame, role, asset, use) for role in roles))


def _boundary(output: str, makers: list[str] | None = None) -> Note:
    wording = f"Boundary: {output} over all the plant's electricity, auxiliaries and backup included."
    return info("boundary", wording, asset=makers)
