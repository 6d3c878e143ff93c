"""The charts of an asset, on readings whose answers are worked out beside them."""

import numpy as np
import pytest

from pilotwatch.charts.operation import charts_of
from pilotwatch.kpis.daily import Daily
from tests.frames import analyse, kpi
from tests.kpis.worked import level, of


def charts(asset, series, readings, **site):
    analysis = analyse(series, readings, assets={"it": asset}, **site)
    days = Daily.of(analysis._gridded.frame(*analysis._span), *analysis._span)
    return {one["chart"]: one for one in charts_of(days, "it")}


def values(chart, key="value"):
    return [point[key] for point in chart["points"]]


def test_a_heat_pumps_lift_is_weighted_by_heat_and_what_is_too_coarse_says_so():
    """Half the day 3 kW at 35 °C, and half 9 kW at 45 °C, with 5 °C outside: a lift of 37.5 K."""
    series = {"el": of("it", "electricity_in"), "heat": of("it", "thermal_out")}
    series |= {"flow": level("supply_temperature", "degC", asset="it"), "out": level("outdoor_temperature", "degC")}
    readings = {"el": [1, 3] * 12, "heat": [3, 9] * 12, "flow": [35, 45] * 12, "out": [5] * 24}
    found = charts({"type": "heat_pump"}, series, readings)
    assert (values(found["cop_by_lift"], "x"), values(found["cop_by_lift"])) == ([37.5], [3])
    assert found["run_lengths"]["points"] == [] and "every 5 min" in found["run_lengths"]["note"]


def test_runs_that_are_cut_off_are_not_counted():
    power = [2] * 5 + [0] * 5 + [2] * 10 + [0] * 5 + [2] * 40 + [0] * 5 + [2] * 20 + [None] * 10 + [0, 2, 2]
    series = {"el": level("electricity_in", "kW", asset="it", interval="1min")}
    runs = charts({"type": "heat_pump"}, series, {"el": power}, every="1min", step="1min")["run_lengths"]
    assert {point["x"]: point["value"] for point in runs["points"] if point["value"]} == {7.5: 1, 37.5: 1}


@pytest.mark.parametrize("is_metered", [True, False])
def test_a_stores_cycles(is_metered):
    """It takes 10 kWh and gives 8, three times. The second time it keeps 2 kWh, which the third gives."""
    readings = {
        "in": [10, 0, 10, 0, 10, 0, 10, 0],
        "out": [0, 8, 0, 6, 0, 10, 0, 0],
        "soc": [0, 50, 0, 50, 10, 60, 0, 50],
    }
    series = {"in": of("it", "charge"), "out": of("it", "discharge"), "soc": level("state_of_charge", "%", asset="it")}
    if not is_metered:
        del readings["soc"], series["soc"]
    found = charts({"type": "battery", "capacity": 20}, series, readings, step="60min")
    assert values(found["cycles"]) == [10, 10, 10, 8, 6, 10]
    assert values(found["cycle_efficiency"]) == ([80, 80, 80] if is_metered else [80, 60, 100])
    assert ("Estimated" in found["state_of_charge"]["note"]) != is_metered


def test_a_chp_units_efficiency_by_load():
    series = {"el": of("it", "electricity_out"), "gas": of("it", "fuel_in"), "heat": of("it", "thermal_out")}
    readings = {"el": [50, 100, 0] * 3, "gas": [200, 250, 0] * 3, "heat": [110, 125, 0] * 3}
    chart = charts({"type": "chp", "rated_power": 100}, series, readings, step="60min")["efficiency_by_load"]
    assert list(zip(values(chart, "x"), values(chart), strict=True)) == [(50, 25), (100, 40), (50, 80), (100, 90)]


def test_pv_against_irradiation():
    series = {"pv": of("it", "electricity_out"), "sun": level("irradiance", "W/m2")}
    sun = np.repeat([0, 500, 0, 0, 250, 0], 8)
    chart = charts({"type": "pv"}, series, {"pv": sun / 100, "sun": sun})["sun_yield"]
    assert (values(chart, "x"), values(chart)) == ([4, 2], [40, 20])


def test_hot_water_that_is_made_while_it_cools_has_no_flow_temperature():
    series = {
        f"{role} {use}": of("it", role, use=use)
        for role in ("electricity_in", "thermal_out")
        for use in ("dhw", "cooling")
    }
    readings = dict(zip(series, ([1, 1], [0, 2], [3, 3], [0, 8]), strict=True)) | {"flow": [50, 15]}
    series["flow"] = level("supply_temperature", "degC", asset="it")
    site = analyse(series, readings, assets={"it": {"type": "heat_pump"}})
    assert kpi(site, "weighted_supply_temperature")["value"] == 50
