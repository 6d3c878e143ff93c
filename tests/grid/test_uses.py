"""One meter for several uses: split by a mode signal, or by the sign of the heat."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch.balance import assets
from pilotwatch.errors import InvalidInput
from pilotwatch.grid.flow import total
from tests.frames import analyse, hourly, kpi, rows

PUMP = {"assets": {"hp": {"type": "heat_pump"}}}
MODES = {"standby": 0, "heating": 1, "cooling": 2, "dhw": [3], "defrost": 4}
STATE = {"asset": "hp", "role": "mode", "kind": "state", "modes": MODES}

# Minutes, mode, kW of heat, kW of electricity. The mean of heating and hot water would be cooling.
HEATING, WATER, COOLING = (25, 1, 8, 2), (10, 3, 6, 3), (35, 2, -5, 1)
DEFROST, STANDBY = (5, 4, -8, 2), (20, 0, 0, 0.1)


def minutes(*spells):
    table = pd.DataFrame([spell[1:] for spell in spells for _ in range(spell[0])], columns=["mode", "heat", "power"])
    return table.set_axis(pd.date_range("2024-01-01", periods=len(table), freq="1min", tz="UTC")).astype(float)


def unit(table, every="1min", kind="mean", mode=STATE, more=None, **site):
    meters, keys = table.drop(columns="mode"), {"kind": kind, "unit": "kW", "interval": every}
    if kind == "counter":
        meters.loc[meters.index[-1] + pd.Timedelta("1min")] = 0
        meters, keys = (500 + meters.cumsum().shift(fill_value=0) / 60).resample(every).first(), keys | {"unit": "kWh"}
    else:
        meters = meters.resample(every).mean()
    roles = {"heat": "thermal_out", "power": "electricity_in", "pump": "auxiliary"}
    series = {key: {"asset": "hp", "role": role} | keys for key, role in roles.items() if key in table}
    series |= {key: one | keys for key, one in (more or {}).items()}
    if mode:
        series["mode"] = mode
        sent = table["mode"] if mode["kind"] == "sample" else table["mode"][table["mode"].diff() != 0]
        meters = pd.concat([meters, sent], axis=1, sort=True)
    return analyse(series, meters, **PUMP, **site)


def values(site, *names):
    return [kpi(site, name)["value"] for name in names]


@pytest.mark.parametrize(("every", "kind"), [("1min", "mean"), ("5min", "mean"), ("5min", "counter")])
def test_a_mode_gives_a_cop_for_each_use(every, kind):
    """In kW minutes: heating with its defrost, 200 - 40 for 50 + 10; hot water with its standby, 60 for 30 + 2."""
    site = unit(minutes(*[HEATING, DEFROST, WATER, STANDBY] * 12, *[COOLING, (25, *STANDBY[1:])] * 12), every, kind)
    expected = [160 / 60, 60 / 32, 175 / 37.5, 395 / 129.5, 395 / 129.5, 220 / 92]
    assert values(site, "cop_heating", "cop_dhw", "cop_cooling", "cop", "spf", "spf_heating") == pytest.approx(expected)
    assert values(site, "space_heating", "hot_water", "space_cooling", "thermal_out") == pytest.approx([32, 12, 35, 79])
    assert {(row["status"], row["coverage"]) for row in rows(site.kpis(["cop", "cop_dhw"]))} == {("ok", 100)}


def test_auxiliaries_are_split_too_and_cold_may_be_positive():
    table = minutes(*[(20, 1, 8, 2), (40, 2, 5, 1)] * 4)
    site = unit(table.assign(pump=np.where(table["mode"] == 1, 0.0, 0.25)))
    assert values(site, "cop_heating", "cop_cooling", "cop") == pytest.approx([4, 4, 4])


def test_a_defrost_counts_for_the_hot_water_that_it_interrupts():
    site = unit(minutes(*[(30, 1, 8, 2), WATER, DEFROST, (15, *WATER[1:])] * 4))
    assert values(site, "cop_heating", "cop_dhw") == pytest.approx([4, (150 - 40) / 85])


def test_a_slow_meters_reading_goes_to_the_use_that_ran_and_not_to_the_standby_before_it():
    site = unit(minutes(*[(60, 1, 8.492, 2.123), (40, 0, 0, 0), (20, 3, 6.202, 3.101)] * 4), "1h", "counter")
    assert values(site, "cop_heating", "cop_dhw") == pytest.approx([4, 2])
    assert "read every 1h" in kpi(site, "cop_dhw")["note"]


def test_a_days_amount_is_not_split_between_two_uses():
    site = unit(minutes(*[(1200, 1, 8, 2), (240, 3, 6, 3)] * 2), "24h")
    assert values(site, "cop", "cop_dhw") == [pytest.approx(11040 / 3120), None]


@pytest.mark.parametrize("unknown", [9, np.nan])
def test_an_unknown_mode_leaves_the_overall_cop_known(unknown):
    sampled = STATE | {"kind": "sample", "interval": "1min", "max_gap": "1min"}
    site = unit(minutes((60, 1, 8, 2), (60, unknown, 10, 2), (60, 3, 6, 3), (60, 1, 8, 2)), mode=sampled)
    overall, heating = kpi(site, "cop"), kpi(site, "cop_heating")
    assert (overall["value"], overall["coverage"]) == (pytest.approx(32 / 9), 100)
    assert (heating["value"], heating["coverage"], heating["status"]) == (pytest.approx(4), 75, "low_coverage")


def test_a_modes_own_steps_hold_the_value_that_prevailed():
    days = unit(minutes((8, 1, 8, 2), (7, 3, 6, 3), (5, 1, 8, 2), (10, 7, 6, 3)))._gridded.grid["mode"]
    assert days.values[0, :2].tolist() == [1, 7]
    assert [(flag["reason"], flag["value"]) for flags in days.flags.values() for flag in flags] == [("unmapped", 7)]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"modes": {"heating": 1, "dhw": [1, 2]}}, "the value 1 is listed twice"),
        ({"modes": {"standby": 0}}, "at least one of heating"),
        ({"modes": {"water": 0}}, "unknown key 'water'"),
        ({"kind": "mean"}, "can't be averaged"),
        ({"role": "order"}, "modes is for the role mode"),
    ],
)
def test_a_mode_that_makes_no_sense_is_refused(keys, message):
    with pytest.raises(InvalidInput, match=message):
        analyse({"mode": STATE | keys}, {"mode": [1]}, **PUMP)


TWO_SEASONS = [(2880, 0, 6, 2), (2880, 0, -6, 2)]


@pytest.mark.parametrize(("every", "kind"), [("1h", "mean"), ("1h", "counter"), ("5min", "counter")])
def test_one_signed_heat_meter_on_a_reversible_unit(every, kind):
    site = unit(minutes(*TWO_SEASONS), every, kind, mode=None)
    found = rows(site.kpis(["cop", "cop_heating", "cop_cooling", "spf", "spf_cooling"]))
    assert [(row["value"], row["status"], row["coverage"]) for row in found] == [(pytest.approx(3), "ok", 100)] * 5
    assert values(site, "space_heating", "space_cooling") == pytest.approx([288, 288])
    assert kpi(site, "cop_cooling", start="2024-01-04")["value"] == pytest.approx(3)


@pytest.mark.parametrize("step", ["5min", "15min", "60min"])
def test_defrosting_counts_against_the_heat_and_short_runs_of_cooling_do_not(step):
    winter, summer = [(50, 0, 6, 2), (10, 0, -8, 2)] * 48, [(20, 0, -6, 2), (40, 0, 0, 0)] * 48
    site = unit(minutes(*winter, (60, 0, 6, 2), *summer), "5min", mode=None, step=step)
    assert values(site, "cop_heating", "cop_cooling") == pytest.approx([(48 * 220 + 360) / (49 * 120), 3])


def test_a_unit_that_only_defrosts_or_circulates_does_not_cool():
    site = unit(minutes(*[(50, 0, 6, 2), (10, 0, -8, 2), (180, 0, -0.3, 0)] * 12), "5min", mode=None)
    assert values(site, "cop", "cop_cooling") == [pytest.approx((220 - 54) / 120), None]


def test_a_reversible_units_heat_includes_the_hot_water_that_the_site_meters():
    table = minutes(*TWO_SEASONS)
    table["taps"] = np.where(table["heat"] > 0, 1.0, 0.0)
    site = unit(table, "1h", mode=None, more={"taps": {"role": "hot_water"}})
    assert values(site, "space_heating", "hot_water", "space_cooling", "spf") == pytest.approx([240, 48, 288, 3])
    assert values(site, "cop_cooling", "cop_heating") == [pytest.approx(3), None]


def test_a_split_is_compared_on_the_same_dates():
    then, now = minutes(*[(30, 1, 6, 2), (30, 3, 6, 3)] * 24), minutes(*[(40, 1, 8, 2), (20, 3, 6, 3)] * 24)
    periods = {
        "baseline": {"from": "2024-01-01", "to": "2024-01-02", "method": "same_dates"},
        "future": {"from": "2025-01-01", "to": "2025-01-02"},
    }
    table = pd.concat([then, now.set_axis(now.index + pd.DateOffset(years=1))])
    (row,) = rows(unit(table, "10min", **periods).comparison("cop_heating"))
    assert (row["baseline"], row["future"]) == pytest.approx((3, 4))


@pytest.mark.parametrize("seed", range(3))
def test_the_uses_add_up_to_the_whole_however_the_valve_switches(seed):
    random = np.random.default_rng(seed)
    spells = [(HEATING, WATER, COOLING, DEFROST, STANDBY)[one] for one in random.integers(0, 5, 200)]
    table = minutes(*[(random.integers(1, 40), *spell[1:]) for spell in spells])[:2880]
    site = unit(table * [1, 1.0137, 0.9871], ["5min", "15min", "1h"][seed], "counter")
    frame = site._gridded.frame(*site._span)
    for role in ("electricity_in", "thermal_out"):
        parts = assets.by_use(frame, role, "hp")
        np.testing.assert_allclose(total(parts.values()).values, assets.metered(frame, role, "hp").values, atol=1e-9)
    assert kpi(site, "electricity_in")["value"] == pytest.approx(0.9871 * table["power"].sum() / 60)


def test_a_weather_model_of_the_whole_meter_is_not_taken_for_one_use():
    index = pd.date_range("2022-01-01", "2024-01-01", freq="1h", tz="UTC", inclusive="left")
    outdoor = 10 - 14 * np.cos(2 * np.pi * index.day_of_year.to_numpy() / 365)
    heat = np.maximum(15 - outdoor, 0) / 3 - np.maximum(outdoor - 20, 0)
    series = {
        "heat": hourly("thermal_out", asset="hp"),
        "outdoor": hourly("outdoor_temperature", kind="mean", unit="degC"),
    }
    periods = {"baseline": {"from": "2022-01-01", "to": "2023-01-01"}, "future": {"from": "2023-01-01"}}
    site = analyse(series, pd.DataFrame({"heat": heat, "outdoor": outdoor}, index), step="60min", **PUMP, **periods)
    whole, cold = rows(site.comparison(["thermal_out", "space_cooling"], method="weather_adjusted"))
    assert (whole["method"], cold["method"]) == ("weather_adjusted", "same_dates")
    assert cold["baseline"] == pytest.approx(-heat[heat < 0].sum() / 2, rel=0.03)
