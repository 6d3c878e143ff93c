"""Simulated meters of every kind, with gaps, zeros, spikes, resets and frozen stretches."""

import numpy as np

from pilotwatch.grid.meter import Readings
from pilotwatch.times import HOUR, MINUTE

START = 1_711_152_000_000_000  # 23 March 2024, a week before the clocks change

_HOURLY = {"unit": "kWh", "interval": "1h"}
_EXCLUDED = [{"from": "2024-03-27T10:30", "to": "2024-03-28T02:00", "reason": "service"}]
SERIES = {
    "counter": _HOURLY | {"role": "grid_import", "kind": "counter"},
    "wrapping": _HOURLY | {"role": "pv_generation", "kind": "counter", "rollover": 100, "exclude": _EXCLUDED},
    "interval": _HOURLY | {"role": "space_heating", "kind": "interval", "stamp": "end", "max": 5},
    "mean": _HOURLY | {"role": "hot_water", "kind": "mean", "unit": "kW", "exclude": _EXCLUDED},
    "sample": _HOURLY | {"role": "space_cooling", "kind": "sample", "unit": "W"},
    "state": _HOURLY | {"role": "district_heat", "kind": "state", "unit": "kW"},
    "virtual": {"role": "grid_export", "formula": "max(wrapping - counter + sample, 0)"},
}


def _register(random, count):
    register = 1000 + np.round(random.gamma(2, 0.5, count) * (random.random(count) < 0.8), 2).cumsum()
    for place in random.integers(1, count - 1, count // 40):
        fault, length = random.integers(5), random.integers(1, 4) ** 3
        if fault == 0:
            register[place : place + length] = 0
        elif fault == 1:
            register[place : place + min(length, 2)] = 99999
        elif fault == 2:
            register[place:] += random.choice([0, 120]) - register[place]
        elif fault == 3:
            register[place] = register[place - 1] - 0.1
        else:
            register[place : place + length] = register[place]
    return register


def faulty_readings(random, hours):
    found = {}
    for key, series in SERIES.items():
        if "formula" in series:
            continue
        times = START + np.arange(hours) * HOUR + random.integers(0, 3, hours) * MINUTE
        values = _register(random, hours) if series["kind"] == "counter" else np.round(random.gamma(2, size=hours), 2)
        sent = random.random(hours) < (0.05 if key == "state" else 0.9)
        outage = random.integers(hours)
        sent[outage : outage + 40] = False
        found[key] = Readings(times, values % 100 if key == "wrapping" else values).where(sent)
    return found
