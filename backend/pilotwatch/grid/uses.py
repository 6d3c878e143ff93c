"""Each use's share of a meter that serves several, on a frame's steps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from pilotwatch.grid import modes
from pilotwatch.grid.days import Days
from pilotwatch.grid.flow import Flow
from pilotwatch.notes import caution, info
from pilotwatch.site.model import Site
from pilotwatch.times import MINUTE, Floats, Instants

Shares = Mapping[str | None, Flow]  # they add up to 1. Under None are heating and hot water, if nothing parts them

_SHARP = 15 * MINUTE

_BY_MODE = (
    "Split by {series}: standby and defrosting count for the use that ran last. "
    "A step counts only if its mode is known and listed in `modes`."
)
_BLURRED = (
    "A meter of {assets} is read every {interval}. A reading that spans several uses is shared by their running time, "
    "or left out if it is for over an hour, so the uses may differ more than this shows."
)
_BY_SIGN = "The heat meter of {assets} is negative for long spells, which count as cooling; short ones are defrosting."


def split(
    site: Site,
    key: str,
    flow: Flow,
    rows: Days,
    spread: Callable[[Floats], Floats],
    times: Instants,
    cooling: Sequence[Sequence[int]],
) -> tuple[Flow, Shares] | None:
    """The flow with cold counted as positive, and its shares. `spread` lays a table of its days on the `times`."""
    series, signal = site.series[key], modes.signal_of(site, key)
    if not (signal or cooling):
        return None
    cools = np.searchsorted(np.ravel(cooling), times, side="right") % 2 == 1
    whole = np.where(cools & (series.role == "thermal_out"), -flow.values, flow.values)
    if signal is None:
        warm = None if _makes_hot_water(site) else "heating"
        told = flow.noting(info("split_by_sign", _BY_SIGN, asset=series.asset))
        return replace(told, values=whole), {warm: Flow.of(1.0 - cools), "cooling": Flow.of(1.0 * cools)}

    uses, notes = signal.modes.uses, [info("split_by_mode", _BY_MODE, series=signal.key)]
    if len(uses) > 1 and series.kind != "state" and not series.formula and site.interval_of(series).longest > _SHARP:
        notes.append(caution("blurred_split", _BLURRED, asset=series.asset, interval=series.interval or site.step))
    layers = np.empty((0, len(uses) + 1)) if rows.parts is None else rows.parts
    delivered, *shares = (spread(layer) for layer in np.hsplit(layers, len(uses) + 1))
    whole = np.where(np.isnan(shares[0] + flow.values), whole, delivered)
    return replace(flow, values=whole), {
        use: Flow.of(share).noting(*notes) for use, share in zip(uses, shares, strict=True)
    }


def _makes_hot_water(site: Site) -> bool:
    """Whether the site meters hot water that no source of its own accounts for."""
    of_stores = {name for name, asset in site.assets.items() if asset.type == "thermal_storage"}
    made = [one.asset not in of_stores for one in site.series.values() if one.use == "dhw"]
    return not any(made) and (bool(made) or any(one.role == "hot_water" for one in site.series.values()))
