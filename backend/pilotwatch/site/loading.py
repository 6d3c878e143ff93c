"""From YAML or JSON to a checked site, or to a message that lists what is wrong."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.site import consistency, weather
from pilotwatch.site.model import SITE_ID, Site

_MOST_VALUES = 200_000

Model = TypeVar("Model", bound=BaseModel)


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, which YAML would let replace the first in silence."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise InvalidInput(f"line {key.start_mark.line + 1}: the key {key.value!r} is there twice")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def _integer(loader: _Loader, node: yaml.ScalarNode) -> int | str:
    """YAML 1.1 would read the time 17:00 as the number 1020."""
    return node.value if ":" in node.value else loader.construct_yaml_int(node)


_Loader.add_constructor("tag:yaml.org,2002:int", _integer)


def read_yaml(text: str | bytes) -> Any:
    if len(text) > limits.DOCUMENT_BYTES:
        raise TooLarge(f"the site file is larger than {limits.DOCUMENT_BYTES // limits.MIB} MiB")
    try:
        return yaml.load(text, _Loader)
    except RecursionError:
        raise InvalidInput(f"the site file is nested more than {limits.JSON_DEPTH} deep") from None
    except InvalidInput:
        raise
    except yaml.reader.ReaderError as error:
        raise InvalidInput(f"the site file is not UTF-8 text, at byte {error.position}; save it as UTF-8") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InvalidInput(f"the site file is not valid YAML: {' '.join(str(error).split())}") from None


def to_yaml(document: Any) -> str:
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)


def parse_site(document: Any) -> Site:
    if not isinstance(document, dict):
        raise InvalidInput("a site file is a mapping with at least `id` and `timezone`")
    _check_size(document)
    site = validated(Site, document, _describe)
    if fetched := weather.arranged(site.weather, site.series):
        site = validated(Site, document | {"series": site.document().get("series", {}) | fetched}, _describe)
    if problems := consistency.problems(site):
        raise InvalidInput("\n".join(problems[:20]))
    return site


def _check_size(document: dict[Any, Any]) -> None:
    """YAML anchors can make a small file unfold without end."""
    level: list[Any] = [document]
    for _ in range(limits.JSON_DEPTH):
        parents = [item.values() if isinstance(item, dict) else item for item in level]
        if sum(map(len, parents)) > _MOST_VALUES:
            raise TooLarge(f"the site file has more than {_MOST_VALUES:,} values")
        level = [child for parent in parents for child in parent if isinstance(child, dict | list)]
    if level:
        raise InvalidInput(f"the site file is nested more than {limits.JSON_DEPTH} deep")


def validated(model: type[Model], document: object, describe: Callable[[ErrorDetails], str]) -> Model:
    """A refusal has a line for each fault, after its path."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        lines = []
        for detail in error.errors()[:20]:
            path = ".".join(str(part)[:60] for part in detail["loc"] if not str(part).startswith(("(", "[key]")))
            message = describe(detail).removeprefix("Value error, ")
            lines.append(f"{path}: {message}" if path else message)
        raise InvalidInput("\n".join(lines)) from None


def _describe(detail: ErrorDetails) -> str:
    if detail["type"] == "missing":
        return "this key is required"
    if detail.get("ctx", {}).get("pattern") == SITE_ID:
        return "use up to 64 letters, digits, '-', '_' or '.'; free text goes in `name`"
    return detail["msg"] + (f", not {str(detail['input'])[:40]!r}" if detail["type"] == "literal_error" else "")
