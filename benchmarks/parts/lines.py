"""One sender of line protocol in batches, while the worker runs."""

from collections.abc import Iterator
from functools import cache

from benchmarks import client, workload
from benchmarks.installation import installed, write_path
from benchmarks.options import Options
from benchmarks.peers import influxdb
from benchmarks.processes import shares
from benchmarks.table import Figure
from benchmarks.versions import Version


def _seconds(port: int, paths: list[str], options: Options) -> float:
    """The first path takes one batch, which isn't timed, and the second takes them all."""
    bodies = workload.batches(workload.table(options.days), 5000)
    client.post_all(port, paths[:1], bodies[:1])
    return client.post_all(port, paths[1:], bodies)[1]


@cache
def _influxdb(options: Options) -> float:
    with influxdb.running(options.influxd) as server:
        return _seconds(server.port, [server.write_path("warming"), server.write_path("year")], options)


def measure(version: Version, options: Options) -> Iterator[Figure]:
    peer, count = _influxdb(options), workload.table(options.days).size
    with installed(version) as pilotwatch:
        sites = pilotwatch.sites(map(workload.site_file, ("warming", "year")))
        before = pilotwatch.processes.cpu_seconds()
        seconds = _seconds(pilotwatch.port, [write_path(site) for site in sites], options)
        used = pilotwatch.processes.cpu_seconds() - before
        pilotwatch.check_count(5000 + count)
    detail = (
        f"{count / seconds:,.0f} against {count / peer:,.0f} lines/s; µs of CPU a line: {shares(used, count / 1e6)}"
    )
    yield Figure("Line protocol in batches of 5,000, against InfluxDB", peer / seconds, at_least=0.5, detail=detail)
