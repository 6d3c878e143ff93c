"""A simulated house, apart from the demo's models: a heat pump, PV, a battery and a tank, with a fault to order."""

import numpy as np
import pandas as pd

from pilotwatch.findings.checks import inspect
from tests.baselines.buildings import red_noise
from tests.frames import analyse, hourly
from tests.kpis.worked import level, of

ASSETS = {
    "hp": {"type": "heat_pump", "name": "Heat pump"},
    "roof": {"type": "pv"},
    "battery": {"type": "battery", "capacity": 8},
    "tank": {"type": "thermal_storage", "capacity": 12},
}
SERIES = {
    "demand": hourly("electricity_demand"),
    "heating": hourly("space_heating"),
    "cooling": hourly("space_cooling"),
    "el": of("hp", "electricity_in", use="heating"),
    "heat": of("hp", "thermal_out", use="heating"),
    "backup": of("hp", "backup", use="heating"),
    "pv": of("roof", "electricity_out"),
    "battery_in": of("battery", "charge"),
    "battery_out": of("battery", "discharge"),
    "tank_in": of("tank", "charge"),
    "tank_out": of("tank", "discharge"),
    "outdoor": level("outdoor_temperature", "degC"),
    "sun": level("irradiance", "W/m2"),
}
SITE = {"step": "60min", "assets": ASSETS, "carriers": {"electricity": {"price": 0.3, "export_price": 0.08}}}
# The asset that each is in, and its first day.
FAULTS = {
    "low_cop": ("hp", "2023-01-20"),
    "backup_heater": ("hp", "2023-03-20"),
    "heating_and_cooling": (None, "2023-02-10"),
    "low_pv_yield": ("roof", "2023-04-10"),
    "store_idle": ("tank", "2023-02-01"),
    "store_loss": ("tank", "2023-02-01"),
    "base_load": (None, "2023-03-01"),
}


def _store(offered, wanted, capacity, leak):
    content, flows = 0.0, []
    for offer, want, lost in zip(offered.tolist(), wanted.tolist(), leak.tolist(), strict=True):
        content *= 1 - lost
        charge, discharge = min(offer, (capacity - content) / 0.93), min(want, content)
        content += 0.93 * charge - discharge
        flows.append((charge, discharge))
    return np.array(flows).T


def house(seed, start="2022-09-01", days=730, fault=None, since=None):
    """The sensor lies flat and the modules don't. Everything wanders from day to day, and each meter has its noise."""
    rng, hours = np.random.default_rng(seed), pd.date_range(start, periods=24 * days, freq="h", tz="UTC", name="time")
    hour, winter = hours.hour.to_numpy(), np.cos(2 * np.pi * (hours.day_of_year.to_numpy() - 10) / 365)

    def wander(spread, rho=0.6):
        return np.exp(spread * np.repeat(red_noise(rng, days, rho), 24))

    def has(name):
        return np.asarray(hours >= pd.Timestamp(since, tz="UTC")) if fault == name else np.zeros(len(hours), bool)

    outdoor = 10 - 9 * winter - 3 * np.cos(2 * np.pi * (hour - 3) / 24) + np.log(wander(3.5, 0.75))
    clear = np.clip(0.5 * wander(0.6, 0.3), 0.08, 1)
    sun = np.maximum(np.cos(2 * np.pi * (hour - 12) / 24) * 0.6 + 0.05 - 0.3 * winter, 0) * 1000 * clear
    pv = 0.006 * sun * (1 + 0.35 * clear * (winter + 0.5)) * wander(0.04) * np.where(has("low_pv_yield"), 0.67, 1)
    need = 0.3 * np.maximum(15 - outdoor, 0) * wander(0.12)
    cooling = 0.3 * np.maximum(outdoor - 23, 0) + 0.25 * need * has("heating_and_cooling")
    on_tank = np.repeat(outdoor.reshape(-1, 24).mean(axis=1) < 11, 24) & ~has("store_idle")
    leak = np.where(has("store_loss"), 0.12, 0.003)
    tank_in, tank_out = _store(2.5 * ((hour < 6) | (hour == 13)) * on_tank, need * (hour >= 16), 12, leak)
    made = need + tank_in - tank_out
    backup = made * np.where(has("backup_heater"), 0.6, 0.3 * (outdoor < -5)) + 2 * (np.arange(len(hours)) % 168 == 3)
    heat = np.maximum(made - backup, 0)
    cop = 0.48 * 313 / (48 - 1.3 * np.minimum(outdoor, 15)) * (1 - 0.08 * (np.abs(outdoor - 1) < 3)) * wander(0.04)
    el = heat / (cop * np.where(has("low_cop"), 0.75, 1)) + 0.03
    homes = 0.2 * wander(0.06, 0.9) * (1 + 0.1 * winter) + 0.12 * has("base_load")
    homes = homes + (hour >= 7) * rng.gamma(2, 0.2, len(hours)) * wander(0.25)
    net = homes + el + backup - pv
    battery_in, battery_out = _store(np.clip(-net, 0, 3), np.clip(net, 0, 3), 8, np.full(len(hours), 0.0005))
    flows = {"demand": net + pv, "heating": made + tank_out - tank_in, "cooling": cooling, "el": el, "heat": heat}
    flows |= {"backup": backup, "pv": pv, "tank_in": tank_in, "tank_out": tank_out, "sun": sun}
    table = pd.DataFrame(flows | {"battery_in": battery_in, "battery_out": battery_out}, hours)
    return (table * rng.normal(1, 0.01, table.shape)).assign(outdoor=outdoor)


def inspected(analysis, compared=()):
    return inspect(analysis._gridded.frame(*analysis._span), analysis._span, compared)


def findings(readings, series=SERIES, **site):
    return inspected(analyse(series, readings, **SITE | site))["findings"]
