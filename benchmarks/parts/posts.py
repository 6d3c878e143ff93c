"""Many gateways with small posts, while the worker runs."""

from collections.abc import Iterator
from functools import cache

from benchmarks import client, workload
from benchmarks.installation import installed, write_path
from benchmarks.options import Options
from benchmarks.peers import influxdb
from benchmarks.processes import shares
from benchmarks.table import Figure
from benchmarks.versions import Version

_SITES = [f"g{number}" for number in range(20)]
_WARMING = 3  # posts of each gateway, which aren't timed
_SECONDS = 10


@cache
def _bodies() -> list[bytes]:
    return workload.batches(workload.table(days=60), 30)


def _post(port: int, paths: list[str], options: Options) -> tuple[int, float]:
    return client.post_all(port, paths, _bodies()[_WARMING:], options.scaled(_SECONDS, least=2))


@cache
def _influxdb(options: Options) -> float:
    with influxdb.running(options.influxd) as server:
        paths = [server.write_path(name) for name in _SITES]
        client.post_all(server.port, paths, _bodies()[:_WARMING])
        posts, seconds = _post(server.port, paths, options)
    return posts / seconds


def measure(version: Version, options: Options) -> Iterator[Figure]:
    peer = _influxdb(options)
    with installed(version) as pilotwatch:
        sites = pilotwatch.sites(map(workload.site_file, _SITES))
        paths = [write_path(site) for site in sites]
        warming, _ = client.post_all(pilotwatch.port, paths, _bodies()[:_WARMING])
        pilotwatch.settle(sites)
        before = pilotwatch.processes.cpu_seconds()
        posts, seconds = _post(pilotwatch.port, paths, options)
        used = pilotwatch.processes.cpu_seconds() - before
        pilotwatch.check_count(30 * (warming + posts))
    detail = f"{posts / seconds:,.0f} against {peer:,.0f} posts/s; ms of CPU a post: {shares(used, posts / 1000)}"
    yield Figure("Posts of 30 from 20 gateways, against InfluxDB", posts / seconds / peer, at_least=0.4, detail=detail)
