"""Meters as they are, on simulated loads. Expected values come from the true load, which the product never sees."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch.errors import InvalidInput
from tests.frames import analyse, hourly, kpi

AARAU = {"location": {"latitude": 47.39, "longitude": 8.05}}
PUMP = {"assets": {"hp": {"type": "heat_pump"}}}


def clock(days, every, start="2024-06-01", zone="Europe/Zurich"):
    """With the reading at the very end."""
    first = pd.Timestamp(start, tz=zone)
    return pd.date_range(first, first + pd.DateOffset(days=days), freq=every)


def hours(index):
    return ((index - index[0]) / pd.Timedelta("1h")).to_numpy()


def sine_energy(index, peak, rise, length):
    """What a daily half sine has made so far."""
    days, hour = np.divmod(hours(index), 24)
    return pd.Series(
        peak * length / np.pi * (2 * days + 1 - np.cos(np.pi * np.clip((hour - rise) / length, 0, 1))), index
    )


def counter(role, every, **keys):
    return {"role": role, "kind": "counter", "unit": "kWh", "interval": every} | keys


def one(series, values, name=None, zone="Europe/Zurich", **options):
    return kpi(analyse({"a": series}, pd.DataFrame({"a": values}), timezone=zone), name or series["role"], **options)


# Sleeping inverters


def solar_site(form, every="15min", outage=None, pv_keys=None, **site):
    """Ten June days of a 5 kW sine from 06:00 to 20:00, and a demand of 1 kW."""
    index = clock(10, every)
    energy, hour, length = sine_energy(index, 5, 6, 14), hours(index) % 24, hours(index)[1]
    amounts = (energy.shift(-1) - energy).where((hour >= 6) & (hour < 20))
    is_awake = (hour >= 6) & (hour <= 20)
    kind, unit, values = {
        "mean": ("mean", "kW", amounts / length),
        "sample": ("sample", "W", pd.Series(5000 * np.sin(np.pi * (hour - 6) / 14), index).where(is_awake)),
        "interval": ("interval", "kWh", amounts),
        "silent counter": ("counter", "kWh", (8000 + energy).where(is_awake)),
        "counter that wakes late": ("counter", "kWh", (8000 + energy).where((hour > 6) & (hour < 20))),
        "counter at 0": ("counter", "kWh", (8000 + energy).where(is_awake, 0)),
        "daily yield": ("counter", "kWh", (energy - energy.groupby(index.date).transform("first")).where(is_awake)),
    }[form]
    if outage:
        values[outage[0] : outage[1]] = np.nan
    series = {
        "pv": {"role": "pv_generation", "kind": kind, "unit": unit, "interval": every} | (pv_keys or {}),
        "demand": {"role": "electricity_demand", "kind": "mean", "unit": "kW", "interval": every},
    }
    readings = pd.DataFrame({"pv": values, "demand": pd.Series(1.0, index[:-1])})
    return analyse(series, readings[:-1], timezone="Europe/Zurich", **site)


FORMS = ["mean", "sample", "interval", "silent counter", "counter that wakes late", "counter at 0", "daily yield"]


@pytest.mark.parametrize(("every", "place"), [("5min", {}), ("15min", {}), ("15min", AARAU), ("1h", AARAU)])
@pytest.mark.parametrize("form", FORMS)
def test_an_inverter_that_sleeps_makes_nothing_at_night(form, every, place):
    row = kpi(solar_site(form, every, **place), "self_sufficiency")
    assert row["value"] == pytest.approx(54.6, abs=2 if every == "1h" else 0.15)  # the integral of min(PV, 1 kW)
    assert (row["coverage"], row["status"]) == (100, "ok")


@pytest.mark.parametrize("place", [{}, AARAU])
@pytest.mark.parametrize(
    ("outage", "missing"),
    [
        (("2024-06-04 11:00", "2024-06-04 12:59"), 2),
        (("2024-06-04 14:00", "2024-06-04 23:59"), 6),  # until dusk
        (("2024-06-04 00:00", "2024-06-05 23:59"), 48),
    ],
)
def test_a_gap_by_day_stays_a_gap(outage, missing, place):
    row = kpi(solar_site("mean", outage=outage, **place), "pv_generation")
    # The sun sets at 21:17, over an hour after this inverter's day ends.
    assert 2.4 * (100 - row["coverage"]) == pytest.approx(missing + (1.25 if place and missing == 6 else 0), abs=0.26)


@pytest.mark.parametrize(
    ("keys", "place", "hours_known"), [({}, {}, 8), ({"sleeps": True}, {}, 24), ({}, AARAU, 8 + 8.2)]
)
def test_a_logger_that_is_switched_off_in_full_sun_is_not_asleep(keys, place, hours_known):
    index = clock(5, "15min")[:-1]
    pv = pd.Series(4.0, index).where((index.hour >= 9) & (index.hour < 17))
    series = {"pv": {"role": "pv_generation", "kind": "mean", "unit": "kW"} | keys}
    site = analyse(series, pd.DataFrame({"pv": pv}), timezone="Europe/Zurich", **place)
    row = kpi(site, "pv_generation", start="2024-06-02", end="2024-06-04")
    assert 0.24 * row["coverage"] == pytest.approx(hours_known, abs=0.4)


def test_sleeps_false_keeps_the_nights_missing():
    assert kpi(solar_site("mean", pv_keys={"sleeps": False}), "pv_generation")["coverage"] == pytest.approx(
        100 * 14 / 24
    )


def test_two_outages_are_no_habit():
    index = clock(30, "1h")
    amounts = sine_energy(index, 5, 6, 14).diff().shift(-1)
    amounts["2024-06-04 12:00":"2024-06-06 11:00"] = amounts["2024-06-20 12:00":"2024-06-21 11:00"] = np.nan
    assert one(hourly("pv_generation"), amounts)["note"] is None


def test_a_solar_register_that_ticks_once_a_day_gives_only_an_estimate():
    register = 10 * np.floor(sine_energy(clock(30, "15min"), 1.5, 6, 14) / 10)
    site = analyse({"pv": counter("pv_generation", "15min")}, pd.DataFrame({"pv": register}))
    row = kpi(site, "pv_generation")
    assert (row["value"], row["status"]) == (pytest.approx(400), "ok")
    assert row["estimated"] > 95


def test_inverters_that_are_added_in_a_formula_sleep_too():
    index = clock(4, "15min")
    energy = sine_energy(index, 5, 6, 14)
    amounts = energy.diff().shift(-1).where(lambda values: values > 0)
    inverter = {"kind": "interval", "unit": "kWh"}
    series = {"a": inverter, "b": inverter, "pv": {"role": "pv_generation", "formula": "a + b"}}
    row = kpi(analyse(series, pd.DataFrame({"a": amounts, "b": amounts})), "pv_generation")
    assert (row["value"], row["coverage"]) == (pytest.approx(2 * energy.iloc[-1]), 100)
    assert "sends nothing at night" in row["note"]


def test_a_counter_that_stood_still_across_a_gap_measured_zero():
    site = analyse({"a": counter("grid_import", "1h")}, {"a": [10, 12, *[None] * 5, 12, 15]})
    row = kpi(site, "time_importing")
    assert (row["value"], row["coverage"], row["estimated"]) == (25, 100, 0)


# Registers that restart


def restarting(index, periods, shows_total=False):
    """Of a steady 1 kW. At the moment of a restart, a register shows either 0 or the total that it reached."""
    energy = pd.Series(hours(index), index)
    values = energy - energy.groupby(periods).transform("first")
    return values.where(values > 0, values.shift(fill_value=-1) + energy.diff().fillna(1)) if shows_total else values


@pytest.mark.parametrize("shows_total", [False, True])
@pytest.mark.parametrize("every", ["5min", "1h"])
@pytest.mark.parametrize("device_zone", ["Europe/Zurich", "UTC", "Asia/Shanghai"])
def test_a_register_that_restarts_each_midnight(device_zone, every, shows_total):
    index = clock(10, every)
    row = one(counter("grid_import", every), restarting(index, index.tz_convert(device_zone).date, shows_total))
    assert (row["value"], row["coverage"]) == (pytest.approx(240), 100)


@pytest.mark.parametrize("shows_total", [False, True])
@pytest.mark.parametrize("every", ["1h", "1d"])
def test_a_register_that_restarts_each_month(every, shows_total):
    index = clock(100, every.replace("d", "D"), "2024-02-01")
    row = one(counter("grid_import", every), restarting(index, index.month, shows_total))
    assert (row["value"], row["coverage"]) == (pytest.approx(100 * 24 - 1), 100)


@pytest.mark.parametrize(
    ("register", "keys", "total"),
    [
        ([7000, 7002, 0, 2, 4, 0, 2, 4], {}, 10),
        ([0, 1, 2, 3, 1, 2, 3, 4, 5, 1, 2, 3, 4], {}, 12),
        ([0, 2, 4, 4, 0, 0, 3, 6, 6, 0, 2, 4, 6], {}, 16),
        ([0, 2, 4, 0, 2, 4], {}, 8),
        ([*range(10), *range(1, 10), *range(1, 10)], {"restarts": "never"}, 25),
        ([0, 1, 2, 3, 1, 2], {"restarts": "any_time"}, 5),
    ],
)
def test_a_register_that_restarts_with_each_run(register, keys, total):
    site = analyse({"a": counter("grid_import", "1h", **keys)}, {"a": register})
    assert kpi(site, "grid_import")["value"] == pytest.approx(total)


@pytest.mark.parametrize("lost_as", [np.nan, 0])
def test_what_a_restart_took_in_an_outage_is_missing(lost_as):
    index = clock(10, "1h")
    values = restarting(index, index.date)
    values["2024-06-04 11:00":"2024-06-05 14:00"] = lost_as  # 10, and then 15: it need not even fall
    row = one(counter("grid_import", "1h"), values)
    assert (row["value"], 2.4 * row["coverage"]) == pytest.approx((240 - 29, 240 - 29))


# Coarse registers


@pytest.mark.parametrize(
    ("load", "tick", "unit", "every"),
    [
        (0.8, 1, "kWh", "5min"),
        (0.7, 1, "kWh", "1min"),
        (0.8, 1, "kWh", "1h"),
        (5, 1, "kWh", "15min"),
        (0.33, 0.1, "kWh", "15min"),
        (1.3, 0.5, "kWh", "5min"),
        (6, 10, "MWh", "15min"),
        (14, 10, "MWh", "1h"),
    ],
)
def test_a_coarse_register_shows_a_steady_load_as_steady(load, tick, unit, every):
    index = clock(20, every)
    kwh = np.floor((5000.93 * tick + load * hours(index)) / tick) * tick
    series = {"a": counter("grid_import", every, unit=unit)}
    site = analyse(series, pd.DataFrame({"a": np.round(kwh / (1000 if unit == "MWh" else 1), 6)}, index))
    peak = kpi(site, "peak_import")
    assert (peak["value"], peak["status"]) == (pytest.approx(load, rel=0.03), "ok")
    assert f"resolution of {tick / (1000 if unit == 'MWh' else 1):g} {unit}" in peak["note"]
    assert kpi(site, "time_importing")["value"] == 100
    assert kpi(site, "grid_import")["value"] == pytest.approx(kwh[-1] - kwh[0])


@pytest.mark.parametrize(("keys", "peak"), [({}, 0.8), ({"resolution": 0}, 4)])
@pytest.mark.parametrize("kind", ["counter", "interval"])
def test_resolution_0_takes_the_ticks_as_they_come(kind, keys, peak):
    index = clock(3, "5min")
    register = pd.Series(np.floor(0.8 * hours(index) + 0.01), index)
    values = register if kind == "counter" else register.diff().shift(-1)
    row = one(counter("grid_import", "5min", kind=kind, **keys), values, "peak_import")
    assert row["value"] == pytest.approx(peak, rel=0.03)


@pytest.mark.parametrize("every", ["5min", "1h"])
def test_self_consumption_from_whole_kwh(every):
    index = clock(30, every)
    registers = {"pv": np.floor(300 + sine_energy(index, 1.5, 8, 8)), "demand": np.floor(900 + 0.8 * hours(index))}
    series = {"pv": counter("pv_generation", every), "demand": counter("electricity_demand", every)}
    row = kpi(analyse(series, pd.DataFrame(registers)), "self_consumption")
    assert (row["value"], row["status"]) == (pytest.approx(69, abs=8), "ok")
    assert "resolution of 1 kWh" in row["note"]


@pytest.mark.parametrize(
    "amounts", [[1] * 48 + [2] * 48, [1, 3] * 48, ([0] * 23 + [11]) * 20, ([0] * 3 + [1] * 3) * 16]
)
def test_round_numbers_alone_make_no_register_coarse(amounts):
    row = kpi(analyse({"a": counter("grid_import", "1h")}, {"a": np.cumsum([70, *amounts])}), "peak_import")
    assert (row["value"], row["note"]) == (max(amounts), None)


def test_a_real_peak_survives_a_coarse_register():
    index = clock(5, "5min")
    energy = 0.8 * hours(index) + 22 * np.clip(hours(index) - 60, 0, 1)
    row = one(counter("grid_import", "5min"), pd.Series(np.floor(energy), index), "peak_import")
    assert row["value"] == pytest.approx(22.8, abs=2)


# Heat that flows back


def heat_pump(heat, every, **keys):
    index = pd.date_range("2024-01-01", periods=len(heat), freq=every, tz="UTC")
    series = {
        "heat": counter("thermal_out", every, asset="hp", use="heating") | keys,
        "power": counter("electricity_in", every, asset="hp", use="heating"),
    }
    return analyse(series, pd.DataFrame({"heat": heat, "power": 2 * hours(index)}, index), **PUMP)


@pytest.mark.parametrize("start", [0, 48_000])
@pytest.mark.parametrize("minutes", [1, 5, 10])
def test_a_heat_counter_runs_back_while_defrosting(minutes, start):
    register = start + np.cumsum([0, *([6] * 50 + [-8] * 10) * 72]) / 60
    row = kpi(heat_pump(register[::minutes], f"{minutes}min"), "cop", asset="hp")
    assert (row["value"], row["coverage"], row["status"]) == (pytest.approx(11 / 6), 100, "ok")
    assert "suspicious" not in (row["note"] or "")


@pytest.mark.parametrize(("keys", "is_flagged"), [({}, False), ({"runs_back": False}, True)])
def test_defrosting_as_signed_power_is_not_suspicious(keys, is_flagged):
    site = heat_pump(([6] * 54 + [-8] * 6) * 72, "1min", kind="mean", unit="kW", **keys)
    row = kpi(site, "cop", asset="hp")
    assert (row["value"], "suspicious" in (row["note"] or "")) == (pytest.approx(2.3, abs=0.01), is_flagged)


@pytest.mark.parametrize(
    ("register", "total"),
    [
        ([100, 101, 0, 102], 2),
        ([100, 101, 0, 1, 2], 3),
        ([100, 101, 99999, 102], 2),
        ([215.6, 215.7, 215.6, 215.7, 215.8], 0.2),
        ([5000, 5001, 120, 121, 122], 3),
        ([5000, 5006, 5012, *[None] * 720, 120, 126], 18),  # 6.8 kW for a month, were it no new meter
        ([500, 506, 512, 518, 524, 518, 512, 0, 500, 506, 512], 12),
    ],
)
def test_a_heat_counters_faults_are_still_faults(register, total):
    site = analyse({"a": counter("space_heating", "1h")}, {"a": register})
    assert kpi(site, "space_heating")["value"] == pytest.approx(total)


# Error codes


def month(level, odd, role="grid_import", unit="W", **keys):
    values = np.full(30 * 96, float(level))
    values[1000 : 1000 + len(odd)] = odd
    return analyse({"a": {"role": role, "kind": "sample", "unit": unit} | keys}, {"a": values}, every="15min")


@pytest.mark.parametrize(
    "code",
    [214748364.7, 2**31, -(2**31) / 100, 2**32 - 1, float(np.float32(4294967.295)), 65535, 6553.5, -32768, -9999],
)
@pytest.mark.parametrize("count", [1, 400])
def test_an_error_code_is_a_gap(code, count):
    # A short code that fills all the days around it has nothing to stand out from.
    count = min(count, 400 if abs(code) > 1e6 else 90)
    row = kpi(month(1000, [code] * count), "grid_import", start="2024-01-01", end="2024-01-31")
    assert (row["value"], 7.2 * row["coverage"]) == pytest.approx((720 - count / 4, 720 - count / 4))


@pytest.mark.parametrize(
    ("level", "odd", "keys"), [(40_000, 65535, {}), (1000, 65432, {}), (1000, 65535, {"max": 7e4})]
)
def test_a_value_that_may_be_real_is_kept(level, odd, keys):
    assert kpi(month(level, [odd], **keys), "peak_import")["value"] == pytest.approx(odd / 1000)


@pytest.mark.parametrize(
    ("level", "odd", "unit"),
    [(2, [-3276.8] * 2, "degC"), (2, [-127] * 20, "degC"), (2, [85] * 3, "degC"), (35.6, [-196.6] * 20, "degF")],
)
def test_a_thermometers_fault_signs_make_no_degree_days(level, odd, unit):
    row = kpi(
        month(level, odd, "outdoor_temperature", unit), "heating_degree_days", start="2024-01-01", end="2024-01-31"
    )
    assert row["value"] == pytest.approx(405)


@pytest.mark.parametrize("register", [[100, 101, 102, 429496729.5], [2**31, 100, 101, 102]])
def test_an_error_code_at_either_end_of_a_counter_counts_nothing(register):
    assert kpi(analyse({"a": counter("grid_import", "1h")}, {"a": register}), "grid_import")["value"] == 2


# Stray clocks


def after_a_burst(series, *starts, length=3, **site):
    index = clock(2, "1h")[:-1]
    for start in starts:
        index = index.union(pd.date_range(start, periods=length, freq="1h", tz="Europe/Zurich"))
    readings = pd.DataFrame({"a": np.arange(len(index)) if series["kind"] == "counter" else 1}, index)
    return kpi(analyse({"a": series}, readings, timezone="Europe/Zurich", **site), "grid_import")


@pytest.mark.parametrize("starts", [["2000-01-01"], ["2016-11-03 17:16"], ["2000-01-01", "2020-01-01"]])
@pytest.mark.parametrize(("kind", "unit", "total"), [("mean", "kW", 48), ("state", "kW", 49), ("counter", "kWh", 47)])
def test_stray_readings_stretch_nothing(kind, unit, total, starts):
    row = after_a_burst(hourly("grid_import", kind=kind, unit=unit), *starts)
    assert (row["from"], row["value"], row["coverage"]) == ("2024-06-01T00:00:00+02:00", total, 100)


@pytest.mark.parametrize(
    ("start", "length", "keys"),
    [
        ("2023-01-01", 3, {}),
        ("2019-01-01", 480, {}),
        ("2016-11-03", 72, {}),
        ("2000-01-01", 3, {"active_from": "2000-01-01"}),
    ],
)
def test_an_old_campaign_is_no_stray(start, length, keys):
    assert after_a_burst(hourly("grid_import", **keys), start, length=length)["value"] == 48 + length


def test_a_short_baseline_of_long_ago_is_no_stray():
    periods = {"baseline": {"from": "2016-11-03", "to": "2016-11-04"}, "future": {"from": "2024-06-01"}}
    assert after_a_burst(hourly("grid_import"), "2016-11-03", **periods)["value"] == 51


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"kind": "mean", "unit": "kW", "resolution": 1}, "resolution is for kind: counter or interval"),
        ({"restarts": "daily"}, "restarts is for kind: counter"),
        ({"kind": "state", "unit": "kW", "sleeps": True}, "sleeps is for a flow that is sent at intervals"),
    ],
)
def test_a_habit_that_the_series_cannot_have_is_refused(keys, message):
    with pytest.raises(InvalidInput, match=message):
        analyse({"a": hourly("grid_import", **keys)}, {"a": [1]})
