"""`pilotwatch serve` as a process: stopping it, killing it, and killing its parts."""

import signal
import socket
from contextlib import suppress

import psutil
import psycopg
import pytest

from pilotwatch.cli.runtime import database
from tests.runtime.smoke import post_a_reading, wait_for_its_kpi
from tests.servers import Product, wait_for

PARTS = ("postgres", "valkey-server", "web", "worker", "beat")


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def descendants(product):
    return psutil.Process(product.process.pid).children(recursive=True)


def part(product, name):
    for child in alive(psutil.Process(product.process.pid).children()):
        with suppress(psutil.NoSuchProcess):
            if name == child.name() or name in child.cmdline():
                return child
    return None


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """On a path too long for a socket, below a private folder, with a reading of 1.5 kWh at the site `kept`."""
    data = tmp_path_factory.mktemp("serve") / ("a long name " * 10) / "data"
    with Product(data=data, embedded=True) as product:
        post_a_reading(product.client, "kept", kwh=1.5)
        yield product


@pytest.fixture
def product(running):
    if running.process.poll() is not None:
        running.start()
    return running


def test_a_second_server_on_the_folder_is_refused(product):
    done = product.run("serve", "--data", product.data, "--port", 0)
    assert done.returncode != 0
    assert "already running" in done.stderr
    assert "Traceback" not in done.stderr
    assert product.is_healthy()


def test_a_busy_port_is_refused(product, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        done = product.run("serve", "--data", tmp_path, "--port", busy.getsockname()[1])
    assert done.returncode != 0
    assert "is in use" in done.stderr


def test_a_database_that_is_away_ends_the_start_with_the_cause(tmp_path):
    product = Product(env={"PILOTWATCH_DATABASE_URL": f"postgresql:///absent?host={tmp_path}"}, embedded=True)
    with pytest.raises(AssertionError, match="ended:\nError: the database is not answering"), product:
        pass


def test_a_command_borrows_the_running_database(product):
    server = part(product, "postgres")
    with database(product.data) as url, psycopg.connect(url) as connection:
        assert connection.execute("SELECT value FROM readings").fetchall() == [(1.5,)]
        assert psutil.Process(connection.info.backend_pid).parent() == server
    assert alive([server])


@pytest.mark.parametrize("names", [("postgres",), ("valkey-server",), ("web", "worker", "beat")], ids="+".join)
def test_killed_parts_come_back_and_the_others_carry_on(product, names):
    before = {name: part(product, name) for name in PARTS}
    killed = [process for name in names for process in [before[name], *before[name].children(recursive=True)]]
    for name in names:
        before[name].kill()
    wait_for(lambda: not alive(killed), "the killed parts and their children to end")
    wait_for(lambda: all(part(product, name) for name in names) and product.is_healthy(), "them to come back")

    site = f"after-{names[0]}"
    post_a_reading(product.client, site, kwh=2.5)
    assert wait_for_its_kpi(product.client, site) == pytest.approx(2.5)
    assert {name for name in PARTS if part(product, name) != before[name]} == set(names)


@pytest.mark.parametrize("everything", [False, True], ids=["itself", "everything"])
def test_it_starts_again_after_kill_9(product, everything):
    earlier = descendants(product)
    if everything:
        product.process.send_signal(signal.SIGSTOP)  # so that it restarts none of them
        for process in earlier:
            with suppress(psutil.NoSuchProcess):
                process.kill()
    product.stop(signal.SIGKILL)
    product.start()
    assert alive(earlier) == []
    assert wait_for_its_kpi(product.client, "kept") == pytest.approx(1.5)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=lambda number: number.name)
def test_a_signal_stops_every_child_and_the_data_is_kept(product, number):
    children = descendants(product)
    assert len(children) > len(PARTS)
    assert product.stop(number) == 0
    assert alive(children) == []
    assert sorted(path.name for path in product.data.iterdir()) == ["lock", "postgres"]
    assert not (product.data / "postgres/postmaster.pid").exists(), "PostgreSQL was not shut down in order"
    product.start()
    assert wait_for_its_kpi(product.client, "kept") == pytest.approx(1.5)
