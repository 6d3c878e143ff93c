"""What a leader comes to do, on a desktop and on a phone. The readings are made up, so that each answer is known."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.dashboard.steps import at_rest, downloaded, field, pick, press, save, serious_faults, traces, upload
from tests.fixtures import ApiSite, site_file
from tests.frames import hourly

pytestmark = pytest.mark.browser

HOURS = pd.date_range("2023-01-01", "2025-03-01", freq="h", tz="UTC", inclusive="left", name="time")
PEAK = "2024-03-12 17:00Z"
SERIES = {
    "key_import": hourly("grid_import", name="Main meter"),
    "key_power": hourly("electricity_in", asset="key_pump", use="heating", name="Compressor"),
    "key_heat": hourly("thermal_out", asset="key_pump", use="heating", name="Heat meter"),
}


def plant(product, **keys):
    """The SPF is 2.5 in 2023, 3 in 2024 and 3.6 in 2025. The site buys 5 kW, and once 14 kW."""
    assets = {"key_pump": {"type": "heat_pump", "name": "Roof unit"}}
    site = ApiSite(product, site_file(SERIES, assets=assets, step="60min", simulated=True, **keys))
    factor = HOURS.year.map({2023: 2.5, 2024: 3.0, 2025: 3.6})
    table = pd.DataFrame({"key_import": 5.0, "key_power": 2.0, "key_heat": 2 * factor}, HOURS)
    table.loc[PEAK, "key_import"] = 14
    site.post(table.to_csv()).raise_for_status()
    site.settle()
    return site


@pytest.fixture(scope="module")
def site(product):
    logbook = [{"from": "2024-03-05", "text": "Flow temperature lowered"}]
    return plant(product, name="Town hall", targets={"spf": {"min": 3.2}, "peak_import": {"max": 20}}, logbook=logbook)


@pytest.fixture(params=[1280, 390], ids=["desktop", "phone"])
def visit(request, open_page):
    """With PILOTWATCH_TEST_PICTURES, each task leaves a screenshot in that folder."""
    pages = []

    def opened(url):
        pages.append(page := open_page("about:blank"))
        page.set_viewport_size({"width": request.param, "height": 900})
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(url)
        return page

    yield opened
    if folder := os.environ.get("PILOTWATCH_TEST_PICTURES"):
        at_rest(pages[-1])
        pages[-1].screenshot(path=Path(folder, f"{request.node.name}.png"), full_page=True)


def choose(page, menu, link):
    page.click(f"#period-{menu}")
    page.get_by_role("link", name=link, exact=True).click()


def click_highest(page, graph, points):
    """With the mouse, on the tallest bar or the highest point, once the chart has so many."""
    marks = page.locator(f"#{graph} .trace").first.locator(".point")
    expect(marks).to_have_count(points)
    at_rest(page)
    page.locator(f"#{graph}").scroll_into_view_if_needed()
    box = min((mark.bounding_box() for mark in marks.all()), key=lambda box: box["y"])
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 4, steps=3)
    expect(page.locator(f"#{graph} .hovertext")).to_be_visible()
    page.mouse.down()
    page.mouse.up()


def test_a_januarys_spf_against_the_january_before(site, visit):
    page = visit(site.page)
    choose(page, "name", "January 2025")
    expect(page.locator("#overview h2")).to_have_text("1 Jan 2025 to 31 Jan 2025")
    choose(page, "against", "A year earlier")
    headline = page.locator(".headline", has_text="SPF")
    expect(headline).to_contain_text(re.compile(r"3\.60\s*from 3\.00\s*\+0\.600 \(\+20\.0\s%\).*0\.40 to spare"))

    page.get_by_role("link", name="Explore").click()
    assert {name: set(one["y"]) for name, one in traces(page, "trend-graph").items()} == {
        "Year before": {3.0},
        "This period": {3.6},
        "Target ≥\xa03.2": {3.2},
    }
    page.get_by_role("link", name="Previous period").press("Enter")
    expect(page.locator("#period-name")).to_contain_text("December 2024")
    expect(page.get_by_role("link", name="Previous period")).to_be_focused()
    page.go_back()
    page.go_back()
    expect(headline).to_contain_text("from 3.00")


def test_from_the_years_peak_to_its_readings_in_three_clicks(site, visit):
    page = visit(f"{site.page}?from=2024-01-01&to=2025-01-01")
    page.locator("#overview").get_by_role("link", name="Peak import").click()
    click_highest(page, "trend-graph", 12)
    expect(page.locator("#period-name")).to_contain_text("March 2024")
    expect(page.locator("#trend-graph")).to_contain_text("Flow temperature lowered")
    click_highest(page, "trend-graph", 31)
    expect(page.locator("#series-about")).to_contain_text("Every reading")
    drawn = traces(page, "series-graph")["Main meter"]
    assert drawn["x"][drawn["y"].index(14)] == pd.Timestamp(PEAK).timestamp() * 1000
    page.go_back()
    page.get_by_role("link", name="12 Mar 2024").press("Enter")  # the same by keyboard
    expect(page.locator("#period-name")).to_contain_text("Tue 12 Mar 2024")


def test_a_bad_day_is_excluded_from_its_chart(product, visit):
    site = plant(product)
    page = visit(f"{site.page}/trends?kpi=grid_import&from=2024-03-01&to=2024-04-01")
    click_highest(page, "trend-graph", 31)
    field(page, "Wrong readings? Say why").fill("Meter tested")
    press(page, "Exclude this period")
    expect(page.locator("#series-about")).to_contain_text("Excluded from Main meter, 12 Mar 2024: Meter tested")
    (row,) = site.rows("kpis", kpi="grid_import", **{"from": "2024-03-01", "to": "2024-04-01"})
    assert (row["value"], row["coverage"]) == (30 * 24 * 5, pytest.approx(100 * 30 / 31))


def test_a_download_is_what_is_on_the_screen(site, visit):
    page = visit(f"{site.page}?from=2024-03-01&to=2024-04-01&against=previous_period")
    rows = downloaded(page, "#overview-csv")
    shown = page.locator("#overview-table tbody tr").evaluate_all("rows => rows.map(row => row.id)")
    assert [f"kpi-{row['kpi']}" + f":{row['asset']}" * bool(row["asset"]) for row in rows] == shown
    (bought,) = [row for row in rows if row["kpi"] == "grid_import"]
    assert (float(bought["baseline"]), float(bought["future"])) == (29 * 24 * 5, 31 * 24 * 5 + 9)
    expect(page.locator("#kpi-grid_import")).to_contain_text("696 h against 744 h")
    bars = [one["y"] for one in traces(page, "by-source-graph").values()]
    assert sorted(float(row["value"]) for row in downloaded(page, "#by-source-csv")) == sorted(np.concatenate(bars))

    page.goto(f"{site.page}/trends?kpi=grid_import,cop:key_pump&by=week&from=2024-03-04&to=2024-03-18")
    assert [(row["kpi"], float(row["value"])) for row in downloaded(page, "#trend-csv")] == [
        *[("grid_import", 840), ("grid_import", 849), ("cop", 3), ("cop", 3)]
    ]
    assert page.evaluate("document.querySelector('#trend-graph .js-plotly-plot').data.map(one => one.y)") == [
        [840, 849],
        [3, 3],
    ]


def test_from_a_new_site_and_a_meter_file_to_a_saving(product, visit):
    page = visit(f"{product.url}/new")
    field(page, "Name").fill("Library")
    pick(page, "Time zone", "Europe/London")
    press(page, "Create site")
    page.get_by_role("link", name="Overview").click()
    page.locator("#first-steps").get_by_role("link", name="Import a file").click()
    days = pd.date_range("2022-01-01", "2023-12-31", name="Date")
    usual = 100 + 20 * (days.day % 3)
    upload(
        page, pd.DataFrame({"Grid import (kWh)": usual * np.where(days.year == 2023, 0.8, 1)}, days).to_csv().encode()
    )
    press(page, "Confirm and import")
    page.get_by_role("link", name="See the results").click()

    expect(page.locator("#first-steps")).to_contain_text("would unlock")
    page.locator("#first-steps").get_by_role("link", name="Set the periods").click()
    for name, day in (("baseline.from", "2022-01-01"), ("baseline.to", "2023-01-01"), ("future.from", "2023-01-01")):
        page.locator(f"""[id='{{"field":"{name}"}}']""").fill(day)
    save(page, 3)
    page.get_by_role("link", name="Results", exact=True).click()
    saved = 0.2 * usual[days.year == 2022].to_numpy().sum()
    expect(page.locator("#cumulative-about")).to_contain_text(re.compile(rf"{saved:,.0f}\skWh less \(20\.0\s%\)"))
    expect(page.locator("#problem")).to_be_hidden()


def test_a_note_stands_on_the_time_charts_and_in_the_report(product, open_page):
    site = plant(product)
    page = open_page(f"{site.page}?from=2024-06-01&to=2024-07-01")
    page.get_by_role("link", name="Add a note").click()
    field(page, "What happened").fill("Pump serviced")
    field(page, "Last day, if it lasted").fill("2024-06-03")
    press(page, "Add the note")
    expect(page.locator("#log-entries")).to_contain_text("1 Jun 2024 to 3 Jun 2024")
    charts = {"": "by-use", "/trends": "trend", "/series": "series", "/patterns": "carpet", "/quality": "quality"}
    for tab, chart in charts.items():
        page.goto(f"{site.page}{tab}?from=2024-05-20&to=2024-06-20")
        expect(page.locator(f"#{chart}-graph")).to_contain_text("Pump serviced")
    site.settle()
    page.goto(f"{site.page}/report")
    expect(page.locator("#logbook")).to_have_text("1 Jun 2024 to 3 Jun 2024: Pump serviced")
    expect(page.locator("figure").nth(1)).to_contain_text("Pump serviced")
    assert serious_faults(page) == set()


def test_a_period_survives_every_tab_and_no_page_shows_a_key(site, open_page):
    page = open_page(site.page)
    page.click("#period-name")
    assert serious_faults(page) == set()
    field(page, "First day").fill("2024-03-10")
    field(page, "Last day").fill("2024-03-13")
    press(page, "Show")
    expect(page.locator("#kpi-grid_import")).to_contain_text(f"{4 * 24 * 5 + 9} kWh")
    for tab in (
        "Explore",
        "Readings",
        "Patterns",
        "Duration",
        "Results",
        "Flexibility",
        "Data",
        "KPI catalogue",
        "Reports",
    ):
        page.locator("nav").get_by_role("link", name=tab, exact=True).click()
        expect(page.locator("nav a.current", has_text=tab).first).to_be_visible()
        at_rest(page)
        assert "key_" not in page.locator("main").inner_text(), tab
    expect(page.locator("#period-name")).to_contain_text("10 Mar 2024 to 13 Mar 2024")
    assert "from=2024-03-10&to=2024-03-14" in page.get_attribute("#report-link", "href")


def test_addresses_of_the_first_release_keep_their_meaning(site, open_page):
    page = open_page(f"{site.page}/reports?first=2024-03-01&last=2024-03-31")
    expect(page.locator("#period-name")).to_contain_text("March 2024")
    page.goto(f"{site.page}/trends?kpi=grid_import&by=year&view=measured")
    assert traces(page, "trend-graph")["Measured"]["y"] == [8760 * 5, 8784 * 5 + 9, 59 * 24 * 5]


def test_the_table_of_sites_has_problems_first_and_is_searched_and_sorted(api_site, product, open_page):
    for name, hours in (("Zq alpha", range(24)), ("Zq beta", [0, 23]), ("Zq <b>gamma</b>", range(24))):
        site = api_site({"a": hourly("grid_import", silent_after="never")}, name=name)
        site.post([("a", f"2024-01-01T{hour:02}:00Z", 1) for hour in hours])
        site.settle()
    page = open_page(f"{product.url}/?show=table")
    field(page, "Search").fill("zq")
    names = page.locator(".sites tbody th")
    expect(names).to_have_text(["Zq beta", "Zq <b>gamma</b>", "Zq alpha"])
    assert serious_faults(page) == set()
    page.get_by_role("button", name="Site", exact=True).press("Enter")
    page.keyboard.press("Enter")
    expect(names).to_have_text(["Zq beta", "Zq alpha", "Zq <b>gamma</b>"])
    page.get_by_role("link", name="Zq alpha").click()
    expect(page.locator("h1")).to_have_text("Zq alpha")
