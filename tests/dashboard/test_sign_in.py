import re

import httpx
import pytest
from playwright.sync_api import expect

from tests.frames import hourly

PASSWORD = "a long test password"


def add_user(product, email, site, role):
    assert product.run("user", "add", email, "--data", product.data, input=f"{PASSWORD}\n").returncode == 0
    assert product.run("user", "role", email, site.id, role, "--data", product.data).returncode == 0


def fill_in(page, email, password):
    page.fill("[name=email]", email)
    page.fill("[name=password]", password)
    page.keyboard.press("Enter")


@pytest.mark.browser
def test_the_printed_link_creates_the_first_administrator_once(product, api_site, open_page):
    site = api_site({}, name="Only for insiders")
    link = re.search(r"http://\S+/setup\?key=\w+", product.output())[0]
    second = {"email": "second@example.org", "password": PASSWORD}
    assert httpx.post(f"{product.url}/setup?key=guess", data=second, trust_env=False).status_code == 401
    page = open_page(link, admin=False)
    fill_in(page, "admin@example.org", PASSWORD)
    expect(page.get_by_role("link", name=site.file["name"])).to_be_visible()
    assert httpx.post(link, data=second, trust_env=False).status_code == 401


@pytest.mark.browser
def test_a_partner_signs_in_sees_only_their_site_and_changes_nothing(product, api_site, open_page):
    site, other = api_site({"a": hourly("grid_import")}, name="Shared"), api_site({}, name="Not shared")
    add_user(product, "partner@example.org", site, "partner")
    page = open_page(site.page, admin=False, expected_error="401")
    page.locator("main").get_by_role("link", name="Sign in").click()
    fill_in(page, "partner@example.org", "a wrong password")
    expect(page.get_by_role("alert")).to_contain_text("password is wrong")
    fill_in(page, "Partner@example.org", PASSWORD)
    expect(page.locator("h1")).to_have_text("Shared")

    (cookie,) = page.context.cookies()
    assert (cookie["httpOnly"], cookie["sameSite"]) == (True, "Lax")
    assert page.request.get(f"{product.url}{site.path}/kpis?format=csv").status == 200
    assert page.request.put(product.url + site.path, data=site.file | {"public": True}).status == 403
    assert page.request.post(f"{product.url}{site.path}/readings", data={"readings": []}).status == 403
    page.goto(other.page)
    expect(page.locator("main")).to_contain_text("doesn't exist")

    page.get_by_role("button", name="Sign out").click()
    expect(page.locator("header").get_by_role("link", name="Sign in")).to_be_visible()
    replayed = httpx.get(product.url + site.path, cookies={cookie["name"]: cookie["value"]}, trust_env=False)
    assert replayed.status_code == 401


@pytest.mark.database
def test_a_leader_edits_their_site_and_creates_no_other(product, api_site):
    site = api_site({})
    add_user(product, "leader@example.org", site, "leader")
    with httpx.Client(base_url=product.url, trust_env=False) as client:
        answer = client.post(
            "/sign-in?next=//other.example", data={"email": "leader@example.org", "password": PASSWORD}
        )
        assert answer.headers["Location"] == "/"
        assert client.put(site.path, json=site.file | {"name": "New"}).status_code == 200
        assert client.put("/api/v1/sites/mine", json={"timezone": "UTC"}).status_code == 404
    assert site.rows("versions", key="versions")[0]["changed_by"] == "leader@example.org"


@pytest.mark.database
def test_guessing_a_password_is_throttled(product):
    guess = {"email": "guessed@example.org", "password": "a wrong password"}
    statuses = [httpx.post(f"{product.url}/sign-in", data=guess, trust_env=False).status_code for _ in range(11)]
    assert statuses == [401] * 10 + [429]
