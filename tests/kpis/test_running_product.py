"""The catalogue through the API and the dashboard, with a real worker behind them."""

import io

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.dashboard.conftest import open_page  # noqa: F401
from tests.frames import hourly
from tests.kpis.test_catalogue import HYSTORE_ROWS
from tests.kpis.worked import STORE_ASSETS, of
from tests.shared_data import data_file

pytestmark = pytest.mark.database


def test_the_published_cops_of_a_real_heat_pump(api_site):
    """The first year's are the owner's own figures; 2024's were computed with plain pandas."""
    columns = {"electricity_in": "ConsumedElectricalEnergy", "thermal_out": "HeatGenerated"}
    series = {
        f"{role}_{use}": of("hp", role, use=use, unit="Wh", interval="1d", aliases=[f"{column}:{label}"])
        for role, column in columns.items()
        for use, label in (("heating", "Heating"), ("dhw", "DomesticHotWater"))
    }
    site = api_site(series, timezone="Europe/London", assets={"hp": {"type": "heat_pump"}})
    for year in (2023, 2024):
        assert site.post(data_file(f"sites/heat-pump-energy-{year}.csv").read_bytes()).json()["rejected"] == 0

    def cops(start, end):
        return site.rows("kpis", kpi="cop,cop_heating,cop_dhw", **{"from": start, "to": end})

    assert [row["value"] for row in cops("2023-07-12", "2024-07-01")] == pytest.approx([3.41, 3.65, 3.09], abs=0.01)
    year = cops("2024-01-01", "2025-01-01")
    assert [row["value"] for row in year] == pytest.approx([3.479, 3.829, 3.055], abs=0.0005)
    assert year[0]["coverage"] == pytest.approx(100 * 357 / 366, abs=0.02)


def test_design_figures_and_what_is_missing_before_any_reading(api_site):
    site = api_site({}, assets=STORE_ASSETS)
    values = {(row["kpi"], row["asset"]): row["value"] for row in site.rows("kpis")}
    assert values["storage_capacity", "pcm"] == 8.5
    locked = site.rows("catalogue", "csv", applies="false", code="TECH 2.3")
    assert [row["asset"] for row in locked] == ["tank", "salt"]
    assert "assets.tank.volume (m³)" in locked[0]["note"]


def test_the_catalogue_by_framework_and_code(product):
    def get(**params):
        return product.client.get("/api/v1/kpis", params=params)

    assert [one["id"] for one in get(code="EN 4.3").json()["kpis"]] == ["peak_import"]
    assert {"Annex 67" in one["frameworks"] for one in get(framework="annex67").json()["kpis"]} == {True}
    assert "valid are HYSTORE" in get(framework="HYSTOR").text
    assert get(framework="TRI-HP", code="EN 2").status_code == 422


def test_hystores_tables_as_a_download(api_site):
    site = api_site(
        {"import": hourly("grid_import"), "demand": hourly("electricity_demand"), "pv": hourly("pv_generation")},
        economics={"investment": 900, "lifetime": 10, "discount_rate": 0},
        carriers={"electricity": {"price": 0.25}},
        assets={"=cmd()": STORE_ASSETS["pcm"]},
        baseline={"from": "2024-01-01", "to": "2024-01-02"},
        future={"from": "2024-01-02", "to": "2024-01-03"},
    )
    days = {1: {"import": 4, "demand": 5, "pv": 1}, 2: {"import": 3, "demand": 5, "pv": 2}}
    site.post(
        [
            (key, f"2024-01-0{day}T{hour:02}:00Z", value)
            for day in days
            for key, value in days[day].items()
            for hour in range(24)
        ]
    )
    found = site.rows("frameworks/hystore")
    assert list(dict.fromkeys(row["code"] for row in found)) == HYSTORE_ROWS
    assert all(row["note"] and row["status"] in ("missing_input", "undefined") for row in found if row["value"] is None)
    first = {row["code"]: row for row in reversed(found)}
    codes = ("EN 3.1", "EN 3.2", "EN 3.3", "EN 4.3", "TECH 5.1", "TECH 2.2")
    assert [first[code]["value"] for code in codes] == [20, 40, 100, 25, 3 / 4, 8.5]
    yearly_gain = 1 * 0.25 * 8784  # 1 kW less import, in a leap year
    assert [first[code]["value"] for code in ("ECO 1", "ECO 2", "ECO 4.3")] == pytest.approx(
        [900, 900 / yearly_gain, 25]
    )
    assert first["TECH 3.2"]["note"] == "Needs an asset of type thermal_storage with storage: sorption."

    sheet = openpyxl.load_workbook(io.BytesIO(site.get("frameworks/hystore", format="xlsx").content)).active
    (capacity,) = [row for row in sheet.iter_rows() if row[1].value == "TECH 2.2"]
    assert (capacity[4].value, capacity[4].data_type, capacity[5].value) == ("=cmd()", "s", 8.5)


def test_hystores_tables_without_periods_say_what_they_need(api_site):
    site = api_site({"import": hourly("grid_import")})
    site.post([("import", "2024-01-01T00:00Z", 4)])
    first = {row["code"]: row for row in reversed(site.rows("frameworks/hystore"))}
    assert first["TECH 5.1"]["value"] == 1
    assert "`baseline` and `future`" in first["EN 1.1"]["note"]


@pytest.mark.browser
def test_the_catalogue_page(api_site, open_page):  # noqa: F811
    assets = {"pcm": STORE_ASSETS["pcm"] | {"name": "<b>Wax</b>"}, "tank": STORE_ASSETS["tank"]}
    site = api_site({}, assets=assets, parameters={"declared": {"Partial charging": True}})
    site.settle()
    page = open_page(f"{site.page}/catalogue")
    expect(page.locator(".card", has_text="Declared values")).to_contain_text("Partial chargingyes")
    page.locator(".catalogue-group > summary", has_text="Comfort").click()
    expect(page.locator(".catalogue-entry", has_text="Hot complaints")).to_contain_text("role indoor_temperature")
    page.get_by_label("Name or code").fill("tech 2.3")
    entry = page.locator(".catalogue-entry")
    expect(entry).to_have_count(1)
    expect(entry).to_contain_text("assets.tank.volume (m³)")
    entry.locator("summary").click()
    expect(entry.locator("mjx-container")).to_be_visible()
    entry.get_by_role("link", name="Applies to <b>Wax</b>").click()
    expect(page.get_by_text("By design: 42.5")).to_be_visible()
