"""Runs Pilotwatch and its baselines on one machine, one after the other, and prints the ratios."""

import argparse
import os
import statistics
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import psutil

from benchmarks import baselines, browser, workload
from pilotwatch.cli.runtime import database
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.context import Context
from pilotwatch.services.worker import refresh
from tests.fixtures import ApiSite
from tests.servers import Product

YEAR = {"from": "2025-01-01", "to": "2026-01-01"}


def report(what: str, ours: str, ratio: float, target: str) -> None:
    sign, bound = target.split()[:2]
    met = ratio >= float(bound) if sign == "≥" else ratio <= float(bound)
    print(f"| {what} | {ours} | {ratio:.3g} | {target} | {'yes' if met else 'no'} |", flush=True)


class Run:
    def __init__(self, product: Product, url: str, folder: Path) -> None:
        self.product, self.url, self.folder, self.year = product, url, folder, workload.table(1)
        self.beat = next(child for child in self.processes() if "beat" in child.cmdline())

    def processes(self) -> list[psutil.Process]:
        return psutil.Process(self.product.process.pid).children(recursive=True)

    def site(self, name: str) -> ApiSite:
        site = ApiSite(self.product, workload.site_file(name))
        site.settle()
        return site

    def imported(self, name: str, csv: Path) -> tuple[ApiSite, float, float]:
        """With beat paused, so that storing and rebuilding are timed apart."""
        site = self.site(name)
        self.beat.suspend()
        try:
            with csv.open("rb") as file:
                stored = workload.seconds(
                    lambda: site.client.post(f"{site.path}/readings", content=file, timeout=900).raise_for_status()
                )
            return site, stored, self.refreshed(site)
        finally:
            self.beat.resume()

    def refreshed(self, site: ApiSite) -> float:
        with closing(Context.open(self.url)) as context:
            return workload.seconds(lambda: refresh.catch_up(context, OPERATOR, site.id))

    def one_reading(self, site: ApiSite) -> tuple[float, float]:
        """Seconds until the results have it, and the worker's job alone."""
        waited = workload.seconds(lambda: (site.post([("s00", "2026-01-01T00:00Z", 1)]), site.settle()))
        self.beat.suspend()
        try:
            time.sleep(1)
            site.post([("s00", "2026-01-01T00:15Z", 1)])
            return waited, self.refreshed(site)
        finally:
            self.beat.resume()

    def write_path(self, site: ApiSite) -> str:
        return f"/write?db={site.id}&precision=s&p={site.token('write')}"

    def peak_memory(self, done: threading.Event) -> float:
        """MB, of the largest process of Pilotwatch's own."""
        peak, own = 0, [child for child in self.processes() if "pilotwatch" in child.cmdline()]
        while not done.wait(0.1):
            for process in own:
                with suppress(psutil.NoSuchProcess):
                    peak = max(peak, process.memory_info().rss)
        return peak / 1e6

    def slowest_post(self, path: str, done: threading.Event) -> float:
        """Seconds, of a gateway that posts each second."""
        bodies, taken = iter(workload.batches(workload.lines(self.year[:3600]), 30)), [0.0]
        while not done.wait(1):
            taken.append(workload.seconds(lambda: workload.post_all(self.product.port, path, [next(bodies)])))
        return max(taken)


def one_year(run: Run, influx: dict[str, float], bemserver_python: str) -> tuple[float, float]:
    csv, count = run.folder / "year.csv", run.year.size
    run.year.to_csv(csv)
    copy, bemserver = baselines.bare_copy(run.url, run.year), baselines.bemserver(bemserver_python, run.url, csv)
    site, stored, rebuilt = run.imported("year", csv)
    report("CSV import over HTTP, against a bare COPY", f"{count / stored:,.0f} readings/s", copy / stored, "≥ 0.5")
    report("the same, against BEMServer", f"BEMServer: {count / bemserver:,.0f}/s", bemserver / stored, "≥ 10")

    bodies, path = workload.batches(workload.lines(run.year), 5000), run.write_path(lines := run.site("lines"))
    rate = count / workload.seconds(lambda: workload.post_all(run.product.port, path, bodies))
    report(
        "line protocol in batches of 5,000, against InfluxDB", f"{rate:,.0f} lines/s", rate / influx["lines"], "≥ 0.4"
    )
    lines.settle()

    sites = [run.site(f"g{number}") for number in range(workload.GATEWAYS)]
    rate = workload.gateways_at_once(run.product.port, [run.write_path(one) for one in sites], run.year)
    report("posts of 30 from 20 gateways, against InfluxDB", f"{rate:,.0f} posts/s", rate / influx["posts"], "≥ 0.25")
    for one in sites:
        one.settle()

    def fetch(route: str, **query: str) -> float:
        return workload.seconds(lambda: site.client.get(f"{site.path}/{route}", params=query).raise_for_status(), 5)

    taken = fetch("totals", by="day", **YEAR)
    report("daily sums of 30 series: times faster than InfluxDB", f"{taken:.2f} s", influx["daily sums"] / taken, "≥ 3")
    taken = fetch("kpis", by="month", **YEAR | {"from": "2025-01-02"})
    report("every KPI by month, not stored: the same", f"{taken:.2f} s", influx["daily sums"] / taken, "≥ 1")
    report("rebuilding a site-year: times its bare COPY", f"{rebuilt:.2f} s", rebuilt / copy, "≤ 2")
    first, pages, size = browser.draw_pages(run.product, site)
    report("the overview, on a browser's first visit", "", first, "≤ 1.5 s")
    report("the median page, drawn", "", statistics.median(pages.values()), "≤ 1.5 s")
    report("the slowest page, drawn", max(pages, key=pages.__getitem__), max(pages.values()), "≤ 1.5 s")
    report("the most figure data of a page", "", size / 1e6, "≤ 1 MB")
    waited, work = run.one_reading(site)
    report("results up to date after one reading", "", waited, "≤ 10 s")
    return stored + rebuilt, work


def ten_years(run: Run, one_year_took: float, one_reading_took: float) -> None:
    csv = run.folder / "decade.csv"
    workload.table(10).to_csv(csv)
    done = threading.Event()
    with ThreadPoolExecutor(2) as pool:
        peak = pool.submit(run.peak_memory, done)
        slowest = pool.submit(run.slowest_post, run.write_path(run.site("beside")), done)
        try:
            site, stored, rebuilt = run.imported("decade", csv)
            _, work = run.one_reading(site)
            with site.client.stream("GET", f"{site.path}/readings", params={"format": "csv"}) as answer:
                assert sum(chunk.count(b"\n") for chunk in answer.iter_bytes()) > 10 * run.year.size
        finally:
            done.set()
    report("the work for one reading, with 10 × the history", f"{work:.2f} s", work / one_reading_took, "≤ 3")
    report(
        "import and rebuild, with 10 × the data",
        f"{stored + rebuilt:.0f} s",
        (stored + rebuilt) / one_year_took,
        "≤ 12",
    )
    report("the largest process in that import and its export", "", peak.result(), "≤ 500 MB")
    report("the slowest post of a gateway during both", "", slowest.result(), "≤ 1 s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--influxd", default="influxd", help="InfluxDB 1.x's server")
    parser.add_argument("--bemserver-python", required=True, help="the Python of an environment with bemserver-core")
    options = parser.parse_args()
    influx = baselines.influxdb(options.influxd, workload.table(1))
    print(f"{os.cpu_count()} cores. InfluxDB: " + ", ".join(f"{name} {value:,.2f}" for name, value in influx.items()))
    print("\n| | Pilotwatch | Result | Target | Met |\n|---|---|---|---|---|")
    with Product(embedded=True) as product, database(product.data) as url, tempfile.TemporaryDirectory() as folder:
        run = Run(product, url, Path(folder))
        ten_years(run, *one_year(run, influx, options.bemserver_python))


main()
