"""Every route of the API, as every kind of visitor. The routes come from the app itself, so a new one is walked too."""

import re

import pytest
from fastapi.testclient import TestClient

from pilotwatch.api.app import create_app
from pilotwatch.services import sites
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.leaders import tokens
from tests.fixtures import StoredSite
from tests.frames import hourly
from tests.visitors import sign_up

pytestmark = pytest.mark.database

READING = {"readings": [{"series": "a", "time": "2024-01-01T00:00Z", "value": 1}]}
TYPED = {"series": "register", "time": "2023-12-20T00:00Z", "value": 1, "confirm": True}
POSTS_READINGS = {"/api/v1/sites/{site}/readings", "/api/v2/write", "/write"}


@pytest.fixture(scope="module")
def client(installation):
    return TestClient(create_app(installation.context))


def routes(app):
    """Also those that the API's description leaves out, where the app lists them itself."""
    described = {(method.upper(), path) for path, methods in app.openapi()["paths"].items() for method in methods}
    listed = {(method, route.path) for route in app.routes for method in getattr(route, "methods", None) or ()}
    return sorted(route for route in described | listed if route[0] != "HEAD" and "openapi" not in route[1])


def call(client, headers, method, path, site, snapshot="1"):
    """With a body and parameters that the route would act on, as far as they are known here."""
    known = {"site": site, "key": snapshot, "kpi": "grid_import", "framework": "hystore", "series": "reference"}
    url = re.sub(r"\{(\w+)[\w:]*\}", lambda found: known.get(found[1], "1"), path)
    if path.endswith("write"):
        return client.post(url, params={"db": site, "bucket": site}, headers=headers, content="a value=1")
    bodies = {"tokens": {"name": "x", "scope": "read"}, "readings": READING, "{site}": {"timezone": "UTC"}}
    bodies |= {"{series}": {"key": "renamed"}, "weather": {"fill_gaps": True}, "entries": TYPED, "corrections": TYPED}
    url += "?series=reference" * (method == "DELETE" and path.endswith("readings"))
    body = None if method == "GET" else bodies.get(path.rpartition("/")[2], {"name": "x"})
    return client.request(method, url, headers=headers, json=body)


def faults(installation, client, walked):
    site, before = installation.site, installation.contents()
    for visitor in installation.visitors:
        for method, path in walked:
            if visitor.may_post and method == "POST" and path in POSTS_READINGS:
                continue
            answer = call(client, visitor.headers, method, path, site, installation.snapshot)
            where = f"{method} {path} as {visitor.name}"
            if learned := visitor.learns(answer.text):
                yield f"{where} shows {learned}"
            if "{site}" not in path and path not in POSTS_READINGS:
                if not (visitor.may_view or visitor.may_post) and site in answer.text:
                    yield f"{where} names the site"
            elif visitor.may_view and method == "GET":
                continue
            elif visitor.may_view or visitor.may_post:
                takes_no_cookie = path.endswith("write") and "Cookie" in visitor.headers
                if answer.status_code not in ((401,) if takes_no_cookie else (403,)):
                    yield f"{where} answers {answer.status_code}"
            else:
                absent = call(client, visitor.headers, method, path, "absent", installation.snapshot)
                if answer.status_code not in (401, 404):
                    yield f"{where} answers {answer.status_code}"
                if (answer.status_code, answer.text.replace(site, "absent")) != (absent.status_code, absent.text):
                    yield f"{where} tells a private site from none"
        if changed := [table for table, rows in installation.contents().items() if rows != before[table]]:
            yield f"{visitor.name} changed {changed}"
            before = installation.contents()


def test_no_route_leaks_or_changes_anything(installation, client):
    walked = routes(client.app)
    assert len(walked) > 25
    assert "\n".join(faults(installation, client, walked)) == ""
    shown = "".join(
        call(client, installation.admin.headers, *r, installation.site).text for r in walked if r[0] == "GET"
    )
    assert len(installation.visitors[0].learns(shown)) >= 4, "the secrets are there to be found"


def test_a_route_without_a_check_fails_the_walk(installation):
    context, app = installation.context, create_app(installation.context)
    app.router.routes.clear()
    app.get("/api/v1/sites/{site}/count")(lambda site: 3)
    app.get("/api/v1/names")(lambda: [site.file.name for site in sites.list_sites(context, OPERATOR)])
    app.post("/api/v1/key")(lambda: tokens.create_token(context, OPERATOR, installation.site, name="x", scope="read"))
    found = list(faults(installation, TestClient(app), routes(app)))
    assert "GET /api/v1/sites/{site}/count as another site's leader answers 200" in found
    assert "GET /api/v1/names as anonymous shows ['Confidential']" in found
    assert "a partner changed ['tokens']" in found


def test_a_token_does_what_its_scope_says_until_it_is_revoked(installation, client):
    site, admin = StoredSite(installation.context, {"a": hourly("grid_import")}).id, installation.admin.headers
    path = f"/api/v1/sites/{site}"
    read, write = (
        client.post(f"{path}/tokens", json={"name": "t", "scope": scope}, headers=admin).json()
        for scope in ("read", "write")
    )
    reader, writer = ({"Authorization": f"Bearer {made['token']}"} for made in (read, write))
    assert client.post(f"{path}/readings", json=READING, headers=writer).json()["stored"] == 1
    assert len(client.get(f"{path}/readings", headers=reader).json()["readings"]) == 1
    assert read["token"] not in client.get(f"{path}/tokens", headers=admin).text
    assert client.delete(f"/api/v1/sites/{installation.site}/tokens/{read['id']}", headers=admin).status_code == 404
    assert client.delete(f"{path}/tokens/{read['id']}", headers=admin).status_code == 204
    assert client.get(path, headers=reader).status_code == 401


def test_a_leader_may_undo_a_file_of_their_own_and_may_not_delete_the_site(installation, client):
    site = StoredSite(installation.context, {"a": hourly("grid_import")})
    leader, path = sign_up(site.context, "leader@example.org", site, "leader"), f"/api/v1/sites/{site.id}"
    import_id = client.post(f"{path}/readings", json=READING, headers=leader).json()["import_id"]
    assert client.delete(f"{path}/imports/{import_id}", headers=leader).json()["removed"] == 1
    assert client.get(f"{path}/log", headers=leader).json()["log"][0]["done_by"] == "leader@example.org"
    assert [client.delete(path + query, headers=leader).status_code for query in ("", "?dry_run")] == [403, 403]


def test_anyone_may_view_a_public_site_until_it_is_private_again(installation, client):
    site = StoredSite(installation.context, {"a": hourly("grid_import")}, public=True)
    assert client.get(f"/api/v1/sites/{site.id}/kpis?format=csv").status_code == 200
    assert site.id in client.get("/api/v1/sites").text
    before = installation.contents()
    for method, path in routes(client.app):
        if "{site}" in path and (method != "GET" or path.endswith(("tokens", "versions", "imports", "log", "weather"))):
            assert call(client, {}, method, path, site.id).status_code in (401, 422), path
    assert installation.contents() == before
    site.change(public=False)
    assert client.get(f"/api/v1/sites/{site.id}/kpis").status_code == 401


@pytest.mark.parametrize(
    "headers", [{"Sec-Fetch-Site": "cross-site"}, {"Origin": "https://other.example"}, {"Origin": "null"}]
)
def test_a_post_from_another_web_site_is_refused(installation, client, headers):
    before, path = installation.contents(), f"/api/v1/sites/{installation.site}/readings"
    assert client.post(path, json=READING, headers=installation.admin.headers | headers).status_code == 403
    assert installation.contents() == before
