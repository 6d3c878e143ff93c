"""The balance of fuels: what each boiler and CHP unit burns, and what no unit's meter explains."""

from typing import Literal

import numpy as np

from pilotwatch.balance import assets, flows
from pilotwatch.grid.flow import Flow, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import MissingInput, caution, info
from pilotwatch.site.carriers import Carrier
from pilotwatch.site.model import Site

_ALL_FUEL = "The site's fuel, less that of other units, is taken to be burnt in {assets}."


def burners(site: Site) -> list[str]:
    """Without electric boilers."""
    units = assets.of_type(site, ["boiler", "chp"])
    return [name for name in units if not is_electric(site, name)]


def is_electric(site: Site, asset: str | None) -> bool:
    """A boiler that meters electricity and no fuel, unless the site goes on buying fuel that no other unit burns."""
    if asset is None or not _takes_only_electricity(site, asset):
        return False
    buys_fuel = any(site.series[key].active_until is None for key in assets.keys_of(site, "fuel", None))
    has_burner = not all(_takes_only_electricity(site, name) for name in assets.of_type(site, ["boiler", "chp"]))
    return has_burner or not buys_fuel


def _takes_only_electricity(site: Site, asset: str) -> bool:
    is_boiler = site.assets[asset].type == "boiler"
    return is_boiler and not _keys(site, asset) and bool(assets.keys_of(site, "electricity_in", asset))


def _keys(site: Site, asset: str) -> list[str]:
    return assets.keys_of(site, "fuel_in", asset) + assets.keys_of(site, "fuel", asset)


def metered(frame: Frame, asset: str) -> dict[str, Flow]:
    """By carrier, as are all of these."""
    keys: dict[str, list[str]] = {}
    for key in _keys(frame.site, asset):
        keys.setdefault(frame.site.carrier_of(frame.site.series[key]), []).append(key)
    return {carrier: frame.joined(its_keys) for carrier, its_keys in keys.items()}


def without_meter(site: Site) -> list[str]:
    return [name for name in burners(site) if not _keys(site, name)]


def rest(frame: Frame) -> dict[str, Flow]:
    """What the site's own fuel meters show beyond those of its units."""
    site = frame.site
    left = {
        name: flow
        for name, flow in flows.fuels(frame).items()
        if name in {site.carrier_of(site.series[key]) for key in assets.keys_of(site, "fuel", None)}
    }
    for unit in burners(site):
        left |= {name: left[name] - flow for name, flow in metered(frame, unit).items() if name in left}
    return left


def other_use(frame: Frame) -> dict[str, Flow]:
    """Fuel that none of the plant's units burnt, such as a kitchen's."""
    units = burners(frame.site)
    if not units or without_meter(frame.site):
        return {}
    in_service = np.any([assets.in_service(frame, name) for name in units], axis=0)
    return {name: flow * in_service for name, flow in rest(frame).items()}


def fuels_of(frame: Frame, asset: str) -> dict[str, Flow]:
    """The only unit without a meter burns the rest."""
    if own := metered(frame, asset):
        return own
    if without_meter(frame.site) != [asset] or not assets.keys_of(frame.site, "fuel", None):
        raise MissingInput.role("fuel_in", asset)
    return {name: flow.noting(caution("all_fuel", _ALL_FUEL, asset=asset)) for name, flow in rest(frame).items()}


def on_basis(frame: Frame, asset: str, wanted: Literal["lower", "higher"] | None) -> Flow:
    """All its fuel, counted on one heating value; with None, on that of its first carrier."""
    parts = []
    for name, flow in fuels_of(frame, asset).items():
        carrier = frame.site.carriers.get(name, Carrier())
        wanted = wanted or carrier.heating_value_basis
        if carrier.heating_value_basis == wanted:
            parts.append(flow)
        elif carrier.higher_to_lower is None:
            raise MissingInput.setting(
                f"carriers.{name}.higher_to_lower, to count the fuel on its {wanted} heating value"
            )
        else:
            parts.append(flow * (carrier.higher_to_lower if wanted == "higher" else 1 / carrier.higher_to_lower))
    return total(parts).noting(info("heating_value", "Fuel is counted on its {basis} heating value.", basis=wanted))
