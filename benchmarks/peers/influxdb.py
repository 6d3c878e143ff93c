"""InfluxDB 1.x, on loopback, syncing each write."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx

from pilotwatch.cli.runtime.address import free_port
from tests.servers import wait_for

_SETTINGS = """
reporting-disabled = true
reporting-enabled = false
bind-address = "127.0.0.1:{rpc}"
[meta]
dir = "{folder}/meta"
[data]
dir = "{folder}/data"
wal-dir = "{folder}/wal"
wal-fsync-delay = "0s"
query-log-enabled = false
[monitor]
store-enabled = false
[http]
bind-address = "127.0.0.1:{port}"
log-enabled = false
"""


@dataclass(frozen=True)
class InfluxDB:
    port: int
    client: httpx.Client

    def query(self, database: str, text: str) -> dict[str, Any]:
        return self.client.post("/query", params={"db": database, "q": text}).raise_for_status().json()["results"][0]

    def write_path(self, database: str) -> str:
        self.query(database, f"CREATE DATABASE {database}")
        return f"/write?db={database}&precision=s"

    def answers(self) -> bool:
        with suppress(httpx.ConnectError):
            return self.client.get("/ping").is_success
        return False


@contextmanager
def running(program: str) -> Iterator[InfluxDB]:
    port, quiet = free_port("127.0.0.1", 0), subprocess.DEVNULL
    with (
        tempfile.TemporaryDirectory() as folder,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=120) as client,
    ):
        settings = Path(folder, "influxdb.conf")
        settings.write_text(_SETTINGS.format(folder=folder, port=port, rpc=free_port("127.0.0.1", 0)))
        with subprocess.Popen([program, "-config", str(settings)], stdout=quiet, stderr=quiet) as process:
            try:
                server = InfluxDB(port, client)
                wait_for(server.answers, "InfluxDB")
                yield server
            finally:
                process.kill()
