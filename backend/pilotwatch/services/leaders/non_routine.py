"""A leader's word on a non-routine event. Each change is a new version of the site file."""

from collections.abc import Mapping
from typing import Any, Literal

from pilotwatch.errors import Conflict, InvalidInput
from pilotwatch.services import sites
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context

Listed = Literal["exclude", "adjustments"]


def declare(context: Context, caller: Caller, site: str, listed: Listed, entry: Mapping[str, Any]) -> None:
    """`entry` has the keys of the site file; those that are None are left out."""
    stored = sites.get_site(context, caller, site, "edit")
    document, given = stored.file.document(), {key: value for key, value in entry.items() if value is not None}
    if not document.get("baseline"):
        raise InvalidInput("set the baseline period first")
    entries = document["baseline"].setdefault(listed, [])
    if given in entries:  # a second click would add the amount twice
        raise InvalidInput("this is declared already")
    entries.append(given)
    sites.save_site(context, caller, site, document, replaces_version=stored.version)


def withdraw(context: Context, caller: Caller, site: str, listed: Listed, place: int, version: int) -> None:
    """`place` is the entry's in that `version` of the site file."""
    stored = sites.get_site(context, caller, site, "edit")
    document = stored.file.document()
    entries = (document.get("baseline") or {}).get(listed, [])
    if stored.version != version or not 0 <= place < len(entries):
        raise Conflict("the site file has changed; wait for the list to follow, and try again")
    del entries[place]
    sites.save_site(context, caller, site, document, replaces_version=version)
