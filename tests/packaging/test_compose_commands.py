"""Each service's command and health check from docker-compose.yml, run without containers.

Only addresses differ: the database is the tests' TimescaleDB, and Redis and the web service get free ports. A volume
is a temporary folder. Backing up and restoring go by the commands in docs/operations.md.
"""

import os
import re
import secrets
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import httpx
import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import make_url

from pilotwatch.cli.runtime.address import free_port
from pilotwatch.cli.runtime.programs import postgres_programs
from tests.mqtt.broker import Mosquitto
from tests.packaging.compose import ROOT, services
from tests.runtime.smoke import post_a_reading, wait_for_its_kpi
from tests.servers import create_database, wait_for

pytestmark = pytest.mark.timescale


class Stack:
    def __init__(self, database_url, folder, cleanup, **settings):
        self.folder, self.volumes, self.cleanup = folder / "container", folder / "volumes", cleanup
        self.folder.mkdir(exist_ok=True)
        self.token = secrets.token_urlsafe(32)
        self.port, redis_port = (str(free_port("127.0.0.1", 0)) for _ in range(2))
        self.processes = {}
        database = conninfo_to_dict(database_url)
        self.services = services(
            PILOTWATCH_DB_PASSWORD=database.get("password", ""),
            PILOTWATCH_ADMIN_TOKEN=self.token,
            PILOTWATCH_PORT=self.port,
            **settings,
        )
        self.services["redis"]["command"] += ["--bind", "127.0.0.1", "--port", redis_port]
        self.services["redis"]["healthcheck"]["test"][2:2] = ["-p", redis_port]
        self.services["database"]["environment"]["PGPORT"] = database.get("port", "5432")
        without_password = make_url(database_url)._replace(password=None).render_as_string()
        for name in ("migrate", "web", "worker", "beat", "mqtt"):
            env = self.services[name]["environment"]
            env["PILOTWATCH_DATABASE_URL"] = without_password
            env["PILOTWATCH_REDIS_URL"] = env["PILOTWATCH_REDIS_URL"].replace("redis:6379", f"127.0.0.1:{redis_port}")

    def options(self, name):
        path = os.pathsep.join([str(Path(sys.executable).parent), str(postgres_programs()), os.environ["PATH"]])
        return {"env": {"PATH": path} | self.services[name].get("environment", {}), "cwd": self.folder}

    def start(self, name):
        process = subprocess.Popen(self.services[name]["command"], **self.options(name))
        self.cleanup.callback(process.kill)
        self.cleanup.callback(process.wait, 60)
        self.cleanup.callback(process.terminate)
        self.processes[name] = process
        return process

    def run_from_the_manual(self, words, **options):
        """The `docker compose exec` or `run` line that has these words, in its service."""
        manual = (ROOT / "docs/operations.md").read_text()
        lines = re.findall(r"^docker compose (?:exec|run)(?: -\S+)* (\w+) ([^<#\n]+)", manual, re.MULTILINE)
        [(name, command)] = [line for line in lines if words in line[1]]
        for volume, path in (mount.split(":") for mount in self.services[name]["volumes"]):
            (self.volumes / volume).mkdir(parents=True, exist_ok=True)
            command = command.replace(f"{path}/", f"{self.volumes / volume}/")
        assert str(self.volumes) in command, "it names no file in a volume"
        subprocess.run(command.split(), check=True, timeout=120, **self.options(name), **options)

    def is_healthy(self, name):
        assert name not in self.processes or self.processes[name].poll() is None, f"{name} has ended"
        form, *command = self.services[name]["healthcheck"]["test"]
        assert form == "CMD"
        return subprocess.run(command, capture_output=True, timeout=60, **self.options(name)).returncode == 0

    def wait_until_healthy(self, *names):
        for name in names:
            wait_for(lambda name=name: self.is_healthy(name), f"{name} to be healthy")


def test_the_services_turn_a_reading_into_a_kpi_and_a_backup_brings_it_back(postgres_server, tmp_path):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not on PATH")
    with create_database(postgres_server) as url, ExitStack() as cleanup:
        (tmp_path / "broker").mkdir()
        broker = cleanup.enter_context(Mosquitto(tmp_path / "broker"))
        stack = Stack(url, tmp_path, cleanup, PILOTWATCH_MQTT_URL=broker.url, PILOTWATCH_MQTT_TOPICS="compose=#")
        assert not stack.is_healthy("redis")
        stack.start("redis")
        stack.wait_until_healthy("database", "redis")
        assert stack.start("migrate").wait(120) == 0

        assert not stack.is_healthy("web")
        assert not stack.is_healthy("worker")
        for name in ("web", "worker", "beat", "mqtt"):
            stack.start(name)
        stack.wait_until_healthy("web", "worker", "beat")

        headers = {"Authorization": f"Bearer {stack.token}"}
        with httpx.Client(base_url=f"http://127.0.0.1:{stack.port}", headers=headers, trust_env=False) as client:
            post_a_reading(client, "compose", kwh=1.5)
            assert wait_for_its_kpi(client, "compose") == pytest.approx(1.5)
            wait_for(lambda: client.get("/health").json()["mqtt"] == "connected", "the subscriber")
        stack.run_from_the_manual("pilotwatch backup")

    [backup] = (stack.volumes / "backups").iterdir()
    copy = backup.rename(tmp_path / backup.name)
    with create_database(postgres_server) as url, ExitStack() as cleanup, psycopg.connect(url) as connection:
        connection.execute("CREATE EXTENSION timescaledb")  # as the image does in a new volume
        connection.commit()
        stack = Stack(url, tmp_path, cleanup)
        stack.run_from_the_manual("dd of=", input=copy.read_bytes())
        stack.run_from_the_manual("pilotwatch restore")
        assert connection.execute("SELECT value FROM readings").fetchall() == [(1.5,)]
    assert list(stack.folder.iterdir()) == [], "a service wrote to its container, outside any volume"
