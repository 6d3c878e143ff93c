"""Each series' totals or means by period."""

from collections.abc import Sequence

from pilotwatch.charts.series_totals import SeriesTotal, series_totals
from pilotwatch.kpis.periods import By, Periods
from pilotwatch.rows import (
    Results,
)
from pilotwatch.services.readers.series import chosen_keys, frame_of
from pilotwatch.services.readers.views import SiteView, viewed


@viewed
def totals(
    view: SiteView, *, series: Sequence[str] = (), start: str | None = None, end: str | None = None, by: By = "total"
) -> Results[SeriesTotal]:
    keys = chosen_keys(view, series)
    if (window := view.window(start, end)) is None:
        return view.results([])
    periods = Periods.cut(view.site, *window, by)
    return view.results(series_totals(frame_of(view, keys, *window), periods))
