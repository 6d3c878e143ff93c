"""Which steps of a signal are events."""

import numpy as np
import pandas as pd
import pytest

from tests.flexibility.support import building, study


def found(price, **site):
    """Each event's direction, and its hours since the first reading."""
    events = study({"price": price, "load": [1] * len(price)}, **site).overview()["events"]
    hours = [
        [(pd.Timestamp(e[end]) - pd.Timestamp("2024-01-01T00:00Z")) / pd.Timedelta("1h") for end in ("from", "to")]
        for e in events
    ]
    return [(event["direction"], *span) for event, span in zip(events, hours, strict=True)]


def held(*levels):
    return [level for level, hours in levels for _ in range(hours)]


CASES = {
    "a rise and its return": ([(1, 13), (2, 5), (1, 6)], [("down", 13, 18)]),
    "a dip and its return": ([(1, 10), (-0.2, 3), (1, 11)], [("up", 10, 13)]),
    "high for most of the day": ([(1, 2), (2, 20), (1, 2)], [("down", 2, 22)]),
    "a return in two stages": ([(1, 10), (3, 3), (1.8, 2), (1, 30)], [("down", 10, 13)]),
    "a rise in two stages": ([(1, 10), (2, 2), (3, 2), (1, 30)], [("down", 10, 14)]),
    "a dip, then straight into a peak": ([(1, 10), (0.5, 2), (2, 3), (1, 30)], [("up", 10, 12), ("down", 12, 15)]),
    "a rise that stays": ([(1, 100), (2, 100)], [("down", 100, 124)]),
    "a rise that returns after four days": ([(1, 60), (2, 96), (1, 60)], [("down", 60, 84)]),
    "a dip after a rise that stays": ([(1, 60), (3, 96), (2, 2), (3, 60)], [("down", 60, 84), ("up", 156, 158)]),
    "readings that begin inside a peak": (
        [(2, 2), *[(1, 21), (2, 3)] * 4, (1, 9)],
        [("down", h, h + 3) for h in (23, 47, 71, 95)],
    ),
    "a small peak beside a large one": (
        [(1, 9), (30, 2), (1, 20), (1.5, 2), (1, 9)],
        [("down", 9, 11), ("down", 31, 33)],
    ),
    "a signal of zeros and ones": ([(0, 9), (1, 2), (0, 9)], [("down", 9, 11)]),
    "a gap inside a peak": ([(1, 9), (2, 2), (None, 1), (2, 2), (1, 9)], [("down", 9, 14)]),
    "a change hidden by a gap": ([(1, 9), (None, 3), (2, 9)], []),
    "a test signal that keeps switching": ([(1, 1), (2, 1)] * 3 + [(1, 1)], [("down", h, h + 1) for h in (1, 3, 5)]),
    "a slight change": ([(1, 9), (1.05, 3), (1, 9)], []),
    "a flat signal": ([(0, 30)], []),
}


@pytest.mark.parametrize(("levels", "events"), CASES.values(), ids=CASES)
def test_shapes(levels, events):
    assert found(held(*levels)) == events


def test_a_smooth_signal_has_no_steps():
    assert found(1 + 0.9 * np.sin(np.arange(200) * np.pi / 12)) == []


def test_the_smallest_step_can_be_set():
    assert found(held((1, 9), (1.05, 3), (1, 9)), flexibility={"min_signal_step": 0.05}) == [("down", 9, 12)]


@pytest.mark.parametrize(
    ("setting", "declares", "events"),
    [
        ({}, True, [("down", 8, 12)]),
        ({"detect_events": True}, True, [("down", 8, 12), ("down", 31, 33)]),
        ({"detect_events": False}, False, []),
    ],
)
def test_detected_events_yield_to_declared_ones(setting, declares, events):
    declared = [{"from": "2024-01-01T08:00", "to": "2024-01-01T12:00"}] * declares
    assert found(held((1, 9), (2, 2), (1, 20), (2, 2), (1, 9)), events=declared, flexibility=setting) == events


def test_years_of_a_spiky_dynamic_price_give_only_its_largest_steps():
    readings = building(0, days=1000)
    readings["price"] += 0.02 * np.random.default_rng(0).standard_t(2, len(readings)).clip(-20, 20)
    readings.loc["2024-06-05 17:00", "price"] = 5
    overview = study(readings.assign(reference=readings["load"])).overview()
    assert len(overview["events"]) == 100
    assert "2024-06-05T17:00:00+00:00" in [event["from"] for event in overview["events"]]
    assert "100 largest" in overview["note"]


def under_a_day_tariff(peak_days):
    """Twelve weeks, with a price rise and a clock change. In a peak of two hours, the load gives way by 2 kW."""
    index = pd.date_range("2024-01-22", "2024-04-15", freq="1h", tz="Europe/Berlin", inclusive="left")
    is_day = (index.hour >= 6) & (index.hour < 22) & (index.day_of_week < 6)
    is_peak = np.isin(index.strftime("%m-%d"), peak_days) & (index.hour >= 17) & (index.hour < 19)
    tariff = np.where(is_day, 0.3, 0.2) * np.where(index.month > 2, 1.2, 1)
    readings = pd.DataFrame({"load": 6 - is_day - 2 * is_peak, "price": tariff + 0.5 * is_peak}, index=index)
    return study(readings, timezone="Europe/Berlin").overview()


def test_peaks_on_top_of_a_fixed_tariff_are_found_and_evaluated():
    events = under_a_day_tariff(["02-20", "04-03"])["events"]
    assert [event["from"] for event in events] == ["2024-02-20T17:00:00+01:00", "2024-04-03T17:00:00+02:00"]
    for event in events:
        assert [event[name] for name in ("delta", "a", "b", "signal_step")] == pytest.approx([2, 4, 0, 0.5])


def test_a_fixed_tariff_alone_has_no_events_and_says_why():
    found = under_a_day_tariff([])
    assert found["events"] == []
    assert "fixed tariff" in found["note"]
