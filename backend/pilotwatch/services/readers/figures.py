"""A site's KPIs in a period with their targets, set against whatever there is to set them against."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Literal

from pilotwatch.baselines.pairing import NoPeriods
from pilotwatch.kpis.headlines import with_targets
from pilotwatch.kpis.periods import By
from pilotwatch.kpis.rows import AnyRow
from pilotwatch.rows import Origin
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readers import comparison, kpis
from pilotwatch.services.readers.views import SiteView, viewed
from pilotwatch.site.model import Site
from pilotwatch.site.periods import Earlier
from pilotwatch.store import sites

Against = Literal["baseline", "none", Earlier]


def figures(
    context: Context,
    caller: Caller,
    site: Site,
    *,
    ids: Sequence[str] = (),
    asset: str | None = None,
    by: By = "total",
    start: str | None = None,
    end: str | None = None,
    against: Against = "baseline",
) -> Sequence[AnyRow]:
    """As measured where there is no such comparison."""
    chosen: dict[str, Any] = {"ids": ids, "asset": asset, "by": by, "start": start, "end": end}
    if against != "none":
        with suppress(NoPeriods):
            earlier = None if against == "baseline" else against
            if rows := comparison.comparison(context, caller, site.id, against=earlier, **chosen)["results"]:
                return rows
    measured = kpis.kpis(context, caller, site.id, **chosen)["results"]
    return with_targets(site, measured) if by == "total" else measured


@viewed
def origin(view: SiteView) -> Origin:
    return view.origin


@viewed
def span(view: SiteView) -> tuple[int, int] | None:
    """Of the site's data."""
    return view.span


@viewed
def is_behind(view: SiteView) -> bool:
    """Whether the results still follow an earlier version of the site file."""
    return sites.by_id(view.connection, view.stored.id).version != view.derivation.site_version
