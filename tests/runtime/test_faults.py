"""Processes die and disks fill during a stream of posts. Nothing acknowledged is lost, and results come out right."""

import itertools
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager, suppress

import httpx
import psycopg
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
    with gateways(product, site, [product.url] * 6) as (acknowledged, statuses):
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

        # The second process remembers the token and the site, and learns of no change but from the database.
        token = product.client.post(f"{site.path}/tokens", json={"name": "gateway", "scope": "write"}).json()

        def send(unit):
            headers, body = {"Authorization": f"Bearer {token['token']}"}, as_json([("amounts", MIDNIGHT, 1, unit)])
            return httpx.post(
                f"http://127.0.0.1:{port}{site.path}/readings", json=body, headers=headers, trust_env=False
            )

        assert send("kWh").status_code == 200
        site.change(series={"amounts": {"kind": "sample", "unit": "degC"}})
        assert (send("kWh").status_code, send("K").status_code) == (422, 200)
        product.client.delete(f"{site.path}/tokens/{token['id']}").raise_for_status()
        assert send("K").status_code == 401


@pytest.fixture
def small_disk(tmp_path):
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=200m,mode=755", "tmpfs", tmp_path], check=True)
    yield tmp_path
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


@pytest.mark.mounts
def test_a_full_disk_gets_a_503_and_all_goes_on_when_there_is_room(small_disk):
    with Product(data=small_disk / "data", env={"TMPDIR": str(small_disk)}, embedded=True) as product:
        site, other = ApiSite(product, site_file(SERIES)), ApiSite(product, site_file(SERIES))
        with gateways(product, site, [product.url] * 4) as (acknowledged, statuses):
            wait_for_posts(acknowledged)
            with suppress(OSError), (small_disk / "ballast").open("wb", buffering=0) as ballast:
                while True:
                    ballast.write(bytes(2**16))
            wait_for(lambda: 503 in statuses, "the disk to be full")
            refused = other.post(b"time,amounts\n" + b"2020-01-01T00:00Z,1\n" * 300_000)
            assert (refused.status_code, refused.headers["Retry-After"]) == (503, "5")
            assert "disk is full" in refused.json()["detail"]

            # Without room for its log, PostgreSQL ends, and can't start.
            url = environment_of(product)["PILOTWATCH_DATABASE_URL"]
            with suppress(psycopg.OperationalError), psycopg.connect(url, autocommit=True) as session:
                for _ in range(20):
                    session.execute("SELECT pg_logical_emit_message(true, 'test', ''), pg_switch_wal()")
            wait_for(lambda: not product.is_healthy(), "the database to end")
            (small_disk / "ballast").unlink()
            wait_for_posts(acknowledged)
        assert statuses == {200, 503}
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
