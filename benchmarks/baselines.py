"""A bare COPY, InfluxDB 1.x and BEMServer, on the same readings."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

import httpx
import numpy as np
import pandas as pd
import psycopg

from benchmarks import workload
from pilotwatch.cli.runtime.address import free_port
from tests.servers import create_database, wait_for

_UNUSED_IDS = 1_000_000

_INFLUX_SETTINGS = """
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


def bare_copy(database_url: str, readings: pd.DataFrame) -> float:
    """Seconds for ready-made binary rows to go into Pilotwatch's own table, and commit."""
    layout = [
        ("fields", ">i2"),
        ("a", ">i4"),
        ("id", ">i4"),
        ("b", ">i4"),
        ("time", ">i8"),
        ("c", ">i4"),
        ("value", ">f8"),
    ]
    rows = np.empty((readings.shape[1], len(readings)), dtype=layout)
    rows["fields"], rows["a"], rows["b"], rows["c"] = 3, 4, 8, 8
    rows["id"], rows["value"] = _UNUSED_IDS + np.arange(readings.shape[1])[:, None], readings.to_numpy().T
    rows["time"] = (readings.index - pd.Timestamp("2000-01-01", tz="UTC")) // pd.Timedelta("1us")
    body = b"PGCOPY\n\xff\r\n\x00" + bytes(8) + rows.tobytes() + b"\xff\xff"

    def copy() -> None:
        statement = "COPY readings (series_id, time, value) FROM STDIN (FORMAT binary)"
        with psycopg.connect(database_url) as connection, connection.cursor().copy(statement) as target:
            target.write(body)

    return workload.seconds(copy)


def influxdb(program: str, readings: pd.DataFrame) -> dict[str, float]:
    port = free_port("127.0.0.1", 0)
    with (
        tempfile.TemporaryDirectory() as folder,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as client,
    ):
        settings = Path(folder, "influxdb.conf")
        settings.write_text(_INFLUX_SETTINGS.format(folder=folder, port=port, rpc=free_port("127.0.0.1", 0)))

        def query(text: str) -> httpx.Response | None:
            try:
                return client.post("/query", params={"db": "year", "q": text}, timeout=120).raise_for_status()
            except httpx.ConnectError:
                return None

        quiet = subprocess.DEVNULL
        with subprocess.Popen([program, "-config", str(settings)], stdout=quiet, stderr=quiet) as server:
            try:
                for name in ("year", *(f"g{number}" for number in range(workload.GATEWAYS))):
                    wait_for(lambda name=name: query(f"CREATE DATABASE {name}"), "InfluxDB")
                bodies = workload.batches(workload.lines(readings), 5000)
                written = workload.seconds(lambda: workload.post_all(port, "/write?db=year&precision=s", bodies))
                sums = (
                    "SELECT sum(value) FROM /.*/ WHERE time >= '2025-01-01' AND time < '2026-01-01' GROUP BY time(1d)"
                )
                assert len(query(sums).json()["results"][0]["series"]) == 30
                paths = [f"/write?db=g{number}&precision=s" for number in range(workload.GATEWAYS)]
                return {
                    "lines": readings.size / written,
                    "daily sums": workload.seconds(lambda: query(sums), 5),
                    "posts": workload.gateways_at_once(port, paths, readings),
                }
            finally:
                server.terminate()


def bemserver(python: str, server_url: str, csv: Path) -> float:
    """Seconds to import the file, in a database of its own on the same server."""
    with create_database(server_url) as url, tempfile.NamedTemporaryFile("w", suffix=".py") as settings:
        settings.write(f"SQLALCHEMY_DATABASE_URI = {url.replace('postgresql://', 'postgresql+psycopg://')!r}\n")
        settings.flush()
        script, env = Path(__file__).with_name("bemserver_import.py"), {"BEMSERVER_CORE_SETTINGS_FILE": settings.name}
        done = subprocess.run([python, script, csv], env=os.environ | env, stdout=subprocess.PIPE, check=True)
    return float(json.loads(done.stdout))
