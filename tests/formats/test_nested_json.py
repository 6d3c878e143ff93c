"""Messages in the formats of real devices. Their names and values are made up."""

import json
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.accept import accept
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.json_readings import read_json
from pilotwatch.formats.message_times import Arrival, Clock
from pilotwatch.formats.mqtt_messages import Message, read_messages
from pilotwatch.times import to_instant
from tests.formats.support import errors, readings, site_with, times, units, values

ARRIVED, MEASURED, UNIX = "2026-01-15 12:34", "2026-01-15 10:00", 1768471200
SITE = site_with()

TASMOTA = {
    "Time": "2026-01-15T11:00:00",
    "ENERGY": {"TotalStartTime": "2025-03-01T08:00:00", "Total": 812.5, "Power": [410, 0, 95]},
    "DS18B20": {"Id": "011937465521", "Temperature": 68.9},
    "TempUnit": "F",
}
SWITCH = {"id": 0, "source": "timer", "output": True, "aenergy": {"total": 90.5, "by_minute": [1, 2], "minute_ts": 60}}
SHELLY = {
    "src": "shellyplus1pm-a1",
    "dst": "boiler/events",
    "method": "NotifyFullStatus",
    "params": {"ts": UNIX + 0.0, "switch:0": SWITCH, "sys": {"time": "11:00", "ram_free": 9}, "wifi": {"rssi": -60}},
}
THINGS_STACK = {
    "end_device_ids": {"device_id": "room-4", "application_ids": {"application_id": "school"}},
    "received_at": "2026-01-15T10:00:00.000000412Z",
    "uplink_message": {
        "f_cnt": 88,
        "frm_payload": "AAE=",
        "decoded_payload": {"co2": 640, "air": {"temperature": 20.5}},
        "rx_metadata": [{"rssi": -101, "timestamp": 2463457000}],
        "settings": {"frequency": "868100000"},
    },
}
CHIRPSTACK = {
    "time": "2026-01-15T10:00:00+00:00",
    "deviceInfo": {"deviceName": "Heat meter", "devEui": "00a1b2c3d4e5f607"},
    "dr": 5,
    "fCnt": 12,
    "data": "AAE=",
    "object": {"energy": 1520.0},
    "rxInfo": [{"rssi": -90, "snr": 7.5}],
    "txInfo": {"frequency": 868300000},
}


def at(text):
    return to_instant(datetime.fromisoformat(text).replace(tzinfo=UTC))


def receive(topic, *payloads, site=SITE, arrived=ARRIVED, since=None):
    arrival = Arrival(at(since or arrived), at(arrived))
    texts = [payload if isinstance(payload, str) else json.dumps(payload) for payload in payloads]
    return read_messages([Message(topic, text.encode(), arrival) for text in texts], site, Clock(site.timezone)).batch()


def post(document, site=SITE, **options):
    return read_json(json.dumps(document).encode(), site, ReadOptions(**options))


@pytest.mark.parametrize(
    ("topic", "payload", "time", "expected"),
    [
        (
            "t",
            TASMOTA,
            MEASURED,
            {"t.ENERGY.Total": 812.5, "t.DS18B20.Temperature": 68.9}
            | {"t.ENERGY.Power.1": 410, "t.ENERGY.Power.2": 0, "t.ENERGY.Power.3": 95},
        ),
        ("t", {"Time": "1970-01-01T00:00:09", "ENERGY": {"Total": 3}}, ARRIVED, {"t.ENERGY.Total": 3}),
        ("t", {"Time": UNIX, "UptimeSec": 9, "POWER": "ON", "Wifi": {"Channel": 6}}, MEASURED, {"t.POWER": 1}),
        ("t", {"Time": "2026-01-15T13:00:00+03:00", "Epoch": UNIX, "a": 1}, MEASURED, {"t.a": 1}),
        ("shellies/em/emeter/0/power", "-41.20", ARRIVED, {"shellies/em/emeter/0/power": -41.2}),
        ("shellies/plug/relay/0", "off", ARRIVED, {"shellies/plug/relay/0": 0}),
        (
            "b/status/switch:0",
            SWITCH,
            ARRIVED,
            {"b/status/switch:0.output": 1, "b/status/switch:0.aenergy.total": 90.5},
        ),
        (
            "boiler/events/rpc",
            SHELLY,
            MEASURED,
            {"shellyplus1pm-a1.switch:0.output": 1, "shellyplus1pm-a1.switch:0.aenergy.total": 90.5},
        ),
        ("attic/switch/fan/state", "ON", ARRIVED, {"attic/switch/fan/state": 1}),
        ("z/hall", {"humidity": 44, "linkquality": 90, "update": {"progress": 1}}, ARRIVED, {"z/hall.humidity": 44}),
        ("z/hall", {"contact": False, "co2": None, "last_seen": UNIX * 1000}, MEASURED, {"z/hall.contact": 0}),
        ("up", THINGS_STACK, MEASURED, {"school/room-4.co2": 640, "school/room-4.air.temperature": 20.5}),
        ("up", CHIRPSTACK, MEASURED, {"00a1b2c3d4e5f607.energy": 1520}),
        ("t", {"date": "15.01.2026", "time": "11:00", "ws": "3.5"}, MEASURED, {"t.ws": 3.5}),
        ("t", {"meta": {"ts": UNIX}, "cycle": {"time": 35}}, MEASURED, {"t.cycle.time": 35}),
        ("t", {"device": "a", "phases": [{"phase": "L2", "w": 5}]}, ARRIVED, {"t.a.phases.L2.w": 5}),
        ("t", {"time": UNIX, "value": 2}, MEASURED, {"t": 2}),
        ("t", {"readings": [{"series": "pv", "time": UNIX, "value": 2}]}, MEASURED, {"pv": 2}),
    ],
)
def test_what_devices_send(topic, payload, time, expected):
    batch = receive(topic, payload)
    assert readings(batch) == {name: [(time, value)] for name, value in expected.items()}
    assert batch.rejected == 0


@pytest.mark.parametrize(
    ("topic", "payload"),
    [
        *[("attic/sensor/t/state", text) for text in ("nan", "NaN", "None", "")],
        ("attic/status", "online"),
        ("cmnd/plug/POWER", "ON"),
        ("zigbee2mqtt/hall/set", {"brightness": 3}),
        ("zigbee2mqtt/bridge/info", {"network": {"channel": 15}}),
        ("homeassistant/sensor/t/config", {"expire_after": 60}),
        ("boiler/events/rpc", SHELLY | {"method": "NotifyEvent"}),
        ("application/a/device/b/event/status", {"deviceInfo": {"devEui": "00"}, "margin": 7}),
        ("t", {"spectrum": [1] * 17}),
    ],
)
def test_what_is_no_reading_and_no_error(topic, payload):
    batch = receive(topic, payload)
    assert (batch.readings, batch.rejected) == ([], 0)


@pytest.mark.parametrize(
    ("payload", "named"),
    [
        ("21,5", "'21,5' is not a number"),
        ('{"a": 1', "not valid JSON"),
        ({"time": "noon", "a": 1}, "'noon' is not a time"),
        ({"time": "2026-03-29T02:30:00", "a": 1}, "doesn't exist in Europe/Berlin"),
        ({"time": "2026-01-15T10:00:00", "tz": "UTC", "a": 1}, "offset"),
        ({"a\x00": 1}, "control character"),
        (CHIRPSTACK | {"object": None}, "decoder"),
    ],
)
def test_a_bad_message_is_named(payload, named):
    batch = receive("t", "1", payload)
    [(row, message)] = errors(batch)
    assert (row, readings(batch)) == (1, {"t": [(ARRIVED, 1)]})
    assert named in message


def test_an_alias_takes_even_what_is_left_out():
    site = site_with(signal={"aliases": ["t.Wifi.RSSI"]}, on={"aliases": ["cmnd/plug/POWER"]})
    assert values(receive("t", {"Wifi": {"RSSI": 70, "Channel": 6}}, site=site), "signal") == [70]
    assert values(receive("cmnd/plug/POWER", "ON", site=site), "on") == [1]


def test_a_unit_goes_only_to_the_number_that_it_is_stated_for():
    assert {one for one in units(receive("t", TASMOTA)) if one[1]} == {("t.DS18B20.Temperature", "°F")}
    document = {"a": {"value": 1, "unit": "W", "age": 3}, "b": {"total": 2, "unit": "Wh"}}
    assert units(post(document)) == {("a", "W"), ("a.age", None), ("b.total", "Wh")}


def test_the_hour_that_comes_twice():
    def shown(*clocks, **arrival):
        return times(receive("pv", *({"Time": f"2025-10-26T{one}:00", "value": 1} for one in clocks), **arrival))

    assert shown("02:30", arrived="2025-10-26 00:31") == ["2025-10-26 00:30"]
    assert shown("02:30", arrived="2025-10-26 01:29") == ["2025-10-26 01:30"]
    backlog = shown("02:20", "02:50", "02:20", "02:50", since="2025-10-25 20:00", arrived="2025-10-26 08:00")
    assert backlog == [f"2025-10-26 {clock}" for clock in ("00:20", "00:50", "01:20", "01:50")]


def test_a_clock_that_keeps_no_summer_time_is_pointed_out():
    [warning] = receive("t", {"Time": "2026-07-01T11:00:03", "a": 1}, arrived="2026-07-01 10:00").warnings
    assert "1 h behind Europe/Berlin" in warning
    assert receive("t", {"Time": "2026-07-01T12:00:03", "a": 1}, arrived="2026-07-01 10:00").warnings == []


def test_a_post_has_the_same_names():
    assert readings(post(TASMOTA, series="t")) == readings(receive("t", TASMOTA))
    assert readings(post([THINGS_STACK, SHELLY])) == readings(receive("any", THINGS_STACK, SHELLY))
    assert readings(post(TASMOTA, timezone="UTC", columns={"pv": "ENERGY.Total"}))["pv"] == [
        ("2026-01-15 11:00", 812.5)
    ]
    assert post(TASMOTA).ignored_columns == ["DS18B20.Id"]


def test_a_history_is_one_series():
    batch = post({"pv": [{"ts": UNIX, "value": 1}, {"ts": UNIX + 60, "value": 2}]})
    assert readings(batch) == {"pv": [(MEASURED, 1), ("2026-01-15 10:01", 2)]}


def test_only_a_single_post_can_do_without_a_time():
    before = to_instant(datetime.now(UTC))
    batch = post({"pv": 1})
    assert before <= batch.readings[0].times[0] <= to_instant(datetime.now(UTC))
    assert "arrival" in batch.warnings[0]
    batch = post([{"pv": 1}, {"pv": 2, "ts": UNIX}])
    assert (values(batch), errors(batch)[0][0]) == ([2], 1)


def test_a_list_of_readings_stays_one():
    assert readings(post({"time": UNIX, "value": 1, "quality": 3}, series="pv")) == {"pv": [(MEASURED, 1)]}
    assert post([{"series": "pv", "time": UNIX, "value": 1}, {"load": 2}]).rejected == 1
    with pytest.raises(InvalidInput, match="readings"):
        post({"series": "pv", "value": 1})


KEYS = "time ts date meta tz value unit series id src method params deviceInfo devEui object TempUnit Temperature a"
LEAVES = st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters(), max_size=5)
TEXTS = st.sampled_from(["9999-12-31 23:59", "0001-01-01T00:00Z", "11:00", "F", "NotifyStatus", UNIX, 10**400])
DOCUMENTS = st.recursive(
    LEAVES | TEXTS, lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(KEYS.split()), inner), max_leaves=12
)


@settings(max_examples=150, deadline=None)
@given(DOCUMENTS)
def test_no_message_stops_the_next(document):
    batch = accept(receive("t", json.dumps(document), {"series": "last", "value": 7}), SITE, at(ARRIVED))
    assert values(batch, "last") == [7]
    assert "\x00" not in "".join(error.message for error in batch.errors).encode().decode()
