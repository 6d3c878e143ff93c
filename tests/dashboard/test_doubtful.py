"""A doubtful figure is marked wherever it appears, and the forms settle how a plant is built."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.dashboard.steps import pick, press, save
from tests.frames import hourly

pytestmark = pytest.mark.browser


def test_a_booster_is_doubtful_until_its_source_is_named(api_site, open_page):
    """9 kW of district heat are lifted to 12 with 3 kW. Taken as two sources, they give 21 for a demand of 12."""
    kw = {"district_heat": 9, "electricity_in": 3, "thermal_out": 12, "space_heating": 12}
    series = {role: hourly(role, **({"asset": "hp"} if "_in" in role or "_out" in role else {})) for role in kw}
    site = api_site(
        series,
        assets={"hp": {"type": "heat_pump", "name": "Booster"}},
        targets={"spf": {"min": 2}},
        baseline={"method": "reference"},
        future={"from": "2024-01-01"},
    )
    hours = pd.date_range("2024-01-01", periods=48, freq="1h", tz="UTC")
    site.post([(role, hour.isoformat(), value) for role, value in kw.items() for hour in hours])
    site.settle()

    page = open_page(site.page)
    tile = page.locator(".headline").first
    expect(tile).to_contain_text("doubtful")
    expect(tile).to_contain_text("The heat balance is off")
    expect(tile).to_contain_text("Target not yet known")
    page.goto(f"{site.page}/trends?kpi=spf")
    expect(page.get_by_text("Crosses are doubtful")).to_be_visible()
    page.goto(f"{site.page}/report")
    expect(page.locator("#headlines .doubtful").first).to_be_visible()
    page.goto(f"{site.page}/quality")
    expect(page.get_by_role("row").filter(has_text="Off by")).to_contain_text("432")  # 9 kW for 48 h

    page.goto(f"{site.page}/setup/assets")
    press(page, "Edit")
    pick(page, "Source", "District heat")
    save(page, 2)
    site.settle()
    page.goto(site.page)
    expect(tile).to_contain_text("4.00")
    expect(page.locator(".doubtful")).to_have_count(0)
