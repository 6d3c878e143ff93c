"""Fifty sites with two years each, whose gateways all post every 10 s."""

import asyncio
import statistics
import time
from collections.abc import Iterator

import numpy as np
import psycopg
import uvloop

from benchmarks import browser, plants
from benchmarks.installation import Installation, installed
from benchmarks.live import EVERY, Gateway, Watch, live_times
from benchmarks.options import Options
from benchmarks.peers import bare_copy
from benchmarks.processes import shares
from benchmarks.table import Figure
from benchmarks.versions import Version

_SITES, _WATCHED = 50, 10
_ROUNDS = 6  # of posts, whose delay is taken
_PATIENCE = 45  # seconds after the last of them


def _load(pilotwatch: Installation, count: int) -> list[Gateway]:
    """The history goes straight into the empty table, whose key is built afterwards.

    Each series' first and last reading are then posted, upon which the worker derives all that lies between.
    """
    live = live_times()
    sites = pilotwatch.sites(plants.site_file(number, live[0].tz_convert(plants.TIMEZONE)) for number in range(count))
    gateways, ends = [], []
    with pilotwatch.worker_paused(), psycopg.connect(pilotwatch.database_url) as connection:
        ids = [bare_copy.series_ids(connection, site.id, list(site.file["series"])) for site in sites]
        connection.execute("TRUNCATE readings")
        connection.execute("ALTER TABLE readings DROP CONSTRAINT readings_pkey")
        with connection.cursor().copy(bare_copy.INTO.format(options=", FREEZE")) as copy:
            copy.write(bare_copy.HEADER)
            for number, site in enumerate(sites):
                readings = plants.simulate(number, live)
                history = readings[: live[0]]
                copy.write(bare_copy.binary_rows(history[1:-1], ids[number]))
                ends.append(history.iloc[[0, -1]].rename_axis("time").to_csv())
                gateways.append(Gateway.of(site, readings, live))
            copy.write(bare_copy.TRAILER)
        connection.execute("SET maintenance_work_mem = '1GB'")
        connection.execute("ALTER TABLE readings ADD PRIMARY KEY (series_id, time)")
    pilotwatch.execute("VACUUM ANALYZE readings")
    for site, csv in zip(sites, ends, strict=True):
        site.post(csv).raise_for_status()
    pilotwatch.settle(sites)
    pilotwatch.execute("CHECKPOINT")
    return gateways


def _pages(pilotwatch: Installation, gateways: list[Gateway]) -> list[Figure]:
    addresses = {"The list of sites": [pilotwatch.product.url] * 3}
    addresses["A site's overview"] = [gateway.site.page for gateway in gateways[:3]]
    with browser.opened(pilotwatch.product) as chromium:
        for its in addresses.values():  # until it has cached and compiled the scripts
            browser.draw(chromium, its[0])
        listed, overviews = ([browser.draw(chromium, one) for one in its] for its in addresses.values())
    taken = {
        "The list of sites, drawn under that load": [page.seconds for page in listed],
        "A site's overview under that load: its figures": [page.figures for page in overviews],
        "The same, with its charts": [page.seconds for page in overviews],
    }
    return [Figure(name, statistics.median(its), "s", at_most=1.5) for name, its in taken.items()]


def _delay(what: str, watches: list[Watch], **target: float) -> Figure:
    delays = [delay for watch in watches for delay in watch.delays()]
    value, unseen = np.percentile(delays, 95, method="inverted_cdf"), sum(watch.unseen for watch in watches)
    detail = f"median {statistics.median(delays):.1f} s, longest {max(delays):.1f} s, of {len(delays)} posts"
    return Figure(what, float(value), "s", detail=detail, cut_short=unseen > 0.05 * len(delays), **target)


async def _live(pilotwatch: Installation, gateways: list[Gateway], rounds: int, figures: list[Figure]) -> None:
    watched = gateways[:: max(len(gateways) // _WATCHED, 1)]
    today = [Watch(gateway, gateway.today, rounds, pause=0.5) for gateway in watched]
    totals = [Watch(gateway, gateway.totals, rounds, pause=3) for gateway in watched]
    before, began = pilotwatch.processes.cpu_seconds(), time.monotonic()
    async with asyncio.TaskGroup() as group:
        posting = [
            group.create_task(gateway.run(pilotwatch.port, began + EVERY * number / len(gateways)))
            for number, gateway in enumerate(gateways)
        ]
        deadline = began + EVERY * rounds + _PATIENCE
        await asyncio.gather(*(watch.run(pilotwatch.product, deadline) for watch in today + totals))
        used, seconds = pilotwatch.processes.cpu_seconds() - before, time.monotonic() - began
        asked = sum(watch.asked for watch in today + totals) / seconds
        what = f"{len(gateways)} sites, each posting every 10 s: until a reading is in today's figures, 95th percentile"
        figures += [
            _delay(what, today, at_most=10),
            _delay("Until the stored totals have it, 95th percentile", totals),
            Figure(
                "Cores in use under that load",
                used.total() / seconds,
                detail=f"{shares(used, seconds)}; with {asked:.1f} requests a second for the figures",
            ),
        ]
        figures += await asyncio.to_thread(_pages, pilotwatch, gateways)
        for task in posting:
            task.cancel()


def measure(version: Version, options: Options) -> Iterator[Figure]:
    with installed(version) as pilotwatch:
        gateways, figures = _load(pilotwatch, options.scaled(_SITES, least=3)), []
        try:
            uvloop.run(_live(pilotwatch, gateways, options.scaled(_ROUNDS, least=2), figures))
        finally:
            yield from figures
        yield Figure("The largest process of those sites", pilotwatch.processes.largest(), "MB", at_most=500)
