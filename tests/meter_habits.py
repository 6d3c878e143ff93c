"""A simulated site whose true flows are known, as its meters would report them with random habits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pilotwatch.grid.days import NO_DAYS
from pilotwatch.grid.meter import Readings
from pilotwatch.methods import sun
from pilotwatch.times import DAY, HOUR, MINUTE, to_instant, wall_clock

PLACES = [("Europe/Zurich", 47.4, 8.0), ("Europe/Oslo", 59.9, 10.8), ("Australia/Sydney", -33.9, 151.2)]
ROLES = {"demand": "electricity_demand", "pv": "pv_generation", "heat": "space_heating"}
CODES = [2**31 - 1, 214748364.7, 2**32 - 1, -(2**31)]


@dataclass
class Simulated:
    site: dict
    minutes: np.ndarray  # the start of each
    true: dict  # kW in each minute
    readings: dict
    habits: dict  # what was drawn for each series
    ticks: dict  # kWh, or 0


def _wandering(random, count, hours):
    """Between 0 and 1."""
    knots = random.random(count // (60 * hours) + 2)
    return np.interp(np.arange(count) / (60 * hours), np.arange(len(knots)), knots)


def _true_flows(random, minutes, latitude, longitude):
    count, size = len(minutes), random.choice([1, 1, 4, 30])
    height = np.sin(np.radians(sun.position(minutes, latitude, longitude).elevation))
    is_defrosting = (np.arange(count) % 120 >= 110) & (_wandering(random, count, 24) > 0.5)
    return {
        "demand": size * (0.3 + 1.5 * _wandering(random, count, 3) ** 2),
        "pv": size * 5 * np.maximum(height - 0.02, 0) * (0.3 + 0.7 * _wandering(random, count, 5)),
        "heat": size * np.where(is_defrosting, -8, 3 + 4 * _wandering(random, count, 6)),
    }


def _register(random, key, times, energy, zone, habits):
    form = random.choice(["lifetime", "coarse", "coarse", "daily", "monthly", "runs"])
    habits.append(form)
    if form in ("lifetime", "coarse"):
        tick = 10 ** np.round(np.log10(energy[-1] / len(energy) * random.uniform(1, 8))) if form == "coarse" else 0.001
        return np.round(np.floor((energy + energy[-1] * random.uniform(3, 50)) / tick) * tick, 3), tick
    local = wall_clock(times, zone)
    period = {"daily": local.day, "monthly": local.month, "runs": np.cumsum(random.random(len(times)) < 0.02)}[form]
    first = np.maximum.accumulate(np.where(np.diff(period, prepend=-1) != 0, np.arange(len(times)), 0))
    if form == "runs":  # it restarts just after a reading
        first = np.maximum(first - 1, 0)
    return np.round(energy - energy[first], 3), 0.001


def _meter(random, key, minutes, power, zone):
    every, kind = int(random.choice([5, 15, 15, 60])), random.choice(["counter", "counter", "interval", "mean"])
    times = np.append(minutes, minutes[-1] + MINUTE)[::every]
    energy, tick, habits = np.append(0, np.cumsum(power) / 60)[::every], 0, [str(kind), f"{every}min"]
    is_awake = np.diff(energy, append=energy[-1]) != 0
    if kind == "counter":
        values, tick = _register(random, key, times, energy, zone, habits)
        is_awake |= np.roll(is_awake, 1)
    else:
        values = np.diff(energy, append=np.nan) * (1 if kind == "interval" else 60 / every)

    def drawn(habit, chance):
        habits.extend([habit] if random.random() < chance else [])
        return habits[-1] == habit

    if key == "pv" and drawn("sleeps", 0.8):
        values[~is_awake] = 0 if habits[2] in ("lifetime", "coarse") and drawn("at 0", 0.5) else np.nan
    if kind == "counter" and habits[2] != "runs" and drawn("zeros", 0.4):
        values[random.integers(10, len(times) - 10, 3)] = 0
    if drawn("codes", 0.4):
        values[random.integers(len(times) - 1, size=3)] = random.choice(CODES)
    if drawn("outage", 0.4):
        start = random.choice(times)
        values[(times >= start) & (times < start + random.integers(1, 30) * HOUR)] = np.nan
    if drawn("stray", 0.3):
        stray = to_instant(pd.Timestamp("2000-01-01", tz="UTC")) + np.arange(3) * every * MINUTE
        times, values = np.append(stray, times), np.append(np.nan_to_num(values[-4:-1]), values)
    series = {"role": ROLES[key], "kind": str(kind), "unit": "kW" if kind == "mean" else "kWh"}
    return series | {"interval": f"{every}min"}, Readings(times, values).where(~np.isnan(values)), habits, tick


def simulate(random, days):
    zone, latitude, longitude = PLACES[random.integers(len(PLACES))]
    start = to_instant(pd.Timestamp("2024-01-01", tz=zone) + pd.DateOffset(days=int(random.integers(330))))
    minutes = np.arange(start, start + days * DAY, MINUTE)
    true = _true_flows(random, minutes, latitude, longitude)
    meters = {key: _meter(random, key, minutes, power, zone) for key, power in true.items()}
    series, readings, habits, ticks = ({key: one[part] for key, one in meters.items()} for part in range(4))
    site = {"id": "simulated", "timezone": zone, "simulated": True, "series": series}
    if random.random() < 0.5:
        site["location"] = {"latitude": latitude, "longitude": longitude}
    return Simulated(site, minutes, true, readings, habits, ticks)


def assert_same(grid, expected):
    for key, days in expected.items():
        found = grid.get(key, NO_DAYS)
        np.testing.assert_array_equal(found.numbers, days.numbers, err_msg=key)
        np.testing.assert_allclose(found.values, days.values, rtol=1e-7, atol=1e-9, err_msg=key)
        np.testing.assert_array_equal(found.quality, days.quality, err_msg=key)
        assert found.flags == days.flags, key
        if days.parts is not None:
            np.testing.assert_allclose(found.parts, days.parts, rtol=1e-7, atol=1e-9, err_msg=key)
