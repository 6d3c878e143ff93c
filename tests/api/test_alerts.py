"""Alerts from a running product, to an SMTP server and an HTTP server that the test starts."""

import email.policy
import json
import threading
import time
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from aiosmtpd.controller import Controller
from sqlalchemy import text

from pilotwatch.cli.runtime.address import free_port
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.context import Context
from pilotwatch.services.worker import alerts, notices
from pilotwatch.settings import Settings
from tests.fixtures import ApiSite, site_file
from tests.servers import Product, wait_for

pytestmark = pytest.mark.database

POWER = {"role": "grid_import", "kind": "sample", "unit": "W", "interval": "1min"}


class Inbox:
    def __init__(self):
        self.mails, self.posts, self.refuses = [], [], False

    async def handle_DATA(self, server, session, envelope):
        self.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def inbox():
    inbox = Inbox()

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if not inbox.refuses:
                inbox.posts.append(body)
            self.send_response(500 if inbox.refuses else 204)
            self.end_headers()

    with ExitStack() as cleanup:
        smtp = Controller(inbox, hostname="127.0.0.1", port=free_port("127.0.0.1", 0))
        smtp.start()
        cleanup.callback(smtp.stop)
        http = cleanup.enter_context(HTTPServer(("127.0.0.1", 0), Hook))
        threading.Thread(target=http.serve_forever, args=[0.05]).start()
        cleanup.callback(http.shutdown)
        inbox.settings = {
            "smtp_url": f"smtp://127.0.0.1:{smtp.port}",
            "alert_email": "alerts@example.org",
            "alert_webhook": f"http://127.0.0.1:{http.server_port}/hook",
        }
        yield inbox


def test_a_silent_meter_and_its_return_are_each_told_once(inbox):
    with Product(env={f"PILOTWATCH_{name.upper()}": value for name, value in inbox.settings.items()}) as product:
        site = ApiSite(product, site_file({"<b>=cmd()": POWER}, name="<script>Nord"))
        site.post([("<b>=cmd()", int(time.time()) - 3600, 1)])
        wait_for(lambda: inbox.mails and inbox.posts, "the alert")
        assert site.get("status").json()["silent"] == ["<b>=cmd()"]
        site.post([("<b>=cmd()", int(time.time()), 1)])
        wait_for(lambda: len(inbox.mails) > 1 and len(inbox.posts) > 1, "the all-clear")
        assert [one["state"] for one in site.rows("alerts", key="alerts")] == ["closed"]
    assert [(mail["Subject"], mail.get_content_type()) for mail in inbox.mails] == [
        ("[Pilotwatch] <script>Nord: <b>=cmd() is silent", "text/plain"),
        ("[Pilotwatch] <script>Nord: <b>=cmd() is sending again", "text/plain"),
    ]
    assert [(post["event"], post["site"], post["series"][0]["series"]) for post in inbox.posts] == [
        ("silent", site.id, "<b>=cmd()"),
        ("returned", site.id, "<b>=cmd()"),
    ]


def test_only_meters_that_should_be_sending_are_watched(stored_site):
    ages = {"silent": 600, "fresh": 30, "history": 400 * 86400, "hourly": 7200, "state": 7200, "retired": 600}
    ages |= {"weekly": 3 * 86400, "unwatched": 600, "watched state": 7200}
    series = dict.fromkeys([*ages, "never seen"], POWER) | {
        "hourly": POWER | {"interval": "1h"},
        "state": POWER | {"kind": "state"},
        "retired": POWER | {"active_until": "2025-01-01"},
        "weekly": POWER | {"silent_after": "10d"},
        "unwatched": POWER | {"silent_after": "never"},
        "watched state": POWER | {"kind": "state", "silent_after": "1h"},
    }
    site = stored_site(series)
    site.post([(key, int(time.time()) - age, 1) for key, age in ages.items()])
    alerts.watch(site.context)
    alerts.watch(site.context)
    found = alerts.list_alerts(site.context, OPERATOR, site.id)["alerts"]
    assert sorted(one["series"] for one in found) == ["silent", "watched state"]


def test_a_channel_that_fails_is_tried_again_and_the_other_is_not_repeated(stored_site, inbox):
    site = stored_site({"a": POWER, "b": POWER})
    context = Context(site.context.database, Settings(**inbox.settings))
    alerts.watch(site.context)  # with no channel: whatever other tests left silent
    site.post([(key, int(time.time()) - 600, 1) for key in "ab"])
    inbox.refuses = True
    alerts.watch(context)
    notices.send_due(context)
    assert (len(inbox.mails), inbox.posts) == (1, [])

    inbox.refuses = False
    with context.database.transaction() as connection:
        connection.execute(text("UPDATE notices SET failed_at = failed_at - interval '2 min'"))
    for _ in range(2):
        notices.send_due(context)
    assert (len(inbox.mails), [post["text"] for post in inbox.posts]) == (1, [f"{site.id}: 2 series are silent"])
