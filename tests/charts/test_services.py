"""The figures behind the charts, from a real database. Expected values are worked out by hand beside each case."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch.errors import InvalidInput
from pilotwatch.services.access import OPERATOR, Caller
from pilotwatch.services.readers import charts, explanation, portfolio, series
from tests.frames import hourly

pytestmark = pytest.mark.database

PUMP = {"assets": {"hp": {"type": "heat_pump"}}}
PUMP_SERIES = {
    "el": hourly("electricity_in", asset="hp", use="heating"),
    "heat": hourly("thermal_out", asset="hp", use="heating"),
}


def hours(start="2024-01-01T00:00Z", **columns):
    first = pd.Timestamp(start)
    return [
        (key, (first + pd.Timedelta(hours=hour)).isoformat(), value)
        for key, values in columns.items()
        for hour, value in enumerate(values)
        if value is not None
    ]


@pytest.fixture
def loaded(stored_site):
    def load(declared, readings, **keys):
        site = stored_site(declared, **keys)
        assert site.post(readings).rejected == 0
        site.refresh()
        site.ask = lambda service, **options: service(site.context, OPERATOR, site.id, **options)
        return site

    return load


def test_a_year_of_minutes_keeps_its_spike_at_every_zoom(loaded):
    minutes = pd.date_range("2023-01-01", "2024-01-01", freq="1min", inclusive="left")
    table = pd.DataFrame(
        {"time": minutes.to_numpy().astype("datetime64[s]").astype(str), "load": 1 + np.arange(len(minutes)) % 7}
    )
    table.loc[minutes == "2023-07-04 13:37", "load"] = 50
    declared = {"load": {"role": "grid_import", "kind": "mean", "unit": "kW", "interval": "1min"}}
    site = loaded(declared, table.to_csv(index=False).encode())
    for start, end, level, at in (
        (None, None, "extremes", "13:30"),
        ("2023-07-01", "2023-07-20", "extremes", "13:37"),
        ("2023-07-04", "2023-07-05", "readings", "13:37"),
    ):
        (found,) = site.ask(series.explore, start=start, end=end)["series"]
        assert (found["level"], 1000 < len(found["points"]) <= 3000) == (level, True)
        assert [point["from"] for point in found["points"] if point["value"] > 7] == [f"2023-07-04T{at}:00+00:00"]
        assert max(point["value"] for point in found["points"]) == 50
        assert not any(point["gap_after"] for point in found["points"])


def test_a_counter_is_drawn_as_power_with_its_register_beside_it(loaded):
    declared = {"a": {"role": "grid_import", "kind": "counter", "unit": "Wh", "interval": "1h"}}
    site = loaded(declared, hours(a=[1000, 3000, 3500], stray=[7, 8]))
    counter, stray = site.ask(series.explore)["series"]
    assert [(one["value"], one["reading"], one["reading_unit"]) for one in counter["points"]] == [
        (2, 3000, "Wh"),
        (0.5, 3500, "Wh"),
    ]
    assert [one["value"] for one in stray["points"]] == [7, 8]


def test_the_gridded_series_tell_gaps_estimates_and_inactive_steps_apart(loaded):
    declared = {
        "a": hourly("grid_import"),
        "b": {
            "role": "pv_generation",
            "kind": "counter",
            "unit": "kWh",
            "interval": "1h",
            "active_from": "2024-01-01T01:00",
        },
    }
    site = loaded(declared, hours(a=[1, None, 3, 4], b=[None, 10, None, None, 16]), step="60min")
    assert [(row["value"], row["quality"]) for row in site.ask(series.gridded)[1]] == [
        *((1, "measured"), (None, "missing"), (3, "measured"), (4, "measured")),
        *((0, "inactive"), (2, "estimated"), (2, "estimated"), (2, "estimated")),
    ]


def test_the_carpet_follows_the_local_clock(loaded):
    """27 October 2024 in Berlin has 25 hours; the two that start at 02:00 hold 2 and 3."""
    values = [None if hour == 10 else hour for hour in range(25)]
    site = loaded({"a": hourly("grid_import")}, hours("2024-10-27T00:00+02:00", a=values), timezone="Europe/Berlin")
    for chosen in ({"role": "grid_import"}, {"series": "a"}):
        found = site.ask(charts.day_by_hour, **chosen)
        assert (found["dates"], found["values"]) == (["2024-10-27"], [[0, 1, 2.5, *values[4:]]])


def test_a_bins_cop_is_its_heat_over_its_electricity(loaded):
    """(24 × 2 + 24 × 12) / (24 × 1 + 24 × 3) is 3.5, where the days' mean would be 3. The third day is half missing."""
    outdoor = {"out": {"role": "outdoor_temperature", "kind": "mean", "unit": "degC", "interval": "1h"}}
    readings = hours(
        el=[1] * 24 + [3] * 24 + [1] * 24, heat=[2] * 24 + [12] * 24 + [9] * 12, out=[-1.5] * 24 + [-0.5] * 48
    )
    found = loaded(PUMP_SERIES | outdoor, readings, **PUMP).ask(charts.cop_by_temperature)
    assert [(day["outdoor_temperature"], day["value"]) for day in found["days"]] == [(-1.5, 2), (-0.5, 4)]
    assert [(one["temperature_from"], one["value"], one["days"]) for one in found["bins"]] == [(-2, 3.5, 2)]
    with pytest.raises(InvalidInput, match="outdoor_temperature"):
        loaded(PUMP_SERIES, hours(el=[1], heat=[3]), **PUMP).ask(charts.cop_by_temperature)


def links(answer):
    return {(link["source"], link["target"]): link["value"] for link in answer["links"]}


def test_energy_flows_balance_over_the_steps_in_which_all_are_known(loaded):
    """Nineteen hours count. In each, 2 + 5 − 3 = 4 kWh are used, 1 of them by a heat pump that gives 3."""
    declared = {"in": hourly("grid_import"), "out": hourly("grid_export"), "pv": hourly("pv_generation")} | PUMP_SERIES
    readings = hours(**{"in": [2] * 20}, out=[3] * 20, pv=[None] + [5] * 19, el=[1] * 20, heat=[3] * 20)
    found = loaded(declared, readings, **PUMP).ask(charts.flows)
    assert found["coverage"] == 95
    assert links(found) == {
        ("Grid import", "Electricity"): 38,
        ("PV generation", "Electricity"): 95,
        ("Electricity", "Grid export"): 57,
        ("Electricity", "Other electricity use"): 57,
        ("Electricity", "hp"): 19,
        ("Surroundings", "hp"): 38,
        ("hp", "Heat"): 57,
        ("Heat", "Space heating"): 57,
    }


def test_a_plant_meter_that_stopped_does_not_shrink_the_flows(loaded):
    readings = hours(grid=[2] * 10, el=[1], heat=[3])
    found = loaded({"grid": hourly("grid_import")} | PUMP_SERIES, readings, **PUMP).ask(charts.flows)
    assert links(found) == {("Grid import", "Electricity"): 20, ("Electricity", "Electricity demand"): 20}
    assert "only 10 %" in found["note"]


def test_an_explanation_has_the_inputs_of_the_steps_that_count_and_only_the_factors_used(loaded):
    """The future's second hour is missing, so the baseline's doesn't count either."""
    site = loaded(
        {"grid": hourly("grid_import"), "other": hourly("space_heating")},
        hours("2023-01-01T00:00Z", grid=[10, 99, 30]) + hours(grid=[4, None, 6], other=[1, 1, 1]),
        carriers={"electricity": {"co2": 0.5, "price": 0.3}},
        baseline={"from": "2023-01-01", "to": "2024-01-01"},
        future={"from": "2024-01-01"},
    )
    found = site.ask(explanation.explain, kpi="co2")
    (one,) = found["inputs"]
    assert (one["baseline"], one["value"], one["unit"], one["series"]) == (20, 5, "kg", ["grid"])
    assert found["factors"] == {"carriers.electricity.co2": 0.5}


def test_sites_are_compared_over_a_whole_year_and_per_area(loaded):
    """1 kWh on each day of 2023, and 2 kWh on each of its first 73, which are a fifth of it."""
    days = pd.date_range("2023-01-01", "2023-12-31").strftime("%Y-%m-%d")
    declared = {"a": hourly("grid_import", interval="1d")}
    whole = loaded(declared, [("a", day, 1) for day in days], floor_area=73)
    short = loaded(declared, [("a", day, 2) for day in days[:73]])
    partner = Caller("partner", roles={whole.id: "partner", short.id: "partner"})
    for year in (None, 2023):
        rows = {row["site"]: row for row in portfolio.benchmark(whole.context, partner, kpi="grid_import", year=year)}
        found = [[rows[site.id][key] for key in ("value", "value_per_m2", "coverage")] for site in (whole, short)]
        assert found == [[365, 5, 100], [146, None, 20]]


def test_targets_of_a_site_with_no_baseline(loaded):
    """Self-consumption is 40 %. A target on an amount says nothing after one hour."""
    targets = {"self_consumption": {"min": 60}, "self_sufficiency": {"min": 60}, "grid_import": {"max": 100}}
    site = loaded(
        {"pv": hourly("pv_generation"), "use": hourly("electricity_demand")}, hours(pv=[5], use=[2]), targets=targets
    )
    partner = Caller("partner", roles={site.id: "partner"})
    (row,) = (row for row in portfolio.portfolio(site.context, partner) if row["site"] == site.id)
    assert [one["target_met"] for one in row["headlines"][:3]] == [False, True, None]
    assert (row["targets"], row["targets_met"], row["targets_missed"]) == (3, 1, 1)
