"""Real files in over HTTP, a real worker, and JSON and CSV out.

The expected values were computed apart from the product, with plain pandas, and hold to the digits shown.
"""

import numpy as np
import pytest

pytestmark = pytest.mark.database
in_both_forms = pytest.mark.parametrize("form", ["json", "csv"])

YEAR = {"from": "2019-01-01", "to": "2020-01-01"}


def digits(value, places=3):
    return pytest.approx(value, abs=0.5001 * 10**-places)


def by_kpi(rows, column="value"):
    return {row["kpi"]: float(row[column]) for row in rows if row[column] not in (None, "")}


@in_both_forms
def test_aargau_year(real_sites, form):
    expected = {
        "pv_generation": 62437.518,
        "grid_export": 47567.551,
        "grid_import": 20506.169,
        "electricity_demand": 35376.136,
        "self_consumption": 23.816,
        "self_sufficiency": 42.034,
        "peak_import": 12.032,
        "peak_export": 49.48,
        "time_exporting": 34.102,
        "load_cover_factor": 42.034,
    }
    rows = real_sites["aargau"].rows("kpis", form, **YEAR)
    assert {name: by_kpi(rows)[name] for name in expected} == digits(expected)
    assert by_kpi(rows, "coverage")["pv_generation"] == pytest.approx(100 * 35039 / 35040)


@in_both_forms
def test_aargau_months_and_the_days_on_which_the_clocks_change(real_sites, form):
    months = real_sites["aargau"].rows("kpis", form, kpi="pv_generation", by="month", **YEAR)
    days = {row["from"][:10]: row for row in real_sites["aargau"].rows("kpis", form, kpi="pv_generation", by="day")}
    assert (len(months), float(months[5]["value"])) == (12, digits(9541.098))
    for day, value, offsets in (("2019-03-31", 283.198, "+01:00+02:00"), ("2019-10-27", 130.823, "+02:00+01:00")):
        assert (float(days[day]["value"]), float(days[day]["coverage"])) == (digits(value), 100)
        assert days[day]["from"][-6:] + days[day]["to"][-6:] == offsets


def test_aargau_duration_curve(real_sites):
    query = {"role": "electricity_demand", "points": 40000, **YEAR}
    curve = real_sites["aargau"].get("duration-curve", **query).json()
    table = real_sites["aargau"].rows("duration-curve", "csv", **query)
    load = dict(zip(curve["hours"], curve["values"], strict=True))
    assert [load[0.25], load[100], load[1000], load[4380]] == digits([16.8, 9.62, 7.2, 3.6], 2)
    assert {float(row["hours"]): float(row["value"]) for row in table} == load

    few = real_sites["aargau"].get("duration-curve", **query | {"points": 50}).json()
    assert (len(few["hours"]), few["values"][0], few["hours"][-1]) == (50, 16.8, 35039 / 4)
    assert all(load[hours] == value for hours, value in zip(few["hours"], few["values"], strict=True))
    assert np.all(np.diff(few["values"]) <= 0)


@in_both_forms
def test_konstanz_comparison(real_sites, form):
    rows = real_sites["konstanz"].rows("comparison", form)
    baseline, future, variation = (by_kpi(rows, column) for column in ("baseline", "future", "variation"))
    for name, before, after, change in (
        ("grid_import", 3898.6, 4396.358, None),
        ("self_consumption", 21.43, 20.039, -6.5),
        ("self_sufficiency", 37.83, 34.801, -8.0),
        ("peak_import", 4.171, 4.898, -17.4),
    ):
        assert (baseline[name], future[name]) == (pytest.approx(before, rel=1e-3), digits(after))
        assert change is None or variation[name] == digits(change, 1)
    assert {row["method"] for row in rows if row["kpi"] == "grid_import"} == {"same_dates"}


@in_both_forms
def test_konstanz_leap_year_and_the_counter_that_ends(real_sites, form):
    site = real_sites["konstanz"]
    leap_year = site.rows("kpis", form, kpi="grid_import", **{"from": "2016-01-01", "to": "2017-01-01"})
    (heat_pump,) = site.rows("comparison", form, kpi="system_electricity")
    assert by_kpi(leap_year) == {"grid_import": digits(3919.589)}
    assert heat_pump["status"] == "low_coverage"
    assert 59 / 365 < float(heat_pump["coverage"]) / 100 < 90 / 365  # it ends in March


@in_both_forms
@pytest.mark.parametrize(
    ("run", "response", "shares"),
    [
        ("shed", [0, 1.528, 0, 3.0, 2.559, 1.180], [14.803, 18.484]),
        ("shift", [0, 1.787, 0.25, 4.25, 3.201, 1.658], [13.669, 21.611]),
    ],
)
def test_heat_pump_step(real_sites, form, run, response, shares):
    (event,) = real_sites[run].rows("flexibility/events", form, key="events")
    found = by_kpi(real_sites[run].rows("kpis", form))
    assert [float(event[name]) for name in ("tau", "delta", "alpha", "beta", "a", "b")] == digits(response)
    assert [found["flexible_efficiency"], found["shifted_load"]] == digits(shares)


def test_real_meters_that_are_sound_raise_no_doubt(real_sites):
    answer = real_sites["aargau"].get("quality").json()
    assert answer["balance"]["closes"]
    assert [flag for series in answer["series"] for flag in series["flags"]] == []
