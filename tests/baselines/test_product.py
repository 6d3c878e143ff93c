"""The real retrofit through the running product. Its figures are checked in test_weather_adjusted.py."""

import csv
import re
from typing import get_args

import pytest
from playwright.sync_api import expect

from pilotwatch.site.periods import Method
from tests.baselines.buildings import RETROFIT
from tests.dashboard.conftest import open_page as open_page
from tests.dashboard.test_pages import downloaded, traces
from tests.fixtures import ApiSite
from tests.shared_data import data_file

pytestmark = pytest.mark.database

HOSTILE = "<b>=meter()</b>"


@pytest.fixture(scope="module")
def retrofit(product):
    series = RETROFIT["series"] | {"electricity": RETROFIT["series"]["electricity"] | {"name": HOSTILE}}
    site = ApiSite(product, RETROFIT | {"series": series})
    assert site.post(data_file("sites/retrofit-daily.csv").read_bytes()).json()["rejected"] == 0
    site.settle()
    return site


def row_of(site, kpi, **options):
    (row,) = site.rows("comparison", kpi=kpi, **options)
    return row


def test_the_answer_carries_the_model_s_statistics(retrofit):
    answer = retrofit.get("comparison", kpi="grid_import").json()
    (row,), (model,) = answer["results"], answer["models"]
    assert (-row["change"], row["target_met"]) == (pytest.approx(408_142, rel=0.1), True)
    assert (model["cv_rmse"] <= 10.93, model["r2"] > 0.69, answer["warnings"]) == (True, True, [])
    (in_csv,) = retrofit.rows("comparison/models", "csv")
    assert float(in_csv["cv_rmse"]) == model["cv_rmse"]


def test_every_method_can_be_tried_without_changing_the_site(retrofit):
    changes = {method: row_of(retrofit, "grid_import", method=method)["change"] for method in get_args(Method)}
    raw = pytest.approx(-846_289, abs=1)
    own = row_of(retrofit, "grid_import")["change"]
    assert changes == {"same_dates": raw, "period": raw, "weather_adjusted": own, "simulated": None, "reference": 0}


def test_the_three_pictures_end_where_the_comparison_does(retrofit):
    row, npv = row_of(retrofit, "final_energy"), row_of(retrofit, "npv")
    for by in ("day", "month"):
        last = retrofit.rows("comparison/cumulative", by=by)[-1]
        expected = (-row["change"], row["uncertainty"])
        assert (last["cumulative"], last["upper"] - last["cumulative"]) == pytest.approx(expected, rel=1e-3)
    future = [point for point in retrofit.rows("comparison/signature", key="points") if point["scenario"] == "future"]
    assert sum(point["modelled"] - point["measured"] for point in future) == pytest.approx(-row["change"])
    last = retrofit.rows("comparison/cash-flow", key="years")[-1]
    expected = (npv["future"], npv["uncertainty"])
    assert (last["cumulative"], last["upper"] - last["cumulative"]) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("route", "query", "cause"),
    [
        ("cumulative", {"kpi": "cop"}, "no saving that adds up"),
        ("signature", {"series": "electric"}, "did you mean 'electricity'"),
        ("cash-flow", {"method": "best"}, "weather_adjusted"),
    ],
)
def test_a_wrong_question_is_told_why(retrofit, route, query, cause):
    answer = retrofit.client.get(f"{retrofit.path}/comparison/{route}", params=query)
    assert (answer.status_code, cause in answer.text) == (422, True)


def test_figures_across_sites(retrofit, api_site):
    """The retrofit's budget is half a million, and its primary energy factor 2."""
    others = [
        api_site({}, economics={"investment": 1000}),
        api_site({}, economics={"investment": 7}, currency="CHF"),
        api_site({}, economics={"investment": 30}, simulated=True),
    ]
    query = {"site": ",".join(site.id for site in [retrofit, *others])}
    saved = -2 * row_of(retrofit, "grid_import")["change"]
    total = retrofit.client.get("/api/v1/comparison", params=query).json()["total"]
    assert (total["primary_energy_saved"], total["investment"]) == (pytest.approx(saved), 251_000)
    assert total["primary_energy_saved_per_million"] == pytest.approx(saved / 1e6 / 0.5)
    assert others[0].id in total["note"]
    text = retrofit.client.get("/api/v1/comparison", params=query | {"budget": 2e6, "format": "csv"}).text
    last = list(csv.DictReader(text.splitlines()))[-1]
    assert float(last["primary_energy_saved_per_million"]) == pytest.approx(saved / 1e6 / 2)


def test_a_token_sees_only_its_own_site_across_sites(retrofit, api_site):
    other = api_site({})
    headers = {"Authorization": f"Bearer {other.token('read')}"}
    seen = {row["site"] for row in other.client.get("/api/v1/comparison", headers=headers).json()["sites"]}
    assert (other.id in seen, retrofit.id in seen) == (True, False)
    assert other.client.get("/api/v1/comparison", params={"site": retrofit.id}, headers=headers).status_code == 404


@pytest.mark.browser
def test_the_savings_page_and_its_downloads(retrofit, open_page):
    page = open_page(retrofit.page + "/savings")
    drawn = traces(page, "cumulative-graph")
    assert "90 % interval" in drawn
    assert [float(row["cumulative"]) for row in downloaded(page, "#cumulative-csv")] == drawn["Saved so far"]["y"]
    drawn = traces(page, "signature-graph")
    measured = [float(row["measured"]) for row in downloaded(page, "#signature-csv")]
    assert measured == drawn["Baseline"]["y"] + drawn["Future"]["y"]
    expect(page.locator("#signature-graph .ytitle")).to_contain_text(HOSTILE)
    drawn = traces(page, "cash-graph")
    assert [float(row["cumulative"]) for row in downloaded(page, "#cash-csv")] == drawn["Running total"]["y"]

    page.locator("#savings-method").click()
    page.get_by_role("option", name="Same dates").click()
    expect(page.locator("#cumulative-about")).to_contain_text(re.compile(r"846,289\skWh less"))
    expect(page.locator("#signature-card")).to_be_hidden()
