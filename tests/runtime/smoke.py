"""The shortest path through every process: one reading in, its KPI out."""

from tests.servers import wait_for


def post_a_reading(client, site, kwh):
    series = {"import": {"role": "grid_import", "kind": "interval", "unit": "kWh", "interval": "15min"}}
    answer = client.put(f"/api/v1/sites/{site}", json={"id": site, "name": site, "timezone": "UTC", "series": series})
    assert answer.is_success, answer.text
    reading = {"series": "import", "time": "2025-01-06T10:00:00Z", "value": kwh}
    answer = client.post(f"/api/v1/sites/{site}/readings", json={"readings": [reading]})
    assert answer.json().get("stored") == 1, answer.text


def wait_for_its_kpi(client, site):
    wait_for(lambda: client.get(f"/api/v1/sites/{site}/status").json().get("pending") == 0, "the worker")
    answer = client.get(f"/api/v1/sites/{site}/kpis", params={"kpi": "grid_import"})
    assert answer.is_success, answer.text
    [row] = answer.json()["results"]
    return row["value"]
