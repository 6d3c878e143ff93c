"""Sites, the versions of their files, and their series."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection, Text, bindparam, cast, func, select, update
from sqlalchemy.dialects.postgresql import insert
from typing_extensions import TypedDict

from pilotwatch import limits
from pilotwatch.errors import NotFound
from pilotwatch.rows import columns
from pilotwatch.site.model import Site, SiteDocument
from pilotwatch.store.database import Lock, driver, lock, rows
from pilotwatch.store.tables import entities, series, site_versions, sites


@dataclass(frozen=True)
class StoredSite:
    id: int
    version: int
    file: Site


class Version(TypedDict):
    version: int
    changed_by: str
    changed_at: datetime
    document: SiteDocument


@lru_cache(maxsize=512)
def _parsed(document: str) -> Site:
    return Site.model_validate_json(document)


_VERSIONS = select(site_versions.c.site_id, site_versions.c.version, cast(site_versions.c.document, Text))
_CURRENT = _VERSIONS.join(sites, (sites.c.id == site_versions.c.site_id) & (sites.c.version == site_versions.c.version))
_BY_KEY = _CURRENT.where(sites.c.key == bindparam("key"))
_SERIES = "SELECT name, id FROM series WHERE site_id = %s ORDER BY id"


def _found(connection: Connection, query: Any, **values: object) -> list[StoredSite]:
    return [StoredSite(site_id, version, _parsed(text)) for site_id, version, text in connection.execute(query, values)]


def every(connection: Connection, *, archived: bool | None = None) -> list[StoredSite]:
    chosen = [] if archived is None else [sites.c.archived_at.is_not(None) == archived]
    return _found(connection, _CURRENT.where(*chosen).order_by(sites.c.key))


def by_key(connection: Connection, key: str) -> StoredSite | None:
    return next(iter(_found(connection, _BY_KEY, key=key)), None)


def by_id(connection: Connection, site_id: int) -> StoredSite:
    return _found(connection, _CURRENT.where(sites.c.id == site_id))[0]


def at_version(connection: Connection, site_id: int, version: int) -> StoredSite:
    wanted = (site_versions.c.site_id == site_id) & (site_versions.c.version == version)
    return _found(connection, _VERSIONS.where(wanted))[0]


def add_version(connection: Connection, site: Site, changed_by: str) -> StoredSite:
    upsert = insert(sites).values(key=site.id, version=1)
    upsert = upsert.on_conflict_do_update(index_elements=["key"], set_={"version": sites.c.version + 1})
    site_id, version = connection.execute(upsert.returning(sites.c.id, sites.c.version)).one()
    row = {"site_id": site_id, "version": version, "document": site.document(), "changed_by": changed_by}
    connection.execute(insert(site_versions).values(row))
    return StoredSite(site_id, version, site)


def hold(connection: Connection, site: StoredSite, *, shared: bool = False) -> None:
    """Until the transaction ends, no one else changes the site's file, or deletes from it. Posts go on."""
    query = select(sites.c.id).where(sites.c.id == site.id).with_for_update(read=shared, key_share=not shared)
    if connection.scalar(query) is None:
        raise NotFound(f"the site {site.file.id!r} has been deleted")


def archived_at(connection: Connection, site_id: int) -> datetime | None:
    return connection.execute(select(sites.c.archived_at).where(sites.c.id == site_id)).scalar_one_or_none()


def set_archived(connection: Connection, site_id: int, archived: bool) -> bool:
    """Whether that changed it."""
    query = update(sites).where(sites.c.id == site_id, sites.c.archived_at.is_(None) == archived)
    return connection.execute(query.values(archived_at=func.now() if archived else None)).rowcount == 1


def history(connection: Connection, site_id: int) -> list[Version]:
    query = select(*site_versions.c[columns(Version)]).where(site_versions.c.site_id == site_id)
    return rows(connection, query.order_by(site_versions.c.version.desc()))


def series_ids(connection: Connection, site_id: int, names: Collection[str] | None = None) -> dict[str, int]:
    found, wanted = driver(connection).execute(_SERIES, [site_id]).fetchall(), set(names or ())
    return {name: series_id for name, series_id in found if names is None or name in wanted}


def ensure_series(connection: Connection, site: StoredSite, names: Collection[str]) -> dict[str, int]:
    """The ids of these series. Unassigned ones are left out once the site has as many as it may."""
    known = series_ids(connection, site.id, names)
    if len(known) == len(names):
        return known
    lock(connection, Lock.NEW_SERIES, [site.id])
    stored = series_ids(connection, site.id)
    room = max(limits.SERIES_PER_SITE - len(stored), 0)
    new = [name for name in names if name not in stored]
    unassigned = [name for name in new if name not in site.file.series]
    new = [name for name in new if name in site.file.series] + unassigned[:room]
    if new:
        connection.execute(insert(series), [{"site_id": site.id, "name": name} for name in new])
    return series_ids(connection, site.id, names)


def rename_series(connection: Connection, series_id: int, name: str) -> None:
    connection.execute(update(series).where(series.c.id == series_id).values(name=name))


def name_owners(connection: Connection, site_id: int) -> dict[str, str]:
    query = select(entities.c.name, entities.c.domain).where(entities.c.site_id == site_id)
    return dict(connection.execute(query).all())


def save_name_owners(connection: Connection, site_id: int, owners: Mapping[str, str]) -> None:
    upsert = insert(entities)
    upsert = upsert.on_conflict_do_update(index_elements=["site_id", "name"], set_={"domain": upsert.excluded.domain})
    connection.execute(upsert, [{"site_id": site_id, "name": name, "domain": owners[name]} for name in sorted(owners)])
