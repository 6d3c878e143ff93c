"""KPIs from a site file and a DataFrame, with no server. This module is the package's whole public Python surface."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pilotwatch import times
from pilotwatch.baselines import comparison
from pilotwatch.baselines.pairing import pair
from pilotwatch.errors import InvalidInput
from pilotwatch.formats.accept import accept
from pilotwatch.formats.batch import Batch, SeriesReadings
from pilotwatch.grid.doubts import find_doubts
from pilotwatch.grid.frame import GriddedSite, data_span
from pilotwatch.grid.memory import build_grid
from pilotwatch.grid.meter import Readings
from pilotwatch.kpis import applicability, engine
from pilotwatch.kpis.own import select_for
from pilotwatch.kpis.periods import By, Periods, window_of
from pilotwatch.kpis.rows import ComparisonRow, KpiRow
from pilotwatch.rows import columns
from pilotwatch.site.loading import parse_site, read_yaml
from pilotwatch.site.model import Site
from pilotwatch.site.periods import Method

__all__ = ["Analysis", "InvalidInput"]


class Analysis:
    """A site and its readings.

    `site` is the path of a site file, or the same as a mapping. `readings` has a time-zone-aware DatetimeIndex and a
    column for each series, named by its key or an alias; other columns are ignored, and NaN is no reading. Without
    readings there are still the KPIs of design parameters.
    """

    def __init__(self, site: str | PathLike[str] | Mapping[str, Any], readings: pd.DataFrame | None = None) -> None:
        self._site = parse_site(dict(site) if isinstance(site, Mapping) else read_yaml(Path(site).read_bytes()))
        grid = {} if readings is None else build_grid(self._site, _readings(self._site, readings))
        self._gridded = GriddedSite(self._site, grid, find_doubts(self._site, grid))
        self._span = data_span(self._site, grid)

    def kpis(
        self,
        kpi: str | Iterable[str] = (),
        *,
        start: str | None = None,
        end: str | None = None,
        by: By = "total",
        asset: str | None = None,
    ) -> pd.DataFrame:
        """The rows of the API's /kpis. `start` and `end` are local dates or ISO times."""
        chosen = select_for(self._site, _ids(kpi))
        if window := window_of(self._site, self._span, start, end):
            rows = engine.evaluate(self._gridded.frame(*window), Periods.cut(self._site, *window, by), chosen, asset)
        else:
            rows = applicability.without_readings(self._site, chosen, asset)
        return pd.DataFrame(rows, columns=list(columns(KpiRow)))

    def catalogue(self, kpi: str | Iterable[str] = (), *, asset: str | None = None) -> pd.DataFrame:
        """Whether each KPI applies, and if not, what would unlock it."""
        rows = applicability.applicability(self._site, select_for(self._site, _ids(kpi)), asset)
        return pd.DataFrame(rows, columns=list(columns(applicability.Applicability)))

    def comparison(
        self, kpi: str | Iterable[str] = (), *, by: By = "total", asset: str | None = None, method: Method | None = None
    ) -> pd.DataFrame:
        """The rows of the API's /comparison."""
        chosen = select_for(self._site, _ids(kpi))
        frames = pair(self._site, self._gridded.frame, self._span[1] if self._span else 0, times.now(), method)
        rows = comparison.compare(frames, by, chosen, asset) if frames else []
        return pd.DataFrame(rows, columns=list(columns(ComparisonRow)))


def _ids(kpi: str | Iterable[str]) -> list[str]:
    return [name.strip() for name in kpi.split(",")] if isinstance(kpi, str) else list(kpi)


def _readings(site: Site, table: pd.DataFrame) -> dict[str, Readings]:
    if not isinstance(table.index, pd.DatetimeIndex) or table.index.tz is None:
        raise InvalidInput("the readings need a DatetimeIndex with a time zone; see DataFrame.tz_localize")
    instants = table.index.tz_convert(None).as_unit("us").to_numpy().astype(np.int64)
    batch = Batch()
    for name, column in table.items():
        if key := site.key_for(str(name)):
            try:
                values = column.to_numpy(dtype=np.float64, na_value=np.nan)
            except (TypeError, ValueError) as error:
                raise InvalidInput(f"the column {name!r} is not numeric: {error}") from None
            rows = np.flatnonzero(~np.isnan(values))
            batch.readings.append(SeriesReadings(key, instants[rows], values[rows], rows + 1))
    if not batch.readings:
        raise InvalidInput(f"no column is named like a series of the site: {', '.join(site.series)}")
    batch = accept(batch, site, times.now())
    for fault in batch.errors:
        raise InvalidInput(f"row {fault.row} of {fault.series!r}: {fault.message}")
    found = {}
    for key in {part.series for part in batch.readings}:
        parts = [part for part in batch.readings if part.series == key]
        stamps, values = np.concatenate([p.times for p in parts]), np.concatenate([p.values for p in parts])
        order = np.argsort(stamps)
        found[key] = Readings(stamps[order], values[order])
    return found
