"""The weekly digest: last week's headline figures, open findings and silent meters."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from pilotwatch import times
from pilotwatch.kpis.headlines import headlines
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.kpis.rows import LOW_COVERAGE, is_doubtful
from pilotwatch.services.context import Context
from pilotwatch.services.readers.views import SiteView, view_of
from pilotwatch.services.watch.findings import still_open
from pilotwatch.services.worker import notices
from pilotwatch.site.model import Site
from pilotwatch.store import alerts, sites, subscriptions
from pilotwatch.wording import findings as wording
from pilotwatch.wording import words
from pilotwatch.wording.figures import Figures

_WEEK, _MORNING = timedelta(days=7), timedelta(hours=7)


def _last_due(site: Site) -> datetime:
    """Monday at 7, local time."""
    day = times.to_datetime(times.now(), site.timezone) - _MORNING
    return day.replace(hour=0, minute=0, second=0, microsecond=0) - timedelta(days=day.weekday()) + _MORNING


def queue_due(context: Context) -> None:
    with context.database.transaction() as connection:
        waiting = subscriptions.digests(connection)
    for site_id, since in waiting.items():
        with context.database.transaction() as connection:
            stored = sites.by_id(connection, site_id)
            due = _last_due(stored.file)
            if since < due and (addresses := subscriptions.take_digest(connection, site_id, due)):
                start, end = str((due - _WEEK).date()), str(due.date())
                lines = list(_lines(view_of(connection, stored), start, end))
                title = f"the week from {words.day(due - _WEEK)}"
                notice = notices.letter(stored.file, "digest", title, lines, f"?from={start}&to={end}")
                notices.tell_members(context, connection, site_id, addresses, notice)


def _lines(view: SiteView, start: str, end: str) -> Iterator[str]:
    site, two = view.site, view.two_periods("previous_period", start, end)
    known = catalogue_of(site)
    rows = [row for row in (two.compare("total") if two else []) if not known[row["kpi"]].per_year]
    shown = [row for row in headlines(site, rows, 6) if row["future"] is not None]
    yield "As measured, so the weather may be behind a change." if shown else "There are no figures for this week."
    for row in shown:
        said = Figures(row)
        parts = [f"- {words.kpi_name(site, row['kpi'], row['asset'])}: {said.value}"]
        parts += [f"the week before {said.baseline}"] * bool(said.baseline) + ["doubtful"] * is_doubtful(row)
        parts += [f"coverage {words.coverage(row['coverage'])}"] * (row["coverage"] < LOW_COVERAGE)
        yield "; ".join(parts)
    found = still_open(view)
    yield "\nOpen findings:" if found else "\nNo finding is open."
    yield from (f"- {one['title']}. {wording.when(one)}. {wording.figures(one)}" for one in found)
    if silent := [
        site.series_name(one["series"]) for one in alerts.of_site(view.connection, view.stored.id, only_open=True)
    ]:
        yield f"\nSilent: {words.listed(silent, 20)}."
