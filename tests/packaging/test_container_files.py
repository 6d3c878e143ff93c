"""What can be checked of the Dockerfile and the Compose file without a Docker engine."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from dotenv import dotenv_values

from tests.packaging.compose import COMPOSE_FILE, ROOT, VARIABLE, services

TOOLS = Path(sys.executable).parent


def test_the_compose_file_follows_the_specification():
    command = [TOOLS / "check-jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE_FILE]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="hadolint is installed only on Linux")
def test_hadolint_accepts_the_dockerfile():
    done = subprocess.run([TOOLS / "hadolint", ROOT / "Dockerfile"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_image_runs_as_an_ordinary_user():
    last_stage = (ROOT / "Dockerfile").read_text().rpartition("\nFROM ")[2]
    assert int(re.findall(r"^USER (\d+)", last_stage, re.MULTILINE)[-1]) > 0


def test_all_that_the_dockerfile_copies_is_in_the_build_context():
    lines = re.findall(r"^COPY (?!--from)(.+) \S+$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    copied = {name for line in lines for name in line.split()}
    assert copied == set(re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE))
    assert [name for name in copied if not (ROOT / name).exists()] == []


def test_there_is_no_default_secret():
    with pytest.raises(KeyError, match="PILOTWATCH_DB_PASSWORD"):
        services()
    assert services(PILOTWATCH_DB_PASSWORD="x")["web"]["environment"]["PILOTWATCH_ADMIN_TOKEN"] == ""
    example = dotenv_values(ROOT / ".env.example")
    assert example["PILOTWATCH_DB_PASSWORD"] == example["PILOTWATCH_ADMIN_TOKEN"] == ""


def test_the_example_lists_every_variable():
    used = {match["name"] for match in VARIABLE.finditer(COMPOSE_FILE.read_text())}
    assert used == set(dotenv_values(ROOT / ".env.example"))


def test_only_the_web_service_is_published_and_only_on_loopback():
    ports = {name: each["ports"] for name, each in services(PILOTWATCH_DB_PASSWORD="x").items() if "ports" in each}
    assert ports == {"web": ["127.0.0.1:8000:8000"]}


def test_the_services_stay_within_the_25_connections_of_a_small_host():
    most = 2  # a backup, and someone's psql
    for service in services(PILOTWATCH_DB_PASSWORD="x").values():
        match service.get("command"):
            case ["pilotwatch", "migrate" | "beat"]:
                processes = 0  # one has ended before the others start, and the other talks only to Redis
            case ["pilotwatch", "worker", "--concurrency", count]:
                processes = int(count)
            case ["pilotwatch", *_]:
                processes = 1
            case _:
                continue
        most += processes * int(service["environment"]["PILOTWATCH_DATABASE_CONNECTIONS"])
        most += "pilotwatch" in service.get("healthcheck", {}).get("test", [])
    assert most <= 25


def test_the_images_user_owns_every_folder_that_gets_a_volume():
    """A new volume takes the owner of the image's folder. Without one it would be root's."""
    owned = re.search(r"install -d -o pilotwatch .+", (ROOT / "Dockerfile").read_text())[0].split()
    ours = [each for each in services(PILOTWATCH_DB_PASSWORD="x").values() if "build" in each]
    mounted = {volume.split(":")[1] for each in ours for volume in each.get("volumes", []) if volume[0].isalpha()}
    assert {"/backups"} <= mounted <= set(owned)


def test_the_urls_lead_to_the_services():
    found = services(PILOTWATCH_DB_PASSWORD="secret")
    database = found["database"]["environment"]
    for name in ("migrate", "web", "worker", "beat", "mqtt"):
        env = found[name]["environment"]
        assert env["PILOTWATCH_DATABASE_URL"] == "postgresql://{POSTGRES_USER}@database:5432/{POSTGRES_DB}".format(
            **database
        )
        assert env["PGPASSWORD"] == database["POSTGRES_PASSWORD"] == "secret"
        assert env["PILOTWATCH_REDIS_URL"].startswith("redis://redis:6379/")
