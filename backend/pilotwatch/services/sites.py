"""Reading and saving site files."""

from datetime import datetime
from typing import Any

from pilotwatch.errors import Conflict, InvalidInput
from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.services.access import Action, Caller, require_admin, site_for
from pilotwatch.services.context import Context
from pilotwatch.site.loading import parse_site
from pilotwatch.site.model import Site
from pilotwatch.store import sites, stale
from pilotwatch.store.sites import StoredSite as StoredSite
from pilotwatch.store.sites import Version as Version


def list_sites(context: Context, caller: Caller, *, archived: bool | None = False) -> list[StoredSite]:
    """Those in use, those in the archive or, with None, both."""
    with context.database.transaction() as connection:
        return [site for site in sites.every(connection, archived=archived) if caller.may("view", site.file)]


def get_site(context: Context, caller: Caller, site: str, action: Action = "view") -> StoredSite:
    with context.database.transaction() as connection:
        return site_for(connection, caller, site, action)


def archived_at(context: Context, caller: Caller, site: str) -> datetime | None:
    with context.database.transaction() as connection:
        return sites.archived_at(connection, site_for(connection, caller, site, "view").id)


def site_history(context: Context, caller: Caller, site: str) -> list[Version]:
    with context.database.transaction() as connection:
        return sites.history(connection, site_for(connection, caller, site, "edit").id)


def check_may_save(context: Context, caller: Caller, site: str) -> None:
    """A leader may change a site; only an administrator may create one."""
    if not caller.is_admin:
        get_site(context, caller, site, "edit")


def checked_site(document: Any) -> Site:
    site = parse_site(document)
    known = catalogue_of(site)
    try:
        select(site.targets, known)
    except InvalidInput as error:
        raise InvalidInput(f"targets: {error}") from None
    return site


def save_site(
    context: Context, caller: Caller, site: str, document: Any, *, replaces_version: int | None = None
) -> StoredSite:
    """Saving the same file again makes no new version."""
    check_may_save(context, caller, site)
    if isinstance(document, dict) and "id" not in document:
        document = {"id": site, **document}
    file = checked_site(document)
    if file.id != site:
        raise InvalidInput(f"id: the site file says {file.id!r} and the address says {site[:64]!r}")

    with context.database.transaction() as connection:
        current = sites.by_key(connection, site)
        if current is None:
            require_admin(caller)
        elif current.file.document() == file.document():
            return current
        saved = sites.add_version(connection, file, str(caller.name))
        if replaces_version is not None and saved.version != replaces_version + 1:
            raise Conflict(
                f"the site file is no longer at version {replaces_version}; load it again and repeat the change"
            )
        sites.ensure_series(connection, saved, file.series.keys())
        stale.record(connection, saved.id)
        return saved
