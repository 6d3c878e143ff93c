"""Each kind of series on the grid. Expected values are worked by hand."""

import pandas as pd
import pytest

from tests.frames import analyse, hourly, kpi, rows


def at(**columns):
    """Readings by their time on 1 January 2024, UTC."""
    table = pd.DataFrame(columns, dtype=float)
    table.index = pd.to_datetime([f"2024-01-01 {time}" for time in table.index], utc=True, format="mixed")
    return table


def meter(kind, unit, **keys):
    return {"a": {"role": "grid_import", "kind": kind, "unit": unit, "interval": "1h"} | keys}


def between(analysis, start, end, name="grid_import"):
    return kpi(analysis, name, start=f"2024-01-01T{start}", end=f"2024-01-01T{end}")


def test_a_counter_is_interpolated_at_step_edges():
    site = analyse(meter("counter", "kWh"), at(a={"08:00:13": 100, "09:00:13": 103, "10:00:13": 104}))
    assert between(site, "09:00", "10:00")["value"] == pytest.approx(3 * 13 / 3600 + 3587 / 3600)


def test_a_long_counter_gap_counts_in_totals_and_gives_no_peak():
    site = analyse(meter("counter", "kWh"), at(a={"07:00": 10, "10:00": 14}))
    total, peak = kpi(site, "grid_import"), kpi(site, "peak_import")
    assert (total["value"], total["estimated"], total["status"]) == (4, 100, "ok")
    assert (peak["value"], peak["status"]) == (None, "missing_input")
    assert "every hour" in peak["note"]


@pytest.mark.parametrize(("stamp", "first_hour"), [("start", None), ("end", 2)])
@pytest.mark.parametrize(("kind", "unit"), [("interval", "kWh"), ("mean", "kW")])
def test_the_stamp_says_which_hour_a_reading_is_for(kind, unit, stamp, first_hour):
    site = analyse(meter(kind, unit, stamp=stamp), at(a={"01:00": 2, "02:00": 5}))
    assert between(site, "00:00", "01:00")["value"] == first_hour
    assert kpi(site, "grid_import")["value"] == 7


def test_a_sample_is_weighted_by_time_and_holds_for_at_most_max_gap():
    site = analyse(meter("sample", "W"), at(a={"00:00": 4000, "00:06": 1000, "06:00": 0}))
    assert between(site, "00:00", "00:15")["value"] == pytest.approx(4 * 0.1 + 1 * 0.15)
    # Held to 02:06, which is less than half of the ninth step.
    assert between(site, "00:00", "06:00")["coverage"] == pytest.approx(100 * 8 / 24)


def test_a_state_gives_no_energy_before_it_changes():
    site = analyse(meter("state", "W"), at(a={"12:09": 0, "12:26": 1274, "18:00": 0}), step="1min")
    assert between(site, "12:09", "12:26")["value"] == 0
    assert between(site, "12:26", "18:00")["value"] == pytest.approx(1.274 * 334 / 60)


def test_the_newest_state_holds_as_far_as_the_sites_other_data_runs():
    series = meter("state", "kW") | {"b": hourly("pv_generation")}
    assert kpi(analyse(series, at(a={"00:00": 2}, b={"09:00": 1})), "grid_import")["value"] == 20


@pytest.mark.parametrize(("minutes", "value"), [(7, None), (8, 0.25)])
def test_a_step_is_present_when_half_of_it_is_covered(minutes, value):
    site = analyse(meter("mean", "kW", interval="1min"), {"a": [1] * minutes}, every="1min")
    assert between(site, "00:00", "00:15")["value"] == value


def test_stamps_that_wander_by_seconds_lose_and_add_nothing():
    site = analyse(meter("interval", "kWh"), at(a={"00:00:00": 1, "01:00:20": 2, "01:59:40": 3, "03:00:00": 4}))
    assert kpi(site, "grid_import")["value"] == pytest.approx(10)


def test_days_and_months_follow_the_local_clock():
    site = analyse(meter("mean", "kW"), {"a": [1] * 8784}, timezone="Europe/Berlin")
    days = {row["from"][:10]: row for row in rows(site.kpis("grid_import", by="day"))}
    months = rows(site.kpis("grid_import", by="month"))
    assert (days["2024-03-31"]["value"], days["2024-10-27"]["value"]) == (23, 25)
    assert (len(months), months[2]["value"]) == (12, 743)
    assert {row["coverage"] for row in [*days.values(), *months]} == {100}


def test_monthly_bills_fill_their_local_months_as_estimates():
    gas = {"a": {"role": "fuel", "carrier": "gas", "kind": "interval", "unit": "m3", "interval": "1month"}}
    site = analyse(
        gas, {"a": [100, 90, 80]}, every="MS", timezone="Europe/Berlin", carriers={"gas": {"heating_value": 10}}
    )
    months = rows(site.kpis("fuel", by="month"))
    assert [(row["value"], row["coverage"], row["estimated"]) for row in months] == [
        (1000, 100, 100),
        (900, 100, 100),
        (800, 100, 100),
    ]


def test_a_signed_flow_gives_both_import_and_export_within_a_step():
    series = {"a": {"role": "grid_net", "kind": "mean", "unit": "kW", "interval": "30s"}}
    site = analyse(series, {"a": [4] * 15 + [-4] * 15}, every="30s")
    assert [kpi(site, name)["value"] for name in ("grid_import", "grid_export", "grid_net")] == pytest.approx(
        [0.5, 0.5, 0]
    )


def test_outside_its_active_period_a_series_is_zero_and_not_missing():
    series = {"a": hourly("grid_import"), "pv": hourly("pv_generation", active_from="2024-01-01T02:00")}
    row = kpi(analyse(series, {"a": [1, 1, 1, 1], "pv": [None, 9, 2, 3]}), "pv_generation")
    assert (row["value"], row["coverage"]) == (5, 100)


def test_a_last_bill_that_runs_past_the_active_period_is_kept_whole():
    series = meter("interval", "kWh", interval="1month", active_until="2024-02-10")
    assert kpi(analyse(series, {"a": [300, 90]}, every="MS"), "grid_import")["value"] == 390


def test_series_of_one_role_are_added_and_missing_where_a_part_is():
    row = kpi(
        analyse({"a": hourly("grid_import"), "b": hourly("grid_import")}, {"a": [1, 2], "b": [10, None]}), "grid_import"
    )
    assert (row["value"], row["coverage"]) == (11, 50)


def test_scale_applies_before_the_plausible_range():
    row = kpi(analyse(meter("mean", "W", scale=-10, min=0, max=5000), {"a": [-100, -900, 20, -200]}), "grid_import")
    assert (row["value"], row["coverage"]) == (3, 50)


@pytest.mark.parametrize(
    ("kind", "values", "total"), [("interval", [1, 50, 60, 2], 3), ("counter", [10, 11, 500, 900, 902], 3)]
)
def test_an_excluded_range_is_a_gap(kind, values, total):
    exclude = [{"from": "2024-01-01T01:00", "to": "2024-01-01T03:00", "reason": "commissioning"}]
    row = kpi(analyse(meter(kind, "kWh", exclude=exclude), {"a": values}), "grid_import")
    assert (row["value"], row["coverage"]) == (total, 50)


def test_a_virtual_meter_converts_units_and_may_name_a_keyword():
    series = {
        "import": {"kind": "counter", "unit": "MWh", "interval": "1h"},
        "flat 2": {"kind": "mean", "unit": "W", "interval": "1h"},
        "rest": {"role": "grid_import", "formula": 'max(import - "flat 2" - 1 [kW], 0)'},
    }
    row = kpi(analyse(series, {"import": [1, 1.005, 1.006, 1.009], "flat 2": [2000, 2000, None]}), "grid_import")
    assert (row["value"], row["coverage"]) == (pytest.approx(2), 100)


@pytest.mark.parametrize("formula", ["heat(flow, hot, cold)", "flow * (hot - cold) * 1.16 [kWh/m3/K]"])
def test_heat_comes_from_the_readings_and_not_from_step_means(formula):
    minute = {"kind": "mean", "interval": "1min"}
    series = {
        "flow": minute | {"unit": "l/min"},
        "hot": minute | {"unit": "degC"},
        "cold": minute | {"unit": "degF"},
        "heat": {"role": "space_heating", "formula": formula},
    }
    # The pump runs for five minutes: 100 l at 10 K. The means of the step would give a third of that.
    readings = {"flow": [20] * 5 + [0] * 10, "hot": [40] * 5 + [30] * 10, "cold": [86] * 15}
    assert kpi(analyse(series, readings, every="1min"), "space_heating")["value"] == pytest.approx(0.1 * 10 * 1.16)


def test_a_huge_value_spoils_only_its_own_hour():
    site = analyse(meter("mean", "kW"), {"a": [0.1, 9e14, 0.1, 0.1]})
    assert between(site, "02:00", "04:00")["value"] == 0.2
    assert "suspicious" in kpi(analyse(meter("mean", "kW"), {"a": [0.1] * 30 + [9e14]}), "grid_import")["note"]


@pytest.mark.parametrize(
    ("register", "imported", "exported"),
    [
        ([100, 101, 99, 97, 98, 99], 3, 4),
        ([100, 101, 100, 101, 100], 2, 2),
        ([500, 501, 0, 0, 499, 497, 498], 2, 4),  # a lost connection
        ([500, 501, 99999, 499, 497, 498], 2, 4),  # a spike
        ([5000, 5001, 120, 118, 119, 120], 3, 2),  # a new meter
        ([500, 499, 0, 1, -1, -2], 1, 4),  # a reset
    ],
)
def test_a_net_register_runs_backwards_while_the_site_exports(register, imported, exported):
    site = analyse({"net": hourly("grid_net", kind="counter")}, {"net": register})
    assert [kpi(site, name)["value"] for name in ("grid_import", "grid_export")] == pytest.approx([imported, exported])
