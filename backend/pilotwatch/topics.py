"""Which MQTT topics belong to which site."""

import re
from typing import NamedTuple

from pilotwatch.errors import PilotwatchError

_LEVEL = r"(?:\+|[^/+#\x00-\x1f]*)"
_FILTER = re.compile(rf"(?!\$share/)(?:{_LEVEL}/)*(?:{_LEVEL}|#)")


class Route(NamedTuple):
    site: str
    filter: str


def parse_routes(text: str) -> list[Route]:
    routes = []
    for entry in filter(None, map(str.strip, re.split(r"[,\n]", text))):
        site, _, topics = map(str.strip, entry.partition("="))
        if not re.fullmatch(r"[\w.-]+", site) or not topics or not _FILTER.fullmatch(topics):
            raise PilotwatchError(
                "PILOTWATCH_MQTT_TOPICS takes SITE=FILTER, separated by commas, such as school=tele/+/SENSOR,"
                f"office=shellies/#. + and # stand for whole levels, and # comes last; {entry[:80]!r} doesn't fit"
            )
        routes.append(Route(site, topics))
    return list(dict.fromkeys(routes))
