"""Events against a reference series. Expected values are worked by hand from the readings in each test."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch.flexibility.step_response import step_response
from pilotwatch.notebook import Analysis
from tests.flexibility.support import FIGURES, series, study, study_of
from tests.frames import analyse
from tests.real_sites import step_site
from tests.shared_data import data_file

EVENT = {"from": "2024-01-01T02:00", "to": "2024-01-01T06:00"}
RESPONSE = np.array([-1, -0.5, 0.2, 2, 4, 1, -3, -1, 0.5, 0])  # from midnight
BY_HAND = {"tau": 1, "delta": 4, "alpha": 1, "beta": 4, "a": 7.7, "b": 4, "rebound_ratio": 4 / 7.7, "precharge": 1.5}


def only_event(load, **event):
    (found,) = study({"reference": [5] * 10, "load": load}, events=[EVENT | event]).events
    return found.row


@pytest.mark.parametrize(("direction", "sign"), [("down", -1), ("up", 1)])
def test_the_figures_of_an_event(direction, sign):
    row = only_event(5 + sign * RESPONSE, direction=direction)
    assert {name: row[name] for name in BY_HAND} == pytest.approx(BY_HAND)
    assert (row["status"], row["coverage"], row["note"], row["reference"]) == ("ok", 100, None, "series")


def test_a_shorter_recovery_leaves_out_the_later_rebound():
    row = only_event(5 - RESPONSE, recovery="1h")
    assert (row["a"], row["b"], row["beta"]) == (pytest.approx(7.2), 3, 3)


def test_a_gap_is_not_a_response():
    load = list(5 - RESPONSE)
    load[4] = None
    row = only_event(load)
    assert (row["delta"], row["a"], row["coverage"], row["status"]) == (2, pytest.approx(3.7), 87.5, "low_coverage")
    assert "without readings" in row["note"]


def test_a_load_that_goes_the_wrong_way_has_no_delay():
    row = only_event([6] * 10)
    assert (row["tau"], row["alpha"], row["a"], row["b"], row["rebound_ratio"]) == (None, None, 0, 8, None)
    assert "did not move" in row["note"]
    assert [(note["code"], note["severity"]) for note in row["notes"]] == [("no_response", "caution")]


def test_rounding_does_not_move_the_peak_along_a_plateau():
    found = step_response(np.array([0.03, 0.3, 0.1 + 0.2, 0.3]), 4, 1.0)
    assert (found["tau"], found["alpha"], found["beta"]) == (1, 0, 3)


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ({"from": "2024-01-01T02:10", "to": "2024-01-01T02:20"}, "shorter than the site's step"),
        ({"from": "2025-01-01T02:00", "to": "2025-01-01T03:00"}, "was not measured"),
        ({"to": "2094-01-01"}, "check its dates"),
    ],
)
def test_an_event_without_figures_says_why(event, cause):
    row = only_event([5] * 10, **event)
    assert (row["status"], row["a"]) == ("missing_input", None)
    assert cause in row["note"]


def test_a_reference_series_is_not_zero_before_it_begins():
    declared = series(["load", "reference"])
    declared["reference"]["active_from"] = "2024-02-01"
    (event,) = study_of(analyse(declared, {"load": [5] * 10}, events=[EVENT])).events
    assert (event.row["status"], event.row["b"]) == ("missing_input", None)


def test_the_repeated_autumn_hour_counts_twice():
    events = [{"from": "2024-10-27T01:00", "to": "2024-10-27T04:00"}]
    readings = {"reference": [5] * 10, "load": [5, 4, 4, 4, 4, 5, 5, 5, 5, 5]}
    (event,) = study(readings, start="2024-10-27", timezone="Europe/Berlin", events=events).events
    assert (event.row["a"], event.row["beta"]) == (4, 4)


def test_events_are_averaged_step_by_step():
    events = [{"from": f"2024-01-01T{hour:02}:00", "to": f"2024-01-01T{hour + 2:02}:00"} for hour in (1, 7)]
    response = np.array([0, 2, 4, -1, 0, 0, -1, 4, 4, -3, 0])
    (mean,) = study({"reference": [5] * 11, "load": 5 - response}, events=events).averages
    assert [step["response"] for step in mean["steps"]] == [-0.5, 3, 4, -2, 0]
    assert [mean[name] for name in (*FIGURES, "precharge", "events")] == [0, 4, 1, 2, 7, 2, 0.5, 2]
    # The events' means are 3 and 4: a standard error of 0.5, and Student's t for one degree of freedom is 12.706.
    assert (mean["uncertainty"], mean["significant"]) == (pytest.approx(6.353, abs=1e-3), False)


@pytest.mark.parametrize(
    ("run", "table"), [("shed", [0, 1.528, 0, 3.0, 2.559, 1.180]), ("shift", [0, 1.787, 0.25, 4.25, 3.201, 1.658])]
)
def test_a_real_heat_pump_with_its_price_step_detected(run, table):
    """The table was computed apart from the product, with plain pandas."""
    readings = pd.read_csv(data_file("sites/heat-pump-step.csv"), index_col=0, parse_dates=True)
    (event,) = study_of(Analysis(step_site(run) | {"events": []}, readings)).overview()["events"]
    assert (event["from"], event["to"]) == ("2021-08-26T13:00:00-04:00", "2021-08-26T18:00:00-04:00")
    assert (event["direction"], event["detected"]) == ("down", True)
    assert [event[name] for name in FIGURES] == pytest.approx(table, abs=5e-4)


def test_events_before_the_future_are_listed_and_not_averaged():
    events = [{"from": f"2024-01-01T{hour:02}:00", "to": f"2024-01-01T{hour + 1:02}:00"} for hour in (0, 4, 8)]
    readings = {"reference": [5] * 10, "load": [5, 5, 5, 5, 3, 5, 5, 5, 1, 5]}
    found = study(readings, events=events, future={"from": "2024-01-01T03:00"})
    (mean,) = found.averages
    assert (len(found.events), mean["events"], mean["delta"]) == (3, 2, 3)
    assert "future period" in mean["note"]
