"""A set-up that its data contradicts gives doubtful figures and the remedy. A right one gives neither."""

import numpy as np
import pandas as pd
import pytest

from tests.frames import analyse, hourly, kpi, notes_of, rows
from tests.shared_data import data_file

HOURS = np.arange(20 * 24)
LOAD = 1.2 + 0.5 * np.sin(2 * np.pi * HOURS / 24) + np.random.default_rng(1).uniform(-0.3, 0.3, len(HOURS))
SUN = np.maximum(5 * np.sin(np.pi * (HOURS % 24 - 5.5) / 12), 0)
PUMP = {"assets": {"hp": {"type": "heat_pump"}}}
AARGAU = {"location": {"latitude": 47.4, "longitude": 8.1}}


def found(site):
    every = (one for key, doubts in site._gridded.doubts.items() for one in doubts.contradictions if one.series == key)
    return [one[:4] for one in every]


def assert_doubted(site, name, expected):
    assert found(site) == [expected]
    row = kpi(site, name)
    assert (row["status"], row["value"] is None) == ("doubtful", False)
    assert (expected[1], "doubt") in [(note["code"], note["severity"]) for note in notes_of(site, name)]


@pytest.mark.parametrize(
    ("register", "every", "interval"),
    [
        (21_000 + np.cumsum(LOAD), "1h", "1h"),
        (np.floor(np.cumsum(LOAD / 4)), "15min", "15min"),
        (np.where(HOURS % 50 == 7, 0, 900 + np.cumsum(SUN)), "1h", "1h"),
        (np.cumsum(LOAD.reshape(-1, 24), axis=1).ravel(), "1h", "1h"),
        (5000 + np.cumsum(LOAD[:20]), "1D", "1d"),
        (50_000 + 300 * np.cumsum(LOAD[:20]), "MS", "1month"),
    ],
)
def test_a_register_declared_as_interval(register, every, interval):
    site = analyse({"a": hourly("grid_import", interval=interval)}, {"a": register}, every=every)
    assert_doubted(site, "grid_import", ("a", "register_as_amounts", "kind", "counter"))


def test_a_register_with_uneven_stamps_declared_as_interval():
    seconds = 3600 * HOURS + np.random.default_rng(2).integers(0, 20, len(HOURS))
    table = pd.DataFrame({"a": 21_000 + np.cumsum(LOAD)}, pd.to_datetime(1.7e9 + seconds, unit="s", utc=True))
    site = analyse({"a": hourly("grid_import")}, table)
    assert_doubted(site, "grid_import", ("a", "register_as_amounts", "kind", "counter"))


@pytest.mark.parametrize("amounts", [LOAD, SUN, 1 + HOURS % 5 / 10, 1.0 + HOURS % 2])
def test_amounts_declared_as_a_counter(amounts):
    site = analyse({"a": hourly("grid_import", kind="counter")}, {"a": amounts})
    assert_doubted(site, "grid_import", ("a", "amounts_as_register", "kind", "interval"))


@pytest.mark.parametrize("others", [{}, {"pv": hourly("pv_generation")}])
def test_a_net_meter_with_the_wrong_sign(others):
    def site(**keys):
        return analyse({"net": hourly("grid_net", **keys)} | others, {"net": SUN - LOAD, "pv": SUN})

    assert_doubted(site(), "grid_import", ("net", "exports_at_night", "scale", -1))
    assert found(site(scale=-1)) == found(site(confirmed=True)) == []


def test_a_chp_unit_may_export_at_night():
    series = {"net": hourly("grid_net"), "chp": hourly("electricity_out", asset="chp")}
    assert found(analyse(series, {"net": LOAD - 5, "chp": 5 + 0 * LOAD}, assets={"chp": {"type": "chp"}})) == []


def test_generation_written_as_negative():
    site = analyse({"pv": hourly("pv_generation")}, {"pv": -SUN})
    assert_doubted(site, "pv_generation", ("pv", "negative_flow", "scale", -1))


def test_pv_at_night_and_a_virtual_meter_that_takes_it_in():
    series = {"roof": {"kind": "interval", "unit": "kWh", "interval": "1h"}, "demand": hourly("electricity_demand")}
    site = analyse(
        series | {"pv": {"role": "pv_generation", "formula": "roof"}}, {"roof": np.roll(SUN, 12), "demand": LOAD}
    )
    assert_doubted(site, "self_sufficiency", ("pv", "sun_at_night", None, None))
    assert kpi(site, "electricity_demand")["status"] == "ok"


@pytest.fixture(scope="module")
def aargau():
    table = pd.read_csv(data_file("sites/aargau-a-2019.csv"))
    table.index = pd.date_range("2018-12-31 23:00", periods=len(table), freq="15min", tz="UTC")
    net = table["Grid_Supply_kW"] - table["Grid_Feed-In_kW"]
    return pd.DataFrame({"pv": table["Generation_kW"], "demand": table["Overall_Consumption_Calc_kW"], "net": net})


def real(table, scale=None, **site):
    roles = {"pv": "pv_generation", "demand": "electricity_demand", "net": "grid_net"}
    series = {key: {"role": roles[key], "kind": "mean", "unit": "kW", "stamp": "end"} for key in table}
    return analyse(series, table * [(scale or {}).get(key, 1) for key in table], timezone="Europe/Zurich", **site)


@pytest.mark.parametrize("month", ["2019-01", "2019-06"])
@pytest.mark.parametrize(
    ("hours", "place", "code"),
    [
        (0, AARGAU, None),
        (2, AARGAU, "off_the_sun"),
        (-2, AARGAU, "off_the_sun"),
        (2, {}, None),
        (12, {}, "sun_at_night"),
    ],
)
def test_real_pv_against_the_sun(aargau, month, hours, place, code):
    site = real(aargau.loc[month, ["pv"]].shift(hours, "h"), **place)
    assert [one[1] for one in found(site)] == ([code] if code else [])


@pytest.mark.parametrize(
    ("columns", "scale", "expected"),
    [
        (["pv", "demand", "net"], {}, []),
        (["pv", "demand", "net"], {"net": -1}, [("net", "exports_at_night", "scale", -1)]),
        (["pv", "demand", "net"], {"pv": 1000}, [("pv", "wrong_unit", "unit", "W")]),
        (["pv", "demand", "net"], {"demand": 0.001}, [("demand", "wrong_unit", "unit", "MW")]),
        (["pv", "net"], {"pv": 1000}, [("pv", "wrong_unit", "unit", "W")]),
        (["demand", "net"], {}, []),
    ],
)
def test_a_real_site_with_one_fault(aargau, columns, scale, expected):
    assert found(real(aargau.loc["2019-04", columns], scale, **AARGAU)) == expected


@pytest.mark.parametrize(
    ("heat", "power", "unit", "expected"),
    [
        (6000, 2, "kW", ("heat", "wrong_unit", "unit", "W")),
        (6, 2000, "kW", ("power", "wrong_unit", "unit", "W")),
        (6, 2, "W", ("power", "wrong_unit", "unit", "kW")),
    ],
)
def test_a_heat_pumps_meter_in_the_wrong_unit(heat, power, unit, expected):
    series = {
        "heat": hourly("thermal_out", asset="hp", kind="mean", unit="kW"),
        "power": hourly("electricity_in", asset="hp", kind="mean", unit=unit),
    }
    assert_doubted(analyse(series, {"heat": heat * LOAD, "power": power * LOAD}, **PUMP), "cop", expected)


def test_pv_far_above_its_rating():
    site = analyse(
        {"pv": hourly("pv_generation")}, {"pv": 1000 * SUN}, assets={"roof": {"type": "pv", "rated_power": 6}}
    )
    assert_doubted(site, "pv_generation", ("pv", "wrong_unit", "unit", "Wh"))


def test_a_store_that_gives_more_than_it_took():
    series = {role: hourly(role, asset="store") for role in ("charge", "discharge")}
    site = analyse(series, {"charge": LOAD, "discharge": 1.68 * LOAD}, assets={"store": {"type": "thermal_storage"}})
    (row,) = [row for row in rows(site.kpis(asset="store")) if row["value"] == pytest.approx(168)]
    assert row["status"] == "doubtful"


@pytest.mark.parametrize("count", [2, 24, 240])
def test_constant_values_are_no_evidence(count):
    series = {"pv": hourly("pv_generation"), "net": hourly("grid_net"), "gas": hourly("fuel", kind="counter")}
    assert found(analyse(series, {"pv": [3] * count, "net": [-2] * count, "gas": [5] * count}, **AARGAU)) == []


def test_an_outlier_makes_doubtful_only_the_figures_that_it_moves():
    def statuses(spike, **keys):
        site = analyse({"a": hourly("grid_import", **keys)}, {"a": np.where(HOURS == 100, spike, LOAD)})
        by_week = [row["status"] for row in rows(site.kpis("grid_import", by="week"))]
        return kpi(site, "grid_import")["status"], kpi(site, "peak_import")["status"], by_week

    assert statuses(500) == ("doubtful", "doubtful", ["doubtful", "ok", "ok"])
    assert statuses(11) == ("ok", "doubtful", ["doubtful", "ok", "ok"])  # 1.7 % of the total, and 4.6 % of the week
    assert statuses(500, max=600) == ("ok", "ok", ["ok"] * 3)
