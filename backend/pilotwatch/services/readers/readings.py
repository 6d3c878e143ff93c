"""Readings, as they are stored."""

from collections.abc import Iterator, Sequence
from functools import partial

from typing_extensions import TypedDict

from pilotwatch import limits, times
from pilotwatch.errors import InvalidInput
from pilotwatch.rows import columns
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.site.fields import suggestion
from pilotwatch.site.model import Site
from pilotwatch.store import reading, sites


class Reading(TypedDict):
    series: str
    time: str
    value: float
    unit: str | None


class ReadingsPage(TypedDict):
    readings: list[Reading]
    next: str | None


COLUMNS = columns(Reading)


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
    with context.database.transaction() as connection:
        stored = site_for(connection, caller, site, "view")
        file, ids = stored.file, sites.series_ids(connection, stored.id)
        wanted = choose_series(file, ids, series)
        first = file.instant(start) if start else 0
        last = file.instant(end) if end else times.to_instant(limits.LATEST_TIME)
        from_series, from_time = _position(cursor) if cursor else (0, 0)
        rows: list[Reading] = []
        for name, series_id in wanted.items():
            if series_id < from_series:
                continue
            since = max(first, from_time) if series_id == from_series else first
            unit = file.series[name].unit if name in file.series else None
            for time, value, stated in reading.page(connection, series_id, since, last, limit + 1 - len(rows)):
                if len(rows) == limit:
                    return {"readings": rows, "next": f"{series_id}.{times.to_instant(time)}"}
                stamp = time.isoformat().replace("+00:00", "Z")
                rows.append({"series": name, "time": stamp, "value": value, "unit": stated or unit})
    return {"readings": rows, "next": None}


def all_readings(
    context: Context, caller: Caller, site: str, *, series: Sequence[str], start: str | None, end: str | None
) -> Iterator[Reading]:
    """A page at a time, so memory stays flat. The first is fetched at once, so that a refusal comes before any row."""
    fetch = partial(readings_page, context, caller, site, series=series, start=start, end=end)

    def rows(page: ReadingsPage) -> Iterator[Reading]:
        yield from page["readings"]
        while page["next"]:
            page = fetch(cursor=page["next"])
            yield from page["readings"]

    return rows(fetch())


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
