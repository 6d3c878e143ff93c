"""Simulated buildings whose true saving is known, and the site file for the real retrofit."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

PERIODS = {
    "baseline": {"from": "2022-01-01", "to": "2023-01-01", "method": "weather_adjusted"},
    "future": {"from": "2023-01-01", "to": "2024-01-01"},
}
DAYS = pd.date_range("2022-01-01", "2023-12-31", tz="UTC")
IS_FUTURE = np.asarray(DAYS.year == 2023)
OUTDOOR = {"role": "outdoor_temperature", "kind": "mean", "unit": "degC", "interval": "1d"}


def daily(role, **keys):
    return {"role": role, "kind": "interval", "unit": "kWh", "interval": "1d"} | keys


def red_noise(rng, count, rho):
    """First-order autoregressive, with a standard deviation of 1."""
    return lfilter([np.sqrt(1 - rho**2)], [1, -rho], rng.normal(size=count + 200))[200:]


def weather(rng, milder=0.0):
    seasons = 10 - 10 * np.cos(2 * np.pi * (DAYS.day_of_year.to_numpy() - 20) / 365)
    return seasons + 3 * red_noise(rng, len(DAYS), 0.7) + milder * IS_FUTURE


def heating(outdoor):
    """kWh a day: 40, and 12 more for each kelvin below 15 °C."""
    return 40 + 12 * np.maximum(15 - outdoor, 0)


def table(**columns):
    return pd.DataFrame(columns, index=DAYS)


def monthly(values):
    """Bills, each stamped on the first of its month."""
    return pd.Series(values, index=DAYS).resample("MS").sum().reindex(DAYS)


RETROFIT = {
    "id": "retrofit",
    "name": "Commercial retrofit",
    "timezone": "UTC",
    "baseline": {"from": "2012-03-01", "to": "2013-03-01", "method": "weather_adjusted"},
    "future": {"from": "2014-03-01", "to": "2015-03-01"},
    "series": {
        "electricity": daily("grid_import", aliases=["electricity_kWh"]),
        "outdoor": OUTDOOR | {"unit": "degF", "aliases": ["outdoor_degF"]},
    },
    "carriers": {"electricity": {"price": 0.12, "co2": 0.4, "pe_nonrenewable": 2.0}},
    "economics": {"investment": 250_000, "lifetime": 15, "discount_rate": 5, "budget": 500_000},
    "targets": {"grid_import": {"max_change_percent": -5}},
}
