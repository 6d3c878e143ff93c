"""The worker's job: from stale ranges to the grid, and from the grid to stored results."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import timedelta
from importlib.metadata import version

from sqlalchemy import Connection

from pilotwatch.errors import Unavailable
from pilotwatch.grid.bounds import Bounds
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.worker import following, gridding, settling
from pilotwatch.store import people, results, sites, stale, writing
from pilotwatch.store.database import Lock, lock, try_lock
from pilotwatch.store.sites import StoredSite

logger = logging.getLogger(__name__)

# Raise the number when a change alters the grid or a result: every site is then rebuilt.
ENGINE = f"{version('pilotwatch')}/11"
_REST = 200  # times the processor time that settling took, before live readings have it done again
_LONGEST_REST = timedelta(minutes=5)


def due_sites(context: Context) -> list[int]:
    """Also records that beat, the broker and a worker are all alive."""
    with context.database.transaction() as connection:
        results.beat(connection, results.WORKER)
        return stale.due_sites(connection)


def sweep(context: Context) -> None:
    """Ask for results that other code made, or that the date may have overtaken, and tidy up."""
    with context.database.transaction() as connection:
        for site_id in results.outdated_sites(connection, ENGINE, timedelta(days=1)):
            if not stale.backlog(connection, site_id).pending:
                stale.record(connection, site_id)
        people.remove_expired(connection)


def refresh_site(context: Context, site_id: int) -> None:
    """Safe to run twice at once, or late: one run holds the site's lock, and reads what is stale only then."""
    with _recording_failure(context, site_id), context.database.transaction() as connection:
        if try_lock(connection, Lock.REFRESH, site_id):
            _refresh(context, connection, site_id, must_settle=False)


def settle_next(context: Context) -> None:
    """One site at a time in the whole installation, so that the other workers stay free for live readings."""
    with context.database.transaction() as connection:
        waiting = results.longest_unsettled(connection)
    if waiting is None:
        return
    site_id, _ = waiting
    with _recording_failure(context, site_id), context.database.transaction() as connection:
        if try_lock(connection, Lock.SETTLING, 0) and try_lock(connection, Lock.REFRESH, site_id):
            _refresh(context, connection, site_id, must_settle=True)


@contextmanager
def _recording_failure(context: Context, site_id: int) -> Iterator[None]:
    try:
        yield
    except Unavailable:
        raise
    except Exception as error:
        logger.exception("The results of site %s could not be computed", site_id)
        with context.database.transaction() as connection:
            results.save_failure(connection, site_id, f"{type(error).__name__}: {error}"[:500])
            if not stale.backlog(connection, site_id).pending:
                stale.record(connection, site_id)  # so that it is tried again


def catch_up(context: Context, caller: Caller, site: str) -> None:
    """Do the worker's job here and now, for a command that can't count on a worker running."""
    for _ in range(2):  # the first pass may move an alias's readings, which the second then grids
        with context.database.transaction() as connection:
            site_id = site_for(connection, caller, site, "edit").id
            lock(connection, Lock.REFRESH, [site_id])
            _refresh(context, connection, site_id, must_settle=True)


def _refresh(context: Context, connection: Connection, site_id: int, *, must_settle: bool) -> None:
    work, before = stale.waiting(connection, site_id), results.derivation(connection, site_id)
    if not work.ids and not (must_settle and before.unsettled):
        return
    site = sites.by_id(connection, site_id)
    stored_ids = sites.series_ids(connection, site_id)
    _adopt_aliases(context, site, stored_ids)
    ids = {key: stored_ids[key] for key in site.file.series}

    summary, grid_follows = before.summary if before.engine == ENGINE else None, None
    if summary and before.site_version:
        is_current = before.site_version == site.version
        previous = site if is_current else sites.at_version(connection, site_id, before.site_version)
        grid_follows = gridding.Before(previous.file, Bounds(**summary["bounds"]))
    update = gridding.update(connection, site.file, ids, work.changes, grid_follows)
    bounds = {"bounds": asdict(update.bounds)}

    must_settle |= work.asks_for_results or before.error is not None or before.site_version != site.version
    if summary and not must_settle and (summary := following.followed(connection, site.file, ids, summary, update)):
        results.follow(connection, site_id, summary | bounds, 0 if update.first_day is None else len(work.ids))
    else:
        start = time.thread_time()
        summary, tables = settling.settled(connection, site.file, ids)
        rest = min(timedelta(seconds=_REST * (time.thread_time() - start)), _LONGEST_REST)
        results.save(connection, site_id, site.version, ENGINE, summary | bounds, tables, rest)
    stale.clear(connection, work.ids)


def _adopt_aliases(context: Context, site: StoredSite, ids: dict[str, int]) -> None:
    """Readings stored under a name that has since become an alias move to its series.

    Each move is a short transaction of its own, since gateways wait for it, and leaves a stale range.
    """
    targets = {ids[name]: ids[key] for name in ids if (key := site.file.key_for(name)) and key != name}
    for source, target in targets.items():
        with context.database.transaction() as connection:
            if extent := writing.move(connection, source, target, f"site file version {site.version}"):
                stale.record(connection, site.id, [stale.Change(target, *extent)])
