"""What is inferred about meters, through storage, the worker's job and the alerts."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch import times
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.readers import quality, series, views
from pilotwatch.services.worker import alerts
from tests.meter_habits import assert_same, simulate

pytestmark = pytest.mark.database

COUNTER = {"kind": "counter", "unit": "kWh", "interval": "1h"}
HOURS = pd.date_range("2024-06-01", periods=24 * 6, freq="1h", tz="UTC")
SINE = np.maximum(5 * np.sin(np.pi * (HOURS.hour - 6) / 14), 0).to_numpy().round(3)


def sent(key, values, index=HOURS):
    return [(key, time.isoformat(), float(value)) for time, value in zip(index, values, strict=True) if value == value]


def stored_grid(site):
    with views.viewing(site.context, OPERATOR, site.id) as view:
        return view.gridded().grid, view.doubts, view.span


@pytest.mark.parametrize("seed", [4, 13])
def test_the_stored_grid_does_not_depend_on_how_the_readings_came(stored_site, seed):
    random = np.random.default_rng(seed)
    simulated = simulate(random, days=22)
    keys = {key: value for key, value in simulated.site.items() if key in ("timezone", "location")}
    whole, pieces = (stored_site(simulated.site["series"], **keys) for _ in range(2))
    readings = sorted(
        (time, key, value)
        for key, one in simulated.readings.items()
        for time, value in zip(one.times.tolist(), one.values.tolist(), strict=True)
    )
    readings = [(key, times.utc(time), value) for time, key, value in readings]
    whole.post(readings)
    whole.refresh()

    # Stretches in any order, one of them wrong at first, and the last readings one by one.
    batches = np.split(np.arange(len(readings) - 3), np.sort(random.choice(len(readings) - 4, 4, replace=False)) + 1)
    pieces.post([(*readings[place][:2], 7) for place in batches[2][:40]])
    for batch in [*(batches[place] for place in random.permutation(5)), [-3], [-2], [-1]]:
        pieces.post([readings[place] for place in batch])
        pieces.refresh()
    (expected, *summary), (found, *found_summary) = stored_grid(whole), stored_grid(pieces)
    assert_same(found, expected)
    assert found_summary == summary
    assert any(doubts.habits for doubts in summary[0].values())


def test_the_quality_answer_tells_each_habit_and_a_key_overrules_it(stored_site):
    declared = {
        "pv": COUNTER | {"role": "pv_generation"},
        "daily": COUNTER | {"role": "grid_import"},
        "coarse": COUNTER | {"role": "system_electricity"},
        "heat": COUNTER | {"role": "space_heating", "kind": "mean", "unit": "kW"},
    }
    site = stored_site(declared)
    site.post(
        sent("pv", np.where((HOURS.hour >= 6) & (HOURS.hour <= 20), 700 + SINE.cumsum(), 0))
        + sent("daily", HOURS.hour)
        + sent("coarse", np.floor(0.4 * np.arange(len(HOURS))))
        + sent("heat", np.where(HOURS.hour == 5, -3, 6))
    )

    def told():
        site.refresh()
        rows = quality.data_quality(site.context, OPERATOR, site.id)["series"]
        habits = [(row["series"], one["key"], one["value"], one["source"]) for row in rows for one in row["habits"]]
        return sorted(habits), {flag["reason"] for row in rows for flag in row["flags"]}

    inferred = [
        ("coarse", "resolution", 1),
        ("daily", "restarts", "daily"),
        ("heat", "runs_back", True),
        ("pv", "sleeps", True),
    ]
    assert told() == ([(*habit, "inferred") for habit in inferred], set())

    denied = [(key, name, off) for (key, name, _), off in zip(inferred, [0, "never", False, False], strict=True)]
    site.change(series={key: declared[key] | {name: off} for key, name, off in denied})
    assert told() == ([(*habit, "site file") for habit in denied], {"dip", "new_meter", "reset", "suspicious"})


def test_stray_readings_and_error_codes_are_flagged_and_stretch_no_answer(stored_site):
    power = {"kind": "mean", "unit": "kW", "interval": "1h"}
    site = stored_site({"a": power | {"role": "grid_import"}, "b": power | {"role": "hot_water"}})
    site.post([("a", "2000-01-01T00:00Z", 3), ("a", "2000-01-01T01:00Z", 3), ("b", "2000-01-01T00:00Z", 0)])
    assert site.kpi("grid_import")["value"] == 6  # which might be a simulation, as long as there is nothing else
    site.post(sent("a", [1, 1, 65535, 1], HOURS[:4]))
    row = site.kpi("grid_import")
    assert (row["from"], row["value"], row["coverage"]) == ("2024-06-01T00:00:00+00:00", 3, 75)
    rows = quality.data_quality(site.context, OPERATOR, site.id)["series"]
    assert [[(flag["reason"], flag["readings"]) for flag in row["flags"]] for row in rows] == [
        [("stray", 2), ("error_code", 1)],
        [("stray", 1)],
    ]
    assert series.explore(site.context, OPERATOR, site.id)["from"] == "2024-06-01T00:00:00+00:00"


@pytest.mark.parametrize("place", [{}, {"location": {"latitude": 47.4, "longitude": -15}}])
def test_a_sleeping_inverter_raises_an_alert_only_by_day(stored_site, monkeypatch, place):
    power = {"role": "pv_generation", "kind": "sample", "unit": "kW", "interval": "1h"}
    site = stored_site({"asleep": power, "failed at noon": power, "never sleeps": power | {"sleeps": False}}, **place)
    by_day = np.where(SINE > 0, SINE, np.nan)
    site.post(sent("asleep", by_day) + sent("never sleeps", by_day) + sent("failed at noon", by_day[:-11], HOURS[:-11]))

    def silent_at(time):
        monkeypatch.setattr(times, "now", lambda: times.to_instant(pd.Timestamp(time, tz="UTC")))
        alerts.watch(site.context)
        found = alerts.list_alerts(site.context, OPERATOR, site.id)["alerts"]
        return sorted(one["series"] for one in found if one["state"] == "silent")

    assert silent_at("2024-06-06 17:00") == ["failed at noon"]
    assert silent_at("2024-06-07 06:30") == ["failed at noon", "never sleeps"]
    assert silent_at("2024-06-07 13:00") == ["asleep", "failed at noon", "never sleeps"]
