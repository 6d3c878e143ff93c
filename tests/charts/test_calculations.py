"""The calculations behind the charts. Expected values are worked out by hand beside each case."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pilotwatch.charts.duration import Load
from pilotwatch.charts.thinning import thin
from pilotwatch.grid.flow import Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.grid.segments import Segments
from pilotwatch.site.loading import parse_site
from pilotwatch_dashboard.widgets import time_axis


@given(st.lists(st.tuples(st.integers(0, 50), st.floats(-1e6, 1e6)), min_size=1, max_size=200), st.integers(10, 60))
def test_thinning_keeps_both_extremes_and_its_limit(readings, points):
    pauses, values = map(np.array, zip(*readings, strict=True))
    starts = np.cumsum(pauses**2 + 1)
    kept = thin(Segments(starts, starts + 1, values, np.zeros(len(values), dtype=bool)), points).segments
    assert len(kept.values) <= points
    assert (kept.values.min(), kept.values.max()) == (values.min(), values.max())


def test_thinning_leaves_a_gap_where_it_was():
    starts = np.r_[0:4000, 6000:10_000]
    thinned = thin(Segments(starts, starts + 1, np.ones(8000), np.zeros(8000, dtype=bool)), 100)
    (before,) = np.flatnonzero(thinned.gap_after)
    assert (thinned.segments.ends[before], thinned.segments.starts[before + 1]) == (4000, 6000)


def load_figures(values, step_hours):
    site = parse_site({"id": "a", "timezone": "UTC", "step": f"{60 * step_hours:g}min"})
    frame = Frame(site, np.arange(len(values)) * site.step_length, {}, {}, {})
    return Load(frame, Flow.of(values), (0, len(values) * site.step_length)).figures()


def test_base_load_and_full_load_hours():
    """1 to 100 kW for half an hour each: 95 steps have at least 6 kW, and 2,525 kWh / 100 kW is 25.25 h."""
    found = load_figures(np.arange(1.0, 101), 0.5)
    assert (found["peak"], found["base_load"], found["full_load_hours"]) == (100, 6, 25.25)
    assert found["full_load_hours_per_year"] is None


def test_a_load_that_is_never_above_zero_has_no_full_load_hours():
    assert load_figures(np.array([-1.0, 0.0]), 1)["full_load_hours"] is None


@pytest.mark.parametrize("length", ["3s", "2min", "5h", "30h", "9D", "100D", "800D", "9000D"])
def test_a_time_axis_has_a_few_ticks_inside_its_range(length):
    start = pd.Timestamp("2024-03-30T22:10:07+05:45")
    axis = time_axis.between(start.isoformat(), (start + pd.Timedelta(length)).isoformat(), "Asia/Kathmandu")
    assert 2 <= len(axis["tickvals"]) <= 8
    assert axis["range"][0] <= axis["tickvals"][0] < axis["tickvals"][-1] <= axis["range"][1]


def test_the_repeated_hour_is_on_the_axis_twice():
    axis = time_axis.between("2024-10-27T00:00:00+02:00", "2024-10-27T04:00:00+01:00", "Europe/Berlin")
    assert [text[:5] for text in axis["ticktext"]] == ["00:00", "01:00", "02:00", "02:00", "03:00", "04:00"]
    first, second = "2024-10-27T02:30:00+02:00", "2024-10-27T02:30:00+01:00"
    assert time_axis.place(second) - time_axis.place(first) == 3_600_000
    assert time_axis.moment(second) == "2024-10-27 02:30:00 +01:00"
