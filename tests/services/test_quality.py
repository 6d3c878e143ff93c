import math

import pandas as pd
import pytest

from pilotwatch.services.access import OPERATOR
from pilotwatch.services.readers import quality, status
from tests.frames import hourly
from tests.shared_data import data_file

pytestmark = pytest.mark.database


def table(every="1h", **columns):
    frame = pd.DataFrame(columns, dtype=float)
    frame.index = pd.date_range("2024-01-01", periods=len(frame), freq=every, tz="UTC", name="time")
    return frame.to_csv().encode()


def report(site, **options):
    site.refresh()
    return quality.data_quality(site.context, OPERATOR, site.id, **options)


def varying(count):
    return [round(2 + math.sin(hour), 3) for hour in range(count)]


def test_coverage_by_day_gaps_and_last_seen(stored_site):
    site = stored_site({"a": hourly("grid_import"), "later": hourly("pv_generation", active_from="2024-01-02")})
    site.post(table(a=[1] * 30 + [None] * 6 + [1] * 12, later=[None] * 24 + [1] * 24))
    site.post([("stray", "2024-01-01T05:00Z", 1)])
    first, later, stray = report(site)["series"]
    assert [(day["date"], day["coverage"]) for day in first["days"]] == [("2024-01-01", 100), ("2024-01-02", 75)]
    assert first["gaps"] == [{"from": "2024-01-02T06:00:00+00:00", "to": "2024-01-02T12:00:00+00:00", "hours": 6}]
    assert (first["coverage"], first["last_seen"]) == (87.5, "2024-01-02T23:00:00Z")
    assert ([day["coverage"] for day in later["days"]], later["gaps"]) == ([None, 100], [])
    assert (stray["assigned"], stray["last_seen"]) == (False, "2024-01-01T05:00:00Z")


@pytest.mark.parametrize(("limit", "reason", "peak"), [({}, "suspicious", 500), ({"max": 20}, "out_of_range", 3)])
def test_an_odd_value_is_kept_and_flagged_unless_a_limit_rules_it_out(stored_site, limit, reason, peak):
    site = stored_site({"a": hourly("grid_import", **limit)})
    site.post(table(a=[*varying(100), 500, *varying(20)]))
    (flag,) = report(site)["series"][0]["flags"]
    assert (flag["reason"], flag["from"], flag["value"]) == (reason, "2024-01-05T04:00:00+00:00", 500)
    row = site.kpi("peak_import")
    assert row["value"] == pytest.approx(peak, abs=0.01)
    assert ("suspicious" in (row["note"] or "")) == (reason == "suspicious")
    assert site.kpi("peak_import", start="2024-01-01", end="2024-01-05")["note"] is None


def test_a_spike_of_one_minute_is_noticed_though_its_step_hides_it(stored_site):
    site = stored_site({"a": {"role": "grid_import", "kind": "mean", "unit": "kW", "interval": "1min"}})
    values = varying(25 * 1440)
    values[20_000] = 50
    site.post(table("1min", a=values))
    assert [(flag["reason"], flag["value"]) for flag in report(site)["series"][0]["flags"]] == [("suspicious", 50)]
    assert "Includes 1 step" in site.kpi("grid_import")["note"]


def test_a_meter_with_the_wrong_sign_is_noticed(stored_site):
    site = stored_site({"a": hourly("pv_generation")})
    site.post(table(a=[-value for value in varying(48)]))
    assert "suspicious" in site.kpi("pv_generation")["note"]


def test_a_stuck_value_is_flagged_and_a_constant_load_is_not(stored_site):
    site = stored_site({"stuck": hourly("grid_import"), "constant": hourly("hot_water")})
    site.post(table(stuck=[*varying(48), *[2.5] * 30, *varying(18)], constant=[1] * 96))
    stuck, constant = report(site)["series"]
    assert [(flag["reason"], flag["from"], flag["to"]) for flag in stuck["flags"]] == [
        ("stuck", "2024-01-03T00:00:00+00:00", "2024-01-04T06:00:00+00:00")
    ]
    assert "stuck" in site.kpi("grid_import")["note"]
    assert constant["flags"] == []


def test_the_false_temperatures_of_a_real_heat_pump_are_flagged(stored_site):
    outdoor = {"role": "outdoor_temperature", "kind": "sample", "unit": "degC", "interval": "1h"}
    site = stored_site({"OutdoorTemperature": outdoor})
    site.post(data_file("sites/heat-pump-outdoor-2024.csv").read_bytes())
    values = [flag["value"] for flag in report(site)["series"][0]["flags"] if flag["reason"] == "suspicious"]
    assert -40 in values
    assert all(value < -15 or value > 38 for value in values)


@pytest.mark.parametrize(("pv", "mismatch"), [(3, 0), (0.003, 74.925)])
def test_an_electricity_balance_that_does_not_close_is_reported(stored_site, pv, mismatch):
    roles = ("grid_import", "grid_export", "pv_generation", "electricity_demand")
    site = stored_site({role: hourly(role) for role in roles})
    site.post(table(grid_import=[2] * 24, grid_export=[1] * 24, pv_generation=[pv] * 24, electricity_demand=[4] * 24))
    balance = report(site)["balance"]
    assert (balance["closes"], balance["mismatch_percent"]) == (mismatch == 0, pytest.approx(mismatch))
    assert balance["metered"]
    assert len(status.site_status(site.context, OPERATOR, site.id)["warnings"]) == (mismatch > 0)


def test_exporting_more_than_was_generated_is_reported_without_a_demand_meter(stored_site):
    site = stored_site({role: hourly(role) for role in ("grid_import", "grid_export", "pv_generation")})
    site.post(table(grid_import=[1] * 24, grid_export=[5] * 24, pv_generation=[2] * 24))
    balance = report(site)["balance"]
    assert (balance["days_off"], balance["metered"]) == (["2024-01-01"], False)
