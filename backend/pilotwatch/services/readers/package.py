"""A site as a data package. Its steps and figures are computed anew from its readings, as an import will do."""

import threading
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from itertools import chain
from typing import Any, BinaryIO

import numpy as np
from sqlalchemy import Connection

from pilotwatch import limits, times
from pilotwatch.errors import Unavailable
from pilotwatch.formats import export
from pilotwatch.formats.package import contents
from pilotwatch.formats.package.licences import LICENCES, LicenceId
from pilotwatch.formats.package.writing import Writer
from pilotwatch.formats.readings_export import csv_lines
from pilotwatch.grid.days import Grid
from pilotwatch.kpis import reference
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.rows import NO_SPAN, span_of, tidy_all
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.readers import series
from pilotwatch.services.readers.readings import in_order
from pilotwatch.services.worker import gridding, settling
from pilotwatch.services.worker.refresh import ENGINE
from pilotwatch.site.loading import to_yaml
from pilotwatch.site.model import Site
from pilotwatch.site.publishing import unplaced
from pilotwatch.store import reading, sites
from pilotwatch.wording import package as wording

_ROWS_AT_ONCE = 50_000
_TURNS = threading.BoundedSemaphore(2)  # each takes as much memory as the worker does for that site


@dataclass(frozen=True)
class _Derived:
    grid: Grid
    span: tuple[int, int] | None
    tables: settling.Tables

    @classmethod
    def of(cls, connection: Connection, site: Site, ids: Mapping[str, int]) -> "_Derived":
        grid = gridding.built(connection, site, ids)
        summary, tables = settling.of_grid(site, grid)
        return cls(grid, summary["span"], tables)

    def rows(self, name: str) -> list[Any]:
        return [{"by": by, **row} for by in settling.STORED_BY for row in self.tables.get(f"{name}/{by}", ())]

    @property
    def totals(self) -> list[Any]:
        return [*self.tables.get("kpis/total", ()), *self.tables.get("comparison/total", ())]


@contextmanager
def _turn() -> Iterator[None]:
    if not _TURNS.acquire(blocking=False):
        raise Unavailable("other data packages are being made; try again in a minute")
    try:
        yield
    finally:
        _TURNS.release()


def pack(
    context: Context,
    caller: Caller,
    site: str,
    file: BinaryIO,
    *,
    licence: LicenceId = "none",
    readings: bool = True,
    location: bool = True,
) -> None:
    """Whoever may view the site may take its data. Only a leader may grant a licence for it."""
    with context.database.transaction(snapshot=True) as connection:
        stored = site_for(connection, caller, site, "view" if licence == "none" else "edit")
        packed, ids = stored.file if location else unplaced(stored.file), _series(connection, stored, location)
        maker = contents.Maker(
            format=contents.FORMAT,
            release=version("pilotwatch"),
            engine=ENGINE,
            site_version=stored.version,
            left_out=["readings"] * (not readings) + ["location"] * (not location),
        )
        with _turn(), zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            placed = (
                _Derived.of(connection, stored.file, ids).totals if packed.location != stored.file.location else None
            )
            derived, writer = _Derived.of(connection, packed, ids), Writer(archive)
            writer.add_text(
                contents.SITE_FILE, "The site: its series, assets, periods and prices", to_yaml(packed.document())
            )
            writer.add_rows(contents.SERIES, _described(packed))
            if readings:
                writer.add_lines(contents.READINGS, _readings(connection, packed, ids))
            _add_figures(writer, packed, derived)
            remarks = [] if location else wording.without_location(packed, derived.totals, placed)
            _finish(writer, packed, derived, maker, licence, list(remarks))


def _series(connection: Connection, stored: sites.StoredSite, with_unassigned: bool) -> dict[str, int]:
    """A series that the site file doesn't name may be anything, such as a phone's coordinates."""
    site, ids = stored.file, sites.series_ids(connection, stored.id)
    if reading.extents(connection, [ids[name] for name in ids if site.key_for(name) not in (None, name)]):
        raise Unavailable("the worker is still moving an alias's readings to their series; try again in a few seconds")
    return {name: ids[name] for name in ids if with_unassigned or name in site.series}


def _described(site: Site) -> export.Rows:
    return ({"series": key, **one.model_dump()} for key, one in site.series.items())


def _readings(connection: Connection, site: Site, ids: Mapping[str, int]) -> Iterator[bytes]:
    end = times.to_instant(limits.LATEST_TIME)
    for name, series_id in ids.items():
        own, start = site.series[name].unit if name in site.series else None, 0
        while by_unit := reading.page(connection, series_id, start, end, _ROWS_AT_ONCE):
            page = in_order(name, None, by_unit)
            tails = [(stated or own, stated is not None) for stated in page.units]
            yield csv_lines(name, page.times, page.values, tails, page.unit_places)
            start = int(page.times[-1]) + 1


def _steps(site: Site, derived: _Derived) -> Iterator[bytes]:
    for key, declared in site.series.items():
        if derived.span and declared.is_gridded:
            frame = series.as_metered(site, {key: derived.grid[key]}, *derived.span)
            tails = [(site.in_money(declared.grid_unit), quality) for quality in series.QUALITIES]
            qualities = series.qualities_of(frame, key)
            for first in range(0, len(frame.times), _ROWS_AT_ONCE):
                part = slice(first, first + _ROWS_AT_ONCE)
                values = np.array(tidy_all(frame.series[key].values[part]), dtype=float)
                yield csv_lines(key, frame.times[part], values, tails, qualities[part])


def _add_figures(writer: Writer, site: Site, derived: _Derived) -> None:
    writer.add_lines(contents.STEPS, _steps(site, derived))
    measured, compared = derived.rows("kpis"), derived.rows("comparison")
    writer.add_rows(contents.KPIS, measured)
    if compared:
        writer.add_rows(contents.COMPARISON, compared)
    used = {row["kpi"] for row in chain(measured, compared)}
    writer.add_rows(
        contents.DEFINITIONS, (reference.describe(kpi) for kpi in catalogue_of(site).values() if kpi.id in used)
    )


def _finish(
    writer: Writer, site: Site, derived: _Derived, maker: contents.Maker, chosen: LicenceId, remarks: list[str]
) -> None:
    licence, now = LICENCES[chosen], datetime.now(UTC)
    span = span_of(*derived.span, site.timezone) if derived.span else NO_SPAN
    method = next((row["method"] for row in derived.tables.get("comparison/total", ())), None)
    readme = wording.readme(site, maker, now, writer.resources, span, method, remarks, licence)
    writer.add_text(contents.README, "What this is, and how it was made", readme)
    writer.add_text(contents.LICENCE, "The terms of use", wording.licence_text(site, licence))
    granted = {"name": chosen, "path": licence.address} if licence.address else {"path": contents.LICENCE}
    writer.finish(
        {
            "profile": "data-package",
            "name": site.id.lower(),
            "title": site.title + " (simulated data)" * site.simulated,
            "description": wording.summary(site, span),
            "created": times.utc_second(now),
            "licenses": [granted | {"title": licence.title}],
            "pilotwatch": maker.model_dump(),
        }
    )
