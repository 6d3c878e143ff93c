import re

import httpx
import pytest

from tests.frames import hourly

pytestmark = pytest.mark.database

READING = {"readings": [{"series": "a", "time": "2024-01-01T00:00Z", "value": 1}]}


def site_routes(product):
    """Every route about one site, from the API's own description, so that a new one is checked too."""
    for path, methods in product.client.get("/api/v1/openapi.json").json()["paths"].items():
        if "{site}" in path:
            yield from ((method.upper(), re.sub(r"\{(?!site)\w+\}", "1", path)) for method in methods)


def call(product, token, method, path, site):
    body = {"name": "x", "scope": "read"} if path.endswith("tokens") else READING if method == "POST" else {}
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    url = product.url + path.replace("{site}", site)
    return httpx.request(method, url, headers=headers, json=None if method == "GET" else body, trust_env=False)


def test_to_anyone_else_a_private_site_does_not_exist(product, api_site):
    private, other = api_site({"a": hourly("grid_import")}), api_site({})
    routes = list(site_routes(product))
    assert len(routes) > 12
    for token, status in ((None, 401), ("pw_wrong", 401), (other.token("read"), 404), (other.token("write"), 404)):
        for method, path in routes:
            there, absent = (call(product, token, method, path, name) for name in (private.id, "absent"))
            assert (there.status_code, there.text.replace(private.id, "absent")) == (status, absent.text), path
        assert private.id not in call(product, token, "GET", "/api/v1/sites", "").text


def test_a_token_does_only_what_its_scope_says(product, api_site):
    site = api_site({"a": hourly("grid_import")})
    read, write = site.token("read"), site.token("write")
    for method, path in site_routes(product):
        may_read = method == "GET" and not path.endswith(("tokens", "versions"))
        may_write = (method, path) == ("POST", "/api/v1/sites/{site}/readings")
        assert (call(product, read, method, path, site.id).status_code != 403) == may_read, path
        assert call(product, write, method, path, site.id).status_code == (200 if may_write else 403), path


def test_anyone_may_view_a_public_site_until_it_is_private_again(product, api_site):
    site = api_site({"a": hourly("grid_import")}, public=True)
    assert call(product, None, "GET", "/api/v1/sites/{site}/kpis?format=csv", site.id).status_code == 200
    assert site.id in call(product, None, "GET", "/api/v1/sites", "").text
    for method, path in site_routes(product):
        assert method == "GET" or call(product, None, method, path, site.id).status_code == 401
    site.change(public=False)
    assert call(product, None, "GET", "/api/v1/sites/{site}/kpis", site.id).status_code == 401


def test_a_token_is_shown_once_and_can_be_revoked(product, api_site):
    site = api_site({})
    token = site.token("read")
    listed = site.get("tokens")
    assert token not in listed.text
    assert call(product, token, "GET", "/api/v1/sites/{site}", site.id).status_code == 200
    assert site.client.delete(f"{site.path}/tokens/{listed.json()['tokens'][0]['id']}").status_code == 204
    assert call(product, token, "GET", "/api/v1/sites/{site}", site.id).status_code == 401


@pytest.mark.parametrize(
    "headers", [{"Sec-Fetch-Site": "cross-site"}, {"Origin": "https://other.example"}, {"Origin": "null"}]
)
def test_a_post_from_another_web_site_is_refused(api_site, headers):
    site = api_site({"a": hourly("grid_import")})
    assert site.client.post(f"{site.path}/readings", json=READING, headers=headers).status_code == 403
    assert site.rows("readings", key="readings") == []
