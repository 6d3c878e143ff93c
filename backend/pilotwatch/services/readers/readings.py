"""Readings, as they are stored."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple, NotRequired

import numpy as np
from typing_extensions import TypedDict

from pilotwatch import limits, times
from pilotwatch.ahead import one_ahead
from pilotwatch.errors import InvalidInput
from pilotwatch.formats.readings_export import Reading, Stretch, rows_of
from pilotwatch.grid import credits
from pilotwatch.grid.meter import Readings
from pilotwatch.notes import NoteRow
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.site.fields import suggestion
from pilotwatch.site.model import Site
from pilotwatch.site.weather import fetched_keys
from pilotwatch.store import reading, sites

_EXPORT_PAGE = 40_000


class ReadingsPage(TypedDict):
    readings: list[Reading]
    next: str | None
    credit: NotRequired[NoteRow]


class _Page(NamedTuple):
    stretches: list[Stretch]
    next: str | None


def readings_page(
    context: Context,
    caller: Caller,
    site: str,
    *,
    series: Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
    cursor: str | None = None,
    limit: int = 20_000,
) -> ReadingsPage:
    """Series by series, oldest first. `next` is the cursor of the following page, or None."""
    page = _page(context, caller, site, series, start, end, limit, cursor)
    return {"readings": list(rows_of(page.stretches)), "next": page.next}


def all_readings(
    context: Context, caller: Caller, site: str, *, series: Sequence[str], start: str | None, end: str | None
) -> Iterator[Stretch]:
    """A page at a time, so memory stays flat and a slow reader holds no connection.

    The first is fetched at once, so that a refusal comes before any row.
    """
    fetch = partial(_page, context, caller, site, series, start, end, _EXPORT_PAGE)

    def pages(page: _Page) -> Iterator[list[Stretch]]:
        yield page.stretches
        while page.next:
            page = fetch(page.next)
            yield page.stretches

    return chain.from_iterable(one_ahead(pages(fetch(None))))


def _page(
    context: Context,
    caller: Caller,
    site: str,
    series: Sequence[str],
    start: str | None,
    end: str | None,
    room: int,
    cursor: str | None,
) -> _Page:
    with context.database.transaction() as connection:
        stored = site_for(connection, caller, site, "view")
        file, ids = stored.file, sites.series_ids(connection, stored.id)
        wanted = choose_series(file, ids, series)
        first = file.instant(start) if start else 0
        last = file.instant(end) if end else times.to_instant(limits.LATEST_TIME)
        from_series, from_time = _position(cursor) if cursor else (0, 0)
        stretches = []
        for name, series_id in wanted.items():
            if series_id < from_series:
                continue
            since = max(first, from_time) if series_id == from_series else first
            if by_unit := reading.page(connection, series_id, since, last, room + 1):
                found = in_order(name, file.series[name].unit if name in file.series else None, by_unit)
                stretches += [found.first(room)] if room else []
                if len(found.times) > room:
                    return _Page(stretches, f"{series_id}.{found.times[room]}")
                room -= len(found.times)
    return _Page(stretches, None)


def in_order(name: str, series_unit: str | None, by_unit: dict[str | None, Readings]) -> Stretch:
    parts = by_unit.values()
    instants, values = np.concatenate([one.times for one in parts]), np.concatenate([one.values for one in parts])
    places = np.repeat(np.arange(len(parts)), [len(one.times) for one in parts])
    order = np.argsort(instants, kind="stable")
    return Stretch(name, instants[order], values[order], [unit or series_unit for unit in by_unit], places[order])


def credit(context: Context, caller: Caller, site: str, series: Sequence[str]) -> NoteRow | None:
    """If any of these series is fetched weather."""
    with context.database.transaction() as connection:
        stored = site_for(connection, caller, site, "view")
        wanted = choose_series(stored.file, sites.series_ids(connection, stored.id), series)
    found = credits.of_site(stored.file)
    fetched = [key for key in fetched_keys(stored.file.series).values() if key in wanted]
    return found | {"series": fetched} if found and fetched else None


def choose_series(site: Site, ids: dict[str, int], given: Sequence[str]) -> dict[str, int]:
    """All, if none is named. Names are separated by commas, unless the whole is itself a name."""
    names = [site.key_for(name) or name for one in given for name in ([one] if one in ids else one.split(",")) if name]
    for name in names:
        if name not in ids:
            raise InvalidInput(f"unknown series {name[:60]!r}; {suggestion(name[:60], ids)}")
    return {name: series_id for name, series_id in ids.items() if not names or name in names}


def _position(cursor: str) -> tuple[int, int]:
    series_id, _, time = cursor.partition(".")
    if not (cursor.isascii() and series_id.isdigit() and time.isdigit() and len(time) <= 16 and len(series_id) <= 10):
        raise InvalidInput("`cursor` must be the `next` of an earlier page")
    return int(series_id), int(time)
