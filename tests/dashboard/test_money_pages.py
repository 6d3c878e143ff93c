"""Tariffs and investments by form, and what becomes of them on the savings page, in the report and as CSV."""

import csv
import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.baselines.buildings import DAYS, PERIODS, daily
from tests.dashboard.steps import field, pick, press, save

pytestmark = pytest.mark.browser


def add(page, noun, values):
    press(page, f"Add {noun}")
    for label, value in values.items():
        if label in ("Carrier", "Kind", "Days", "Months"):
            pick(page, label, value)
            page.keyboard.press("Escape")
        else:
            field(page, label).fill(value)


def test_tariffs_and_parts_of_the_investment_are_set_by_form(api_site, open_page):
    site = api_site({})
    site.change(carriers={"electricity": {"price": 0.25}}, economics={"investment": 9000})
    page = open_page(site.page + "/setup/tariffs")
    rate = {"Carrier": "electricity", "Valid from": "2024-01-01"}
    night = rate | {"Rate": "0.1", "Hours from": "22:00", "Hours to": "06:00", "Days": "sun", "Months": "Feb"}
    add(page, "rate", night)
    press(page, "Save")
    expect(page.locator("#form-message")).to_contain_text("needs exactly one rate without hours")
    press(page, "Cancel")
    demand = {"Carrier": "electricity", "Kind": "Demand charge (per kW and month)", "Rate": "8"}
    for version, values in enumerate([rate | {"Rate": "0.3"}, night, demand], 3):
        add(page, "rate", values)
        save(page, version)
    expect(page.locator(".entries li")).to_have_count(4)

    page.get_by_role("link", name="Investment by part").click()
    add(page, "part", {"Name": "Controls", "Year": "1", "Labour": "500"})
    save(page, 6)
    stored = site.client.get(site.path).json()
    by_night = {"from": "22:00", "to": "06:00", "days": ["sun"], "months": [2], "value": 0.1}
    assert stored["carriers"]["electricity"] == {
        "price": [
            {"from": "1990-01-02", "value": 0.25},
            {"from": "2024-01-01", "value": {"default": 0.3, "periods": [by_night]}},
        ],
        "demand_charge": 8,
    }
    assert stored["economics"] == {"investment": [{"equipment": 9000}, {"name": "Controls", "year": 1, "labour": 500}]}


def test_the_net_present_value_is_shown_with_what_moves_it(api_site, open_page):
    """Gas for 3,650 a year gives way to electricity for 2,190. 1,460 a year is saved, on an investment of 10,000."""
    site = api_site({"gas": daily("fuel", carrier="gas"), "grid": daily("grid_import")})
    site.change(
        carriers={"gas": {"price": 0.1}, "electricity": {"price": 0.2}},
        economics={
            "investment": 10_000,
            "lifetime": 16,
            "discount_rate": 5,
            "replacements": [{"year": 14, "cost": 900}],
        },
        baseline=PERIODS["baseline"] | {"method": "same_dates"},
        future=PERIODS["future"],
        timezone="UTC",
        step="60min",
    )
    use = {"gas": {2022: 100, 2023: 0}, "grid": {2022: 0, 2023: 30}}
    site.post([(key, pd.Timestamp(day).isoformat(), use[key][day.year]) for key in use for day in DAYS])

    def npv(saved=1460, invested=10_000, years=16, rate=0.05):
        return saved * (1 - (1 + rate) ** -years) / rate - invested - 900 * (years >= 14) / (1 + rate) ** 14

    page = open_page(site.page + "/savings")
    expect(page.locator("#savings-assumptions")).to_contain_text("between −2,500 EUR and 13,000 EUR")
    expect(page.locator("#cash-about")).to_contain_text("about 5,400 EUR")
    text = site.client.get(f"{site.path}/comparison/sensitivity?format=csv").content.decode("utf-8-sig")
    rows = {(row["assumption"], row["carrier"], row["case"]): row for row in csv.DictReader(io.StringIO(text))}
    expected = {
        ("none", "", "stated"): npv(),
        ("prices", "", "higher"): npv(saved=1752),
        ("prices", "gas", "lower"): npv(saved=730),
        ("prices", "electricity", "higher"): npv(saved=1022),
        ("investment", "", "higher"): npv(invested=12_000),
        ("lifetime", "", "lower"): npv(years=12),
        ("lifetime", "", "higher"): npv(years=20),
        ("discount_rate", "", "lower"): npv(rate=0.03),
    }
    assert {case: float(rows[case]["npv"]) for case in expected} == pytest.approx(expected)
    cheap_gas = rows["prices", "gas", "lower"]
    assert (float(cheap_gas["simple_payback"]), cheap_gas["discounted_payback"]) == (pytest.approx(10_000 / 730), "")

    page.goto(site.page + "/report")
    expect(page.locator("#sensitivity tr", has_text="Price of gas")).to_contain_text("never to 5.3 years")
