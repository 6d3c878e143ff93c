"""What a command must not load, since loading is most of the time that it takes."""

import os
import subprocess
import sys

import pytest

SERVERS = {"fastapi", "uvicorn", "dash", "flask", "plotly", "celery"}
RARELY_NEEDED = {"alembic", "scipy.special", "scipy.optimize", "scipy.sparse", "holidays"}
TABLES = {"pandas", "pyarrow"}
DATABASE = {"psycopg", "sqlalchemy", "pydantic"}


def loaded_by(*arguments, env=None):
    argv = [sys.executable, "-X", "importtime", *arguments]
    done = subprocess.run(argv, env=os.environ | (env or {}), capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stderr[-2000:]
    modules = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pilotwatch" in modules
    return modules


def test_help_loads_only_the_command_line():
    others = {"numpy", "pint", "httpx", "psutil", "rich", "asyncio"}
    assert loaded_by("-m", "pilotwatch", "--help") & (SERVERS | RARELY_NEEDED | TABLES | DATABASE | others) == set()


@pytest.mark.parametrize("command", [("user", "list"), ("backup", "{folder}/backup.zip")], ids=lambda words: words[0])
def test_a_light_command_loads_no_tables_and_no_servers(product, tmp_path, command):
    words = [word.format(folder=tmp_path) for word in command]
    loaded = loaded_by("-m", "pilotwatch", *words, "--data", product.data, env=product.env)
    assert loaded & (SERVERS | RARELY_NEEDED | TABLES | {"httpx"}) == set()


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("pilotwatch.cli.runtime", SERVERS | TABLES | {"numpy", "httpx"}),
        ("pilotwatch.api.app", SERVERS - {"fastapi"}),
        ("pilotwatch_worker.app", (SERVERS - {"celery"}) | TABLES | {"numpy", "sqlalchemy"}),
    ],
    ids=["serve", "the API", "beat"],
)
def test_a_process_starts_without_what_the_others_need(module, unwanted):
    assert loaded_by("-c", f"import {module}") & (unwanted | RARELY_NEEDED) == set()
