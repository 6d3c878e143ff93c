"""From an empty installation to a partner's download, with no command and no YAML.

23.816 % and the 35,040 rows were computed from the file with plain pandas; its publisher states the end stamps.
"""

import csv
import re

import pytest
from playwright.sync_api import expect

from tests.dashboard.steps import PASSWORD, field, pick, press, upload
from tests.servers import Product
from tests.shared_data import data_file

pytestmark = pytest.mark.browser


@pytest.fixture
def product():
    """One of its own, which has no administrator yet."""
    with Product() as running:
        yield running


def test_the_newcomers_path(product, open_page):
    page = open_page(re.search(r"http://\S+/setup\?key=\w+", product.output())[0], admin=False)
    page.fill("[name=email]", "first@example.org")
    page.fill("[name=password]", PASSWORD)
    press(page, "Create and sign in")

    page.locator("a[href='/new']").first.click()
    field(page, "Name").fill("Aargau A")
    pick(page, "Time zone", "Europe/Zurich")
    press(page, "Create site")

    upload(page, data_file("sites/aargau-a-2019.csv"))
    for name, role in (("Generation_kW", "PV generation"), ("Feed-In", "Grid export"), ("Supply", "Grid import")):
        column = page.locator(".column", has_text=name)
        proposed = {"Role": role, "Kind": "Mean over interval", "Unit": "kW", "A time marks the": "End of interval"}
        for label, value in proposed.items():
            expect(field(column, label)).to_have_value(value)
    assert product.client.get("/api/v1/sites/aargau-a").json().get("series", {}) == {}
    press(page, "Confirm and import")
    expect(page.locator("#file-outcome")).to_contain_text(f"{4 * 35_040:,} new readings")
    page.get_by_role("link", name="See the results").click()
    expect(page.locator("main")).to_contain_text("23.8")
    expect(page.locator("#kpi-self_consumption")).to_contain_text("23.8 %")

    page.get_by_role("link", name="Set-up", exact=True).click()
    page.get_by_role("link", name="People", exact=True).click()
    field(page, "E-mail address").fill("partner@example.org")
    press(page, "Invite")

    partner = open_page(page.locator(".copyable pre").inner_text(), admin=False)
    partner.fill("[name=password]", PASSWORD)
    press(partner, "Accept and sign in")
    partner.get_by_role("link", name="Aargau A").first.click()
    with partner.expect_download() as download:
        partner.click("#overview-csv")
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        values = {row["kpi"]: row["value"] for row in csv.DictReader(file)}
    assert float(values["self_consumption"]) == pytest.approx(23.816, abs=0.001)

    expect(partner.locator("a[href$='/setup'], a[href='/new'], a[href='/users']")).to_have_count(0)
    partner.goto(f"{product.url}/sites/aargau-a/setup/yaml")
    expect(partner.locator("main")).to_contain_text("isn't open to you")
    api = f"{product.url}/api/v1/sites/aargau-a"
    assert partner.request.put(api, data={"timezone": "UTC"}).status == 403
    assert partner.request.post(f"{api}/readings", data="time,grid_import\n2020-01-01 00:00,1").status == 403
