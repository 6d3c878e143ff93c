"""A heat pump whose one heat meter goes negative while it cools. Short negative spells after heating are defrosting."""

import numpy as np

from pilotwatch.grid import modes
from pilotwatch.grid.days import NO_DAYS, Grid
from pilotwatch.grid.meter import FOREVER
from pilotwatch.site.model import Site
from pilotwatch.times import HOUR, MINUTE, Floats, Instants

Spells = list[tuple[int, int]]

_RUNNING = 0.15  # of the usual output; less is water that circulates
_LONGEST_DEFROST = 45 * MINUTE
_LARGEST_DEFROST = 30 * MINUTE  # at the usual output
_EVIDENCE = 6 * HOUR  # of heating, and of cooling


def find(site: Site, grid: Grid) -> dict[str, Spells]:
    """For each meter of such a unit that names no use, when the unit cooled."""
    found: dict[str, Spells] = {}
    for asset in (name for name, one in site.assets.items() if one.type == "heat_pump"):
        own = {key: one for key, one in site.series.items() if one.asset == asset}
        keys = [key for key in own if modes.serves_all_uses(site, key)]
        heat = [key for key in keys if own[key].role == "thermal_out" and own[key].may_run_back]
        signal = modes.signal_of(site, heat[0]) if heat else None
        uses = signal.modes.uses if signal else [one.use for one in own.values() if one.use]
        meters = [days for key in heat if len(days := grid.get(key, NO_DAYS))]
        if (uses and "cooling" not in uses) or not any((days.values < 0).any() for days in meters):
            continue
        starts = np.concatenate([days.starts(site.step_length).ravel() for days in meters])
        times, place = np.unique(starts, return_inverse=True)
        values = np.bincount(place, np.nan_to_num(np.concatenate([days.values.ravel() for days in meters]))).astype(
            float
        )
        if spells := _cooling(times, values, site.step_length, is_known_to_cool=signal is not None):
            found |= dict.fromkeys(keys, spells)
    return found


def _cooling(times: Instants, values: Floats, step: int, is_known_to_cool: bool) -> Spells:
    """A spell lasts until the unit next heats, so standby counts for the use that ran last."""
    sizes = np.sort(np.abs(values))
    # Weighted by energy, so that long rests don't count, but short of the highest, which may be a fault.
    ordinary = np.minimum(sizes, np.percentile(sizes[sizes > 0], 98)) if sizes.any() else sizes
    usual = ordinary[np.searchsorted(np.cumsum(ordinary), ordinary.sum() / 2)]
    is_running = np.abs(values) >= _RUNNING * usual
    times, values = times[is_running], values[is_running]

    firsts = np.flatnonzero(np.diff(np.sign(values), prepend=0))  # of each run of one sign, rests aside
    is_negative, lengths = values[firsts] < 0, np.diff(firsts, append=len(values)) * step
    is_long = (lengths >= _LONGEST_DEFROST) & (
        np.abs(np.add.reduceat(values, firsts)) * step > usual * _LARGEST_DEFROST
    )
    cooled, heated = (lengths[is_long & sign].sum() for sign in (is_negative, ~is_negative))
    if not is_known_to_cool and min(cooled, heated) < _EVIDENCE:
        return []
    follows_heating = np.diff(times, prepend=-FOREVER)[firsts] <= HOUR + step
    edges = np.concatenate([[0], times[firsts[1:]], [FOREVER]]).tolist()
    return [(edges[run], edges[run + 1]) for run in np.flatnonzero(is_negative & (is_long | ~follows_heating))]
