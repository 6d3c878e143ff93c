"""From a simulated fault to an e-mail and a page."""

import re
import time

import pandas as pd
import pytest
from playwright.sync_api import expect
from sqlalchemy import text

from pilotwatch.errors import Forbidden
from pilotwatch.services.access import OPERATOR, identify
from pilotwatch.services.context import Context
from pilotwatch.services.leaders import deleting
from pilotwatch.services.people import accounts
from pilotwatch.services.watch import digests, findings, subscriptions
from pilotwatch.services.worker import alerts, notices
from pilotwatch.settings import Settings
from tests.api.test_alerts import inbox as inbox
from tests.dashboard.conftest import open_page as open_page
from tests.dashboard.steps import at_rest, downloaded, press, serious_faults, traces
from tests.findings.houses import SERIES, SITE, house
from tests.fixtures import StoredSite
from tests.visitors import PASSWORD, install, sign_up

pytestmark = pytest.mark.filterwarnings("ignore:Requiring AUTH while not requiring TLS")


def with_fault(end):
    """Sixty days of a winter, moved so that they end then. The backup heater takes over for the last ten."""
    readings = house(0, "2023-02-01", 60, "backup_heater", "2023-03-23")
    return readings.set_axis(readings.index + (end - readings.index[-1])).drop(columns=["sun", "pv"]).to_csv().encode()


@pytest.mark.database
def test_each_member_gets_what_they_chose_and_only_once(postgres_server, inbox):
    with install(postgres_server) as made:
        context = Context(made.context.database, Settings(smtp_url=inbox.settings["smtp_url"]))
        site = StoredSite(context, SERIES | {"live": {"kind": "sample", "interval": "1min"}}, **SITE, public=True)
        wishes = {"a": ["findings"], "b": ["silent", "digest"], "gone": ["findings", "silent", "digest"]}
        for name, topics in wishes.items():
            cookie = sign_up(context, f"{name}@example.org", site, "partner")["Cookie"]
            member = identify(context, session=cookie.partition("=")[2])
            subscriptions.choose(context, member, site.id, topics)
        accounts.set_role(context, OPERATOR, email="gone@example.org", site=site.id, role=None)
        with pytest.raises(Forbidden):
            subscriptions.choose(context, identify(context, session=cookie.partition("=")[2]), site.id, ["digest"])
        site.post(with_fault(pd.Timestamp.now("UTC").floor("h")))
        site.post([("live", int(time.time()) - 600, 1)])
        digests.queue_due(context)  # none is due before the first Monday
        with context.database.transaction() as connection:
            connection.execute(text("UPDATE subscriptions SET since = since - interval '8 days'"))

        for _ in range(2):
            alerts.watch(context)
            site.change(description=str(time.time()))
            site.refresh()
            with context.database.transaction() as connection:
                connection.execute(text("UPDATE inspections SET rests_until = now()"))
            for _ in range(3):  # one for each site
                findings.inspect_next(context)
            digests.queue_due(context)
            notices.send_due(context)

    told = "the backup heater runs more than the weather calls for"
    assert (inbox.subjects("a@").count(told), inbox.subjects("gone@")) == (1, [])
    assert len(set(inbox.subjects("a@"))) == len(inbox.subjects("a@"))
    silent, digest = inbox.subjects("b@")
    assert (silent, digest.startswith("the week from")) == ("live is silent", True)
    letter = next(mail for mail in inbox.mails if "the week from" in mail["Subject"]).get_content()
    assert told in letter and "Silent: live" in letter and re.search(r"SPF: \d.*the week before \d", letter)


@pytest.mark.browser
def test_from_the_overview_to_the_evidence_the_asset_and_an_acknowledgement(api_site, open_page):
    site = api_site(SERIES, **SITE, simulated=True)
    site.post(with_fault(pd.Timestamp("2023-04-01 23:00Z"))).raise_for_status()
    found = next(one for one in site.rows("findings", key="findings") if one["code"] == "backup_heater")
    assert (found["state"], found["from"][:10], found["acknowledged_at"]) == ("open", "2023-03-23", None)

    page = open_page(site.page)
    page.get_by_role("link", name=found["title"]).click(timeout=30_000)
    card = page.locator(".finding", has_text=found["title"])
    expect(card).to_contain_text(re.compile(r"cost about [\d,]+\skWh or [\d.]+\sEUR"))
    assert len(traces(page, f"finding-{found['id']}-graph")["Days that count"]["x"]) == found["days"]
    assert found["id"] in [row["id"] for row in downloaded(page, "#findings-csv")]
    card.get_by_role("button", name="Acknowledge").click()
    expect(card).to_contain_text("Acknowledged")
    assert serious_faults(page) == set()
    address = f"{site.path}/findings/{found['id']}/acknowledgement"
    assert [site.client.delete(one).status_code for one in (address, address.replace(found["id"], "0"))] == [204, 404]
    assert [row["acknowledged_at"] for row in site.rows("findings", "csv") if row["id"] == found["id"]] == [""]

    card.get_by_role("link", name="See the asset").click()
    expect(page.locator("[id^='kpi-backup_share']")).to_contain_text(re.compile(r"6\d\.\d"))
    expect(page.locator("main")).to_contain_text("at least every 5 min")
    at_rest(page)
    assert serious_faults(page) == set()


@pytest.mark.database
def test_deleted_readings_take_their_evidence_with_them(stored_site):
    site = stored_site(SERIES, **SITE)
    site.post(with_fault(pd.Timestamp("2023-04-01 23:00Z")))
    site.refresh()
    while findings.inspect_next(site.context):
        pass
    assert "backup_heater" in [one["code"] for one in findings.unattended(*site.where)]
    deleting.delete_readings(*site.where, series=["backup"])
    assert findings.unattended(*site.where) == []


@pytest.mark.browser
def test_a_partner_chooses_their_e_mail(api_site, open_page, product):
    site, address = api_site({}), f"{time.time_ns()}@example.org"
    product.run("user", "add", address, "--data", product.data, input=f"{PASSWORD}\n").check_returncode()
    product.run("user", "role", address, site.id, "partner", "--data", product.data).check_returncode()
    page = open_page(f"{product.url}/sign-in?next=/sites/{site.id}/findings", admin=False)
    page.locator("[name=email]").fill(address)
    page.locator("[name=password]").fill(PASSWORD)
    press(page, "Sign in")
    page.get_by_label("Silent meters").check()
    press(page, "Save")
    expect(page.locator("#mail-message")).to_have_text("Saved.")
    page.reload()
    expect(page.get_by_label("Silent meters")).to_be_checked()
    expect(page.get_by_label("New findings")).not_to_be_checked()
