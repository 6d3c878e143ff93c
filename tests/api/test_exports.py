"""Exports, reports and snapshots over HTTP."""

import csv
import io

import httpx
import openpyxl
import pytest

from tests.frames import hourly

pytestmark = pytest.mark.database

PERIODS = {"baseline": {"from": "2023-01-01", "to": "2024-01-01"}, "future": {"from": "2024-01-01"}}
PORTFOLIO = ("portfolio", "portfolio/kpis", "portfolio/comparison", "portfolio/benchmark")


def as_caller(product, token, path):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.get(product.url + path, headers=headers, trust_env=False, timeout=120)


def imported(rows, key="value"):
    return next(float(row[key]) for row in rows if row["kpi"] == "grid_import")


@pytest.fixture
def site(api_site):
    """Two days of January in each year: 10 kWh on each in the baseline, then 3 and 4."""
    made = api_site({"=a": hourly("grid_import", interval="1d")}, name="=cmd()", **PERIODS)
    days = {"2023-01-01": 10, "2023-01-02": 10, "2024-01-01": 3, "2024-01-02": 4}
    made.post([("=a", day, amount) for day, amount in days.items()])
    made.settle()
    return made


def test_a_snapshot_stays_put_when_late_data_arrives(site):
    made = site.client.post(f"{site.path}/snapshots", json={"name": "D5.2", "from": "2024-01-02", "to": "2024-01-03"})
    assert made.status_code == 201, made.text
    route = f"snapshots/{made.json()['key']}"
    frozen = site.get(route).json()
    site.post([("=a", "2024-01-02", 9)])
    site.change(name="Renamed")
    assert imported(site.rows("report", "csv", **{"from": "2024-01-02"})) == 9
    assert site.get(route).json() == frozen
    assert imported(site.rows(route, "csv")) == 4
    compared = site.rows(route, "csv", table="comparison")
    assert (imported(compared, "baseline"), imported(compared, "future"), compared[0]["site_version"]) == (10, 4, "1")
    assert [row["name"] for row in site.rows("snapshots", "csv")] == ["D5.2"]


def test_a_snapshot_is_refused_with_no_name_or_no_readings(site):
    for body, cause in (
        ({"name": " "}, "empty"),
        ({"name": "x", "from": "2010-01-01", "to": "2011-01-01"}, "no results"),
    ):
        answer = site.client.post(f"{site.path}/snapshots", json=body)
        assert (answer.status_code, cause in answer.text) == (422, True)


def test_the_report_and_a_snapshots_link_follow_the_sites_access(product, site, api_site):
    made, other = site.client.post(f"{site.path}/snapshots", json={"name": "x"}).json(), api_site({})
    tokens = (None, other.token("read"), site.token("write"), site.token("read"))
    for path in (made["link"], f"/sites/{site.id}/report"):
        assert [as_caller(product, token, path).status_code for token in tokens] == [302, 404, 403, 200]
    assert as_caller(product, tokens[1], f"{other.path}/snapshots/{made['key']}").status_code == 404
    site.change(public=True)
    assert as_caller(product, None, made["link"]).status_code == 200
    assert as_caller(product, None, f"{site.path}/snapshots").json()["snapshots"][0]["created_by"] is None


def test_tables_of_all_sites_hold_only_those_that_the_caller_may_see(product, site, api_site):
    own, strangers = site.token("read"), (None, api_site({}).token("read"), site.token("write"))
    for route in PORTFOLIO:
        path = f"/api/v1/{route}?format=csv"
        assert site.id in as_caller(product, own, path).text
        for token in strangers:
            answer = as_caller(product, token, path)
            assert (answer.status_code, site.id in answer.text) == (200, False)
    for name in ("kpis", "comparison"):
        rows = csv.DictReader(io.StringIO(as_caller(product, own, f"/api/v1/portfolio/{name}?format=csv").text))
        assert [row for row in rows if row["site"] == site.id] == site.rows(name, "csv")


def test_users_text_stays_text_in_the_new_tables(product, site):
    token = site.token("read")
    assert "'=cmd()" in as_caller(product, token, "/api/v1/portfolio?format=csv").text
    day = {"from": "2024-01-01", "to": "2024-01-02"}
    lines = site.get("grid", format="csv", decimal="comma", **day).text.splitlines()
    assert lines[1] == f"'=a;2024-01-01T00:00:00+00:00;2024-01-01T00:15:00+00:00;0,125;kW;estimated;{site.id};1"
    cell = openpyxl.load_workbook(io.BytesIO(site.get("grid", format="xlsx", **day).content)).active["A2"]
    assert (cell.value, cell.data_type) == ("=a", "s")


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_every_charts_route_gives_a_table(site, form):
    routes = (
        "flows",
        "power",
        "load-figures",
        "comparison/load-figures",
        "carpet",
        "points",
        "explanation/grid_import",
    )
    for route in routes:
        assert f'.{form}"' in site.get(route, format=form).headers["content-disposition"]


def test_aargaus_flows_and_full_load_hours(real_sites):
    """From the totals and the peak of 16.8 kW in tests/api/test_real_data.py."""
    site, year = real_sites["aargau"], {"from": "2019-01-01", "to": "2020-01-01"}
    flows = {(link["source"], link["target"]): link["value"] for link in site.rows("flows", key="links", **year)}
    assert sorted(flows.values()) == pytest.approx([20_506.169, 35_376.136, 47_567.551, 62_437.518])
    (load,) = site.rows("load-figures", **year)
    assert load["full_load_hours"] == pytest.approx(35_376.136 / 16.8)
