"""Making a new site from a data package."""

from typing import BinaryIO

from typing_extensions import TypedDict

from pilotwatch import limits
from pilotwatch.errors import Conflict, InvalidInput
from pilotwatch.formats.package.contents import SITE_FILE
from pilotwatch.formats.package.reading import Package
from pilotwatch.services.access import Caller, require_admin
from pilotwatch.services.context import Context
from pilotwatch.services.sites import checked_site
from pilotwatch.services.worker.refresh import ENGINE
from pilotwatch.site.model import Site
from pilotwatch.store import sites, stale, writing


class Unpacked(TypedDict):
    site: str
    name: str
    readings: int
    warnings: list[str]


def unpack(context: Context, caller: Caller, file: BinaryIO, *, site: str | None = None) -> Unpacked:
    """Under the package's own id, unless `site` gives another. It all commits, or none of it."""
    require_admin(caller)
    package, counts, by = Package(file), writing.Counts(), str(caller.name)
    new, warnings = _arrived(package, site)
    with context.database.transaction() as connection:
        stored = sites.add_version(connection, new, by)
        if stored.version != 1:
            raise Conflict(f"there is a site {new.id!r} already, and an import never replaces one; give another id")
        sites.ensure_series(connection, stored, new.series.keys())
        for batch in package.readings():
            names = dict.fromkeys(part.series for part in batch)
            ids = sites.ensure_series(connection, stored, names)
            if len(ids) < len(names):
                raise InvalidInput(f"the package has more than {limits.SERIES_PER_SITE} series, the limit of a site")
            parts = [writing.Part(ids[part.series], part, None) for part in batch]
            writing.write(connection, stored.id, parts, by, counts)
        stale.record(connection, stored.id)
    return {"site": new.id, "name": new.title, "readings": counts.stored, "warnings": warnings}


def _arrived(package: Package, site: str | None) -> tuple[Site, list[str]]:
    """What its last installation had switched on is for this one's people to choose."""
    document, warnings = package.site_document(), []
    try:
        given = checked_site(document)
    except InvalidInput as error:
        raise InvalidInput(f"the package's {SITE_FILE} can't be used: {error}") from None
    if given.public:
        document["public"] = False
        warnings.append("The site was public. Here it is private, until a leader makes it public.")
    if given.weather.fetch:
        document["weather"]["fetch"] = False
        warnings.append("The site has the package's weather, and fetches no more until a leader switches that on.")
    if package.maker.engine != ENGINE:
        warnings.append(
            f"The package is from another release of Pilotwatch ({package.maker.release[:40]}), "
            "so figures may differ from those in its kpis.csv."
        )
    return checked_site(document | {"id": site or given.id}), warnings
