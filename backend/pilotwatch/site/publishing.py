"""The site file as it may leave the installation."""

import re

from pilotwatch.site.loading import parse_site
from pilotwatch.site.model import Site

_ABOUT_PLACE = re.compile(r"latitude|longitude|coordinate|location|address|\b(gps|lat|lon)\b", re.IGNORECASE)


def unplaced(site: Site) -> Site:
    """Without its location, and without the description and the declared figures, where that may be written again."""
    document = {key: part for key, part in site.document().items() if key not in ("location", "description")}
    if site.weather.fetch:
        document["weather"]["fetch"] = False
    for owner in (document, *document.get("assets", {}).values()):
        if declared := owner.get("parameters", {}).get("declared"):
            owner["parameters"]["declared"] = {key: declared[key] for key in declared if not _ABOUT_PLACE.search(key)}
    return parse_site(document)
