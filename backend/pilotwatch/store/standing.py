"""What a post is read against, as it stands now: for many sites in one query."""

import json
from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import Connection

from pilotwatch.store.database import array, driver

# The row lock keeps a site from being deleted, and lets its file be saved.
_STANDING = """
SELECT id, key, version,
    (SELECT coalesce(json_object_agg(name, id), '{}') FROM series WHERE site_id = sites.id),
    (SELECT coalesce(json_object_agg(name, domain), '{}') FROM entities WHERE site_id = sites.id),
    array(
        SELECT secret_hash FROM tokens WHERE site_id = sites.id AND revoked_at IS NULL
            AND secret_hash = ANY(array(SELECT json_array_elements_text(%s)))
    )
FROM sites WHERE id = ANY(%s::int[]) FOR KEY SHARE
"""


class Standing(NamedTuple):
    key: str
    version: int
    series: dict[str, int]
    owners: dict[str, str]  # of Home Assistant's short names
    live_tokens: list[str]  # among the hashes asked about


def of_sites(connection: Connection, site_ids: Iterable[int], token_hashes: Iterable[str]) -> dict[int, Standing]:
    found = driver(connection).execute(_STANDING, [json.dumps(list(token_hashes)), array(site_ids)])
    return {site_id: Standing(*rest) for site_id, *rest in found.fetchall()}
