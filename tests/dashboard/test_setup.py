"""Setting a site up in the browser. Expected values are worked out beside each case."""

import subprocess

import pytest
from playwright.sync_api import expect

from tests.dashboard.steps import field, pick, press, save, upload
from tests.frames import hourly

pytestmark = pytest.mark.browser


def section(page, name):
    link = page.locator("nav.sections").get_by_role("link", name=name, exact=True)
    link.click()
    expect(link).to_have_class("current")


def fill(page, values):
    for label, value in values.items():
        field(page, label).fill(value)


def test_periods_factors_a_target_and_an_exclusion_reach_the_overview(api_site, open_page):
    """10 kWh on each of three days, and a year later 4, 999 and 4. Without the second, at 0.5 kg/kWh: 10 kg, then 4."""
    site = api_site({"a": hourly("grid_import", interval="1d")})
    amounts = {2023: (10, 10, 10), 2024: (4, 999, 4)}
    site.post([("a", f"{year}-01-0{day}", one) for year in amounts for day, one in enumerate(amounts[year], 1)])
    page = open_page(site.page + "/setup/periods")
    fill(page, {"Baseline from": "2023-01-01", "Baseline to": "2024-01-01", "Future from": "2024-01-01"})
    save(page, 2)

    section(page, "Prices and factors")
    press(page, "Add carrier")
    fill(page, {"CO₂ (kg/kWh)": "0,5 kg"})
    press(page, "Save")
    expect(page.get_by_role("alert").last).to_contain_text("is not a number")
    fill(page, {"CO₂ (kg/kWh)": "0.5"})
    save(page, 3)

    section(page, "Targets")
    press(page, "Add target")
    pick(page, "KPI", "CO₂ emissions (kg)")
    fill(page, {"Change at most (%)": "-50"})
    save(page, 4)

    section(page, "Excluded ranges")
    press(page, "Add range")
    pick(page, "Series", "a")
    fill(page, {"From": "2024-01-02", "To": "2024-01-03 00:00", "Reason": "Meter swapped"})
    save(page, 5)

    section(page, "History")
    expect(page.locator(".entries li").first).to_contain_text("Meter swapped")
    page.get_by_role("link", name="Overview").click()
    cells = page.locator("#kpi-co2 td")
    expect(cells).to_have_text(["10.0 kg", "4.00 kg", "−6.00 kg(−60.0 %)", "better", "⚠ 66.6 % (100 % estimated)"])
    expect(page.locator("#kpi-co2")).to_contain_text("change ≤ −50 %")


def test_a_reading_leaves_a_form_alone_and_a_second_editor_overwrites_nothing(api_site, open_page):
    site = api_site({"a": hourly("grid_import")})
    page = open_page(site.page + "/setup/site")
    fill(page, {"Name": "Half typed"})
    site.post([("a", "2024-01-01T00:00Z", 1)])
    expect(page.locator("#freshness")).to_contain_text("Last reading on 1 Jan 2024 · results are up to date")
    expect(field(page, "Name")).to_have_value("Half typed")

    site.change(floor_area=80)
    press(page, "Save")
    expect(page.locator("#form-message")).to_contain_text("administrator token changed this site")
    expect(field(page, "Name")).to_have_value("Half typed")
    stored = site.client.get(site.path).json()
    assert (stored["floor_area"], stored.get("name")) == (80, None)


def test_a_tokens_snippet_runs_as_pasted_and_its_series_is_assigned(product, api_site, open_page):
    site = api_site({})
    page = open_page(site.page + "/setup/gateways")
    fill(page, {"Name": "Cellar"})
    press(page, "Create token")
    snippet = page.get_by_role("tabpanel").locator("pre").inner_text()

    def send():
        return subprocess.run(["sh", "-c", snippet], env={"PATH": product.env["PATH"]}, capture_output=True).stdout

    assert b'"stored":1' in send()
    press(page, "Look again")
    column = page.locator(".column", has_text="test")
    pick(page, "Goes into", "A new series", column)
    pick(page, "Role", "Outdoor temperature", column)
    pick(page, "Kind", "Value at that instant", column)
    fill(column, {"Interval": "1h", "Unit": "degC"})
    page.keyboard.press("Escape")
    press(page, "Confirm")
    expect(page.locator("#names-message")).to_have_text("Assigned: test.")
    assert site.client.get(site.path).json()["series"]["outdoor_temperature"]["aliases"] == ["test"]

    page.once("dialog", lambda question: question.accept())
    press(page, "Revoke")
    expect(page.locator("#tokens")).to_have_text("No tokens yet.")
    assert b"revoked" in send()


def test_phases_are_netted_and_an_open_column_is_asked_about(api_site, open_page):
    """The phases net to 2, 1, -3 and 1 kW."""
    site = api_site({})
    page = open_page(site.page + "/setup")
    rows = ["1,0.5,0.5,0,0", "-1,1,1,2,2.1", "-5,1,1,6,5.9", "0,0.5,0.5,1,1"]
    lines = [f"2024-06-01 0{hour}:00,2024-06-01 0{hour + 1}:00,{row}" for hour, row in enumerate(rows, 5)]
    upload(page, "\n".join(["from,to,Grid L1 (kW),Grid L2 (kW),Grid L3 (kW),PV (kW),Solar (kW)", *lines]).encode())
    expect(page.locator(".column", has_text="Grid L1").locator("img")).to_have_count(2)
    press(page, "Confirm and import")
    expect(page.locator("#file-message")).to_contain_text("'Solar (kW)', choose what it goes into")
    pick(page, "Goes into", "Leave out", page.locator(".column").last)
    press(page, "Confirm and import")
    expect(page.locator("#file-outcome h2")).to_have_text("Imported")
    site.settle()
    totals = {row["kpi"]: row["value"] for row in site.rows("kpis")}
    assert (totals["grid_import"], totals["grid_export"]) == (4, 3)


def test_a_file_with_a_bad_row_waits_for_a_decision(api_site, open_page):
    site = api_site({"a": hourly("grid_import")})
    page = open_page(site.page + "/setup")
    upload(page, b"time,a\n2024-01-01 00:00,1\n2024-01-01 01:00,<b>2</b>\n2024-01-01 02:00,3\n2024-01-01 03:00,3\n")
    press(page, "Confirm and import")
    expect(page.locator("#file-outcome")).to_contain_text("'<b>2</b>' is not a number")
    assert site.rows("readings", key="readings") == []
    press(page, "Import anyway")
    expect(page.locator("#file-outcome h2")).to_have_text("Imported")
    assert [one["value"] for one in site.rows("readings", key="readings")] == [1, 3, 3]


def test_an_inferred_habit_is_shown_and_a_form_overrules_it(api_site, open_page):
    site = api_site({"meter": hourly("grid_import", kind="counter")})
    site.post([("meter", 1_717_200_000 + 3600 * hour, int(0.4 * hour)) for hour in range(96)])
    page = open_page(site.page + "/quality")
    habits = page.get_by_role("table", name="Habits")
    expect(habits).to_contain_text("meter: resolution of 1 kWh")
    page.get_by_role("link", name="Overrule one").click()
    press(page, "Edit")
    page.get_by_text("More settings").click()
    fill(page, {"Resolution": "0"})
    pick(page, "Restarts from zero", "never")
    save(page, 2)
    page.get_by_role("link", name="Data", exact=True).click()
    expect(habits.locator("tbody tr")).to_contain_text(["meter: taken as fine", "meter: never restarts"])


def test_one_click_mends_a_register_that_was_declared_as_amounts(api_site, open_page):
    """It rises by 1 kWh in each of 96 hours."""
    site = api_site({"a": hourly("grid_import", name="Main <b>meter</b>")})
    site.post([("a", f"2024-01-0{1 + hour // 24}T{hour % 24:02}:00", 7000 + hour) for hour in range(97)])
    assert site.rows("kpis", kpi="grid_import")[0]["status"] == "doubtful"
    page = open_page(site.page + "/quality")
    expect(page.locator("#remedies")).to_contain_text("Main <b>meter</b> only rises")
    press(page, "Set kind to counter")
    expect(page.locator("#remedy-message")).to_contain_text("Saved as version 2")
    (row,) = site.rows("kpis", kpi="grid_import")
    assert (row["value"], row["status"]) == (96, "ok")
    expect(page.locator("#remedies")).to_be_empty()


def test_a_modes_values_are_entered_in_its_form(api_site, open_page):
    mode = {"role": "mode", "asset": "hp", "kind": "state", "modes": {"heating": 1}}
    site = api_site({"valve": mode}, assets={"hp": {"type": "heat_pump"}})
    page = open_page(site.page + "/setup/series")
    press(page, "Edit")
    for value in ("2", "5"):
        field(page, "Mode: hot water").fill(value)
        field(page, "Mode: hot water").press("Enter")
    save(page, 2)
    assert site.client.get(site.path).json()["series"]["valve"]["modes"] == {"heating": [1], "dhw": [2, 5]}
