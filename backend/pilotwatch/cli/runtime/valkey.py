"""The embedded Valkey: Celery's broker, on a private socket. It saves nothing."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pilotwatch.cli.runtime.child import Child, stop, wait_until
from pilotwatch.cli.runtime.folder import HeldFolder
from pilotwatch.cli.runtime.programs import valkey_program


@contextmanager
def embedded_valkey(held: HeldFolder) -> Iterator[tuple[Child, str]]:
    """The running server and its URL."""
    path = held.sockets / "valkey.sock"
    argv = [str(valkey_program()), "--port", "0", "--unixsocket", str(path), "--unixsocketperm", "600"]
    argv += ["--save", "", "--appendonly", "no", "--dir", str(held.sockets), "--loglevel", "warning"]
    server = Child("valkey", argv, {"PATH": os.defpath, "LC_ALL": "C"}, held.note_child, echo=False)
    server.start()
    try:
        wait_until(lambda: _answers(path), server)
        yield server, f"redis+socket://{path}"
    finally:
        stop([server])


def _answers(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(5)
        try:
            connection.connect(str(path))
            connection.sendall(b"PING\r\n")
            return connection.recv(16).startswith(b"+PONG")
        except OSError:
            return False
