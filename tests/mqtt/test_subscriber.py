"""The subscriber between a real Mosquitto and a real database. The payloads are made up, in the devices' formats."""

import json
import logging
import os
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from types import SimpleNamespace

import psycopg
import pytest

from pilotwatch import limits
from pilotwatch.cli.runtime.address import free_port
from pilotwatch.errors import PilotwatchError
from pilotwatch.mqtt.subscriber import Subscriber
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.context import Context
from pilotwatch.services.readers import mqtt, status
from pilotwatch.settings import Settings
from tests.fixtures import ApiSite, StoredSite, site_file
from tests.frames import hourly
from tests.mqtt.broker import Mosquitto, Relay
from tests.servers import Product, create_database, wait_for

START = 1767225600  # 2026-01-01T00:00Z


@pytest.fixture(scope="module")
def database(postgres_server):
    """Its own, since a test takes it away."""
    with create_database(postgres_server) as url, closing(Context.open(url)) as context:
        context.migrate()
        yield SimpleNamespace(url=url, context=context, server=postgres_server)


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as running:
        yield running


class Rig:
    """A new site that is given the topics."""

    def __init__(self, database, url, topics="SITE=#", series=None, **settings):
        self.database, self.site = database, StoredSite(database.context, series or {"pv": {}})
        self.sql("DELETE FROM mqtt_session")
        self.configure(url, topics, **settings)

    def configure(self, url, topics, **settings):
        self.settings = {"mqtt_url": url, "mqtt_topics": topics.replace("SITE", self.site.id), **settings}
        self.context = replace(self.database.context, settings=Settings(**self.settings))

    def sql(self, query, *values):
        with psycopg.connect(self.database.url) as connection:
            cursor = connection.execute(query, values)
            return cursor.description and cursor.fetchall()

    def readings(self):
        found = {}
        query = "SELECT name, time, value FROM readings JOIN series ON id = series_id WHERE site_id = %s ORDER BY time"
        for name, time, value in self.sql(query, self.site.number):
            found.setdefault(name, []).append((time.timestamp(), value))
        return found

    def values(self):
        return {name: [value for _, value in rows] for name, rows in self.readings().items()}

    def report(self):
        return mqtt.subscription(self.context, OPERATOR, self.site.id)

    def wait(self, state="connected", messages=0):
        wait_for(lambda: (now := self.report())["state"] == state and now["messages"] >= messages, "the subscriber")
        return self.report()

    @contextmanager
    def running(self, state="connected"):
        subscriber = Subscriber(self.context)
        thread = threading.Thread(target=subscriber.run)
        thread.start()
        try:
            self.wait(state)
            yield
        finally:
            subscriber.stop()
            thread.join()

    @contextmanager
    def process(self):
        """The command, which is killed at the end."""
        env = os.environ | {f"PILOTWATCH_{name.upper()}": value for name, value in self.settings.items()}
        env["PILOTWATCH_DATABASE_URL"] = self.database.url
        with subprocess.Popen([sys.executable, "-m", "pilotwatch", "mqtt"], env=env, stderr=subprocess.PIPE) as process:
            try:
                self.wait()
                yield process
            finally:
                process.kill()

    @contextmanager
    def outage(self):
        name = psycopg.conninfo.conninfo_to_dict(self.database.url)["dbname"]
        with psycopg.connect(self.database.server, autocommit=True) as server:
            server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
            server.execute("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s", [name])
            try:
                yield
            finally:
                server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")


def timed(numbers):
    return [("meter", json.dumps({"ts": START + 60 * number, "kwh": number})) for number in numbers]


def now():
    return datetime.now(UTC).timestamp()


@pytest.mark.database
def test_messages_become_readings_and_a_bad_one_costs_only_itself(database, broker, caplog):
    series = {"plug": {"aliases": ["tele/plug/SENSOR.ENERGY.Total"]}}
    rig = Rig(database, broker.url, "SITE=tele/#, SITE=+/plug/+, SITE=hall/#, gone=cellar/#", series)
    with rig.running():
        before = now()
        broker.publish(
            ("tele/plug/SENSOR", '{"Time": "2026-01-01T00:00:00", "ENERGY": {"Total": 6.25}}'),
            ("tele/plug/fits-two-filters", "4"),
            ("cellar/temperature", "9"),
            ("elsewhere", "1"),
            *[("hall/broken", payload) for payload in ('{"a": ', b"\xff\x00", "1e99", "x" * (limits.MIB + 1))],
            *[(f"hall/{number}", "twelve") for number in range(40)],
        )
        broker.publish(("hall/temperature", "21.5"), qos=0)
        report = rig.wait(messages=47)
        assert status.health(rig.context)["mqtt"] == "connected"
    assert rig.values() == {"plug": [6.25], "tele/plug/fits-two-filters": [4], "hall/temperature": [21.5]}
    assert rig.readings()["plug"][0][0] == START
    assert before < rig.readings()["hall/temperature"][0][0] < now()
    assert (report["messages"], report["refused"]) == (47, 44)
    assert "'twelve' is not a number" in report["problem"]
    gauges = {name: value for name, (_, value) in mqtt.gauges(rig.context).items()}
    assert gauges == {"mqtt_connected": 0, "mqtt_messages": 48, "mqtt_refused": 45, "mqtt_late": 0}
    assert "gone: there is no such site" in caplog.text
    assert len([one for one in caplog.records if one.name.startswith("pilotwatch")]) == 10


def test_the_broker_restarts_and_a_retained_message_is_never_new(database, broker):
    broker.publish(("old", "5"), *timed([1]), retain=True)
    with Relay(broker) as relay:  # in MQTT 3.1.1, each subscription brings the retained messages again
        rig = Rig(database, relay.url)
        with rig.running():
            broker.publish(("live", "6"), retain=True)
            rig.wait(messages=3)
            broker.stop()
            assert "broker" in rig.wait("disconnected")["cause"]
            broker.start()
            broker.publish(("after", "7"))
            rig.wait(messages=7)
    assert rig.values() == {"meter.kwh": [1], "live": [6], "after": [7]}
    assert rig.readings()["meter.kwh"] == [(START + 60, 1)]


def test_a_killed_subscriber_has_acknowledged_only_what_it_stored(database, broker):
    rig = Rig(database, broker.url)
    with rig.process() as process, rig.outage():
        broker.publish(*timed(range(50)), ("plain", "3"))
        wait_for(lambda: b"kept until" in process.stderr.readline(), "the failed commit")
        process.kill()
    broker.publish(*timed(range(50, 100)))
    broker.stop()
    broker.start()
    with rig.running():
        rig.wait(messages=101)
    assert rig.values() == {"meter.kwh": list(range(100)), "plain": [3]}


def test_messages_keep_their_arrival_through_a_database_outage(database, broker, caplog):
    rig = Rig(database, broker.url)
    with rig.running():
        with rig.outage():
            broker.publish(*[("sure", number) for number in range(100)])  # Mosquitto's own window is 20
            broker.publish(("unsure", "1"), qos=0)
            subscriber_has_failed = wait_for(lambda: "kept until" in caplog.text and now(), "the failed commit")
        rig.wait(messages=101)
    assert rig.values() == {"sure": list(range(100)), "unsure": [1]}
    assert rig.readings()["sure"][-1][0] < subscriber_has_failed + 1  # when it tries again


@pytest.mark.parametrize("is_old_broker", [False, True])
def test_a_message_without_a_time_is_not_stored_after_a_long_wait(database, broker, is_old_broker):
    with Relay(broker) as relay:
        rig = Rig(database, relay.url if is_old_broker else broker.url, "SITE=meter, SITE=plain, SITE=former")
        with rig.running():
            pass
        rig.sql("UPDATE mqtt_session SET caught_up = caught_up - 3600e6")
        broker.publish(*[message for one in timed(range(150)) for message in (one, ("plain", "1"))])
        rig.configure(rig.settings["mqtt_url"], "SITE=meter, SITE=plain")
        with rig.running():
            broker.publish(("former", "1"), ("plain", "2"))
            report = rig.wait(messages=301)
    assert rig.values() == {"meter.kwh": list(range(150)), "plain": [2]}
    assert report["late"] == 150
    assert "has no time" in report["problem"]
    assert rig.sql("SELECT filters FROM mqtt_session") == [(["meter", "plain"],)]


def test_a_lost_acknowledgement_makes_no_second_reading(database, broker):
    with Relay(broker) as relay:
        rig = Rig(database, relay.url)
        with rig.running():
            relay.is_deaf = True
            broker.publish(("pulses", "1"))
            rig.wait(messages=1)
            relay.cut()
            wait_for(lambda: not relay.is_deaf, "the next connection")
            broker.publish(("pulses", "2"))
            rig.wait(messages=2)
            relay.is_deaf = True
            broker.publish(("pulses", "3"))
            rig.wait(messages=3)
        with rig.running():
            broker.publish(("pulses", "4"))
            rig.wait(messages=4)
    assert rig.values() == {"pulses": [1, 2, 3, 4]}


def test_a_wide_filter_leaves_room_for_the_sites_own_series(database, broker):
    rig = Rig(database, broker.url, series={"pv": {"aliases": ["roof"]}})
    with rig.running():
        broker.publish(("noise", json.dumps({f"n{number}": 1 for number in range(600)})), ("roof", "2"))
        report = rig.wait(messages=2)
    assert (len(rig.values()), rig.values()["pv"], report["refused"]) == (501, [2], 100)


def test_tls_and_passwords(database, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    certificate, passwords, port = tmp_path / "broker.pem", tmp_path / "passwords", free_port("127.0.0.1", 0)
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker -addext"
    files = ["subjectAltName=IP:127.0.0.1", "-keyout", certificate, "-out", certificate]
    subprocess.run([*request.split(), *files], check=True, capture_output=True)
    listener = (
        f"listener {port} 127.0.0.1\npassword_file {passwords}\nrequire_certificate true\n"
        f"cafile {certificate}\ncertfile {certificate}\nkeyfile {certificate}\n"
    )
    broker = Mosquitto(tmp_path, listener)
    subprocess.run(["mosquitto_passwd", "-b", "-c", passwords, "app@tenant", "s3cr/t"], check=True)
    url = f"mqtts://app@tenant:s3cr%2Ft@127.0.0.1:{port}"
    trust = {"mqtt_ca_file": str(certificate), "mqtt_certificate_file": str(certificate)}
    with broker:
        for wrong, settings, cause in [(url, {}, "certificate"), (url.replace("%2F", "3"), trust, "Not authorized")]:
            rig = Rig(database, wrong, **settings)
            with rig.running("disconnected"):
                assert cause in rig.report()["cause"]
        rig = Rig(database, url, **trust)
        with rig.running():
            broker.publish(("pv", "1"))
            rig.wait(messages=1)
    assert rig.values() == {"pv": [1]}
    assert "subscribed at" in caplog.text
    assert "s3cr" not in caplog.text


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"mqtt_url": None}, "both"),
        ({"mqtt_topics": " , "}, "both"),
        ({"mqtt_url": "http://user:s3cret@127.0.0.1"}, "mqtts"),
        ({"mqtt_url": "mqtt://127.0.0.1:1/s3cret@x"}, "percent-encode"),
        ({"mqtt_ca_file": "ca.pem"}, "mqtts://"),
        ({"mqtt_url": "mqtts://127.0.0.1", "mqtt_ca_file": "missing.pem"}, "CA_FILE"),
        *[({"mqtt_topics": text}, "SITE=FILTER") for text in ("tele/#", "a=", "a=x/#/y", "a=x+", "a=$share/g/x")],
    ],
)
def test_faulty_settings_are_named(database, settings, named):
    with pytest.raises(PilotwatchError, match=named) as error:
        given = Settings(**{"mqtt_url": "mqtt://127.0.0.1", "mqtt_topics": "a=#"} | settings)
        Subscriber(replace(database.context, settings=given))
    assert "s3cret" not in str(error.value)


def test_without_a_broker_nothing_is_reported(database):
    assert (status.health(database.context)["mqtt"], mqtt.gauges(database.context)) == (None, {})


def test_serve_runs_a_subscriber_and_a_message_reaches_the_figures(broker):
    with Product(env={"PILOTWATCH_MQTT_URL": broker.url, "PILOTWATCH_MQTT_TOPICS": "school=tele/#"}) as product:
        meter = hourly("grid_import", kind="counter", aliases=["tele/plug/SENSOR.ENERGY.Total"])
        site = ApiSite(product, site_file({"import": meter}, id="school"))
        wait_for(lambda: product.client.get("/health").json()["mqtt"] == "connected", "the subscriber")
        payloads = [{"Time": f"2026-01-01T0{hour}:00:00", "ENERGY": {"Total": 10 + 2 * hour}} for hour in range(4)]
        broker.publish(*[("tele/plug/SENSOR", json.dumps(payload)) for payload in payloads])
        wait_for(lambda: len(site.rows("readings", key="readings")) == 4, "the readings")
        assert site.rows("kpis", kpi="grid_import")[0]["value"] == 6
