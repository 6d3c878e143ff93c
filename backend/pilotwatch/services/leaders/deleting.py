"""Deleting readings, deleting or renaming a series, withdrawing a snapshot, and archiving or deleting a site."""

import logging
from collections.abc import Collection, Sequence
from typing import Any

from pilotwatch import limits, times
from pilotwatch.errors import Conflict, InvalidInput, NotFound
from pilotwatch.services.access import Caller, require_admin
from pilotwatch.services.context import Context
from pilotwatch.services.leaders.acts import Act, Outcome, acting, counted
from pilotwatch.services.readers.readings import choose_series
from pilotwatch.services.readers.snapshots import standing
from pilotwatch.services.sites import get_site
from pilotwatch.site import references
from pilotwatch.site.fields import check_name, suggestion
from pilotwatch.site.loading import parse_site
from pilotwatch.store import alerts, reading, removing, results, sites, snapshots, stale
from pilotwatch.store.database import Lock

logger = logging.getLogger(__name__)

_EVER = 0, times.to_instant(limits.LATEST_TIME)


class Deleted(Outcome):
    removed: int  # readings


def snapshots_stay(act: Act) -> list[str]:
    count = sum(not row["withdrawn_at"] for row in snapshots.of_site(act.connection, act.site.id))
    return [f"Frozen figures stay as they are, in {counted(count, 'snapshot')}; withdraw any that must go."] * bool(
        count
    )


def drop_unused_steps(act: Act) -> None:
    """A series that was taken out of the site file still has its grid, which the worker no longer updates."""
    version = results.derivation(act.connection, act.site.id).site_version
    if version and not act.dry_run:
        removing.steps(
            act.connection, act.site.id, but=sites.at_version(act.connection, act.site.id, version).file.series
        )


def _with_aliases(act: Act, names: Collection[str], ids: dict[str, int]) -> dict[str, int]:
    """Readings may still wait under a name that has become an alias."""
    return {name: its for name, its in ids.items() if name in names or act.site.file.key_for(name) in names}


def _count(act: Act, ids: Collection[int], window: tuple[int, int] = _EVER) -> tuple[int, list[stale.Change]]:
    """Nothing is written to these series from here on."""
    act.lock(Lock.SERIES, ids)
    found = removing.found_in(act.connection, ids, *window)
    return sum(one.readings for one in found), [one.extent for one in found]


def _span(act: Act, extents: Sequence[stale.Change]) -> str:
    if not extents:
        return ""
    edges = min(one.first for one in extents), max(one.last for one in extents)
    first, last = (f"{times.to_datetime(edge, act.site.file.timezone):%Y-%m-%d %H:%M}" for edge in edges)
    return f", from {first} to {last}"


def delete_readings(
    context: Context,
    caller: Caller,
    site: str,
    *,
    series: Sequence[str],
    start: str | None = None,
    end: str | None = None,
    dry_run: bool = False,
) -> Deleted:
    with acting(context, caller, site, dry_run) as act:
        file, stored = act.site.file, sites.series_ids(act.connection, act.site.id)
        if not any(name in stored or name.strip(",") for name in series):
            raise InvalidInput("name the series whose readings are to be deleted")
        names = choose_series(file, stored, series)
        for name in names:
            if name in file.series and file.series[name].formula and not reading.extents(act.connection, [names[name]]):
                raise InvalidInput(f"{name!r} is computed; delete the readings of {', '.join(file.inputs_of(name))}")
        window = file.instant(start) if start else _EVER[0], file.instant(end) if end else _EVER[1]
        if window[0] >= window[1]:
            raise InvalidInput("`to` must be after `from`, and is itself not included")
        ids = _with_aliases(act, names, stored).values()
        count, extents = _count(act, ids, window)
        if not dry_run:
            removing.readings_in(act.connection, ids, *window)
            drop_unused_steps(act)
            removing.record(act.connection, act.site.id, extents)
        summary = f"Delete {counted(count, 'reading')} of {', '.join(names)}{_span(act, extents)}."
        remarks = ["This can't be undone. Their earlier values go too.", *snapshots_stay(act)] if count else []
        return {**act.outcome("delete_readings" if count else None, summary, remarks), "removed": count}


def _stored_series(act: Act, name: str) -> dict[str, int]:
    """All of the site's, if this is one of them. None can be added from here on."""
    act.lock(Lock.NEW_SERIES, [act.site.id])
    ids, key = sites.series_ids(act.connection, act.site.id), act.site.file.key_for(name)
    if key not in (None, name):
        raise InvalidInput(f"{name!r} is an alias of the series {key!r}; change it in the site file")
    if name not in ids:
        raise NotFound(f"this site has no series {name[:60]!r}; {suggestion(name[:60], ids)}")
    return ids


def _save(act: Act, document: dict[str, Any]) -> None:
    try:
        file = parse_site(document)
    except InvalidInput as error:
        raise Conflict(f"the site file would no longer be valid:\n{error}") from None
    if not act.dry_run:
        sites.add_version(act.connection, file, act.by)


def delete_series(context: Context, caller: Caller, site: str, name: str, *, dry_run: bool = False) -> Deleted:
    """One of the site file, or one that is only stored."""
    with acting(context, caller, site, dry_run) as act:
        ids, file = _with_aliases(act, [name], _stored_series(act, name)), act.site.file
        remarks = ["This can't be undone."]
        if name in file.series:
            if uses := references.uses_of(file, name):
                raise Conflict(f"the site file needs {name!r} in {', '.join(uses)}; change that first")
            document = file.document()
            del document["series"][name]
            _save(act, document)
            remarks.append("It is taken out of the site file.")
        count, extents = _count(act, ids.values())
        if not dry_run:
            removing.whole_series(act.connection, act.site.id, ids)
            removing.all_derived(act.connection, act.site.id)
        remarks.append("If a gateway still sends it, its new readings are stored as unassigned; stop it there first.")
        summary = f"Delete the series {name} and its {counted(count, 'reading')}{_span(act, extents)}."
        return {**act.outcome("delete_series", summary, remarks + snapshots_stay(act)), "removed": count}


def rename_series(
    context: Context, caller: Caller, site: str, old: str, *, new: str, keep_alias: bool = True, dry_run: bool = False
) -> Outcome:
    with acting(context, caller, site, dry_run) as act:
        ids, file = _stored_series(act, old), act.site.file
        if check_name(new) == old:
            raise InvalidInput(f"the series is called {old!r} already")
        if (owner := file.key_for(new)) not in (None, old):
            raise Conflict(f"{new!r} names the series {owner!r}; to join the two, make {old!r} an alias of that one")
        taken = {new: ids[new]} if new in ids else {}
        act.lock(Lock.SERIES, [ids[old], *taken.values()])
        if reading.extents(act.connection, taken.values()):
            raise Conflict(f"readings are stored as {new!r}; delete that series first, or make it an alias of {old!r}")
        declared = file.series.get(old)
        keep_alias = keep_alias and declared is not None and not declared.formula
        if declared:
            _save(act, references.renamed(file, old, new, keep_alias=keep_alias))
        if not dry_run:
            removing.whole_series(act.connection, act.site.id, taken)
            sites.rename_series(act.connection, ids[old], new)
            removing.all_derived(act.connection, act.site.id)
        remarks = [f"The site file follows in {', '.join(uses)}."] if (uses := references.uses_of(file, old)) else []
        if keep_alias:
            remarks.append(f"{old} stays as an alias, so a gateway or a file may keep using it.")
        elif not (declared and declared.formula):
            remarks.append(f"If a gateway still sends {old}, its new readings are stored as unassigned.")
        return act.outcome("rename_series", f"Rename the series {old} to {new}.", remarks)


def withdraw_snapshot(context: Context, caller: Caller, site: str, key: str, *, dry_run: bool = False) -> Outcome:
    with acting(context, caller, site, dry_run) as act:
        name = standing(act.connection, act.site, key)["name"]
        snapshots.withdraw(act.connection, act.site.id, key)
        remark = "Its figures are erased, which can't be undone. Its link then says that it was withdrawn."
        return act.outcome("withdraw_snapshot", f"Withdraw the snapshot “{name}” ({key}).", [remark])


def archive_site(context: Context, caller: Caller, site: str, *, dry_run: bool = False) -> Outcome:
    """Archiving it again changes nothing."""
    with acting(context, caller, site, dry_run) as act:
        is_new = sites.set_archived(act.connection, act.site.id, True)
        alerts.hush(act.connection, act.site.id)
        remarks = [
            "It leaves the list of sites, the tables across sites, and the alerts.",
            "Nothing is deleted. Its pages, links and tokens keep working, and it can be restored.",
        ]
        return act.outcome("archive_site" if is_new else None, f"Archive {act.site.file.title}.", remarks)


def restore_site(context: Context, caller: Caller, site: str, *, dry_run: bool = False) -> Outcome:
    with acting(context, caller, site, dry_run) as act:
        was_archived = sites.set_archived(act.connection, act.site.id, False)
        summary, remark = f"Restore {act.site.file.title} from the archive.", "It is listed and watched again."
        return act.outcome("restore_site" if was_archived else None, summary, [remark])


def delete_site(context: Context, caller: Caller, site: str, *, dry_run: bool = False) -> Deleted:
    """No table may keep anything of it, so this act goes to the server's log."""
    get_site(context, caller, site, "edit")
    require_admin(caller)
    with acting(context, caller, site, dry_run) as act:
        act.lock(Lock.NEW_SERIES, [act.site.id])
        ids = sites.series_ids(act.connection, act.site.id)
        count, frozen = _count(act, ids.values())[0], len(snapshots.of_site(act.connection, act.site.id))
        if not dry_run:
            removing.whole_site(act.connection, act.site.id, ids)
    held = f"{counted(len(ids), 'series')}, {counted(count, 'reading')} and {counted(frozen, 'snapshot')}"
    if not dry_run:
        logger.warning("%s deleted the site %s, with %s", act.by, site, held)
    remarks = [
        "This can't be undone. Its site file, results, imports, log, tokens, roles and invitations go too.",
        "People keep their accounts, and earlier backups keep the site.",
    ]
    return {**act.outcome(None, f"Delete {act.site.file.title}, with {held}.", remarks), "removed": count}
