"""The API over a database that is away: a socket folder with no server in it."""

import threading

import httpx
import pytest
import uvicorn

from pilotwatch.api.app import create_app
from pilotwatch.cli.runtime.address import free_port
from pilotwatch.services.context import Context
from tests.servers import wait_for


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    app = create_app(Context.open(f"postgresql:///none?host={tmp_path_factory.mktemp('none')}"))
    server = uvicorn.Server(uvicorn.Config(app, port=free_port("127.0.0.1", 0), log_level="error"))
    thread = threading.Thread(target=server.run)
    thread.start()
    wait_for(lambda: server.started, "the API")
    with httpx.Client(base_url=f"http://127.0.0.1:{server.config.port}", trust_env=False) as opened:
        yield opened
    server.should_exit = True
    thread.join()


@pytest.mark.parametrize("path", ["/api/v1/sites/a/readings", "/write?db=a", "/api/v2/write?bucket=a"])
def test_a_gateway_is_told_to_try_again(client, path):
    answer = client.post(path, content="a value=1", headers={"Authorization": "Bearer pw_any"})
    assert (answer.status_code, answer.headers["Retry-After"]) == (503, "5")


def test_health_fails(client):
    answer = client.get("/health")
    assert (answer.status_code, answer.json()["status"]) == (503, "fail")
