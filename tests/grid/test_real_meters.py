"""Real meters show no habit that they don't have, and real loads come back through habits that are put on them."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch.grid.doubts import find_doubts
from pilotwatch.grid.flow import IS_SUSPECT
from pilotwatch.grid.frame import GriddedSite, data_span
from pilotwatch.grid.memory import build_grid
from pilotwatch.grid.meter import Readings
from pilotwatch.site.loading import parse_site
from tests.frames import analyse, kpi
from tests.shared_data import data_file


def gridded(series, column):
    column = column.dropna()
    site = parse_site({"id": "a", "timezone": "UTC", "step": "60min", "series": {"a": series}})
    grid = build_grid(site, {"a": Readings(column.index.as_unit("us").asi8, column.to_numpy(dtype=float))})
    return GriddedSite(site, grid, find_doubts(site, grid)).frame(*data_span(site, grid)).series["a"], grid["a"].flags


def test_no_meter_of_a_university_loses_a_reading_or_is_doubted():
    table = pd.read_csv(data_file("placebo/cambridge-daily.csv"), index_col=0, parse_dates=True).drop(columns="outdoor")
    for name, column in table.items():
        role = "fuel" if "gas" in name else "grid_import"
        flow, flags = gridded({"role": role, "kind": "interval", "unit": "kWh", "interval": "1d"}, column)
        assert np.nansum(flow.values) == pytest.approx(column.sum()), name
        assert (flags, flow.notes, (flow.marks & IS_SUSPECT).any()) == ({}, (), False), name


def test_the_counters_of_a_house_show_no_habit():
    table = pd.read_csv(data_file("sites/konstanz-house-4.csv"), index_col=0, parse_dates=True)
    for name, column in table.items():
        role = "pv_generation" if "pv" in name else "system_electricity"
        flow, flags = gridded({"role": role, "kind": "counter", "unit": "kWh", "interval": "1h"}, column)
        assert np.nansum(flow.values) == pytest.approx(column.max() - column.min()), name
        assert (flags, flow.notes) == ({}, ()), name


@pytest.mark.parametrize("place", [{}, {"location": {"latitude": 47.4, "longitude": 8.1}}])
@pytest.mark.parametrize("habit", ["sleeps", "sleeping counter", "daily yield", "whole kWh"])
def test_a_real_year_comes_back_through_a_habit(habit, place):
    table = pd.read_csv(data_file("sites/aargau-a-2019.csv"))
    table.index = pd.date_range("2018-12-31 23:00", periods=len(table), freq="15min", tz="UTC")
    pv, demand = table["Generation_kW"], table["Overall_Consumption_Calc_kW"]
    energy, is_awake = pv.cumsum() / 4, (pv > 0) | (pv.shift(-1) > 0)
    at_midnight = energy.groupby(table.index.tz_convert("Europe/Zurich").date).transform("first")
    sent = {
        "sleeps": pv.where(pv > 0),
        "sleeping counter": (9000 + energy).where(is_awake, 0),
        "daily yield": (energy - at_midnight).where(is_awake),
        "whole kWh": np.floor(9000 + energy).where(is_awake),
    }[habit]
    power, counter = {"kind": "mean", "unit": "kW", "stamp": "end"}, {"kind": "counter", "unit": "kWh"}
    series = {
        "pv": {"role": "pv_generation"} | (power if habit == "sleeps" else counter),
        "demand": {"role": "electricity_demand"} | power,
    }
    site = analyse(series, pd.DataFrame({"pv": sent, "demand": demand}), timezone="Europe/Zurich", **place)
    total, share = kpi(site, "pv_generation"), kpi(site, "self_sufficiency")
    assert total["value"] == pytest.approx(pv.sum() / 4, rel=1e-4)
    assert share["value"] == pytest.approx(100 * np.minimum(pv, demand).sum() / demand.sum(), abs=0.2)
    assert share["coverage"] > 99.8
