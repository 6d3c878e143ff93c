"""The interval with drift, what follows from it, and what a baseline alone can prove."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import placebo
from pilotwatch.baselines.comparison import compare
from pilotwatch.baselines.pairing import rehearsal
from pilotwatch.baselines.provable import provable
from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.headlines import verdict
from tests.baselines.buildings import DAYS, IS_FUTURE, OUTDOOR, PERIODS, daily, heating, monthly, table, weather
from tests.baselines.test_weather_adjusted import BILLS, GAS, HOURS, building, model_of, pair_of
from tests.frames import compared, hourly, rows
from tests.shared_data import data_file

POWER = {"power": daily("grid_import"), "outdoor": OUTDOOR}
WEATHER = weather(np.random.default_rng(1))


def flat(future=100.0, drift=None, **site):
    """100 kWh a day in the baseline, with no scatter: all of the interval is drift."""
    readings = table(power=np.where(IS_FUTURE, future, 100.0), outdoor=WEATHER)
    return building(POWER, readings, baseline=PERIODS["baseline"] | {"drift": drift}, **site)


def test_on_real_buildings_no_change_is_within_the_interval_and_a_cut_is_not():
    """Every eighth pair. The bounds are two standard errors of so few; benchmarks/placebo.py runs them all."""
    cases = list(placebo.cases(placebo.read(data_file(placebo.FILE))))
    assert len(cases) == 470
    found = placebo.judged(pd.concat(case.compared(case.site(case.days())) for case in cases[::8]))
    assert 0.82 <= found["holds"].mean() <= 0.98
    assert found["model_holds"].mean() < 0.5
    assert found["width"].median() < 16
    assert (0.7 * found["future"] < found["baseline"] - found["uncertainty"]).mean() >= 0.8


@pytest.mark.parametrize(("drift", "percent"), [(None, 12.5), (5, 5), (0, 0)])
def test_a_steady_site_has_the_default_unless_drift_is_set(drift, percent):
    row = compared(flat(drift=drift), "grid_import")
    assert (row["uncertainty"], row["model_uncertainty"]) == pytest.approx((365 * percent, 0), abs=0.1)
    assert ("default of 12.5 % from university buildings" in row["note"]) == (drift is None)


def test_fuel_has_a_default_of_its_own():
    row = compared(building(GAS, table(gas=np.full(len(DAYS), 100.0), outdoor=WEATHER)), "fuel")
    assert row["uncertainty"] == pytest.approx(365 * 9, abs=0.1)
    assert "default of 9 % from university buildings" in row["note"]


def test_drift_adds_to_the_model_s_error_in_quadrature():
    readings = table(power=100 + 20 * np.random.default_rng(2).normal(size=len(DAYS)), outdoor=WEATHER)
    row = compared(building(POWER, readings, baseline=PERIODS["baseline"] | {"drift": 3}), "grid_import")
    assert row["uncertainty"] == pytest.approx(np.hypot(row["model_uncertainty"], 0.03 * row["baseline"]), rel=1e-3)


def test_drift_grows_with_the_distance_from_the_baseline():
    """The middles of 2023 and 2024 are one and two years from that of 2022."""
    days = pd.date_range("2022-01-01", "2024-12-31", tz="UTC")
    readings = pd.DataFrame({"power": 100.0, "outdoor": np.resize(WEATHER, len(days))}, index=days)
    site = building(POWER, readings, baseline=PERIODS["baseline"] | {"drift": 4}, future={"from": "2023-01-01"})
    shares = [row["uncertainty"] / row["baseline"] for row in rows(site.comparison("grid_import", by="year"))]
    assert shares == pytest.approx([0.04, 0.08], rel=1e-3)


@pytest.mark.parametrize("form", ["hours", "days", "bills"])
def test_a_baseline_that_climbs_widens_the_interval_whatever_the_readings(form):
    """Use rises by 30 % a year, which is 26 % of the baseline's mean.

    An even climb of g strays by g/√120 in its running total, so drift is √(12.5² + (7 × 26/√120)²) = 20.8 %. Heating
    puts the weight on both ends of the year, which adds a little.
    """
    use = heating(WEATHER) * (1 + 0.3 * np.arange(len(DAYS)) / 365)
    series = {"hours": GAS | {"gas": hourly("fuel", carrier="gas")}, "days": GAS, "bills": BILLS}[form]
    if form == "hours":
        by_hour = np.repeat(use, 24) / 24 * (1 + 0.5 * np.sin(np.pi * HOURS.hour / 12))
        readings = pd.DataFrame({"gas": by_hour}, index=HOURS).join(table(outdoor=WEATHER))
    else:
        readings = table(gas=monthly(use) if form == "bills" else use, outdoor=WEATHER)
    row = compared(building(series, readings), "fuel")
    assert row["uncertainty"] / row["baseline"] == pytest.approx(0.23, abs=0.03)


@pytest.mark.parametrize(("levels", "low", "high"), [([1, 1, 1], 8, 10), ([1.3, 1, 1.3], 25, 35)])
def test_earlier_years_narrow_or_widen_the_default(levels, low, high):
    days = pd.date_range("2019-01-01", "2023-12-31", tz="UTC")
    use = 100.0 * np.array([*levels, 1, 1])[days.year - 2019]
    site = building(POWER, pd.DataFrame({"power": use, "outdoor": np.resize(WEATHER, len(days))}, index=days))
    assert low < model_of(site)["drift"] < high
    assert "3 earlier year(s)" in compared(site, "grid_import")["note"]


@pytest.mark.parametrize("method", ["same_dates", "period"])
def test_a_method_without_an_interval_says_so(method):
    row = compared(flat(90), "grid_import", method=method)
    assert (row["uncertainty"], "has no interval" in row["note"]) == (None, True)


@pytest.mark.parametrize(
    ("name", "target", "met"),
    [
        # 70 against 100 ± 10 is between −22.2 and −36.4 %.
        ("grid_import", {"max_change_percent": -22}, True),
        ("grid_import", {"max_change_percent": -23}, None),
        ("grid_import", {"max_change_percent": -36}, None),
        ("grid_import", {"max_change_percent": -37}, False),
        ("grid_import", {"max": 70 * 365}, True),  # measured, and so not uncertain
        # 30 ± 10 a day repays 21,900 in 1.5 to 3 years.
        ("simple_payback", {"max": 3.01}, True),
        ("simple_payback", {"max": 2.9}, None),
        ("simple_payback", {"max": 1.49}, False),
    ],
)
def test_a_target_within_the_interval_is_undecided(name, target, met):
    money = {"carriers": {"electricity": {"price": 1}}, "economics": {"investment": 21_900}}
    row = compared(flat(70, drift=10, targets={name: target}, **money), name)
    assert (row["target_met"], "so it is undecided" in row["note"]) == (met, met is None)


@pytest.mark.parametrize(("future", "word"), [(89, "better"), (91, "unclear"), (111, "worse")])
def test_the_verdict_follows_the_interval(future, word):
    (row,) = compare(pair_of(flat(future, drift=10)), "total", select(["grid_import"]))
    assert verdict(row) == word


def test_a_payback_that_may_never_come_meets_no_target():
    money = {"carriers": {"electricity": {"price": 1}}, "economics": {"investment": 1825}}
    row = compared(flat(95, drift=10, targets={"simple_payback": {"max": 50}}, **money), "simple_payback")
    assert (row["future"], row["uncertainty"], row["target_met"]) == (pytest.approx(1), None, None)


def before_the_pilot(site, *kpis):
    return provable(rehearsal(site._site, site._gridded.frame), select(kpis))


def test_the_baseline_alone_says_what_the_pilot_will_need():
    readings = table(gas=heating(WEATHER) * np.random.default_rng(3).lognormal(0, 0.1, len(DAYS)), outdoor=WEATHER)
    readings.loc["2023", "outdoor"] = WEATHER[:365]
    promised = before_the_pilot(building(GAS, readings.loc["2022"], future=None), "fuel")
    assert [row["months"] for row in promised] == [3, 6, 12]
    for row, end in zip(promised, ("2023-04-01", "2023-07-01", "2024-01-01"), strict=True):
        later = compared(building(GAS, readings, future={"from": "2023-01-01", "to": end}), "fuel")
        assert (row["baseline"], row["smallest"]) == pytest.approx((later["baseline"], later["uncertainty"]))
        assert row["smallest_percent"] < row["likely_percent"] < 1.52 * row["smallest_percent"]


def test_a_short_baseline_promises_nothing_for_dates_that_it_lacks():
    readings = table(gas=heating(WEATHER), outdoor=WEATHER).loc[:"2022-06-30"]
    found = before_the_pilot(building(GAS, readings), "fuel")
    assert [row["smallest"] is None for row in found] == [False, False, True]
    assert "lacks too many of these dates" in found[-1]["note"]


def test_without_weather_nothing_is_provable_and_the_note_says_why():
    site = building({"gas": GAS["gas"]}, table(gas=heating(WEATHER)).loc["2022"])
    assert {(row["smallest"], "outdoor_temperature" in row["note"]) for row in before_the_pilot(site)} == {(None, True)}
