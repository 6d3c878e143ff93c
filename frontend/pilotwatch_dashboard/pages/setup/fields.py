"""Form fields made from the site file's schema, so that a new key gets its field by itself."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

import dash_mantine_components as dmc
from dash.development.base_component import Component

from pilotwatch.site.fields import Section
from pilotwatch_dashboard.pages.setup.wording import FIELDS, SET_ELSEWHERE
from pilotwatch_dashboard.widgets import controls, words

Path = tuple[str | int, ...]
Kind = Literal["text", "number", "flag", "choice", "names"]


@dataclass(frozen=True)
class Field:
    path: tuple[str, ...]
    label: str
    kind: Kind
    hint: str = ""
    default: Any = None
    options: Mapping[Any, str] = field(default_factory=dict)
    asset_types: Sequence[str] = ()

    @property
    def name(self) -> str:
        return ".".join(self.path)


@cache
def _schema(model: type[Section]) -> dict[str, Any]:
    return model.model_json_schema()


def fields_of(model: type[Section], keys: Collection[str] = ()) -> list[Field]:
    """Keys that hold lists or mappings of their own get no field."""
    schema = _schema(model)
    return [found for found in _fields(schema, schema.get("$defs", {}), ()) if not keys or found.path[0] in keys]


def _plainest(schema: dict[str, Any], definitions: dict[str, Any]) -> dict[str, Any]:
    """Of the forms that a key may take, the first."""
    if "$ref" in schema:
        return _plainest(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    forms = schema.get("anyOf") or schema.get("oneOf")
    return _plainest(forms[0], definitions) if forms else schema


def _fields(section: dict[str, Any], definitions: dict[str, Any], above: tuple[str, ...]) -> Iterator[Field]:
    for key, schema in section["properties"].items():
        path, form = (*above, key), _plainest(schema, definitions)
        kinds: dict[str, Kind] = {"string": "text", "number": "number", "integer": "number", "boolean": "choice"}
        values = [True, False] if form.get("type") == "boolean" else form.get("enum") or [form.get("const")]
        kind = "choice" if values != [None] else kinds.get(form.get("type", ""))
        if isinstance(schema.get("default"), bool):
            kind = "flag"
        elif form.get("items", {}).get("type") in ("string", "number"):
            kind, values = "names", form["items"].get("enum", values)
        elif "properties" in form:
            yield from _fields(form, definitions, path)
        if kind:
            label, hint = FIELDS.get(".".join(path)) or (_spoken(key).capitalize(), schema.get("description", ""))
            label += f" ({schema['unit']})" if schema.get("unit") else ""
            options = {value: _spoken(value) for value in values if value is not None}
            yield Field(path, label, kind, hint, schema.get("default"), options, schema.get("asset_types", ()))


def _spoken(value: Any) -> str:
    return words.stated(value).replace("_", " ")


def value_at(document: Any, path: Path) -> Any:
    for key in path:
        is_there = key in document if isinstance(document, dict) else isinstance(document, list)
        if not is_there or (isinstance(document, list) and not (isinstance(key, int) and key < len(document))):
            return None
        document = document[key]
    return document


def _is_beyond(one: Field, value: Any) -> bool:
    """A price can also be a tariff or a series, which no single field holds."""
    return isinstance(value, dict | list) and one.kind != "names"


def _shown(one: Field, value: Any) -> Any:
    if one.kind == "flag":
        return bool(one.default if value is None else value)
    if one.kind == "names":
        return [item if isinstance(item, str) else str(item).removesuffix(".0") for item in value or []]
    if value is None or _is_beyond(one, value):
        return None if one.kind == "choice" else ""
    return str(value).removesuffix(".0") if one.kind == "number" else str(value)


def control(one: Field, entry: Any) -> Component:
    value = value_at(entry, one.path)
    shown, identifier = _shown(one, value), {"field": one.name}
    props: dict[str, Any] = {"description": one.hint or None}
    made: Component
    if one.kind == "flag":
        made = dmc.Checkbox(id={"flag": one.name}, label=one.label, checked=shown, **props)
        return made
    props |= {"inputWrapperOrder": ["label", "input", "description"], "placeholder": _shown(one, one.default) or None}
    if one.kind == "names" and one.options:
        props["searchable"] = True
        made = dmc.MultiSelect(id=identifier, label=one.label, value=shown, data=controls.options(one.options), **props)
        return made
    if one.kind == "names":
        made = dmc.TagsInput(id=identifier, label=one.label, value=shown, splitChars=[], **props)
        return made
    if one.kind == "choice":
        options = {str(key): text for key, text in one.options.items()}
        return controls.choice(identifier, one.label, options, shown, clearable=True, **props)
    if _is_beyond(one, value):
        props |= {
            "disabled": True,
            "placeholder": f"See {SET_ELSEWHERE.get(one.name, 'YAML') if 'series' not in value else 'YAML'}",
        }
    return controls.text(identifier, one.label, shown, **props)


def _parsed(one: Field, entered: Any) -> Any:
    if one.kind == "flag":
        return bool(entered)
    entered = entered.strip() if isinstance(entered, str) else entered
    if entered in (None, "", []):
        return None
    if one.kind == "choice":
        return next((value for value in one.options if str(value) == entered), entered)
    return controls.number(one.label, entered) if one.kind == "number" else entered


def apply(fields: Sequence[Field], entered: Mapping[str, Any], entry: dict[str, Any]) -> None:
    """Only what the user changed is touched, so every other key stays as it was written."""
    for one in fields:
        if one.name in entered and entered[one.name] != _shown(one, value_at(entry, one.path)):
            _put(entry, one.path, _parsed(one, entered[one.name]))


def _put(section: dict[str, Any], path: tuple[str, ...], value: Any) -> None:
    """None removes the key, and the sections that this leaves empty."""
    key = path[0]
    if len(path) > 1:
        inner = section.get(key) or {}
        _put(inner, path[1:], value)
        value = inner or None
    if value is None:
        section.pop(key, None)
    else:
        section[key] = value
