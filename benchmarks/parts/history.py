"""A site with ten years, beside one with a single year."""

import statistics
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import pandas as pd

from benchmarks import client, workload
from benchmarks.installation import export_csv, import_csv, installed, write_path
from benchmarks.options import Options
from benchmarks.table import Figure
from benchmarks.versions import Version
from tests.fixtures import ApiSite

_READINGS = 3
_EXPORT_SECONDS = 10


@contextmanager
def _gateway(port: int, path: str) -> Iterator[list[float]]:
    """Posts each second meanwhile, and lists how long each post took."""
    done, taken = threading.Event(), []

    def post() -> None:
        for body in workload.batches(workload.table(days=20), 30):
            taken.append(client.post_all(port, [path], [body])[1])
            if done.wait(1):
                return

    with ThreadPoolExecutor(1) as pool:
        posting = pool.submit(post)
        try:
            yield taken
        finally:
            done.set()
        posting.result()


def _one_reading(site: ApiSite, job: Callable[[ApiSite], float]) -> float:
    taken = []
    for time in pd.date_range(workload.END, periods=_READINGS, freq="15min"):
        site.post([("s00", time.isoformat(), 1)]).raise_for_status()
        taken.append(job(site))
    return statistics.median(taken)


def measure(version: Version, options: Options) -> Iterator[Figure]:
    with installed(version) as pilotwatch:
        short, long, beside = pilotwatch.sites(map(workload.site_file, ("year", "decade", "beside")))
        year, decade = (pilotwatch.csv_file(workload.table(times * options.days)) for times in (1, 10))
        with _gateway(pilotwatch.port, write_path(beside)) as posts:
            one, ten = (
                import_csv(site, csv) + workload.seconds(partial(pilotwatch.settle, [site]))
                for site, csv in ((short, year), (long, decade))
            )
            export_csv(long, _EXPORT_SECONDS)
        yield Figure("Import and rebuild, with 10 × the data", ten / one, at_most=12, detail=f"{ten:.0f} s")
        yield Figure(
            "The largest process in that import and its export", pilotwatch.processes.largest(), "MB", at_most=500
        )
        yield Figure("The slowest post of a gateway during both", max(posts), "s", at_most=1)

        with pilotwatch.jobs_by_hand() as job:
            one, ten = _one_reading(short, job), _one_reading(long, job)
        detail = f"{ten:.2f} against {one:.2f} s"
        yield Figure("The work for one reading, with 10 × the history", ten / one, at_most=1.5, detail=detail)
