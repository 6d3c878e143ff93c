"""Real servers for tests: empty databases, and the whole product as a subprocess."""

import os
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import psycopg

from pilotwatch.cli.runtime.address import free_port

TEST_DATABASE_URL = os.environ.get("PILOTWATCH_TEST_DATABASE_URL") or None


def wait_for(condition, what, seconds=90):
    """The condition's first true value. The limit only keeps a broken run from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return value


@contextmanager
def create_database(server_url):
    """The URL of a new, empty database on that server, dropped afterwards."""
    name = f"test_{secrets.token_hex(6)}"
    location, mark, query = server_url.partition("?")
    scheme, _, rest = location.partition("://")
    with psycopg.connect(server_url, autocommit=True) as connection:
        # template1 may already have extensions, or a background worker connected to it.
        connection.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8'")
    try:
        yield f"{scheme}://{rest.partition('/')[0]}/{name}{mark}{query}"
    finally:
        with psycopg.connect(server_url, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


class Product:
    """`pilotwatch serve` or `demo` on a free port. `with Product() as product:` starts it, and removes it afterwards.

    `stop()` and `start()` keep the data, the address and the token. `client` sends the administrator's token, and takes
    paths from the root: "/api/v1/sites". With `embedded=True` it ignores PILOTWATCH_TEST_DATABASE_URL.
    """

    def __init__(self, command="serve", *, data=None, env=None, embedded=False):
        self._cleanup = ExitStack()
        scratch = Path(tempfile.mkdtemp(prefix="pilotwatch-test-"))
        self._cleanup.callback(shutil.rmtree, scratch, ignore_errors=True)
        self._log = scratch / "output.log"
        self._log.touch()
        self.command = command
        self.data = data or scratch / "data"
        self.port = free_port("127.0.0.1", 0)
        self.url = f"http://127.0.0.1:{self.port}"
        self.token = secrets.token_urlsafe(32)
        self.process = None
        self.env = {key: value for key, value in os.environ.items() if not key.startswith("PILOTWATCH_")}
        self.env |= {"PILOTWATCH_ADMIN_TOKEN": self.token, "PYTHONUNBUFFERED": "1"}
        if TEST_DATABASE_URL and not embedded:
            self.env["PILOTWATCH_DATABASE_URL"] = self._cleanup.enter_context(create_database(TEST_DATABASE_URL))
        self.env |= env or {}
        headers = {"Authorization": f"Bearer {self.token}"}
        self.client = httpx.Client(base_url=self.url, headers=headers, timeout=120, trust_env=False)
        self._cleanup.callback(self.client.close)
        self._cleanup.callback(self.stop)

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *exception):
        self.close()

    def start(self):
        """Returns once /health answers. The demo's site may still be loading then."""
        argv = [sys.executable, "-m", "pilotwatch", self.command, "--data", str(self.data), "--port", str(self.port)]
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(argv, env=self.env, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        wait_for(lambda: self.process.poll() is not None or self.is_healthy(), "the product to start", seconds=240)
        assert self.process.poll() is None, f"pilotwatch {self.command} ended:\n{self.output()}"
        return self

    def stop(self, number=signal.SIGTERM):
        """Returns the exit status."""
        if self.process is None:
            return None
        self.process.send_signal(number)
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()

    def close(self):
        self._cleanup.close()

    def run(self, *arguments, **options):
        """Another pilotwatch command in the same environment. Pass `--data` yourself where it takes one."""
        argv = [sys.executable, "-m", "pilotwatch", *map(str, arguments)]
        return subprocess.run(argv, env=self.env, capture_output=True, text=True, timeout=240, **options)

    def is_healthy(self):
        with suppress(httpx.TransportError):
            return self.client.get("/health").status_code == 200
        return False

    def output(self):
        return self._log.read_text(errors="replace")
