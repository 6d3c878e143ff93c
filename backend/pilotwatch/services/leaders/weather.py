"""Switching a site's weather by location on and off, and how the fetching stands."""

from typing import Literal

from sqlalchemy import Connection
from typing_extensions import TypedDict

from pilotwatch import times
from pilotwatch.errors import Conflict
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.sites import get_site, save_site
from pilotwatch.services.worker.weather import days_due, first_day, held_until, place_of
from pilotwatch.site.model import Location
from pilotwatch.site.series import Fetched
from pilotwatch.site.weather import fetched_keys, sensors_of
from pilotwatch.store import reading, sites, weather
from pilotwatch.store.database import Lock, lock
from pilotwatch.store.sites import StoredSite

_NO_ADDRESS = "this installation has no weather service; its operator sets PILOTWATCH_WEATHER_URL"


class FetchedSeries(TypedDict):
    """`sensors` are the site's own, which count in its place. It fills the gaps of those in `fills`."""

    series: str
    measures: Fetched
    first: str | None
    last: str | None
    sensors: list[str]
    fills: list[str]


class WeatherStatus(TypedDict):
    """`available` says whether the operator has named a service."""

    fetch: bool
    fill_gaps: bool
    available: bool
    state: Literal["off", "fetching", "up_to_date", "failing"]
    error: str | None
    retry_at: str | None
    fetched_at: str | None
    series: list[FetchedSeries]


def weather_status(context: Context, caller: Caller, site: str) -> WeatherStatus:
    with context.database.transaction(snapshot=True) as connection:
        stored, now = site_for(connection, caller, site, "edit"), times.now()
        every, first = weather.every(connection), first_day(connection, stored, now)
        series, is_archived = _series(connection, stored), sites.archived_at(connection, stored.id) is not None
    wanted, progress, available = stored.file.weather, every.get(stored.id), context.settings.weather_url is not None
    status = WeatherStatus(
        fetch=wanted.fetch,
        fill_gaps=wanted.fill_gaps,
        available=available,
        state="off",
        error=None,
        retry_at=None,
        fetched_at=times.utc_second(progress.answered_at if progress else None),
        series=series,
    )
    is_moved = progress is not None and place_of(stored.file) not in (None, (progress.latitude, progress.longitude))
    if not wanted.fetch:
        is_wrong = is_moved and any(one["last"] for one in series)
        return status | {"error": "the stored weather is that of the former location" if is_wrong else None}
    if is_archived:
        return status | {"error": "no weather is fetched while the site is archived"}
    if not available:
        return status | {"state": "failing", "error": _NO_ADDRESS}
    if progress and not is_moved and not days_due(progress, first, now):
        return status | {"state": "up_to_date"}
    waits = [(progress.retry_at, progress.error)] if progress and progress.retry_at and progress.error else []
    if (holding := held_until(every, now)) and holding.holds_all_until and holding.error:
        waits.append((holding.holds_all_until, holding.error))
    if not waits:
        return status | {"state": "fetching"}
    retry, error = max(waits)
    return status | {
        "state": "failing",
        "error": f"Open-Meteo gave no weather: {error}",
        "retry_at": times.utc_second(retry),
    }


def _series(connection: Connection, site: StoredSite) -> list[FetchedSeries]:
    keys = fetched_keys(site.file.series)
    ids = sites.series_ids(connection, site.id, keys.values())
    extents, rows = reading.extents(connection, ids.values()), []
    for what, key in keys.items():
        first, last = map(times.utc, extents[ids[key]]) if ids[key] in extents else (None, None)
        sensors = sensors_of(site.file.series, what)
        fills = [sensor for sensor in sensors if site.file.filler_of(sensor)]
        rows.append(FetchedSeries(series=key, measures=what, first=first, last=last, sensors=sensors, fills=fills))
    return rows


def switch(
    context: Context,
    caller: Caller,
    site: str,
    *,
    fetch: bool | None = None,
    fill_gaps: bool | None = None,
    location: Location | None = None,
) -> WeatherStatus:
    """What is None stays. Each `fetch=True` asks for all of the weather again."""
    stored = get_site(context, caller, site, "edit")
    if fetch and context.settings.weather_url is None:
        raise Conflict(_NO_ADDRESS)
    document = stored.file.document()
    if given := {key: on for key, on in (("fetch", fetch), ("fill_gaps", fill_gaps)) if on is not None}:
        document["weather"] = document.get("weather", {}) | given
    if location:
        document["location"] = location.model_dump()
    save_site(context, caller, site, document, replaces_version=stored.version)
    if fetch:
        with context.database.transaction() as connection:
            lock(connection, Lock.WEATHER)
            if progress := weather.every(connection).get(stored.id):
                weather.save(connection, stored.id, progress.restarted(times.now() // times.DAY))
    return weather_status(context, caller, site)
