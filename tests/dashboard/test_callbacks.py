"""A Dash callback is a route of its own. Those that a page calls are replayed here by outsiders."""

import httpx
import pytest
from playwright.sync_api import expect

from tests.dashboard.test_pages import tabs
from tests.frames import hourly

pytestmark = pytest.mark.browser

SECRETS = ("Confidential", "7777", "7,777", "secret_meter")


def test_no_callback_tells_an_outsider_about_a_private_site(product, api_site, open_page):
    site = api_site(
        {"secret_meter": hourly("grid_import"), "reference": hourly("reference_load")},
        name="Confidential",
        events=[{"from": "2024-01-02T00:00", "to": "2024-01-02T01:00", "name": "Confidential"}],
        baseline={"from": "2024-01-01", "to": "2024-01-02"},
        future={"from": "2024-01-02"},
    )
    site.post([(key, f"2024-01-0{day}T00:00Z", 7777) for key in site.file["series"] for day in (1, 2)])
    site.settle()
    page, calls = open_page("about:blank"), {}
    page.on("request", lambda sent: "_dash-update" in sent.url and calls.update({sent.post_data: sent.url}))
    page.goto(product.url)
    page.get_by_role("link", name="Confidential").click()
    with page.expect_request(lambda sent: "freshness" in (sent.post_data or "")):
        assert len(list(tabs(page))) >= 5
    expect(page.locator("h1")).to_have_text("Confidential")
    page.close()

    def revealing(headers):
        with httpx.Client(
            headers=headers | {"Content-Type": "application/json"}, trust_env=False, timeout=60
        ) as client:
            answers = [client.post(url, content=body) for body, url in calls.items()]
        assert {answer.status_code for answer in answers} <= {200, 204}
        return sum(any(secret in answer.text for secret in SECRETS) for answer in answers)

    assert revealing({"Authorization": f"Bearer {product.token}"}) >= 8
    assert revealing({}) == 0
    assert revealing({"Authorization": f"Bearer {api_site({}).token('read')}"}) == 0
    assert revealing({"Authorization": f"Bearer {site.token('write')}"}) == 0
