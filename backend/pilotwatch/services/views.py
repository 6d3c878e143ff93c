"""A site as its results know it: the grid, and the version of the site file that the grid follows."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sqlalchemy import Connection

from pilotwatch.errors import InvalidInput
from pilotwatch.grid.frame import Frame, build_frame
from pilotwatch.kpis.periods import on_step
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.site.model import Site
from pilotwatch.store import grid, results, sites, stale
from pilotwatch.store.sites import StoredSite
from pilotwatch.times import DAY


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
        """On step edges. An end that isn't given is the data's; None if that leaves nothing."""
        span = self.span or (None, None)
        first = span[0] if start is None else on_step(self.site, self.site.instant(start))
        last = span[1] if end is None else on_step(self.site, self.site.instant(end))
        if first is not None and last is not None and first < last:
            return first, last
        if start is not None and end is not None:
            raise InvalidInput(f"`to` must be at least one step ({self.site.step}) after `from`; it is not included")
        return None

    def days(self, span: range = grid.EVERY_DAY) -> grid.Days:
        ids = sites.series_ids(self.connection, self.stored.id, self.site.series.keys())
        return grid.load(self.connection, ids, span)

    def frame(self, start: int, end: int) -> Frame:
        return build_frame(self.site, self.days(range(start // DAY, end // DAY + 1)), start, end)


@contextmanager
def viewing(context: Context, caller: Caller, site: str) -> Iterator[SiteView]:
    """Access follows the newest site file. Figures follow the one they were derived with, never a mix."""
    with context.database.transaction(snapshot=True) as connection:
        stored = site_for(connection, caller, site, "view")
        derivation = results.derivation(connection, stored.id)
        if derivation.site_version not in (None, stored.version):
            stored = sites.at_version(connection, stored.id, derivation.site_version or 0)
        yield SiteView(connection, stored, derivation)
