"""The worker's job: from stale ranges to the grid, and from the grid to stored results."""

import logging
from collections import defaultdict
from dataclasses import asdict
from datetime import timedelta
from importlib.metadata import version
from typing import Any

from sqlalchemy import Connection

from pilotwatch import times
from pilotwatch.balance import closure
from pilotwatch.baselines.comparison import compare
from pilotwatch.baselines.pairing import pair
from pilotwatch.errors import Unavailable
from pilotwatch.grid import quality
from pilotwatch.grid.bounds import Bounds
from pilotwatch.grid.builder import GridBuilder, series_to_rebuild
from pilotwatch.grid.doubts import find_doubts
from pilotwatch.grid.frame import GriddedSite, data_span
from pilotwatch.grid.meter import Readings
from pilotwatch.kpis.engine import bind_all, rows_of
from pilotwatch.kpis.periods import By, Periods
from pilotwatch.kpis.rows import AnyRow
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.site.model import Site
from pilotwatch.store import grid, people, reading, results, sites, stale, writing
from pilotwatch.store.database import Lock, lock, try_lock
from pilotwatch.store.sites import StoredSite

logger = logging.getLogger(__name__)

# Raise the number when a change alters the grid or a result: every site is then rebuilt.
ENGINE = f"{version('pilotwatch')}/8"
STORED_BY: tuple[By, ...] = ("total", "year", "month")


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
    try:
        with context.database.transaction() as connection:
            if try_lock(connection, Lock.REFRESH, site_id):
                _refresh(context, connection, site_id)
    except Unavailable:
        raise
    except Exception as error:
        logger.exception("The results of site %s could not be computed", site_id)
        with context.database.transaction() as connection:
            results.save_failure(connection, site_id, f"{type(error).__name__}: {error}"[:500])


def catch_up(context: Context, caller: Caller, site: str) -> None:
    """Do the worker's job here and now, for a command that can't count on a worker running."""
    for _ in range(2):  # the first pass may move an alias's readings, which the second then grids
        with context.database.transaction() as connection:
            site_id = site_for(connection, caller, site, "edit").id
            lock(connection, Lock.REFRESH, [site_id])
            _refresh(context, connection, site_id)


def _refresh(context: Context, connection: Connection, site_id: int) -> None:
    done, changes = stale.waiting(connection, site_id)
    if not done:
        return
    site = sites.by_id(connection, site_id)
    stored_ids = sites.series_ids(connection, site_id)
    _adopt_aliases(context, site, stored_ids)
    ids = {key: stored_ids[key] for key in site.file.series}

    bounds = _update_grid(connection, site, ids, changes)
    summary, tables = _results(connection, site.file, ids)
    results.save(connection, site_id, site.version, ENGINE, summary | {"bounds": asdict(bounds)}, tables)
    stale.clear(connection, done)


def _adopt_aliases(context: Context, site: StoredSite, ids: dict[str, int]) -> None:
    """Readings stored under a name that has since become an alias move to its series.

    Each move is a short transaction of its own, since gateways wait for it, and leaves a stale range.
    """
    targets = {ids[name]: ids[key] for name in ids if (key := site.file.key_for(name)) and key != name}
    for source, target in targets.items():
        with context.database.transaction() as connection:
            if extent := writing.move(connection, source, target, f"site file version {site.version}"):
                stale.record(connection, site.id, [stale.Change(target, *extent)])


def _update_grid(connection: Connection, site: StoredSite, ids: dict[str, int], changes: list[stale.Change]) -> Bounds:
    """Returns the bounds that the grid now has."""
    before = results.derivation(connection, site.id)
    keys = {series_id: key for key, series_id in ids.items()}
    extents = {keys[series_id]: extent for series_id, extent in reading.extents(connection, keys).items()}

    def load(key: str, first: int, last: int, extra: int) -> dict[str | None, Readings]:
        return reading.around(connection, ids[key], first, last, extra)

    builder = GridBuilder(site.file, load, Bounds.of(site.file, extents, load))
    changed: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for series_id, first, last in changes:
        if series_id in keys:
            changed[keys[series_id]].append((first, last))
    previous = None
    if before.site_version and before.summary and before.engine == ENGINE:
        previous = sites.at_version(connection, site.id, before.site_version).file
        for key, ranges in builder.moved_since(Bounds(**before.summary["bounds"]), extents).items():
            changed[key] += ranges
    rebuilt = series_to_rebuild(previous, site.file)
    grid.remove(connection, [(ids[key], grid.EVERY_DAY) for key in rebuilt])
    for key in rebuilt:
        for source in set(site.file.inputs_of(key)) & extents.keys():
            changed[source].append(extents[source])

    touched = [(key, span) for key, spans in builder.touched_days(changed).items() for span in spans]
    grid.remove(connection, [(ids[key], span) for key, span in touched])
    for key, span in touched:
        for days in builder.days(key, span):
            grid.add(connection, ids[key], days)
    return builder.bounds


def _results(connection: Connection, site: Site, ids: dict[str, int]) -> tuple[dict[str, Any], dict[str, list[AnyRow]]]:
    """What every page of the site needs to know, and the tables to store."""
    days = grid.load(connection, ids)
    span, gridded = data_span(site, days), GriddedSite(site, days, find_doubts(site, days))
    summary: dict[str, Any] = {"span": span, "doubts": gridded.doubts, "warnings": []}
    if span is None:
        return summary, {}
    tables, frame = _comparisons(gridded, span), gridded.frame(*span)
    del days, gridded  # the frame has its own copy of a series with gaps
    periods = {f"kpis/{by}": Periods.cut(site, *span, by) for by in STORED_BY}
    tables |= {name: [] for name in periods}
    for found in bind_all(frame, None, None):
        for name, cut in periods.items():
            tables[name] += rows_of(*found, cut)
    warnings = closure.warnings(frame, Periods.cut(site, *quality.recent(span), "day").edges)
    return summary | {"warnings": warnings}, tables


def _comparisons(gridded: GriddedSite, span: tuple[int, int]) -> dict[str, list[AnyRow]]:
    site = gridded.site
    frames = pair(site, gridded.frame, span[1], times.now()) if site.baseline and site.future else None
    return {f"comparison/{by}": [*compare(frames, by)] for by in STORED_BY} if frames else {}
