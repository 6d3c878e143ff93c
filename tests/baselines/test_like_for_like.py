"""same_dates and period. Expected values are worked by hand from the readings given."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch.errors import InvalidInput
from tests.baselines.buildings import daily
from tests.frames import analyse, compared, hourly, rows

IMPORT = {"import": hourly("grid_import")}


def readings(*stretches, every="1h"):
    """Each stretch is a start and, for each series, its values from there on."""
    tables = [pd.DataFrame(columns, dtype=float) for _, columns in stretches]
    for table, (start, _) in zip(tables, stretches, strict=True):
        table.index = pd.date_range(start, periods=len(table), freq=every, tz="UTC")
    return pd.concat(tables)


def two_days(series, before, after, method, **site):
    periods = {
        "baseline": {"from": "2023-01-10", "to": "2023-01-11", "method": method},
        "future": {"from": "2024-01-10", "to": "2024-01-11"},
    }
    return analyse(series, readings(("2023-01-10", before), ("2024-01-10", after)), **periods, **site)


@pytest.mark.parametrize("method", ["same_dates", "period"])
def test_an_outage_is_no_saving(method):
    row = compared(two_days(IMPORT, {"import": [1] * 24}, {"import": [1] * 12}, method), "grid_import")
    assert (row["baseline"], row["future"], row["change"], row["coverage"]) == (12, 12, 0, 50)
    assert (row["status"], row["improved"]) == ("low_coverage", False)


@pytest.mark.parametrize("method", ["same_dates", "period"])
def test_a_gap_in_the_baseline_is_no_loss(method):
    row = compared(two_days(IMPORT, {"import": [1] * 6}, {"import": [1] * 24}, method), "grid_import")
    assert (row["change"], row["coverage"]) == (0, 25)


def test_new_pv_has_a_change_and_no_variation():
    series = IMPORT | {"pv": hourly("pv_generation", active_from="2024-01-01")}
    after = {"import": [3] * 24, "pv": [1] * 24}
    site = two_days(series, {"import": [4] * 24}, after, "same_dates", parameters={"no_export": True})
    row = compared(site, "self_sufficiency")
    assert (row["baseline"], row["future"], row["change"], row["variation"]) == (0, 25, 25, None)
    assert "undefined" in row["note"]


def test_a_price_change_is_no_saving():
    prices = {"electricity": {"price": [{"from": "2023-01-01", "value": 0.5}, {"from": "2024-01-01", "value": -0.1}]}}
    site = two_days(IMPORT, {"import": [1] * 24}, {"import": [1] * 24}, "same_dates", carriers=prices)
    row = compared(site, "energy_cost")
    assert (row["baseline"], row["change"]) == (pytest.approx(-2.4), 0)
    assert "the future's price" in row["note"]
    row = compared(site, "energy_cost", method="period")
    assert row["baseline"] == 12
    assert "its own period's price" in row["note"]


def test_with_no_step_in_common_the_future_still_shows():
    site = two_days(IMPORT, {"import": [1] * 6}, {"import": [None] * 12 + [2] * 12}, "same_dates")
    row = compared(site, "grid_import")
    assert (row["baseline"], row["future"], row["change"], row["status"]) == (None, 24, None, "missing_input")
    assert "same dates" in row["note"]


def days_numbered(first, last):
    """Each day uses as many kWh as its date reads: 230228 on 28 February 2023."""
    days = pd.date_range(first, last, tz="UTC")
    return pd.DataFrame({"import": days.strftime("%y%m%d").astype(float)}, index=days)


@pytest.mark.parametrize(
    ("baseline", "future", "expected"),
    [
        (("2023-01-01", "2024-01-01"), "2024", [230228, 230228, 230301]),
        (("2020-01-01", "2021-01-01"), "2024", [200228, 200229, 200301]),
        (("2020-01-01", "2021-01-01"), "2023", [200228, 200301]),
        (("2021-01-01", "2023-03-01"), "2024", [230228, 230228, 220301]),
    ],
)
def test_same_dates_takes_the_latest_and_bridges_29_february(baseline, future, expected):
    site = analyse(
        {"import": daily("grid_import")},
        days_numbered("2020-01-01", "2024-03-05"),
        step="60min",
        baseline=dict(zip(("from", "to"), baseline, strict=True)),
        future={"from": f"{future}-02-28", "to": f"{future}-03-02"},
    )
    found = site.comparison("grid_import", by="day")
    assert set(found["method"]) == {"same_dates"}
    np.testing.assert_allclose(found["baseline"], expected)


@pytest.mark.parametrize(("month", "warned"), [("01", False), ("07", True)])
def test_period_scales_amounts_and_tells_of_other_seasons(month, warned):
    table = readings(("2023-01-01", {"import": [48] * 20}), (f"2024-{month}-01", {"import": [24] * 10}), every="1D")
    periods = {"baseline": {"from": "2023-01-01", "to": "2023-01-21"}, "future": {"from": f"2024-{month}-01"}}
    row = compared(analyse({"import": daily("grid_import")}, table, **periods), "grid_import")
    assert (row["method"], row["baseline"], row["change_percent"]) == ("period", 480, -50)
    assert "scaled" in row["note"]
    assert ("other seasons" in row["note"]) == warned


def test_period_sets_no_whole_amount_against_a_day_without_readings():
    periods = {"baseline": {"from": "2024-01-01", "to": "2024-01-03"}, "future": {"from": "2024-01-03"}}
    site = analyse(IMPORT, {"import": [1] * 72 + [None] * 24 + [1] * 24}, **periods)
    assert [row["baseline"] for row in rows(site.comparison("grid_import", by="day"))] == [24, None, 24]


def test_periods_that_overlap_are_pointed_out():
    periods = {"baseline": {"from": "2024-01-01", "to": "2024-01-03"}, "future": {"from": "2024-01-02"}}
    assert "overlap" in compared(analyse(IMPORT, {"import": [1] * 72}, **periods), "grid_import")["note"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"baseline": {"method": "weather_adjusted"}}, "needs `from` and `to`"),
        ({"baseline": {"method": "reference", "reference": {"boiler_efficiency": 0.9}}}, "write 90"),
        ({"economics": {"lifetime": 10, "replacements": [{"year": 12, "cost": 1}]}}, "beyond the lifetime"),
        ({"targets": {"co2": {"min": 2, "max": 1}}}, "no value is at least 2"),
    ],
)
def test_a_site_file_that_cannot_be_meant_is_refused(keys, message):
    with pytest.raises(InvalidInput, match=message):
        analyse(IMPORT, {"import": [1]}, **keys)
