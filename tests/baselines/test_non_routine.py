"""Events and drivers are planted in simulated buildings, so the right answer is what was planted."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch.baselines import non_routine
from pilotwatch.errors import InvalidInput
from tests.baselines.buildings import (
    DAYS,
    IS_FUTURE,
    PERIODS,
    daily,
    heating,
    monthly,
    red_noise,
    table,
    weather,
)
from tests.baselines.test_weather_adjusted import BILLS, GAS, building, model_of, pair_of
from tests.frames import compared

WEATHER = weather(np.random.default_rng(1))
USUAL = heating(WEATHER) + 100


def during(start, end):
    return np.asarray((start <= DAYS) & (end > DAYS))


def site_with(use, bills=False, method="weather_adjusted", **baseline):
    readings = table(gas=monthly(use) if bills else use, outdoor=WEATHER)
    return building(BILLS if bills else GAS, readings, baseline=PERIODS["baseline"] | {"method": method} | baseline)


def finds(site):
    return non_routine.found(pair_of(site))


def noisy(use, seed=0):
    return use * (1 + 0.05 * red_noise(np.random.default_rng(seed), len(DAYS), 0.5))


@pytest.mark.parametrize(("closed", "grew"), [(2022, 2023), (2023, 2022), (2023, 2023)])
def test_a_shutdown_and_a_shift_are_found_and_nothing_is_applied(closed, grew):
    use = noisy(USUAL) * np.where(IS_FUTURE, 0.8, 1)  # the measure itself is no event
    use *= np.where(during(f"{closed}-02-06", f"{closed}-02-20"), 0.1, 1)
    use *= np.where(during(f"{grew}-08-15", f"{grew + 1}-01-01"), 1.3, 1)
    site = site_with(use)
    shift, shutdown = sorted(finds(site), key=lambda row: row["kind"])
    assert (shutdown["from"][:10], shutdown["to"][:10]) == (f"{closed}-02-06", f"{closed}-02-20")
    assert (shutdown["percent"], shift["percent"]) == pytest.approx((-90, 30), abs=6)
    assert abs(pd.Timestamp(shift["from"][:10]) - pd.Timestamp(grew, 8, 15)).days <= 3
    assert (shutdown["lasting"], shift["lasting"], shutdown["recurs"]) == (False, True, False)
    row = compared(site, "fuel")
    assert (row["coverage"], row["future"]) == (100, pytest.approx(use[IS_FUTURE].sum()))


def test_a_shift_is_found_in_bills():
    (row,) = finds(site_with(USUAL + 60 * during("2023-07-01", "2024-01-01"), bills=True))
    assert (row["from"][:10], row["per_day"]) == ("2023-07-01", pytest.approx(60, rel=0.15))


def test_a_closure_in_both_years_is_marked_as_recurring():
    closed = during("2022-08-01", "2022-08-15") | during("2023-08-02", "2023-08-16")
    assert [row["recurs"] for row in finds(site_with(noisy(USUAL) * ~closed))] == [True, True]


def test_scatter_and_a_changed_plant_are_no_events():
    """The future's heating needs a third, from its first day."""
    use = np.where(IS_FUTURE, 100 + heating(WEATHER) / 3, USUAL)
    assert [finds(site_with(one)) for one in (use, *(noisy(use, seed) for seed in range(10, 18)))] == [[]] * 9


@pytest.mark.parametrize("bills", [False, True])
@pytest.mark.parametrize("year", [2022, 2023])
def test_an_excluded_shutdown_is_no_saving_and_no_loss(year, bills):
    dates = {"from": f"{year}-03-01", "to": f"{year}-04-01"}
    use = USUAL * ~during(*dates.values())
    assert abs(compared(site_with(use, bills), "fuel")["change_percent"]) > 5
    site = site_with(use, bills, exclude=[dates | {"reason": "Flood {0}"}])
    row = compared(site, "fuel")
    assert (row["change_percent"], finds(site)) == (pytest.approx(0, abs=1e-4), [])
    assert row["coverage"] == pytest.approx(100 if year == 2022 else 100 * 334 / 365)
    assert f"left out from {year}-03-01 up to {year}-04-01: Flood {{0}}." in row["note"]


def test_a_baseline_bill_that_an_exclusion_touches_goes_whole():
    use = USUAL * ~during("2022-03-10", "2022-03-20")
    site = site_with(use, bills=True, exclude=[{"from": "2022-03-10", "to": "2022-03-20", "reason": "Flood"}])
    assert (model_of(site)["observations"], compared(site, "fuel")["change"]) == (11, pytest.approx(0, abs=1e-2))


@pytest.mark.parametrize("bills", [False, True])
@pytest.mark.parametrize(
    ("extra", "declared"),
    [
        (("2023-07-01", "2024-01-01"), {"from": "2023-07-01", "amount": 50, "per": "day"}),
        (("2023-07-01", "2023-07-11"), {"from": "2023-07-01", "to": "2023-07-11", "amount": 500}),
        (("2022-07-10", "2022-07-20"), {"from": "2022-07-10", "to": "2022-07-20", "amount": -500}),
        (("2022-07-01", "2024-01-01"), {"from": "2022-01-01", "to": "2022-07-01", "amount": 50, "per": "day"}),
    ],
)
def test_an_adjustment_is_added_to_the_baseline_on_its_dates(extra, declared, bills):
    site = site_with(USUAL + 50 * during(*extra), bills, adjustments=[declared | {"reason": "A kiln"}])
    row = compared(site, "fuel")
    assert (row["change"], finds(site)) == (pytest.approx(0, abs=1e-2), [])
    assert "gas is adjusted by" in row["note"]


@pytest.mark.parametrize(
    ("method", "year", "added"),
    [("same_dates", 2022, 70), ("same_dates", 2023, 70), ("period", 2022, 70), ("period", 2023, 0)],
)
def test_other_methods_take_an_adjustment_or_say_that_they_do_not(method, year, added):
    declared = {"from": f"{year}-05-01", "to": f"{year}-05-08", "amount": 70, "reason": "A fair"}
    row = compared(site_with(np.full(len(DAYS), 10.0), method=method, adjustments=[declared]), "fuel")
    assert (row["baseline"], "leaves out the adjustment" in row["note"]) == (pytest.approx(3650 + added), not added)


@pytest.mark.parametrize(
    ("baseline", "cause"),
    [
        ({"drift": -1}, "baseline.drift"),
        ({"drivers": ["gaz"]}, "did you mean 'gas'"),
        ({"drivers": ["outdoor"]}, "have 'outdoor' already"),
        ({"exclude": [{"from": "2022-02-01", "reason": " "}]}, "give a reason"),
        ({"exclude": [{"from": "2022-02-01", "to": "2022-01-01", "reason": "x"}]}, "exclude.0: `to` must be after"),
        ({"exclude": [{"from": "2022-02-01", "series": "outdoor", "reason": "x"}]}, "no meter of energy or water"),
        ({"adjustments": [{"from": "2022-02-01", "amount": 1, "reason": "x"}]}, "a total needs `to`"),
    ],
)
def test_a_wrong_declaration_is_told_why(baseline, cause):
    with pytest.raises(InvalidInput, match=cause):
        site_with(USUAL, **baseline)


def driven(use, values, drivers=("driver",), **series):
    driver = {"kind": "mean", "interval": "1d"} | series
    readings = table(gas=use, outdoor=WEATHER, driver=values)
    return building(GAS | {"driver": driver}, readings, baseline=PERIODS["baseline"] | {"drivers": list(drivers)})


PEOPLE = np.random.default_rng(5).uniform(20, 100, len(DAYS)) * np.where(IS_FUTURE, 0.6, 1)


@pytest.mark.parametrize("unit", [1, 1e6])
def test_fewer_people_are_no_saving_once_occupancy_is_a_driver(unit):
    use = noisy(USUAL + 2 * PEOPLE)
    assert compared(driven(use, PEOPLE, drivers=(), role="occupancy"), "fuel")["change_percent"] < -10
    site = driven(use, PEOPLE * unit, role="occupancy")
    row = compared(site, "fuel")
    assert abs(row["change"]) < row["model_uncertainty"] < 0.02 * row["baseline"]
    assert model_of(site)["drivers"] == ["driver"]


def test_a_cooler_room_matters_only_while_it_is_heated():
    indoor = 21 + np.random.default_rng(6).uniform(-2, 2, len(DAYS)) - IS_FUTURE
    site = driven(heating(WEATHER - (indoor - 21)), indoor, role="indoor_temperature", unit="degC")
    months = site.comparison("fuel", by="month")
    assert months["change_percent"].abs().max() < 1


def test_hot_water_drawn_drives_the_gas_and_is_itself_as_measured():
    site = driven(USUAL + 1.25 * PEOPLE, PEOPLE, **daily("hot_water"))
    assert [compared(site, name)["change"] for name in ("fuel", "hot_water")] == pytest.approx([0, 0], abs=1e-2)
    assert "is a driver" in compared(site, "hot_water")["note"]


def test_a_gap_in_a_driver_lowers_the_coverage():
    site = driven(USUAL + 2 * PEOPLE, np.where(during("2023-01-01", "2023-02-01"), np.nan, PEOPLE))
    row = compared(site, "fuel")
    assert (row["coverage"], row["change"]) == pytest.approx((100 * 334 / 365, 0), abs=1e-2)
    assert "missing on 31 day(s)" in row["note"]


@pytest.mark.parametrize("then", [40, np.nan])
def test_a_driver_that_the_baseline_cannot_teach_is_reported(then):
    row = compared(driven(USUAL, np.where(IS_FUTURE, PEOPLE, then)), "fuel")
    assert (row["coverage"], "driver is not used" in row["note"]) == (100, True)
