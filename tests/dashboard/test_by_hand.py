"""A site with no gateway and no weather station, in the browser."""

from io import BytesIO

import numpy as np
import pytest
from docx import Document
from playwright.sync_api import expect

from tests.dashboard.steps import field, pick, press
from tests.weather_archive import temperature

pytestmark = pytest.mark.database

PHONE = {"width": 390, "height": 844}


def test_readings_and_bills_are_typed_and_corrected_on_a_phone(api_site, open_page):
    series = {
        "meter": {"name": "<b>Main</b>", "role": "grid_import", "kind": "counter", "unit": "kWh", "interval": "1month"},
        "heat": {"name": "Heat", "role": "district_heat", "kind": "interval", "unit": "MWh", "interval": "1month"},
    }
    site = api_site(series, timezone="Europe/Berlin")
    site.post([("meter", "2025-08-26", 5000), ("meter", "2025-09-26", 5100), ("heat", "2025-01-01", 3)])
    page = open_page(f"{site.page}/setup/enter")
    page.set_viewport_size(PHONE)
    form, message = page.locator("#entry-form"), page.locator("#entry-message")
    expect(form).to_contain_text("Last reading: 5100 kWh")

    field(page, "Meter reading (kWh)").fill("520,5")
    field(page, "Time").fill("2025-10-26T02:30")
    press(page, "Save")
    press(page, "The second, after the change")
    expect(message).to_contain_text("below the reading before it: 5100 kWh")
    field(page, "Meter reading (kWh)").fill("52005")
    press(page, "Save it anyway")  # which was about another value
    press(page, "The second, after the change")
    expect(message).to_contain_text("times the usual")
    press(page, "Save it anyway")
    expect(message).to_contain_text("Saved 52005 kWh")

    page.get_by_role("button", name="Correct").first.click()
    expect(form).to_contain_text("Correcting 52005 kWh")
    field(page, "Meter reading (kWh)").fill("5200,5")
    press(page, "Save")
    expect(message).to_contain_text("Corrected to 5200.5 kWh")

    pick(page, "Series", "Heat")
    expect(field(page, "Last day")).to_have_value("2025-02-28")
    field(page, "Amount (MWh)").fill("2,8")
    press(page, "Save")
    expect(form).to_contain_text("Last bill: 2.8 MWh")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    stored = {(row["time"], row["value"]) for row in site.rows("readings", key="readings")}
    assert stored >= {("2025-10-26T01:30:00Z", 5200.5), ("2025-01-31T23:00:00Z", 2.8)}


def test_one_switch_gives_a_weather_adjusted_baseline(api_site, open_page, archive):
    days = np.arange(archive.today - 200, archive.today - 20)
    outdoor = temperature(days.astype(int)[:, None] * 24 + np.arange(24)).mean(axis=1)
    unchanged = 50 + 10 * (35 - outdoor)
    used = np.where(np.arange(180) < 120, unchanged, 0.8 * unchanged)
    baseline = {"from": str(days[0]), "to": str(days[120]), "method": "weather_adjusted"}
    meter = {"role": "grid_import", "kind": "interval", "unit": "kWh", "interval": "1d"}
    site = api_site({"import": meter}, baseline=baseline, future={"from": str(days[120])}, step="60min")
    site.post([("import", str(day), value) for day, value in zip(days, used.tolist(), strict=True)])
    assert site.rows("comparison", kpi="grid_import")[0]["baseline"] is None

    page = open_page(f"{site.page}/setup/weather")
    field(page, "Latitude").fill("47,0")
    field(page, "Longitude").fill("8")
    press(page, "Switch on")
    expect(page.locator("#weather")).to_contain_text("On, and up to date.")
    expect(page.get_by_role("link", name="Weather data by Open-Meteo.com")).to_be_visible()

    (row,) = site.rows("comparison", kpi="grid_import")
    assert row["baseline"] == pytest.approx(unchanged[120:].sum(), rel=0.02)
    assert "fetched_weather" in [note["code"] for note in row["notes"]]
    credit = "Weather data by Open-Meteo.com (CC BY 4.0), not measured on site."
    assert {row["credit"] for row in site.rows("comparison", "csv")} == {credit}
    for route in ("totals", "grid", "readings"):
        credits = {row["series"]: row["credit"] for row in site.rows(route, "csv")}
        assert (credits["import"], credits["open_meteo_temperature"]) == ("", credit), route
    assert site.post(site.get("readings", format="csv").text, dry_run=True).json()["unchanged"] > 10_000
    assert credit in [
        one.text[: len(credit)] for one in Document(BytesIO(site.get("report", format="docx").content)).paragraphs
    ]
    assert '<a href="https://open-meteo.com/"' in site.client.get(f"{site.page}/report").text
    assert site.client.put(f"{site.path}/weather", json={"fetch": False}).json()["state"] == "off"
