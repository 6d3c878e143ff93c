"""`pilotwatch serve` of one version, on a new folder and the embedded PostgreSQL."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import psycopg

from benchmarks import workload
from benchmarks.processes import Processes
from benchmarks.versions import Version
from pilotwatch.cli.runtime.folder import read_state
from tests.fixtures import ApiSite
from tests.servers import Product, wait_for


@dataclass(frozen=True)
class Installation:
    product: Product

    def csv_file(self, readings: pd.DataFrame) -> Path:
        path = self.product.data.with_name(f"{len(readings)}.csv")
        readings.to_csv(path)
        return path

    @property
    def port(self) -> int:
        return self.product.port

    @property
    def database_url(self) -> str:
        return read_state(self.product.data).database_url

    @property
    def processes(self) -> Processes:
        return Processes(self.product.process.pid)

    def sites(self, files: Iterable[dict[str, Any]]) -> list[ApiSite]:
        sites = [ApiSite(self.product, file) for file in files]
        self.settle(sites)
        return sites

    def settle(self, sites: Iterable[ApiSite]) -> None:
        """Waits until the worker has nothing left to do for them."""
        for site in sites:
            wait_for(partial(_is_settled, site), f"the results of {site.id}", seconds=900)

    @contextmanager
    def worker_paused(self) -> Iterator[None]:
        """Beat is what gives it work."""
        beat = next(process for process in self.processes.all() if "beat" in process.cmdline())
        beat.suspend()
        try:
            yield
        finally:
            beat.resume()

    @contextmanager
    def jobs_by_hand(self) -> Iterator[Callable[[ApiSite], float]]:
        """With the worker paused, gives a function that does its job for a site and returns the seconds."""
        argv = [sys.executable, "-P", Path(__file__).with_name("job.py")]
        env, pipe = self.product.env | {"PILOTWATCH_DATABASE_URL": self.database_url}, subprocess.PIPE
        with self.worker_paused(), subprocess.Popen(argv, env=env, stdin=pipe, stdout=pipe, text=True) as process:

            def job(site: ApiSite) -> float:
                print(site.id, file=process.stdin, flush=True)
                return float(process.stdout.readline())

            yield job

    def execute(self, *statements: str) -> None:
        with psycopg.connect(self.database_url, autocommit=True) as connection:
            for statement in statements:
                connection.execute(statement)

    def check_count(self, acknowledged: int) -> None:
        with psycopg.connect(self.database_url) as connection:
            (stored,) = connection.execute("SELECT count(*) FROM readings").fetchone()
        assert stored == acknowledged, f"{acknowledged} readings were acknowledged, and {stored} are stored"


def _is_settled(site: ApiSite) -> bool:
    status = site.client.get(f"{site.path}/status").raise_for_status().json()
    assert status["error"] is None, status["error"]
    return status["pending"] == 0


def import_csv(site: ApiSite, csv: Path) -> float:
    """Seconds."""
    with csv.open("rb") as file:
        return workload.seconds(
            lambda: site.client.post(f"{site.path}/readings", content=file, timeout=900).raise_for_status()
        )


def export_csv(site: ApiSite, seconds: float = 600) -> tuple[int, float]:
    """The rows that came, and the seconds that took. It hangs up when the time is over."""
    began, lines = time.perf_counter(), 0
    with site.client.stream("GET", f"{site.path}/readings?format=csv", headers={"Accept-Encoding": ""}) as answer:
        for chunk in answer.raise_for_status().iter_raw():
            lines += chunk.count(b"\n")
            if time.perf_counter() > began + seconds:
                break
    return lines - 1, time.perf_counter() - began


def write_path(site: ApiSite) -> str:
    """Where the site's gateway posts line protocol, with a token of its own."""
    return f"/write?db={site.id}&precision=s&p={site.token('write')}"


@contextmanager
def installed(version: Version) -> Iterator[Installation]:
    with Product(embedded=True, env=version.env) as product:
        yield Installation(product)
