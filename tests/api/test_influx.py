"""The InfluxDB write API, with the real client libraries."""

import gzip
import http.client
import time
from contextlib import closing

import httpx
import influxdb
import influxdb_client
import pytest
from influxdb_client.client.write_api import SYNCHRONOUS

from pilotwatch import limits
from tests.frames import hourly

pytestmark = pytest.mark.database

MIDNIGHT = 1_704_067_200


@pytest.fixture
def site(api_site):
    return api_site({"import": hourly("grid_import", aliases=["meter.main.energy"])})


def stored(site):
    return [(one["series"], one["time"], one["value"]) for one in site.rows("readings", key="readings")]


def write(product, path, body, **options):
    return httpx.post(product.url + path, content=body, trust_env=False, **options)


@pytest.mark.parametrize("packed", [False, True])
def test_the_version_1_client(product, site, packed):
    client = influxdb.InfluxDBClient("127.0.0.1", product.port, "any", site.token("write"), site.id, gzip=packed)
    client.create_database(site.id)
    point = {
        "measurement": "meter",
        "tags": {"id": "main"},
        "time": MIDNIGHT,
        "fields": {"energy": 2, "on": True, "note": "a\nb"},
    }
    assert client.ping().startswith("1.")
    assert client.write_points([point], time_precision="s")
    client.close()
    assert stored(site) == [("import", "2024-01-01T00:00:00Z", 2), ("meter.main.on", "2024-01-01T00:00:00Z", 1)]


@pytest.mark.parametrize("packed", [False, True])
def test_the_version_2_client(product, site, packed):
    points = [
        influxdb_client.Point("meter").tag("id", "main").field("energy", 1.5).time((MIDNIGHT + 3600 * hour) * 10**9)
        for hour in range(4)
    ]
    with influxdb_client.InfluxDBClient(product.url, site.token("write"), org="any", enable_gzip=packed) as client:
        assert client.ping()
        for _ in range(2):
            client.write_api(SYNCHRONOUS).write(site.id, record=points)
        with pytest.raises(influxdb_client.rest.ApiException, match="partial write: line 1"):
            client.write_api(SYNCHRONOUS).write(site.id, record="no fields")
    assert site.rows("kpis", kpi="grid_import")[0]["value"] == 6


def test_a_gzipped_body_in_chunks(product, site):
    packed = gzip.compress("".join(f"import value=1 {MIDNIGHT + 3600 * hour}\n" for hour in range(500)).encode())
    chunks = (packed[first : first + 100] for first in range(0, len(packed), 100))
    headers = {"Authorization": f"Token {site.token('write')}", "Content-Encoding": "gzip"}
    assert write(product, f"/api/v2/write?bucket={site.id}&precision=s", chunks, headers=headers).status_code == 204
    assert len(stored(site)) == 500


def test_every_way_to_send_the_token_and_an_empty_write(product, site):
    token, path = site.token("write"), f"/write?db={site.id}"
    answers = [
        write(product, path, b"\n", headers={"Authorization": f"{scheme}{token}"})
        for scheme in ("Token ", "Token user:", "Bearer ")
    ]
    answers += [write(product, path, b"", auth=("user", token)), write(product, f"{path}&u=user&p={token}", b"")]
    assert [answer.status_code for answer in answers] == [204] * 5
    assert token not in product.output()


def test_good_lines_are_stored_before_the_bad_ones_are_named(product, site):
    body = f"import value=1 {MIDNIGHT}\nimport value=oops\nimport value=1 60\nimport value=3 {MIDNIGHT + 3600}"
    answer = write(product, f"/write?db={site.id}&precision=s&p={site.token('write')}", body)
    assert (answer.status_code, answer.json()["code"], answer.json()["error"]) == (
        400,
        "invalid",
        answer.json()["message"],
    )
    assert answer.json()["error"].startswith("partial write: line 2")
    assert "1970" in answer.json()["error"]
    assert [value for _, _, value in stored(site)] == [1, 3]


def test_refusals_are_json_with_the_status_that_clients_act_on(product, site, api_site):
    token, path = site.token("write"), f"/write?db={site.id}"
    answers = {
        401: write(product, path, b"a value=1"),
        403: write(product, f"{path}&p={site.token('read')}", b"a value=1"),
        404: write(product, f"{path}&p={api_site({}).token('write')}", b"a value=1"),
        400: write(product, f"{path}&p={token}&precision=fortnight", b"a value=1"),
        413: write(product, f"{path}&p={token}", gzip.compress(b"\n" * (limits.BATCH_BYTES + 1), 1)),
    }
    assert {status: answer.status_code for status, answer in answers.items()} == {status: status for status in answers}
    assert all(answer.json().keys() == {"error", "code", "message"} for answer in answers.values())
    assert stored(site) == []


def test_a_connection_outlasts_a_gateways_pause(product, site):
    """uvicorn's default closes it after 5 s, just as a gateway that posts every 5 s uses it again."""
    path = f"/write?db={site.id}&p={site.token('write')}"
    with closing(http.client.HTTPConnection("127.0.0.1", product.port)) as connection:
        for pause in (0, 6):
            time.sleep(pause)
            connection.request("POST", path, b"a value=1")
            answer = connection.getresponse()
            assert (answer.status, answer.read()) == (204, b"")
    assert len(stored(site)) == 2
