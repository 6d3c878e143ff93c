"""Who changed what in the site file."""

from collections.abc import Iterator
from typing import Any

from dash import html
from dash.development.base_component import Component

from pilotwatch.errors import NotFound
from pilotwatch.services import sites
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, words

_VERSIONS_SHOWN, _CHANGES_SHOWN = 100, 30


def changes(before: Any, after: Any, path: str = "") -> Iterator[str]:
    if "." not in path and {type(before), type(after)} == {dict, type(None)}:
        before, after = before or {}, after or {}  # a whole new section is told entry by entry
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from changes(before.get(key), after.get(key), f"{path}.{key}" if path else key)
    elif before is None and after is not None:
        yield f"{path} added: {words.stated(after)}"
    elif after is None and before is not None:
        yield f"{path} removed; it was {words.stated(before)}"
    elif before != after:
        yield f"{path}: {words.stated(before)} → {words.stated(after)}"


def card(site: Site, message: Component) -> Component:
    versions, items = sites.site_history(context(), caller(), site.id), []
    for version, earlier in zip(versions[:_VERSIONS_SHOWN], [*versions[1:], None], strict=False):
        lines = list(changes(earlier["document"], version["document"])) if earlier else ["Site created"]
        more = [f"and {len(lines) - _CHANGES_SHOWN} more"] if len(lines) > _CHANGES_SHOWN else []
        number = version["version"]
        restore = controls.button("form", "restore", "Restore", str(number), asks=f"Go back to version {number}?")
        title = f"Version {number} · {words.moment(version['changed_at'], site.timezone)} · {version['changed_by']}"
        detail = [html.P(line) for line in lines[:_CHANGES_SHOWN] + more]
        items.append(controls.row(title, detail, None if version is versions[0] else restore))
    intro = "Every version is kept. Restoring one saves it as a new version."
    return controls.card("History", intro, message, controls.rows(items, ""))


def document_of(site: Site, number: str) -> Any:
    for version in sites.site_history(context(), caller(), site.id):
        if str(version["version"]) == number:
            return version["document"]
    raise NotFound(f"there is no version {number[:20]}")


def who_was_first(site: Site) -> str:
    newest = sites.site_history(context(), caller(), site.id)[0]
    who = f"{newest['changed_by']} changed this site on {words.moment(newest['changed_at'], site.timezone)}"
    return f"nothing was saved: {who}, after you opened this page; load it again and repeat your change"
