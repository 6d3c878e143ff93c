"""A programme's simulated sites: three ordinary plants of ten series, with a year of baseline and a year of future."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pilotwatch.demo import equipment
from pilotwatch.demo.equipment import Flows
from pilotwatch.demo.world import Climate, World
from pilotwatch.site.model import Site
from pilotwatch.times import Floats

TIMEZONE = "Europe/Vienna"
STEP = pd.Timedelta("15min")

_CLIMATE = Climate(latitude=48.2, longitude=16.4, mean=10.5, yearly_swing=10, daily_swing=4, sunshine=0.45)
_CARRIERS = {
    "electricity": {"pe_nonrenewable": 1.9, "pe_renewable": 0.6, "co2": 0.2, "price": 0.25, "export_price": 0.08},
    "gas": {"pe_nonrenewable": 1.1, "co2": 0.2, "price": 0.09},
    "district_heat": {"pe_nonrenewable": 0.7, "co2": 0.15, "price": 0.11},
}


def _meter(role: str, **keys: str) -> dict[str, str]:
    return {"role": role, "kind": "counter", "unit": "kWh", **keys}


_EVERYWHERE = {
    "import": _meter("grid_import"),
    "export": _meter("grid_export"),
    "homes": _meter("household_electricity"),
    "heating": _meter("space_heating"),
    "outdoor": {"role": "outdoor_temperature", "kind": "sample", "unit": "degC"},
}
_BOILER = {
    "gas": _meter("fuel_in", asset="boiler", carrier="gas"),
    "boiler_heat": _meter("thermal_out", asset="boiler", use="heating"),
}


def _boiler(heat: Floats) -> Flows:
    return {"gas": heat / 0.9, "boiler_heat": heat}


def _heat_pump(world: World, homes: Floats, heating: Floats) -> Flows:
    heat, pv = np.minimum(heating, 25) * world.is_new, equipment.pv_output(world, 30) * world.is_new
    power = heat / equipment.heating_cop(world.outdoor, 50.0, 0.45)
    flows = {"hp_el": power, "hp_heat": heat, "pv": pv}
    return flows | _boiler(heating - heat) | equipment.grid_exchange(homes + power - pv)


def _chp(world: World, homes: Floats, heating: Floats) -> Flows:
    heat = np.minimum(heating, 20) * world.is_new
    flows = {"chp_gas": heat / 0.6, "chp_el": heat / 2, "chp_heat": heat}
    return flows | _boiler(heating - heat) | equipment.grid_exchange(homes - heat / 2)


def _battery(world: World, homes: Floats, heating: Floats) -> Flows:
    pv = equipment.pv_output(world, 40) * world.is_new
    offered, wanted = np.clip(pv - homes, 0, 10), np.clip(homes - pv, 0, 10) * world.is_new
    battery = equipment.store(world, offered, wanted, capacity=30, daily_loss=0.005, efficiency=0.9)
    flows = {"pv": pv, "charge": battery.charge, "discharge": battery.discharge, "district_heat": 1.03 * heating}
    flows["room"] = 21.5 + 0.1 * np.maximum(world.lagged(world.outdoor, 24) - 15, 0) + 0.4 * world.noise("room", 4)
    return flows | equipment.grid_exchange(homes - pv + battery.charge - battery.discharge)


@dataclass(frozen=True)
class _Plant:
    model: Callable[[World, Floats, Floats], Flows]
    assets: dict[str, dict[str, Any]]
    old: dict[str, dict[str, str]]
    new: dict[str, dict[str, str]]


_PLANTS = (
    _Plant(
        _heat_pump,
        {"boiler": {"type": "boiler"}, "hp": {"type": "heat_pump", "rated_power": 25}},
        _BOILER,
        {
            "hp_el": _meter("electricity_in", asset="hp", use="heating"),
            "hp_heat": _meter("thermal_out", asset="hp", use="heating"),
            "pv": _meter("pv_generation"),
        },
    ),
    _Plant(
        _chp,
        {"boiler": {"type": "boiler"}, "chp": {"type": "chp"}},
        _BOILER,
        {
            "chp_gas": _meter("fuel_in", asset="chp", carrier="gas"),
            "chp_el": _meter("electricity_out", asset="chp"),
            "chp_heat": _meter("thermal_out", asset="chp", use="heating"),
        },
    ),
    _Plant(
        _battery,
        {"battery": {"type": "battery", "capacity": 30}},
        {
            "district_heat": _meter("district_heat"),
            "room": {"role": "indoor_temperature", "kind": "sample", "unit": "degC"},
        },
        {
            "pv": _meter("pv_generation"),
            "charge": _meter("charge", asset="battery"),
            "discharge": _meter("discharge", asset="battery"),
        },
    ),
)


def site_file(number: int, today: pd.Timestamp) -> dict[str, Any]:
    """Three in four are weather-adjusted."""
    plant = _PLANTS[number % len(_PLANTS)]
    start, change = (str(today.date() - pd.Timedelta(days=days)) for days in (730, 365))
    return {
        "id": f"site{number:02}",
        "timezone": TIMEZONE,
        "simulated": True,
        "floor_area": 1500,
        "baseline": {"from": start, "to": change, "method": "same_dates" if number % 4 == 3 else "weather_adjusted"},
        "future": {"from": change},
        "assets": plant.assets,
        "series": _EVERYWHERE | plant.old | {key: one | {"active_from": change} for key, one in plant.new.items()},
        "carriers": _CARRIERS,
        "economics": {"investment": 90_000, "lifetime": 20, "discount_rate": 3},
    }


def simulate(number: int, live: pd.DatetimeIndex) -> pd.DataFrame:
    """The readings of each step from the baseline's start, and then at the `live` times, which lie within one step.

    From the first of those the homes draw 5 kW more from the grid, so that each further reading moves the figures.
    """
    file = site_file(number, live[0].tz_convert(TIMEZONE))
    world = World(Site.model_validate(file), _CLIMATE, live[0].value // 1000)
    homes = (5 + 3 * world.bump(7.5, 1.5) + 7 * world.bump(19, 2.5)) * world.scatter("homes", 0.1)
    heating = 2 * np.maximum(16 - world.lagged(world.outdoor, 12), 0) * world.scatter("airing", 0.05, 3)
    flows = {"homes": homes, "heating": heating, "outdoor": world.outdoor}
    flows |= _PLANTS[number % len(_PLANTS)].model(world, homes, heating)

    steps = pd.DataFrame(flows, pd.to_datetime(world.times, unit="us", utc=True))[list(file["series"])][: live[0]]
    table = steps.reindex(steps.index.append(live), method="ffill")
    table.loc[live[0] :, ["import", "homes"]] += 5
    counters = [key for key, series in file["series"].items() if series["kind"] == "counter"]
    hours = table.index.to_series().diff() / pd.Timedelta("1h")
    table[counters] = 1000 + table[counters].shift().mul(hours, axis=0).fillna(0).cumsum()
    return table.round(3)
