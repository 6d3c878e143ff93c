"""The estimated reference load, and whether its band is honest."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch.notebook import Analysis
from tests.flexibility.support import building, study, study_of
from tests.shared_data import data_file


def afternoon(day):
    return {"from": f"{day}T14:00", "to": f"{day}T17:00"}


def office(days=35, timezone="UTC", start="2024-03-04"):
    """10 kW from 8 to 18 on working days, and 2 kW otherwise."""
    index = pd.date_range(start, periods=24 * days, freq="1h", tz=timezone)
    return pd.DataFrame(
        {"load": np.where((index.day_of_week < 5) & (index.hour >= 8) & (index.hour < 18), 10.0, 2)}, index
    )


def test_like_days_follow_the_local_clock_and_leave_out_holidays_and_other_events():
    readings = office(timezone="Europe/Berlin")
    for holiday in ("2024-03-29", "2024-04-01"):  # Easter, with the change to summer time between them
        readings.loc[holiday] = 2
    for day in ("2024-03-27", "2024-04-03"):
        readings.loc[f"{day} 14:00" : f"{day} 16:00"] -= 4
    readings.loc["2024-04-03"] += 1  # the whole day runs higher, which the adjustment takes up
    events = [afternoon("2024-03-27"), afternoon("2024-04-03")]
    site = {"timezone": "Europe/Berlin", "holidays": "DE", "flexibility": {"reference": "like_days"}}
    event = study(readings, events=events, **site).event(2)
    assert event.columns["reference"].tolist() == pytest.approx([11] * 6 + [3] * 2)
    assert (event.row["a"], event.row["b"], event.row["significant"]) == (12, 0, True)
    assert {one["reference"]: one["mean_response"] for one in event.estimates}["like_days_unadjusted"] == 3


def test_too_few_days_give_no_figures_or_no_band():
    (event,) = study(office(days=3), events=[afternoon("2024-03-06")]).events
    assert (event.row["status"], event.row["a"]) == ("missing_input", None)
    assert "can't be estimated" in event.row["note"]
    (event,) = study(office(days=5), events=[afternoon("2024-03-08")]).events
    assert (event.row["a"], event.row["uncertainty"], event.row["significant"]) == (0, None, None)
    assert "error is unknown" in event.row["note"]


@pytest.mark.parametrize("method", [None, "like_days", "time_of_week"])
def test_the_band_holds_the_true_response_of_simulated_events(method):
    rows = []
    for seed in range(4):
        readings = building(seed, days=200, response=np.zeros(1))
        days = [str(day.date()) for day in readings.index[24 * 15 :: 24 * 6]]
        for day in days:
            readings.loc[f"{day} 14:00" : f"{day} 16:00", "load"] -= 3
        evaluated = study(readings, events=[afternoon(day) for day in days], flexibility={"reference": method})
        rows += evaluated.overview()["events"]
    errors, bands = np.array([(row["mean_response"] - 3, row["uncertainty"]) for row in rows]).T
    assert 0.9 <= np.mean(np.abs(errors) <= bands) < 1
    assert abs(errors.mean()) < 0.3
    if method != "like_days":  # weather drives this load
        assert np.mean([row["significant"] for row in rows]) > 0.95


def test_weather_that_no_quiet_day_had_is_pointed_out():
    readings = building(0, days=60)
    readings.loc["2024-02-07", "outdoor"] = -25
    (event,) = study(readings, events=[afternoon("2024-02-07")]).events
    assert "as warm or as cold" in event.row["note"]


def test_a_real_event_without_a_reference_run_is_within_the_noise():
    def column(name):
        table = pd.read_csv(data_file(f"sites/dr-building-{name}.csv"), header=None, index_col=0, parse_dates=True)
        return table[1].tz_localize("America/Los_Angeles")

    site = {
        "id": "building",
        "timezone": "America/Los_Angeles",
        "holidays": "US",
        "series": {
            "load": {"role": "grid_import", "kind": "mean", "unit": "kW"},
            "outdoor": {"role": "outdoor_temperature", "kind": "sample", "unit": "degF", "interval": "1h"},
        },
        "events": [{"from": "2013-09-23T14:00", "to": "2013-09-23T16:00"}],
    }
    readings = pd.DataFrame({name: column(name) for name in site["series"]})
    (event,) = study_of(Analysis(site, readings)).events
    # Plain pandas, on ten prior weekdays, gives 1.6 kW with a day-of adjustment and −0.1 kW without.
    by_method = {one["reference"]: one["mean_response"] for one in event.estimates}
    assert by_method["like_days"] == pytest.approx(1.6, abs=0.05)
    mean, band = event.row["mean_response"], event.row["uncertainty"]
    assert mean - band < -0.1 < 1.6 < mean + band
    assert (event.row["status"], event.row["significant"]) == ("ok", False)
    assert "can't be told from noise" in event.row["note"]
