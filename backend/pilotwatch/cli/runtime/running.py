"""The two ways to use a data folder: serving from it, and borrowing its database for one command."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from types import FrameType

from pilotwatch.cli.runtime.address import free_port, is_healthy, local_address
from pilotwatch.cli.runtime.child import Child, stop, wait_until
from pilotwatch.cli.runtime.folder import HeldFolder, read_state, try_to_hold
from pilotwatch.cli.runtime.postgres import accepts_connections, embedded_postgres
from pilotwatch.cli.runtime.valkey import embedded_valkey
from pilotwatch.errors import PilotwatchError
from pilotwatch.services.context import Context
from pilotwatch.settings import Settings

PILOTWATCH = [sys.executable, "-P", "-m", "pilotwatch"]  # -P: nothing is imported from the current folder
FOLDER_WAIT_SECONDS = 60


@contextmanager
def database(folder: Path) -> Iterator[str]:
    """The configured database's URL, else that of the server running on the folder, else of one started for now."""
    if configured := Settings().database_url:
        yield configured.get_secret_value()
        return
    with ExitStack() as cleanup:
        found = _hold(folder, cleanup, serving=False)
        yield found if isinstance(found, str) else embedded_postgres(found)[1]


def serve(
    folder: Path,
    host: str,
    port: int,
    on_ready: Callable[[str, str], None],
    extra: Mapping[str, Sequence[str]] = {},
) -> None:
    """Run all of Pilotwatch until SIGINT or SIGTERM, restarting any part that dies.

    `on_ready` is called once, with the address and the database's URL. `extra` names further commands to keep running
    from then on; they find the address in PILOTWATCH_URL.
    """
    with ExitStack() as cleanup, _until_signal(cleanup):
        held = _hold(folder, cleanup, serving=True)
        assert isinstance(held, HeldFolder)
        port = free_port(host, port)
        address = local_address(host, port)
        servers, env = _start_servers(held, Settings())
        with closing(Context.open(env["PILOTWATCH_DATABASE_URL"])) as context:
            context.migrate()

        children: list[Child] = []
        cleanup.callback(stop, children)

        def start(name: str, argv: Sequence[str], env: Mapping[str, str]) -> Child:
            child = Child(name, argv, env, held.note_child)
            child.start()
            children.append(child)
            return child

        web = start("web", [*PILOTWATCH, "web", "--host", host, "--port", str(port)], env)
        start("worker", [*PILOTWATCH, "worker"], env)
        start("beat", [*PILOTWATCH, "beat"], env)
        if Settings().mqtt_url:
            start("mqtt", [*PILOTWATCH, "mqtt"], env)
        wait_until(lambda: is_healthy(host, port), web, servers + children)
        on_ready(address, env["PILOTWATCH_DATABASE_URL"])
        for name, argv in extra.items():
            start(name, argv, env | {"PILOTWATCH_URL": address})

        for server in servers:  # their routine lines on starting and stopping are left out
            server.echo = True
            cleanup.callback(setattr, server, "echo", False)
        while True:
            for child in servers + children:
                child.keep_running()
            time.sleep(0.2)


def _start_servers(held: HeldFolder, settings: Settings) -> tuple[list[Child], dict[str, str]]:
    """Start those that aren't configured. Returns them, and the environment that leads a child to both."""
    servers = []
    env = os.environ | {"PYTHONUNBUFFERED": "1"}
    for variable, configured, embedded in (
        ("PILOTWATCH_DATABASE_URL", settings.database_url, embedded_postgres),
        ("PILOTWATCH_REDIS_URL", settings.redis_url, embedded_valkey),
    ):
        if configured:
            env[variable] = configured.get_secret_value()
        else:
            server, env[variable] = embedded(held)
            servers.append(server)
    return servers, env


def _hold(folder: Path, cleanup: ExitStack, *, serving: bool) -> HeldFolder | str:
    """The folder or, for a one-off command, the URL of the database that a server is running on it."""
    folder, deadline = folder.expanduser().resolve(), time.monotonic() + FOLDER_WAIT_SECONDS
    while time.monotonic() < deadline:
        if held := try_to_hold(folder, cleanup, serving=serving, embedded_database=not Settings().database_url):
            return held
        state = read_state(folder)
        # Another one-off command would stop its database under us, so that one is waited for.
        if state and state.holder.find() and (state.serving or state.holder.pid == os.getpid()):
            if serving:
                raise PilotwatchError(
                    f"Pilotwatch is already running on {folder} (process {state.holder.pid}). "
                    "Stop it, or name another folder with --data."
                )
            if not state.embedded_database:
                raise PilotwatchError(
                    f"The server on {folder} uses a database of its own. Set PILOTWATCH_DATABASE_URL as it has it."
                )
            if state.database_url and accepts_connections(state.database_url):
                return state.database_url
        time.sleep(0.2)
    raise PilotwatchError(
        f"Another pilotwatch command has been using {folder} for {FOLDER_WAIT_SECONDS} s. Try again when it is done."
    )


@contextmanager
def _until_signal(cleanup: ExitStack) -> Iterator[None]:
    """Leave the block quietly at a signal. Further ones are ignored until `cleanup` has stopped everything."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        numbers.append(signal.SIGHUP)

    def ignore_signals() -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_IGN)

    def interrupt(number: int, frame: FrameType | None) -> None:
        ignore_signals()
        raise KeyboardInterrupt

    for number in numbers:
        cleanup.callback(signal.signal, number, signal.signal(number, interrupt))
    try:
        yield
    except KeyboardInterrupt:
        pass
    finally:
        ignore_signals()
