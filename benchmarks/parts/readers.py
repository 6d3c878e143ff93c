"""Queries and pages of a site with one year, on a server that has nothing else to do."""

import statistics
from collections.abc import Iterator

import pandas as pd

from benchmarks import browser, client, workload
from benchmarks.installation import import_csv, installed
from benchmarks.options import Options
from benchmarks.peers import influxdb
from benchmarks.table import Figure
from benchmarks.versions import Version

_REPEATS = 5


def _daily_sums(year: pd.DataFrame, options: Options) -> float:
    """InfluxDB's seconds."""
    window = f"time >= '{year.index[0].date()}' AND time < '{workload.END.date()}'"
    sums = f"SELECT sum(value) FROM /.*/ WHERE {window} GROUP BY time(1d)"
    with influxdb.running(options.influxd) as server:
        client.post_all(server.port, [server.write_path("year")], workload.batches(year, 5000))
        assert len(server.query("year", sums)["series"]) == year.shape[1]
        return workload.seconds(lambda: server.query("year", sums), _REPEATS)


def measure(version: Version, options: Options) -> Iterator[Figure]:
    year = workload.table(options.days)
    peer = _daily_sums(year, options)
    with installed(version) as pilotwatch:
        (site,) = pilotwatch.sites([workload.site_file("year")])
        import_csv(site, pilotwatch.csv_file(year))
        pilotwatch.settle([site])

        def query(what: str, route: str, by: str, first: pd.Timestamp, target: float) -> Figure:
            path = f"{site.path}/{route}?by={by}&from={first.date()}&to={workload.END.date()}"
            taken = workload.seconds(lambda: site.client.get(path).raise_for_status(), _REPEATS)
            return Figure(what, peer / taken, at_least=target, detail=f"{taken:.2f} against {peer:.2f} s")

        yield query("Daily sums of 30 series: times faster than InfluxDB", "totals", "day", year.index[0], 3)
        yield query("Every KPI by month, not stored: the same", "kpis", "month", year.index[96], 1)

        with browser.opened(pilotwatch.product) as chromium:
            first = browser.draw(chromium, site.page)
            groups = [browser.draw(chromium, pilotwatch.product.url + path) for path in first.tabs.values()]
            tabs = {path: name for group in groups for name, path in group.tabs.items()}
            pages = {name: browser.draw(chromium, pilotwatch.product.url + path) for path, name in tabs.items()}
        seconds = {name: page.seconds for name, page in pages.items()}
        slowest = max(seconds, key=seconds.__getitem__)
        yield Figure("The overview's figures, on a browser's first visit", first.figures, "s", at_most=1.5)
        yield Figure("That first visit, with the charts", first.seconds, "s", at_most=1.5)
        yield Figure("The median page, drawn", statistics.median(seconds.values()), "s", at_most=1.5)
        yield Figure("The slowest page, drawn", seconds[slowest], "s", at_most=1.5, detail=slowest)
        yield Figure("The most figure data of a page", max(page.size for page in pages.values()) / 1e6, "MB", at_most=1)

        site.post([("s00", workload.END.isoformat(), 1)]).raise_for_status()
        waited = workload.seconds(lambda: pilotwatch.settle([site]))
        yield Figure("All results up to date after one reading", waited, "s", at_most=10)
