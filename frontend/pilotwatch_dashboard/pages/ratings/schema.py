"""A method's JSON schema as a tree of fields, and an input's path as the form words it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Kind = Literal["number", "text", "flag", "choice", "group", "table", "values"]

_KINDS: dict[str, Kind] = {"number": "number", "integer": "number", "string": "text", "boolean": "flag"}


@dataclass(frozen=True)
class Field:
    kind: Kind
    title: str
    hint: str | None = None
    unit: str = ""
    optional: bool = False  # it may be left out altogether, and has no default
    default: Any = None
    choices: tuple[str, ...] = ()
    parts: Mapping[str, "Field"] = field(default_factory=dict)  # of a group, or of each row of a table
    labels: tuple[str, ...] = ()  # of the rows or values, where their number is fixed
    fewest: int = 0
    most: int = 0

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def columns(self) -> dict[str, "Field"]:
        """A table's, by their paths within a row. Labelled values have a column each."""
        found: dict[str, Field] = {}
        for name, part in self.parts.items():
            if part.kind == "values":
                found |= {f"{name}.{n}": Field("number", f"{part.title} {text}") for n, text in enumerate(part.labels)}
            else:
                found[name] = part
        return found


def read(schema: Mapping[str, Any]) -> Field:
    def resolved(node: Mapping[str, Any]) -> dict[str, Any]:
        node = {**node.get("anyOf", [{}])[0], **node}
        return {**schema["$defs"][node["$ref"].rpartition("/")[2]], **node} if "$ref" in node else dict(node)

    def build(given: Mapping[str, Any]) -> Field:
        node = resolved(given)
        row = resolved(node.get("items", {}))
        kind: Kind
        if node["type"] == "array":
            kind = "table" if row["type"] == "object" else "values"
        else:
            kind = "choice" if "enum" in node else _KINDS.get(node["type"], "group")
        return Field(
            kind,
            node["title"],
            hint=given.get("description"),
            unit=node.get("unit", ""),
            optional="anyOf" in given,
            default=node.get("default"),
            choices=tuple(node.get("enum", ())),
            parts={name: build(part) for name, part in (row or node).get("properties", {}).items()},
            labels=tuple(node.get("labels", ())),
            fewest=node.get("minItems", 0),
            most=node.get("maxItems", 0),
        )

    return build(schema)


def below(path: str, name: object) -> str:
    return f"{path}.{name}" if path else str(name)


def tables(parent: Field, path: str = "") -> dict[str, Field]:
    """Every table, by its path."""
    if parent.kind == "table":
        return {path: parent}
    return {key: one for name, part in parent.parts.items() for key, one in tables(part, below(path, name)).items()}


def in_words(root: Field, message: str) -> str:
    """`points.2.cop: why` as `Declared points › row 3 › COP: why`."""
    path, colon, reason = message.partition(": ")
    found, words = root, []
    for step in path.split("."):
        if step in found.parts:
            found = found.parts[step]
            words.append(found.title)
        elif re.fullmatch(r"[0-9]{1,6}", step) and found.kind in ("table", "values"):
            counted = f"{'row' if found.kind == 'table' else 'value'} {int(step) + 1}"
            words.append(found.labels[int(step)] if int(step) < len(found.labels) else counted)
        else:
            return message
    return " › ".join(words) + colon + reason
