"""Invitations, resets and passwords, through the forms that people get."""

import re
from dataclasses import replace
from urllib.parse import urlsplit

import pytest
from aiosmtpd.controller import Controller
from sqlalchemy import text

from pilotwatch.cli.runtime.address import free_port
from pilotwatch.errors import Conflict, Forbidden
from pilotwatch.services import access
from pilotwatch.services.access import OPERATOR, SESSION_COOKIE
from pilotwatch.services.leaders import members
from pilotwatch.services.people import accounts, links
from pilotwatch.settings import Settings
from pilotwatch_dashboard.app import create_dash
from tests.api.test_alerts import Inbox
from tests.dashboard.steps import PASSWORD
from tests.servers import wait_for

pytestmark = pytest.mark.database

OTHER_PASSWORD = "another long password"


@pytest.fixture(scope="module")
def server(context):
    return create_dash(context).server


@pytest.fixture
def site(stored_site):
    return stored_site({}).id


class People:
    def __init__(self, context, server):
        self.context, self.server = context, server

    def invite(self, by, name, site, role):
        return links.invite(self.context, by, email=f"{name}@example.org", site=site, role=role, address="").url

    def submit(self, url, session=None, **form):
        """The status, and the session that the answer starts."""
        client = self.server.test_client()
        if session:
            client.set_cookie(SESSION_COOKIE, session)
        answer = client.post(urlsplit(url).path, query_string=urlsplit(url).query, data=form)
        return answer.status_code, (cookie := client.get_cookie(SESSION_COOKIE)) and cookie.value

    def join(self, name, site, role):
        return self.submit(self.invite(OPERATOR, name, site, role), password=PASSWORD)[1]

    def who(self, session):
        return access.identify(self.context, session=session)


@pytest.fixture
def people(context, server):
    return People(context, server)


def test_an_invitation_works_once_and_the_password_is_kept_as_argon2(people, site):
    url = people.invite(OPERATOR, site, site, "partner")
    assert people.submit(url, password="short") == (422, None)
    assert people.who(people.submit(url, password=PASSWORD)[1]).roles == {site: "partner"}
    assert people.submit(url, password=OTHER_PASSWORD) == (401, None)
    with people.context.database.transaction() as connection:
        query = text("SELECT password_hash FROM users WHERE email = :email")
        assert connection.scalar(query, {"email": f"{site}@example.org"}).startswith("$argon2id$")


def test_an_invitation_ends_when_it_expires_is_withdrawn_or_its_maker_stops_leading(people, site):
    context, leader = people.context, people.who(people.join(site, site, "leader"))
    expired, withdrawn, orphaned = (people.invite(leader, f"{site}-{name}", site, "partner") for name in "abc")
    with context.database.transaction() as connection:
        query = text("UPDATE links SET expires_at = now() WHERE email = :email")
        connection.execute(query, {"email": f"{site}-a@example.org"})
    members.withdraw(context, leader, site, email=f"{site}-b@example.org")
    assert [people.submit(url, password=PASSWORD) for url in (expired, withdrawn)] == [(401, None)] * 2
    with pytest.raises(Conflict, match="only leader"):
        members.change_role(context, leader, site, email=leader.name, role=None)
    members.change_role(context, OPERATOR, site, email=leader.name, role="partner")
    assert people.submit(orphaned, password=PASSWORD) == (401, None)


def test_a_leader_gets_into_no_account_that_reaches_another_site(people, site, stored_site):
    other, leader = stored_site({}).id, people.who(people.join(site, site, "leader"))
    people.join(other, other, "leader")
    url = people.invite(leader, other, site, "partner")
    assert people.submit(url, password=OTHER_PASSWORD) == (401, None)
    assert people.who(people.submit(url, password=PASSWORD)[1]).roles == {site: "partner", other: "leader"}
    with pytest.raises(Forbidden):
        links.reset(people.context, leader, email=f"{other}@example.org", address="")


def test_a_reset_and_a_change_of_password_end_the_other_sessions(people, site):
    email, first = f"{site}@example.org", people.join(site, site, "partner")
    second = people.submit(links.reset(people.context, OPERATOR, email=email, address="").url, password=OTHER_PASSWORD)[
        1
    ]
    assert [people.who(session).name for session in (first, second)] == [None, email]
    change = {"password": PASSWORD, "again": PASSWORD}
    assert people.submit("/password", second, current="not the password", **change)[0] == 401
    third = people.submit("/password", second, current=OTHER_PASSWORD, **change)[1]
    assert [people.who(session).name for session in (second, third)] == [None, email]
    assert people.who(accounts.sign_in(people.context, email=email, password=PASSWORD)).name == email


def test_a_forgotten_password_is_reset_by_mail_and_an_unknown_address_learns_nothing(people, site):
    inbox, email = Inbox(), f"{site}@example.org"
    smtp = Controller(inbox, hostname="127.0.0.1", port=free_port("127.0.0.1", 0))
    settings = Settings(smtp_url=f"smtp://127.0.0.1:{smtp.port}", public_url="https://pilot.example")
    client = create_dash(replace(people.context, settings=settings)).server.test_client()
    people.join(site, site, "partner")
    smtp.start()
    try:
        answers = {client.post("/forgot", data={"email": one}).text for one in (f"no-{email}", email)}
        (mail,) = wait_for(lambda: inbox.mails, "the mail")
    finally:
        smtp.stop()
    assert (len(answers), mail["To"]) == (1, email)
    path = re.search(r"https://pilot\.example(\S+)", mail.get_content())[1]
    assert "; Secure" in client.post(path, data={"password": OTHER_PASSWORD}).headers["Set-Cookie"]


def test_pages_carry_the_security_headers_and_refuse_another_web_sites_post(product):
    for path in ("/", "/sign-in"):
        headers = product.client.get(path).headers
        assert "default-src 'self'" in headers["Content-Security-Policy"]
        assert (headers["X-Frame-Options"], headers["X-Content-Type-Options"]) == ("DENY", "nosniff")
    for path in ("/sign-in", "/sign-out", "/_dash-update-component"):
        assert product.client.post(path, headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
