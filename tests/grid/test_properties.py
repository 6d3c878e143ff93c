"""Seeded properties of the grid, on faulty meters of every kind."""

import numpy as np
import pytest

from pilotwatch.grid.days import NO_DAYS, joined
from pilotwatch.grid.memory import build_grid, builder_for
from pilotwatch.grid.meter import Readings
from pilotwatch.site.loading import parse_site
from pilotwatch.times import DAY, HOUR, MINUTE
from tests.faulty_meters import SERIES, START, faulty_readings


def site_of(series, step="15min"):
    return parse_site({"id": "a", "timezone": "Europe/Berlin", "step": step, "series": series})


def assert_same(grid, expected):
    for key, days in expected.items():
        found = grid.get(key, NO_DAYS)
        np.testing.assert_array_equal(found.numbers, days.numbers, err_msg=key)
        np.testing.assert_allclose(found.values, days.values, rtol=1e-7, atol=1e-9, err_msg=key)
        np.testing.assert_array_equal(found.quality, days.quality, err_msg=key)
        assert found.flags == days.flags, key


@pytest.mark.parametrize("seed", range(25))
def test_updating_piecemeal_equals_rebuilding(seed):
    random = np.random.default_rng(seed)
    series = {key: one for key, one in SERIES.items() if one.get("kind") != "state"}
    site = site_of(series | {"net": SERIES["counter"] | {"role": "grid_net"}})
    everything = {key: one for key, one in faulty_readings(random, hours=500).items() if key in series}
    times, register = everything["counter"].times, everything["counter"].values
    exported = np.cumsum(np.arange(len(times)) % 100 > 80)
    everything["net"] = Readings(times, np.where(register == 0, 0, register - 2 * exported))
    cuts = np.sort(random.integers(START, START + 500 * HOUR, 11))
    # Whole stretches in a random order, with single readings held back to the end.
    turn = {
        key: np.where(random.random(len(one.times)) < 0.01, 12, np.searchsorted(cuts, one.times))
        for key, one in everything.items()
    }

    grid, arrived = {}, []
    for piece in [*random.permutation(12), 12]:
        arrived.append(piece)
        known = {key: one.where(np.isin(turn[key], arrived)) for key, one in everything.items()}
        new = {key: one.times[turn[key] == piece].tolist() for key, one in everything.items()}
        builder = builder_for(site, {key: one for key, one in known.items() if len(one.times)})
        for key, spans in builder.touched_days({key: [(t, t) for t in times] for key, times in new.items()}).items():
            for span in spans:
                old = grid.get(key, NO_DAYS)
                before, after = old.between(0, span.start - 1), old.between(span.stop, 10**6)
                grid[key] = joined([before, *builder.days(key, span), after])
    assert_same(grid, build_grid(site, everything))


def test_a_new_counter_reading_touches_only_the_last_days():
    site = site_of({"a": SERIES["counter"]})
    times = START + np.arange(24 * 365) * HOUR
    builder = builder_for(site, {"a": Readings(times, np.arange(len(times), dtype=float))})
    (touched,) = builder.touched_days({"a": [(int(times[-1]), int(times[-1]))]})["a"]
    assert touched.stop == times[-1] // DAY + 1
    assert len(touched) <= 2


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("step", ["1min", "15min", "60min"])
@pytest.mark.parametrize("kind", ["counter", "interval"])
def test_the_grid_conserves_energy(kind, step, seed):
    random = np.random.default_rng(seed)
    inner = START + np.arange(1, 600) * 10 * MINUTE + random.integers(-MINUTE, MINUTE, 599)
    times, amounts = np.concatenate([[START], inner, [START + 100 * HOUR]]), random.gamma(2, size=601)
    if kind == "counter":  # readings may go missing, and the register still counts
        sent = np.concatenate([[True], random.random(599) < 0.6, [True]])
        readings, expected = Readings(times, 500 + amounts.cumsum()).where(sent), amounts[1:].sum()
    else:
        times[-2] = times[-1] - 10 * MINUTE
        readings, expected = Readings(times[:-1], amounts[:-1]), amounts[:-1].sum()
    site = site_of({"a": {"role": "grid_import", "kind": kind, "unit": "kWh", "interval": "10min"}}, step)
    energy = np.nansum(build_grid(site, {"a": readings})["a"].values) * site.step_length / HOUR
    assert energy == pytest.approx(expected, rel=1e-10)
