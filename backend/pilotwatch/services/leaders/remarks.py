"""A leader's logbook, and ranges that are taken out of a series. Each change is a new version of the site file."""

from collections.abc import Callable, Sequence
from typing import Any

from pilotwatch.errors import Conflict, InvalidInput
from pilotwatch.services import sites
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context


def _change(context: Context, caller: Caller, site: str, change: Callable[[dict[str, Any]], None]) -> None:
    stored = sites.get_site(context, caller, site, "edit")
    change(document := stored.file.document())
    sites.save_site(context, caller, site, document, replaces_version=stored.version)


def _add(entries: list[dict[str, Any]], entry: dict[str, Any]) -> None:
    if entry not in entries:  # a second click
        entries.append(entry)


def note(context: Context, caller: Caller, site: str, *, start: str, end: str | None, text: str) -> None:
    if not text.strip():
        raise InvalidInput("say what happened")
    entry = {"from": start, **({"to": end} if end else {}), "text": text.strip()}
    _change(context, caller, site, lambda document: _add(document.setdefault("logbook", []), entry))


def strike_out(context: Context, caller: Caller, site: str, entry: dict[str, Any]) -> None:
    def remove(document: dict[str, Any]) -> None:
        if entry not in document.get("logbook", []):
            raise Conflict("this entry is no longer in the logbook")
        document["logbook"].remove(entry)

    _change(context, caller, site, remove)


def exclude(
    context: Context, caller: Caller, site: str, *, series: Sequence[str], start: str, end: str, reason: str
) -> None:
    """The readings stay, and count as a gap."""
    if not (series and reason.strip()):
        raise InvalidInput("choose the series, and give the reason")

    def add(document: dict[str, Any]) -> None:
        for key in series:
            if key not in document.get("series", {}):
                raise InvalidInput(f"{key[:60]!r} is not in the site file, so no figure rests on it")
            entry = {"from": start, "to": end, "reason": reason.strip()}
            _add(document["series"][key].setdefault("exclude", []), entry)

    _change(context, caller, site, add)
