"""The address that the web process listens on."""

import errno
import socket
from contextlib import closing
from http.client import HTTPConnection, HTTPException

from pilotwatch.errors import PilotwatchError

LOOPBACK_FOR = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}


def free_port(host: str, port: int) -> int:
    """The port itself if it can be listened on; for 0, any that can."""
    try:
        with socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            return int(probe.getsockname()[1])
    except (OSError, OverflowError) as error:
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            message = f"Port {port} on {host} is in use. Stop what listens there, or choose another with --port."
        else:
            message = f"Can't listen on port {port} of {host}: {error}. Check --host and --port."
        raise PilotwatchError(message) from error


def local_address(host: str, port: int) -> str:
    host = LOOPBACK_FOR.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def is_healthy(host: str, port: int) -> bool:
    try:
        with closing(HTTPConnection(LOOPBACK_FOR.get(host, host), port, timeout=5)) as connection:
            connection.request("GET", "/health")
            return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
