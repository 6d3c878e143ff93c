"""Points shaped as Home Assistant 2026.12 makes them, sent by the client library that it uses."""

import re
from pathlib import Path

import influxdb_client
import pytest
import yaml
from influxdb_client.client.write_api import SYNCHRONOUS

from pilotwatch_dashboard.pages.setup import snippets

pytestmark = pytest.mark.database

MIDNIGHT = 1_704_067_200
REGISTER = {"role": "grid_import", "kind": "counter", "unit": "kWh", "interval": "1h"}
ON, OFF = {"state": "on", "value": 1.0}, {"state": "off", "value": 0.0}


def point(entity, hour=0, measurement=None, **fields):
    domain, name = entity.split(".")
    tags, time = {"domain": domain, "entity_id": name}, (MIDNIGHT + 3600 * hour) * 10**9
    return {"measurement": measurement or entity, "tags": tags, "time": time, "fields": fields}


@pytest.fixture
def send(product):
    def write(site, *points):
        with influxdb_client.InfluxDBClient(product.url, site.token("write"), org="pilotwatch") as client:
            client.write_api(SYNCHRONOUS).write(bucket=site.id, record=list(points) or b"")

    return write


def stored(site):
    found = {}
    for one in site.rows("readings", key="readings"):
        found.setdefault(one["series"], []).append(one["value"])
    return found


def test_a_utility_meter_is_taken_without_its_attributes(api_site, send):
    site = api_site({"daily": REGISTER})
    attributes = {
        "last_reset_str": "2024-01-01T00:00:00+00:00",
        "last_reset": 2.02401010000000000e17,
        "friendly_name_str": "Flat 12, daily",
        "friendly_name": 12.0,
        "last_period": 7.5,
        "status_str": "collecting",
    }
    send(site)  # as it checks the connection
    send(site, *(point("sensor.daily", hour, "Wh", value=1500.0 * hour, **attributes) for hour in range(3)))
    assert stored(site) == {"daily": [0, 1.5, 3]}
    assert site.rows("kpis", kpi="grid_import")[0]["value"] == 3


def test_a_unit_that_cannot_be_converted_is_never_the_series_own(api_site, send):
    site = api_site({"heat": REGISTER})
    with pytest.raises(influxdb_client.rest.ApiException, match="in pulses and the series in kWh"):
        send(site, point("sensor.heat", 0, "Gcal", value=2.0), point("sensor.heat", 1, "pulses", value=3.0))
    assert stored(site) == {"heat": [pytest.approx(2 * 4.184e9 / 3.6e6)]}


def test_units_are_kept_until_a_name_is_assigned(api_site, send):
    site = api_site({})
    for entity, unit in (("sensor.heat", "Mcal"), ("sensor.other", "pulses")):
        send(site, *(point(entity, hour, unit, value=9.0 * hour) for hour in range(2)))
    site.change(series={"heat": REGISTER, "other": REGISTER | {"role": "grid_export"}})
    found = {row["kpi"]: row["value"] for row in site.rows("kpis", kpi="grid_import,grid_export")}
    assert found == {"grid_import": pytest.approx(9 * 4.184 / 3.6), "grid_export": None}


def test_entities_of_one_name_are_series_of_their_own(api_site, send):
    site = api_site({})
    for hour in range(2):
        send(site, point("switch.x", hour, **ON))
        send(site, point("sensor.x", hour, "W", value=70.0), point("binary_sensor.x", hour, **OFF))
    assert stored(site) == {"switch.x": [1, 1], "x": [70, 70], "binary_sensor.x": [0, 0]}


@pytest.mark.parametrize("series", [{}, {"x": {"kind": "state"}}], ids=["unassigned", "declared"])
def test_a_stored_name_keeps_its_entity_and_takes_no_other(api_site, send, series):
    site = api_site(series)
    site.post([("x", MIDNIGHT, 1), ("x.brightness", MIDNIGHT, 255)])
    send(site, point("light.x", 1, brightness=128.0, supported_features=40.0, **ON))
    send(site, point("binary_sensor.x", 2, **OFF), point("sensor.x", 2, "W", value=9.0))
    send(site, point("light.x", 3, **ON))
    assert stored(site) == {"x": [1, 1, 1], "x.brightness": [255, 128], "binary_sensor.x": [0], "sensor.x": [9]}


def test_the_set_up_steps_have_no_connection_in_the_yaml_and_values_that_work(product, api_site):
    site = api_site({})
    steps = snippets.for_writing(product.url, site.id, site.token("write"))["Home Assistant"]
    manual = (Path(__file__).parents[2] / "docs/sending-data.md").read_text()
    for text in (steps, re.search(r"## Home Assistant.*?```yaml\n(.*?)```", manual, re.DOTALL)[1]):
        settings = yaml.safe_load(text)["influxdb"]
        assert (settings.keys(), settings["max_retries"] > 0) == ({"include", "max_retries"}, True)
    form = dict(re.findall(r"^#    (.+): (.+)$", steps, re.MULTILINE))
    with influxdb_client.InfluxDBClient(form["URL"], form["API token"], org=form["Organization"]) as client:
        client.write_api(SYNCHRONOUS).write(bucket=form["Bucket"], record=point("sensor.grid_import", value=2.0))
    assert stored(site) == {"grid_import": [2]}
