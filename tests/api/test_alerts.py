"""Alerts from a running product, to an SMTP server and an HTTP server that the test starts."""

import email.policy
import json
import threading
import time
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import urlsplit

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from sqlalchemy import text

from pilotwatch.cli.runtime.address import free_port
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.context import Context
from pilotwatch.services.worker import alerts, notices
from pilotwatch.settings import Settings
from tests.fixtures import ApiSite, site_file
from tests.servers import Product, wait_for

pytestmark = [pytest.mark.database, pytest.mark.filterwarnings("ignore:Requiring AUTH while not requiring TLS")]

POWER = {"role": "grid_import", "kind": "sample", "unit": "W", "interval": "1min"}


PASSWORD = "pa§§ wört/"


class Inbox:
    """`answers` holds the reply to an address, or the status and location of a path, where it is not success."""

    def __init__(self):
        self.mails, self.posts, self.answers, self.asked = [], [], {}, []
        self.greets, self.farewell = threading.Event(), "221 Bye"
        self.greets.set()

    async def handle_RCPT(self, server, session, envelope, address, options):
        self.asked.append(address)
        self.greets.wait(60)
        if address not in self.answers:
            envelope.rcpt_tos.append(address)
        return self.answers.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        self.mails[-1]["Delivered-To"] = ", ".join(envelope.rcpt_tos)
        return "250 OK"

    async def handle_QUIT(self, server, session, envelope):
        return self.farewell

    def subjects(self, address):
        return [mail["Subject"].rpartition(": ")[2] for mail in self.mails if address in mail["Delivered-To"]]


@pytest.fixture
def inbox(request):
    """The parameter, if any, is the sign-in mechanism that the mail server lacks."""
    inbox = Inbox()

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            status, location = inbox.answers.get(self.path, (204, ""))
            if status in (204, 302, 303):
                inbox.posts.append(body)
            self.send_response(status)
            self.send_header("Location", location)
            self.end_headers()

    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=(given.login, given.password) == (b"user", PASSWORD.encode()), handled=False)

    with ExitStack() as cleanup:
        smtp = Controller(
            inbox,
            hostname="127.0.0.1",
            port=free_port("127.0.0.1", 0),
            authenticator=check,
            auth_required=True,
            auth_require_tls=False,
            auth_exclude_mechanism=[getattr(request, "param", "")],
        )
        smtp.start()
        cleanup.callback(smtp.stop)
        http = cleanup.enter_context(HTTPServer(("127.0.0.1", 0), Hook))
        threading.Thread(target=http.serve_forever, args=[0.05]).start()
        cleanup.callback(http.shutdown)
        inbox.settings = {
            "smtp_url": f"smtp://user:pa§%C2%A7%20wört%2F@127.0.0.1:{smtp.port}",
            "alert_email": "alerts@example.org",
            "alert_webhook": f"http://127.0.0.1:{http.server_port}/hook",
        }
        yield inbox


@pytest.fixture
def alarm(stored_site, inbox):
    """A site whose meter has just fallen silent. `send()` is the worker's next turn, some minutes on."""

    def raised(**settings):
        site = stored_site({"a": POWER})
        context = Context(site.context.database, Settings(**inbox.settings | settings))
        alerts.watch(site.context)  # with no channel: whatever other tests left silent
        with context.database.transaction() as connection:
            connection.execute(text("DELETE FROM notices"))
        site.post([("a", int(time.time()) - 600, 1)])

        def send(later="2 min"):
            with context.database.transaction() as connection:
                moved = "failed_at = failed_at - CAST(:t AS interval), created_at = created_at - CAST(:t AS interval)"
                connection.execute(text(f"UPDATE notices SET {moved}"), {"t": later})
            alerts.watch(context)
            notices.send_due(context)

        return site, send

    return raised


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


def test_a_channel_that_fails_is_tried_again_and_the_other_is_not_repeated(alarm, inbox):
    site, send = alarm()
    site.change(series={"a": POWER, "b": POWER})
    site.post([("b", int(time.time()) - 600, 1)])
    inbox.answers["/hook"] = (500, "")
    send()
    assert (len(inbox.mails), inbox.posts) == (1, [])

    inbox.answers.clear()
    send("1 s")
    assert inbox.posts == []
    send()
    send()
    assert (len(inbox.mails), [post["text"] for post in inbox.posts]) == (1, [f"{site.id}: 2 series are silent"])


@pytest.mark.parametrize("inbox", ["PLAIN", "LOGIN"], indirect=True)
def test_a_password_beyond_ascii_with_either_mechanism(alarm, inbox):
    alarm()[1]()
    assert inbox.subjects("alerts@example.org") == ["a is silent"]


@pytest.mark.parametrize("fault", [{"email_from": "a\nb@example.org"}, {"smtp_url": "wrong§"}, {"smtp_url": "wrong"}])
def test_no_fault_of_the_mail_stops_the_webhook(alarm, inbox, caplog, fault):
    if "smtp_url" in fault:
        fault = {"smtp_url": inbox.settings["smtp_url"].replace("pa§%C2%A7%20wört", fault["smtp_url"])}
    alarm(**fault)[1]()
    assert (inbox.mails, len(inbox.posts)) == ([], 1)
    assert "could not be sent by email alerts@example.org" in caplog.text
    assert "wrong" not in caplog.text


def test_a_mail_server_that_hangs_does_not_hold_up_the_webhook(alarm, inbox):
    inbox.greets.clear()
    worker = threading.Thread(target=alarm()[1])
    worker.start()
    wait_for(lambda: inbox.asked and inbox.posts, "the webhook")
    inbox.greets.set()
    worker.join()
    assert len(inbox.mails) == 1


def test_an_address_that_is_deferred_gets_its_mail_later_and_holds_up_no_other(alarm, inbox, caplog):
    site, send = alarm(alert_email='"Doe, J." <one@example.org>, two@example.org,gone@example.org,')
    inbox.answers = {"two@example.org": "450 Greylisted", "gone@example.org": "550 No such user"}
    send()
    site.post([("a", int(time.time()), 1)])
    send()
    both = ["a is silent", "a is sending again"]
    assert (inbox.subjects("one@"), inbox.subjects("two@")) == (both, [])
    assert ("Greylisted" in caplog.text, "No such user" in caplog.text) == (True, True)

    del inbox.answers["two@example.org"]
    send()
    assert (inbox.subjects("one@"), inbox.subjects("two@"), inbox.asked.count("gone@example.org")) == (both, both, 2)


def test_a_letter_that_was_accepted_is_not_repeated_for_a_rude_farewell(alarm, inbox):
    inbox.farewell, (_, send) = "421 Closing", alarm()
    send()
    send()
    assert len(inbox.mails) == 1


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_webhook_that_redirects_acts_once(alarm, inbox, status):
    """302 and 303 come after acting. The others ask for the post at another path."""
    inbox.answers["/hook"], (_, send) = (status, "/next"), alarm(alert_email=None)
    send()
    send()
    assert [post["event"] for post in inbox.posts] == ["silent"]


@pytest.mark.parametrize("location", ["/hook", "http://localhost:{port}/next"], ids=["a loop", "another host"])
def test_a_webhook_that_has_moved_away_is_logged_until_it_is_given_up(alarm, inbox, caplog, location):
    port = urlsplit(inbox.settings["alert_webhook"]).port
    inbox.answers["/hook"], (_, send) = (308, location.format(port=port)), alarm(alert_email=None)
    send()
    assert (inbox.posts, "set PILOTWATCH_ALERT_WEBHOOK to its new address" in caplog.text) == ([], True)
    send("4 days")
    assert ("was given up" in caplog.text, "/hook" in caplog.text) == (True, False)
