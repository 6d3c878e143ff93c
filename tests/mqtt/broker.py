"""A real Mosquitto on loopback, and a relay that can stand in front of it."""

import getpass
import os
import select
import shutil
import socket
import subprocess
import threading
from contextlib import suppress

import pytest
from paho.mqtt import publish

from pilotwatch.cli.runtime.address import free_port
from tests.servers import wait_for


class Mosquitto:
    """`stop()` and `start()` keep the port and the sessions. Devices use `port`, which is open to anyone."""

    def __init__(self, folder, more=""):
        self.program = shutil.which("mosquitto", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
        if not self.program:
            pytest.skip("mosquitto is not on PATH")
        self.port, self.settings = free_port("127.0.0.1", 0), folder / "mosquitto.conf"
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.settings.write_text(
            f"per_listener_settings true\nuser {getpass.getuser()}\npersistence true\npersistence_location {folder}/\n"
            f"log_dest none\nset_tcp_nodelay true\nlistener {self.port} 127.0.0.1\nallow_anonymous true\n{more}"
        )

    def __enter__(self):
        return self.start()

    def __exit__(self, *exception):
        self.stop()

    def start(self):
        def is_listening():
            assert self.process.poll() is None, "Mosquitto has ended"
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", self.port)) == 0

        self.process = subprocess.Popen([self.program, "-c", self.settings])
        wait_for(is_listening, "Mosquitto")
        return self

    def stop(self):
        self.process.terminate()
        self.process.wait(60)

    def publish(self, *messages, qos=1, retain=False):
        """Each is (topic, payload)."""
        publish.multiple([(topic, payload, qos, retain) for topic, payload in messages], "127.0.0.1", self.port)


class Relay:
    """Makes the broker one that knows only MQTT 3.1.1, and loses what the client says while `is_deaf`."""

    def __init__(self, broker):
        self.broker, self.is_deaf, self.sockets = broker, False, []
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"mqtt://127.0.0.1:{self.listener.getsockname()[1]}"

    def __enter__(self):
        threading.Thread(target=self._serve, daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.sockets.append(self.listener)
        self.cut()
        self.listener.close()

    def cut(self):
        for one in self.sockets:
            with suppress(OSError):
                one.shutdown(socket.SHUT_RDWR)

    def _serve(self):
        with suppress(OSError):
            while True:
                with self.listener.accept()[0] as client, suppress(OSError):
                    self._pass_on(client)

    def _pass_on(self, client):
        hello = client.recv(4096)
        if b"MQTT\x05" in hello:
            client.sendall(b"\x20\x02\x00\x01")  # CONNACK: unacceptable protocol version
            return
        with socket.create_connection(("127.0.0.1", self.broker.port)) as server:
            self.sockets, self.is_deaf = [client, server], False
            for one in self.sockets:
                one.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            server.sendall(hello)
            while True:
                source = select.select([client, server], [], [])[0][0]
                if not (data := source.recv(65536)):
                    return
                if source is server or not self.is_deaf:
                    (client if source is server else server).sendall(data)
