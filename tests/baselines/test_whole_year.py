"""A year from its first months. A simulated boiler gives way to a heat pump, so the whole year's truth is known."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from pilotwatch import times
from pilotwatch.baselines import portfolio
from pilotwatch.baselines.comparison import compare
from pilotwatch.baselines.pairing import pair
from pilotwatch.charts.savings import discounted_cash_flow
from pilotwatch.charts.sensitivity import sensitivity
from pilotwatch.kpis.catalogue import select
from pilotwatch.notebook import Analysis
from tests.baselines.buildings import DAYS, IS_FUTURE, OUTDOOR, RETROFIT, daily, heating, red_noise, table, weather
from tests.frames import analyse, compared, kpi, rows
from tests.shared_data import data_file

RNG = np.random.default_rng(3)
OUTSIDE = np.tile(weather(RNG)[:365], 2)  # the year to come has the baseline's weather, as the product assumes
HEAT = heating(OUTSIDE) * (1 + 0.05 * red_noise(RNG, len(DAYS), 0.5))
GAS, POWER = HEAT / 0.9, 20 + HEAT / 3 * IS_FUTURE
BEFORE = 0.1 * GAS[IS_FUTURE].sum() + 0.2 * 20 * 365 + 150
AFTER = 0.2 * POWER[IS_FUTURE].sum()
CARRIERS = {"gas": {"price": 0.1, "co2": 0.2, "standing_charge": 150}, "electricity": {"price": 0.2, "co2": 0.1}}


def retrofit(end, *, since="2022-01-01", more=None, columns=None, **site):
    series = {"gas": daily("fuel", carrier="gas", active_until="2023-01-01"), "grid": daily("grid_import")}
    readings = table(gas=GAS * ~IS_FUTURE, grid=POWER, outdoor=OUTSIDE, **(columns or {}))
    site = {
        "baseline": {"from": since, "to": "2023-01-01", "method": "weather_adjusted", "drift": 0},
        "future": {"from": "2023-01-01", "to": end},
        "carriers": CARRIERS,
        "economics": {"investment": 10_000, "lifetime": 10, "discount_rate": 0},
        "step": "60min",
    } | site
    return analyse(series | {"outdoor": OUTDOOR} | (more or {}), readings[readings.index < end], **site)


@cache
def until(end):
    return retrofit(end)


def frames_of(site):
    return pair(site._site, site._gridded.frame, site._span[1], times.now(), None)


def test_winter_and_spring_give_the_year_and_not_a_multiple_of_themselves():
    site = until("2023-06-01")
    opex, npv = compared(site, "opex"), compared(site, "npv")
    assert (opex["baseline"], opex["future"]) == pytest.approx((BEFORE, AFTER), rel=0.03)
    assert (opex["status"], npv["status"]) == ("ok", "ok")
    assert "modelled for a whole year" in npv["note"]
    assert abs(npv["future"] - (10 * (BEFORE - AFTER) - 10_000)) < npv["uncertainty"] < 2 * (BEFORE - AFTER)
    assert -compared(site, "energy_cost")["change"] * 365 / 151 > 1.2 * (BEFORE - AFTER)
    frames = frames_of(site)
    assert discounted_cash_flow(frames)["years"][-1]["cumulative"] == pytest.approx(npv["future"], abs=0.01)
    cases = {(one["assumption"], one["carrier"], one["case"]): one["npv"] for one in sensitivity(frames)["cases"]}
    assert cases["prices", "gas", "higher"] - npv["future"] == pytest.approx(2 * (BEFORE - 1460), rel=0.03)
    assert cases["saving", None, "higher"] - npv["future"] == pytest.approx(npv["uncertainty"], rel=1e-3)


def test_the_interval_holds_the_futures_error_too():
    """With an exact baseline, the future's model is all that can err."""
    exact = table(gas=heating(OUTSIDE) * ~IS_FUTURE, grid=POWER, outdoor=OUTSIDE)[:"2023-05-31"]
    site = Analysis(until("2023-06-01")._site.document(), exact)
    assert compared(site, "energy_cost")["uncertainty"] < 1e-3 * AFTER < compared(site, "opex")["uncertainty"]


def test_the_portfolio_models_its_year_or_doubts_it():
    def saved(site):
        frames = frames_of(site)
        return portfolio.site_row(site._site, compare(frames, "total", select(portfolio.NEEDED)), lambda: frames)

    modelled, scaled = saved(until("2023-06-01")), saved(until("2023-04-01"))
    assert modelled["co2_saved"] == pytest.approx((0.2 * GAS - 0.1 * HEAT / 3)[IS_FUTURE].sum(), rel=0.04)
    assert [{note["severity"] for note in row["notes"]} for row in (modelled, scaled)] == [
        {"caution"},
        {"caution", "doubt"},
    ]


@pytest.mark.parametrize(
    ("end", "keys", "why"),
    [
        ("2023-04-01", {}, "temperatures cover"),
        ("2023-02-01", {}, "has 31 days"),
        ("2023-06-01", {"since": "2022-07-01"}, "baseline is shorter"),
        ("2023-06-01", {"carriers": CARRIERS | {"electricity": {"price": 0.2, "demand_charge": 1}}}, "no peaks"),
        ("2023-06-01", {"more": {"pv": daily("pv_generation")}, "columns": {"pv": 5.0}}, "solar energy"),
        (
            "2023-06-01",
            {
                "more": {"net": daily("district_heat", active_from="2023-09-01")},
                "carriers": CARRIERS | {"district_heat": {"price": 1}},
            },
            "net is active for only a part",
        ),
    ],
)
def test_else_the_figure_is_doubtful_and_says_why(end, keys, why):
    row = compared(retrofit(end, **keys), "npv")
    assert (row["status"], row["improved"]) == ("doubtful", None)
    assert why in row["note"]


def test_a_months_rate_is_no_doubt_but_its_verdict_on_an_investment_is():
    site = until("2023-06-01")
    assert compared(site, "opex", method="same_dates")["status"] == "doubtful"
    assert kpi(site, "opex", start="2023-01-01")["status"] == "doubtful"
    assert [row["status"] for row in rows(site.kpis("opex", by="year"))] == ["ok", "doubtful"]
    assert set(site.comparison("opex", by="month")["status"]) == {"ok"}
    assert set(site.comparison("npv", by="month")["status"]) == {"doubtful"}


def test_scattered_gaps_lower_the_coverage_and_a_missing_summer_is_a_doubt():
    def status(missing):
        readings = table(grid=np.where(missing, np.nan, 10.0))
        return kpi(analyse({"grid": daily("grid_import")}, readings, carriers=CARRIERS, step="60min"), "opex")["status"]

    assert (status(DAYS.day % 4 == 0), status(DAYS.month.isin([6, 7, 8]))) == ("low_coverage", "doubtful")


@pytest.mark.parametrize("end", ["2014-07-01", "2014-09-01"])
def test_the_real_retrofits_first_months_give_its_year(end):
    days = pd.read_csv(data_file("sites/retrofit-daily.csv"), index_col=0, parse_dates=True).tz_localize("UTC")
    site = RETROFIT | {"future": {"from": "2014-03-01", "to": end}, "step": "60min"}
    row = compared(Analysis(site, days[days.index < end]), "opex")
    assert (-row["change"], row["status"]) == (pytest.approx(0.12 * 408_142, rel=0.15), "ok")
