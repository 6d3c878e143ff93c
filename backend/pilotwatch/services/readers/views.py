"""A site as its results know it: the grid, and the version of the site file that the grid follows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from sqlalchemy import Connection

from pilotwatch import limits, times
from pilotwatch.baselines.earlier import TwoPeriods
from pilotwatch.baselines.pairing import Pair, future_window, pair
from pilotwatch.grid import credits
from pilotwatch.grid.bounds import Bounds
from pilotwatch.grid.doubts import Doubts
from pilotwatch.grid.frame import Frame, GriddedSite, lead_in
from pilotwatch.kpis.engine import check_asset
from pilotwatch.kpis.periods import window_of
from pilotwatch.rows import Origin, Results, Row
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.worker.refresh import ENGINE
from pilotwatch.site.model import Site
from pilotwatch.site.periods import Earlier, Method
from pilotwatch.store import grid, results, sites, stale
from pilotwatch.store.sites import StoredSite
from pilotwatch.times import DAY

Asked = ParamSpec("Asked")
Given = TypeVar("Given")


@dataclass(frozen=True)
class SiteView:
    connection: Connection
    stored: StoredSite
    derivation: results.Derivation
    is_settled: bool = False  # it ends where the site last settled

    @property
    def site(self) -> Site:
        return self.stored.file

    @property
    def span(self) -> tuple[int, int] | None:
        summary = self.derivation.summary or {}
        span = (self.is_settled and summary.get("settled_span")) or summary.get("span")
        return (span[0], span[1]) if span else None

    @property
    def changed_from(self) -> int | None:
        """Where this view begins to differ from the stored tables, if it does."""
        return None if self.is_settled else (self.derivation.summary or {}).get("changed_from")

    @property
    def bounds(self) -> Bounds:
        return Bounds(**(self.derivation.summary or {}).get("bounds", {}))

    @property
    def doubts(self) -> dict[str, Doubts]:
        return {key: Doubts.stored(found) for key, found in (self.derivation.summary or {}).get("doubts", {}).items()}

    @property
    def origin(self) -> Origin:
        """What every answer says about where its figures come from."""
        pending = stale.backlog(self.connection, self.stored.id).pending + self.derivation.unsettled * self.is_settled
        origin = Origin(site=self.site.id, site_version=self.stored.version, pending=pending)
        return origin | {"credit": credit} if (credit := credits.of_site(self.site)) else origin

    def results(self, rows: Iterable[Row]) -> Results[Row]:
        return {**self.origin, "results": list(rows)}

    def pair(self, method: Method | None = None, start: str | None = None, end: str | None = None) -> Pair | None:
        """Over the future, or over its part from `start` up to `end`."""
        return pair(self.site, self.frame, self._data_end, times.now(), method, self.asked(start, end))

    def is_whole_future(self, start: str | None, end: str | None) -> bool:
        (first, last), whole = self.asked(start, end), future_window(self.site, self._data_end, times.now())
        return first <= whole[0] and last >= whole[1]

    def two_periods(self, against: Earlier, start: str | None, end: str | None) -> TwoPeriods | None:
        """A period that isn't over ends with the data."""
        if (asked := self.window(start, end)) is None:
            return None
        last = min(asked[1], self._data_end) if asked[1] > times.now() else asked[1]
        return TwoPeriods.of(self.site, self.frame, asked, last, against) if asked[0] < last else None

    @property
    def _data_end(self) -> int:
        return self.span[1] if self.span else 0

    def asked(self, start: str | None, end: str | None) -> tuple[int, int]:
        ever = 0, times.to_instant(limits.LATEST_TIME)
        return window_of(self.site, ever, start, end) or (0, 0)

    def window(self, start: str | None, end: str | None) -> tuple[int, int] | None:
        return window_of(self.site, self.span, start, end)

    def gridded(self, days: range = grid.EVERY_DAY) -> GriddedSite:
        days = days if days is grid.EVERY_DAY else range(days.start - lead_in(self.site) // DAY, days.stop)
        ids = sites.series_ids(self.connection, self.stored.id, self.site.series.keys())
        return GriddedSite(self.site, grid.load(self.connection, ids, days), self.doubts)

    def frame(self, start: int, end: int) -> Frame:
        return self.gridded(range(start // DAY, end // DAY + 1)).frame(start, end)

    def stored_rows(self, name: str, ids: Sequence[str] = (), asset: str | None = None) -> list[Any] | None:
        """None unless the worker's table of that name is up to date, and has all that was asked for."""
        return self.settled_rows(name, ids, asset) if self.changed_from is None else None

    def settled_rows(self, name: str, ids: Sequence[str], asset: str | None) -> list[Any] | None:
        """The same, however old."""
        check_asset(self.site, asset)
        if self.derivation.engine != ENGINE:
            return None
        rows = results.stored_rows(self.connection, self.stored.id, name, ids)
        if rows is None:
            return None
        rows = [row for row in rows if asset is None or asset == row["asset"]]
        chosen = [[row for row in rows if row["kpi"] == kpi] for kpi in dict.fromkeys(ids)] or [rows]
        return [row for its_rows in chosen for row in its_rows] if all(chosen) or not ids else None


@contextmanager
def viewing(context: Context, caller: Caller, site: str) -> Iterator[SiteView]:
    """Access follows the newest site file. Figures follow the one they were derived with, never a mix."""
    with context.database.transaction(snapshot=True) as connection:
        yield view_of(connection, site_for(connection, caller, site, "view"), is_settled=context.is_settled)


def view_of(connection: Connection, stored: StoredSite, *, is_settled: bool = False) -> SiteView:
    derivation = results.derivation(connection, stored.id)
    if derivation.site_version not in (None, stored.version):
        stored = sites.at_version(connection, stored.id, derivation.site_version or 0)
    return SiteView(connection, stored, derivation, is_settled)


def viewed(
    service: Callable[Concatenate[SiteView, Asked], Given],
) -> Callable[Concatenate[Context, Caller, str, Asked], Given]:
    """A service of one site's view is called with the context, the caller and the site's id, like any other."""

    @wraps(service)
    def checked(context: Context, caller: Caller, site: str, /, *args: Asked.args, **kwargs: Asked.kwargs) -> Given:
        with viewing(context, caller, site) as view:
            return service(view, *args, **kwargs)

    return checked
