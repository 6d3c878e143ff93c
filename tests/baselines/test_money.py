"""A site that saves 1,500 a year. Expected values are textbook annuities, or sums written out in the test."""

import numpy as np
import pytest

from tests.baselines.buildings import DAYS, IS_FUTURE, PERIODS, daily, table
from tests.frames import analyse, compared, kpi

BASIC = {"investment": 10_000, "lifetime": 15, "discount_rate": 5}
ANNUITY = (1 - 1.05**-15) / 0.05
SAME_DATES = PERIODS | {"baseline": PERIODS["baseline"] | {"method": "same_dates"}, "step": "60min"}


def yearly(before, after):
    return np.where(IS_FUTURE, after, before) / 365


def saving(economics, future_kwh=14_000):
    readings = table(power=yearly(20_000, future_kwh))
    prices = {"electricity": {"price": 0.25}}
    return analyse({"power": daily("grid_import")}, readings, carriers=prices, economics=economics, **SAME_DATES)


@pytest.fixture(scope="module")
def basic():
    return saving(BASIC)


@pytest.mark.parametrize(
    ("name", "expected", "digits"),
    [
        ("npv", 5569.49, 2),
        ("irr", 12.403, 3),
        ("simple_payback", 6.667, 3),
        ("discounted_payback", 8.316, 3),
        ("profitability_index", 1.5569, 4),
        ("roi", 125, 6),
        ("roi_discounted", 55.69, 2),
        ("investment_cost", 10_000, 6),
    ],
)
def test_the_worked_example(basic, name, expected, digits):
    row = compared(basic, name)
    assert (round(row["future"], digits), row["status"]) == (expected, "ok")


def test_life_cycle_costs_on_both_sides(basic):
    cost = compared(basic, "net_present_cost")
    assert (cost["baseline"], cost["future"]) == pytest.approx((5000 * ANNUITY, 10_000 + 3500 * ANNUITY))
    lcoe = compared(basic, "lcoe")
    assert (lcoe["baseline"], lcoe["variation"]) == pytest.approx((0.25, -10_000 / ANNUITY / 14_000))


def test_kpis_say_where_a_comparison_is_found(basic):
    row = kpi(basic, "npv")
    assert row["status"] == "missing_input"
    assert "/comparison?kpi=npv" in row["note"]


def test_escalation_stages_replacements_and_residual_value():
    economics = {
        "investment": [{"equipment": 3000, "labour": 500}, {"year": 1, "engineering": 200, "financing": 100}],
        "baseline_investment": 1000,
        "lifetime": 3,
        "discount_rate": 10,
        "price_escalation": 2,
        "maintenance": {"baseline": 100, "future": 40},
        "replacements": [{"year": 2, "cost": 700}, {"year": 3, "cost": 50, "scenario": "baseline"}],
        "residual_value": 900,
        "disposal": 150,
    }
    cash = [-2500, 1500 + 60 - 300, 1530 + 60 - 700, 1560.6 + 60 + 50 + 900 - 150]
    site, npv = saving(economics), sum(amount / 1.1**year for year, amount in enumerate(cash))
    assert compared(site, "npv")["future"] == pytest.approx(npv)
    assert compared(site, "net_present_cost")["variation"] == pytest.approx(-npv)
    assert compared(site, "investment_cost")["future"] == pytest.approx(3500 + 300 / 1.1)
    assert compared(site, "simple_payback")["future"] == pytest.approx(2800 / 1560)


@pytest.mark.parametrize("name", ["simple_payback", "discounted_payback", "irr"])
def test_what_never_pays_is_undefined(name):
    row = compared(saving(BASIC, future_kwh=21_000), name)
    assert (row["future"], row["status"]) == (None, "undefined")
    assert "because" in row["note"]


def test_each_figure_asks_only_for_what_it_needs():
    site = saving({"investment": 3000})
    assert compared(site, "simple_payback")["future"] == pytest.approx(2)
    assert compared(site, "npv")["note"] == "Needs economics.lifetime, economics.discount_rate."
    assert "npv" not in set(site.comparison()["kpi"])


def test_feed_in_and_demand_response_are_gains():
    new = {"active_from": "2023-01-01"}
    series = {
        "power": daily("grid_import"),
        "export": daily("grid_export", **new),
        "response": daily("dr_revenue", unit="EUR", **new),
    }
    readings = table(power=yearly(9000, 5000), export=yearly(np.nan, 4000), response=yearly(np.nan, 100))
    prices = {"electricity": {"price": 0.25, "export_price": 0.1}}
    site = analyse(series, readings, carriers=prices, economics=BASIC, **SAME_DATES)
    assert compared(site, "simple_payback")["future"] == pytest.approx(10_000 / (1000 + 400 + 100))


def beside_the_saving(series, kwh, **carriers):
    """The usual 1,500 a year, and one more meter in the future."""
    meters = {"power": daily("grid_import"), "other": series | {"active_from": "2023-01-01"}}
    readings = table(power=yearly(20_000, 14_000), other=yearly(np.nan, kwh))
    prices = {"electricity": {"price": 0.25}} | carriers
    return compared(analyse(meters, readings, carriers=prices, economics=BASIC, **SAME_DATES), "simple_payback")


def test_exported_heat_earns_its_price_if_it_has_one():
    sold = beside_the_saving(daily("heat_export"), 10_000, district_heat={"export_price": 0.05})
    assert sold["future"] == pytest.approx(10_000 / 2000)
    assert "district_heat.export_price" in beside_the_saving(daily("heat_export"), 10_000)["note"]


def test_an_export_that_is_not_known_is_left_out_and_said_to_be():
    row = beside_the_saving(daily("pv_generation"), 8000)
    assert row["future"] == pytest.approx(10_000 / 1500)
    assert "feed-in revenue is left out" in row["note"]


def test_a_rate_that_looks_like_a_fraction_is_doubted(basic):
    assert "0.05 % and not 5 %" in compared(saving(BASIC | {"discount_rate": 0.05}), "npv")["note"]
    assert "and not 5 %" not in compared(basic, "npv")["note"]


def test_the_cost_of_heat_needs_the_heat():
    new = {"asset": "hp", "active_from": "2023-01-01"}
    series = {
        "gas": daily("fuel", active_until="2023-01-01"),
        "power": daily("electricity_in", **new),
        "heat": daily("thermal_out", use="heating", **new),
    }
    readings = table(gas=yearly(10_000, np.nan), power=yearly(np.nan, 3000), heat=np.full(len(DAYS), 9000 / 365))
    prices = {"electricity": {"price": 0.25}, "gas": {"price": 0.1}}
    site = analyse(
        series, readings, carriers=prices, economics=BASIC, assets={"hp": {"type": "heat_pump"}}, **SAME_DATES
    )
    for name in ("lcoe_thermal", "annuity_cost"):
        row = compared(site, name)
        assert (row["baseline"], row["future"]) == (None, pytest.approx((10_000 / ANNUITY + 750) / 9000))
        assert compared(site, name, method="reference")["baseline"] == pytest.approx(0.1 / 0.9)
