"""A part of the future against its baseline, and a period against an earlier one."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch import times
from pilotwatch.services.readers import charts, comparison, explanation, kpis
from tests.frames import hourly

pytestmark = pytest.mark.database

ZONE = "Europe/Zurich"
HOURS = pd.date_range("2023-01-01", "2025-01-01", freq="h", tz=ZONE, inclusive="left", name="time")
USED = pd.Series(np.random.default_rng(1).uniform(1, 9, len(HOURS)).round(2), HOURS)
PERIODS = {"baseline": {"from": "2023-01-01", "to": "2024-01-01"}, "future": {"from": "2024-01-01"}}


def made(stored_site, columns, series, **keys):
    site = stored_site(series, timezone=ZONE, step="60min", **keys)
    site.post(pd.DataFrame(columns, HOURS).to_csv().encode())
    site.refresh()
    return site


@pytest.fixture
def site(stored_site):
    return made(
        stored_site, {"a": USED}, {"a": hourly("grid_import")}, targets={"grid_import": {"max": 9000}}, **PERIODS
    )


def compared(site, start, end, **options):
    return comparison.comparison(*site.where, ids=["grid_import"], start=start, end=end, **options)["results"]


def used(start, end):
    return pytest.approx(USED[(pd.Timestamp(start, tz=ZONE) <= HOURS) & (pd.Timestamp(end, tz=ZONE) > HOURS)].sum())


def test_each_earlier_period_is_the_calendars(site):
    cases = [
        ("2024-03-01", "2024-04-01", "previous_period", "2024-02-01", "2024-03-01"),
        ("2024-01-01", "2025-01-01", "previous_period", "2023-01-01", "2024-01-01"),
        ("2024-03-30", "2024-04-06", "previous_period", "2024-03-23", "2024-03-30"),
        ("2024-05-05T06:00", "2024-05-05T09:00", "previous_period", "2024-05-05T03:00", "2024-05-05T06:00"),
        ("2024-02-01", "2024-03-01", "year_before", "2023-02-01", "2023-03-01"),
    ]
    for start, end, against, *earlier in cases:
        (row,) = compared(site, start, end, against=against)
        assert (row["baseline"], row["future"]) == (used(*earlier), used(start, end))
        assert (row["method"], row["improved"], row["target_met"]) == (against, None, None)
        is_unequal = any(note["code"] == "unequal_time" for note in row["notes"])
        assert is_unequal == (start in ("2024-03-01", "2024-03-30", "2024-02-01")), start


def test_days_that_the_shorter_month_lacks_have_no_counterpart(site):
    rows = compared(site, "2024-03-01", "2024-04-01", against="previous_period", by="day")
    assert [row["baseline"] for row in rows[28:]] == [used("2024-02-29", "2024-03-01"), None, None]
    rows = compared(site, "2024-02-01", "2024-03-01", against="previous_period", by="day")
    assert rows[-1]["baseline"] == used("2024-01-29", "2024-01-30")


def test_a_period_that_is_not_over_is_set_against_as_much_of_the_earlier_one(site, monkeypatch):
    monkeypatch.setattr(times, "now", lambda: times.to_instant(HOURS[-1].to_pydatetime()))
    (row,) = compared(site, "2024-07-01", "2025-07-01", against="year_before")
    assert (row["baseline"], row["coverage"]) == (used("2023-07-01", "2024-01-01"), 100)


def test_a_part_of_the_future_has_its_own_baseline_and_decides_no_yearly_target(site):
    (row,) = compared(site, "2023-06-01", "2024-02-01")
    assert (row["baseline"], row["future"]) == (used("2023-01-01", "2023-02-01"), used("2024-01-01", "2024-02-01"))
    assert (row["from"][:10], row["target_met"]) == ("2024-01-01", None)
    assert compared(site, "2023-03-01", "2023-04-01") == []
    answer = explanation.explain(
        *site.where, kpi="grid_import", start="2024-03-01", end="2024-04-01", against="previous_period"
    )
    assert answer["inputs"][0]["baseline"] == used("2024-02-01", "2024-03-01")


@pytest.mark.parametrize(("gas", "judged"), [(0, None), (12, False)], ids=["replaced", "kept"])
def test_more_import_is_worse_only_if_it_replaced_nothing(stored_site, gas, judged):
    after = HOURS.year == 2024
    columns = {"a": np.where(after, 8, 4), "gas": np.where(after, gas, 12)}
    site = made(stored_site, columns, {"a": hourly("grid_import"), "gas": hourly("fuel", carrier="gas")}, **PERIODS)
    improved = {row["kpi"]: row["improved"] for row in comparison.comparison(*site.where)["results"]}
    assert [improved[kpi] for kpi in ("grid_import", "peak_import", "final_energy")] == [judged, judged, gas == 0]


def test_energy_by_source_and_use_adds_up_in_each_month(stored_site):
    day = (HOURS.hour >= 10) & (HOURS.hour < 14)
    columns = {"in": ~day * 3.0, "out": day * 1.0, "pv": day * 4.0, "el": 2.0, "heat": 7.0}
    series = {"in": hourly("grid_import"), "out": hourly("grid_export"), "pv": hourly("pv_generation")}
    series |= {"el": hourly("electricity_in", asset="hp"), "heat": hourly("thermal_out", asset="hp", use="heating")}
    site = made(stored_site, columns, series, assets={"hp": {"type": "heat_pump"}})
    rows = charts.energy(*site.where, start="2024-06-01", end="2024-07-01")["results"]
    assert {(row["side"], row["name"]): row["value"] / 30 for row in rows} == {
        **{("source", "Grid import"): 60, ("source", "PV generation"): 16, ("source", "Surroundings"): 120},
        **{("use", "Grid export"): 4, ("use", "Other electricity use"): 24, ("use", "Space heating"): 168},
    }
    assert [row for row in charts.energy(*site.where)["results"] if row["from"].startswith("2024-06")] == rows


def test_the_next_meter_unlocks_what_it_says(stored_site):
    site = stored_site({"in": hourly("grid_import")}, assets={"hp": {"type": "heat_pump"}})
    site.refresh()
    best = kpis.unlocking(*site.where)["results"][0]
    assert (best["asset"], best["roles"], "cop" in best["kpis"]) == ("hp", ["electricity_in", "thermal_out"], True)
    site.change(series=site.file["series"] | {role: hourly(role, asset="hp") for role in best["roles"]})
    site.refresh()
    assert set(best["kpis"]) <= {row["kpi"] for row in kpis.catalogue(*site.where, applies=True)["results"]}
