"""Faults are planted in simulated houses, so the day and the cost of each are known. Real data comes last."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch.notebook import Analysis
from tests.findings.houses import FAULTS, SERIES, SITE, findings, house, inspected
from tests.frames import analyse, hourly, rows
from tests.kpis.worked import level, of
from tests.shared_data import data_file


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_found_from_the_readings_of_its_first_week(fault, seed):
    asset, since = FAULTS[fault]
    days = (pd.Timestamp(since) - pd.Timestamp("2022-09-01")).days + 7
    found = [one for one in findings(house(seed, days=days, fault=fault, since=since)) if one["state"] == "open"]
    assert (fault, asset) in [(one["code"], one["asset"]) for one in found]


def test_healthy_years_give_at_most_one_finding_each():
    found = [one["code"] for seed in range(4) for one in findings(house(seed))]
    assert len(found) <= 4 * 2, found


def test_a_finding_costs_what_the_fault_did_and_keeps_its_id_until_it_is_over():
    sound, faulty = house(1, days=200), house(1, days=200, fault="low_cop", since="2023-01-20")
    mended = pd.concat([faulty[:"2023-02-18"], sound["2023-02-19":]])
    (early,), (late,) = (
        [one for one in findings(one) if one["code"] == "low_cop"] for one in (mended[:"2023-01-31"], mended)
    )
    assert (early["state"], late["state"], early["id"]) == ("open", "over", late["id"])
    assert (late["from"][:10], late["to"][:10]) == ("2023-01-20", "2023-02-19")
    wasted = (mended.el - sound.el).sum()
    assert (late["energy"], late["cost"]) == pytest.approx((wasted, 0.3 * wasted), rel=0.15)


def test_a_gap_is_no_fault():
    readings = house(2, days=200)
    readings.loc["2023-02-01":"2023-02-20", ["pv", "heat", "tank_out"]] = np.nan
    assert [one for one in findings(readings) if one["to"] > "2023-02"] == []


def test_short_cycling_is_found_in_minutes_and_a_coarser_site_says_that_it_was_not_checked():
    """Runs of 2 h for five days, and then of 8 min in every 20."""
    minute = np.arange(9 * 1440)
    power = 0.03 + 2 * np.where(minute < 5 * 1440, minute % 240 >= 120, minute % 20 >= 12)
    series = {"el": level("electricity_in", "kW", asset="hp", interval="1min")}
    fine, coarse = (
        inspected(analyse(series, {"el": power}, every="1min", **SITE | {"step": step})) for step in ("1min", "15min")
    )
    (found,) = fine["findings"]
    assert (found["code"], found["from"][:10], found["measured"]) == ("short_cycling", "2024-01-06", 72)
    (check,) = [one for one in coarse["checks"] if one["code"] == "short_cycling"]
    assert (coarse["findings"], check["days_judged"]) == ([], 0) and "every 5 min" in check["note"]


@pytest.mark.parametrize(("share", "is_off"), [(0.75, True), (0.95, False)])
def test_a_target_is_forecast_by_last_years_seasons(share, is_off):
    """Use falls by 10 %, and two winter months are in. By time alone, any such target would look lost."""
    days = pd.date_range("2023-01-01", "2024-02-29", tz="UTC")
    use = (100 + 80 * np.cos(2 * np.pi * days.day_of_year / 365)) * np.where(days.year == 2024, 0.9, 1)
    site = {"future": {"from": "2024-01-01"}, "targets": {"fuel": {"max": 36_500 * share}}, "assets": {}}
    found = findings(pd.DataFrame({"gas": use}, days), {"gas": hourly("fuel", interval="1d")}, **site)
    assert [(one["code"], one["measured"]) for one in found] == [
        ("target_off_track", pytest.approx(32_850, rel=0.01))
    ] * is_off


def test_a_rate_that_misses_its_target_so_far():
    site = {"future": {"from": "2022-10-01"}}
    for least, expected in ((5, ["cop"]), (2, [])):
        found = findings(house(0, days=100), SERIES, **site, targets={"cop": {"min": least}})
        assert [one["kpi"] for one in found if one["code"] == "target_off_track"] == expected


def test_a_change_that_misses_its_target_so_far():
    days = pd.date_range("2023-01-01", "2024-02-29", tz="UTC")
    periods = {"baseline": {"from": "2023-01-01", "to": "2024-01-01"}, "future": {"from": "2024-01-01"}}
    readings = pd.DataFrame({"gas": np.where(days.year == 2024, 90, 100)}, days)
    site = analyse(
        {"gas": hourly("fuel", interval="1d")}, readings, **periods, targets={"fuel": {"max_change_percent": -20}}
    )
    (found,) = inspected(site, rows(site.comparison("fuel")) + rows(site.comparison("fuel", by="month")))["findings"]
    assert (found["measured"], found["expected"], len(found["evidence"])) == (pytest.approx(-10), -20, 3)


def real_heat_pump(spoiled_from=None):
    energy, outdoor = (
        pd.read_csv(data_file(f"sites/heat-pump-{name}-2024.csv"), sep=";", comment="#", index_col=0, parse_dates=True)
        for name in ("energy", "outdoor")
    )
    if spoiled_from:
        energy.loc[spoiled_from:, "HeatGenerated:Heating"] = (0.7 * energy["HeatGenerated:Heating"]).round()
    columns = {"electricity_in": "ConsumedElectricalEnergy", "thermal_out": "HeatGenerated"}
    series = {
        f"{column}:{label}": of("hp", role, use=use, unit="Wh", interval="1d")
        for role, column in columns.items()
        for use, label in (("heating", "Heating"), ("dhw", "DomesticHotWater"))
    }
    table = (
        energy[list(series)]
        .tz_localize("Europe/London")
        .tz_convert("UTC")
        .join(outdoor.tz_localize("UTC"), how="outer")
    )
    series["OutdoorTemperature"] = level("outdoor_temperature", "degC")
    site = {"id": "real", "timezone": "Europe/London", "step": "60min", "assets": {"hp": {"type": "heat_pump"}}}
    return Analysis(site | {"series": series}, table)


def test_a_real_heat_pumps_year_is_judged_and_a_fault_put_into_it_is_found():
    sound, spoiled = inspected(real_heat_pump()), inspected(real_heat_pump("2024-11-20"))
    assert next(one for one in sound["checks"] if one["code"] == "low_cop")["days_judged"] > 200
    assert len(sound["findings"]) <= 1
    assert any("2024-11-20" < one["found_on"] <= "2024-11-27" for one in spoiled["findings"])
