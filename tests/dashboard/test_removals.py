"""Undoing and deleting in the browser."""

import pytest
from playwright.sync_api import expect

from tests.dashboard.steps import field, pick, press
from tests.frames import hourly

pytestmark = pytest.mark.browser


def test_each_act_says_what_it_will_do_and_asks(api_site, open_page):
    site = api_site({"a": hourly("grid_import", interval="1d")}, name="<b>Flat</b>")
    site.post([("a", "2024-01-01", 1), ("a", "2024-01-02", 2)])
    site.post("time,a\n2024-01-02,20\n2024-01-03,30\n", filename="wrong.csv")
    site.client.post(f"{site.path}/snapshots", json={"name": "Cited"})
    page = open_page(f"{site.page}/setup/undo")

    def values():
        return [(row["series"], row["value"]) for row in site.rows("readings", key="readings")]

    def do(button, said, answer=None):
        press(page, f"{button}…")
        expect(page.get_by_role("dialog")).to_contain_text(said)
        press(page, answer or button)
        expect(page.get_by_role("dialog")).to_have_count(0)

    do("Undo", "(wrong.csv): remove 1 reading, and bring back 1.", "Cancel")
    assert values() == [("a", 1), ("a", 20), ("a", 30)]
    do("Undo", "remove 1 reading")
    assert values() == [("a", 1), ("a", 2)]

    do("Delete readings", "Choose a series", "Cancel")
    pick(page, "Series", "a")
    field(page, "From").fill("2024-01-02")
    do("Delete readings", "Delete 1 reading of a")
    pick(page, "Series", "a")
    field(page, "New key").fill("b")
    do("Rename", "a stays as an alias")
    assert values() == [("b", 1)]
    pick(page, "Series", "b")
    do("Delete the series", "Delete the series b and its 1 reading")
    do("Withdraw", "“Cited”")
    do("Archive", "Archive <b>Flat</b>.")
    expect(page.locator("section", has=page.get_by_role("heading", name="Log")).locator("li")).to_have_count(6)

    page.get_by_role("link", name="Pilotwatch").click()
    page.get_by_text("Archived sites").click()
    page.locator(".archived").get_by_role("link", name="<b>Flat</b>").click()
    page.get_by_role("link", name="Restore it").click()
    do("Restore", "listed and watched again")

    press(page, "Delete the site…")
    press(page, "Delete the site")
    expect(page.get_by_role("dialog")).to_contain_text(f"That is not {site.id}")
    field(page, f"Type {site.id} to confirm").fill(site.id)
    press(page, "Delete the site")
    expect(page.get_by_role("heading", name="Sites", exact=True)).to_be_visible()
    assert site.client.get(site.path).status_code == 404
