"""The servers and the browser that tests share, and what CI makes of a skipped test."""

import gc
import os
import shutil
import subprocess
from collections import Counter

import pytest

from pilotwatch.cli.runtime import database
from tests.servers import TEST_DATABASE_URL, Product
from tests.weather_archive import serve_archive

pytest_plugins = ["tests.fixtures", "tests.visitors"]

LONGEST = ("tests/demo/", "tests/runtime/", "tests/cli/", "tests/formats/test_fuzz.py")
CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def pytest_configure(config):
    # Settings left in the developer's shell must not lead a test to a real installation.
    for name in list(os.environ):
        if name.startswith("PILOTWATCH_") and not name.startswith("PILOTWATCH_TEST_"):
            del os.environ[name]


def may_mount():
    return (
        shutil.which("unshare") and subprocess.run(["unshare", "--mount", "true"], capture_output=True).returncode == 0
    )


def pytest_collection_modifyitems(config, items):
    for marker, can_run in (("timescale", TEST_DATABASE_URL), ("mounts", may_mount())):
        if not can_run:
            config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker(marker)])
            items[:] = [item for item in items if not item.get_closest_marker(marker)]
    # Files are handed out in this order. With the long ones first, none keeps the run waiting at its end.
    sizes = Counter(item.path for item in items)
    served = {item.path for item in items if {"product", "postgres_server"} & set(item.fixturenames)}
    items.sort(key=lambda item: (not item.nodeid.startswith(LONGEST), item.path not in served, -sizes[item.path]))


def pytest_collection():
    gc.disable()


def pytest_collection_finish():
    """What has been loaded by now lasts the whole run, so the garbage collector need not walk it again and again."""
    gc.freeze()
    gc.enable()


def fail_a_skip_in_ci(report):
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("CI") == "true":
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped in CI. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return fail_a_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return fail_a_skip_in_ci((yield))


@pytest.fixture(scope="session")
def postgres_server(tmp_path_factory):
    """A server's URL, for `create_database`."""
    if TEST_DATABASE_URL:
        yield TEST_DATABASE_URL
        return
    folder = tmp_path_factory.mktemp("postgres")
    with database(folder) as url:
        yield url
    shutil.rmtree(folder)


@pytest.fixture(scope="session")
def archive():
    """The only weather service that the product is told of."""
    with serve_archive() as stand_in:
        yield stand_in


@pytest.fixture(scope="session")
def product(archive):
    with Product(env={"PILOTWATCH_WEATHER_URL": archive.url}) as running:
        yield running


@pytest.fixture(scope="session")
def chromium():
    """Playwright's launcher, and the options to launch with."""
    from playwright.sync_api import sync_playwright

    program = os.environ.get("PILOTWATCH_TEST_CHROMIUM") or next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)
    if not program:
        pytest.skip("Chromium is not on PATH; install it, or set PILOTWATCH_TEST_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium, {"executable_path": program, "args": CHROMIUM_FLAGS}


@pytest.fixture(scope="session")
def browser(chromium):
    launcher, options = chromium
    with launcher.launch(**options) as launched:
        yield launched


@pytest.fixture(scope="session")
def browser_profile(chromium, tmp_path_factory):
    """For pages that need no cookies. With a profile on disk, Chromium doesn't compile Plotly anew for each page."""
    launcher, options = chromium
    with launcher.launch_persistent_context(tmp_path_factory.mktemp("profile"), **options) as profile:
        yield profile
