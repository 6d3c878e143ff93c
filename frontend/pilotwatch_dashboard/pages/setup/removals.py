"""Undoing and deleting. Each button first shows a dry run in a dialog, whose own button then does the same for real."""

from collections.abc import Callable
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html, no_update, set_props
from dash.development.base_component import Component
from typing_extensions import TypedDict

from pilotwatch.errors import InvalidInput, PilotwatchError
from pilotwatch.services import sites
from pilotwatch.services.leaders import acts as log
from pilotwatch.services.leaders import deleting, imports
from pilotwatch.services.readers import snapshots, status
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context, site_file
from pilotwatch_dashboard.widgets import controls, parts, words
from pilotwatch_dashboard.widgets.wiring import acts

_SHOWN, _SERIES_SHOWN = 50, 5
_LABELS = {
    "undo": "Undo",
    "readings": "Delete readings",
    "rename": "Rename",
    "series": "Delete the series",
    "withdraw": "Withdraw",
    "archive": "Archive",
    "restore": "Restore",
    "site": "Delete the site",
}
_FIELDS = ("series", "start", "end", "key", "number")


class Job(TypedDict):
    """A button, and what the fields held when it was pressed."""

    action: str
    on: str
    series: str
    start: str
    end: str
    key: str
    number: str


def layout(site: Site, section: str) -> list[Component]:
    return [
        html.Div(id="removal-message"),
        html.Div(_cards(site), id="removal"),
        html.Div(_dialog(), id="removal-asks"),
        dcc.Location(id="removal-exit", refresh="callback-nav"),
    ]


def _button(action: str, on: object = "") -> Component:
    return controls.button("removal", action, f"{_LABELS[action]}…", str(on))


def _cards(site: Site) -> list[Component]:
    return [_imports(site), _series(site), _snapshots(site), _site(site), _log(site)]


def _import(site: Site, one: imports.Import) -> Component:
    when = partial(words.moment, timezone=site.timezone)
    names = [site.series_name(site.key_for(name) or name) for name in one["series"]]
    lines = [
        f"{when(one['created_at'])} · {one['created_by']}",
        f"{one['stored']:,} new, {one['updated']:,} replaced, {one['unchanged']:,} already there",
    ]
    if names:
        first, last = (
            min(its["first"] for its in one["series"].values()),
            max(its["last"] for its in one["series"].values()),
        )
        more = f" and {len(names) - _SERIES_SHOWN} more" * (len(names) > _SERIES_SHOWN)
        lines.append(f"{', '.join(names[:_SERIES_SHOWN])}{more}: {when(first)} to {when(last)}")
    lines += ["Incomplete: it is still running, or broke off."] * (one["state"] == "incomplete")
    lines += [f"Undone by {one['undone_by']} on {when(one['undone_at'])}."] if one["undone_at"] else []
    title = " · ".join(filter(None, [f"Import {one['id']}", one["filename"]]))
    return controls.row(
        title, [html.Div(line) for line in lines], None if one["undone_at"] else _button("undo", one["id"])
    )


def _imports(site: Site) -> Component:
    found = imports.list_imports(context(), caller(), site.id, limit=_SHOWN + 1)
    listed = controls.rows([_import(site, one) for one in found[:_SHOWN]], "No file has been imported.")
    older = [
        controls.text("removal-number", "Number of an older import"),
        controls.button("removal", "undo", "Undo that…"),
        html.A("List them all", href=f"/api/v1/sites/{site.id}/imports?limit=10000"),
    ]
    intro = "Undoing one removes its readings, and brings back those that it replaced. Later changes stay."
    return controls.card(
        "Imports", intro, listed, html.Div(html.Div(older, className="inline"), hidden=len(found) <= _SHOWN)
    )


def _series(site: Site) -> Component:
    labels = {key: f"{one.name} ({key})" if one.name else key for key, one in site.series.items()}
    labels |= {name: f"{name} (unassigned)" for name in status.site_status(context(), caller(), site.id)["unassigned"]}
    lines = [
        [controls.choice("removal-series", "Series", labels, None, placeholder="Choose"), _button("series")],
        [
            controls.text("removal-start", "From", placeholder="Its first reading"),
            controls.text("removal-end", "To (not included)", placeholder="Past its last reading"),
            _button("readings"),
        ],
        [controls.text("removal-key", "New key"), _button("rename")],
    ]
    intro = "Choose a series. Write a local date or time as 2026-01-31 or 2026-01-31 13:00."
    return controls.card("Series and readings", intro, *(html.Div(line, className="inline") for line in lines))


def _snapshots(site: Site) -> Component:
    items = [
        controls.row(
            one["name"],
            f"{words.period(one)} · frozen on {words.day(one['created_at'])}",
            _button("withdraw", one["key"]),
        )
        for one in snapshots.list_snapshots(context(), caller(), site.id)
        if not one["withdrawn_at"]
    ]
    return controls.card("Snapshots", None, controls.rows(items, "None to withdraw."))


def _site(site: Site) -> Component:
    is_archived = sites.archived_at(context(), caller(), site.id) is not None
    intro = (
        "It is archived." if is_archived else "Archiving takes it off the list and out of alerts, and deletes nothing."
    )
    actions = [_button("restore" if is_archived else "archive"), _button("site") if caller().is_admin else None]
    return controls.card(
        "This site", intro + " Only an administrator can delete it." * (not caller().is_admin), parts.buttons(*actions)
    )


def _log(site: Site) -> Component:
    items = [
        controls.row(one["text"], f"{words.moment(one['done_at'], site.timezone)} · {one['done_by']}")
        for one in log.log(context(), caller(), site.id)
    ]
    return controls.card("Log", None, controls.rows(items, "Nothing has been undone or deleted."))


def _dialog(job: Job | None = None, *said: Component, site_id: str = "", may_go_on: bool = True) -> list[Component]:
    """Its field and its store are states of the callback, so they are there while it is closed too."""
    typed = controls.text("removal-typed", f"Type {site_id} to confirm")
    content = [*said, html.Div(typed, hidden=not (job and job["action"] == "site"))]
    if job is None:
        return [dcc.Store(id="removal-job"), *content]
    go_on = controls.button("removal", "confirm", _LABELS[job["action"]], primary=True) if may_go_on else None
    content.append(parts.buttons(go_on, controls.button("removal", "cancel", "Cancel")))
    title = f"{_LABELS[job['action']]}?" if may_go_on else "Nothing was changed"
    plain: dict[str, Any] = dict.fromkeys(("withCloseButton", "closeOnClickOutside", "closeOnEscape"), False)
    dialog = dmc.Modal(html.Div(content, className="asks"), title=title, opened=True, centered=True, **plain)
    return [dcc.Store(id="removal-job", data=dict(job)), dialog]


def _do(site: Site, job: Job, dry_run: bool) -> log.Outcome:
    action, series, number = job["action"], job["series"], job["on"] or job["number"]
    if action in ("readings", "rename", "series") and not series:
        raise InvalidInput("choose a series")
    if action == "undo" and not (number.isdecimal() and len(number) < 19):
        raise InvalidInput("give the number of an import")
    services: dict[str, Callable[..., log.Outcome]] = {
        "undo": partial(imports.undo_import, import_id=int(number) if action == "undo" else 0),
        "readings": partial(deleting.delete_readings, series=[series], start=job["start"], end=job["end"]),
        "rename": partial(deleting.rename_series, old=series, new=job["key"]),
        "series": partial(deleting.delete_series, name=series),
        "withdraw": partial(deleting.withdraw_snapshot, key=job["on"]),
        "archive": deleting.archive_site,
        "restore": deleting.restore_site,
        "site": deleting.delete_site,
    }
    return services[action](context(), caller(), site.id, dry_run=dry_run)


def _asked(site: Site, job: Job, *problem: Component) -> list[Component]:
    outcome = _do(site, job, dry_run=True)
    said = [html.P(html.Strong(outcome["summary"])), *map(html.P, outcome["remarks"]), *problem]
    return _dialog(job, *said, site_id=site.id)


_STATE = ["removal-job.data", "removal-typed", *(f"removal-{name}" for name in _FIELDS)]


@acts("removal", "removal", "removal-asks", state=_STATE, site="edit")
def act(site: Site, action: str, on: str, job: Job | None, typed: str | None, *fields: str | None) -> tuple[Any, ...]:
    if action in _LABELS:
        entered: Any = {name: (text or "").strip() for name, text in zip(_FIELDS, fields, strict=True)}
        job = entered | {"action": action, "on": on, "series": fields[0] or ""}
    if action == "cancel" or job is None:
        return no_update, _dialog(), None
    try:
        if action != "confirm":
            return no_update, _asked(site, job), None
        if job["action"] == "site" and (typed or "").strip() != site.id:
            return no_update, _asked(site, job, parts.problem(f"that is not {site.id}")), None
        done = _do(site, job, dry_run=False)
    except PilotwatchError as error:
        return no_update, _dialog(job, parts.problem(error), may_go_on=False), None
    if job["action"] == "site":
        set_props("removal-exit", {"href": "/"})
        return [], _dialog(), None
    return _cards(site_file(site.id, "edit")), _dialog(), parts.notice(f"Done: {done['summary']}")
