"""The grid of readings that are in memory, built by the same code as the stored one."""

from collections.abc import Mapping

import numpy as np

from pilotwatch.grid.bounds import Bounds
from pilotwatch.grid.builder import GridBuilder
from pilotwatch.grid.days import Days, joined
from pilotwatch.grid.meter import Readings
from pilotwatch.site.model import Site


def extents(readings: Mapping[str, Readings]) -> dict[str, tuple[int, int]]:
    return {key: (int(one.times[0]), int(one.times[-1])) for key, one in readings.items()}


def builder_for(site: Site, readings: Mapping[str, Readings]) -> GridBuilder:
    """Each series' readings are in order of time, in its own unit."""

    def load(key: str, first: int, last: int, extra: int) -> dict[str | None, Readings]:
        if key not in readings:
            return {}
        times, values = readings[key].times, readings[key].values
        start, end = np.searchsorted(times, [first, last + 1]).tolist()
        window = slice(max(start - extra, 0), end + extra)
        return {None: Readings(times[window], values[window])}

    return GridBuilder(site, load, Bounds.of(site, extents(readings), load))


def build_grid(site: Site, readings: Mapping[str, Readings]) -> dict[str, Days]:
    builder = builder_for(site, readings)
    touched = builder.touched_days({key: [extent] for key, extent in extents(readings).items()})
    return {
        key: joined(part for span in touched.get(key, []) for part in builder.days(key, span)) for key in site.series
    }
