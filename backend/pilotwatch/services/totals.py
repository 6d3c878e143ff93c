"""Each series' totals or means by period."""

from collections.abc import Sequence

from pilotwatch.kpis.periods import By, Periods
from pilotwatch.kpis.series_totals import series_totals
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readings import choose_series
from pilotwatch.services.series import frame_of
from pilotwatch.services.views import Answer, viewing
from pilotwatch.store import sites


def totals(
    context: Context,
    caller: Caller,
    site: str,
    *,
    series: Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
    by: By = "total",
) -> Answer:
    with viewing(context, caller, site) as view:
        keys = [key for key, declared in view.site.series.items() if declared.is_gridded]
        if series:
            keys = list(choose_series(view.site, sites.series_ids(view.connection, view.stored.id), series))
        if (window := view.window(start, end)) is None:
            return view.origin | {"results": []}
        periods = Periods.cut(view.site, *window, by)
        return view.origin | {"results": series_totals(frame_of(view, keys, *window), periods)}
