"""Fetching the sites' weather: one request at a time in the whole installation, and none within a transaction."""

import logging
from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import Connection

from pilotwatch import limits, times
from pilotwatch.errors import InvalidInput
from pilotwatch.formats.accept import accept
from pilotwatch.formats.batch import Batch
from pilotwatch.formats.open_meteo import query, read_archive
from pilotwatch.services.context import Context
from pilotwatch.services.worker import open_meteo
from pilotwatch.site.model import Site
from pilotwatch.site.weather import fetched_keys
from pilotwatch.store import removing, results, sites, weather, writing
from pilotwatch.store.database import Lock, lock
from pilotwatch.store.sites import StoredSite
from pilotwatch.store.weather import Progress
from pilotwatch.times import DAY, HOUR, MINUTE, SECOND, to_datetime, to_instant

logger = logging.getLogger(__name__)

SENDER = "Open-Meteo"

_DAYS_AT_ONCE = 366
_ASKED_AGAIN = 120  # days, for the hours that were null and the values that were revised
_AT_LEAST = 30  # days
_LEASE = 4 * open_meteo.TIMEOUT_SECONDS * SECOND  # after which a worker that took a request counts as lost
_LONGEST_WAIT = 6 * HOUR


@dataclass(frozen=True)
class _Request:
    site: StoredSite
    progress: Progress
    days: range


def place_of(site: Site) -> tuple[float, float] | None:
    """To about 100 m."""
    return (round(site.location.latitude, 3), round(site.location.longitude, 3)) if site.location else None


def first_day(connection: Connection, site: StoredSite, now: int) -> int:
    """That of the baseline. A site without one starts with its future or its meters' readings."""
    file = site.file
    starts = [file.instant(period.start) for period in (file.baseline, file.future) if period and period.start]
    if not (file.baseline and file.baseline.start):
        summary = results.derivation(connection, site.id).summary or {}
        starts.append(summary.get("bounds", {}).get("first") or now)
    return max(min(now - _AT_LEAST * DAY, *starts), to_instant(limits.EARLIEST_TIME)) // DAY


def days_due(progress: Progress, first: int, now: int) -> range:
    """Back from yesterday to the first day, a year at a time, and then once a day."""
    if first < progress.first_day:
        return range(max(first, progress.first_day - _DAYS_AT_ONCE), progress.first_day)
    if progress.next_day >= now // DAY:
        return range(0)
    start = max(progress.first_day, progress.next_day - _ASKED_AGAIN)
    return range(start, min(now // DAY, start + _DAYS_AT_ONCE))


def held_until(every: dict[int, Progress], now: int) -> Progress | None:
    """The site's that keeps all others from asking."""
    return next((one for one in every.values() if _is_ahead(one.holds_all_until, now)), None)


def fetch_next(context: Context, now: int | None = None) -> bool:
    """Whether a request was due. A site that has waited longest goes first."""
    if context.settings.weather_url is None:
        return False
    now = now or times.now()
    with context.database.transaction() as connection:
        request = _claim(connection, now)
    if request is None:
        return False
    file, days = request.site.file, request.days
    try:
        body = open_meteo.ask(context.settings, query((request.progress.latitude, request.progress.longitude), days))
        outcome: Batch | open_meteo.Failure = accept(read_archive(body, fetched_keys(file.series), days), file, now)
    except InvalidInput as error:
        outcome = open_meteo.Failure(str(error), is_general=False)
    except open_meteo.Failure as failure:
        outcome = failure
    with context.database.transaction() as connection:
        _finish(connection, request, outcome, now)
    return True


def _is_ahead(moment: datetime | None, now: int) -> bool:
    return moment is not None and to_instant(moment) > now


def _claim(connection: Connection, now: int) -> _Request | None:
    lock(connection, Lock.WEATHER)
    every, due = weather.every(connection), []
    for site in sites.every(connection, archived=False):
        if site.file.weather.fetch:
            progress = _current(connection, site, every.get(site.id), now)
            days = days_due(progress, first_day(connection, site, now), now)
            if days and not _is_ahead(progress.retry_at, now):
                due.append(_Request(site, progress, days))
    if not due or held_until(every, now):
        return None
    request = min(due, key=lambda one: one.progress.asked_at or to_datetime(0))
    lease = to_datetime(now + _LEASE)
    claimed = replace(request.progress, asked_at=to_datetime(now), holds_all_until=lease, error=None)
    weather.save(connection, request.site.id, claimed)
    return replace(request, progress=claimed)


def _current(connection: Connection, site: StoredSite, known: Progress | None, now: int) -> Progress:
    """A new place or new series start again. The weather of the old place goes, so that the two never mix."""
    place, ids = place_of(site.file), sorted(_series_ids(connection, site).values())
    assert place
    if known and (known.latitude, known.longitude, known.series_ids) == (*place, ids):
        return known
    if known and (known.latitude, known.longitude) != place:
        ever = 0, to_instant(limits.LATEST_TIME)
        lock(connection, Lock.SERIES, ids)
        extents = [one.extent for one in removing.found_in(connection, ids, *ever)]
        removing.readings_in(connection, ids, *ever)
        removing.record(connection, site.id, extents)
    progress = Progress(*place, ids, now // DAY, now // DAY)
    if known:
        progress = replace(known, latitude=place[0], longitude=place[1], series_ids=ids).restarted(now // DAY)
    weather.save(connection, site.id, progress)
    return progress


def _series_ids(connection: Connection, site: StoredSite) -> dict[str, int]:
    return sites.series_ids(connection, site.id, fetched_keys(site.file.series).values())


def _finish(connection: Connection, request: _Request, outcome: Batch | open_meteo.Failure, now: int) -> None:
    """An answer is dropped if the site has meanwhile been moved, changed, deleted or started again."""
    lock(connection, Lock.WEATHER)
    lock(connection, Lock.SERIES, request.progress.series_ids)
    site, known = request.site, weather.every(connection).get(request.site.id)
    if known is None or known.asked_at != request.progress.asked_at:
        return
    progress = replace(known, holds_all_until=None)
    if isinstance(outcome, open_meteo.Failure):
        logger.warning("The weather of %s could not be fetched, and will be tried again: %s", site.file.id, outcome)
        progress = _failed(progress, outcome, now)
    elif known == request.progress and _store(connection, site, outcome):
        first, after = min(known.first_day, request.days.start), max(known.next_day, request.days.stop)
        progress = replace(progress, first_day=first, next_day=after, answered_at=to_datetime(now))
        progress = replace(progress, failures=0, retry_at=None)
    weather.save(connection, site.id, progress)


def _store(connection: Connection, site: StoredSite, batch: Batch) -> bool:
    ids, current = _series_ids(connection, site), sites.by_key(connection, site.file.id)
    if current is None or (current.id, current.version) != (site.id, site.version):
        return False
    parts = [writing.Part(ids[one.series], one, site.file.series[one.series].unit) for one in batch.readings]
    writing.write(connection, site.id, parts, SENDER, writing.Counts())
    return True


def _failed(progress: Progress, failure: open_meteo.Failure, now: int) -> Progress:
    """The wait doubles. A limit holds for the whole installation, until its period is over."""
    retry = now + min(MINUTE * 2**progress.failures, _LONGEST_WAIT)
    everyone = now + MINUTE if failure.is_general else now
    if failure.limit:
        everyone = (now // failure.limit + 1) * failure.limit + MINUTE
    return replace(
        progress,
        failures=progress.failures + 1,
        error=str(failure),
        retry_at=to_datetime(max(retry, everyone)),
        holds_all_until=to_datetime(everyone),
    )
