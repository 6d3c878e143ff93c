"""Changing the site file: by forms, as YAML, or by going back to an earlier version."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, State, ctx, dcc, html, no_update
from dash.development.base_component import Component

from pilotwatch.errors import Conflict, NotFound
from pilotwatch.services import sites
from pilotwatch.site.loading import read_yaml, to_yaml
from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages.setup import fields, history
from pilotwatch_dashboard.pages.setup.editors import EDITORS, Document, Editor
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, parts, words
from pilotwatch_dashboard.widgets.wiring import acts

_NEW_KEY = "(key)"


def layout(site: Site, section: str) -> list[Component]:
    return [html.Div(_view(site.id, section), id="form")]


def _view(site_id: str, section: str, name: str | None = None, said: str | None = None) -> list[Component]:
    """`name` is the entry that is open, or "" for a new one."""
    stored = sites.get_site(context(), caller(), site_id, "edit")
    site, document = stored.file, stored.file.document()
    message = html.Div(parts.notices(said), id="form-message")
    if section == "history":
        card = history.card(site, message)
    elif section == "yaml":
        card = _yaml_card(document, message)
    elif EDITORS[section].noun and name is None:
        card = _list_card(EDITORS[section], site, message)
    else:
        card = _form_card(EDITORS[section], site, name, message)
    return [card, dcc.Store(id="form-state", data={"section": section, "name": name, "version": stored.version})]


def _actions(message: Component, *others: Component) -> Component:
    save = controls.button("form", "save", "Save", primary=True)
    return html.Div([message, parts.buttons(save, *others)], className="actions")


def _yaml_card(document: Document, message: Component) -> Component:
    text = to_yaml(document)
    editor = dmc.Textarea(id={"field": "yaml"}, label="Site file", value=text, autosize=True, className="yaml")
    intro = "The whole site file, with the keys that no form shows. Comments are not kept."
    return controls.card("YAML", intro, editor, _actions(message))


def _title(editor: Editor, site: Site, key: str, entry: Document) -> str:
    """With its key, which gateways and formulas use."""
    if editor.key_label == "Key" and entry.get("name"):
        return f"{entry['name']} ({key})"
    return editor.key_options(site).get(key, key) if editor.key_options else key


def _brief(editor: Editor, site: Site, entry: Document) -> str:
    """In the words of its form, for the keys that have a field."""
    known, said = {one.name: one for one in editor.fields(site, entry)}, []
    for key, value in entry.items():
        label, options = (known[key].label, known[key].options) if key in known else (key, {})
        if key != "name" or editor.key_label != "Key":
            said.append(f"{label}: {options.get(words.stated(value), words.stated(value))}")
    return " · ".join(said)


def _list_card(editor: Editor, site: Site, message: Component) -> Component:
    document, items = editor.opened(site), []
    for name, path in editor.entries(document).items():
        entry = fields.value_at(document, path)
        title, edit = _title(editor, site, name, entry), controls.button("form", "open", "Edit", name)
        remove = controls.button(
            "form", "remove", "Remove", name, asks=f"Remove {title}? The history can bring it back."
        )
        items.append(controls.row(title, _brief(editor, site, entry), edit, remove))
    add = controls.button("form", "open", f"Add {editor.noun}", primary=True)
    return controls.card(editor.title, editor.intro, message, controls.rows(items, "None yet."), add)


def _path(editor: Editor, document: Document, name: str) -> fields.Path:
    if path := editor.entries(document).get(name):
        return path
    raise NotFound(f"{name[:60]!r} is no longer there; load the page again")


def _entry(editor: Editor, document: Document, name: str | None) -> Document:
    """The part of the document that a form changes in place."""
    if editor.noun:
        return fields.value_at(document, _path(editor, document, name)) if name else {}
    return document.setdefault(editor.path[0], {}) if editor.path else document


def _form_card(editor: Editor, site: Site, name: str | None, message: Component) -> Component:
    entry = _entry(editor, editor.opened(site), name)
    made = {one.name: fields.control(one, entry) for one in editor.fields(site, entry)}
    shown = [made.pop(key) for key in editor.main or list(made)]
    if entry.get("role") == "mode":
        shown += [made.pop(key) for key in list(made) if key.startswith("modes.")]
    more = html.Details([html.Summary("More settings"), controls.grid(list(made.values()))]) if made else None
    if name == "" and editor.key_label and editor.key_options:
        shown.insert(0, controls.choice({"field": _NEW_KEY}, editor.key_label, editor.key_options(site), None))
    elif name == "" and editor.key_label:
        first = "electricity" if editor.noun == "carrier" and "electricity" not in site.carriers else None
        shown.insert(0, controls.text({"field": _NEW_KEY}, editor.key_label, first))
    title = editor.title if name is None else _title(editor, site, name, entry) or f"New {editor.noun}"
    back = [controls.button("form", "close", "Cancel")] if editor.noun else []
    return controls.card(title, editor.intro, controls.grid(shown), more, _actions(message, *back))


def _changed(site: Site, state: dict[str, Any], action: str, on: str) -> Any:
    entered = {one["id"]["field"]: one.get("value") for one in ctx.states_list[0]}
    entered |= {one["id"]["flag"]: one.get("value") for one in ctx.states_list[1]}
    if state["section"] == "history":
        return history.document_of(site, on)
    if state["section"] == "yaml":
        return read_yaml(entered.get("yaml") or "")
    editor = EDITORS[state["section"]]
    document = editor.opened(site)
    if action == "remove":
        *above, last = _path(editor, document, on)
        del fields.value_at(document, tuple(above))[last]
        return editor.closed(document)
    entry = _entry(editor, document, state["name"])
    fields.apply(editor.fields(site, entry), entered, entry)
    if state["name"] == "":
        editor.add(document, (entered.get(_NEW_KEY) or "").strip(), entry)
    elif editor.path and not editor.noun and not entry:
        del document[editor.path[0]]
    return editor.closed(document)


_ENTERED = [State({"field": ALL}, "value"), State({"flag": ALL}, "checked")]


@acts("form", "form", state=[*_ENTERED, "form-state.data", "site.data"])
def act(action: str, on: str, _fields: object, _flags: object, state: dict[str, Any], site_id: str) -> tuple[Any, Any]:
    stored = sites.get_site(context(), caller(), site_id, "edit")
    if action == "close":
        return _view(site_id, state["section"]), no_update
    if stored.version != state["version"]:
        raise Conflict(history.who_was_first(stored.file))
    if action == "open":
        return _view(site_id, state["section"], on), no_update
    document = _changed(stored.file, state, action, on)
    saved = sites.save_site(context(), caller(), site_id, document, replaces_version=state["version"])
    said = "Nothing has changed." if saved.version == stored.version else f"Saved as version {saved.version}."
    return _view(site_id, state["section"], said=said), no_update
