"""The dashboard in a real browser. Expected values are those of tests/api/test_real_data.py."""

import csv
import re
import time

import pytest
from playwright.sync_api import expect

from tests.frames import hourly

pytestmark = pytest.mark.browser


def downloaded(page, selector):
    expect(page.locator(selector)).to_have_attribute("href", re.compile("format=csv"))
    with page.expect_download() as download:
        page.click(selector)
    with download.value.path().open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def traces(page, graph):
    plot = f"document.querySelector('#{graph} .js-plotly-plot')"
    page.wait_for_function(f"() => {plot}?.data?.length")
    return {one["name"]: one for one in page.evaluate(f"() => {plot}.data")}


def tabs(page):
    expect(page.locator("nav.tabs a").first).to_be_visible()
    for tab in page.locator("nav.tabs a").all():
        tab.click()
        expect(tab).to_have_class("current")
        page.wait_for_load_state("networkidle")
        expect(page.locator("main .card:visible").first).to_be_visible()
        yield tab.inner_text()


def test_from_the_list_of_sites_to_a_sites_figures_and_their_csv(product, real_sites, open_page):
    page = open_page(product.url)
    page.get_by_role("link", name="Aargau A").click()
    expect(page.locator("#kpi-self_consumption")).to_contain_text("23.8 %")
    values = {row["kpi"]: row["value"] for row in downloaded(page, "#overview-csv")}
    assert float(values["self_consumption"]) == pytest.approx(23.816, abs=0.001)


def test_the_comparison_table(real_sites, open_page):
    page = open_page(real_sites["konstanz"].page)
    expect(page.locator("#kpi-peak_import")).to_contain_text(
        re.compile(r"4\.17\skW.*4\.90\skW.*−17\.4\s%.*worse.*100\s%")
    )
    assert "4.898" in {row["future"] for row in downloaded(page, "#overview-csv")}


def test_a_trend_its_csv_and_its_address(real_sites, open_page):
    page = open_page(real_sites["konstanz"].page + "/trends?kpi=grid_import")
    drawn = traces(page, "trend-graph")
    assert sum(drawn["Future"]["y"]) == pytest.approx(4396.358)
    assert sum(drawn["Baseline"]["y"]) == pytest.approx(3898.6, rel=1e-3)
    assert [float(row["future"]) for row in downloaded(page, "#trend-csv")] == drawn["Future"]["y"]
    page.get_by_text("Week", exact=True).click()
    expect(page).to_have_url(re.compile("kpi=grid_import&by=week"))


def test_duration_curves_of_baseline_and_future(real_sites, open_page):
    page = open_page(real_sites["konstanz"].page + "/duration?load=grid_import")
    drawn = traces(page, "curve-graph")
    assert [drawn[name]["y"][0] for name in ("Baseline", "Future")] == pytest.approx([4.171, 4.898])
    assert {row["scenario"] for row in downloaded(page, "#curve-csv")} == {"baseline", "future"}


def test_the_step_response_has_its_six_figures_drawn_on_it(real_sites, open_page):
    page = open_page(real_sites["shift"].page + "/flexibility")
    for label in ("τ = 0 h", "Δ = 1.79 kW", "α = 0.25 h", "β = 4.25 h", "A = 3.20 kWh", "B = 1.66 kWh"):
        expect(page.locator("#event-graph")).to_contain_text(label)
    assert max(float(row["response"]) for row in downloaded(page, "#event-csv")) == pytest.approx(1.787)


def test_a_posted_reading_changes_the_open_page_with_no_reload(api_site, open_page):
    site = api_site({"a": hourly("grid_import")})
    site.post([("a", "2024-01-01T00:00Z", 111)])
    page = open_page(site.page)
    expect(page.locator("#kpi-grid_import")).to_contain_text("111 kWh")
    page.evaluate("() => { window.sameDocument = true }")
    site.post([("a", "2024-01-01T01:00Z", 222)])
    expect(page.locator("#kpi-grid_import")).to_contain_text("333 kWh")
    assert page.evaluate("() => window.sameDocument")


def test_a_live_update_keeps_the_zoom(api_site, open_page):
    site = api_site({"a": hourly("grid_import", interval="1d")})
    site.post([("a", f"2024-01-{day:02}", 1) for day in range(1, 21)])
    site.settle()
    page = open_page(site.page + "/trends?kpi=grid_import&by=day")
    traces(page, "trend-graph")
    plot, box = "document.querySelector('#trend-graph .js-plotly-plot')", page.locator("#trend-graph").bounding_box()
    whole = page.evaluate(f"() => {plot}.layout.xaxis.range")
    page.mouse.move(box["x"] + 300, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 600, box["y"] + 200, steps=5)
    page.mouse.up()
    page.wait_for_function(f"whole => {plot}.layout.xaxis.range[0] !== whole[0]", arg=whole)
    zoomed = page.evaluate(f"() => {plot}.layout.xaxis.range")
    site.post([("a", "2024-01-21", 5)])
    page.wait_for_function(f"() => {plot}.data[0].y.includes(5)")
    assert page.evaluate(f"() => {plot}.layout.xaxis.range") == zoomed


def test_every_tab_of_an_empty_site_says_something(api_site, open_page):
    assert len(list(tabs(open_page(api_site({}).page)))) >= 5


def test_users_text_stays_text_and_a_silent_meter_is_shown(api_site, open_page):
    name = "<img src=x onerror=alert(1)><b>x</b>"
    series = {name: hourly("electricity_in", asset=name, interval="1min")}
    site = api_site(series, name=name, description=name, assets={name: {"type": "boiler"}})
    site.post([(name, int(time.time()) - 3600 - 60 * minute, 1) for minute in range(60)])
    site.settle()
    page = open_page(site.page)
    expect(page.locator("h1")).to_have_text(name)
    expect(page.locator("#freshness")).to_contain_text(f"Silent: {name}")
    for tab in tabs(page):
        if tab == "Data quality":
            expect(page.locator("#quality-graph")).to_contain_text(name)
        assert page.locator("main img, main b").count() == 0
