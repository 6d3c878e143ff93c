"""The dashboard in a real browser. Expected values are those of tests/api/test_real_data.py."""

import re
import time
from functools import partial
from itertools import combinations
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from tests.dashboard.steps import at_rest, downloaded, every_page, serious_faults, traces
from tests.frames import hourly
from tests.servers import wait_for

pytestmark = pytest.mark.browser


def drag_across(page, graph):
    """Zooms in, and returns a function that gives the range of the x axis."""
    chart = page.locator(f"#{graph} .js-plotly-plot")
    traces(page, graph)
    at_rest(page)
    chart.scroll_into_view_if_needed()
    box, whole = chart.bounding_box(), chart.evaluate("plot => plot.layout.xaxis.range")
    page.mouse.move(box["x"] + 300, box["y"] + 150)
    page.mouse.down()
    page.mouse.move(box["x"] + 600, box["y"] + 150, steps=5)
    page.mouse.up()
    shown = partial(chart.evaluate, "plot => plot.layout?.xaxis.range")
    wait_for(lambda: shown() not in (None, whole), "the zoom")
    return shown


def saved(page, graph, kind):
    with page.expect_download() as download:
        page.locator(f".chart:has(#{graph})").get_by_role("button", name=kind).click()
    return download.value.suggested_filename, download.value.path().read_bytes()


def test_from_the_list_of_sites_to_a_sites_figures_and_their_csv(product, real_sites, open_page):
    page = open_page(product.url)
    page.get_by_role("link", name="Aargau A").click()
    expect(page.locator("#kpi-self_consumption")).to_contain_text("23.8 %")
    values = {row["kpi"]: row["value"] for row in downloaded(page, "#overview-csv")}
    assert float(values["self_consumption"]) == pytest.approx(23.816, abs=0.001)


def test_overview_portfolio_report_snapshot_and_tables_give_the_same_comparison(product, real_sites, open_page):
    site = real_sites["konstanz"]
    made = site.client.post(f"{site.path}/snapshots", json={"name": "2017"}).json()
    tables = [site.rows(route, "csv", table="comparison") for route in ("report", f"snapshots/{made['key']}")]
    assert tables == [site.rows("comparison", "csv")] * 2
    page = open_page(product.url + "/?show=cards")
    peak = re.compile(r"Peak import\s*4\.90\skW\s*from 4\.17\skW worse")
    expect(page.locator(f"#site-{site.id}")).to_contain_text(peak)
    for path in (f"/sites/{site.id}/report", made["link"] + "?kpis=all"):
        page.goto(product.url + path)
        expect(page.locator("#comparison")).to_contain_text(re.compile(r"Peak import\d*\s*4\.17\skW\s*4\.90\skW"))
        expect(page.locator("figure .main-svg").first).to_be_visible()
        assert ("Time exporting" in page.inner_text("#comparison")) == path.endswith("all")
    page.goto(site.page)
    expect(page.locator("#overview")).to_contain_text(peak)
    page.get_by_text("All KPIs", exact=True).click()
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


def test_a_figure_opens_by_keyboard_to_its_inputs_under_an_address_of_its_own(real_sites, open_page):
    page = open_page(real_sites["aargau"].page)
    page.locator("#kpi-self_consumption a.figure").press("Enter")
    expect(page).to_have_url(re.compile("explain=self_consumption"))
    page.reload()
    for shown in ("62,438 kWh", "47,568 kWh", "HYSTORE EN 2"):
        expect(page.get_by_role("dialog")).to_contain_text(shown)
    page.keyboard.press("Escape")
    expect(page).not_to_have_url(re.compile("explain"))
    page.get_by_text("All KPIs", exact=True).first.click()
    expect(page.locator("#kpi-time_exporting")).to_contain_text("34.1 %")


def test_the_explorer_zooms_to_readings_and_its_address_keeps_the_window(real_sites, open_page):
    page = open_page(real_sites["aargau"].page + "/series?series=export&from=2019-05-01&to=2019-07-01")
    expect(page.locator("#series-about")).to_contain_text("spikes stay")
    drag_across(page, "series-graph")
    expect(page.locator("#series-about")).to_contain_text("Every reading")
    zoomed = traces(page, "series-graph")["export"]["x"]
    page.reload()
    assert traces(page, "series-graph")["export"]["x"] == zoomed


def test_a_posted_reading_changes_the_open_page_and_leaves_its_zoom_and_focus(api_site, open_page):
    site = api_site({"a": hourly("grid_import")})
    site.post([("a", f"2024-01-01T{hour:02}:00Z", 10) for hour in range(11)])
    page = open_page(site.page)
    figure = page.locator("#kpi-grid_import a.figure")
    expect(figure).to_have_text("110 kWh")
    shown = drag_across(page, "power-graph")
    zoomed = shown()
    figure.focus()
    site.post([("a", "2024-01-01T11:00Z", 222)])
    expect(figure).to_have_text("332 kWh")
    wait_for(lambda: 222 in traces(page, "power-graph")["Grid import"]["y"], "the new reading")
    assert shown() == zoomed
    expect(figure).to_be_focused()


def test_a_live_update_keeps_a_trends_zoom(api_site, open_page):
    site = api_site({"a": hourly("grid_import", interval="1d")})
    site.post([("a", f"2024-01-{day:02}", 1) for day in range(1, 21)])
    site.settle()
    page = open_page(site.page + "/trends?kpi=grid_import&by=day")
    shown = drag_across(page, "trend-graph")
    zoomed = shown()
    site.post([("a", "2024-01-21", 5)])
    wait_for(lambda: 5 in traces(page, "trend-graph")["Measured"]["y"], "the new reading")
    assert shown() == zoomed


def test_a_bad_link_and_a_lost_server_are_told(real_sites, open_page):
    page = open_page(real_sites["shift"].page + "/series?from=soon", expected_error="")
    expect(page.locator("main")).to_contain_text("'soon' is not a date")
    page.get_by_role("link", name="Start over").click()
    at_rest(page)
    page.context.set_offline(True)
    expect(page.locator("#problem")).to_contain_text("isn't answering")
    page.context.set_offline(False)
    expect(page.locator("#problem")).to_be_hidden()


def test_leaving_a_page_before_its_formula_is_set_logs_no_error(real_sites, open_page):
    page, held = open_page(real_sites["shift"].page), []
    page.route("**/async-mathjax*", lambda route: held.append(route))
    with page.expect_request("**/async-mathjax*"):
        page.get_by_role("link", name="Explore").click()
    page.get_by_role("link", name="Reports").click()
    expect(page.locator("#report-link")).to_be_visible()
    held[0].continue_()
    page.wait_for_function("() => window.MathJax?.typeset")
    page.get_by_role("link", name="Explore").click()
    expect(page.locator(".formula mjx-container")).to_be_visible()


@pytest.mark.parametrize("is_full", [False, True], ids=["empty", "full"])
def test_every_page_says_something_fits_a_phone_passes_axe_and_logs_no_error(
    is_full, product, api_site, real_sites, open_page
):
    page = open_page((real_sites["konstanz"] if is_full else api_site({})).page)
    page.set_viewport_size({"width": 390, "height": 850})
    seen, faults = [], set()
    for name in every_page(page, product):
        wait_for(partial(page.evaluate, "() => document.documentElement.scrollWidth <= 390"), f"{name} to fit", 10)
        seen.append(name)
        faults |= {f"{name}: {fault}" for fault in serious_faults(page)}
    assert sorted(faults) == []
    assert {"Overview", "Data quality", "History", "Pilotwatch", "Users"} <= set(seen)


def test_users_text_stays_text_in_pages_charts_saved_charts_and_the_report(product, api_site, open_page):
    """Plotly would make a link of this, and a browser an image."""
    name = "<img src=x onerror=alert(1)><a href='/x'>x</a>"
    series = {name: hourly("electricity_in", asset=name, interval="1min"), "grid": hourly("grid_import")}
    series |= {"heat": hourly("thermal_out", asset=name, use="heating", name=name)}
    site = api_site(series, name=name, description=name, assets={name: {"type": "heat_pump"}}, simulated=True)
    site.change(logbook=[{"from": "2020-01-01", "to": "2099-01-01", "text": name}])
    end = int(time.time()) // 3600 * 3600 - 3600
    site.post(
        [(name, end - 60 * minute, 0.01) for minute in range(1, 61)] + [(k, end - 3600, 2) for k in ("grid", "heat")]
    )
    site.settle()
    link = site.client.post(f"{site.path}/snapshots", json={"name": name}).json()["link"]
    page = open_page(site.page)
    markup = page.locator("main img[src=x], main a[href='/x'], main svg a")
    expect(page.locator("h1")).to_have_text(name)
    expect(page.locator("#attention")).to_contain_text(f"Silent: {name}")
    expect(page.locator("#flows-graph")).to_contain_text("<img src=x")

    file, svg = saved(page, "flows-graph", "SVG")
    text = "".join(ElementTree.fromstring(svg).itertext())
    assert (file, f"{name} (simulated data)" in text, "<a " in svg.decode()) == (f"{site.id}-flows.svg", True, False)
    file, png = saved(page, "power-graph", "PNG")
    assert (file, png[:4]) == (f"{site.id}-power.png", b"\x89PNG")

    for shown in every_page(page, product):
        if chart := {"Data quality": "#quality-graph", "Readings": "#series-graph"}.get(
            shown if "setup" not in page.url else ""
        ):
            expect(page.locator(chart)).to_contain_text(name)
        assert markup.count() == 0, shown
    page.goto(product.url + link)
    expect(page.locator("figure").first).to_contain_text("<img src=x")
    expect(page.locator(".notice").first).to_contain_text(name)
    assert markup.count() == 0


@pytest.mark.parametrize("width", [1280, 390])
def test_the_overviews_labels_are_in_sight_and_apart(api_site, open_page, width):
    """Three small units with long names beside a large one."""
    names = {f"hp{n}": {"type": "heat_pump", "name": f"Heat pump {n} of the northern wing's attic"} for n in range(4)}
    series = {f"{key}{role}": hourly(role, asset=key) for key in names for role in ("electricity_in", "thermal_out")}
    site = api_site(series, assets=names)
    site.post([(key, "2024-01-01", (900 if "0" in key else 1) * (3 if "out" in key else 1)) for key in series])
    page = open_page(site.page)
    page.set_viewport_size({"width": width, "height": 900})
    labels = page.locator("#flows-graph .annotation-text")
    expect(labels.filter(has_text="pump")).to_have_count(4)
    boxes = labels.evaluate_all("all => all.map(one => one.getBoundingClientRect().toJSON())")
    for a, b in combinations(boxes, 2):
        assert max(a["left"] - b["right"], b["left"] - a["right"], a["top"] - b["bottom"], b["top"] - a["bottom"]) >= 0
    at_rest(page)
    for graph in ("power", "by-source", "by-use"):
        chart, legend = (page.locator(f"#{graph}-graph {part}").bounding_box() for part in ("", ".legend .bg"))
        assert 0 <= legend["x"] - chart["x"] <= chart["width"] / 4
