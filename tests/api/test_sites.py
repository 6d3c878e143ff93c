import re

import pytest

from tests.frames import hourly

pytestmark = pytest.mark.database


def test_a_site_file_comes_back_as_sent_and_every_version_is_kept(api_site):
    site = api_site({"z": hourly("grid_import"), "a": hourly("pv_generation")}, name="First")
    site.change(name="Second")
    site.change(name="Second")
    answer = site.client.get(site.path)
    assert (answer.json(), list(answer.json()["series"]), answer.headers["ETag"]) == (site.file, ["z", "a"], '"2"')
    versions = site.rows("versions", key="versions")
    assert [(one["version"], one["document"]["name"], one["changed_by"]) for one in versions] == [
        (2, "Second", "administrator token"),
        (1, "First", "administrator token"),
    ]


def test_a_change_to_an_old_version_is_refused(api_site):
    site = api_site({})
    site.change(name="Theirs")
    answer = site.client.put(site.path, json=site.file | {"name": "Mine"}, headers={"If-Match": '"1"'})
    assert (answer.status_code, site.client.get(site.path).json()["name"]) == (409, "Theirs")


def test_a_site_file_may_be_yaml(product):
    answer = product.client.put("/api/v1/sites/from-yaml", content="timezone: UTC\nfuture: {from: 2020-03-01}\n")
    assert answer.json() == {"id": "from-yaml", "timezone": "UTC", "future": {"from": "2020-03-01"}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"id": "other"}, "the address says"), ({"targets": {"self_consumtion": {"min": 1}}}, "'self_consumption'?")],
)
def test_a_faulty_site_file_changes_nothing(api_site, keys, message):
    site = api_site({})
    answer = site.client.put(site.path, json=site.file | keys)
    assert (answer.status_code, message in answer.json()["detail"]) == (422, True)
    assert site.client.get(site.path).json() == site.file


@pytest.mark.parametrize(
    ("route", "message"),
    [
        ("kpis?fromm=2024-01-01", "did you mean 'from'?"),
        ("kpis?from=yesterday", "is not a date"),
        ("kpis?from=2024-01-02&to=2024-01-01", "`to` must be"),
        ("kpis?from=1990-01-01&to=2090-01-01&by=day", "narrow the window"),
        ("kpis?kpi=peak_imports", "did you mean 'peak_import'?"),
        ("kpis?asset=hp", "unknown asset"),
        ("comparison", "needs `baseline` and `future`"),
        ("duration-curve?role=pv_generation", "Needs a series with the role pv_generation"),
        ("readings?series=b", "unknown series"),
        ("readings?cursor=x", "`cursor`"),
    ],
)
def test_a_faulty_query_names_the_cause(api_site, route, message):
    site = api_site({"a": hourly("grid_import")})
    answer = site.client.get(f"{site.path}/{route}")
    assert (answer.status_code, message in answer.json()["detail"]) == (422, True), answer.text


@pytest.mark.parametrize("path", ["/api", "/api/v1/nothing", "/api/v1/sites/none", "/api/v1/sites/%00"])
def test_an_unknown_address_under_api_is_a_json_404(product, path):
    answer = product.client.get(path)
    assert (answer.status_code, list(answer.json())) == (404, ["detail"])


def test_the_api_docs_load_nothing_from_other_hosts(product):
    addresses = re.findall(r"""(?:src=|href=|url: )["']([^"']+)""", product.client.get("/api/v1/docs").text)
    assert len(addresses) >= 3
    assert all(address.startswith("/api/") and product.client.get(address).status_code == 200 for address in addresses)
