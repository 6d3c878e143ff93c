"""Simulated readings: 30 series of 15-minute means, in each form that a contestant takes."""

import itertools
import statistics
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from typing import Any

import numpy as np
import pandas as pd

END = pd.Timestamp("2026-01-01", tz="UTC")
NAMES = [f"s{number:02}" for number in range(30)]
GATEWAYS, POSTS_EACH = 20, 50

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


def table(years: int) -> pd.DataFrame:
    index = pd.date_range(end=END, periods=35040 * years + 1, freq="15min", name="Datetime")[:-1]
    return pd.DataFrame(np.random.default_rng(1).gamma(2, size=(len(index), 30)).round(3), index, NAMES)


def lines(readings: pd.DataFrame) -> list[str]:
    """Line protocol, in order of time, in seconds."""
    seconds = pd.DatetimeIndex(readings.index).as_unit("s").astype("int64")
    rows = zip(seconds, readings.to_numpy().tolist(), strict=True)
    return [f"{name} value={value} {second}" for second, row in rows for name, value in zip(NAMES, row, strict=True)]


def batches(all_lines: list[str], size: int) -> list[bytes]:
    return ["\n".join(all_lines[first : first + size]).encode() for first in range(0, len(all_lines), size)]


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median."""
    taken = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        taken.append(time.perf_counter() - start)
    return statistics.median(taken)


def post_all(port: int, path: str, bodies: list[bytes]) -> None:
    """The plainest client there is, since it shares the cores with the server."""
    connection = HTTPConnection("127.0.0.1", port, timeout=120)
    for body in bodies:
        connection.request("POST", path, body)
        answer = connection.getresponse()
        text = answer.read()
        if answer.status != 204:
            raise RuntimeError(f"a post failed with {answer.status}: {text[:200]!r}")
    connection.close()


def gateways_at_once(port: int, paths: list[str], readings: pd.DataFrame) -> float:
    """Posts per second, when each path's gateway posts 30 readings at a time."""
    bodies, together = batches(lines(readings[-POSTS_EACH:]), 30), threading.Barrier(len(paths))

    def gateway(path: str, its_bodies: list[bytes]) -> None:
        together.wait()
        post_all(port, path, its_bodies)

    with ThreadPoolExecutor(len(paths)) as pool:
        return len(paths) * POSTS_EACH / seconds(lambda: list(pool.map(gateway, paths, itertools.repeat(bodies))))
