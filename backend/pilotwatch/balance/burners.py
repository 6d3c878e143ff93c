"""The fuel of one boiler or CHP unit."""

from typing import Literal

from pilotwatch.balance import assets
from pilotwatch.grid.flow import Flow, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import MissingInput, info
from pilotwatch.site.carriers import Carrier


def fuels_of(frame: Frame, asset: str) -> dict[str, Flow]:
    """By carrier."""
    site = frame.site
    keys: dict[str, list[str]] = {}
    for key in assets.keys_of(site, "fuel_in", asset) + assets.keys_of(site, "fuel", asset):
        keys.setdefault(site.carrier_of(site.series[key]), []).append(key)
    if not keys:
        raise MissingInput.role("fuel_in", asset)
    return {carrier: frame.joined(its_keys) for carrier, its_keys in keys.items()}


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
