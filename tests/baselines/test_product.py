"""The real retrofit through the running product. Its figures are checked in test_weather_adjusted.py."""

import csv
import re
from typing import get_args

import numpy as np
import pytest
from playwright.sync_api import expect

from pilotwatch.site.periods import Method
from tests.baselines.buildings import DAYS, OUTDOOR, PERIODS, RETROFIT, daily, heating, red_noise, table, weather
from tests.dashboard.conftest import open_page as open_page
from tests.dashboard.steps import downloaded, traces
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
    assert (-row["change"], row["target_met"]) == (pytest.approx(408_142, rel=0.1), None)
    assert (model["cv_rmse"] <= 10.93, model["r2"] > 0.69, answer["warnings"]) == (True, True, [])
    (in_csv,) = retrofit.rows("comparison/models", "csv")
    assert float(in_csv["cv_rmse"]) == model["cv_rmse"]


@pytest.mark.parametrize("route", ["sites/{site}/comparison", "portfolio/comparison"])
def test_the_new_column_comes_after_all_older_ones(retrofit, route):
    text = retrofit.client.get("/api/v1/" + route.format(site=retrofit.id), params={"format": "csv"}).text
    assert text.splitlines()[0].endswith(",site_version,carrier,model_uncertainty")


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
        ("provable", {"kpi": "cop"}, "no saving that adds up"),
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
    expect(page.locator("#cumulative-graph .ytitle")).to_contain_text("(MWh)")
    totals = [float(row["cumulative"]) / 1000 for row in downloaded(page, "#cumulative-csv")]
    assert totals == drawn["Saved so far"]["y"]
    drawn = traces(page, "signature-graph")
    measured = [float(row["measured"]) for row in downloaded(page, "#signature-csv")]
    assert measured == drawn["Baseline"]["y"] + drawn["Future"]["y"]
    expect(page.locator("#signature-graph .ytitle")).to_contain_text(HOSTILE)
    drawn = traces(page, "cash-graph")
    assert [float(row["cumulative"]) for row in downloaded(page, "#cash-csv")] == drawn["Running total"]["y"]

    page.locator("#savings-method").click()
    page.get_by_role("option", name="Same dates").click()
    expect(page.locator("#cumulative-about")).to_contain_text(re.compile(r"846\sMWh less"))
    expect(page.locator("#signature-card")).to_be_hidden()


def closed_in_february(api_site, until, **periods):
    """A simulated building with no measure, shut from 6 to 19 February 2023."""
    rng = np.random.default_rng(1)
    outdoor = weather(rng)
    readings = table(gas=(100 + heating(outdoor)) * (1 + 0.04 * red_noise(rng, len(DAYS), 0.5)), outdoor=outdoor)
    readings.loc["2023-02-06":"2023-02-19", "gas"] = 0
    series = {"gas": daily("fuel", carrier="gas", name=HOSTILE), "outdoor": OUTDOOR}
    site = api_site(series, timezone="UTC", step="60min", simulated=True, **periods)
    assert site.post(readings[:until].to_csv(index_label="time").encode()).json()["rejected"] == 0
    site.settle()
    return site


@pytest.mark.browser
def test_before_the_pilot_the_page_says_what_can_be_proven(api_site, open_page):
    site = closed_in_february(api_site, "2022", baseline=PERIODS["baseline"])
    year = site.rows("comparison/provable", kpi="fuel")[-1]
    assert (year["months"], year["smallest_percent"]) == (12, pytest.approx(9, abs=1))  # the default drift of fuel
    page = open_page(site.page + "/savings")
    expect(page.locator("#savings-provable")).to_contain_text(f"{year['smallest_percent']:.1f}")
    assert len(downloaded(page, "#provable-csv")) == len(site.rows("comparison/provable"))
    assert set(traces(page, "routine-graph")) == {"Model", "Baseline"}


@pytest.mark.browser
def test_a_leader_adjusts_for_a_shutdown_and_the_report_lists_it(api_site, open_page):
    site = closed_in_february(api_site, "2023", **PERIODS)
    assert row_of(site, "fuel")["change_percent"] < -4
    page = open_page(site.page + "/savings")
    listed = page.locator("#routine-list")
    expect(listed).to_contain_text(f"Shutdown · {HOSTILE} · 6 Feb 2023 to 19 Feb 2023")
    expect(page.locator("#routine-graph .shapelayer path")).to_have_count(1)
    listed.get_by_role("button", name="Adjust").click()
    expect(page.locator("#routine-last")).to_have_value("2023-02-19")
    page.get_by_role("button", name="Declare").click()
    expect(page.locator("#routine-message")).to_contain_text("Give the reason")
    page.locator("#routine-reason").fill("<i>Flood</i>")
    page.get_by_role("button", name="Declare").click()
    expect(listed).to_contain_text("Reason: <i>Flood</i>")
    expect(listed).not_to_contain_text("Shutdown")
    assert row_of(site, "fuel")["change_percent"] == pytest.approx(0, abs=1)
    report = open_page(site.page + "/report")
    expect(report.locator("#non-routine")).to_contain_text(re.compile("Adjusted:.*6 Feb 2023.*<i>Flood</i>", re.S))

    page.on("dialog", lambda dialog: dialog.accept())
    listed.get_by_role("button", name="Withdraw").click()
    listed.get_by_role("button", name="Exclude").click()
    expect(page.locator("#routine-first")).to_have_value("2023-02-06")
    page.locator("#routine-reason").fill("Flood")
    page.get_by_role("button", name="Declare").click()
    expect(listed).to_contain_text("Left out of the comparison")
    assert row_of(site, "fuel")["coverage"] == pytest.approx(100 * 351 / 365)
