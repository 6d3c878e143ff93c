"""A site as its results know it: the grid, and the version of the site file that the grid follows."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection

from pilotwatch.grid.doubts import Doubts
from pilotwatch.grid.frame import Frame, GriddedSite
from pilotwatch.kpis.engine import Row, check_asset
from pilotwatch.kpis.periods import window_of
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.worker.refresh import ENGINE
from pilotwatch.site.model import Site
from pilotwatch.store import grid, results, sites, stale
from pilotwatch.store.sites import StoredSite
from pilotwatch.times import DAY

Answer = dict[str, Any]


@dataclass(frozen=True)
class SiteView:
    connection: Connection
    stored: StoredSite
    derivation: results.Derivation

    @property
    def site(self) -> Site:
        return self.stored.file

    @property
    def span(self) -> tuple[int, int] | None:
        span = (self.derivation.summary or {}).get("span")
        return (span[0], span[1]) if span else None

    @property
    def origin(self) -> dict[str, object]:
        """What every answer says about where its figures come from."""
        pending = stale.backlog(self.connection, self.stored.id).pending
        return {"site": self.site.id, "site_version": self.stored.version, "pending": pending}

    def window(self, start: str | None, end: str | None) -> tuple[int, int] | None:
        return window_of(self.site, self.span, start, end)

    def gridded(self, days: range = grid.EVERY_DAY) -> GriddedSite:
        ids = sites.series_ids(self.connection, self.stored.id, self.site.series.keys())
        doubts = {key: Doubts(*found) for key, found in (self.derivation.summary or {}).get("doubts", {}).items()}
        return GriddedSite(self.site, grid.load(self.connection, ids, days), doubts)

    def frame(self, start: int, end: int) -> Frame:
        return self.gridded(range(start // DAY, end // DAY + 1)).frame(start, end)

    def stored_rows(self, name: str, ids: Sequence[str], asset: str | None) -> list[Row] | None:
        """None unless the worker's table of that name has all that was asked for."""
        check_asset(self.site, asset)
        rows = results.stored_rows(self.connection, self.stored.id, name) if self.derivation.engine == ENGINE else None
        if rows is None:
            return None
        rows = [row for row in rows if asset in (None, row["asset"])]
        if not ids:
            return rows
        chosen = [[row for row in rows if row["kpi"] == kpi] for kpi in dict.fromkeys(ids)]
        return [row for its_rows in chosen for row in its_rows] if all(chosen) else None


@contextmanager
def viewing(context: Context, caller: Caller, site: str) -> Iterator[SiteView]:
    """Access follows the newest site file. Figures follow the one they were derived with, never a mix."""
    with context.database.transaction(snapshot=True) as connection:
        stored = site_for(connection, caller, site, "view")
        derivation = results.derivation(connection, stored.id)
        if derivation.site_version not in (None, stored.version):
            stored = sites.at_version(connection, stored.id, derivation.site_version or 0)
        yield SiteView(connection, stored, derivation)
