"""A project's own KPI, from its form to every place where a KPI is shown."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.dashboard.steps import field, pick, press, save, traces
from tests.frames import hourly

pytestmark = pytest.mark.browser

NAME = "<b>Use</b> per $m^2$"


def test_from_the_form_to_the_pages_and_the_exports(api_site, open_page, product):
    """10 kWh a day and a year later 8, on 100 m²: 36.5 kWh/m², then 29.2."""
    periods = {"baseline": {"from": "2022-01-01", "to": "2023-01-01"}, "future": {"from": "2023-01-01"}}
    series = {"main": hourly("grid_import", interval="1d")}
    site, other = api_site(series, floor_area=100, step="60min", **periods), api_site(series)
    days = pd.date_range("2022-01-01", "2023-12-31", tz="UTC", name="time")
    site.post(pd.DataFrame({"main": days.year.map({2022: 10, 2023: 8})}, days).to_csv()).raise_for_status()

    page = open_page(site.page + "/setup/kpis")
    press(page, "Add KPI")
    for label, text in {"Id": "per_area", "Name": NAME, "Formula": "total(main) / floor_area", "Unit": "kW"}.items():
        field(page, label).fill(text)
    pick(page, "Better", "lower")
    press(page, "Save")
    expect(page.get_by_role("alert").last).to_contain_text("needs kW")
    field(page, "Unit").fill("kWh/m²")
    save(page, 2)
    site.file = site.client.get(site.path).json()
    site.change(targets={"per_area": {"max": 30}})

    (row,) = site.rows("comparison", "csv", kpi="per_area")
    assert (row["baseline"], row["future"], row["target_met"]) == ("36.5", "29.2", "true")
    page.goto(site.page)
    tile = page.locator(".headline", has_text=NAME)
    expect(tile).to_contain_text("Target met")
    tile.get_by_role("link", name="29.2").click()
    expect(page.get_by_role("dialog")).to_contain_text("total(main) / floor_area")
    expect(page.get_by_role("dialog")).to_contain_text("2,920")

    page.goto(f"{site.page}/trends?kpi=per_area&by=month&sites={other.id}&from=2023-01-01&to=2023-03-01")
    assert [pytest.approx([2.48, 2.24])] == [one["y"] for one in traces(page, "trend-graph").values()]
    for address in (f"{site.page}/catalogue?search=per_area", f"{site.page}/report"):
        page.goto(address)
        expect(page.locator("main")).to_contain_text(NAME)
    page.goto(f"{product.url}/?kpi=per_area&show=chart")
    assert [one["x"] for one in traces(page, "benchmark-graph").values()] == [pytest.approx([29.2])]

    across = site.client.get("/api/v1/portfolio/kpis", params={"kpi": "per_area"}).json()["results"]
    assert [(one["site"], one["value"]) for one in across] == [(site.id, pytest.approx(65.7))]
    assert other.client.get(f"{other.path}/kpis", params={"kpi": "per_area"}).status_code == 422
    assert site.client.get(f"{site.path}/package", params={"licence": "CC-BY-4.0"}).status_code == 200
