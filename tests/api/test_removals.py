"""Undoing and deleting over HTTP, with the real worker behind it."""

import pytest

from tests.frames import hourly

pytestmark = pytest.mark.database

TABLE = "time,a\n2024-01-01T00:00Z,1\n2024-01-02T00:00Z,2\n2024-01-03T00:00Z,4\n"


def total(site):
    return [row["value"] for row in site.rows("kpis", kpi="grid_import")]


def test_an_import_is_listed_and_undone_and_readings_are_deleted(api_site):
    site = api_site({"a": hourly("grid_import", interval="1d")})
    first = site.post(TABLE, filename="January.csv").json()["import_id"]
    second = site.post(TABLE.replace(",4", ",40") + "2024-01-04T00:00Z,80\n").json()["import_id"]
    assert site.post([("a", "2024-01-05T00:00Z", 8)]).json()["import_id"] is None
    assert total(site) == [131]
    listed = site.get("imports").json()["imports"]
    assert [(one["id"], one["filename"], one["state"], one["stored"], one["updated"]) for one in listed] == [
        (second, None, "complete", 1, 1),
        (first, "January.csv", "complete", 3, 0),
    ]
    assert site.get("imports", before=second).json()["imports"] == listed[1:]

    for query, expected in (("?dry_run", 131), ("?dry_run=true", 131), ("", 15)):
        said = site.client.delete(f"{site.path}/imports/{second}{query}").json()
        assert (said["removed"], said["restored"], said["left"], total(site)) == (1, 1, 2, [expected])
    for query in (
        "",
        "series=",
        "series=,",
        "series=b",
        "series=a&form=2024-01-02",
        "series=a&from=2025-01-01&to=2024-01-01",
    ):
        assert site.client.delete(f"{site.path}/readings?{query}").status_code == 422, query
    for query, expected in (("&dry_run", 15), ("", 13)):
        said = site.client.delete(f"{site.path}/readings?series=a&from=2024-01-02&to=2024-01-03{query}").json()
        assert (said["removed"], total(site)) == (1, [expected])
    assert [(one["action"], one["done_by"]) for one in site.get("log").json()["log"]] == [
        ("delete_readings", "administrator token"),
        ("undo_import", "administrator token"),
    ]


def test_a_series_a_snapshot_and_a_site_go(api_site, product):
    site = api_site({"a": hourly("grid_import", interval="1d")})
    client, token = site.client, {"Authorization": f"Bearer {site.token('write')}"}
    site.post(TABLE)
    snapshot = client.post(f"{site.path}/snapshots", json={"name": "Cited"}).json()

    assert client.patch(f"{site.path}/series/a", json={"key": "flat 1/2"}).status_code == 200
    assert (list(client.get(site.path).json()["series"]), total(site)) == (["flat 1/2"], [7])
    assert list(site.get("imports").json()["imports"][0]["series"]) == ["flat 1/2"]
    assert client.delete(f"{site.path}/series/flat 1%2F2").json()["removed"] == 3
    assert (client.get(site.path).json()["series"], site.rows("kpis")) == ({}, [])

    assert client.delete(f"{site.path}/snapshots/{snapshot['key']}").status_code == 200
    for link in (snapshot["link"], f"/api/v1{snapshot['link']}"):
        answer = client.get(link)
        assert (answer.status_code, "was withdrawn on" in answer.text) == (410, True)
    (listed,) = site.get("snapshots").json()["snapshots"]
    assert listed["withdrawn_at"] is not None
    assert listed | {"withdrawn_at": None} == snapshot

    client.post(f"{site.path}/archive")
    assert [site.id in client.get(f"/api/v1/sites?archived={flag}").text for flag in (False, True)] == [False, True]
    assert client.post("/write", params={"db": site.id}, headers=token, content="b value=1").status_code == 204
    assert client.delete(site.path).json()["removed"] == 1
    assert client.get(site.path).status_code == 404
    assert client.post("/write", params={"db": site.id}, headers=token, content="b value=1").status_code == 401
    assert f"administrator token deleted the site {site.id}" in product.output()
