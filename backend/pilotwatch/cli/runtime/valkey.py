"""The embedded Valkey: Celery's broker, on a private socket. It saves nothing."""

import os
import socket
from pathlib import Path

from pilotwatch.cli.runtime.child import Child, stop, wait_until
from pilotwatch.cli.runtime.folder import HeldFolder
from pilotwatch.cli.runtime.programs import valkey_program


def embedded_valkey(held: HeldFolder) -> tuple[Child, str]:
    """The running server and its URL."""
    path = held.sockets / "valkey.sock"
    argv = [str(valkey_program()), "--port", "0", "--unixsocket", str(path), "--unixsocketperm", "600"]
    argv += ["--save", "", "--appendonly", "no", "--dir", str(held.sockets), "--loglevel", "warning"]
    server = Child("valkey", argv, {"PATH": os.defpath, "LC_ALL": "C"}, held.note_child, echo=False)
    server.start()
    held.cleanup.callback(stop, [server])
    wait_until(lambda: _answers(path), server)
    return server, f"redis+socket://{path}"


def _answers(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(5)
        try:
            connection.connect(str(path))
            connection.sendall(b"PING\r\n")
            return connection.recv(16).startswith(b"+PONG")
        except OSError:
            return False
