"""Processes are killed during a stream of posts. Nothing acknowledged is lost, and the results come out right."""

import itertools
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager

import httpx
import pytest
import redis

from pilotwatch.cli.runtime.address import free_port
from tests.fixtures import ApiSite, as_json, site_file
from tests.frames import hourly
from tests.runtime.test_serve import alive, part
from tests.servers import Product, wait_for

SERIES = {"amounts": hourly("grid_import"), "register": hourly("pv_generation", kind="counter")}
MIDNIGHT = 1_600_041_600


@pytest.fixture(scope="module")
def product():
    with Product(embedded=True) as running:
        yield running


def hour(number):
    return [("amounts", MIDNIGHT + 3600 * number, number % 7), ("register", MIDNIGHT + 3600 * number, 100 + 2 * number)]


@contextmanager
def gateways(product, site, addresses):
    """Each posts hour after hour, and never sends one again. Yields the hours acknowledged and the statuses seen."""
    acknowledged, statuses, numbers, done = [], set(), itertools.count(), threading.Event()

    def post(address):
        with httpx.Client(base_url=address, headers=product.client.headers, trust_env=False, timeout=60) as client:
            while not done.wait(0.03):
                number = next(numbers)
                try:
                    status = client.post(f"{site.path}/readings", json=as_json(hour(number))).status_code
                except httpx.TransportError:
                    continue
                statuses.add(status)
                if status == 200:
                    acknowledged.append(number)

    threads = [threading.Thread(target=post, args=[address]) for address in addresses]
    for thread in threads:
        thread.start()
    try:
        yield acknowledged, statuses
    finally:
        done.set()
        for thread in threads:
            thread.join()


def wait_for_posts(acknowledged, count=10):
    wanted = len(acknowledged) + count
    wait_for(lambda: len(acknowledged) >= wanted, "posts to be acknowledged")


def assert_whole(product, site, acknowledged):
    stored = site.rows("readings", key="readings")
    registers = {one["value"] for one in stored if one["series"] == "register"}
    assert registers >= {100 + 2 * number for number in acknowledged}
    assert len(stored) == 2 * len(registers)  # a post is stored whole, or not at all

    rebuilt = ApiSite(product, site_file(SERIES))
    rebuilt.post([(one["series"], one["time"], one["value"]) for one in stored])
    assert site.rows("kpis", by="day") == rebuilt.rows("kpis", by="day")
    totals = {row["kpi"]: row["value"] for row in site.rows("kpis")}
    assert totals["grid_import"] == sum(one["value"] for one in stored if one["series"] == "amounts")
    assert totals["pv_generation"] == pytest.approx(max(registers) - min(registers))


def environment_of(product):
    return part(product, "web").environ()


def test_kill_9_of_each_part_in_turn(product):
    site = ApiSite(product, site_file(SERIES))
    with gateways(product, site, [product.url] * 2) as (acknowledged, statuses):
        for name in ("web", "worker", "valkey-server", "postgres"):
            wait_for_posts(acknowledged)
            victim = part(product, name)
            for process in [victim, *victim.children(recursive=True)]:
                if alive([process]):
                    process.kill()
            wait_for(lambda: part(product, name) not in (None, victim), f"{name} to come back")  # noqa: B023
        wait_for(product.is_healthy, "the database to recover")
        wait_for_posts(acknowledged)
    assert statuses <= {200, 503}
    assert_whole(product, site, acknowledged)


def test_ingest_needs_no_broker_and_an_emptied_one_loses_nothing(product):
    site, broker = ApiSite(product, site_file(SERIES)), part(product, "valkey-server")
    broker.send_signal(signal.SIGSTOP)
    try:
        assert site.post(hour(1) + hour(2)).status_code == 200
    finally:
        broker.send_signal(signal.SIGCONT)
    with redis.Redis.from_url(
        environment_of(product)["PILOTWATCH_REDIS_URL"].replace("redis+socket", "unix")
    ) as client:
        client.flushall()
    assert site.rows("kpis", kpi="grid_import")[0]["value"] == 3


def test_two_web_processes_and_two_workers_give_the_results_of_one(product):
    site, port, env = ApiSite(product, site_file(SERIES)), free_port("127.0.0.1", 0), environment_of(product)

    def answers():
        try:
            return httpx.get(f"http://127.0.0.1:{port}/health", trust_env=False).is_success
        except httpx.TransportError:
            return False

    with ExitStack() as cleanup:
        for arguments in (["worker"], ["web", "--port", str(port)]):
            process = cleanup.enter_context(subprocess.Popen([sys.executable, "-m", "pilotwatch", *arguments], env=env))
            cleanup.callback(process.terminate)
        wait_for(answers, "the second web process")
        with gateways(product, site, [product.url, f"http://127.0.0.1:{port}"] * 2) as (acknowledged, statuses):
            wait_for_posts(acknowledged, 150)
        assert statuses == {200}
        assert_whole(product, site, acknowledged)


def test_a_worker_that_hangs_shows_in_health_status_and_metrics(product):
    site, worker = ApiSite(product, site_file(SERIES)), part(product, "worker")
    site.settle()
    processes = [worker, *worker.children(recursive=True)]
    for process in processes:
        process.suspend()
    try:
        site.post(hour(1))
        since = wait_for(lambda: product.client.get("/health").json()["stale_since"], "/health to notice")
        assert product.client.get(f"{site.path}/status").json()["stale_since"] == since
        assert "\npilotwatch_pending_writes 1.0\n" in product.client.get("/metrics").text
    finally:
        for process in processes:
            process.resume()
    assert site.rows("kpis", kpi="grid_import")[0]["value"] == 1
    assert product.client.get("/health").json()["stale"] is False
