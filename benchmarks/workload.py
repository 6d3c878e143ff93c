"""Simulated readings: 30 series of 15-minute means, in each form that a contestant takes."""

import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

END = pd.Timestamp("2026-01-01", tz="UTC")
NAMES = [f"s{number:02}" for number in range(30)]

_SITE_ROLES = ("grid_import", "grid_export", "pv_generation", "space_heating", "hot_water", "household_electricity")


def site_file(site: str) -> dict[str, Any]:
    """Six site meters, and twelve heat pumps with two each."""
    pumps = [f"hp{number}" for number in range(12)]
    roles: list[dict[str, str]] = [{"role": role} for role in _SITE_ROLES]
    roles += [
        {"asset": pump, "role": role, "use": "heating"} for pump in pumps for role in ("electricity_in", "thermal_out")
    ]
    return {
        "id": site,
        "timezone": "UTC",
        "simulated": True,
        "assets": {pump: {"type": "heat_pump"} for pump in pumps},
        "series": {name: role | {"kind": "mean", "unit": "kW"} for name, role in zip(NAMES, roles, strict=True)},
        "carriers": {"electricity": {"pe_nonrenewable": 1.9, "co2": 0.2, "price": 0.25, "export_price": 0.08}},
    }


def table(days: int) -> pd.DataFrame:
    index = pd.date_range(end=END, periods=96 * days + 1, freq="15min", name="Datetime")[:-1]
    return pd.DataFrame(np.random.default_rng(1).gamma(2, size=(len(index), 30)).round(3), index, NAMES)


def _lines(readings: pd.DataFrame) -> list[str]:
    """Line protocol, in order of time, in seconds."""
    seconds = pd.DatetimeIndex(readings.index).as_unit("s").astype("int64")
    names, rows = list(readings), zip(seconds, readings.to_numpy().tolist(), strict=True)
    return [f"{name} value={value} {second}" for second, row in rows for name, value in zip(names, row, strict=True)]


def batches(readings: pd.DataFrame, size: int) -> list[bytes]:
    all_lines = _lines(readings)
    return ["\n".join(all_lines[first : first + size]).encode() for first in range(0, len(all_lines), size)]


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median."""
    taken = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        taken.append(time.perf_counter() - start)
    return statistics.median(taken)
