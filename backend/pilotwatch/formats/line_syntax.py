"""One line of InfluxDB's line protocol, with its escapes and quoted strings."""

import math
import re
from dataclasses import dataclass

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.unit_text import as_unit

_TRUE, _FALSE = ("t", "T", "true", "True", "TRUE"), ("f", "F", "false", "False", "FALSE")

_KEY = r"(?:[^\\ ,=\n]|\\[^\n])++"
_TAG_VALUE = r"(?:[^\\ ,\n]|\\[^\n])++"
_HEAD = re.compile(r"[ \t]*+((?:[^\\ \n]|\\[^\n])++) ++")
_MEASUREMENT = re.compile(_TAG_VALUE)
_TAG = re.compile(rf",({_KEY})=({_TAG_VALUE})")
_FIELD = re.compile(rf'({_KEY})=("(?:[^"\\]|\\.)*+"|[^ ,\r\n"]++)(,?)', re.DOTALL)
_TAIL = re.compile(r"(?: ++([^ \t\r\n]++))?[ \t\r]*+(?:\n|\Z)")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|-?[0-9]+i|[0-9]+u")
_SHAPE = "a line is measurement[,tag=value] field=value[,field=value] [timestamp]"


@dataclass(frozen=True)
class Line:
    head: str  # the measurement and its tags, as written
    fields: list[tuple[str, str]]  # keys, and values as written
    timestamp: str | None
    end: int  # where the next line starts

    def text(self, key: str) -> str | None:
        """A string field's text."""
        found = (value[1:-1] for name, value in self.fields if name == key and value.startswith('"'))
        return _unescape(next(found, ""), '"') or None


@dataclass(frozen=True)
class Origin:
    """What a line's measurement and tags say about its series."""

    stem: str
    unit: str | None = None  # of the field `value`

    def series(self, field: str) -> tuple[str, str | None]:
        return (self.stem, self.unit) if field == "value" else (f"{self.stem}.{field}", None)


@dataclass(frozen=True)
class Entity:
    """The measurement and tags of a line from Home Assistant."""

    domain: str
    name: str
    measurement: str


def split_line(text: str, start: int) -> Line:
    """The line that starts at `start`. It runs over several lines of the text if a string holds a line end."""
    head = _HEAD.match(text, start)
    if head is None:
        raise InvalidInput(f"the line has no fields; {_SHAPE}")
    fields, position = [], head.end()
    while True:
        field = _FIELD.match(text, position)
        if field is None:
            raise InvalidInput(f"no field=value at {_excerpt(text, position)}; {_SHAPE}")
        fields.append((_unescape(field[1]), field[2]))
        position = field.end()
        if not field[3]:
            break
    tail = _TAIL.match(text, position)
    if tail is None:
        raise InvalidInput(f"unexpected text at {_excerpt(text, position)}; {_SHAPE}")
    return Line(head[1], fields, tail[1], tail.end())


def _excerpt(text: str, position: int) -> str:
    return quoted(text[position : position + 40].partition("\n")[0])


def _unescape(text: str, signs: str = ", =") -> str:
    return re.sub(rf"\\([{signs}\\])", r"\1", text) if "\\" in text else text


def parse_head(head: str) -> Origin | Entity:
    measurement = _MEASUREMENT.match(head)
    if measurement is None:
        raise InvalidInput(f"the line has no measurement; {_SHAPE}")
    tags, position = {}, measurement.end()
    while position < len(head):
        tag = _TAG.match(head, position)
        if tag is None:
            raise InvalidInput(f"no tag=value at {_excerpt(head, position)}; {_SHAPE}")
        if (key := _unescape(tag[1])) in tags:
            raise InvalidInput(f"the tag {quoted(key)} comes twice")
        tags[key], position = _unescape(tag[2]), tag.end()
    name = _unescape(measurement[0], ", ")
    if "series" in tags:
        return Origin(tags["series"])
    if "entity_id" in tags and "domain" in tags:
        return Entity(tags["domain"], tags["entity_id"], tags.get("unit_of_measurement", name))
    if "entity_id" in tags:
        return Origin(tags["entity_id"], as_unit(name[:40], letters=True))
    return Origin(".".join([name, *(tags[key] for key in sorted(tags))]))


def parse_value(text: str) -> float | None:
    """None for a string."""
    if text.startswith('"'):
        return None
    if text in _TRUE or text in _FALSE:
        return float(text in _TRUE)
    if not _NUMBER.fullmatch(text):
        raise InvalidInput(f"{quoted(text)} is not a number, a boolean or a quoted string")
    if not math.isfinite(number := float(text.rstrip("iu"))):
        raise InvalidInput(f"the value {quoted(text)} is not a finite number")
    return number
