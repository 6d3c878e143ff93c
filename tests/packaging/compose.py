"""docker-compose.yml as Compose reads it."""

import re
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]
COMPOSE_FILE = ROOT / "docker-compose.yml"
VARIABLE = re.compile(r"\$\{(?P<name>\w+):(?P<operator>[-?])(?P<rest>[^}]*)\}")


def services(**variables):
    """With ${NAME:-default} and ${NAME:?message} filled in; KeyError for a required one that is missing."""

    def fill(match):
        if match["operator"] == "?":
            return variables[match["name"]]
        return variables.get(match["name"]) or match["rest"]

    def walk(node):
        if isinstance(node, dict):
            return {key: walk(value) for key, value in node.items()}
        if isinstance(node, list):
            return [walk(value) for value in node]
        return VARIABLE.sub(fill, node) if isinstance(node, str) else node

    return walk(yaml.safe_load(COMPOSE_FILE.read_text())["services"])
