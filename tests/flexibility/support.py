"""Studies of small sites in memory, and a simulated building whose response is known."""

import numpy as np
import pandas as pd

from pilotwatch.flexibility.record import Record
from pilotwatch.flexibility.study import Study
from tests.frames import analyse

FIGURES = ("tau", "delta", "alpha", "beta", "a", "b")
ROLES = {
    "load": ("flexible_load", "kW"),
    "reference": ("reference_load", "kW"),
    "request": ("requested_load", "kW"),
    "price": ("import_price", "EUR/kWh"),
    "outdoor": ("outdoor_temperature", "degC"),
}

# kW per EUR/kWh, hour by hour after a lasting rise: Δ = 20, A = 63 and B = 24.
TRUE_RESPONSE = np.array([-8, -20, -17, -12, -6, 3, 8, 7, 4, 2, 0], dtype=float)


def series(names, every="1h"):
    return {name: {"role": ROLES[name][0], "unit": ROLES[name][1], "kind": "mean", "interval": every} for name in names}


def analysis(readings, every="1h", **site):
    return analyse(series(readings, every), readings, every=every, **({"step": every} | site))


def study_of(analysed):
    return Study(Record.of(analysed._gridded.frame(*analysed._span)))


def study(readings, **site):
    return study_of(analysis(readings, **site))


def wandering(random, count, memory, size):
    """Noise with a standard deviation of `size`, of which `memory` carries over from each hour to the next."""
    from scipy.signal import lfilter

    return lfilter([size * np.sqrt(1 - memory**2)], [1, -memory], random.standard_normal(count))


def building(seed, days=180, response=TRUE_RESPONSE, timezone="UTC"):
    """Simulated hours. Cold weather raises the load, through the building's inertia, and the price as well."""
    random = np.random.default_rng(seed)
    index = pd.date_range("2024-01-01", periods=24 * days, freq="1h", tz=timezone)
    hour, count = index.hour.to_numpy(), len(index)
    season = -8 * np.cos(2 * np.pi * np.arange(count) / 8760)
    outdoor = 9 + season + 4 * np.sin(2 * np.pi * (hour - 9) / 24) + wandering(random, count, 0.98, 4)
    price = 0.3 - 0.008 * outdoor + 0.04 * np.cos(2 * np.pi * (hour - 8) / 12) + wandering(random, count, 0.8, 0.05)
    felt = 0.4 * outdoor + 0.6 * pd.Series(outdoor).ewm(halflife=5).mean().to_numpy()
    in_use = (hour >= 7) & (hour < 18) & (index.day_of_week < 5)
    load = 12 + 4 * in_use + 0.6 * np.maximum(15 - felt, 0) + wandering(random, count, 0.7, 0.5)
    load += np.convolve(price - 0.25, np.diff(response, prepend=0))[:count]
    return pd.DataFrame({"load": load, "price": price, "outdoor": outdoor}, index=index)
