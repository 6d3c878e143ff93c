"""Seeded properties of the grid, on faulty meters of every kind."""

from dataclasses import replace

import numpy as np
import pytest

from pilotwatch.grid.bounds import Bounds
from pilotwatch.grid.days import NO_DAYS, joined
from pilotwatch.grid.doubts import find_doubts
from pilotwatch.grid.flow import IS_SUSPECT
from pilotwatch.grid.frame import GriddedSite, data_span
from pilotwatch.grid.memory import build_grid, builder_for, extents
from pilotwatch.grid.meter import Readings
from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.engine import evaluate
from pilotwatch.kpis.periods import Periods
from pilotwatch.site.loading import parse_site
from pilotwatch.times import DAY, HOUR, MINUTE
from tests.faulty_meters import SERIES, START, faulty_readings
from tests.meter_habits import assert_same, simulate


def site_of(series, step="15min"):
    return parse_site({"id": "a", "timezone": "Europe/Berlin", "step": step, "series": series})


def piecemeal(site, everything, turn, pieces):
    """As the worker does it. `turn` says in which piece each reading comes."""
    grid, arrived, bounds = {}, [], Bounds()
    for piece in pieces:
        arrived.append(piece)
        known = {key: one.where(np.isin(turn[key], arrived)) for key, one in everything.items()}
        known = {key: one for key, one in known.items() if len(one.times)}
        builder = builder_for(site, known)
        changed, bounds = builder.moved_since(bounds, extents(known)), builder.bounds
        for key in known:
            changed[key] += [(time, time) for time in everything[key].times[turn[key] == piece].tolist()]
        for key, spans in builder.touched_days(changed).items():
            for span in spans:
                old = grid.get(key, NO_DAYS)
                before, after = old.between(0, span.start - 1), old.between(span.stop, 10**6)
                grid[key] = joined([before, *builder.days(key, span), after])
    return grid


@pytest.mark.parametrize("seed", range(12))
def test_updating_piecemeal_equals_rebuilding(seed):
    random = np.random.default_rng(seed)
    site = site_of(SERIES | {"net": SERIES["counter"] | {"role": "grid_net"}})
    everything = faulty_readings(random, hours=500)
    times, register = everything["counter"].times, everything["counter"].values
    exported = np.cumsum(np.arange(len(times)) % 100 > 80)
    everything["net"] = Readings(times, np.where(register == 0, 0, register - 2 * exported))
    cuts = np.sort(random.integers(START, START + 500 * HOUR, 11))
    # Whole stretches in a random order, with single readings held back to the end.
    turn = {
        key: np.where(random.random(len(one.times)) < 0.01, 12, np.searchsorted(cuts, one.times))
        for key, one in everything.items()
    }

    assert_same(piecemeal(site, everything, turn, [*random.permutation(12), 12]), build_grid(site, everything))


@pytest.mark.parametrize(("seed", "order"), list(enumerate(["in order", "shuffled"] * 2)))
def test_what_is_inferred_does_not_depend_on_how_the_readings_came(seed, order):
    random = np.random.default_rng(seed)
    simulated = simulate(random, days=40)
    virtual = {"role": "grid_export", "formula": "max(pv - demand, 0)"}
    site = parse_site(simulated.site | {"series": simulated.site["series"] | {"export": virtual}})
    cuts = np.sort(random.choice(simulated.minutes, 7))
    turn = {key: np.searchsorted(cuts, one.times) for key, one in simulated.readings.items()}
    # Strays, the first and the last readings, and a few others come late, one by one.
    for number, its_turn in enumerate(turn.values()):
        its_turn[[0, 3, -1, random.integers(len(its_turn))]] = 8 + 4 * number + np.arange(4)
    pieces = range(20) if order == "in order" else random.permutation(20)
    assert_same(piecemeal(site, simulated.readings, turn, pieces), build_grid(site, simulated.readings))


@pytest.mark.parametrize("seed", range(3))
def test_the_work_for_a_new_reading_does_not_grow_with_the_history(seed):
    simulated = simulate(np.random.default_rng(seed), days=100)
    whole, oldest = builder_for(parse_site(simulated.site), simulated.readings), []

    def load(*window):
        found = whole.load(*window)
        oldest.append(found[None].times[0])
        return found

    builder = replace(whole, load=load)
    newest = {key: [(last, last)] for key, (_, last) in extents(simulated.readings).items()}
    for key, (touched,) in builder.touched_days(newest).items():
        assert len(touched) <= 48
        assert sum(map(len, builder.days(key, touched))) > 0
    assert min(oldest) > simulated.minutes[-1] - 50 * DAY


@pytest.mark.parametrize("seed", [*range(20), 41, 282, 308])  # restarts from below zero; a zero just after one
def test_a_known_load_comes_back_through_any_mix_of_habits(seed):
    """The bounds are those of docs/meters.md. A figure is set against the truth of the steps that it counts."""
    simulated = simulate(np.random.default_rng(seed), days=24)
    site = parse_site(simulated.site)
    grid = build_grid(site, simulated.readings)
    span = int(simulated.minutes[0]), int(simulated.minutes[-1]) + MINUTE
    assert span[0] <= data_span(site, grid)[0] < data_span(site, grid)[1] <= span[1]
    frame, ticks = GriddedSite(site, grid, find_doubts(site, grid)).frame(*span), simulated.ticks
    true = {key: power.reshape(-1, 15).mean(axis=1) for key, power in simulated.true.items()}

    for key, flow in frame.series.items():
        known, hours = ~np.isnan(flow.values), max(site.interval_of(site.series[key]).fixed / HOUR, 0.25)
        assert known.mean() > 0.85, simulated.habits[key]
        total = true[key][known].sum() / 4
        assert flow.values[known].sum() / 4 == pytest.approx(total, abs=0.02 * total + 2 * ticks[key])
        # No meter shows a peak that is shorter than its interval.
        seen = np.repeat(true[key].reshape(-1, int(4 * hours)).mean(axis=1), int(4 * hours))
        measured = flow.measured().values
        peak = seen.max(where=~np.isnan(measured), initial=0)
        assert np.nanmax(measured, initial=0) == pytest.approx(peak, abs=0.02 * peak + ticks[key] / hours)
        assert not (flow.marks & IS_SUSPECT).any()

    (row,) = evaluate(frame, Periods.cut(site, *span, "total"), select(["self_sufficiency"]))
    share = 100 * np.minimum(true["pv"], true["demand"]).sum() / true["demand"].sum()
    is_coarse = any(note["code"] == "coarse_register" for note in row["notes"])
    assert row["status"] != "ok" or row["value"] == pytest.approx(share, abs=8 if is_coarse else 3)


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
