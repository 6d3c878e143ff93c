"""The flows of single assets, and of the assets of one type."""

from collections.abc import Collection

import numpy as np

from pilotwatch.grid.flow import Absent, Flow, combine, total
from pilotwatch.grid.frame import Frame
from pilotwatch.site.model import Site
from pilotwatch.times import Floats

_NO_WHOLE = ("auxiliary", "backup", "fuel_in")  # a series without `use` is one more part


def keys_of(site: Site, role: str, asset: str | None) -> list[str]:
    return [key for key, series in site.series.items() if series.role == role and series.asset == asset]


def of_type(site: Site, types: Collection[str]) -> list[str]:
    return [name for name, asset in site.assets.items() if asset.type in types]


def metered(frame: Frame, role: str, asset: str | None, use: str | None = None) -> Flow:
    """The series of one role, for one use or all. Beside series with a `use`, one without is the whole."""
    keys = keys_of(frame.site, role, asset)
    uses = {key: frame.site.series[key].use for key in keys}
    whole = [key for key in keys if uses[key] is None]
    if use is not None:
        keys = [key for key in keys if uses[key] == use]
    elif whole and len(whole) < len(keys) and role not in _NO_WHOLE:
        return frame.joined(whole).noting(f"{role}: the series without a `use` is taken as the whole.")
    if not keys:
        wanted = f"the role {role}" + (f" and use {use}" if use else "") + (f" on {asset}" if asset else "")
        raise Absent(f"Needs a series with {wanted}.")
    return frame.joined(keys)


def uses_of(site: Site, asset: str) -> set[str]:
    return {series.use for series in site.series.values() if series.asset == asset and series.use}


def for_use(frame: Frame, role: str, asset: str, use: str | None) -> Flow:
    """As `metered`, but an asset that serves only one use needs to name it on just one of its series."""
    try:
        return metered(frame, role, asset, use)
    except Absent:
        if uses_of(frame.site, asset) == {use}:
            return metered(frame, role, asset)
        raise


def helping(frame: Frame, role: str, asset: str, use: str | None) -> Flow:
    """Auxiliary or backup electricity for one use. What names no use is shared by the main electricity."""
    site = frame.site
    shared = [key for key in keys_of(site, role, asset) if site.series[key].use is None]
    if use is None or not shared or uses_of(site, asset) == {use}:
        return metered(frame, role, asset, use if use and not shared else None)
    mains = {name: metered(frame, "electricity_in", asset, name) for name in sorted(uses_of(site, asset))}

    def share(common: Floats, this: Floats, every: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return common * np.where(every == 0, 1 / len(mains), this / every)

    own = [frame.series[key] for key in keys_of(site, role, asset) if site.series[key].use == use]
    part = combine(share, frame.joined(shared), metered(frame, "electricity_in", asset, use), total(mains.values()))
    return total([part, *own]).noting(f"{role} without a `use` is shared between the uses by their electricity.")
